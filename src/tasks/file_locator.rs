//! Finds the files that a row names.
//!
//! A name is matched exactly first, and then loosely: ignoring letter case or a missing extension.
//! Folders are listed, rather than probed for one name, so that the result is the same on every
//! file system.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::error::{Hint, Remedy};
use crate::file_system;
use crate::model::draft::{Draft, FileRef, Patch};
use crate::model::field::Field;
use crate::model::file::stem_of;
use crate::model::file::{
    common_suffix_components, file_name_of, folder_of, has_image_extension, is_document_name,
    is_url, master_rank,
};
use crate::model::input_problems::InputProblems;
use crate::model::path_match::{PathIndex, count_common_folders, count_folders, may_be_same_scan};
use crate::model::record::Kind;
use crate::model::text::{fold_case, format_list, normalize, quoted};
use crate::model::value::Value;
use crate::scan::{self, walk};
use crate::store::paths::{BaseFolder, to_slash_string};

const MAX_CACHED_FOLDERS: usize = 10_000;

#[derive(Clone, Copy)]
enum FileNameMatch {
    Exact,
    /// Letter case is ignored, and so is the extension if the name has no image extension.
    Loose,
}

/// Files, indexed by their name and their innermost folders.
#[derive(Default)]
pub struct FileIndex {
    files: PathIndex<PathBuf>,
    /// The paths that could not be read, whose files are therefore not in the index.
    pub unreadable: Vec<Problem>,
}

impl FileIndex {
    /// Indexes every file beneath a folder.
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

    /// Indexes the files directly in a folder.
    fn from_folder(folder: &Path) -> Result<Self> {
        let mut index = Self::default();
        for path in file_system::entries(folder)? {
            // An entry that cannot be examined is kept, so that a row which names it is told why.
            if file_system::is_file(&path).unwrap_or(true) {
                index.add(path);
            }
        }
        Ok(index)
    }

    fn add(&mut self, file: PathBuf) {
        self.files.insert(&normalized_path(&file), file);
    }

    /// Returns the files that may be the one that a row wrote as `written`.
    fn find(&self, written: &str, mode: FileNameMatch) -> Vec<&PathBuf> {
        let mut files = self.files.candidates(written);
        files.retain(|file| is_name_match(&normalized_name(file), file_name_of(written), mode));
        files
    }
}

/// Whether a file whose stem is known to match has the name that was written.
fn is_name_match(actual: &str, written: &str, mode: FileNameMatch) -> bool {
    match mode {
        FileNameMatch::Exact => actual == written,
        FileNameMatch::Loose => {
            let may_add_extension = stem_of(written) == written && !is_document_name(actual);
            may_add_extension || fold_case(actual) == fold_case(written)
        }
    }
}

fn normalized_name(file: &Path) -> String {
    normalize(&file.file_name().unwrap_or_default().to_string_lossy()).into_owned()
}

fn normalized_path(file: &Path) -> String {
    normalize(&to_slash_string(file).unwrap_or_default()).into_owned()
}

/// A folder that a row names: where it really is, and its files.
struct FolderListing {
    path: BaseFolder,
    index: FileIndex,
}

pub struct FileLocator<'a> {
    catalog_folder: &'a BaseFolder,
    /// The folder that the rows' paths are relative to.
    input_folder: BaseFolder,
    /// Where to look for a file that is not in the folder that its row names.
    fallback_index: Option<&'a FileIndex>,
    /// If not empty, only images and PDFs beneath these folders can be found.
    allowed_folders: &'a [BaseFolder],
    /// The stored paths of the recorded files that are not images.
    recorded_documents: Option<&'a HashSet<String>>,
    /// Whether the input is a bag. A public one has no UUIDs, but its Images are exported scans too.
    pub is_in_bag: bool,
    /// Keyed by the folder as it was written.
    folder_cache: HashMap<String, FolderListing>,
}

impl<'a> FileLocator<'a> {
    pub fn new(
        catalog_folder: &'a BaseFolder,
        input_folder: BaseFolder,
        fallback_index: Option<&'a FileIndex>,
    ) -> Self {
        Self {
            catalog_folder,
            input_folder,
            fallback_index,
            allowed_folders: &[],
            recorded_documents: None,
            is_in_bag: false,
            folder_cache: HashMap::default(),
        }
    }

    pub fn restricted_to(self, allowed_folders: &'a [BaseFolder]) -> Self {
        Self {
            allowed_folders,
            ..self
        }
    }

    pub fn with_recorded_documents(self, paths: &'a HashSet<String>) -> Self {
        Self {
            recorded_documents: Some(paths),
            ..self
        }
    }

