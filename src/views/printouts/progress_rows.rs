//! Builds the digitization progress report: how many items in each box have been scanned.

use std::collections::BTreeMap;
use std::collections::hash_map;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::cells::{box_and_folder, collection_title};
use crate::error::Result;
use crate::model::location::{Place, Unit, unit_path};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::natural_sort_key;
use crate::store::Reader;
use crate::views::originals::{find_housed_originals, is_original, scans_of};

/// The scanning progress of one box. The last four counts add up to `items`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct ProgressRow {
    pub series: String,
    pub series_title: String,
    #[serde(rename = "box")]
    pub box_label: String,
    pub items: u64,
    pub scanned: u64,
    pub probably_scanned: u64,
    pub awaited: u64,
    pub remaining: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ScanStatus {
    Scanned,
    /// A scan is recorded, but its file has not arrived.
    Awaited,
    /// The item's Work has a scan that names no source.
    ProbablyScanned,
    NotScanned,
}

pub fn total_progress(rows: &[ProgressRow]) -> ProgressRow {
    let mut total = ProgressRow::default();
    for row in rows {
        total.items += row.items;
        total.scanned += row.scanned;
        total.probably_scanned += row.probably_scanned;
        total.awaited += row.awaited;
        total.remaining += row.remaining;
    }
    total
}

/// Counts the scanned items in each series and box.
///
/// An item is a physical object, or a folder that is described as a single unit. A scan with its
/// own box represents an original that has no record, which counts once for all its pages.
pub fn scanning_progress(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<ProgressRow>> {
    let mut rows = BTreeMap::new();
    let mut unrecorded_originals = HashSet::default();
    let mut inferred_by_work = HashMap::default();
    for &key in keys {
        let record = reader.record(key)?;
        let originals = find_housed_originals(reader, key)?;
        let container = if originals.is_certain {
            originals.first_container()
        } else {
            None
        };
        let is_item = match record.kind {
            Kind::Collection => !record.containers.is_empty() && !reader.has_children(key)?,
            Kind::Image if record.is_digital() => {
                represents_unrecorded_original(reader, &record)?
                    && unrecorded_originals.insert((record.of, container))
            }
            _ => container.is_some() || is_original(reader, key, &record)?,
        };
        if !is_item {
            continue;
        }

        let mut units = reader.unit_path(reader.collection_of(key)?)?;
        let place = container.map(|key| reader.place(key)).transpose()?;
        units.truncate(series_depth(&units, place.as_ref()));
        let series = unit_path(&units);
        let (box_label, _) = place.as_ref().map(box_and_folder).unwrap_or_default();
        // Rows with no series or no box sort last.
        let sort_key = (
            series.is_empty(),
            natural_sort_key(&series),
            box_label.is_empty(),
            natural_sort_key(&box_label),
        );
        let row = rows.entry(sort_key).or_insert_with(|| ProgressRow {
            series,
            series_title: collection_title(&units),
            box_label,
            ..ProgressRow::default()
        });
        row.items += 1;
        match scan_status(reader, key, &mut inferred_by_work)? {
            ScanStatus::Scanned => row.scanned += 1,
            ScanStatus::Awaited => row.awaited += 1,
            ScanStatus::ProbablyScanned => row.probably_scanned += 1,
            ScanStatus::NotScanned => row.remaining += 1,
        }
    }
    Ok(rows.into_values().collect())
}

/// Whether the scan has a container of its own, no source, and a Work with no container.
fn represents_unrecorded_original(reader: &Reader, scan: &Record) -> Result<bool> {
    if scan.made_from.is_some() {
        return Ok(false);
    }
    let Some(work) = scan.of else {
        return Ok(false);
    };
    Ok(reader.record(work)?.containers.is_empty() && !scan.containers.is_empty())
}

/// Returns how many levels of a collection path name the series in the report. Without a series
/// level, these are the coded levels or the levels that number the boxes, whichever are more.
fn series_depth(units: &[Unit], place: Option<&Place>) -> usize {
    let series = units
        .iter()
        .position(|unit| unit.level.as_deref() == Some("series"));
    if let Some(index) = series {
        return index + 1;
    }
    let numbering_depth = place.map_or(1, |place| place.scope.len());
    let coded_depth = units.iter().filter(|unit| unit.is_coded_level()).count();
    numbering_depth.max(coded_depth)
}

fn scan_status(
    reader: &Reader,
    item: RecordKey,
    inferred_by_work: &mut HashMap<RecordKey, StatusByImage>,
) -> Result<ScanStatus> {
    let record = reader.record(item)?;
    let scans = if record.is_digital() {
        vec![item]
    } else {
        scans_of(reader, item)?
    };
    for &scan in &scans {
        if reader.record(scan)?.file_content().is_some() {
            return Ok(ScanStatus::Scanned);
        }
    }
    if !scans.is_empty() {
        return Ok(ScanStatus::Awaited);
    }
    let Some(work) = record.image_of() else {
        return Ok(ScanStatus::NotScanned);
    };
    let inferred = match inferred_by_work.entry(work) {
        hash_map::Entry::Occupied(entry) => entry.into_mut(),
        hash_map::Entry::Vacant(entry) => entry.insert(infer_scan_statuses(reader, work)?),
    };
    Ok(inferred
        .get(&item)
        .copied()
        .unwrap_or(ScanStatus::NotScanned))
}

type StatusByImage = HashMap<RecordKey, ScanStatus>;

/// Infers the status of a Work's physical Images from those of its scans that name no source.
fn infer_scan_statuses(reader: &Reader, work: RecordKey) -> Result<StatusByImage> {
    let mut statuses = StatusByImage::default();
    let mut has_marked_candidates = false;
    for key in reader.members(work)? {
        let scan = reader.record(key)?;
        if !scan.is_digital() || scan.made_from.is_some() {
            continue;
        }
        let originals = find_housed_originals(reader, key)?;
        // If an Image is the scan's only possible source, the match counts as certain. Otherwise
        // every scan of the Work has the same candidates.
        let status = match (originals.keys.len(), scan.file_content()) {
            (1, Some(_)) => ScanStatus::Scanned,
            (1, None) => ScanStatus::Awaited,
            (_, Some(_)) if !has_marked_candidates => {
                has_marked_candidates = true;
                ScanStatus::ProbablyScanned
            }
            _ => continue,
        };
        for &image in &originals.keys {
            let best = statuses.entry(image).or_insert(status);
            *best = status.min(*best);
        }
    }
    Ok(statuses)
}
