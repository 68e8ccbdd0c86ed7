//! Holds the catalog to SQLite's own checks, and all that is derived to what a rebuild would give. It writes nothing.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use rusqlite::params;

use super::derive::Derived;
use super::search_index::COLUMNS;
use crate::error::Result;
use crate::model::record::Key;
use crate::store::database::backup::faults;
use crate::store::read::reader::Reader;

#[derive(Default)]
pub struct Audit {
    /// If there is any, nothing more was looked at.
    pub damage: Vec<String>,
    /// The records whose derived rows are wrong, missing, or left over.
    pub stale: Vec<Key>,
}

/// The index can be read only word by word, so each record's words are summed on both sides.
fn weight(word: &[u8], column: &[u8], place: i64) -> u64 {
    // FTS5 cuts a word short at this many bytes.
    const LONGEST: usize = 32_768;
    FixedState::default().hash_one((&word[..word.len().min(LONGEST)], column, place))
}

impl Reader<'_> {
    pub fn audit(&self) -> Result<Audit> {
        let damage = faults(self.db)?;
        if !damage.is_empty() {
            return Ok(Audit {
                damage,
                stale: Vec::new(),
            });
        }
        let left_over = "SELECT record FROM derived UNION SELECT record FROM derived_headings EXCEPT SELECT key FROM record";
        let (mut stale, mut sums, mut derived) = (
            self.db.column(left_over, [])?,
            HashMap::default(),
            Derived::default(),
        );
        for key in self
            .db
            .column::<Key>("SELECT key FROM record ORDER BY key", [])?
        {
            let record = self.record(key)?;
            let Derived {
                row,
                summary,
                collection,
                public_from,
            } = derived.of(self, key, &record)?;
            let sql = "SELECT 1 FROM derived JOIN derived_headings USING (record)
                       WHERE (record, kind, collection, public_from, lines, decades, dates) IS (?, ?, ?, ?, ?, ?, ?)";
            let cells = params![
                key,
                record.kind,
                collection,
                public_from,
                summary.headings,
                summary.decades,
                summary.dates
            ];
            stale.extend(self.db.value::<bool>(sql, cells)?.is_none().then_some(key));
            let weights = row.columns().zip(COLUMNS).flat_map(|(words, column)| {
                words
                    .split_ascii_whitespace()
                    .zip(0..)
                    .map(|(word, place)| weight(word.as_bytes(), column.as_bytes(), place))
            });
            sums.insert(key, weights.fold(0, u64::wrapping_add));
        }
        self.db.0.execute_batch(
            "CREATE VIRTUAL TABLE IF NOT EXISTS temp.word USING fts5vocab (main, search, instance)",
        )?;
        self.db
            .each("SELECT doc, term, col, offset FROM temp.word", [], |row| {
                let sum: &mut u64 = sums.entry(row.get(0)?).or_default();
                *sum = sum.wrapping_sub(weight(
                    row.get_ref(1)?.as_bytes()?,
                    row.get_ref(2)?.as_bytes()?,
                    row.get(3)?,
                ));
                Ok(())
            })?;
        stale.extend(
            sums.into_iter()
                .filter(|(_, sum)| *sum != 0)
                .map(|(key, _)| key),
        );
        stale.sort_unstable();
        stale.dedup();
        Ok(Audit { damage, stale })
    }
}
