//! Builds the labels for boxes and folders.

use foldhash::HashSet;
use serde::Serialize;

use super::cells::{box_and_folder, collection_title, record_title};
use crate::error::Result;
use crate::model::container::{ContainerKey, SHELF};
use crate::model::record::RecordKey;
use crate::store::Reader;
use crate::views::originals::find_housed_originals;

#[derive(Debug, Default, Serialize)]
pub struct ContainerLabelRow {
    pub repository: String,
    pub collection: String,
    pub collection_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    /// Empty on a box's own label.
    pub folder: String,
    pub contents: String,
    pub barcode: String,
    /// The text of the QR code.
    pub code: String,
}

/// Returns a label for each container that holds any of the records: each box, then its folders.
pub fn container_labels(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<ContainerLabelRow>> {
    let containers = enclosing_containers(reader, keys)?;
    let settings = reader.settings()?;
    let repository = settings.get("repository").unwrap_or_default();
    let mut rows = Vec::new();
    for key in containers {
        let place = reader.place(key)?;
        let Some(container) = place.containers.last() else {
            continue;
        };
        if container.name.kind == SHELF {
            continue;
        }
        // A folder that holds a single record is labelled with that record's title.
        let is_folder = place.containers.len() > 1;
        let contents = match reader.records_directly_in(key)?[..] {
            [only] if is_folder => record_title(&reader.entry(only)?),
            _ => String::new(),
        };
        let (box_label, folder) = box_and_folder(&place);
        let barcode = container.barcode.clone();
        let row = ContainerLabelRow {
            repository: repository.to_owned(),
            collection: place.path().unwrap_or_default(),
            collection_title: collection_title(&place.scope),
            box_label,
            folder,
            contents,
            barcode: barcode.clone().unwrap_or_default(),
            code: barcode.unwrap_or_else(|| place.label_code_text()),
        };
        rows.push((place.shelf_order_key(), row));
    }
    rows.sort_by(|(a, _), (b, _)| a.cmp(b));
    Ok(rows.into_iter().map(|(_, row)| row).collect())
}

/// Returns every container that holds one of the records' originals, at any depth.
fn enclosing_containers(reader: &Reader, keys: &[RecordKey]) -> Result<HashSet<ContainerKey>> {
    let mut containers = HashSet::default();
    for &key in keys {
        for &innermost in &find_housed_originals(reader, key)?.containers {
            let mut next = Some(innermost);
            while let Some(container) = next {
                if !containers.insert(container) {
                    break;
                }
                next = reader.container(container)?.parent;
            }
        }
    }
    Ok(containers)
}
