//! The part of the refresh that is for harvesters: what has left the public's sight, and what lists a record that changed.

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
    /// All that the refresh goes through, in order.
    refreshed_keys: &'a [RecordKey],
    /// Other records, whose relations name one of those.
    linked_records: BTreeSet<RecordKey>,
    /// By collection, its line of UUIDs before the batch.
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

    /// Notes a record that was public as withdrawn, until [`Withdrawals::finish`] finds it public still.
    pub fn mark_withdrawn_if_public(&mut self, key: RecordKey) -> Result<()> {
        // Nobody has seen what the batch's own head start derived.
        let sql = "SELECT collection FROM derived WHERE record = ? AND public_from <= ? AND changed_in <> ?";
        let seen = self
            .reader
            .db
            .query_value(sql, params![key, self.reader.today(), self.batch])?;
        let Some(collection) = seen else {
            return Ok(());
        };
        let Some(record) = self.earlier(key)? else {
            return Ok(());
        };
        self.add_linked_records(&record);
        self.note_others(
            self.reader
                .incoming_links(key)?
                .into_iter()
                .map(|link| link.target),
        );
        let sets = self.previous_set_spec(collection)?;
        let row = params![record.uuid.as_bytes(), self.batch, sets];
        self.reader
            .db
            .execute("INSERT OR REPLACE INTO withdrawn VALUES (?, ?, ?)", row)
            .map(drop)
    }

    pub fn add_linked_records(&mut self, record: &Record) {
        self.note_others(
            record
                .structural_links()
                .chain(record.links.iter().copied())
                .map(|link| link.target),
        );
    }

    fn note_others(&mut self, others: impl Iterator<Item = RecordKey>) {
        self.linked_records
            .extend(others.filter(|other| self.refreshed_keys.binary_search(other).is_err()));
    }

    pub fn finish(self) -> Result<()> {
        let (db, today) = (self.reader.db, self.reader.today());
        for neighbour in self.linked_records {
            db.execute(
                "UPDATE derived SET changed_in = ? WHERE record = ?",
                params![self.batch, neighbour],
            )?;
        }
        if db
            .query_value::<bool>("SELECT 1 FROM withdrawn LIMIT 1", [])?
            .is_some()
        {
            let sql = "DELETE FROM withdrawn WHERE uuid = (
                           SELECT uuid FROM record JOIN derived ON record = key WHERE key = ? AND public_from <= ?)";
            self.refreshed_keys
                .iter()
                .try_for_each(|key| db.execute(sql, params![key, today]).map(drop))?;
        }
        Ok(())
    }

    fn earlier(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        match journal::state_before::<Record>(self.reader.db, self.batch, key.0)? {
            None => self.reader.get_record(key),
            before => Ok(before.map(Rc::new)),
        }
    }

    fn previous_set_spec(&mut self, collection: Option<RecordKey>) -> Result<String> {
        let Some(key) = collection else {
            return Ok(String::new());
        };
        if let Some(known) = self.previous_set_spec.get(&key) {
            return Ok(known.clone());
        }
        let Some(record) = self.earlier(key)? else {
            return Ok(String::new());
        };
        let line = format!("{}:{}", self.previous_set_spec(record.parent)?, record.uuid);
        Ok(self
            .previous_set_spec
            .entry(key)
            .or_insert(line.trim_start_matches(':').to_owned())
            .clone())
    }
}
