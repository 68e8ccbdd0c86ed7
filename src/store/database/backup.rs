//! Copies a catalog that may be in use. The copy is checked before it is moved into place.

use std::path::Path;

use super::connection::{Db, damaged_catalog};
use crate::atomic_file;
use crate::error::ProblemKind;
use crate::error::{Error, Result};

pub fn write(db: &Db, copy: &Path) -> Result<()> {
    let temp_path = atomic_file::create_temp_beside(copy)?.into_temp_path();
    let name = temp_path
        .to_str()
        .ok_or_else(|| Error::writing(copy, &"its folder's name is not valid Unicode"))?;
    db.execute("VACUUM INTO ?", [name])?;
    if let Some(problem) = integrity_problems(&Db::open(&temp_path)?)?.first() {
        return Err(damaged_catalog(&format!("no copy was kept: {problem}")));
    }

    atomic_file::persist(temp_path, copy)
}

/// Returns the first problems that SQLite finds in pages, indexes, constraints and foreign keys.
pub fn integrity_problems(db: &Db) -> Result<Vec<String>> {
    let foreign_key_check = r#"SELECT DISTINCT 'a row of ' || "table" || ' names no ' || parent
                               FROM pragma_foreign_key_check"#;
    let mut problems = Vec::new();
    for sql in ["PRAGMA integrity_check(20)", foreign_key_check] {
        match db.query_column::<String>(sql, []) {
            Ok(lines) => problems.extend(lines.into_iter().filter(|line| line != "ok")),
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::DamagedCatalog => {
                problems.push(problem.message);
            }
            Err(error) => return Err(error),
        }
    }
    Ok(problems)
}
