//! Looks up what staff have added to a theme.

use super::reader::Reader;
use crate::error::Result;
use crate::model::exhibit::Exhibit;
use crate::store::tables::exhibits;
use crate::store::write::schema_1_exhibits;

impl Reader<'_> {
    /// Returns the exhibit with this slug, which is empty if staff have added nothing.
    pub fn exhibit(&self, slug: &str) -> Result<Exhibit> {
        let empty = Exhibit::empty(slug);
        if !self.db.is_schema_1()?
            && let Some(stored) = exhibits::load(self.db, empty.key())?
        {
            return Ok(stored);
        }
        let mut unmigrated = schema_1_exhibits::from_settings(&self.settings()?);
        Ok(unmigrated.remove(slug).unwrap_or(empty))
    }

    /// Expects a catalog that has been upgraded for writing.
    pub fn has_exhibits(&self) -> Result<bool> {
        self.db.has_row("SELECT 1 FROM exhibit", [])
    }
}
