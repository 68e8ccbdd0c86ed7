//! What is derived for one record, and the writing of it. Only the refresh and its head start write it.

use rusqlite::params;

use super::bulk_index::Aside;
use super::search_index;
use crate::error::Result;
use crate::model::record::{Key, Record};
use crate::store::database::connection::Db;
use crate::store::database::summary::Summary;
use crate::store::read::reader::Reader;

/// All that is derived for one record. It is filled again and again, to keep its memory.
#[derive(Default)]
pub struct Derived {
    pub row: search_index::Row,
    pub summary: Summary,
    pub collection: Option<Key>,
    pub public_from: Option<String>,
}

impl Derived {
    pub fn of(&mut self, reader: &Reader, key: Key, record: &Record) -> Result<&Self> {
        self.row.start(reader, record)?;
        self.summary.clear();
        reader.each_value(record, |value, _| {
            self.summary.add(value);
            self.row.add(reader, value)
        })?;
        (self.collection, self.public_from) =
            (reader.collection_of(key)?, public_from(reader, record)?);
        Ok(self)
    }
}

/// Takes records that have no derived row, in the order of their keys.
pub struct Deriver {
    /// If nothing had been derived, the whole index is to be made.
    aside: Option<Aside>,
    derived: Derived,
}

pub fn last_derived(db: &Db) -> Result<Option<Key>> {
    db.value(
        "SELECT record FROM derived ORDER BY record DESC LIMIT 1",
        [],
    )
}

/// The record stays in the index until its key is given to [`Deriver::begin`].
pub fn forget(db: &Db, key: Key) -> Result<()> {
    db.run("DELETE FROM derived WHERE record = ?", [key])?;
    db.run("DELETE FROM derived_headings WHERE record = ?", [key])
        .map(drop)
}

pub fn forget_all(db: &Db) -> Result<()> {
    Ok(db
        .0
        .execute_batch("DELETE FROM derived; DELETE FROM derived_headings")?)
}

impl Deriver {
    /// `indexed` are those of the records to come that may still be in the index.
    pub fn begin(db: &Db, indexed: &[Key]) -> Result<Self> {
        let aside = last_derived(db)?
            .is_none()
            .then(|| Aside::begin(db))
            .transpose()?;
        // FTS5 writes out its pending terms whenever keys go backwards or a statement needs a journal.
        // So everything old goes first, and what follows is nothing but plain inserts.
        if aside.is_none() {
            indexed.iter().try_for_each(|key| {
                db.run("DELETE FROM search WHERE rowid = ?", [key])
                    .map(drop)
            })?;
        }
        Ok(Self {
            aside,
            derived: Derived::default(),
        })
    }

    /// Says whether the record is public today.
    pub fn add(
        &mut self,
        reader: &Reader,
        key: Key,
        record: &Record,
        changed_in: i64,
    ) -> Result<bool> {
        let Derived {
            row,
            summary,
            collection,
            public_from,
        } = self.derived.of(reader, key, record)?;
        let cells = params![
            key,
            record.kind,
            collection,
            public_from,
            changed_in,
            summary.decades,
            summary.dates
        ];
        reader.db.run(
            "INSERT OR FAIL INTO derived VALUES (?, ?, ?, ?, ?, ?, ?)",
            cells,
        )?;
        reader.db.run(
            "INSERT OR FAIL INTO derived_headings VALUES (?, ?)",
            params![key, summary.headings],
        )?;
        match &mut self.aside {
            Some(aside) => aside.add(key, row),
            None => search_index::insert(reader.db, key, row.columns())?,
        }
        Ok(reader.has_come(public_from.as_deref()))
    }

    pub fn finish(self, db: &Db) -> Result<()> {
        self.aside.map_or(Ok(()), |aside| aside.finish(db))
    }
}

/// A record is public only from the day on which everything above it is.
fn public_from(reader: &Reader, record: &Record) -> Result<Option<String>> {
    let above = |record: &Record| {
        [record.parent, record.of, record.made_from]
            .into_iter()
            .flatten()
    };
    let Some(mut latest) = record.own_public_from().map(str::to_owned) else {
        return Ok(None);
    };
    let mut keys: Vec<Key> = above(record).collect();
    let mut done = 0;
    while let Some(&key) = keys.get(done) {
        let record = reader.record(key)?;
        match record.own_public_from() {
            None => return Ok(None),
            Some(day) if *day > *latest => day.clone_into(&mut latest),
            Some(_) => {}
        }
        for next in above(&record) {
            if !keys.contains(&next) {
                keys.push(next);
            }
        }
        done += 1;
    }
    Ok(Some(latest))
}
