//! The frame around every change: open the catalog, begin a batch, and keep it or roll it back.

use std::path::PathBuf;

use super::restrictions;
use crate::error::Result;
use crate::store::{Batch, BatchLabel, Catalog};
use crate::tasks::report::Report;

/// A dry run lists the changes to this many records.
pub const MAX_CHANGES_LISTED: usize = 10_000;

#[derive(Clone, Debug)]
pub struct WriteOptions {
    pub catalog_path: PathBuf,
    pub label: BatchLabel,
    pub dry_run: bool,
}

/// Which changes a report lists.
#[derive(Clone, Copy, PartialEq)]
pub enum ListChanges {
    Always,
    OnlyInDryRun,
}

impl WriteOptions {
    /// Runs `work` in one batch. A dry run is the same work, rolled back; so is a refusal.
    pub fn run_batch(
        &self,
        catalog: &mut Catalog,
        listing: ListChanges,
        work: impl FnOnce(&mut Batch, &mut Report) -> Result<()>,
    ) -> Result<Report> {
        let mut report = Report::default();
        self.run_batch_part(catalog, &mut report, listing, work)?;
        report.finalize();
        Ok(report)
    }

    /// The same, going on with whatever batch the report already has.
    pub fn run_batch_part(
        &self,
        catalog: &mut Catalog,
        report: &mut Report,
        listing: ListChanges,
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
            (
                report.created,
                report.updated,
                report.unchanged,
                report.deleted,
                report.id,
            ) = (0, 0, 0, 0, None);
            return Ok(());
        }
        let finished = batch.finish()?;
        let number = finished.number;
        report.made_public += finished.made_public;
        for warning in restrictions::warnings(&batch, &finished.restrictions)? {
            report.warn(warning);
        }
        if let Some(number) = number.filter(|_| self.dry_run || listing == ListChanges::Always) {
            report.changes = batch.batch_changes(number, MAX_CHANGES_LISTED)?;
        }
        if self.dry_run {
            return Ok(());
        }
        report.batch = report.batch.or(number);
        batch.commit_if(number.is_some())?;
        if number.is_some() || report.errors.is_empty() {
            report.created_catalog |= catalog.save_new()?;
        }
        Ok(())
    }
}
