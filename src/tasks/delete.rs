//! Deletes records, but never their files, and never one that another still depends on.

use std::collections::BTreeSet;

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::record::RecordKey;
use crate::model::text::{format_list, quoted};
use crate::store::{Batch, Catalog};

const MAX_NAMED: usize = 20;

pub fn delete(writing: &WriteOptions, ids: &[String]) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    writing.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        let keys: BTreeSet<RecordKey> = ids
            .iter()
            .map(|id| batch.require_record(id))
            .collect::<Result<_>>()?;
        for key in &keys {
            report_remaining_links(batch, report, *key, &keys)?;
        }
        report.deleted = keys.len() as u64;
        if !report.refused {
            for key in keys {
                batch.delete(key)?;
            }
        }
        Ok(())
    })
}

/// Refuses if a record that stays depends on this one, and warns if one is only linked to it.
fn report_remaining_links(
    batch: &Batch,
    report: &mut Report,
    key: RecordKey,
    deleted: &BTreeSet<RecordKey>,
) -> Result<()> {
    let name = quoted(batch.record(key)?.id.as_str());
    let dependants = remaining_ids(batch, batch.dependants(key, u32::MAX)?, deleted)?;
    if !dependants.is_empty() {
        let verb = if dependants.len() == 1 {
            "depends"
        } else {
            "depend"
        };
        let message = format!(
            "{name} cannot be deleted: {} {verb} on it",
            format_list(&dependants, MAX_NAMED)
        );
        let hint = "delete those with it, or link them elsewhere first";
        report
            .errors
            .push(Problem::new(ProblemKind::HasDependants, message).hint(hint));
        report.refused = true;
        return Ok(());
    }
    let targets = batch.links(key)?.iter().map(|link| link.target).collect();
    let linked = remaining_ids(batch, targets, deleted)?;
    if !linked.is_empty() {
        let message = format!(
            "the links between {name} and {} go with it",
            format_list(&linked, MAX_NAMED)
        );
        report.warn(Problem::new(ProblemKind::LinksRemoved, message));
    }
    Ok(())
}

fn remaining_ids(
    batch: &Batch,
    keys: Vec<RecordKey>,
    deleted: &BTreeSet<RecordKey>,
) -> Result<Vec<String>> {
    let mut ids = Vec::new();
    for key in keys.into_iter().filter(|key| !deleted.contains(key)) {
        ids.push(quoted(batch.record(key)?.id.as_str()));
    }
    Ok(ids)
}