    /// Turns the draft's file names into stored paths. URLs become values of the `link` field. So do
    /// files that are not images, unless they are recorded already or the row is an exported scan.
    pub fn resolve_files(&mut self, draft: &mut Draft, problems: &mut InputProblems) -> Result<()> {
        let is_exported_scan =
            (draft.uuid.is_some() || self.is_in_bag) && draft.kind == Some(Kind::Image);
        let Patch::Set(stated_files) = &mut draft.files else {
            return Ok(());
        };
        let mut files = Vec::new();
        for stated in std::mem::take(stated_files) {
            let written = stated.path;
            if is_url(&written) {
                draft.stated_values.values.push(link_value(written));
                continue;
            }
            match self.locate(&written.replace('\\', "/"), is_exported_scan, problems) {
                Ok(Some(file)) => files.push(file),
                Ok(None) => {
                    let name = quoted(&written);
                    let message = format!("{name} is not an image, so it is kept as a link");
                    let hint = Hint::new(
                        "for its checksum, and for a PDF's pages and text, record the file too",
                        Remedy::RecordScans { of: None },
                    );
                    problems.add_warning(
                        "file",
                        Problem::new(ProblemKind::FileNotImage, message).hint(hint),
                    );
                    draft.stated_values.values.push(Value {
                        staff_only: true,
                        ..link_value(written)
                    });
                }
                Err(error) => {
                    problems.add_error("file", error.into_refusal()?);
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

    /// Returns `None` for a file that is not an image and has no image extension.
    fn locate(
        &mut self,
        written: &str,
        is_exported_scan: bool,
        problems: &mut InputProblems,
    ) -> Result<Option<FileRef>> {
        let name = file_name_of(written);
        let folder = &written[..written.len() - name.len()];
        self.cache_folder(folder)?;

        let mut files = self.search(folder, written, FileNameMatch::Exact);
        let is_exact = !files.is_empty();
        if !is_exact {
            files = self.search(folder, written, FileNameMatch::Loose);
        }
        if files.is_empty() {
            let file = self.awaited_file(&self.folder_cache[folder], written, problems)?;
            let is_link = is_document_name(name)
                && !is_exported_scan
                && !self.is_recorded_document(&file.path);
            return Ok(if is_link { None } else { Some(file) });
        }

        files.sort_by_key(|file| (master_rank(&normalized_name(file)), *file));
        let mut copies = Vec::new();
        for &file in &files {
            copies.push(FileRef {
                path: self.catalog_folder.canonical_to_stored_path(file)?,
                found_at: Some(file.clone()),
                ..FileRef::default()
            });
        }
        if !are_master_and_copies(&files) {
            return Err(ambiguous_file_problem(written, &copies).into());
        }
        let mut master = copies.remove(0);
        master.access_copies = copies;
        if !is_exact {
            let message = format!(
                "no file is named exactly {}; {} was used",
                quoted(written),
                quoted(&normalized_name(files[0]))
            );
            problems.add_warning("file", Problem::new(ProblemKind::FileLooseMatch, message));
        }

        if !has_image_extension(&master.path)
            && (is_exported_scan || self.is_recorded_document(&master.path))
        {
            return Ok(Some(master));
        }
        match scan::probe_image(files[0]) {
            Ok(_) => Ok(Some(master)),
            Err(Error::Refused(problem)) => {
                if problem.kind == ProblemKind::NotAnImage && !has_image_extension(&master.path) {
                    return Ok(None);
                }
                Err(problem.about_cell("file", written).into())
            }
            Err(error) => Err(error),
        }
    }

    fn is_recorded_document(&self, path: &str) -> bool {
        self.recorded_documents
            .is_some_and(|paths| paths.contains(path))
    }

    fn cache_folder(&mut self, folder: &str) -> Result<()> {
        if !self.folder_cache.contains_key(folder) {
            if self.folder_cache.len() > MAX_CACHED_FOLDERS {
                self.folder_cache.clear();
            }
            let listing = list_folder(self.input_folder.folder(), folder)?;
            self.folder_cache.insert(folder.to_owned(), listing);
        }
        Ok(())
    }

    /// Looks for the name in `folder`, which must be cached, and then in the fallback index.
    fn search(&self, folder: &str, written: &str, mode: FileNameMatch) -> Vec<&PathBuf> {
        let mut files = self.folder_cache[folder].index.find(written, mode);
        files.retain(|file| self.is_allowed_file(file));
        if files.is_empty()
            && let Some(index) = self.fallback_index
        {
            files = index.find(written, mode);
            files.retain(|file| {
                self.is_allowed_file(file)
                    && may_be_same_scan(written, None, &normalized_path(file))
            });
            keep_closest_folders(&mut files, written);
        }
        files
    }

    fn is_allowed_path(&self, path: &Path) -> bool {
        let allowed = self.allowed_folders;
        allowed.is_empty() || allowed.iter().any(|base| path.starts_with(base.folder()))
    }

    fn is_allowed_file(&self, file: &Path) -> bool {
        self.allowed_folders.is_empty()
            || (self.is_allowed_path(file) && master_rank(&normalized_name(file)).is_some())
    }

    /// Returns a file that was not found as an awaited one.
    fn awaited_file(
        &self,
        listing: &FolderListing,
        written: &str,
        problems: &mut InputProblems,
    ) -> Result<FileRef> {
        let name = file_name_of(written);
        // An uploaded sheet must learn nothing about folders outside the allowed ones.
        let folder = listing.path.folder();
        if self.is_allowed_path(folder) {
            for problem in &listing.index.unreadable {
                let message = format!(
                    "{} could not be looked for, as its folder {}",
                    quoted(written),
                    problem.message
                );
                let warning = Problem::new(problem.kind, message).hint(walk::NOT_SEARCHED_HINT);
                problems.add_warning("file", warning);
            }
        }
        let path = self
            .catalog_folder
            .canonical_to_stored_path(&folder.join(name))?;
        Ok(FileRef {
            path,
            stated_folders: Some(count_folders(written)),
            ..FileRef::default()
        })
    }
}

fn link_value(text: String) -> Value {
    Value::new(Field::from_name("link"), text)
}

fn ambiguous_file_problem(written: &str, candidates: &[FileRef]) -> Problem {
    let paths: Vec<String> = candidates
        .iter()
        .map(|file| format!("\"{}\"", file.path))
        .collect();
    let message = format!("{} could be {}", quoted(written), format_list(&paths, 4));
    Problem::new(ProblemKind::FileAmbiguous, message).hint("write its exact name, with its folder")
}

/// Lists the folder that a row names. If it cannot be read, the index is empty and says why.
fn list_folder(start: &Path, written: &str) -> Result<FolderListing> {
    try_list_folder(start, written).or_else(|error| {
        let index = FileIndex {
            unreadable: vec![error.into_refusal()?],
            ..FileIndex::default()
        };
        let path = BaseFolder::new(&start.join(written));
        Ok(FolderListing { path, index })
    })
}

fn try_list_folder(start: &Path, written: &str) -> Result<FolderListing> {
    let path = resolve_folder(start, written)?;
    let index = FileIndex::from_folder(path.folder())?;
    Ok(FolderListing { path, index })
}

/// Returns the folder that a row names, ignoring letter case as Windows and macOS do.
fn resolve_folder(start: &Path, written: &str) -> Result<BaseFolder> {
    if file_system::is_folder(&start.join(written))? {
        return Ok(BaseFolder::new(&start.join(written)));
    }
    let mut folder = if Path::new(written).has_root() {
        PathBuf::from("/")
    } else {
        start.to_owned()
    };
    for component in written.split('/').filter(|part| !part.is_empty()) {
        let as_written = folder.join(component);
        if file_system::is_folder(&as_written)? {
            folder = as_written;
            continue;
        }
        let mut matches = file_system::entries(&folder)?;
        matches.retain(|path| fold_case(&normalized_name(path)) == fold_case(component));
        folder = match &matches[..] {
            [only] => only.clone(),
            _ => as_written,
        };
    }
    Ok(BaseFolder::new(&folder))
}

/// Keeps the files whose folders share the most trailing components with the written folder, since
/// every folder has a `0001.tif`.
fn keep_closest_folders(files: &mut Vec<&PathBuf>, written: &str) {
    let common_components = |file: &Path| {
        let path = normalized_path(file);
        (
            count_common_folders(written, &path),
            common_suffix_components(folder_of(written), folder_of(&path)),
        )
    };
    let best = files.iter().map(|file| common_components(file)).max();
    files.retain(|file| Some(common_components(file)) == best);
}

/// Whether the files, sorted by master rank, are one master and its access copies: all in known
/// formats, and no two of the same rank.
fn are_master_and_copies(files: &[&PathBuf]) -> bool {
    files.windows(2).all(|pair| {
        let master = master_rank(&normalized_name(pair[0]));
        let copy = master_rank(&normalized_name(pair[1]));
        master.is_some() && master < copy
    })
}
