//! Records scans from files and folders.
//!
//! Files are measured on every core, outside the write lock, and committed in parts that are
//! undone together. So an interrupted ingest keeps what it had done, and the next goes on from there.

mod destination;
mod measure;
mod pairing;
mod path_fields;
mod plan;
mod record;

use std::path::PathBuf;

pub use destination::IngestOptions;
use measure::measure;
use plan::IngestPlanner;
use rayon::prelude::*;
use record::ScanRecorder;

use super::previews::PreviewCache;
use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::record::Audience;
use crate::model::text::format_count;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::views::check;
use crate::views::profile::ActiveProfile;

const FILES_IN_A_PART: usize = 32;

/// One bad file never stops the rest: it is listed among the report's errors.
pub fn ingest(
    writing: &WriteOptions,
    paths: &[PathBuf],
    options: &IngestOptions,
    progress: &dyn Progress,
) -> Result<Report> {
    let mut catalog = Catalog::open_or_create(&writing.catalog_path)?;
    let base = BaseFolder::new(&catalog.folder());
    let previews = (!writing.dry_run).then(|| PreviewCache::new(&catalog));
    let mut report = Report::default();
    progress.start_stage("Looking for files", 0);
    let (mut recorder, profile, files) = {
        let reader = catalog.read(Audience::Staff)?;
        let recorder = ScanRecorder::new(&reader, options)?;
        let plan = IngestPlanner {
            reader: &reader,
            base: &base,
            catalog: &catalog,
            target_record: recorder.target_record(),
        };
        (
            recorder,
            ActiveProfile::load(&reader, &base, options.profile.as_deref())?.profile,
            plan.pending_files(paths, &mut report)?,
        )
    };
    if report.unchanged > 0 && options.describes_scans() {
        let message = format!(
            "{} recorded already, and left as recorded, whatever the flags say",
            format_count(report.unchanged, "file")
        );
        report.warn(Problem::new(ProblemKind::AlreadyRecorded, message).hint(
            Hint::from("to change them, edit their records").or(
                "or undo their ingest and record them again",
                Remedy::History,
            ),
        ));
    }
    progress.start_stage("Measuring", files.len() as u64);
    // A dry run is rolled back, so a second part would not see what the first had done.
    let mut parts = files
        .chunks(if writing.dry_run {
            usize::MAX
        } else {
            FILES_IN_A_PART
        })
        .peekable();
    loop {
        let files = parts.next().unwrap_or_default();
        let measured = files
            .par_iter()
            .map(|file| measure(file, options.replace, previews.as_ref()));
        let mut measured: Vec<_> = measured.inspect(|_| progress.advance(1)).collect();
        crate::interrupt::check()?;
        let is_last = parts.peek().is_none();
        let observations: Vec<_> = measured
            .iter_mut()
            .flatten()
            .flat_map(|scan| std::mem::take(&mut scan.observations))
            .collect();
        if !writing.dry_run {
            catalog.save_observations(&observations)?;
        }
        writing.run_batch_part(
            &mut catalog,
            &mut report,
            ListChanges::OnlyInDryRun,
            |batch, report| {
                if writing.dry_run {
                    batch.save_observations(&observations)?;
                }
                for (file, scan) in files.iter().zip(measured) {
                    recorder.record_file(batch, report, file, scan)?;
                }
                if is_last {
                    for finding in check::check_scans(batch, &recorder.recorded_keys, &profile)? {
                        let file = finding.file.unwrap_or_else(|| finding.id.to_string());
                        report.warn(Problem {
                            file: Some(file),
                            ..Problem::new(finding.kind, finding.message).hint(finding.hint)
                        });
                    }
                }
                Ok(())
            },
        )?;
        if is_last {
            report.finalize();
            return Ok(report);
        }
    }
}
