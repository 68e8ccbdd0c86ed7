//! What harvesters ask: which public records have changed, and which have been withdrawn.

use rusqlite::{named_params, params};
use uuid::Uuid;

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
    /// The UUIDs of its collections, from the top down, with colons between.
    pub set_spec: String,
}

/// The items to list. An empty text sets no bound.
#[derive(Default)]
pub struct HarvestFilter<'a> {
    pub from: &'a str,
    pub until: &'a str,
    pub set_spec: &'a str,
    pub first_uuid: Uuid,
}

/// An embargo ends at midnight on this computer's clock.
const MOMENT: &str =
    "max(b.at, coalesce(strftime('%Y-%m-%dT%H:%M:%SZ', nullif(d.public_from, ''), 'utc'), ''))";

impl Reader<'_> {
    /// In the order of their UUIDs, which no change disturbs.
    pub fn harvest_items(&self, window: &HarvestFilter, most: usize) -> Result<Vec<HarvestItem>> {
        let in_set = within_collections_sql("SELECT :unit");
        let sql = format!(
            "SELECT uuid, {MOMENT}, r.key, '' FROM record r CROSS JOIN derived d ON d.record = r.key
             CROSS JOIN batch b ON b.key = d.changed_in
             WHERE uuid >= :first AND d.public_from <= :today AND {MOMENT} BETWEEN :from AND :until
                 AND (:set = '' OR ({in_set}))
             UNION ALL
             SELECT uuid, b.at, NULL, sets FROM withdrawn w CROSS JOIN batch b ON b.key = w.batch
             WHERE uuid >= :first AND b.at BETWEEN :from AND :until AND (:set = '' OR instr(sets || ':', :set || ':') = 1)
                 AND NOT EXISTS (SELECT 1 FROM record JOIN derived ON record = key WHERE uuid = w.uuid AND public_from <= :today)
             ORDER BY 1 LIMIT :most"
        );
        let until = if window.until.is_empty() {
            "~"
        } else {
            window.until
        };
        let bound = named_params! {
            ":unit": self.find_set(window.set_spec)?, ":set": window.set_spec, ":from": window.from, ":until": until,
            ":first": window.first_uuid.as_bytes(), ":today": self.today(), ":most": most as i64,
        };
        let mut items = self.db.query_rows(&sql, bound, |row| {
            Ok(HarvestItem {
                uuid: Uuid::from_bytes(row.get(0)?),
                datestamp: row.get(1)?,
                key: row.get(2)?,
                set_spec: row.get(3)?,
            })
        })?;
        for HarvestItem {
            key,
            set_spec: sets,
            ..
        } in &mut items
        {
            if let Some(key) = key {
                *sets = self.set_spec(self.collection_of(*key)?)?;
            }
        }
        Ok(items)
    }

    /// A collection's name for harvesters, which no correction of a code or an id changes.
    pub fn set_spec(&self, collection: Option<RecordKey>) -> Result<String> {
        let line = self.stored_chain(collection, |record| record.parent)?;
        Ok(line
            .iter()
            .rev()
            .map(|(_, record)| record.uuid.to_string())
            .collect::<Vec<_>>()
            .join(":"))
    }

    fn find_set(&self, set: &str) -> Result<Option<RecordKey>> {
        let last = set.rsplit(':').next().and_then(|uuid| uuid.parse().ok());
        let key = last
            .map(|uuid| self.find_by_uuid(uuid))
            .transpose()?
            .flatten();
        Ok(if self.set_spec(key)? == set {
            key
        } else {
            None
        })
    }

    /// Public collections, in the order of their UUIDs.
    pub fn public_collections_from(&self, first: Uuid, most: usize) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record r INDEXED BY collection_by_code CROSS JOIN derived ON record = key
                   WHERE r.kind = 'collection' AND uuid >= ? AND public_from <= ? ORDER BY uuid LIMIT ?";
        self.db
            .query_column(sql, params![first.as_bytes(), self.today(), most as i64])
    }

    pub fn earliest_datestamp(&self) -> Result<Option<String>> {
        Ok(self
            .db
            .query_value("SELECT min(at) FROM batch", [])?
            .flatten())
    }
}
