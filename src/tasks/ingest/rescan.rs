//! Gives a scan another file: a rescan, or a good copy of a file that is missing or damaged.
//!
//! The record keeps its id, its description and its place among the pages. The old file stays on
//! disk, so the change can be undone.

use super::destination::IngestOptions;
use crate::error::{Error, Result};
use crate::file_system;
use crate::model::file::{FileContent, ScanFile};
use crate::model::quality::QualityVerdict;
use crate::model::record::Record;
use crate::model::text::quoted;
use crate::store::{Batch, OpenRequest};
use crate::tasks::ingest::{
    BaseFolder, Catalog, Hint, Problem, ProblemKind, Reader, RecordKey, Remedy,
};
use crate::tasks::page_text::sidecars::SidecarFinder;
use crate::tasks::page_text::transcribe;
use crate::tasks::previews::PreviewCache;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};
use crate::views::placed_file::{PlacedFile, Placement};
use std::path::{Path, PathBuf};
use uuid::Uuid;

use super::measure::{MeasureOutcome, measure};
use super::pending_file::PendingFile;
use crate::scan::{self, walk};

/// Replaces the file of the scan `id` with the one file at or beneath `paths`.
pub fn replace_with_file(
    options: &WriteOptions,
    mut catalog: Catalog,
    paths: &[PathBuf],
    id: &str,
    ingest_options: &IngestOptions,
) -> Result<Report> {
    let files: Vec<PathBuf> = walk::files(paths).take(2).collect::<Result<_>>()?;
    let [path] = &files[..] else {
        return Err(Error::usage(
            "a scan is replaced by exactly one file",
            "choose one file",
        ));
    };
    let stored_path = BaseFolder::new(&catalog.folder()).to_stored_path(path)?;
    let pending = PendingFile {
        path: path.clone(),
        original_path: stored_path.clone(),
        stored_path,
        existing_record: None,
        awaited_by: None,
        sidecars: SidecarFinder::default().find(path),
    };
    let cache = if options.dry_run {
        None
    } else {
        Some(PreviewCache::new(&catalog))
    };
    let measured = measure(&pending, ingest_options, cache.as_ref())?;
    if !options.dry_run {
        catalog.save_observations(&measured.observations)?;
    }
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        if batch.find_by_id_or_uuid(id)?.is_none() && id.parse::<Uuid>().is_ok() {
            let problem = Problem::new(
                ProblemKind::UnknownId,
                "the scan to replace has been deleted",
            );
            return Err(problem
                .hint("record the new file for its Work instead")
                .into());
        }
        let key = require_scan(batch, id)?;
        if let Some(other) = batch.find_by_path(&pending.stored_path)?
            && other != key
        {
            delete_rescan_record(batch, other, key)?;
        }
        report.rows = 1;
        if let MeasureOutcome::New(content) = measured.outcome {
            refuse_copy_of_other_scan(batch, key, &content)?;
            replace_file(batch, report, key, &pending.stored_path, content)?;
        }
        measured.text.save(batch, report)
    })
}

/// Replaces the file of the scan `id` with that of the scan `new_id`, whose record is deleted.
pub fn replace_with_scan(options: &WriteOptions, id: &str, new_id: &str) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        let key = require_scan(batch, id)?;
        let new_key = require_scan(batch, new_id)?;
        let Some(ScanFile {
            path,
            content: Some(content),
            ..
        }) = batch.record(new_key)?.file.clone()
        else {
            return Err(Error::usage(
                "the new scan has not arrived",
                "record its file first",
            ));
        };
        if new_key != key {
            delete_rescan_record(batch, new_key, key)?;
        }
        replace_file(batch, report, key, &path, content)
    })
}

/// A file that is another scan already was chosen by mistake, and that scan may be restricted.
fn refuse_copy_of_other_scan(batch: &Batch, key: RecordKey, content: &FileContent) -> Result<()> {
    let copies = batch.find_by_checksum(&content.sha256)?;
    if copies.is_empty() || copies.contains(&key) {
        return Ok(());
    }
    let message = format!(
        "this file is {}, so it cannot replace another scan",
        describe_scan(batch, copies[0])?
    );
    let id = Some(batch.record(copies[0])?.id.to_string());
    let hint = Hint::from("choose the rescan").or(
        "or, to repair that scan, give it this file",
        Remedy::Show { id },
    );
    Err(Problem::new(ProblemKind::DuplicateFile, message)
        .hint(hint)
        .into())
}

/// Returns `the scan "a.tif" of "The mill"`.
pub fn describe_scan(reader: &Reader, key: RecordKey) -> Result<String> {
    let scan = reader.record(key)?;
    let name = scan.file.as_ref().map_or("", ScanFile::name);
    let work = reader.record(scan.of.unwrap_or(key))?;
    Ok(format!(
        "the scan {} of {}",
        quoted(name),
        quoted(work.own_title_or_name())
    ))
}

fn require_scan(batch: &Batch, id: &str) -> Result<RecordKey> {
    let key = batch.require_record(id)?;
    let record = batch.record(key)?;
    if record.file.is_none() {
        let message = format!("{} is not a scan", quoted(record.display_name()));
        let hint = Hint::new(
            "name one of its scans",
            Remedy::Show {
                id: Some(record.id.to_string()),
            },
        );
        return Err(Problem::new(ProblemKind::BadKind, message)
            .hint(hint)
            .into());
    }
    Ok(key)
}

