//! Checks and writes the file that a command's `--output` flag names.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::tasks::publish::is_in_site_folder;
use crate::{atomic_file, interrupt};

/// Refuses to overwrite a catalog, a backup or a recorded scan, or to put what only staff may see
/// into a published site.
pub fn check_output_path(catalog: &Catalog, path: &Path, audience: Audience) -> Result<()> {
    if audience == Audience::Staff && is_in_site_folder(path) {
        let message = format!(
            "{} is in a published site, and would hold what is not public",
            path.display()
        );
        return Err(Error::usage(
            message,
            "write it somewhere else, or write only what is public",
        ));
    }
    let Ok(canonical_path) = path.canonicalize() else {
        return Ok(());
    };
    let reader = catalog.read(Audience::Staff)?;
    let stored_path = BaseFolder::new(&catalog.folder()).to_stored_path(path)?;
    let message = if reader.find_by_path(&stored_path)?.is_some() {
        format!("{} is a recorded scan", path.display())
    } else if catalog.owns_path(&canonical_path) {
        format!("{} is part of the catalog", path.display())
    } else if Catalog::is_catalog_file(path) {
        format!("{} is a catalog or a backup", path.display())
    } else {
        return Ok(());
    };
    Err(Error::usage(message, "give -o another name"))
}

/// Writes a file atomically, so that a failure leaves any existing file intact.
pub fn write_output_file<T>(
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    // A device or a pipe cannot be replaced, only written to.
    if path.exists() && !path.is_file() {
        let file = File::create(path).map_err(|cause| Error::writing(path, &cause))?;
        return write_buffered(&file, path, write);
    }
    interrupt::install_handler();
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    atomic_file::write(&target, |file| write_buffered(file, path, write))
}

fn write_buffered<T>(
    file: &File,
    path: &Path,
    write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T>,
) -> Result<T> {
    let mut out = BufWriter::new(file);
    let value = write(&mut out)?;
    out.flush().map_err(|cause| Error::writing(path, &cause))?;
    Ok(value)
}
