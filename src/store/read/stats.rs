//! Counts what the catalog holds.

use rusqlite::named_params;
use serde::Serialize;

use super::page_queries::VISIBLE_SQL;
use super::reader::Reader;
use crate::error::Result;

#[derive(Debug, Serialize)]
pub struct CatalogStats {
    pub works: u64,
    pub intermediates: u64,
    pub images: u64,
    pub collections: u64,
    pub files: u64,
    /// Files that a record names but that have not arrived. They are not counted in `files`.
    pub awaited: u64,
    pub boxes: u64,
    pub folders: u64,
}

impl Reader<'_> {
    pub fn stats(&self) -> Result<CatalogStats> {
        Ok(CatalogStats {
            works: self.count_records_of_kind("work")?,
            intermediates: self.count_records_of_kind("intermediate")?,
            images: self.count_records_of_kind("image")?,
            collections: self.count_records_of_kind("collection")?,
            files: self.count_files_where("sha256 IS NOT NULL")?,
            awaited: self.count_files_where("sha256 IS NULL")?,
            boxes: self.count_containers_of_type("box")?,
            folders: self.count_containers_of_type("folder")?,
        })
    }

    fn count_records_of_kind(&self, kind: &str) -> Result<u64> {
        self.count_visible_rows(&format!(
            "SELECT key AS counted, key AS record FROM record WHERE kind = '{kind}'"
        ))
    }

    fn count_files_where(&self, condition: &str) -> Result<u64> {
        self.count_visible_rows(&format!(
            "SELECT record AS counted, record FROM file WHERE {condition}"
        ))
    }

    fn count_containers_of_type(&self, kind: &str) -> Result<u64> {
        self.count_visible_rows(&format!(
            "SELECT key AS counted, scope AS record FROM container WHERE type = '{kind}'"
        ))
    }

    /// Counts the distinct values of a subquery's `counted` column, in the rows whose `record` the
    /// audience may see.
    fn count_visible_rows(&self, subquery: &str) -> Result<u64> {
        let sql = format!(
            "SELECT count(DISTINCT counted) FROM ({subquery}) JOIN derived d USING (record)
             WHERE {VISIBLE_SQL}"
        );
        let params = named_params! { ":today": self.visibility_date() };
        let count: Option<i64> = self.db.query_value(&sql, params)?;
        Ok(count.unwrap_or(0) as u64)
    }
}
