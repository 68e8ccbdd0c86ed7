//! Computes what is derived for a record, and writes it: its rows of `derived`, `derived_headings` and `search`.

use rusqlite::params;

use super::index_writer::{self, IndexWriter};
use super::search_index::UnfoldedRows;
use crate::error::Result;
use crate::model::record::{Record, RecordKey};
use crate::store::database::connection::Db;
use crate::store::database::facet_data::FacetData;
use crate::store::read::reader::Reader;

/// A record's rows of the `derived` tables. It is filled again and again, to keep its memory.
#[derive(Default)]
pub struct DerivedData {
    pub facet_data: FacetData,
    pub collection: Option<RecordKey>,
    pub public_from: Option<String>,
}

impl DerivedData {
    /// Also adds the record's row of the search index to `index_rows`.
    pub fn fill(
        &mut self,
        reader: &Reader,
        key: RecordKey,
        record: &Record,
        index_rows: &mut UnfoldedRows,
    ) -> Result<()> {
        index_rows.start(reader, key, record)?;
        self.facet_data.clear();
        reader.each_stored_value(record, |value, _| {
            self.facet_data.add(value);
            index_rows.add(reader, value)
        })?;
        self.collection = reader.collection_of(key)?;
        self.public_from = public_from(reader, record)?;
        Ok(())
    }
}

pub fn last_derived_key(db: &Db) -> Result<Option<RecordKey>> {
    db.query_value(
        "SELECT record FROM derived ORDER BY record DESC LIMIT 1",
        [],
    )
}

/// Deletes all that is derived for these records, which must be in the order of their keys.
pub fn delete(db: &Db, keys: &[RecordKey]) -> Result<()> {
    for key in keys {
        db.execute("DELETE FROM derived WHERE record = ?", [key])?;
        db.execute("DELETE FROM derived_headings WHERE record = ?", [key])?;
    }
    if last_derived_key(db)?.is_none() {
        return index_writer::delete_all(db);
    }
    // FTS5 is much quicker when no other statement comes between its own.
    for key in keys {
        index_writer::delete(db, *key)?;
    }
    Ok(())
}

pub fn delete_all(db: &Db) -> Result<()> {
    db.0.execute_batch("DELETE FROM derived; DELETE FROM derived_headings")?;
    index_writer::delete_all(db)
}

/// Takes records that have no derived rows, in the order of their keys.
#[derive(Default)]
pub struct DerivedDataWriter {
    index: IndexWriter,
    buffer: DerivedData,
}

impl DerivedDataWriter {
    /// Says whether the record is public today.
    pub fn add(
        &mut self,
        reader: &Reader,
        key: RecordKey,
        record: &Record,
        changed_in: i64,
    ) -> Result<bool> {
        self.buffer.fill(reader, key, record, self.index.rows())?;
        let DerivedData {
            facet_data: summary,
            collection,
            public_from,
        } = &self.buffer;
        let cells = params![
            key,
            record.kind,
            collection,
            public_from,
            changed_in,
            summary.decade_mask,
            summary.dates
        ];
        reader.db.execute(
            "INSERT OR FAIL INTO derived VALUES (?, ?, ?, ?, ?, ?, ?)",
            cells,
        )?;
        reader.db.execute(
            "INSERT OR FAIL INTO derived_headings VALUES (?, ?)",
            params![key, summary.headings],
        )?;
        self.index.write_if_full(reader.db)?;
        Ok(reader.is_public_today(public_from.as_deref()))
    }

    pub fn finish(self, db: &Db) -> Result<()> {
        self.index.finish(db)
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
    let mut keys: Vec<RecordKey> = above(record).collect();
    let mut done = 0;
    while let Some(&key) = keys.get(done) {
        let record = reader.stored_record(key)?;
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
