//! Compares, creates and removes single files of a site.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::atomic_file;
use crate::error::{Error, Result};
use crate::store::quick_digest;

/// Returns a digest of a file's length and time of modification, or 0 if they cannot be read.
pub fn file_stamp(path: &Path) -> i64 {
    fs::metadata(path).map_or(0, |file| quick_digest((file.len(), file.modified().ok())))
}

pub fn has_content(path: &Path, content: &mut (impl Read + Seek)) -> io::Result<bool> {
    const BLOCK_BYTES: u64 = 1 << 16;
    let mut file = File::open(path)?;
    let mut remaining = content.seek(SeekFrom::End(0))?;
    if file.metadata()?.len() != remaining {
        return Ok(false);
    }
    content.rewind()?;
    while remaining > 0 {
        let length = remaining.min(BLOCK_BYTES);
        let [mut old, mut new] = [vec![0; length as usize], vec![0; length as usize]];
        file.read_exact(&mut old)?;
        content.read_exact(&mut new)?;
        if old != new {
            return Ok(false);
        }
        remaining -= length;
    }
    Ok(true)
}

pub fn create_file(
    path: &Path,
    content: &mut (impl Read + Seek),
    same_as: Option<PathBuf>,
) -> io::Result<()> {
    fs::create_dir_all(atomic_file::parent_folder(path))?;
    if same_as.is_some_and(|original| fs::hard_link(original, path).is_ok()) {
        return Ok(());
    }
    content.rewind()?;
    let mut file = BufWriter::with_capacity(1 << 16, File::create_new(path)?);
    io::copy(content, &mut file)?;
    file.flush()
}

pub fn remove_with_empty_folders(root: &Path, name: &Path) -> Result<()> {
    let path = root.join(name);
    remove_if_present(&path).map_err(|cause| Error::writing(&path, &cause))?;
    for folder in name
        .ancestors()
        .skip(1)
        .filter(|folder| *folder != Path::new(""))
    {
        // This fails if the folder still holds files, which is intended.
        if fs::remove_dir(root.join(folder)).is_err() {
            break;
        }
    }
    Ok(())
}

pub fn remove_if_present(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(()),
        result => result,
    }
}
