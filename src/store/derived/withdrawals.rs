//! The part of the refresh that is for harvesters: what has left the public's sight, and what lists a record that changed.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;
use rusqlite::params;

use crate::error::Result;
use crate::model::record::{Key, Record};
use crate::store::read::reader::Reader;
use crate::store::write::journal;

pub struct Withdrawals<'a> {
    reader: &'a Reader<'a>,
    batch: i64,
    /// All that the refresh goes through, in order.
    keys: &'a [Key],
    /// Other records, whose relations name one of those.
    neighbours: BTreeSet<Key>,
    /// By collection, its line of UUIDs before the batch.
    sets: HashMap<Key, String>,
}

impl<'a> Withdrawals<'a> {
    pub fn new(reader: &'a Reader<'a>, batch: i64, keys: &'a [Key]) -> Self {
        Self {
            reader,
            batch,
            keys,
            neighbours: BTreeSet::new(),
            sets: HashMap::default(),
        }
    }

    /// Notes a record that was public as withdrawn, until [`Withdrawals::finish`] finds it public still.
    pub fn note_earlier(&mut self, key: Key) -> Result<()> {
        // Nobody has seen what the batch's own head start derived.
        let sql = "SELECT collection FROM derived WHERE record = ? AND public_from <= ? AND changed_in <> ?";
        let seen = self
            .reader
            .db
            .value(sql, params![key, self.reader.today(), self.batch])?;
        let Some(collection) = seen else {
            return Ok(());
        };
        let Some(record) = self.earlier(key)? else {
            return Ok(());
        };
        self.note_links(&record);
        self.note_others(
            self.reader
                .links_to(key)?
                .into_iter()
                .map(|link| link.target),
        );
        let sets = self.sets(collection)?;
        let row = params![record.uuid.as_bytes(), self.batch, sets];
        self.reader
            .db
            .run("INSERT OR REPLACE INTO withdrawn VALUES (?, ?, ?)", row)
            .map(drop)
    }

    pub fn note_links(&mut self, record: &Record) {
        self.note_others(
            record
                .structural_links()
                .chain(record.links.iter().copied())
                .map(|link| link.target),
        );
    }

    fn note_others(&mut self, others: impl Iterator<Item = Key>) {
        self.neighbours
            .extend(others.filter(|other| self.keys.binary_search(other).is_err()));
    }

    pub fn finish(self) -> Result<()> {
        let (db, today) = (self.reader.db, self.reader.today());
        for neighbour in self.neighbours {
            db.run(
                "UPDATE derived SET changed_in = ? WHERE record = ?",
                params![self.batch, neighbour],
            )?;
        }
        if db
            .value::<bool>("SELECT 1 FROM withdrawn LIMIT 1", [])?
            .is_some()
        {
            let sql = "DELETE FROM withdrawn WHERE uuid = (
                           SELECT uuid FROM record JOIN derived ON record = key WHERE key = ? AND public_from <= ?)";
            self.keys
                .iter()
                .try_for_each(|key| db.run(sql, params![key, today]).map(drop))?;
        }
        Ok(())
    }

    fn earlier(&self, key: Key) -> Result<Option<Rc<Record>>> {
        match journal::before::<Record>(self.reader.db, self.batch, key.0)? {
            None => self.reader.record_if_any(key),
            before => Ok(before.map(Rc::new)),
        }
    }

    fn sets(&mut self, collection: Option<Key>) -> Result<String> {
        let Some(key) = collection else {
            return Ok(String::new());
        };
        if let Some(known) = self.sets.get(&key) {
            return Ok(known.clone());
        }
        let Some(record) = self.earlier(key)? else {
            return Ok(String::new());
        };
        let line = format!("{}:{}", self.sets(record.parent)?, record.uuid);
        Ok(self
            .sets
            .entry(key)
            .or_insert(line.trim_start_matches(':').to_owned())
            .clone())
    }
}
