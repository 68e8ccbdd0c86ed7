//! Proves that recorded files are as they were, and finds those that have moved.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::progress::Progress;
use super::report::Report;
use super::write::transaction::{Listing, Writing};
use crate::error::{Error, Problem, Result};
use crate::model::draft::Origin;
use crate::model::file::{Condition, shared_ending};
use crate::model::finding::{Finding, Severity};
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::scan::{self, walk};
use crate::store::paths::{Base, modified};
use crate::store::{Batch, Catalog, Observation, Recorded};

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
        let Ok(metadata) = path.metadata() else {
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
                            "file-missing",
                            "is missing".to_owned(),
                            "if it has moved, run `vracat relink DIR`",
                        ),
                        Condition::Changed => (
                            "file-changed",
                            "no longer matches its checksum".to_owned(),
                            "restore it from a copy; or, if it was scanned again, `vracat ingest FILE --replace`",
                        ),
                    }
                }
                Err(error) => (
                    "file-unreadable",
                    error.into_refusal()?.message,
                    "check the disk, and that you may read the file",
                ),
            };
            // The record may have been deleted while its file was being read.
            let record = catalog.read(Audience::Staff)?.record_if_any(file.key)?;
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
            Err(Error::Failed(problem)) if problem.code == "read-only" => {}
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
    let reader = catalog.read(Audience::Staff)?;
    let is_lost = |file: &Recorded| {
        let has_other_content = reader
            .record(file.key)?
            .file
            .as_ref()
            .map(|own| reader.fixity(own))
            .transpose()?
            .flatten();
        let has_other_content =
            has_other_content.is_some_and(|fixity| fixity.condition == Condition::Changed);
        Ok(has_other_content || !base.resolve(&file.path).is_file())
    };
    let mut lost = Vec::new();
    let mut held = HashSet::default();
    for file in reader.files_unseen_since(None)? {
        let is_lost: Result<bool> = is_lost(&file);
        if is_lost? {
            lost.push(file)
        } else {
            _ = held.insert(file.path)
        }
    }
    drop(reader);
    folders.iter().try_for_each(|folder| {
        folder
            .metadata()
            .map(drop)
            .map_err(|cause| Error::reading(folder, &cause))
    })?;

    // Only a file of the right size is worth reading.
    let sizes: HashSet<u64> = lost.iter().map(|file| file.bytes).collect();
    let sized = walk::files(folders)
        .flatten()
        .filter_map(|path| Some((path.metadata().ok()?, base.store(&path).ok()?, path)));
    let candidates: Vec<_> = sized
        .filter(|(metadata, stored, _)| sizes.contains(&metadata.len()) && !held.contains(stored))
        .collect();
    progress.stage("Comparing", candidates.len() as u64);
    let hashed = candidates
        .par_iter()
        .filter(|_| !crate::interrupt::is_asked())
        .map(|(metadata, stored, path)| {
            Some((scan::sha256(path).ok()?, (stored, modified(metadata))))
        });
    let mut found: HashMap<String, Vec<_>> = HashMap::default();
    for (sha256, file) in hashed
        .inspect(|_| progress.advance(1))
        .flatten()
        .collect::<Vec<_>>()
    {
        found.entry(sha256).or_default().push(file);
    }

    crate::interrupt::check()?;
    let mut observations = Vec::new();
    let report = writing.batch(&mut catalog, Listing::Always, |batch, report| {
        report.rows = lost.len() as u64;
        let mut moves = Vec::new();
        for file in &lost {
            let copies = found.entry(file.sha256.clone()).or_default();
            let Some(best) = (0..copies.len())
                .rev()
                .max_by_key(|at| shared_ending(copies[*at].0, &file.path))
            else {
                let problem = Problem::new(
                    "file-missing",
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
        for (file, (path, modified)) in moves {
            if let Some(holder) = batch.find_file(path)? {
                let problem = Problem::new(
                    "duplicate-file",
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
                modified,
            });
        }
        Ok(())
    })?;
    if !writing.dry_run {
        catalog.observe(&observations)?;
    }
    Ok(report)
}
