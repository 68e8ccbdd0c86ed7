//! Changes the order of a record's pages, and of the records in a container or a collection.

use uuid::Uuid;

use foldhash::{HashMap, HashSet};

use crate::error::{Error, Result};
use crate::model::draft::Origin;
use crate::model::record::RecordKey;
use crate::model::text::quoted;
use crate::store::{Batch, Catalog, ListOrder};
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

/// Numbers Images in the order given.
pub fn reorder_images(options: &WriteOptions, images: &[Uuid]) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, _| {
        for (uuid, sequence) in images.iter().zip(1..) {
            let key = batch.require_record(&uuid.to_string())?;
            set_page_sequence(batch, key, sequence)?;
        }
        Ok(())
    })
}

/// Puts the records in the order given. They exchange places, and no other record moves.
pub fn reorder_records(options: &WriteOptions, ids: &[String]) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        let keys = distinct_records(batch, ids)?;
        let orders = batch.list_orders(&keys)?;
        exchange_sequences(batch, &orders)?;
        exchange_positions(batch, &orders)?;
        for (old, new) in orders.iter().zip(batch.list_orders(&keys)?) {
            if (old.position, old.sequence) == (new.position, new.sequence) {
                report.unchanged += 1;
            } else {
                report.updated += 1;
            }
        }
        Ok(())
    })
}

fn distinct_records(batch: &Batch, ids: &[String]) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    let mut seen = HashSet::default();
    for id in ids {
        let key = batch.require_record(id)?;
        if !seen.insert(key) {
            return Err(Error::usage(
                format!("{} is named twice", quoted(id)),
                "name each record once",
            ));
        }
        keys.push(key);
    }
    Ok(keys)
}

fn exchange_positions(batch: &mut Batch, orders: &[ListOrder]) -> Result<()> {
    let mut positions: Vec<i64> = orders.iter().map(|order| order.position).collect();
    positions.sort_unstable();
    positions.dedup();
    // The records of one row or one ingest share a position, so they need new ones.
    if positions.len() < orders.len() {
        let rows = 0..orders.len() as u32;
        positions = rows
            .map(|row| batch.list_position(Origin { source: 0, row }))
            .collect();
    }
    for (order, position) in orders.iter().zip(positions) {
        if order.position != position {
            batch.update(order.key, |record| record.list_position = Some(position))?;
        }
    }
    Ok(())
}

/// A sequence or a code outranks the list position, so siblings that have one are renumbered.
fn exchange_sequences(batch: &mut Batch, orders: &[ListOrder]) -> Result<()> {
    let mut by_work: HashMap<RecordKey, Vec<(RecordKey, u32)>> = HashMap::default();
    let mut by_parent: HashMap<Option<RecordKey>, Vec<RecordKey>> = HashMap::default();
    for order in orders {
        match (order.of, order.sequence) {
            (Some(work), Some(sequence)) => {
                by_work.entry(work).or_default().push((order.key, sequence))
            }
            (Some(_), None) => {}
            (None, _) => by_parent.entry(order.parent).or_default().push(order.key),
        }
    }
    for pages in by_work.values() {
        let mut sequences: Vec<u32> = pages.iter().map(|(_, sequence)| *sequence).collect();
        sequences.sort_unstable();
        for ((key, _), sequence) in pages.iter().zip(sequences) {
            set_page_sequence(batch, *key, sequence)?;
        }
    }
    for (parent, keys) in by_parent {
        renumber_children(batch, parent, &keys)?;
    }
    Ok(())
}

/// Numbers all the children of a collection so that `moved` are in this order, unless list
/// positions alone can do that.
fn renumber_children(
    batch: &mut Batch,
    parent: Option<RecordKey>,
    moved: &[RecordKey],
) -> Result<()> {
    let mut is_numbered = false;
    for &key in moved {
        let record = batch.record(key)?;
        is_numbered |= record.sequence.is_some() || record.code.is_some();
    }
    if !is_numbered {
        return Ok(());
    }
    let siblings = match parent {
        Some(parent) => batch.children(parent)?,
        None => batch.in_list_order(moved)?,
    };
    let is_moved: HashSet<RecordKey> = moved.iter().copied().collect();
    let mut replacements = moved.iter().copied();
    let mut reordered = siblings.clone();
    for key in &mut reordered {
        if is_moved.contains(key)
            && let Some(replacement) = replacements.next()
        {
            *key = replacement;
        }
    }
    if parent.is_some() && reordered == siblings {
        return Ok(());
    }
    for (key, sequence) in reordered.into_iter().zip(1..) {
        if batch.record(key)?.of.is_none() {
            batch.update(key, |record| record.sequence = Some(sequence))?;
        }
    }
    Ok(())
}

/// An access copy gets the number of its master.
fn set_page_sequence(batch: &mut Batch, key: RecordKey, sequence: u32) -> Result<()> {
    let image = batch.record(key)?;
    let mut keys = vec![key];
    if image.file.is_some() {
        keys.extend(batch.derivatives(key)?);
    }
    for key in keys {
        if batch.record(key)?.of == image.of {
            batch.update(key, |record| record.sequence = Some(sequence))?;
        }
    }
    Ok(())
}
