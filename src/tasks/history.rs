//! Who changed what, and taking a change back.

use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::change::{BatchInfo, Change};
use crate::store::{Catalog, Reader};
use crate::views;

/// Each batch that touched a record, latest first. A deleted record is found by its last id.
pub fn record_history(reader: &Reader, id: &str) -> Result<Vec<(BatchInfo, Change)>> {
    let key = match reader.require_record(id) {
        Ok(key) => key,
        Err(unknown) => reader.find_in_history(id)?.ok_or(unknown)?,
    };
    views::history::record_history(reader, key)
}

/// The numbered batch, or else the latest that is neither an undo nor undone.
pub fn find_batch(reader: &Reader, number: Option<i64>) -> Result<BatchInfo> {
    let is_wanted = |info: &BatchInfo| {
        number.map_or(
            info.undoes.is_none() && info.undone_by.is_none(),
            |number| info.batch == number,
        )
    };
    reader
        .batches()?
        .into_iter()
        .find(is_wanted)
        .ok_or_else(|| {
            let message = number.map_or("there is nothing to undo".to_owned(), |number| {
                format!("there is no batch {number}")
            });
            Problem::new(ProblemKind::UnknownBatch, message)
                .hint(Hint::new(
                    "look for the batch in the history",
                    Remedy::History,
                ))
                .into()
        })
}

/// Reverses a batch, and returns it with the report.
pub fn undo(writing: &WriteOptions, number: Option<i64>) -> Result<(Report, Option<BatchInfo>)> {
    let mut undone = None;
    let report = writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::OnlyInDryRun,
        |batch, report| {
            let info = undone.insert(find_batch(batch, number)?);
            if let Some(undo) = info.undone_by {
                let problem = Problem::new(
                    ProblemKind::AlreadyUndone,
                    format!("batch {} was undone by batch {undo}", info.batch),
                );
                return Err(problem
                    .hint(Hint::new(
                        "to bring it back, undo that batch",
                        Remedy::Undo { batch: Some(undo) },
                    ))
                    .into());
            }
            [report.created, report.updated, report.deleted] = batch.undo(info.batch)?;
            Ok(())
        },
    )?;
    Ok((report, undone))
}
