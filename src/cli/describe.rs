//! Records in a few words, for the commands that list them.

use crate::model::entry::Entry;
use crate::model::text::one_line;
use crate::tasks::trace::Holding;

/// The title on one line, cut short if it is long.
pub fn title(entry: &Entry) -> String {
    const LONGEST: usize = 70;
    let title = one_line(entry.title().or(entry.record.code.as_deref()).unwrap_or("(no title)"));
    if title.chars().count() > LONGEST { title.chars().take(LONGEST - 1).chain(['…']).collect() } else { title }
}

/// The id, what it is, and its title; for a scan, its file too.
pub fn row(entry: &Entry) -> [String; 3] {
    let file =
        entry.record.file.as_ref().filter(|file| !file.path.is_empty() && file.name() != entry.record.id.as_str());
    let file = file.map(|file| format!("  [{}]", file.name())).unwrap_or_default();
    [entry.record.id.to_string(), entry.nature(), title(entry) + &file]
}

/// The first date that it shows, other than the day of scanning.
pub fn date(entry: &Entry) -> String {
    entry
        .shown
        .iter()
        .map(|shown| &shown.value)
        .find(|value| value.field.is_dating())
        .map(|date| one_line(&date.text))
        .unwrap_or_default()
}

/// Where the original is, on one line.
pub fn places(holdings: &[Holding]) -> Option<String> {
    let mut places = Vec::new();
    for place in holdings.iter().flat_map(|holding| &holding.entry.location.places).map(|place| place.describe()) {
        if !places.contains(&place) {
            places.push(place);
        }
    }
    Some(if holdings.first()?.certain { places.join("; also ") } else { format!("Probably {}", places.join("; or ")) })
}

pub fn original(holdings: &[Holding]) -> String {
    format!("Original: {}", places(holdings).unwrap_or_else(|| "no box or folder is recorded".to_owned()))
}
