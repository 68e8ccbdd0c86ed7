//! Asks what is on disk without mistaking an error for absence.
//!
//! `Path::exists` and `Path::is_file` answer "no" when a folder is forbidden or a disk fails.
//! These functions answer "no" only when nothing is there, and return any other error.

use std::fs::Metadata;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The metadata of what the path leads to, or `None` if nothing is there.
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

/// The paths in a folder. A folder that does not exist has none.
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

/// Besides "not found": the path goes through a file, or has a name that no file can have.
fn means_absent(cause: &io::Error) -> bool {
    matches!(
        cause.kind(),
        ErrorKind::NotFound
            | ErrorKind::NotADirectory
            | ErrorKind::InvalidFilename
            | ErrorKind::InvalidInput
    )
}
