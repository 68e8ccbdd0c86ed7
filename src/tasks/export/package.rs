//! Chooses the records of a METS document or a bag, so that it can be imported by itself.

use foldhash::HashSet;

use crate::error::Result;
use crate::model::record::RecordKey;
use crate::store::{Reader, Selection};
use crate::views::originals::scans_of;

/// Returns, in export order, the selected records with their Images and Intermediate Sets, and
/// everything that any of those is of, is made from or is arranged in.
pub fn package_records(reader: &Reader, selection: &Selection) -> Result<Vec<RecordKey>> {
    let mut pending = reader.select_in_export_order(selection)?;
    let mut included = HashSet::default();
    while let Some(key) = pending.pop() {
        if included.insert(key) {
            pending.extend(reader.members(key)?);
            pending.extend(scans_of(reader, key)?);
        }
    }
    pending.extend(&included);
    while let Some(key) = pending.pop() {
        for above in reader.record(key)?.access_parents() {
            if included.insert(above) {
                pending.push(above);
            }
        }
    }
    let mut keys = reader.select_in_export_order(&Selection::default())?;
    keys.retain(|key| included.contains(key));
    Ok(keys)
}
