//! A file appears whole or not at all: it is made under another name beside its own, and then renamed.

use std::fs::File;
use std::io;
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

pub fn parent_folder(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// An empty file, which is removed unless it is given the name.
pub fn create_temp_beside(path: &Path) -> Result<NamedTempFile> {
    let made = tempfile::Builder::new()
        .prefix(".vracat-new-")
        .make_in(parent_folder(path), |at| File::create_new(at));
    // The cause in full would give the other name, which means nothing to anyone.
    made.map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::writing(path, &"there is no such folder"),
        kind => Error::writing(path, &kind),
    })
}

/// Gives it its name, in the place of whatever had that.
pub fn persist(unfinished: TempPath, path: &Path) -> Result<()> {
    unfinished
        .persist(path)
        .map_err(|cause| Error::writing(path, &cause.error))
}

pub fn write<T>(path: &Path, fill: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let unfinished = create_temp_beside(path)?;
    let outcome = fill(unfinished.as_file())?;
    persist(unfinished.into_temp_path(), path).map(|()| outcome)
}