/// Deletes the record that a rescan was given, so that the scan `replaced` can take its file.
fn delete_rescan_record(batch: &mut Batch, rescan: RecordKey, replaced: RecordKey) -> Result<()> {
    let record = batch.record(rescan)?;
    let is_waiting = record.made_from == Some(replaced)
        && record.values == [QualityVerdict::Replacement.to_value()];
    let is_in_use = !record.id.is_generated()
        || !(record.values.is_empty() || is_waiting)
        || !batch.dependants(rescan, 1)?.is_empty()
        || !batch.links(rescan)?.is_empty();
    if is_in_use {
        let message = format!(
            "the new file is recorded as {}, which has been described or linked",
            quoted(record.display_name())
        );
        let hint = Hint::new(
            "delete that record first, if it is not needed",
            Remedy::Show {
                id: Some(record.id.to_string()),
            },
        );
        return Err(Problem::new(ProblemKind::DuplicateFile, message)
            .hint(hint)
            .into());
    }
    // A rescan that matched no record is closed only because its Work is provisional.
    batch.request_opening(replaced, OpenRequest::Described);
    if is_waiting {
        batch.update(replaced, |scan| scan.display = record.display)?;
    }
    batch.delete(rescan)
}

/// Gives a scan new content, and removes the quality rating of the old content.
pub fn replace_file(
    batch: &mut Batch,
    report: &mut Report,
    key: RecordKey,
    path: &str,
    content: Box<FileContent>,
) -> Result<()> {
    let record = batch.record(key)?;
    let is_new_content = record
        .file_content()
        .is_some_and(|old| old.sha256 != content.sha256);
    if is_new_content {
        for warning in outdated_detail_warnings(batch, key)? {
            report.warn(warning.in_file(Path::new(path)));
        }
    }
    let transcriptions = transcribe::transcriptions(batch, key)?;
    batch.update(key, |scan| {
        if is_new_content {
            if QualityVerdict::from_record(scan) == Some(QualityVerdict::Rescan) {
                scan.review.note = None;
            }
            scan.values.retain(|value| value.field.name() != "quality");
        }
        scan.file = Some(ScanFile {
            path: path.to_owned(),
            content: Some(content),
            stated_folders: None,
        });
    })?;
    if is_new_content {
        keep_transcriptions(batch, report, key, transcriptions)?;
    }
    report.updated += 1;
    report.id.get_or_insert_with(|| record.id.clone());
    let placement = if is_new_content {
        Placement::Replaced
    } else if record.file_content().is_some() {
        Placement::Relinked
    } else {
        Placement::Awaited
    };
    report.files.push(PlacedFile::new(batch, key, placement)?);
    Ok(())
}

/// Gives a scan's new content the transcriptions of the old.
fn keep_transcriptions(
    batch: &mut Batch,
    report: &mut Report,
    key: RecordKey,
    transcriptions: Vec<(u32, String)>,
) -> Result<()> {
    let scan = batch.record(key)?;
    let page_count = scan
        .file_content()
        .map_or(0, |content| content.facts.viewable_pages());
    let mut is_any_kept = false;
    for (page, text) in transcriptions {
        if page < page_count {
            is_any_kept |= transcribe::save(batch, key, page, &text)?;
        }
    }
    if is_any_kept {
        let message = format!(
            "{} keeps the transcription of the old scan",
            quoted(scan.display_name())
        );
        let hint = Hint::new(
            "if the new scan hides any words or has other pages, correct the text",
            Remedy::Show {
                id: Some(scan.id.to_string()),
            },
        );
        report.warn(Problem::new(ProblemKind::OldTranscription, message).hint(hint));
    }
    Ok(())
}

/// Warns of what still describes or shows a scan's old content.
fn outdated_detail_warnings(batch: &Batch, key: RecordKey) -> Result<Vec<Problem>> {
    let record = batch.record(key)?;
    let mut warnings = Vec::new();
    if let Some(resolution) = record.texts("measurements.resolution").next() {
        let message = format!(
            "its record still gives {} as its true resolution",
            quoted(resolution)
        );
        let hint = Hint::new("if the new file is right, clear that", Remedy::edit("ppi="))
            .about(record.id.as_str());
        warnings.push(Problem::new(ProblemKind::StatedResolution, message).hint(hint));
    }
    for copy in batch.derivatives(key)? {
        let copy = batch.record(copy)?;
        let message = format!("{} was made from the old scan", quoted(copy.display_name()));
        let hint = Hint::new(
            "replace or delete it too",
            Remedy::Show {
                id: Some(copy.id.to_string()),
            },
        );
        warnings.push(Problem::new(ProblemKind::OldCopyKept, message).hint(hint));
    }
    Ok(warnings)
}

/// Whether a scan's recorded file is missing, or no longer has the recorded content.
pub fn is_file_lost(reader: &Reader, base: &BaseFolder, key: RecordKey) -> Result<bool> {
    let record = reader.record(key)?;
    let (Some(file), Some(content)) = (&record.file, record.file_content()) else {
        return Ok(false);
    };
    let path = base.resolve(&file.path);
    Ok(!file_system::is_file(&path)? || scan::sha256(&path)? != content.sha256)
}

/// Returns the warning for a new scan that has the name of an earlier one.
pub fn same_name_warning(old: &Record, new: &Record, new_path: &Path) -> Problem {
    let old_path = old.file.as_ref().map_or("", |file| &file.path);
    let message = format!("it was added as another scan, but has the same name as \"{old_path}\"");
    let remedy = Remedy::ReplaceScan {
        id: old.id.to_string(),
        new_id: new.id.to_string(),
        new_path: new_path.display().to_string(),
    };
    let hint = Hint::new("if it is a rescan, let it replace that one", remedy);
    Problem::new(ProblemKind::SameName, message)
        .in_file(new_path)
        .hint(hint)
}
