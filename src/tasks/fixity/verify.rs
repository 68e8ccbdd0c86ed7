//! Checks that recorded files still exist and still match their checksums.

use rayon::prelude::*;

use crate::error::{Error, Hint, ProblemKind, Remedy, Result};
use crate::file_system;
use crate::model::file::FileStatus;
use crate::model::finding::{Finding, Severity};
use crate::model::record::Audience;
use crate::scan;
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Catalog, Observation, RecordedFile};
use crate::tasks::progress::Progress;

/// Results are stored after this many files, so that an interrupted run is not lost.
const FILES_PER_CHUNK: usize = 256;

#[derive(Default)]
pub struct VerificationResult {
    pub file_count: u64,
    pub findings: Vec<Finding>,
}

/// What was found on disk for one recorded file.
struct FileOnDisk {
    status: FileStatus,
    modified: Option<i64>,
}

/// Reads, in parallel, every file that has not been found intact since `since`.
pub fn verify_files(
    catalog: &mut Catalog,
    since: Option<jiff::Timestamp>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<VerificationResult> {
    let base = BaseFolder::new(&catalog.folder());
    let files = catalog
        .read(Audience::Staff)?
        .files_not_verified_since(since)?;
    progress.start_stage("Verifying", files.len() as u64);
    let mut findings = Vec::new();
    for chunk in files.chunks(FILES_PER_CHUNK) {
        let results: Vec<Result<FileOnDisk>> = chunk
            .par_iter()
            .with_max_len(1)
            .map(|file| check_file(&base, file))
            .inspect(|_| progress.advance(1))
            .collect();
        let mut observations = Vec::new();
        let findings_before = findings.len();
        for (file, result) in chunk.iter().zip(results) {
            if let Ok(on_disk) = &result {
                observations.push(Observation::File {
                    path: file.path.clone(),
                    sha256: file.sha256.clone(),
                    condition: on_disk.status,
                    modified: on_disk.modified,
                });
            }
            let status = result.map(|on_disk| on_disk.status);
            if let Some(finding) = finding_for(catalog, file, status)? {
                findings.push(finding);
            }
        }
        observations.push(Observation::Check {
            files: chunk.len() as u32,
            failed: (findings.len() - findings_before) as u32,
        });
        if !dry_run {
            save_unless_read_only(catalog, &observations)?;
        }
    }
    Ok(VerificationResult {
        file_count: files.len() as u64,
        findings,
    })
}

fn check_file(base: &BaseFolder, file: &RecordedFile) -> Result<FileOnDisk> {
    crate::interrupt::check()?;
    let path = base.resolve(&file.path);
    let Some(metadata) = file_system::metadata(&path)? else {
        return Ok(FileOnDisk {
            status: FileStatus::Missing,
            modified: None,
        });
    };
    let is_intact = metadata.len() == file.bytes && scan::sha256(&path)? == file.sha256;
    let status = if is_intact {
        FileStatus::Present
    } else {
        FileStatus::Changed
    };
    Ok(FileOnDisk {
        status,
        modified: modified_nanos(&metadata),
    })
}

/// Returns the finding for a file that is missing, changed or unreadable.
fn finding_for(
    catalog: &Catalog,
    file: &RecordedFile,
    status: Result<FileStatus>,
) -> Result<Option<Finding>> {
    let (kind, reason, hint) = match status {
        Ok(FileStatus::Present) => return Ok(None),
        Ok(FileStatus::Missing) => (
            ProblemKind::FileMissing,
            "is missing".to_owned(),
            Hint::new("if it has moved, relink it", Remedy::Relink),
        ),
        Ok(FileStatus::Changed) => (
            ProblemKind::FileChanged,
            "no longer matches its checksum".to_owned(),
            Hint::from("restore it from a copy").or(
                "if it was scanned again, record the new file",
                Remedy::IngestAndReplace,
            ),
        ),
        Err(error) => (
            ProblemKind::FileUnreadable,
            error.into_refusal()?.message,
            Hint::from("check the disk, and that you may read the file"),
        ),
    };
    // The record may have been deleted while its file was being read.
    let Some(record) = catalog.read(Audience::Staff)?.existing_record(file.key)? else {
        return Ok(None);
    };
    let message = format!("{} {reason}", file.path);
    let finding = Finding::new(kind, Severity::Error, &record, "file", message, hint);
    Ok(Some(finding))
}

/// A catalog on read-only media is worth verifying too, even though the results cannot be stored.
fn save_unless_read_only(catalog: &mut Catalog, observations: &[Observation]) -> Result<()> {
    match catalog.save_observations(observations) {
        Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly => Ok(()),
        result => result,
    }
}
