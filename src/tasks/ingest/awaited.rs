//! Matches the files of an ingest to the records that await them.

use std::cmp::{Ordering, Reverse};

use foldhash::{HashMap, HashSet};

use super::pending_file::PendingFile;
use crate::error::Result;
use crate::model::draft::Origin;
use crate::model::file::{
    ScanFile, common_suffix_components, file_name_of, folder_of, master_rank, stem_of,
};
use crate::model::page_name::PageName;
use crate::model::path_match::{PathIndex, count_common_folders, may_be_same_scan};
use crate::model::text::{fold_case, format_list, normalize, quoted};
use crate::tasks::ingest::{Hint, Problem, ProblemKind, Reader, RecordKey, Remedy};
use crate::tasks::report::Report;

/// How well a file matches the file that a record awaits. Greater is better, and the fields are
/// compared in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct MatchScore {
    is_same_path: bool,
    is_same_name: bool,
    /// For a file that has the awaited name only without its side or page, its position in the item.
    sequence: Reverse<Option<u32>>,
    common_identifying_folders: usize,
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

/// The records that await a file with one file's name.
#[derive(Default)]
struct AwaitedMatches {
    matches: Vec<AwaitedMatch>,
    /// The records that await that name in other folders.
    elsewhere: Vec<RecordKey>,
}

pub struct AwaitedMatcher<'a> {
    reader: &'a Reader<'a>,
    /// The record that the user sent the scans to. If set, only its Images match a file by name,
    /// and their folders do not matter.
    target_record: Option<RecordKey>,
    index: PathIndex<(RecordKey, ScanFile)>,
    indexed_stems: HashSet<String>,
}

impl<'a> AwaitedMatcher<'a> {
    pub fn new(reader: &'a Reader<'a>, target_record: Option<RecordKey>) -> Self {
        Self {
            reader,
            target_record,
            index: PathIndex::default(),
            indexed_stems: HashSet::default(),
        }
    }

