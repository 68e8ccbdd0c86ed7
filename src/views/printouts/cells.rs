//! Formats the cells that several reports have in common.

use crate::model::entry::Entry;
use crate::model::location::{Place, Unit};
use crate::model::text::one_line;

pub fn record_title(entry: &Entry) -> String {
    one_line(entry.title().unwrap_or_default())
}

/// Returns the title of the innermost collection that has one and is not provisional.
pub fn collection_title(units: &[Unit]) -> String {
    units
        .iter()
        .rev()
        .filter(|unit| !unit.provisional)
        .find_map(|unit| unit.title.as_deref())
        .map(one_line)
        .unwrap_or_default()
}

/// Returns the name of the outermost container, and the comma-separated names of the inner ones.
pub fn box_and_folder(place: &Place) -> (String, String) {
    let mut names = place
        .containers
        .iter()
        .map(|container| container.name.describe());
    let outermost = names.next().unwrap_or_default();
    let inner: Vec<String> = names.collect();
    (outermost, inner.join(", "))
}
