//! Runs a change in a transaction, and commits it or rolls it back.

use std::path::PathBuf;

use super::restrictions;
use crate::error::Result;
use crate::error::{Problem, ProblemKind};
use crate::store::{Batch, BatchLabel, Catalog};
use crate::tasks::report::Report;

/// The maximum number of records whose changes a report lists.
pub const MAX_CHANGES_LISTED: usize = 10_000;

/// The options that every writing task takes.
#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub catalog_path: PathBuf,
    pub label: BatchLabel,
    pub dry_run: bool,
}

/// When a report lists the changes to each record.
#[derive(Clone, Copy, PartialEq)]
pub enum ListChanges {
    Always,
    OnlyInDryRun,
}

impl WriteOptions {
    /// Runs `work` in one batch. The batch is rolled back in a dry run, or if it is refused.
    pub fn run_batch(
        &self,
        catalog: &mut Catalog,
        list_changes: ListChanges,
        work: impl FnOnce(&mut Batch, &mut Report) -> Result<()>,
    ) -> Result<Report> {
        let mut report = Report::default();
        self.run_batch_part(catalog, &mut report, list_changes, work)?;
        report.finalize();
        Ok(report)
    }

    /// Like [`Self::run_batch`], but adds to `report`, and continues its batch if it has one.
    pub fn run_batch_part(
        &self,
        catalog: &mut Catalog,
        report: &mut Report,
        list_changes: ListChanges,
        work: impl FnOnce(&mut Batch, &mut Report) -> Result<()>,
    ) -> Result<()> {
        report.dry_run = self.dry_run;
        let mut batch = catalog.write(&BatchLabel {
            part_of: report.batch,
            ..self.label.clone()
        })?;
        if let Err(error) = work(&mut batch, report) {
            report.errors.push(error.into_refusal()?);
            report.refused = true;
        }
        if report.refused {
            report.clear_results();
            return Ok(());
        }

        let finished = batch.finish()?;
        report.made_public += finished.made_public;
        for warning in restrictions::warnings(&batch, &finished.restrictions)? {
            report.warn(warning);
        }
        for &(key, above) in &finished.held_back {
            report.warn(restrictions::held_back_warning(&batch, key, above)?);
        }
        for container in &finished.removed_while_away {
            let message = format!(
                "{} was left empty and has been removed, along with this note: {}",
                container.name.describe(),
                container.custody.describe().unwrap_or_default()
            );
            let hint = "if its contents are still away, check out or mark the container that now holds them";
            report.warn(Problem::new(ProblemKind::ContainerRemoved, message).hint(hint));
        }
        if let Some(number) = finished.number
            && (self.dry_run || list_changes == ListChanges::Always)
        {
            report.changes = batch.batch_changes(number, MAX_CHANGES_LISTED)?;
        }
        if self.dry_run {
            return Ok(());
        }

        let has_changes = finished.number.is_some();
        report.batch = report.batch.or(finished.number);
        batch.commit_if(has_changes)?;
        if has_changes || report.errors.is_empty() {
            report.created_catalog |= catalog.save_new()?;
        }
        Ok(())
    }
}
