//! Finds recorded files that have moved, by their checksums, and updates their paths.

use std::path::PathBuf;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::error::{Hint, Remedy};
use crate::error::{Problem, ProblemKind, Result};
use crate::file_system;
use crate::model::draft::Origin;
use crate::model::file::{FileStatus, common_suffix_components};
use crate::model::record::{Audience, RecordKey};
use crate::model::text::quoted;
use crate::scan::{self, walk};
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Batch, Catalog, Observation, Reader, RecordedFile};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};

/// A file on disk that may be a lost one.
struct RelinkCandidate {
    path: PathBuf,
    stored_path: String,
    modified: Option<i64>,
}

type CandidatesBySha256<'a> = HashMap<String, Vec<&'a RelinkCandidate>>;

/// Gives each lost file's record the path of a file beneath `folders` that has the same content.
pub fn relink(
    options: &WriteOptions,
    folders: &[PathBuf],
    progress: &dyn Progress,
) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    let base = BaseFolder::new(&catalog.folder());
    let mut warnings = Vec::new();
    let (lost, paths_in_use) = lost_files(&catalog.read(Audience::Staff)?, &base, &mut warnings)?;
    let candidates = find_candidates(folders, &base, &lost, &paths_in_use, &mut warnings)?;
    let by_sha256 = group_by_checksum(&candidates, progress, &mut warnings)?;

    let mut observations = Vec::new();
    let report = options.run_batch(&mut catalog, ListChanges::Always, |batch, report| {
        for warning in warnings {
            report.warn(warning);
        }
        report.rows = lost.len() as u64;
        let moves = choose_moves(batch, report, &lost, by_sha256)?;
        // Files may have swapped names, so every old path is released before any new one is taken.
        for (file, _) in &moves {
            let temporary_path = format!("\n{}", file.path);
            set_path(batch, file.key, &temporary_path)?;
        }
        for (file, candidate) in moves {
            if take_path(batch, report, file, &candidate.stored_path)? {
                observations.push(Observation::File {
                    path: candidate.stored_path.clone(),
                    sha256: file.sha256.clone(),
                    condition: FileStatus::Present,
                    modified: candidate.modified,
                });
            }
        }
        Ok(())
    })?;
    if !options.dry_run {
        catalog.save_observations(&observations)?;
    }
    Ok(report)
}

/// Pairs each lost file with the identical candidate whose path is most like its old one, and warns
/// of each lost file that has none.
fn choose_moves<'a>(
    batch: &Batch,
    report: &mut Report,
    lost: &'a [RecordedFile],
    mut by_sha256: CandidatesBySha256<'a>,
) -> Result<Vec<(&'a RecordedFile, &'a RelinkCandidate)>> {
    let mut moves = Vec::new();
    for file in lost {
        let copies = by_sha256.entry(file.sha256.clone()).or_default();
        // `max_by_key` returns the last of equals, so reversing makes the first candidate win.
        let best = (0..copies.len())
            .rev()
            .max_by_key(|&index| common_suffix_components(&copies[index].stored_path, &file.path));
        if let Some(index) = best {
            moves.push((file, copies.remove(index)));
        } else {
            let id = quoted(batch.record(file.key)?.display_name());
            let message = format!("the file of {id} was not found there");
            report.warn(Problem {
                file: Some(file.path.clone()),
                ..Problem::new(ProblemKind::FileMissing, message).hint("try another folder")
            });
        }
    }
    Ok(moves)
}

/// Gives the file's record the new path. If another record has that path, reports an error,
/// restores the old path and returns `false`.
fn take_path(
    batch: &mut Batch,
    report: &mut Report,
    file: &RecordedFile,
    path: &str,
) -> Result<bool> {
    if let Some(owner) = batch.find_by_path(path)? {
        let owner = quoted(batch.record(owner)?.display_name());
        let message = format!("it has moved to \"{path}\", which {owner} names");
        let mut problem = Problem::new(ProblemKind::DuplicateFile, message)
            .hint("empty that record's file, or delete it");
        problem.file = Some(file.path.clone());
        report.add_error(Origin::default(), problem);
        set_path(batch, file.key, &file.path)?;
        return Ok(false);
    }
    set_path(batch, file.key, path)?;
    report.updated += 1;
    Ok(true)
}

fn set_path(batch: &mut Batch, key: RecordKey, path: &str) -> Result<()> {
    batch.update(key, |scan| {
        if let Some(file) = &mut scan.file {
            file.path = path.to_owned();
        }
    })
}

/// Returns the recorded files that are missing or changed, and the stored paths of all the others.
/// A file that cannot be reached may still be in place, so it does not count as lost.
fn lost_files(
    reader: &Reader,
    base: &BaseFolder,
    warnings: &mut Vec<Problem>,
) -> Result<(Vec<RecordedFile>, HashSet<String>)> {
    let mut lost = Vec::new();
    let mut paths_in_use = HashSet::default();
    for file in reader.files_not_verified_since(None)? {
        let fixity = match &reader.record(file.key)?.file {
            Some(scan_file) => reader.fixity(scan_file)?,
            None => None,
        };
        let has_changed = fixity.is_some_and(|fixity| fixity.status == FileStatus::Changed);
        let is_lost = match file_system::is_file(&base.resolve(&file.path)) {
            Ok(exists) => has_changed || !exists,
            Err(error) => {
                let hint = Hint::from("it may still be there, so it was left alone").or(
                    "if it has moved, say where",
                    Remedy::command("edit", &["ID", "file=PATH"]),
                );
                warnings.push(error.into_refusal()?.hint(hint));
                false
            }
        };
        if is_lost {
            lost.push(file);
        } else {
            paths_in_use.insert(file.path);
        }
    }
    Ok((lost, paths_in_use))
}

/// Returns the files beneath `folders` that no record has and that are the size of a lost file.
fn find_candidates(
    folders: &[PathBuf],
    base: &BaseFolder,
    lost: &[RecordedFile],
    paths_in_use: &HashSet<String>,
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
            Ok(stored_path) if paths_in_use.contains(&stored_path) => {}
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

/// Reads the candidates in parallel, and groups them by their SHA-256.
fn group_by_checksum<'a>(
    candidates: &'a [RelinkCandidate],
    progress: &dyn Progress,
    warnings: &mut Vec<Problem>,
) -> Result<CandidatesBySha256<'a>> {
    progress.start_stage("Comparing", candidates.len() as u64);
    let checksums: Vec<Result<String>> = candidates
        .par_iter()
        .map(|candidate| {
            crate::interrupt::check()?;
            let sha256 = scan::sha256(&candidate.path);
            progress.advance(1);
            sha256
        })
        .collect();
    crate::interrupt::check()?;
    let mut by_sha256 = CandidatesBySha256::default();
    for (candidate, checksum) in candidates.iter().zip(checksums) {
        match checksum {
            Ok(sha256) => by_sha256.entry(sha256).or_default().push(candidate),
            Err(error) => warnings.push(error.into_refusal()?.hint(walk::NOT_SEARCHED_HINT)),
        }
    }
    Ok(by_sha256)
}
