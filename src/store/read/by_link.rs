//! Looks up the records that are linked to a record, omitting any that the audience may not see.

use std::rc::Rc;

use foldhash::HashSet;

use rusqlite::params;

use super::reader::Reader;
use crate::error::Result;
use crate::model::location::HousedRecords;
use crate::model::record::{Kind, Link, RecordKey};
use crate::model::relation::RelationType;

impl Reader<'_> {
    /// Returns the Images and Intermediate Sets of a record, in order: by sequence, then by the id
    /// that staff gave or by a scan's path, and then by list position.
    pub fn members(&self, of: RecordKey) -> Result<Vec<RecordKey>> {
        let position = self.db.list_position_sql("r")?;
        let sql = format!(
            "SELECT key FROM record r LEFT JOIN file ON file.record = key WHERE of_key = ?
             ORDER BY kind, sequence, coalesce(id_order(id), shelf_order(path)) NULLS LAST,
                 {position}, key"
        );
        self.query_visible_keys(&sql, [of])
    }

    /// Returns a record's Images that are in a container, and then the record itself if it is in
    /// one. The result is cached, because every scan of the record asks for it.
    pub fn housed_images(&self, of: RecordKey, include_digital: bool) -> Result<Rc<HousedRecords>> {
        let housed = self.housed_images.get_or_load((of, include_digital), || {
            let sql = "SELECT key FROM record
                       WHERE of_key = ? AND kind = 'image'
                           AND EXISTS (SELECT 1 FROM housing WHERE housing.record = key)";
            let images = self.in_list_order(&self.query_visible_keys(sql, [of])?)?;
            let mut keys = Vec::new();
            for key in images.into_iter().chain([of]) {
                let record = self.stored_record(key)?;
                let is_wanted =
                    record.kind != Kind::Intermediate && (include_digital || !record.is_digital());
                if is_wanted && !record.containers.is_empty() {
                    keys.push(key);
                }
            }
            self.with_their_containers(keys).map(Some)
        })?;
        Ok(housed.unwrap_or_default())
    }

    pub fn with_their_containers(&self, keys: Vec<RecordKey>) -> Result<HousedRecords> {
        let mut containers = Vec::new();
        let mut seen = HashSet::default();
        for &key in &keys {
            for &container in &self.stored_record(key)?.containers {
                if seen.insert(container) {
                    containers.push(container);
                }
            }
        }
        Ok(HousedRecords { keys, containers })
    }

    /// Returns the Images that are made from a record.
    pub fn derivatives(&self, source: RecordKey) -> Result<Vec<RecordKey>> {
        let position = self.db.list_position_sql("r")?;
        let sql = format!(
            "SELECT key FROM record r WHERE made_from = ?
             ORDER BY sequence, id_order(id) NULLS LAST, {position}, key"
        );
        self.query_visible_keys(&sql, [source])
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
