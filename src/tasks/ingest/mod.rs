//! Records scans from files and folders.
//!
//! Files are measured in parallel, outside the write lock, and committed in parts that are undone
//! together. So an interrupted ingest keeps its work, and the next one continues from there.

mod awaited;
mod destination;
mod measure;
mod numbering;
mod pairing;
mod path_fields;
mod pdf_copies;
mod pending_file;
mod plan;
mod record;
mod replacement;
pub mod rescan;
mod warnings;

use pending_file::PendingFile;
use std::collections::BTreeSet;
use std::path::PathBuf;

pub use destination::IngestOptions;
use measure::{MeasuredFile, measure};
use plan::IngestPlanner;
use rayon::prelude::*;
use record::ScanRecorder;

use super::previews::PreviewCache;
use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::file::has_image_extension;
use crate::model::profile::Profile;
use crate::model::record::{Audience, RecordKey};
use crate::model::text::format_count;
use crate::store::Batch;
use crate::store::paths::BaseFolder;
use crate::store::{Catalog, Observation, Reader};
use crate::views::check;
use crate::views::placed_file::Placement;
use crate::views::profile::ActiveProfile;

const FILES_PER_PART: usize = 32;

/// Records the files at or beneath `paths`. A bad file does not stop the others: it is listed among
/// the report's errors.
pub fn ingest(
    write_options: &WriteOptions,
    paths: &[PathBuf],
    options: &IngestOptions,
    progress: &dyn Progress,
) -> Result<Report> {
    let dry_run = write_options.dry_run;
    let mut catalog = Catalog::open_or_create(&write_options.catalog_path)?;
    let base = BaseFolder::new(&catalog.folder());
    let cache = if dry_run {
        None
    } else {
        Some(PreviewCache::new(&catalog))
    };
    let mut report = Report::default();

    progress.start_stage("Looking for files", 0);
    if let Some(id) = &options.replaces {
        return rescan::replace_with_file(write_options, catalog, paths, id, options);
    }
    let reader = catalog.read(Audience::Staff)?;
    let mut recorder = ScanRecorder::new(&reader, &base, options)?;
    let profile = ActiveProfile::load(&reader, &base, options.profile.as_deref())?.profile;
    let planner = IngestPlanner {
        reader: &reader,
        base: &base,
        catalog: &catalog,
        target_record: recorder.target_record(),
        upload_folder: options.upload_folder.as_deref(),
    };
    let files = planner.pending_files(paths, &mut report)?;
    drop(reader);
    if report.unchanged > 0 && options.describes_scans() {
        report.warn(already_recorded_warning(report.unchanged));
    }

    progress.start_stage("Measuring", files.len() as u64);
    let parts = split_into_parts(&files, dry_run);
    for (index, part) in parts.iter().enumerate() {
        let mut measured = measure_part(part, options, cache.as_ref(), progress)?;
        let observations = take_observations(&mut measured);
        if !dry_run {
            catalog.save_observations(&observations)?;
        }
        let list_changes = ListChanges::OnlyInDryRun;
        write_options.run_batch_part(
            &mut catalog,
            &mut report,
            list_changes,
            |batch, report| {
                if dry_run {
                    batch.save_observations(&observations)?;
                }
                let first_of_part = recorder.recorded_keys.len();
                for (file, result) in part.iter().zip(measured) {
                    recorder.record_file(batch, report, file, result)?;
                }
                let is_last_part = index == parts.len() - 1;
                // A PDF is linked at once, so that it is never public by mistake. One that was recorded earlier is
                // linked when all its scans are there.
                if is_last_part {
                    link_pdf_copies(batch, report, &recorder.recorded_keys)?;
                } else if part
                    .iter()
                    .any(|file| !has_image_extension(&file.stored_path))
                {
                    link_pdf_copies(batch, report, &recorder.recorded_keys[first_of_part..])?;
                }
                if is_last_part {
                    warn_of_scan_findings(batch, report, &recorder.recorded_keys, &profile)?;
                }
                Ok(())
            },
        )?;
    }
    report
        .files
        .sort_by_key(|file| file.placement != Placement::Unmatched);
    report.finalize();
    Ok(report)
}

fn link_pdf_copies(batch: &mut Batch, report: &mut Report, scans: &[RecordKey]) -> Result<()> {
    let mut items = BTreeSet::new();
    for scan in batch.existing_keys(scans)? {
        items.extend(batch.record(scan)?.of);
    }
    for item in items {
        pdf_copies::link_copies(batch, report, item)?;
    }
    Ok(())
}

fn already_recorded_warning(count: u64) -> Problem {
    let files = format_count(count, "file");
    let message = format!("{files} recorded already, and left as recorded, whatever the flags say");
    let hint = Hint::from("to change them, edit their records").or(
        "or undo their ingest and record them again",
        Remedy::History,
    );
    Problem::new(ProblemKind::AlreadyRecorded, message).hint(hint)
}

/// Splits the files into the parts that are committed separately. There is always at least one.
fn split_into_parts(files: &[PendingFile], dry_run: bool) -> Vec<&[PendingFile]> {
    // A dry run is rolled back, so a second part would not see what the first had done.
    if dry_run || files.is_empty() {
        return vec![files];
    }
    files.chunks(FILES_PER_PART).collect()
}

/// Measures the files in parallel. The outer error is an interruption.
fn measure_part(
    files: &[PendingFile],
    options: &IngestOptions,
    cache: Option<&PreviewCache>,
    progress: &dyn Progress,
) -> Result<Vec<Result<MeasuredFile>>> {
    let measured = files
        .par_iter()
        .map(|file| measure(file, options, cache))
        .inspect(|_| progress.advance(1))
        .collect();
    crate::interrupt::check()?;
    Ok(measured)
}

fn take_observations(measured: &mut [Result<MeasuredFile>]) -> Vec<Observation> {
    let mut observations = Vec::new();
    for file in measured.iter_mut().flatten() {
        observations.append(&mut file.observations);
    }
    observations
}

/// Checks the new scans against the profile, and reports each finding as a warning.
fn warn_of_scan_findings(
    reader: &Reader,
    report: &mut Report,
    keys: &[RecordKey],
    profile: &Profile,
) -> Result<()> {
    for finding in check::check_scans(reader, keys, profile)? {
        let file = match finding.file {
            Some(file) => file,
            None => reader
                .record(reader.require_record(finding.id.as_str())?)?
                .display_name()
                .to_owned(),
        };
        report.warn(Problem {
            file: Some(file),
            ..Problem::new(finding.kind, finding.message).hint(finding.hint)
        });
    }
    Ok(())
}
