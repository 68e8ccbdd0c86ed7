//! Proves that recorded files are as they were, and finds those that have moved.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::file_system;
use crate::model::draft::Origin;
use crate::model::file::{FileStatus, common_suffix_components};
use crate::model::finding::{Finding, Severity};
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::scan::{self, walk};
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Batch, Catalog, Observation, Reader, RecordedFile};

/// What has been found is stored this often, so that an interrupted run is not lost.
const FILES_AT_ONCE: usize = 256;

#[derive(Default)]
pub struct VerificationResult {
    pub file_count: u64,
    pub findings: Vec<Finding>,
}

/// Reads every file that has not been seen whole since a moment, on every core.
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
    let examine = |file: &RecordedFile| {
        crate::interrupt::check()?;
        let path = base.resolve(&file.path);
        let Some(metadata) = file_system::metadata(&path)? else {
            return Ok((FileStatus::Missing, None));
        };
        let is_whole = metadata.len() == file.bytes && scan::sha256(&path)? == file.sha256;
        Ok((
            if is_whole {
                FileStatus::Present
            } else {
                FileStatus::Changed
            },
            modified_nanos(&metadata),
        ))
    };
    let mut findings = Vec::new();
    for part in files.chunks(FILES_AT_ONCE) {
        let found: Vec<Result<_>> = part
            .par_iter()
            .with_max_len(1)
            .map(examine)
            .inspect(|_| progress.advance(1))
            .collect();
        let mut observations = Vec::new();
        for (file, found) in part.iter().zip(found) {
            let (code, message, hint) = match found {
                Ok((condition, modified)) => {
                    observations.push(Observation::File {
                        path: file.path.clone(),
                        sha256: file.sha256.clone(),
                        condition,
                        modified,
                    });
                    match condition {
                        FileStatus::Present => continue,
                        FileStatus::Missing => (
                            ProblemKind::FileMissing,
                            "is missing".to_owned(),
                            Hint::new(
                                "if it has moved, relink it",
                                Remedy::command("relink", &["DIR"]),
                            ),
                        ),
                        FileStatus::Changed => (
                            ProblemKind::FileChanged,
                            "no longer matches its checksum".to_owned(),
                            Hint::from("restore it from a copy").or(
                                "if it was scanned again, record the new file",
                                Remedy::command("ingest", &["FILE", "--replace"]),
                            ),
                        ),
                    }
                }
                Err(error) => (
                    ProblemKind::FileUnreadable,
                    error.into_refusal()?.message,
                    "check the disk, and that you may read the file".into(),
                ),
            };
            // The record may have been deleted while its file was being read.
            let record = catalog.read(Audience::Staff)?.existing_record(file.key)?;
            findings.extend(record.map(|record| {
                Finding::new(
                    code,
                    Severity::Error,
                    &record,
                    "file",
                    format!("{} {message}", file.path),
                    hint,
                )
            }));
        }
        match if dry_run {
            Ok(())
        } else {
            catalog.save_observations(&observations)
        } {
            // A copy on read-only media is worth verifying too.
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly => {}
            stored => stored?,
        }
    }
    Ok(VerificationResult {
        file_count: files.len() as u64,
        findings,
    })
}

/// Gives each missing file's record the path of a file beneath `folders` with the same content.
pub fn relink(
    writing: &WriteOptions,
    folders: &[PathBuf],
    progress: &dyn Progress,
) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog_path)?;
    let base = BaseFolder::new(&catalog.folder());
    let mut warnings = Vec::new();
    let (lost, held) = lost_files(&catalog.read(Audience::Staff)?, &base, &mut warnings)?;
    let candidates = candidates(folders, &base, &lost, &held, &mut warnings)?;
    let mut found = by_checksum(&candidates, progress, &mut warnings)?;

    let mut observations = Vec::new();
    let report = writing.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        for warning in warnings {
            report.warn(warning);
        }
        report.rows = lost.len() as u64;
        let mut moves = Vec::new();
        for file in &lost {
            let copies = found.entry(file.sha256.clone()).or_default();
            let Some(best) = (0..copies.len())
                .rev()
                .max_by_key(|at| common_suffix_components(&copies[*at].stored_path, &file.path))
            else {
                let problem = Problem::new(
                    ProblemKind::FileMissing,
                    format!(
                        "the file of {} was not found there",
                        quoted(batch.record(file.key)?.id.as_str())
                    ),
                );
                report.warn(Problem {
                    file: Some(file.path.clone()),
                    ..problem.hint("try another folder")
                });
                continue;
            };
            moves.push((file, copies.remove(best)));
        }
        // Every old path is given up before any new one is taken, since files may have swapped names.
        let set_path = |batch: &mut Batch, file: &RecordedFile, path: &str| {
            batch.update(file.key, |scan| {
                scan.file
                    .iter_mut()
                    .for_each(|file| path.clone_into(&mut file.path))
            })
        };
        moves
            .iter()
            .try_for_each(|(file, _)| set_path(batch, file, &format!("\n{}", file.path)))?;
        for (file, candidate) in moves {
            let path = &candidate.stored_path;
            if let Some(holder) = batch.find_by_path(path)? {
                let problem = Problem::new(
                    ProblemKind::DuplicateFile,
                    format!(
                        "it has moved to \"{path}\", which {} names",
                        quoted(batch.record(holder)?.id.as_str())
                    ),
                );
                report.add_error(
                    Origin::default(),
                    Problem {
                        file: Some(file.path.clone()),
                        ..problem.hint("empty that record's file, or delete it")
                    },
                );
                set_path(batch, file, &file.path)?;
                continue;
            }
            set_path(batch, file, path)?;
            report.updated += 1;
            observations.push(Observation::File {
                path: path.clone(),
                sha256: file.sha256.clone(),
                condition: FileStatus::Present,
                modified: candidate.modified,
            });
        }
        Ok(())
    })?;
    if !writing.dry_run {
        catalog.save_observations(&observations)?;
    }
    Ok(report)
}

