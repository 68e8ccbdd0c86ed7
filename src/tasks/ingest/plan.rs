//! Lists the files that an ingest must read, in order, and matches them to records that await them.

use std::cmp::{Ordering, Reverse};
use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::Origin;
use crate::model::file::{
    FileStatus, ScanFile, common_suffix_components, file_name_of, folder_of, master_rank, stem_of,
};
use crate::model::page_name;
use crate::model::record::RecordKey;
use crate::model::text::{fold_case, format_list, normalize, quoted};
use crate::scan::walk;
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Catalog, Reader};
use crate::tasks::report::Report;

pub struct PendingFile {
    pub path: PathBuf,
    pub stored_path: String,
    /// The record that already has this path, and the SHA-256 recorded for it.
    pub existing_record: Option<(RecordKey, String)>,
    /// The record that names this file but has not received it yet.
    pub awaited_by: Option<RecordKey>,
}

pub struct IngestPlanner<'a> {
    pub reader: &'a Reader<'a>,
    pub base: &'a BaseFolder,
    pub catalog: &'a Catalog,
    /// The record that the user sent the scans to. If set, only its Images match a file by name.
    pub target_record: Option<RecordKey>,
}

/// How well a file matches the file that a record awaits. Greater is better, and the fields are
/// compared in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MatchScore {
    is_same_path: bool,
    is_same_name: bool,
    common_folders: usize,
    master_rank: Reverse<usize>,
}

/// A record that awaits a file, and how well a particular file matches it.
#[derive(Clone, Copy)]
struct AwaitedMatch {
    key: RecordKey,
    score: MatchScore,
}

/// The best score that any file has for one record, and how many files have it.
struct BestScore {
    score: MatchScore,
    file_count: usize,
}

