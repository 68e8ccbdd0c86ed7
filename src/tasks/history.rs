//! Looks up the history of changes, and undoes a batch.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::change::{BatchInfo, Change};
use crate::store::{Catalog, Reader};
use crate::views;

/// Returns each batch that changed a record, latest first. A deleted record is found by its last
/// id.
pub fn record_history(reader: &Reader, id: &str) -> Result<Vec<(BatchInfo, Change)>> {
    let key = match reader.require_record(id) {
        Ok(key) => key,
        Err(not_found) => reader.find_in_history(id)?.ok_or(not_found)?,
    };
    views::history::record_history(reader, key)
}

/// Returns the batch with this number or, with no number, the latest batch that is neither an undo
/// nor undone.
pub fn find_batch(reader: &Reader, number: Option<i64>) -> Result<BatchInfo> {
    for info in reader.batches()? {
        let is_match = match number {
            Some(number) => info.batch == number,
            None => info.undoes.is_none() && info.undone_by.is_none(),
        };
        if is_match {
            return Ok(info);
        }
    }
    let message = match number {
        Some(number) => format!("there is no batch {number}"),
        None => "there is nothing to undo".to_owned(),
    };
    let hint = Hint::new("look for the batch in the history", Remedy::History);
    let problem = Problem::new(ProblemKind::UnknownBatch, message).hint(hint);
    Err(problem.into())
}

/// Reverses the batch that [`find_batch`] finds, and returns that batch with the report.
pub fn undo(options: &WriteOptions, number: Option<i64>) -> Result<(Report, Option<BatchInfo>)> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    let mut target = None;
    let report = options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        let info = target.insert(find_batch(batch, number)?);
        if let Some(undo) = info.undone_by {
            let message = format!("batch {} was undone by batch {undo}", info.batch);
            let hint = Hint::new(
                "to bring it back, undo that batch",
                Remedy::Undo { batch: Some(undo) },
            );
            let problem = Problem::new(ProblemKind::AlreadyUndone, message).hint(hint);
            return Err(problem.into());
        }
        [report.created, report.updated, report.deleted] = batch.undo(info.batch)?;
        Ok(())
    })?;
    Ok((report, target))
}
