//! Checks what exists on disk without mistaking an I/O error for a missing file.
//!
//! `Path::exists` and `Path::is_file` return false when access is denied or a disk fails.
//! These functions report a missing file only when it does not exist, and return any other error.

use std::ffi::OsStr;
use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// Returns a path's metadata, following symbolic links, or `None` if it does not exist.
pub fn metadata(path: &Path) -> Result<Option<Metadata>> {
    match path.metadata() {
        Ok(metadata) => Ok(Some(metadata)),
        Err(cause) if means_absent(&cause) => Ok(None),
        Err(cause) => Err(Error::reading(path, &cause)),
    }
}

pub fn is_file(path: &Path) -> Result<bool> {
    Ok(metadata(path)?.is_some_and(|metadata| metadata.is_file()))
}

pub fn is_folder(path: &Path) -> Result<bool> {
    Ok(metadata(path)?.is_some_and(|metadata| metadata.is_dir()))
}

/// Returns the paths in a folder, or an empty list if the folder does not exist.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let listing = match folder.read_dir() {
        Ok(listing) => listing,
        Err(cause) if means_absent(&cause) => return Ok(Vec::new()),
        Err(cause) => return Err(Error::reading(folder, &cause)),
    };
    let mut paths = Vec::new();
    for entry in listing {
        let entry = entry.map_err(|cause| Error::reading(folder, &cause))?;
        paths.push(entry.path());
    }
    Ok(paths)
}

/// Whether an error means that the path does not exist. Besides "not found", that covers a path
/// that uses a file as a folder, and a name that no file can have.
fn means_absent(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::NotFound
            | ErrorKind::NotADirectory
            | ErrorKind::InvalidFilename
            | ErrorKind::InvalidInput
    )
}

/// Whether the name is that of a file which a file manager leaves in any folder that it has shown.
pub fn is_made_by_file_manager(name: &OsStr) -> bool {
    [".DS_Store", "Thumbs.db", "desktop.ini"]
        .iter()
        .any(|known| name == *known)
}
