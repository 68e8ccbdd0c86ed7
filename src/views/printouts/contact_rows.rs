//! Builds the contact sheet: a thumbnail and a caption for each scan.

use foldhash::HashSet;
use serde::Serialize;

use super::cells::{box_and_folder, record_title};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::record::{Record, RecordKey};
use crate::model::text::format_number;
use crate::model::visible::VisibleRecord;
use crate::store::Reader;
use crate::views::originals::{find_housed_originals, scans_of};
use crate::views::selection::sort_in_shelf_order;

/// Pictures are embedded in the page, so that it can be sent or kept as one file. This limits the
/// size of that file.
const MAX_PICTURES: usize = 2_000;

#[derive(Debug, Default, Serialize)]
pub struct ContactSheetRow {
    /// The collection and box of the original.
    pub place: String,
    pub folder: String,
    pub id: String,
    pub title: String,
    pub file: String,
    pub pixels: String,
    pub resolution: String,
    pub status: &'static str,
    #[serde(skip)]
    pub picture: Option<Vec<u8>>,
}

/// Returns a row for each master scan of the records, in shelf order.
///
/// `thumbnail` returns a scan's JPEG. It is only called if `with_pictures` is true.
pub fn contact_sheet(
    reader: &Reader,
    keys: &[RecordKey],
    with_pictures: bool,
    thumbnail: impl Fn(&VisibleRecord) -> Option<Vec<u8>>,
) -> Result<Vec<ContactSheetRow>> {
    let scans = unique_master_scans(reader, keys)?;
    if with_pictures && scans.len() > MAX_PICTURES {
        let message = format!(
            "{} scans are more than the {} that one contact sheet can hold",
            format_number(scans.len() as u64),
            format_number(MAX_PICTURES as u64)
        );
        return Err(Problem::new(ProblemKind::TooManyPictures, message)
            .hint("print one series or one box at a time")
            .into());
    }
    let mut rows = Vec::new();
    for key in sort_in_shelf_order(reader, scans)? {
        let scan = reader.record(key)?;
        let mut row = row_without_picture(reader, key, &scan)?;
        if with_pictures {
            row.picture = thumbnail(&scan);
        }
        rows.push(row);
    }
    Ok(rows)
}

fn unique_master_scans(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<RecordKey>> {
    let mut masters = Vec::new();
    let mut seen = HashSet::default();
    for &key in keys {
        let scans = if reader.record(key)?.is_digital() {
            vec![key]
        } else {
            scans_of(reader, key)?
        };
        for scan in scans {
            if seen.insert(scan) && reader.is_master(scan)? {
                masters.push(scan);
            }
        }
    }
    Ok(masters)
}

fn row_without_picture(reader: &Reader, key: RecordKey, scan: &Record) -> Result<ContactSheetRow> {
    let entry = reader.entry(key)?;
    let resolution = entry.first_text("measurements.resolution");
    let mut row = ContactSheetRow {
        id: scan.id.to_string(),
        title: record_title(&entry),
        resolution: resolution.unwrap_or_default().to_owned(),
        status: entry.file_status(),
        ..ContactSheetRow::default()
    };
    if let Some(file) = &entry.record.file {
        row.file = file.name().to_owned();
    }
    if let Some(content) = scan.file_content()
        && content.facts.width > 0
    {
        let (width, height) = content.facts.upright_size();
        row.pixels = format!("{width} x {height}");
    }

    let originals = find_housed_originals(reader, key)?;
    if let Some(container) = originals.first_container() {
        let place = reader.place(container)?;
        let (box_label, folder) = box_and_folder(&place);
        row.place = match place.path() {
            Some(collection) => format!("{collection}, {box_label}"),
            None => box_label,
        };
        row.folder = if originals.is_certain {
            folder
        } else {
            format!("Probably {folder}").trim().to_owned()
        };
    }
    Ok(row)
}