/// A file on disk that may be a lost one.
struct RelinkCandidate {
    path: PathBuf,
    stored_path: String,
    modified: Option<i64>,
}

/// The recorded files that are absent or have other content, and the stored paths of the rest.
/// A file that cannot be reached may still be in place, so it is not lost.
fn lost_files(
    reader: &Reader,
    base: &BaseFolder,
    warnings: &mut Vec<Problem>,
) -> Result<(Vec<RecordedFile>, HashSet<String>)> {
    let mut lost = Vec::new();
    let mut held = HashSet::default();
    for file in reader.files_not_verified_since(None)? {
        let fixity = match &reader.record(file.key)?.file {
            Some(own) => reader.fixity(own)?,
            None => None,
        };
        let has_changed = fixity.is_some_and(|fixity| fixity.status == FileStatus::Changed);
        let is_lost = match file_system::is_file(&base.resolve(&file.path)) {
            Ok(is_there) => has_changed || !is_there,
            Err(error) => {
                let hint = "it may still be there, so it was left alone; if it has moved, \
                            say where with `vracat edit ID file=PATH`";
                warnings.push(error.into_refusal()?.hint(hint));
                false
            }
        };
        if is_lost {
            lost.push(file);
        } else {
            held.insert(file.path);
        }
    }
    Ok((lost, held))
}

/// The files beneath the folders that no record holds and that have the size of a lost file.
fn candidates(
    folders: &[PathBuf],
    base: &BaseFolder,
    lost: &[RecordedFile],
    held: &HashSet<String>,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<RelinkCandidate>> {
    let sizes: HashSet<u64> = lost.iter().map(|file| file.bytes).collect();
    let (paths, unreadable) = walk::search(folders)?;
    warnings.extend(unreadable);
    let mut candidates = Vec::new();
    for path in paths {
        let metadata = match file_system::metadata(&path) {
            Ok(Some(metadata)) if sizes.contains(&metadata.len()) => metadata,
            Ok(_) => continue,
            Err(error) => {
                warnings.push(error.into_refusal()?.hint(walk::NOT_SEARCHED_HINT));
                continue;
            }
        };
        match base.to_stored_path(&path) {
            Ok(stored_path) if held.contains(&stored_path) => {}
            Ok(stored_path) => candidates.push(RelinkCandidate {
                path,
                stored_path,
                modified: modified_nanos(&metadata),
            }),
            Err(error) => warnings.push(error.into_refusal()?),
        }
    }
    Ok(candidates)
}

/// Reads the candidates on every core, and groups them by their SHA-256.
fn by_checksum<'a>(
    candidates: &'a [RelinkCandidate],
    progress: &dyn Progress,
    warnings: &mut Vec<Problem>,
) -> Result<HashMap<String, Vec<&'a RelinkCandidate>>> {
    progress.start_stage("Comparing", candidates.len() as u64);
    let checksum = |candidate: &RelinkCandidate| {
        crate::interrupt::check()?;
        let sha256 = scan::sha256(&candidate.path);
        progress.advance(1);
        sha256
    };
    let checksums: Vec<Result<String>> = candidates.par_iter().map(checksum).collect();
    crate::interrupt::check()?;
    let mut found: HashMap<String, Vec<&RelinkCandidate>> = HashMap::default();
    for (candidate, checksum) in candidates.iter().zip(checksums) {
        match checksum {
            Ok(sha256) => found.entry(sha256).or_default().push(candidate),
            Err(error) => warnings.push(error.into_refusal()?.hint(walk::NOT_SEARCHED_HINT)),
        }
    }
    Ok(found)
}
