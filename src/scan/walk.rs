//! Lists the files under given folders, skipping system files and sidecar files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::text::natural_sort_key;

/// The hint for a file or folder that a search could not read.
pub const NOT_SEARCHED_HINT: &str =
    "a scan that was not found may be there; check the disk, and that you may read it";

/// Files and folders that Windows, macOS and network drives create.
const SYSTEM_NAMES: [&str; 8] = [
    "Thumbs.db",
    "ehthumbs.db",
    "desktop.ini",
    "__MACOSX",
    "@eaDir",
    "$RECYCLE.BIN",
    "System Volume Information",
    "Icon\r",
];

/// Extensions of the files that scanning software writes next to a scan.
const SIDECAR_EXTENSIONS: [&str; 4] = ["md5", "sha1", "sha256", "xmp"];

/// Returns each given file, and every file under each given folder, in natural order.
/// System files are skipped, and a symbolic link to an ancestor folder is not followed.
pub fn files(paths: &[PathBuf]) -> impl Iterator<Item = Result<PathBuf>> {
    paths.iter().flat_map(|path| files_under(path))
}

/// Returns the files under the folders, and a warning for each file or folder that could not be
/// read. Broken symbolic links are ignored.
pub fn search(folders: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Problem>)> {
    let mut paths = Vec::new();
    let mut warnings = Vec::new();
    for folder in folders {
        folder
            .metadata()
            .map_err(|cause| Error::reading(folder, &cause))?;
        for entry in files_under(folder) {
            match entry {
                Ok(path) => paths.push(path),
                Err(error) => {
                    let problem = error.into_refusal()?;
                    if problem.kind != ProblemKind::NotFound {
                        warnings.push(problem.hint(NOT_SEARCHED_HINT));
                    }
                }
            }
        }
    }
    Ok((paths, warnings))
}

fn files_under(root: &Path) -> impl Iterator<Item = Result<PathBuf>> {
    WalkDir::new(root)
        .follow_links(true)
        .sort_by_key(sort_key)
        .into_iter()
        .filter_entry(|entry| {
            entry.depth() == 0 || !is_ignored(&entry.file_name().to_string_lossy())
        })
        .filter_map(|entry| match entry {
            Ok(entry) if entry.file_type().is_dir() => None,
            Ok(entry) => Some(Ok(entry.into_path())),
            Err(error) => {
                // Only a symbolic link loop has no I/O error, and it is skipped.
                let cause = error.io_error()?;
                Some(Err(Error::reading(error.path().unwrap_or(root), cause)))
            }
        })
}

/// Natural order, with ties broken by the exact name.
fn sort_key(entry: &DirEntry) -> (String, OsString) {
    let name = entry.file_name();
    (natural_sort_key(&name.to_string_lossy()), name.to_owned())
}

/// Whether a name is that of a sidecar, a system file, or a hidden file such as `.DS_Store`
/// or `._*`.
fn is_ignored(name: &str) -> bool {
    let is_sidecar = name.rsplit_once('.').is_some_and(|(_, extension)| {
        SIDECAR_EXTENSIONS
            .iter()
            .any(|known| known.eq_ignore_ascii_case(extension))
    });
    is_sidecar
        || name.starts_with('.')
        || SYSTEM_NAMES
            .iter()
            .any(|known| known.eq_ignore_ascii_case(name))
}
