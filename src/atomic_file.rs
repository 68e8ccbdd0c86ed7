//! Writes a file atomically: under a temporary name in the same folder, followed by a rename.

use std::fs::{self, File};
use std::io;
use std::io::Write;
use std::path::Path;

use tempfile::{NamedTempFile, TempDir, TempPath};

use crate::error::{Error, Result};

const TEMP_PREFIX: &str = ".vracat-new-";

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
        .prefix(TEMP_PREFIX)
        .make_in(parent_folder(path), |temp_path| File::create_new(temp_path));
    created.map_err(|cause| creation_error(path, &cause))
}

/// Creates an empty folder beside `path`. It is deleted on drop unless persisted.
pub fn create_temp_folder_beside(path: &Path) -> Result<TempDir> {
    let created = tempfile::Builder::new()
        .prefix(TEMP_PREFIX)
        .tempdir_in(parent_folder(path));
    created.map_err(|cause| creation_error(path, &cause))
}

/// Reports only the error's kind: its full text has the temporary name, which would confuse.
fn creation_error(path: &Path, cause: &io::Error) -> Error {
    match cause.kind() {
        io::ErrorKind::NotFound => Error::writing(path, &"there is no such folder"),
        kind => Error::writing(path, &kind),
    }
}

/// Renames the temporary folder to `path`, which must be absent or an empty folder.
pub fn persist_folder(temp_folder: TempDir, path: &Path) -> Result<()> {
    let to_error = |cause| Error::writing(path, &cause);
    // Windows does not rename over a folder, even an empty one.
    if path.is_dir() {
        fs::remove_dir(path).map_err(to_error)?;
    }
    fs::rename(temp_folder.path(), path).map_err(to_error)?;
    let _ = temp_folder.keep();
    sync_folder(parent_folder(path))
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
