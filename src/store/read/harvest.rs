//! Queries for harvesters: which public records have changed, and which have been withdrawn.

use rusqlite::{named_params, params};
use uuid::Uuid;

use super::page_queries::{VIEWABLE_SQL, VISIBLE_SQL};
use super::reader::Reader;
use crate::error::Result;
use crate::model::record::RecordKey;
use crate::store::search::compile::within_collections_sql;

/// A record that is public, or once was.
pub struct HarvestItem {
    pub uuid: Uuid,
    /// When it last changed for the public, in UTC.
    pub datestamp: String,
    /// `None` if it has been withdrawn.
    pub key: Option<RecordKey>,
    /// The UUIDs of its collections, from the top down, separated by colons.
    pub set_spec: String,
    /// Whether it is in [`DIGITIZED_SET`]. Every withdrawn record is, in case it once was.
    pub is_digitized: bool,
}

/// The set of the records that have scans, which an aggregator harvests.
pub const DIGITIZED_SET: &str = "dpla";

/// SQL condition: the record has a visible scan of its own that can be shown. Expects the alias `r`.
fn digitized_sql() -> String {
    format!(
        "EXISTS (
             SELECT 1 FROM record scan
             CROSS JOIN file f ON f.record = scan.key
             CROSS JOIN derived d ON d.record = scan.key
             WHERE scan.of_key = r.key AND {VIEWABLE_SQL} AND {VISIBLE_SQL}
         )"
    )
}

/// Selects the items to list. An empty string means no restriction.
#[derive(Default)]
pub struct HarvestFilter<'a> {
    pub from: &'a str,
    pub until: &'a str,
    pub set_spec: &'a str,
    pub first_uuid: Uuid,
}

/// SQL expression: the latest of a record's last change, the end of its embargo, and the last change
/// of settings, which are in its metadata. Expects the
/// aliases `b` (batch) and `d` (derived). An embargo ends at midnight on this computer's clock.
const DATESTAMP_SQL: &str =
    "max(b.at, coalesce(strftime('%Y-%m-%dT%H:%M:%SZ', nullif(d.public_from, ''), 'utc'), ''),
         coalesce((SELECT at FROM batch WHERE key = (SELECT max(batch) FROM change WHERE entity = 'settings')), ''))";

impl Reader<'_> {
    /// Returns the matching items in UUID order, which is stable when records change.
    pub fn harvest_items(&self, filter: &HarvestFilter, limit: usize) -> Result<Vec<HarvestItem>> {
        let in_set = within_collections_sql("SELECT :unit");
        let digitized = digitized_sql();
        let sql = format!(
            "SELECT uuid, {DATESTAMP_SQL}, r.key, '', {digitized} FROM record r
             CROSS JOIN derived d ON d.record = r.key
             CROSS JOIN batch b ON b.key = d.changed_in
             WHERE uuid >= :first AND d.public_from <= :today
                 AND {DATESTAMP_SQL} BETWEEN :from AND :until
                 AND (:set = '' OR iif(:set = '{DIGITIZED_SET}', {digitized}, ({in_set})))
             UNION ALL
             SELECT uuid, b.at, NULL, sets, true FROM withdrawn w
             CROSS JOIN batch b ON b.key = w.batch
             WHERE uuid >= :first AND b.at BETWEEN :from AND :until
                 AND (:set IN ('', '{DIGITIZED_SET}') OR instr(sets || ':', :set || ':') = 1)
                 AND NOT EXISTS (
                     SELECT 1 FROM record JOIN derived ON record = key
                     WHERE uuid = w.uuid AND public_from <= :today
                 )
             ORDER BY 1 LIMIT :limit"
        );
        // A tilde sorts after every datestamp.
        let until = if filter.until.is_empty() {
            "~"
        } else {
            filter.until
        };
        let params = named_params! {
            ":unit": self.find_set(filter.set_spec)?,
            ":set": filter.set_spec,
            ":from": filter.from,
            ":until": until,
            ":first": filter.first_uuid.as_bytes(),
            ":today": self.today(),
            ":limit": limit as i64,
        };
        let mut items = self.db.query_rows(&sql, params, |row| {
            Ok(HarvestItem {
                uuid: Uuid::from_bytes(row.get(0)?),
                datestamp: row.get(1)?,
                key: row.get(2)?,
                set_spec: row.get(3)?,
                is_digitized: row.get(4)?,
            })
        })?;
        for item in &mut items {
            if let Some(key) = item.key {
                item.set_spec = self.set_spec(self.collection_of(key)?)?;
            }
        }
        Ok(items)
    }

    /// Whether a public scan that can be shown is an Image of this record.
    pub fn has_public_scan(&self, key: RecordKey) -> Result<bool> {
        let sql = format!(
            "SELECT 1 FROM record r WHERE key = :key AND {}",
            digitized_sql()
        );
        self.db
            .has_row(&sql, named_params! { ":key": key, ":today": self.today() })
    }

    /// Returns a collection's name for harvesters, which stays the same when a code or an id is
    /// corrected.
    pub fn set_spec(&self, collection: Option<RecordKey>) -> Result<String> {
        let chain = self.stored_chain(collection, |record| record.parent)?;
        Ok(chain
            .iter()
            .rev()
            .map(|(_, record)| record.uuid.to_string())
            .collect::<Vec<_>>()
            .join(":"))
    }

    /// Returns the collection that has exactly this set spec.
    fn find_set(&self, set_spec: &str) -> Result<Option<RecordKey>> {
        let last_part = set_spec.rsplit(':').next().unwrap_or_default();
        let Ok(uuid) = last_part.parse() else {
            return Ok(None);
        };
        let collection = self.find_by_uuid(uuid)?;
        if self.set_spec(collection)? != set_spec {
            return Ok(None);
        }
        Ok(collection)
    }

    /// Returns public collections in UUID order, starting at `first`.
    pub fn public_collections_from(&self, first: Uuid, limit: usize) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record r INDEXED BY collection_by_code
                   CROSS JOIN derived ON record = key
                   WHERE r.kind = 'collection' AND uuid >= ? AND public_from <= ?
                   ORDER BY uuid LIMIT ?";
        self.db
            .query_column(sql, params![first.as_bytes(), self.today(), limit as i64])
    }

    /// Whether the record is in the catalog, or was public before it was deleted.
    pub fn has_or_published(&self, uuid: Uuid) -> Result<bool> {
        let sql = "SELECT 1 FROM record WHERE uuid = ?1 UNION ALL SELECT 1 FROM withdrawn WHERE uuid = ?1";
        self.db.has_row(sql, [uuid.as_bytes()])
    }

    pub fn earliest_datestamp(&self) -> Result<Option<String>> {
        Ok(self
            .db
            .query_value("SELECT min(at) FROM batch", [])?
            .flatten())
    }
}
