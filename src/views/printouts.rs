//! Gathers the rows of the printed reports. A row's field names are its CSV headings and JSON keys.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use super::originals::{find_housed_originals, is_original, scans_of};
use super::selection::sort_in_shelf_order;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::container::{ContainerKey, SHELF};
use crate::model::entry::Entry;
use crate::model::location::{Place, Unit, unit_path};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{format_number, natural_sort_key, one_line};
use crate::store::Reader;

/// Each picture is held in the page itself, so that it can be sent or kept as one file.
const MOST_PICTURES: usize = 2_000;

/// An original to fetch. One that cannot be found has no box.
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
    /// The other records that led to it.
    pub asked_for: String,
}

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
    /// What its QR code says.
    pub code: String,
}

#[derive(Debug, Default, Serialize)]
pub struct ContactSheetRow {
    /// The collection and box of its original.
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

/// How far the scanning of one box has got. The last four counts add up to `items`.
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

pub fn total_progress(rows: &[ProgressRow]) -> ProgressRow {
    rows.iter()
        .fold(ProgressRow::default(), |sum, row| ProgressRow {
            items: sum.items + row.items,
            scanned: sum.scanned + row.scanned,
            probably_scanned: sum.probably_scanned + row.probably_scanned,
            awaited: sum.awaited + row.awaited,
            remaining: sum.remaining + row.remaining,
            ..sum
        })
}

fn title(entry: &Entry) -> String {
    one_line(entry.title().unwrap_or_default())
}

/// The title of the nearest collection that has one.
fn name_of(units: &[Unit]) -> String {
    units
        .iter()
        .rev()
        .filter(|unit| !unit.provisional)
        .find_map(|unit| unit.title.as_deref())
        .map(one_line)
        .unwrap_or_default()
}

/// The outermost container, and those inside it.
fn box_and_folder(place: &Place) -> (String, String) {
    let mut names = place
        .containers
        .iter()
        .map(|container| container.name.describe());
    (
        names.next().unwrap_or_default(),
        names.collect::<Vec<_>>().join(", "),
    )
}

/// Each original once for each place that it is in, as one walks the stacks; then what cannot be found.
pub fn pull_list(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<PullListRow>> {
    let mut wanted: HashMap<(ContainerKey, RecordKey), (bool, Vec<String>)> = HashMap::default();
    let mut lost = Vec::new();
    for &key in keys {
        let (record, holders) = (reader.record(key)?, find_housed_originals(reader, key)?);
        // Whoever asks for a Work is asking for its physical Images, and there is nothing to doubt.
        let is_certain = holders.is_certain || record.kind != Kind::Image;
        for (container, holder) in holders.containers(reader)? {
            let (certain, asked) = wanted.entry((container, holder)).or_default();
            *certain |= is_certain;
            asked.extend((holder != key).then(|| record.id.to_string()));
        }
        if holders.keys.is_empty() && record.kind != Kind::Collection {
            lost.push(PullListRow {
                id: record.id.to_string(),
                title: title(&reader.entry(key)?),
                ..PullListRow::default()
            });
        }
    }
    let mut rows = Vec::new();
    for ((container, key), (certain, asked)) in wanted {
        let (place, entry) = (reader.place(container)?, reader.entry(key)?);
        let (box_label, folder) = box_and_folder(&place);
        let pull = PullListRow {
            shelf: place
                .shelf()
                .or(place.label(SHELF))
                .unwrap_or_default()
                .to_owned(),
            collection: place.path().unwrap_or_default(),
            collection_title: name_of(&place.scope),
            barcode: place
                .containers
                .first()
                .and_then(|container| container.barcode.clone())
                .unwrap_or_default(),
            id: entry.record.id.to_string(),
            title: title(&entry),
            kind: entry.first_text("type").unwrap_or_default().to_owned(),
            restricted: !entry.public && !entry.record.provisional,
            asked_for: asked.join(", "),
            box_label,
            folder,
            certain,
        };
        rows.push((
            (place.shelf_order_key(), reader.item_order(entry.key)?),
            pull,
        ));
    }
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(rows.into_iter().map(|(_, pull)| pull).chain(lost).collect())
}

/// A label for each container that holds any of the records: a box, and then its folders.
pub fn container_labels(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<ContainerLabelRow>> {
    let mut containers = HashSet::default();
    for &key in keys {
        for (innermost, _) in find_housed_originals(reader, key)?.containers(reader)? {
            let mut next = Some(innermost);
            while let Some(key) = next.filter(|key| containers.insert(*key)) {
                next = reader.container(key)?.parent;
            }
        }
    }
    let repository = reader
        .settings()?
        .get("repository")
        .unwrap_or_default()
        .to_owned();
    let mut rows = Vec::new();
    for key in containers {
        let place = reader.place(key)?;
        let Some(own) = place.containers.last().filter(|own| own.name.kind != SHELF) else {
            continue;
        };
        // A numbered folder is known by the title of the one thing that it holds.
        let contents = match reader.records_directly_in(key)?[..] {
            [only] if place.containers.len() > 1 => title(&reader.entry(only)?),
            _ => String::new(),
        };
        let (box_label, folder) = box_and_folder(&place);
        let sticker = ContainerLabelRow {
            repository: repository.clone(),
            collection: place.path().unwrap_or_default(),
            collection_title: name_of(&place.scope),
            code: own
                .barcode
                .clone()
                .unwrap_or_else(|| place.label_code_text()),
            barcode: own.barcode.clone().unwrap_or_default(),
            box_label,
            folder,
            contents,
        };
        rows.push((place.shelf_order_key(), sticker));
    }
    rows.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(rows.into_iter().map(|(_, sticker)| sticker).collect())
}

/// The scans among the records and of them, in shelf order, without access copies.
/// `thumbnail` gives the JPEG of a scan, and is called only `with_pictures`.
pub fn contact_sheet(
    reader: &Reader,
    keys: &[RecordKey],
    with_pictures: bool,
    thumbnail: impl Fn(&Record) -> Option<Vec<u8>>,
) -> Result<Vec<ContactSheetRow>> {
    let (mut scans, mut seen) = (Vec::new(), HashSet::default());
    for &key in keys {
        for scan in if reader.record(key)?.is_digital() {
            vec![key]
        } else {
            scans_of(reader, key)?
        } {
            scans.extend((seen.insert(scan) && reader.is_master(scan)?).then_some(scan));
        }
    }
    if with_pictures && scans.len() > MOST_PICTURES {
        let message = format!(
            "{} scans are more than the {} that one contact sheet can hold",
            format_number(scans.len() as u64),
            format_number(MOST_PICTURES as u64)
        );
        return Err(Problem::new(ProblemKind::TooManyPictures, message)
            .hint("print one series or one box at a time")
            .into());
    }
    let contact = |key: RecordKey| {
        let (record, entry, holders) = (
            reader.record(key)?,
            reader.entry(key)?,
            find_housed_originals(reader, key)?,
        );
        let place = holders
            .containers(reader)?
            .first()
            .map(|(container, _)| reader.place(*container))
            .transpose()?;
        let picture = if with_pictures {
            thumbnail(&record)
        } else {
            None
        };
        let (box_label, folder) = place.as_ref().map(box_and_folder).unwrap_or_default();
        let facts = record.file_content().map(|content| &content.facts);
        Ok(ContactSheetRow {
            place: [place.as_ref().and_then(Place::path), Some(box_label)]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>()
                .join(", "),
            folder: if holders.is_certain || place.is_none() {
                folder
            } else {
                format!("Probably {folder}").trim().to_owned()
            },
            id: record.id.to_string(),
            title: title(&entry),
            file: entry
                .record
                .file
                .as_ref()
                .map(|file| file.name().to_owned())
                .unwrap_or_default(),
            pixels: facts
                .map(|facts| format!("{} x {}", facts.upright_size().0, facts.upright_size().1))
                .unwrap_or_default(),
            resolution: entry
                .first_text("measurements.resolution")
                .unwrap_or_default()
                .to_owned(),
            status: entry.file_status(),
            picture,
        })
    };
    sort_in_shelf_order(reader, scans)?
        .into_iter()
        .map(contact)
        .collect()
}

/// For each series and box, how many of its items have been scanned.
///
/// An item is a physical thing, or a folder described as a whole. A scan that carries its own box
/// stands for an original that has no record, which is counted once for all its pages.
pub fn scanning_progress(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<ProgressRow>> {
    let mut rows: BTreeMap<(bool, String, bool, String), ProgressRow> = BTreeMap::new();
    let mut unrecorded = HashSet::default();
    for &key in keys {
        let (record, holders) = (reader.record(key)?, find_housed_originals(reader, key)?);
        let container = holders
            .containers(reader)?
            .first()
            .map(|(container, _)| *container)
            .filter(|_| holders.is_certain);
        let is_item = match record.kind {
            Kind::Collection => !record.containers.is_empty() && !reader.has_children(key)?,
            Kind::Image if record.is_digital() => {
                let has_no_record = record.made_from.is_none()
                    && record
                        .of
                        .map(|of| reader.record(of))
                        .transpose()?
                        .is_some_and(|of| of.containers.is_empty());
                !record.containers.is_empty()
                    && has_no_record
                    && unrecorded.insert((record.of, container))
            }
            _ => container.is_some() || is_original(reader, key, &record)?,
        };
        if !is_item {
            continue;
        }
        let mut units = reader.unit_path(reader.collection_of(key)?)?;
        let place = container
            .map(|container| reader.place(container))
            .transpose()?;
        let series = units
            .iter()
            .position(|unit| unit.level.as_deref() == Some("series"));
        let numbering = place.as_ref().map_or(1, |place| place.scope.len());
        units.truncate(series.map_or(
            numbering.max(units.iter().filter(|unit| unit.is_coded_level()).count()),
            |at| at + 1,
        ));
        let (series, box_label) = (
            unit_path(&units),
            place
                .as_ref()
                .map(|place| box_and_folder(place).0)
                .unwrap_or_default(),
        );
        let order = (
            series.is_empty(),
            natural_sort_key(&series),
            box_label.is_empty(),
            natural_sort_key(&box_label),
        );
        let row = rows.entry(order).or_insert_with(|| ProgressRow {
            series,
            series_title: name_of(&units),
            box_label,
            ..ProgressRow::default()
        });
        row.items += 1;
        *match state(reader, key)? {
            ScanStatus::Scanned => &mut row.scanned,
            ScanStatus::Awaited => &mut row.awaited,
            ScanStatus::ProbablyScanned => &mut row.probably_scanned,
            ScanStatus::NotScanned => &mut row.remaining,
        } += 1;
    }
    Ok(rows.into_values().collect())
}

enum ScanStatus {
    Scanned,
    /// A scan is recorded, but its file has not arrived.
    Awaited,
    /// Its Work has a scan that names no source.
    ProbablyScanned,
    NotScanned,
}

fn state(reader: &Reader, item: RecordKey) -> Result<ScanStatus> {
    let record = reader.record(item)?;
    let scans = if record.is_digital() {
        vec![item]
    } else {
        scans_of(reader, item)?
    };
    let mut found = ScanStatus::NotScanned;
    for scan in scans {
        if reader.record(scan)?.file_content().is_some() {
            return Ok(ScanStatus::Scanned);
        }
        found = ScanStatus::Awaited;
    }
    for other in record
        .image_of()
        .filter(|_| matches!(found, ScanStatus::NotScanned))
        .map(|of| reader.members(of))
        .transpose()?
        .unwrap_or_default()
    {
        let scan = reader.record(other)?;
        if scan.is_digital()
            && scan.made_from.is_none()
            && find_housed_originals(reader, other)?.keys.contains(&item)
        {
            // With nothing else that it could be made from, there is no doubt worth a column.
            found = match (
                find_housed_originals(reader, other)?.keys.len(),
                scan.file_content(),
            ) {
                (1, Some(_)) => return Ok(ScanStatus::Scanned),
                (1, None) => ScanStatus::Awaited,
                (_, Some(_)) => ScanStatus::ProbablyScanned,
                (_, None) => found,
            };
        }
    }
    Ok(found)
}
