//! Finds the files that a row names.
//!
//! A name matches exactly first, then by letter case or a missing ending. Folders are listed
//! rather than asked about one name, so that the result is the same on every file system.

use std::path::{Path, PathBuf};

use foldhash::HashMap;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::file_system;
use crate::model::draft::{Draft, FileRef, Patch};
use crate::model::field::Field;
use crate::model::file::{
    common_suffix_components, file_name_of, folder_of, has_image_extension, is_document_name,
    is_url, master_rank, stem_of,
};
use crate::model::input_problems::InputProblems;
use crate::model::text::{fold_case, format_list, normalize, quoted};
use crate::model::value::Value;
use crate::scan::{self, walk};
use crate::store::paths::{BaseFolder, to_slash_string};

/// Files by the caseless stem of their name.
#[derive(Default)]
pub struct FileIndex {
    by_stem: HashMap<String, Vec<PathBuf>>,
    /// The places that could not be read, whose files are therefore not in the index.
    pub unreadable: Vec<Problem>,
}

impl FileIndex {
    /// Every file beneath the folder that `--files` names.
    pub fn from_tree(folder: &Path) -> Result<Self> {
        folder
            .read_dir()
            .map_err(|cause| Error::reading(folder, &cause))?;
        let (files, unreadable) = walk::search(&[BaseFolder::new(folder).folder().to_owned()])?;
        let mut index = Self {
            unreadable,
            ..Self::default()
        };
        for file in files {
            index.add(file);
        }
        Ok(index)
    }

    /// The files directly in one folder.
    fn of_folder(folder: &Path) -> Result<Self> {
        let mut index = Self::default();
        for path in file_system::entries(folder)? {
            // An entry that cannot be examined is kept, so that a row which names it gets the cause.
            if file_system::is_file(&path).unwrap_or(true) {
                index.add(path);
            }
        }
        Ok(index)
    }

    fn add(&mut self, file: PathBuf) {
        let stem = fold_case(stem_of(&name(&file)));
        self.by_stem.entry(stem).or_default().push(file);
    }

    /// The files that fit the name exactly, or else loosely.
    fn fitting(&self, written: &str, exactly: bool) -> Vec<&PathBuf> {
        let fits = |file: &&PathBuf| {
            let name = name(file);
            if exactly {
                name == written
            } else {
                !has_image_extension(written) || fold_case(&name) == fold_case(written)
            }
        };
        self.by_stem
            .get(&fold_case(stem_of(written)))
            .into_iter()
            .flatten()
            .filter(fits)
            .collect()
    }
}

fn name(file: &Path) -> String {
    normalize(&file.file_name().unwrap_or_default().to_string_lossy()).into_owned()
}

pub struct FileLocator<'a> {
    catalog_folder: &'a BaseFolder,
    /// The folder that the names are relative to.
    input_folder: BaseFolder,
    fallback_index: Option<&'a FileIndex>,
    /// If there are any, only image files beneath these are seen.
    allowed_folders: &'a [BaseFolder],
    /// Each folder as written, with where it really is and what it holds.
    folder_cache: HashMap<String, (BaseFolder, FileIndex)>,
}

impl<'a> FileLocator<'a> {
    pub fn new(
        catalog: &'a BaseFolder,
        here: BaseFolder,
        elsewhere: Option<&'a FileIndex>,
    ) -> Self {
        Self {
            catalog_folder: catalog,
            input_folder: here,
            fallback_index: elsewhere,
            allowed_folders: &[],
            folder_cache: HashMap::default(),
        }
    }

    pub fn restricted_to(self, fences: &'a [BaseFolder]) -> Self {
        Self {
            allowed_folders: fences,
            ..self
        }
    }

    /// Turns the draft's file names into stored paths. Addresses and other files become links.
    pub fn resolve_files(&mut self, draft: &mut Draft, notes: &mut InputProblems) -> Result<()> {
        let Patch::Set(written) = &mut draft.files else {
            return Ok(());
        };
        let mut files = Vec::new();
        for FileRef { path: written, .. } in std::mem::take(written) {
            let link = |staff_only| Value {
                staff_only,
                ..Value::new(Field::from_name("link"), written.clone())
            };
            if is_url(&written) {
                draft.stated_values.values.push(link(false));
                continue;
            }
            match self.locate(&written.replace('\\', "/"), notes) {
                Ok(Some(file)) => files.push(file),
                Ok(None) => {
                    let message = format!(
                        "{} is not an image, so it is kept as a link",
                        quoted(&written)
                    );
                    notes.add_warning("file", Problem::new(ProblemKind::FileNotImage, message));
                    draft.stated_values.values.push(link(true));
                }
                Err(error) => {
                    notes.add_error("file", error.into_refusal()?);
                    draft.has_errors = true;
                }
            }
        }
        draft.files = if files.is_empty() {
            Patch::Keep
        } else {
            Patch::Set(files)
        };
        Ok(())
    }

