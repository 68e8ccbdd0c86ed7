//! Looks up the records that are linked to a record, omitting any that the audience may not see.

use rusqlite::params;

use super::reader::Reader;
use crate::error::Result;
use crate::model::record::{Link, RecordKey};
use crate::model::relation::RelationType;

impl Reader<'_> {
    /// Returns the Images and Intermediate Sets of a record, in order.
    pub fn members(&self, of: RecordKey) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record LEFT JOIN file ON file.record = key
                   WHERE of_key = ?
                   ORDER BY kind, sequence,
                       shelf_order(iif(id GLOB '_i-*', coalesce(path, id), id)), id";
        self.query_visible_keys(sql, [of])
    }

    /// Returns the Images and Intermediate Sets of a record that are in a container.
    pub fn members_in_containers(&self, of: RecordKey) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record
                   WHERE of_key = ? AND EXISTS (SELECT 1 FROM housing WHERE housing.record = key)
                   ORDER BY sequence, id_order(id) NULLS LAST, key";
        self.query_visible_keys(sql, [of])
    }

    /// Returns the Images that are made from a record.
    pub fn derivatives(&self, source: RecordKey) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record WHERE made_from = ?
                   ORDER BY sequence, id_order(id) NULLS LAST, key";
        self.query_visible_keys(sql, [source])
    }

    /// Returns the records that cannot exist without this one: its members, its derivatives, the
    /// records arranged in it, and the records in a container that it numbers.
    pub fn dependants(&self, key: RecordKey, limit: u32) -> Result<Vec<RecordKey>> {
        let sql = "SELECT DISTINCT key FROM (
                       SELECT key FROM record WHERE of_key = ?1
                       UNION ALL SELECT key FROM record WHERE made_from = ?1
                       UNION ALL SELECT key FROM record WHERE parent = ?1
                       UNION ALL SELECT record FROM container
                           JOIN housing ON housing.container = container.key
                           WHERE scope = ?1 AND record <> ?1
                   ) LIMIT ?2";
        self.query_visible_keys(sql, params![key, limit])
    }

    /// Returns a record's links in both directions, other than `of` and `made_from`. Each link is
    /// expressed from this record's end.
    pub fn links(&self, key: RecordKey) -> Result<Vec<Link>> {
        let mut links = self.incoming_links(key)?;
        for link in &self.stored_record(key)?.links {
            if self.is_visible(link.target)? {
                links.push(*link);
            }
        }
        Ok(links)
    }

    /// Returns the links to a record that are stored on other records. Each link is reversed, so
    /// that its target is the other record.
    pub fn incoming_links(&self, key: RecordKey) -> Result<Vec<Link>> {
        let sql = "SELECT type, record FROM link WHERE target = ?";
        let rows: Vec<(RelationType, RecordKey)> =
            self.db.query_rows(sql, [key], |row| row.try_into())?;
        let mut links = Vec::with_capacity(rows.len());
        for (relation, source) in rows {
            if self.is_visible(source)? {
                links.push(Link {
                    relation: relation.reciprocal(),
                    target: source,
                });
            }
        }
        Ok(links)
    }
}
