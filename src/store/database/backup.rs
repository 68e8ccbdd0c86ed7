//! Copies a catalog that may be in use, and proves the copy before it takes its name.

use std::fs::File;
use std::path::Path;

use super::connection::{Db, damaged_catalog};
use crate::atomic_file;
use crate::error::ProblemKind;
use crate::error::{Error, Result};

pub fn write(db: &Db, copy: &Path) -> Result<()> {
    let unfinished = atomic_file::create_temp_beside(copy)?.into_temp_path();
    let name = unfinished
        .to_str()
        .ok_or_else(|| Error::writing(copy, &"its folder's name is not valid Unicode"))?;
    db.execute("VACUUM INTO ?", [name])?;
    if let Some(fault) = integrity_problems(&Db::open(&unfinished)?)?.first() {
        return Err(damaged_catalog(&format!("no copy was kept: {fault}")));
    }
    let synced = File::options()
        .write(true)
        .open(&unfinished)
        .and_then(|file| file.sync_all());
    synced.map_err(|cause| Error::writing(copy, &cause))?;
    atomic_file::persist(unfinished, copy)
}

/// The first things that SQLite's own checks of its pages, indexes, constraints and keys find.
pub fn integrity_problems(db: &Db) -> Result<Vec<String>> {
    let keys = "SELECT DISTINCT 'a row of ' || \"table\" || ' names no ' || parent FROM pragma_foreign_key_check";
    let mut faults = Vec::new();
    for sql in ["PRAGMA integrity_check(20)", keys] {
        match db.query_column::<String>(sql, []) {
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::DamagedCatalog => {
                faults.push(problem.message)
            }
            found => faults.extend(found?.into_iter().filter(|line| line != "ok")),
        }
    }
    Ok(faults)
}
