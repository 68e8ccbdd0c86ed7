//! Lists the files that need reading, in the order to record them, and who awaits each.

use std::cmp::Reverse;
use std::path::PathBuf;

use foldhash::HashMap;

use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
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
    /// The record that has this path already, with the checksum that it has for it.
    pub existing_record: Option<(RecordKey, String)>,
    pub awaited_by: Option<RecordKey>,
}

pub struct IngestPlanner<'a> {
    pub reader: &'a Reader<'a>,
    pub base: &'a BaseFolder,
    pub catalog: &'a Catalog,
    /// The record that the user has sent the scans to. Only its Images may then await one by name.
    pub target_record: Option<RecordKey>,
}

/// How well a file fits what a record awaits: by its very path, by its exact name, by its folders,
/// and last by being the better master.
type MatchScore = (bool, bool, usize, Reverse<Option<usize>>);

impl IngestPlanner<'_> {
    /// A file that has not been touched since it was last seen whole is counted, and not read again.
    pub fn pending_files(
        &self,
        paths: &[PathBuf],
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let mut found = Vec::new();
        for path in walk::files(paths) {
            match path.and_then(|path| Ok((self.base.to_stored_path(&path)?, path))) {
                Ok((stored, _)) if self.catalog.owns_path(&self.base.resolve(&stored)) => {}
                Ok(file) => found.push(file),
                Err(error) => {
                    report.rows += 1;
                    report.add_error(Origin::default(), error.into_refusal()?);
                }
            }
        }
        found.sort_by_cached_key(|(stored, _)| (page_name::page_sort_key(stored), stored.clone()));
        found.dedup_by(|a, b| a.0 == b.0);
        report.rows += found.len() as u64;
        let mut files = Vec::new();
        for (stored, path) in found {
            let holder = self.reader.find_by_path(&stored)?;
            let held = holder
                .map(|key| self.reader.record(key))
                .transpose()?
                .and_then(|record| record.file.clone());
            let fixity = held
                .as_ref()
                .map(|file| self.reader.fixity(file))
                .transpose()?
                .flatten();
            let content = held.and_then(|file| file.content);
            let is_untouched = fixity
                .zip(content.as_ref())
                .zip(path.metadata().ok())
                .is_some_and(|((fixity, content), now)| {
                    fixity.status == FileStatus::Present
                        && fixity.modified == modified_nanos(&now)
                        && content.facts.bytes == now.len()
                });
            if is_untouched {
                report.unchanged += 1;
            } else {
                files.push(PendingFile {
                    path,
                    stored_path: stored,
                    existing_record: holder.zip(content.map(|content| content.sha256)),
                    awaited_by: None,
                });
            }
        }
        let mut files = self.match_awaited(files, report)?;
        // What a record awaits goes first and access copies last, so that each finds what it belongs with.
        let stem = |file: &PendingFile| fold_case(stem_of(file_name_of(&file.stored_path)));
        let mut best: HashMap<String, usize> = HashMap::default();
        for (file, rank) in files
            .iter()
            .filter_map(|file| Some((file, master_rank(&file.stored_path)?)))
        {
            best.entry(stem(file))
                .and_modify(|best| *best = rank.min(*best))
                .or_insert(rank);
        }
        files.sort_by_cached_key(|file| {
            (
                file.awaited_by.is_none(),
                master_rank(&file.stored_path) > best.get(&stem(file)).copied(),
            )
        });
        Ok(files)
    }

    /// A file goes to a record when each is the other's best fit. A tie is refused, as in an import.
    fn match_awaited(
        &self,
        files: Vec<PendingFile>,
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let fits: Vec<Vec<(RecordKey, MatchScore)>> = files
            .iter()
            .map(|file| self.fits(file))
            .collect::<Result<_>>()?;
        let mut best: HashMap<RecordKey, (MatchScore, usize)> = HashMap::default();
        for (key, fit) in fits.iter().flatten() {
            let (best, count) = best.entry(*key).or_insert((*fit, 0));
            (*best, *count) = if *fit > *best {
                (*fit, 1)
            } else {
                (*best, *count + usize::from(fit == best))
            };
        }
        let mut kept = Vec::new();
        for (file, mut fits) in files.into_iter().zip(fits) {
            fits.retain(|(key, fit)| best[key].0 == *fit);
            let top = fits.iter().map(|(_, fit)| *fit).max();
            fits.retain(|(_, fit)| Some(*fit) == top);
            match fits[..] {
                [] => kept.push(file),
                [(key, (is_same_path, is_same_name, ..))] if best[&key].1 == 1 => {
                    if !is_same_path && !is_same_name {
                        let message = format!(
                            "{} awaits a file of nearly this name, and was given it",
                            self.id(key)?
                        );
                        report.warn(
                            Problem::new(ProblemKind::FileLooseMatch, message).in_file(&file.path),
                        );
                    }
                    kept.push(PendingFile {
                        awaited_by: Some(key),
                        ..file
                    });
                }
                _ => {
                    let ids: Vec<String> = fits
                        .iter()
                        .map(|(key, _)| self.id(*key))
                        .collect::<Result<_>>()?;
                    let doubt = if ids.len() > 1 {
                        "each await a file of this name"
                    } else {
                        "awaits a file of this name, and others fit as well"
                    };
                    let problem = Problem::new(
                        ProblemKind::FileAmbiguous,
                        format!("{} {doubt}", format_list(&ids, 5)),
                    )
                    .in_file(&file.path);
                    report.add_error(
                        Origin::default(),
                        problem.hint(Hint::new(
                            "say which record it belongs to",
                            Remedy::command("edit", &["ID", "file=PATH"]),
                        )),
                    );
                }
            }
        }
        Ok(kept)
    }

    fn fits(&self, file: &PendingFile) -> Result<Vec<(RecordKey, MatchScore)>> {
        let name = normalize(file_name_of(&file.stored_path));
        let mut fits = Vec::new();
        for (key, path) in self
            .reader
            .paths_with_stem(stem_of(&name), false)?
            .into_iter()
            .filter(|_| file.existing_record.is_none())
        {
            let awaited = ScanFile {
                path,
                content: None,
            };
            let is_same_path = awaited.path == file.stored_path;
            if is_same_path
                || (awaited.matches_name(&name)
                    && (self.target_record.is_none()
                        || self.reader.record(key)?.of == self.target_record))
            {
                let folders = common_suffix_components(
                    folder_of(&awaited.path),
                    folder_of(&file.stored_path),
                );
                fits.push((
                    key,
                    (
                        is_same_path,
                        awaited.name() == name,
                        folders,
                        Reverse(master_rank(&name).or(Some(usize::MAX))),
                    ),
                ));
            }
        }
        Ok(fits)
    }

    fn id(&self, key: RecordKey) -> Result<String> {
        Ok(quoted(self.reader.record(key)?.id.as_str()))
    }
}
