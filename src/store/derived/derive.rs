//! Computes and writes a record's rows in `derived`, `derived_headings` and `search`.

use rusqlite::ToSql;

use super::index_writer::{self, IndexWriter};
use super::search_index::UnfoldedRows;
use crate::error::Result;
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::database::connection::Db;
use crate::store::database::facet_data::FacetData;
use crate::store::read::reader::Reader;

/// A record's rows in the `derived` tables. One value is reused for many records, to avoid
/// allocations.
#[derive(Default)]
pub struct DerivedData {
    pub facet_data: FacetData,
    pub collection: Option<RecordKey>,
    pub public_from: Option<String>,
}

impl DerivedData {
    /// Computes the data for a record, and adds the record's search index row to `index_rows`.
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

/// Deletes the derived data of these records. `keys` must be sorted.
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

/// One insert of many rows is much cheaper than many inserts of one.
const ROWS_PER_INSERT: usize = 64;

/// A record's derived data, waiting to be inserted.
struct PendingRow {
    key: RecordKey,
    kind: Kind,
    changed_in: i64,
    data: DerivedData,
}

/// Writes derived data for records that have none. They must be added in key order, and their rows
/// are not all in the database until [`DerivedDataWriter::finish`].
#[derive(Default)]
pub struct DerivedDataWriter {
    index: IndexWriter,
    pending: Vec<PendingRow>,
    /// The data of rows that have been inserted, kept so that its memory is reused.
    spare: Vec<DerivedData>,
}

impl DerivedDataWriter {
    /// Derives a record's data. Returns whether the record is public today.
    pub fn add(
        &mut self,
        reader: &Reader,
        key: RecordKey,
        record: &Record,
        changed_in: i64,
    ) -> Result<bool> {
        let mut data = self.spare.pop().unwrap_or_default();
        data.fill(reader, key, record, self.index.rows())?;
        let is_public = reader.is_public_today(data.public_from.as_deref());
        self.pending.push(PendingRow {
            key,
            kind: record.kind,
            changed_in,
            data,
        });
        if self.pending.len() == ROWS_PER_INSERT {
            self.insert_pending(reader.db)?;
        }
        self.index.write_if_full(reader.db)?;
        Ok(is_public)
    }

    pub fn finish(mut self, db: &Db) -> Result<()> {
        if !self.pending.is_empty() {
            self.insert_pending(db)?;
        }
        self.index.finish(db)
    }

    fn insert_pending(&mut self, db: &Db) -> Result<()> {
        let mut derived: Vec<&dyn ToSql> = Vec::new();
        let mut headings: Vec<&dyn ToSql> = Vec::new();
        for PendingRow {
            key,
            kind,
            changed_in,
            data,
        } in &self.pending
        {
            let facets = &data.facet_data;
            let columns: [&dyn ToSql; 7] = [
                key,
                kind,
                &data.collection,
                &data.public_from,
                changed_in,
                &facets.decade_mask,
                &facets.dates,
            ];
            derived.extend(columns);
            headings.push(key);
            headings.push(&facets.headings);
        }
        let rows = |row: &str| vec![row; self.pending.len()].join(",");
        let sql = format!(
            "INSERT OR FAIL INTO derived VALUES {}",
            rows("(?,?,?,?,?,?,?)")
        );
        db.execute(&sql, derived.as_slice())?;
        let sql = format!(
            "INSERT OR FAIL INTO derived_headings VALUES {}",
            rows("(?,?)")
        );
        db.execute(&sql, headings.as_slice())?;
        self.spare
            .extend(self.pending.drain(..).map(|row| row.data));
        Ok(())
    }
}

/// Returns the day from which the record and everything above it are public, or `None` for never.
fn public_from(reader: &Reader, record: &Record) -> Result<Option<String>> {
    let Some(mut latest) = record.own_public_from().map(str::to_owned) else {
        return Ok(None);
    };
    let mut ancestors: Vec<RecordKey> = record.access_parents().collect();
    let mut index = 0;
    while let Some(&key) = ancestors.get(index) {
        let ancestor = reader.stored_record(key)?;
        let Some(day) = ancestor.own_public_from() else {
            return Ok(None);
        };
        if day > latest.as_str() {
            day.clone_into(&mut latest);
        }
        for parent in ancestor.access_parents() {
            if !ancestors.contains(&parent) {
                ancestors.push(parent);
            }
        }
        index += 1;
    }
    Ok(Some(latest))
}
