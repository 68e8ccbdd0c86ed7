//! Proves that recorded files are as they were, and finds those that have moved.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{Listing, Writing};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::file_system;
use crate::model::draft::Origin;
use crate::model::file::{Condition, shared_ending};
use crate::model::finding::{Finding, Severity};
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::scan::{self, walk};
use crate::store::paths::{Base, modified};
use crate::store::{Batch, Catalog, Observation, Reader, Recorded};

/// What has been found is stored this often, so that an interrupted run is not lost.
const FILES_AT_ONCE: usize = 256;

#[derive(Default)]
pub struct Verified {
    pub files: u64,
    pub findings: Vec<Finding>,
}

/// Reads every file that has not been seen whole since a moment, on every core.
pub fn verify(
    catalog: &mut Catalog,
    since: Option<jiff::Timestamp>,
    dry_run: bool,
    progress: &dyn Progress,
) -> Result<Verified> {
    let base = Base::new(&catalog.folder());
    let files = catalog.read(Audience::Staff)?.files_unseen_since(since)?;
    progress.stage("Verifying", files.len() as u64);
    let examine = |file: &Recorded| {
        crate::interrupt::check()?;
        let path = base.resolve(&file.path);
        let Some(metadata) = file_system::metadata(&path)? else {
            return Ok((Condition::Missing, None));
        };
        let is_whole = metadata.len() == file.bytes && scan::sha256(&path)? == file.sha256;
        Ok((
            if is_whole {
                Condition::Present
            } else {
                Condition::Changed
            },
            modified(&metadata),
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
                        Condition::Present => continue,
                        Condition::Missing => (
                            ProblemKind::FileMissing,
                            "is missing".to_owned(),
                            Hint::new(
                                "if it has moved, relink it",
                                Remedy::command("relink", &["DIR"]),
                            ),
                        ),
                        Condition::Changed => (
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
            catalog.observe(&observations)
        } {
            // A copy on read-only media is worth verifying too.
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly => {}
            stored => stored?,
        }
    }
    Ok(Verified {
        files: files.len() as u64,
        findings,
    })
}

/// Gives each missing file's record the path of a file beneath `folders` with the same content.
pub fn relink(writing: &Writing, folders: &[PathBuf], progress: &dyn Progress) -> Result<Report> {
    let mut catalog = Catalog::open(&writing.catalog)?;
    let base = Base::new(&catalog.folder());
    let mut warnings = Vec::new();
    let (lost, held) = lost_files(&catalog.read(Audience::Staff)?, &base, &mut warnings)?;
    let candidates = candidates(folders, &base, &lost, &held, &mut warnings)?;
    let mut found = by_checksum(&candidates, progress, &mut warnings)?;

    let mut observations = Vec::new();
    let report = writing.batch(&mut catalog, Listing::Always, |batch, report| {
        for warning in warnings {
            report.warn(warning);
        }
        report.rows = lost.len() as u64;
        let mut moves = Vec::new();
        for file in &lost {
            let copies = found.entry(file.sha256.clone()).or_default();
            let Some(best) = (0..copies.len())
                .rev()
                .max_by_key(|at| shared_ending(&copies[*at].stored_path, &file.path))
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
        let set_path = |batch: &mut Batch, file: &Recorded, path: &str| {
            batch.change(file.key, |scan| {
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
            if let Some(holder) = batch.find_file(path)? {
                let problem = Problem::new(
                    ProblemKind::DuplicateFile,
                    format!(
                        "it has moved to \"{path}\", which {} names",
                        quoted(batch.record(holder)?.id.as_str())
                    ),
                );
                report.error(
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
                condition: Condition::Present,
                modified: candidate.modified,
            });
        }
        Ok(())
    })?;
    if !writing.dry_run {
        catalog.observe(&observations)?;
    }
    Ok(report)
}

/// A file on disk that may be a lost one.
struct Candidate {
    path: PathBuf,
    stored_path: String,
    modified: Option<i64>,
}

/// The recorded files that are absent or have other content, and the stored paths of the rest.
/// A file that cannot be reached may still be in place, so it is not lost.
fn lost_files(
    reader: &Reader,
    base: &Base,
    warnings: &mut Vec<Problem>,
) -> Result<(Vec<Recorded>, HashSet<String>)> {
    let mut lost = Vec::new();
    let mut held = HashSet::default();
    for file in reader.files_unseen_since(None)? {
        let fixity = match &reader.record(file.key)?.file {
            Some(own) => reader.fixity(own)?,
            None => None,
        };
        let has_changed = fixity.is_some_and(|fixity| fixity.condition == Condition::Changed);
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
    base: &Base,
    lost: &[Recorded],
    held: &HashSet<String>,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<Candidate>> {
    let sizes: HashSet<u64> = lost.iter().map(|file| file.bytes).collect();
    let (paths, unreadable) = walk::search(folders)?;
    warnings.extend(unreadable);
    let mut candidates = Vec::new();
    for path in paths {
        let metadata = match file_system::metadata(&path) {
            Ok(Some(metadata)) if sizes.contains(&metadata.len()) => metadata,
            Ok(_) => continue,
            Err(error) => {
                warnings.push(error.into_refusal()?.hint(walk::NOT_SEARCHED));
                continue;
            }
        };
        match base.store(&path) {
            Ok(stored_path) if held.contains(&stored_path) => {}
            Ok(stored_path) => candidates.push(Candidate {
                path,
                stored_path,
                modified: modified(&metadata),
            }),
            Err(error) => warnings.push(error.into_refusal()?),
        }
    }
    Ok(candidates)
}

/// Reads the candidates on every core, and groups them by their SHA-256.
fn by_checksum<'a>(
    candidates: &'a [Candidate],
    progress: &dyn Progress,
    warnings: &mut Vec<Problem>,
) -> Result<HashMap<String, Vec<&'a Candidate>>> {
    progress.stage("Comparing", candidates.len() as u64);
    let checksum = |candidate: &Candidate| {
        crate::interrupt::check()?;
        let sha256 = scan::sha256(&candidate.path);
        progress.advance(1);
        sha256
    };
    let checksums: Vec<Result<String>> = candidates.par_iter().map(checksum).collect();
    crate::interrupt::check()?;
    let mut found: HashMap<String, Vec<&Candidate>> = HashMap::default();
    for (candidate, checksum) in candidates.iter().zip(checksums) {
        match checksum {
            Ok(sha256) => found.entry(sha256).or_default().push(candidate),
            Err(error) => warnings.push(error.into_refusal()?.hint(walk::NOT_SEARCHED)),
        }
    }
    Ok(found)
}
