//! Finds the files under the folders that staff name.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::text::natural_sort_key;

/// The hint for a place that a search could not read.
pub const NOT_SEARCHED_HINT: &str =
    "a scan that was not found may be there; check the disk, and that you may read it";

/// Each named file, and every file beneath each named folder, in natural order.
/// System files are passed over, and a link that leads back up the tree is not followed.
pub fn files(paths: &[PathBuf]) -> impl Iterator<Item = Result<PathBuf>> {
    paths.iter().flat_map(|path| beneath(path))
}

/// The files that a search beneath the folders can see, and a warning for each place that it
/// could not read. A link to nothing is neither.
pub fn search(folders: &[PathBuf]) -> Result<(Vec<PathBuf>, Vec<Problem>)> {
    let mut paths = Vec::new();
    let mut warnings = Vec::new();
    for folder in folders {
        folder
            .metadata()
            .map_err(|cause| Error::reading(folder, &cause))?;
        for found in beneath(folder) {
            match found {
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

fn beneath(root: &Path) -> impl Iterator<Item = Result<PathBuf>> {
    WalkDir::new(root)
        .follow_links(true)
        .sort_by_key(|entry| {
            (
                natural_sort_key(&entry.file_name().to_string_lossy()),
                entry.file_name().to_owned(),
            )
        })
        .into_iter()
        .filter_entry(|entry| {
            entry.depth() == 0 || !is_system_name(&entry.file_name().to_string_lossy())
        })
        .filter_map(|entry| match entry {
            Ok(entry) => (!entry.file_type().is_dir()).then(|| Ok(entry.into_path())),
            Err(fault) => Some(Err(Error::reading(
                fault.path().unwrap_or(root),
                fault.io_error()?,
            ))),
        })
}

/// What Windows, macOS and network drives leave in folders, and scanning software beside a scan.
/// Hidden names cover `.DS_Store` and `._*`.
fn is_system_name(name: &str) -> bool {
    const NAMES: [&str; 8] = [
        "Thumbs.db",
        "ehthumbs.db",
        "desktop.ini",
        "__MACOSX",
        "@eaDir",
        "$RECYCLE.BIN",
        "System Volume Information",
        "Icon\r",
    ];
    let is_sidecar = name.rsplit_once('.').is_some_and(|(_, ending)| {
        ["md5", "sha1", "sha256", "xmp"]
            .iter()
            .any(|known| known.eq_ignore_ascii_case(ending))
    });
    is_sidecar
        || name.starts_with('.')
        || NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}
