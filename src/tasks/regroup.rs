//! Groups scans into one item, and splits them off into items of their own.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Error, Result};
use crate::model::field::Field;
use crate::model::file::stem_of;
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::value::Value;
use crate::store::{Batch, Catalog, OpenRequest};

/// Makes the scans the pages of one item, in the order given and after any that it has already.
/// The item is the first of theirs that has been described, or else the first.
pub fn group(options: &WriteOptions, scans: &[RecordKey]) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let mut items = Vec::new();
        for &scan in scans {
            if let Some(item) = batch.record(scan)?.of {
                items.push((batch.record(item)?.provisional, item));
            }
        }
        let Some(&(_, item)) = items
            .iter()
            .min_by_key(|(is_provisional, _)| *is_provisional)
        else {
            return Err(Error::usage(
                "there are no scans to group",
                "tick two or more",
            ));
        };
        let mut pages = batch.members(item)?;
        pages.retain(|page| !scans.contains(page));
        pages.extend(scans);
        let mut sequence = 0;
        for page in pages {
            if batch.record(page)?.is_digital() && batch.is_master(page)? {
                sequence += 1;
                move_page(batch, page, item, sequence)?;
            }
        }
        report.updated = scans.len() as u64;
        Ok(())
    })
}

/// Moves the scans to new provisional Works: all to one if `stay_together`, or else each to its own.
pub fn split(options: &WriteOptions, scans: &[RecordKey], stay_together: bool) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let pages_per_item = if stay_together { scans.len().max(1) } else { 1 };
        for pages in scans.chunks(pages_per_item) {
            let item = create_item_for(batch, pages[0])?;
            for (&page, sequence) in pages.iter().zip(1..) {
                move_page(batch, page, item, sequence)?;
            }
            report.created += 1;
        }
        report.updated = scans.len() as u64;
        Ok(())
    })
}

/// The new Work is in the same collection and containers as the scan's present one.
fn create_item_for(batch: &mut Batch, scan: RecordKey) -> Result<RecordKey> {
    let record = batch.record(scan)?;
    let old_item = batch.record(record.of.unwrap_or(scan))?;
    let name = record
        .file
        .as_ref()
        .map_or(record.id.as_str(), |file| stem_of(file.name()));
    let id = batch.unused_id(Id::generate(Kind::Work.id_letter(), [record.id.as_str()]))?;
    let parent = batch.collection_of(scan)?;
    batch.create(Record {
        provisional: true,
        parent,
        list_position: old_item.list_position,
        containers: old_item.containers.clone(),
        access: old_item.access,
        access_until: old_item.access_until.clone(),
        values: vec![Value::new(Field::from_name("title"), name.to_owned())],
        ..Record::new(id, Kind::Work)
    })
}

/// Moves a scan together with the copies that were made from it.
fn move_page(batch: &mut Batch, scan: RecordKey, item: RecordKey, sequence: u32) -> Result<()> {
    let old_item = batch.record(scan)?.of;
    for key in batch.derivatives(scan)?.into_iter().chain([scan]) {
        if batch.record(key)?.of == old_item {
            // A scan that joins a described item is described by it.
            batch.request_opening(key, OpenRequest::Described);
            batch.update(key, |page| {
                page.of = Some(item);
                page.sequence = Some(sequence);
            })?;
        }
    }
    Ok(())
}
