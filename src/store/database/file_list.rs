//! A sorted list of file names on disk, which keeps memory use bounded however large a site is.

use rusqlite::params;

use super::connection::Db;
use crate::error::Result;

/// Each name has a tag, and is either current or not. The list is deleted when it is dropped.
pub struct FileList(Db);

impl FileList {
    pub fn new() -> Result<Self> {
        Db::open_temporary(
            "CREATE TABLE file (name TEXT PRIMARY KEY, tag TEXT, is_current INTEGER) WITHOUT ROWID",
        )
        .map(Self)
    }

    pub fn set(&self, name: &str, tag: &str, is_current: bool) -> Result<()> {
        self.0.execute(
            "INSERT OR REPLACE INTO file VALUES (?, ?, ?)",
            params![name, tag, is_current],
        )?;
        Ok(())
    }

    /// Returns `None` if the name is not listed.
    pub fn tag(&self, name: &str) -> Result<Option<String>> {
        self.0
            .query_value("SELECT tag FROM file WHERE name = ?", [name])
    }

    /// Calls `visit` with the name and tag of each file that is current, or of each that is not.
    pub fn for_each(
        &self,
        is_current: bool,
        mut visit: impl FnMut(&str, &str) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self
            .0
            .0
            .prepare("SELECT name, tag FROM file WHERE is_current = ? ORDER BY name")?;
        let mut rows = statement.query([is_current])?;
        while let Some(row) = rows.next()? {
            visit(&row.get::<_, String>(0)?, &row.get::<_, String>(1)?)?;
        }
        Ok(())
    }
}
