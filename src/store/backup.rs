//! Copies a catalog that may be in use, and proves the copy before it takes its name.

use std::fs::File;
use std::path::Path;

use tempfile::TempPath;

use super::db::{Db, damaged};
use crate::error::{Error, Result};

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// An empty file, which is removed unless it is given the name.
pub fn unfinished_beside(path: &Path) -> Result<TempPath> {
    let made = tempfile::Builder::new().prefix(".vracat-new-").make_in(folder_of(path), |at| File::create_new(at));
    Ok(made.map_err(|cause| Error::writing(path, &cause.kind()))?.into_temp_path())
}

pub fn write(db: &Db, copy: &Path) -> Result<()> {
    let unfinished = unfinished_beside(copy)?;
    let name = unfinished.to_str().ok_or_else(|| Error::writing(copy, &"its folder's name is not valid Unicode"))?;
    db.run("VACUUM INTO ?", [name])?;
    if let Some(fault) = faults(&Db::open(&unfinished)?)?.first() {
        return Err(damaged(&format!("no copy was kept: {fault}")));
    }
    let synced = File::options().write(true).open(&unfinished).and_then(|file| file.sync_all());
    synced
        .and_then(|()| unfinished.persist(copy).map_err(|cause| cause.error))
        .map_err(|cause| Error::writing(copy, &cause))
}

/// The first things that SQLite's own checks of its pages, indexes, constraints and keys find.
pub fn faults(db: &Db) -> Result<Vec<String>> {
    let keys = "SELECT DISTINCT 'a row of ' || \"table\" || ' names no ' || parent FROM pragma_foreign_key_check";
    let mut faults = Vec::new();
    for sql in ["PRAGMA integrity_check(20)", keys] {
        match db.column::<String>(sql, []) {
            Err(Error::Failed(problem)) if problem.code == "damaged-catalog" => faults.push(problem.message),
            found => faults.extend(found?.into_iter().filter(|line| line != "ok")),
        }
    }
    Ok(faults)
}
