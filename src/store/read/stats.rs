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
        let today = self.visibility_date();
        let count = |from: &str| -> Result<u64> {
            let sql = format!(
                "SELECT count(DISTINCT counted) FROM ({from}) JOIN derived d USING (record) WHERE {VISIBLE_SQL}"
            );
            Ok(self
                .db
                .query_value::<i64>(&sql, named_params! { ":today": today })?
                .unwrap_or(0) as u64)
        };
        let kind = |kind: &str| {
            count(&format!(
                "SELECT key AS counted, key AS record FROM record WHERE kind = '{kind}'"
            ))
        };
        let containers = |kind: &str| {
            count(&format!(
                "SELECT key AS counted, scope AS record FROM container WHERE type = '{kind}'"
            ))
        };
        Ok(CatalogStats {
            works: kind("work")?,
            intermediates: kind("intermediate")?,
            images: kind("image")?,
            collections: kind("collection")?,
            files: count("SELECT record AS counted, record FROM file WHERE sha256 IS NOT NULL")?,
            awaited: count("SELECT record AS counted, record FROM file WHERE sha256 IS NULL")?,
            boxes: containers("box")?,
            folders: containers("folder")?,
        })
    }
}
