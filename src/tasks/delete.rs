//! Deletes records, but never their files, and never a record that another still depends on.

use std::collections::BTreeSet;

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::record::Kind;
use crate::model::record::RecordKey;
use crate::model::text::{format_list, quoted};
use crate::store::{Batch, Catalog};

/// The maximum number of records that one message names.
const MAX_NAMED: usize = 20;

pub fn delete(options: &WriteOptions, ids: &[String]) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let keys: BTreeSet<RecordKey> = ids
            .iter()
            .map(|id| batch.require_record(id))
            .collect::<Result<_>>()?;
        delete_records(batch, report, &keys)
    })
}

/// Deletes the records together with their Images, and with the Images made from those.
pub fn delete_with_images(options: &WriteOptions, keys: &[RecordKey]) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let mut pending = batch.existing_keys(keys)?;
        let mut deleted = BTreeSet::new();
        while let Some(key) = pending.pop() {
            if !deleted.insert(key) {
                continue;
            }
            pending.extend(batch.derivatives(key)?);
            for member in batch.members(key)? {
                if batch.record(member)?.kind == Kind::Image {
                    pending.push(member);
                }
            }
        }
        delete_records(batch, report, &deleted)
    })
}

fn delete_records(
    batch: &mut Batch,
    report: &mut Report,
    keys: &BTreeSet<RecordKey>,
) -> Result<()> {
    for key in keys {
        report_remaining_links(batch, report, *key, keys)?;
    }
    report.deleted = keys.len() as u64;
    if !report.refused {
        for key in keys {
            batch.delete(*key)?;
        }
    }
    Ok(())
}

/// Refuses the batch if a remaining record depends on `key`, and warns if one is only linked to it.
fn report_remaining_links(
    batch: &Batch,
    report: &mut Report,
    key: RecordKey,
    deleted: &BTreeSet<RecordKey>,
) -> Result<()> {
    let id = quoted(batch.record(key)?.display_name());
    let dependants = remaining_names(batch, batch.dependants(key, u32::MAX)?, deleted)?;
    if !dependants.is_empty() {
        let verb = if dependants.len() == 1 {
            "depends"
        } else {
            "depend"
        };
        let dependants = format_list(&dependants, MAX_NAMED);
        let message = format!("{id} cannot be deleted: {dependants} {verb} on it");
        let problem = Problem::new(ProblemKind::HasDependants, message)
            .hint("delete those with it, or link them elsewhere first");
        report.errors.push(problem);
        report.refused = true;
        return Ok(());
    }
    let targets = batch.links(key)?.iter().map(|link| link.target).collect();
    let linked = remaining_names(batch, targets, deleted)?;
    if !linked.is_empty() {
        let linked = format_list(&linked, MAX_NAMED);
        let message = format!("the links between {id} and {linked} go with it");
        report.warn(Problem::new(ProblemKind::LinksRemoved, message));
    }
    Ok(())
}

/// Returns the quoted names of the records in `keys` that are not being deleted.
fn remaining_names(
    batch: &Batch,
    keys: Vec<RecordKey>,
    deleted: &BTreeSet<RecordKey>,
) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    for key in keys {
        if !deleted.contains(&key) {
            ids.push(quoted(batch.record(key)?.display_name()));
        }
    }
    Ok(ids)
}