    /// Assigns a file to an awaiting record when each is the other's best match. A tie is an error,
    /// as in an import, and the file is left out.
    pub fn assign(
        mut self,
        files: Vec<PendingFile>,
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let mut matches_by_file = Vec::new();
        for file in &files {
            matches_by_file.push(self.awaiting_records(file)?);
        }
        let best = best_score_by_record(&matches_by_file);
        let mut kept = Vec::new();
        for (
            mut file,
            AwaitedMatches {
                mut matches,
                elsewhere,
            },
        ) in files.into_iter().zip(matches_by_file)
        {
            matches.retain(|candidate| candidate.score == best[&candidate.key].score);
            let top_score = matches.iter().map(|candidate| candidate.score).max();
            matches.retain(|candidate| Some(candidate.score) == top_score);
            match matches[..] {
                [] => {
                    if let Some(&key) = elsewhere.iter().find(|key| !best.contains_key(key)) {
                        report.warn(self.other_folder_warning(key)?.in_file(&file.path));
                    }
                    kept.push(file);
                }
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

    fn awaiting_records(&mut self, file: &PendingFile) -> Result<AwaitedMatches> {
        if file.existing_record.is_some() {
            return Ok(AwaitedMatches::default());
        }
        let path = normalize(&file.original_path);
        let found = self.records_awaiting_path(file, &path, None)?;

        // A row that awaits `A1` gets the first of `A1_r.tif` and `A1_v.tif`, and the other then follows it.
        let name = file_name_of(&path);
        let page = PageName::parse(name);
        if !found.matches.is_empty()
            || !found.elsewhere.is_empty()
            || !page.has_clear_suffix
            || self.reader.find_by_id(stem_of(name))?.is_some()
        {
            return Ok(found);
        }
        let extension = &name[stem_of(name).len()..];
        let item_path = format!("{}/{}{extension}", folder_of(&path), page.base);
        self.records_awaiting_path(file, &item_path, page.sequence())
    }

    fn records_awaiting_path(
        &mut self,
        file: &PendingFile,
        path: &str,
        sequence: Option<u32>,
    ) -> Result<AwaitedMatches> {
        let mut found = AwaitedMatches::default();
        let name = file_name_of(path);
        self.index_awaited_files(stem_of(name))?;
        let score = |awaited: &ScanFile| MatchScore {
            is_same_path: awaited.path == file.stored_path,
            is_same_name: awaited.name() == name && sequence.is_none(),
            sequence: Reverse(sequence),
            common_identifying_folders: count_common_folders(&awaited.path, path),
            common_folders: common_suffix_components(folder_of(&awaited.path), folder_of(path)),
            master_rank: Reverse(master_rank(name).unwrap_or(usize::MAX)),
        };
        if let Some(key) = self.reader.find_by_path(&file.stored_path)?
            && let Some(awaited) = &self.reader.record(key)?.file
        {
            found.matches.push(AwaitedMatch {
                key,
                score: score(awaited),
            });
            return Ok(found);
        }
        for (key, awaited) in self.index.candidates(path) {
            if !awaited.matches_name(name) {
                continue;
            }
            if self.target_record.is_some()
                || may_be_same_scan(&awaited.path, awaited.stated_folders, path)
            {
                found.matches.push(AwaitedMatch {
                    key: *key,
                    score: score(awaited),
                });
            } else {
                found.elsewhere.push(*key);
            }
        }
        Ok(found)
    }

    fn index_awaited_files(&mut self, stem: &str) -> Result<()> {
        if !self.indexed_stems.insert(fold_case(stem)) {
            return Ok(());
        }
        for (key, path) in self.reader.paths_with_stem(stem, false)? {
            let record = self.reader.record(key)?;
            if let Some(file) = &record.file
                && (self.target_record.is_none() || record.of == self.target_record)
            {
                self.index.insert(&path, (key, file.clone()));
            }
        }
        Ok(())
    }

    fn other_folder_warning(&self, key: RecordKey) -> Result<Problem> {
        let record = self.reader.record(key)?;
        let path = record.file.as_ref().map_or("", |file| &file.path);
        let message = format!(
            "it was not given to {}, which awaits \"{path}\", because it is not in that folder",
            self.quoted_name(key)?
        );
        let remedy = Remedy::RecordScans {
            of: Some(record.id.to_string()),
        };
        let hint = Hint::new(
            "if it is that file, undo this, and record it for that record",
            remedy,
        );
        Ok(Problem::new(ProblemKind::FolderDiffers, message).hint(hint))
    }

    fn loose_match_warning(&self, key: RecordKey) -> Result<Problem> {
        let name = self.quoted_name(key)?;
        let message = format!("{name} awaits a file of nearly this name, and was given it");
        Ok(Problem::new(ProblemKind::FileLooseMatch, message))
    }

    fn ambiguity_problem(&self, matches: &[AwaitedMatch]) -> Result<Problem> {
        let mut names = Vec::new();
        for candidate in matches {
            names.push(self.quoted_name(candidate.key)?);
        }
        let reason = if names.len() > 1 {
            "each await a file of this name"
        } else {
            "awaits a file of this name, and others fit as well"
        };
        let message = format!("{} {reason}", format_list(&names, 5));
        let hint = Hint::new(
            "say which record it belongs to",
            Remedy::RecordScans { of: None },
        );
        Ok(Problem::new(ProblemKind::FileAmbiguous, message).hint(hint))
    }

    /// Names a scan by its Work, unless staff have given it an id.
    fn quoted_name(&self, key: RecordKey) -> Result<String> {
        let scan = self.reader.record(key)?;
        match scan.of {
            Some(work) if scan.id.is_generated() => {
                Ok(quoted(self.reader.record(work)?.display_name()))
            }
            _ => Ok(quoted(scan.id.as_str())),
        }
    }
}

fn best_score_by_record(matches_by_file: &[AwaitedMatches]) -> HashMap<RecordKey, BestScore> {
    let mut best_scores: HashMap<RecordKey, BestScore> = HashMap::default();
    for &AwaitedMatch { key, score } in matches_by_file.iter().flat_map(|found| &found.matches) {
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