    /// `None` for a file that is not an image and does not claim to be.
    fn locate(&mut self, written: &str, notes: &mut InputProblems) -> Result<Option<FileRef>> {
        let wanted = file_name_of(written);
        let folder = &written[..written.len() - wanted.len()];
        if !self.folder_cache.contains_key(folder) {
            if self.folder_cache.len() > 10_000 {
                self.folder_cache.clear();
            }
            let listed = list_folder(self.input_folder.folder(), folder)?;
            self.folder_cache.insert(folder.to_owned(), listed);
        }
        let (real, beside) = &self.folder_cache[folder];
        let is_within_fences = |path: &Path| {
            self.allowed_folders
                .iter()
                .any(|fence| path.starts_with(fence.folder()))
        };
        let is_seen = |file: &&PathBuf| {
            self.allowed_folders.is_empty()
                || (is_within_fences(file) && has_image_extension(&name(file)))
        };
        let search = |exactly| {
            let mut indexes = [Some(beside), self.fallback_index].into_iter().flatten();
            indexes.find_map(|index| {
                let seen = index
                    .fitting(wanted, exactly)
                    .into_iter()
                    .filter(is_seen)
                    .collect();
                Some(closest(seen, folder)).filter(|found| !found.is_empty())
            })
        };
        let exact = search(true);
        let Some(mut found) = exact.clone().or_else(|| search(false)) else {
            if is_document_name(wanted) {
                return Ok(None);
            }
            // A sheet from elsewhere learns nothing about folders outside the fences.
            if self.allowed_folders.is_empty() || is_within_fences(real.folder()) {
                for problem in &beside.unreadable {
                    let message = format!(
                        "{} could not be looked for, as its folder {}",
                        quoted(written),
                        problem.message
                    );
                    notes.add_warning(
                        "file",
                        Problem::new(problem.kind, message).hint(walk::NOT_SEARCHED_HINT),
                    );
                }
            }
            let path = self
                .catalog_folder
                .canonical_to_stored_path(&real.folder().join(wanted))?;
            return Ok(Some(FileRef {
                path,
                ..FileRef::default()
            }));
        };
        found.sort_by_key(|file| (master_rank(&name(file)), *file));
        let paths: Vec<String> = found
            .iter()
            .map(|file| self.catalog_folder.canonical_to_stored_path(file))
            .collect::<Result<_>>()?;
        if !are_master_and_copies(&found) {
            let paths: Vec<String> = paths.iter().map(|path| format!("\"{path}\"")).collect();
            return Err(Problem::new(
                ProblemKind::FileAmbiguous,
                format!("{} could be {}", quoted(written), format_list(&paths, 4)),
            )
            .hint("write its exact name, with its folder")
            .into());
        }
        if exact.is_none() {
            let message = format!(
                "no file is named exactly {}; {} was used",
                quoted(written),
                quoted(&name(found[0]))
            );
            notes.add_warning("file", Problem::new(ProblemKind::FileLooseMatch, message));
        }
        match scan::probe(found[0]) {
            Err(Error::Refused(problem))
                if problem.kind == ProblemKind::NotAnImage && !has_image_extension(&paths[0]) =>
            {
                return Ok(None);
            }
            Err(Error::Refused(problem)) => return Err(problem.about_cell("file", written).into()),
            other => other?,
        };
        let mut files = found.into_iter().zip(paths).map(|(file, path)| FileRef {
            path,
            found_at: Some(file.clone()),
            ..FileRef::default()
        });
        Ok(files.next().map(|master| FileRef {
            access_copies: files.collect(),
            ..master
        }))
    }
}

/// The folder that a sheet means, and its files. If it cannot be read, the index says why.
fn list_folder(start: &Path, written: &str) -> Result<(BaseFolder, FileIndex)> {
    let listed = real_folder(start, written).and_then(|real| {
        let index = FileIndex::of_folder(real.folder())?;
        Ok((real, index))
    });
    match listed {
        Ok(listed) => Ok(listed),
        Err(error) => {
            let index = FileIndex {
                unreadable: vec![error.into_refusal()?],
                ..FileIndex::default()
            };
            Ok((BaseFolder::new(&start.join(written)), index))
        }
    }
}

/// The folder that a sheet means, allowing for letter case as Windows and macOS do.
fn real_folder(start: &Path, written: &str) -> Result<BaseFolder> {
    if file_system::is_folder(&start.join(written))? {
        return Ok(BaseFolder::new(&start.join(written)));
    }
    let mut folder = if Path::new(written).has_root() {
        PathBuf::from("/")
    } else {
        start.to_owned()
    };
    for part in written.split('/').filter(|part| !part.is_empty()) {
        let as_written = folder.join(part);
        if file_system::is_folder(&as_written)? {
            folder = as_written;
            continue;
        }
        let mut alike = file_system::entries(&folder)?;
        alike.retain(|path| fold_case(&name(path)) == fold_case(part));
        folder = match &alike[..] {
            [only] => only.clone(),
            _ => as_written,
        };
    }
    Ok(BaseFolder::new(&folder))
}

/// Those whose folders end most like the written one: every folder has a `0001.tif`.
fn closest<'a>(mut files: Vec<&'a PathBuf>, folder: &str) -> Vec<&'a PathBuf> {
    let agreement = |file: &Path| {
        common_suffix_components(
            folder.trim_end_matches('/'),
            folder_of(&to_slash_string(file).unwrap_or_default()),
        )
    };
    let best = files.iter().map(|file| agreement(file)).max();
    files.retain(|file| Some(agreement(file)) == best);
    files
}

/// Whether the files, best first, are each a lesser form of the one before.
fn are_master_and_copies(files: &[&PathBuf]) -> bool {
    files.windows(2).all(|pair| {
        let [master, copy] = [pair[0], pair[1]].map(|file| master_rank(&name(file)));
        master.is_some() && master < copy
    })
}
