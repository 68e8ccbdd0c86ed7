//! Tracks what harvesters need to know after a batch: which records are no longer public, and
//! which unchanged records link to a changed one.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;
use rusqlite::params;

use crate::error::Result;
use crate::model::record::{Record, RecordKey};
use crate::store::read::reader::Reader;
use crate::store::write::journal;

pub struct WithdrawalTracker<'a> {
    reader: &'a Reader<'a>,
    batch: i64,
    /// The records being refreshed, sorted by key.
    refreshed_keys: &'a [RecordKey],
    /// The records that are not being refreshed, but are linked to one that is.
    linked_records: BTreeSet<RecordKey>,
    /// Caches each collection's OAI-PMH set spec as it was before the batch.
    previous_set_spec: HashMap<RecordKey, String>,
}

impl<'a> WithdrawalTracker<'a> {
    pub fn new(reader: &'a Reader<'a>, batch: i64, keys: &'a [RecordKey]) -> Self {
        Self {
            reader,
            batch,
            refreshed_keys: keys,
            linked_records: BTreeSet::new(),
            previous_set_spec: HashMap::default(),
        }
    }

    /// Marks the record as withdrawn if it was public before the batch. [`Self::finish`] removes
    /// the mark if the record is still public.
    pub fn mark_withdrawn_if_public(&mut self, key: RecordKey) -> Result<()> {
        let db = self.reader.db;
        // Rows that this batch derived eagerly have never been visible to anyone.
        let sql = "SELECT collection FROM derived
                   WHERE record = ? AND public_from <= ? AND changed_in <> ?";
        let values = params![key, self.reader.today(), self.batch];
        let Some(collection) = db.query_value(sql, values)? else {
            return Ok(());
        };
        let Some(record) = self.record_before_batch(key)? else {
            return Ok(());
        };
        self.add_linked_records(&record);
        for link in self.reader.incoming_links(key)? {
            self.add_linked_record(link.target);
        }
        let set_spec = self.previous_set_spec(collection)?;
        db.execute(
            "INSERT OR REPLACE INTO withdrawn VALUES (?, ?, ?)",
            params![record.uuid.as_bytes(), self.batch, set_spec],
        )?;
        Ok(())
    }

    pub fn add_linked_records(&mut self, record: &Record) {
        for link in record.structural_links() {
            self.add_linked_record(link.target);
        }
        for link in &record.links {
            self.add_linked_record(link.target);
        }
    }

    fn add_linked_record(&mut self, key: RecordKey) {
        if self.refreshed_keys.binary_search(&key).is_err() {
            self.linked_records.insert(key);
        }
    }

    /// Marks the linked records as changed, and clears the withdrawal of each public record.
    pub fn finish(self) -> Result<()> {
        let db = self.reader.db;
        let today = self.reader.today();
        for key in self.linked_records {
            db.execute(
                "UPDATE derived SET changed_in = ? WHERE record = ?",
                params![self.batch, key],
            )?;
        }
        if db.has_row("SELECT 1 FROM withdrawn LIMIT 1", [])? {
            let sql = "DELETE FROM withdrawn WHERE uuid = (
                           SELECT uuid FROM record JOIN derived ON record = key
                           WHERE key = ? AND public_from <= ?
                       )";
            for key in self.refreshed_keys {
                db.execute(sql, params![key, today])?;
            }
        }
        Ok(())
    }

    fn record_before_batch(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        match journal::state_before::<Record>(self.reader.db, self.batch, key.0)? {
            Some(before) => Ok(Some(Rc::new(before))),
            None => self.reader.get_record(key),
        }
    }

    fn previous_set_spec(&mut self, collection: Option<RecordKey>) -> Result<String> {
        let Some(key) = collection else {
            return Ok(String::new());
        };
        if let Some(cached) = self.previous_set_spec.get(&key) {
            return Ok(cached.clone());
        }
        let Some(record) = self.record_before_batch(key)? else {
            return Ok(String::new());
        };
        let parent_spec = self.previous_set_spec(record.parent)?;
        let set_spec = if parent_spec.is_empty() {
            record.uuid.to_string()
        } else {
            format!("{parent_spec}:{}", record.uuid)
        };
        self.previous_set_spec.insert(key, set_spec.clone());
        Ok(set_spec)
    }
}