impl IngestPlanner<'_> {
    /// Returns the files to read. A file that has not been modified since it was last found intact
    /// is counted as unchanged, and not read again.
    pub fn pending_files(
        &self,
        paths: &[PathBuf],
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let mut files = Vec::new();
        for mut file in self.find_files(paths, report)? {
            if let Some(key) = self.reader.find_by_path(&file.stored_path)?
                && let Some(recorded) = &self.reader.record(key)?.file
            {
                if self.is_unmodified(recorded, &file.path)? {
                    report.unchanged += 1;
                    continue;
                }
                if let Some(content) = &recorded.content {
                    file.existing_record = Some((key, content.sha256.clone()));
                }
            }
            files.push(file);
        }
        let mut files = self.match_awaited(files, report)?;
        sort_for_recording(&mut files);
        Ok(files)
    }

    /// Returns the files at or beneath `paths`, once each and in page order, without the catalog's
    /// own files.
    fn find_files(&self, paths: &[PathBuf], report: &mut Report) -> Result<Vec<PendingFile>> {
        let mut files = Vec::new();
        for path in walk::files(paths) {
            match path.and_then(|path| self.pending_file(path)) {
                Ok(file) => {
                    let resolved = self.base.resolve(&file.stored_path);
                    if !self.catalog.owns_path(&resolved) {
                        files.push(file);
                    }
                }
                Err(error) => {
                    report.rows += 1;
                    report.add_error(Origin::default(), error.into_refusal()?);
                }
            }
        }
        files.sort_by_cached_key(|file| {
            let path = &file.stored_path;
            (page_name::page_sort_key(path), path.clone())
        });
        files.dedup_by(|a, b| a.stored_path == b.stored_path);
        report.rows += files.len() as u64;
        Ok(files)
    }

    fn pending_file(&self, path: PathBuf) -> Result<PendingFile> {
        Ok(PendingFile {
            stored_path: self.base.to_stored_path(&path)?,
            path,
            existing_record: None,
            awaited_by: None,
        })
    }

    /// Whether the file has the size and modification time that it had when last found intact.
    fn is_unmodified(&self, recorded: &ScanFile, path: &Path) -> Result<bool> {
        let (Some(fixity), Some(content)) = (self.reader.fixity(recorded)?, &recorded.content)
        else {
            return Ok(false);
        };
        let Ok(metadata) = path.metadata() else {
            return Ok(false);
        };
        Ok(fixity.status == FileStatus::Present
            && fixity.modified == modified_nanos(&metadata)
            && content.facts.bytes == metadata.len())
    }

    /// Assigns a file to an awaiting record when each is the other's best match. A tie is an error,
    /// as in an import, and the file is left out.
    fn match_awaited(
        &self,
        files: Vec<PendingFile>,
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let mut matches_by_file = Vec::new();
        for file in &files {
            matches_by_file.push(self.awaiting_records(file)?);
        }
        let best = best_score_by_record(&matches_by_file);

        let mut kept = Vec::new();
        for (mut file, mut matches) in files.into_iter().zip(matches_by_file) {
            matches.retain(|candidate| candidate.score == best[&candidate.key].score);
            let top_score = matches.iter().map(|candidate| candidate.score).max();
            matches.retain(|candidate| Some(candidate.score) == top_score);
            match matches[..] {
                [] => kept.push(file),
                [only] if best[&only.key].file_count == 1 => {
                    if !only.score.is_same_path && !only.score.is_same_name {
                        report.warn(self.loose_match_warning(only.key)?.in_file(&file.path));
                    }
                    file.awaited_by = Some(only.key);
                    kept.push(file);
                }
                _ => {
                    let problem = self.ambiguity_problem(&matches)?.in_file(&file.path);
                    report.add_error(Origin::default(), problem);
                }
            }
        }
        Ok(kept)
    }

    /// Returns the records that await a file with this path or name.
    fn awaiting_records(&self, file: &PendingFile) -> Result<Vec<AwaitedMatch>> {
        let mut matches = Vec::new();
        if file.existing_record.is_some() {
            return Ok(matches);
        }
        let name = normalize(file_name_of(&file.stored_path));
        let folder = folder_of(&file.stored_path);
        for (key, path) in self.reader.paths_with_stem(stem_of(&name), false)? {
            let awaited = ScanFile {
                path,
                content: None,
            };
            let is_same_path = awaited.path == file.stored_path;
            if is_same_path || (awaited.matches_name(&name) && self.is_within_target(key)?) {
                let score = MatchScore {
                    is_same_path,
                    is_same_name: awaited.name() == name,
                    common_folders: common_suffix_components(folder_of(&awaited.path), folder),
                    master_rank: Reverse(master_rank(&name).unwrap_or(usize::MAX)),
                };
                matches.push(AwaitedMatch { key, score });
            }
        }
        Ok(matches)
    }

    fn is_within_target(&self, key: RecordKey) -> Result<bool> {
        Ok(self.target_record.is_none() || self.reader.record(key)?.of == self.target_record)
    }

    fn loose_match_warning(&self, key: RecordKey) -> Result<Problem> {
        let id = self.quoted_id(key)?;
        let message = format!("{id} awaits a file of nearly this name, and was given it");
        Ok(Problem::new(ProblemKind::FileLooseMatch, message))
    }

    fn ambiguity_problem(&self, matches: &[AwaitedMatch]) -> Result<Problem> {
        let mut ids = Vec::new();
        for candidate in matches {
            ids.push(self.quoted_id(candidate.key)?);
        }
        let reason = if ids.len() > 1 {
            "each await a file of this name"
        } else {
            "awaits a file of this name, and others fit as well"
        };
        let message = format!("{} {reason}", format_list(&ids, 5));
        let hint = Hint::new(
            "say which record it belongs to",
            Remedy::command("edit", &["ID", "file=PATH"]),
        );
        Ok(Problem::new(ProblemKind::FileAmbiguous, message).hint(hint))
    }

    fn quoted_id(&self, key: RecordKey) -> Result<String> {
        Ok(quoted(self.reader.record(key)?.id.as_str()))
    }
}

fn best_score_by_record(matches_by_file: &[Vec<AwaitedMatch>]) -> HashMap<RecordKey, BestScore> {
    let mut best_scores: HashMap<RecordKey, BestScore> = HashMap::default();
    for &AwaitedMatch { key, score } in matches_by_file.iter().flatten() {
        let best = best_scores.entry(key).or_insert(BestScore {
            score,
            file_count: 0,
        });
        match score.cmp(&best.score) {
            Ordering::Greater => {
                best.score = score;
                best.file_count = 1;
            }
            Ordering::Equal => best.file_count += 1,
            Ordering::Less => {}
        }
    }
    best_scores
}

/// Puts awaited files first and access copies last, so that each file is recorded after the one
/// that it belongs with.
fn sort_for_recording(files: &mut [PendingFile]) {
    let folded_stem = |file: &PendingFile| fold_case(stem_of(file_name_of(&file.stored_path)));
    let mut best_rank_by_stem: HashMap<String, usize> = HashMap::default();
    for file in files.iter() {
        if let Some(rank) = master_rank(&file.stored_path) {
            let best = best_rank_by_stem.entry(folded_stem(file)).or_insert(rank);
            *best = rank.min(*best);
        }
    }
    files.sort_by_cached_key(|file| {
        let best_rank = best_rank_by_stem.get(&folded_stem(file)).copied();
        let is_access_copy = master_rank(&file.stored_path) > best_rank;
        (file.awaited_by.is_none(), is_access_copy)
    });
}
