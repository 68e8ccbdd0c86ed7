//! Builds the pull list: the originals to fetch from the stacks, in shelf order.

use foldhash::HashMap;
use serde::Serialize;

use super::cells::{box_and_folder, collection_title, record_title};
use crate::error::Result;
use crate::model::container::{ContainerKey, SHELF};
use crate::model::entry::Entry;
use crate::model::location::Place;
use crate::model::record::Material;
use crate::model::record::{Kind, RecordKey};
use crate::store::Reader;
use crate::views::custody::effective_custody;
use crate::views::originals::find_housed_originals;

/// An original to fetch. `box_label` is empty if its location is unknown.
#[derive(Debug, Default, Serialize)]
pub struct PullListRow {
    pub shelf: String,
    pub collection: String,
    pub collection_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub barcode: String,
    pub folder: String,
    pub id: String,
    pub title: String,
    #[serde(rename = "type")]
    pub kind: String,
    pub certain: bool,
    pub restricted: bool,
    /// The ids of the requested records that have this one as their original.
    pub asked_for: String,
    /// Empty unless it is out, missing or deaccessioned.
    pub custody: String,
}

/// Why an original is on the pull list.
#[derive(Default)]
struct PullReason {
    is_certain: bool,
    requested_ids: Vec<String>,
}

/// Returns one row for each original and place, in shelf order, followed by the records that have
/// no known location.
pub fn pull_list(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<PullListRow>> {
    let mut reasons: HashMap<(ContainerKey, RecordKey), PullReason> = HashMap::default();
    let mut unlocated = Vec::new();
    for &key in keys {
        let record = reader.record(key)?;
        let originals = find_housed_originals(reader, key)?;
        // A request for a Work means all its physical Images, so only an Image can be uncertain.
        let is_certain = originals.is_certain || record.kind != Kind::Image;
        for &original in &originals.keys {
            for &container in &reader.record(original)?.containers {
                let reason = reasons.entry((container, original)).or_default();
                reason.is_certain |= is_certain;
                if original != key {
                    reason.requested_ids.push(record.id.to_string());
                }
            }
        }
        if originals.keys.is_empty() && record.kind != Kind::Collection {
            unlocated.push(PullListRow {
                id: record.id.to_string(),
                title: record_title(&reader.entry(key)?),
                custody: effective_custody(reader, Material::Item(key))?
                    .describe()
                    .unwrap_or_default(),
                ..PullListRow::default()
            });
        }
    }

    let originals: Vec<RecordKey> = reasons.keys().map(|(_, original)| *original).collect();
    let ranks: HashMap<RecordKey, usize> = reader
        .in_list_order(&originals)?
        .into_iter()
        .zip(0..)
        .collect();
    let mut located = Vec::new();
    for ((container, original), reason) in reasons {
        let place = reader.place(container)?;
        let mut row = located_row(&reader.entry(original)?, &place, &reason);
        if row.shelf.is_empty() {
            row.shelf = shelves_of_range(reader, &place)?;
        }
        located.push(((place.shelf_order_key(), ranks[&original]), row));
    }
    located.sort_by(|(a, _), (b, _)| a.cmp(b));
    let located = located.into_iter().map(|(_, row)| row);
    Ok(located.chain(unlocated).collect())
}

/// If the place is a range of boxes such as `3-5`, lists the shelf of each box in the range.
fn shelves_of_range(reader: &Reader, place: &Place) -> Result<String> {
    let mut shelves = Vec::new();
    if let Some(range) = place.containers.first()
        && range.name.is_range()
        && let Some(key) = reader.find_container(range.scope, range.parent, &range.name)?
    {
        for key in reader.overlapping_containers(key)? {
            let container = reader.container(key)?;
            if let Some(shelf) = &container.shelf {
                shelves.push(format!("{shelf} ({})", container.name.describe()));
            }
        }
    }
    Ok(shelves.join("; "))
}

fn located_row(entry: &Entry, place: &Place, reason: &PullReason) -> PullListRow {
    let (box_label, folder) = box_and_folder(place);
    let shelf = place.shelf().or(place.label(SHELF));
    let outermost = place.containers.first();
    let barcode = outermost.and_then(|container| container.barcode.clone());
    let mut custody = entry.record.custody.clone();
    custody.inherit(&place.custody());
    PullListRow {
        custody: custody.describe().unwrap_or_default(),
        shelf: shelf.unwrap_or_default().to_owned(),
        collection: place.path().unwrap_or_default(),
        collection_title: collection_title(&place.scope),
        box_label,
        barcode: barcode.unwrap_or_default(),
        folder,
        id: entry.record.id.to_string(),
        title: record_title(entry),
        kind: entry.first_text("type").unwrap_or_default().to_owned(),
        certain: reason.is_certain,
        restricted: !entry.public && !entry.record.provisional,
        asked_for: reason.requested_ids.join(", "),
    }
}
