//! Writes a file atomically: under a temporary name in the same folder, followed by a rename.

use std::fs::File;
use std::io;
use std::io::Write;
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// Returns the folder that contains `path`, which is `.` for a bare file name.
pub fn parent_folder(path: &Path) -> &Path {
    match path.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    }
}

/// Creates an empty file in the same folder as `path`. It is deleted on drop unless persisted.
pub fn create_temp_beside(path: &Path) -> Result<NamedTempFile> {
    let created = tempfile::Builder::new()
        .prefix(".vracat-new-")
        .make_in(parent_folder(path), |temp_path| File::create_new(temp_path));
    // Report only the error's kind: its full text has the temporary name, which would confuse.
    created.map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::writing(path, &"there is no such folder"),
        kind => Error::writing(path, &kind),
    })
}

/// Renames the temporary file to `path`, replacing any existing file. The file and its new name are
/// both on the disk when this returns.
pub fn persist(temp_path: TempPath, path: &Path) -> Result<()> {
    let synced = File::options()
        .write(true)
        .open(&temp_path)
        .and_then(|file| file.sync_all());
    synced.map_err(|cause| Error::writing(path, &cause))?;
    temp_path
        .persist(path)
        .map_err(|cause| Error::writing(path, &cause.error))?;
    sync_folder(parent_folder(path))
}

/// Writes a folder's entries to the disk, so that a new name survives a power cut.
pub fn sync_folder(folder: &Path) -> Result<()> {
    // Windows cannot open a folder, and some network file systems cannot sync one.
    let Ok(opened) = File::open(folder) else {
        return Ok(());
    };
    match opened.sync_all() {
        Err(cause)
            if !matches!(
                cause.kind(),
                io::ErrorKind::InvalidInput | io::ErrorKind::Unsupported
            ) =>
        {
            Err(Error::writing(folder, &cause))
        }
        _ => Ok(()),
    }
}

/// Calls `write_content` on a temporary file and, if it succeeds, renames that file to `path`.
pub fn write<T>(path: &Path, write_content: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let temp_file = create_temp_beside(path)?;
    let output = write_content(temp_file.as_file())?;
    persist(temp_file.into_temp_path(), path)?;
    Ok(output)
}

/// Writes a file that can be made again, without waiting for the disk.
pub fn write_to_cache(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut temp_file = create_temp_beside(path)?;
    temp_file
        .write_all(bytes)
        .map_err(|cause| Error::writing(path, &cause))?;
    temp_file
        .persist(path)
        .map_err(|cause| Error::writing(path, &cause.error))?;
    Ok(())
}
