//! Inserts and deletes rows of the search index. No other module writes to it.
//!
//! FTS5 flushes a segment whenever another statement needs a statement journal, and many small
//! segments are slow to write and to search. Rows are therefore buffered and inserted in long runs.
//! While they are buffered, their text is folded on other threads.

use std::thread::JoinHandle;

use super::search_index::{COLUMNS, FoldedRows, UnfoldedRows};
use crate::error::Result;
use crate::model::record::RecordKey;
use crate::store::database::connection::Db;

/// The bytes of text that one thread folds, which is about a thousand records.
const CHUNK_BYTES: usize = 256 * 1024;

/// This many chunks roughly fill FTS5's own buffer, the `hashsize` in the schema.
const CHUNKS_PER_RUN: usize = 14;

/// Buffers index rows. Dropping the writer discards the rows that have not been inserted.
#[derive(Default)]
pub struct IndexWriter {
    unfolded: UnfoldedRows,
    folding: Vec<JoinHandle<FoldedRows>>,
}

impl IndexWriter {
    /// Returns the buffer to which the next record's row must be added.
    pub fn rows(&mut self) -> &mut UnfoldedRows {
        &mut self.unfolded
    }

    /// Starts folding a full chunk, and inserts a full run. Call this only between records.
    pub fn write_if_full(&mut self, db: &Db) -> Result<()> {
        if self.unfolded.text_len() < CHUNK_BYTES {
            return Ok(());
        }
        let chunk = std::mem::take(&mut self.unfolded);
        self.folding.push(std::thread::spawn(move || chunk.fold()));
        if self.folding.len() == CHUNKS_PER_RUN {
            self.write_chunks(db)?;
        }
        Ok(())
    }

    pub fn finish(mut self, db: &Db) -> Result<()> {
        self.write_chunks(db)?;
        insert(db, &self.unfolded.fold())
    }

    fn write_chunks(&mut self, db: &Db) -> Result<()> {
        for thread in self.folding.drain(..) {
            match thread.join() {
                Ok(rows) => insert(db, &rows)?,
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        Ok(())
    }
}

fn insert(db: &Db, rows: &FoldedRows) -> Result<()> {
    let sql = "
        INSERT INTO search (
            title, subject, type, creator, material, technique, location, culture, description,
            rights, theme, other, staff, rowid
        ) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let mut statement = db.0.prepare_cached(sql)?;
    for (key, columns) in rows.iter() {
        for (parameter, words) in (1..).zip(columns) {
            let words = if words.is_empty() { None } else { Some(words) };
            statement.raw_bind_parameter(parameter, words)?;
        }
        statement.raw_bind_parameter(COLUMNS.len() + 1, key)?;
        statement.raw_execute()?;
    }
    Ok(())
}

pub fn delete(db: &Db, key: RecordKey) -> Result<()> {
    db.execute("DELETE FROM search WHERE rowid = ?", [key])?;
    Ok(())
}

pub fn delete_all(db: &Db) -> Result<()> {
    db.execute("INSERT INTO search (search) VALUES ('delete-all')", [])?;
    Ok(())
}
