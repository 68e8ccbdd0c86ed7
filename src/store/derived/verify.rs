//! Runs SQLite's own checks, and compares derived data with what a rebuild would give. It writes nothing.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use rusqlite::params;

use super::broader_keys;
use super::derive::DerivedData;
use super::keys::{self, KeyMismatch};
use super::search_index::{COLUMNS, UnfoldedRows};
use super::version::DerivedVersions;
use crate::error::Result;
use crate::model::record::RecordKey;
use crate::store::database::backup::integrity_problems;
use crate::store::read::reader::Reader;

#[derive(Default)]
pub struct VerifyReport {
    /// If there is any, nothing more was looked at.
    pub integrity_problems: Vec<String>,
    /// The records whose derived rows are wrong, missing, or left over.
    pub stale_record_keys: Vec<RecordKey>,
    /// How many lookup and sort keys a rebuild would change.
    pub stale_key_count: usize,
    pub duplicate_keys: Vec<KeyMismatch>,
    /// How many scans were present when last seen, but have no fingerprint from the current code.
    pub stale_fingerprint_count: u32,
}

/// The index can be read only word by word, so each record's words are summed on both sides.
fn weight(word: &[u8], column: &[u8], place: i64) -> u64 {
    // FTS5 cuts a word short at this many bytes.
    const LONGEST: usize = 32_768;
    FixedState::default().hash_one((&word[..word.len().min(LONGEST)], column, place))
}

fn row_weight(columns: [&str; COLUMNS.len()]) -> u64 {
    let mut sum: u64 = 0;
    for (words, column) in columns.into_iter().zip(COLUMNS) {
        for (word, place) in words.split_ascii_whitespace().zip(0..) {
            sum = sum.wrapping_add(weight(word.as_bytes(), column.as_bytes(), place));
        }
    }
    sum
}

impl Reader<'_> {
    pub fn verify(&self) -> Result<VerifyReport> {
        let damage = integrity_problems(self.db)?;
        if !damage.is_empty() {
            return Ok(VerifyReport {
                integrity_problems: damage,
                ..VerifyReport::default()
            });
        }
        let (duplicate_keys, stale_keys): (Vec<_>, Vec<_>) = keys::find_mismatches(self.db)?
            .into_iter()
            .partition(|key| key.is_duplicate);
        Ok(VerifyReport {
            integrity_problems: damage,
            stale_record_keys: self.stale_records()?,
            stale_key_count: stale_keys.len() + broader_keys::count_stale(self.db)?,
            duplicate_keys,
            stale_fingerprint_count: self.count_stale_fingerprints()?,
        })
    }

    /// The rows that could not be given their key, because another row has it.
    pub fn duplicate_keys(&self) -> Result<Vec<KeyMismatch>> {
        let mut wrong_keys = keys::find_mismatches(self.db)?;
        wrong_keys.retain(|key| key.is_duplicate);
        Ok(wrong_keys)
    }

    fn count_stale_fingerprints(&self) -> Result<u32> {
        let are_all_stale =
            DerivedVersions::load(self.db)?.pictures < DerivedVersions::CURRENT.pictures;
        let sql = "SELECT count(*) FROM file JOIN fixity USING (path, sha256)
                   WHERE condition = 'present' AND (? OR sha256 NOT IN (SELECT sha256 FROM picture))";
        Ok(self.db.query_value(sql, [are_all_stale])?.unwrap_or(0))
    }

    fn stale_records(&self) -> Result<Vec<RecordKey>> {
        let left_over = "SELECT record FROM derived UNION SELECT record FROM derived_headings EXCEPT SELECT key FROM record";
        let (mut stale, mut sums, mut derived) = (
            self.db.query_column(left_over, [])?,
            HashMap::default(),
            DerivedData::default(),
        );
        for key in self
            .db
            .query_column::<RecordKey>("SELECT key FROM record ORDER BY key", [])?
        {
            let record = self.stored_record(key)?;
            let mut index_row = UnfoldedRows::default();
            derived.fill(self, key, &record, &mut index_row)?;
            let DerivedData {
                facet_data: summary,
                collection,
                public_from,
            } = &derived;
            let sql = "SELECT 1 FROM derived JOIN derived_headings USING (record)
                       WHERE (record, kind, collection, public_from, lines, decades, dates) IS (?, ?, ?, ?, ?, ?, ?)";
            let cells = params![
                key,
                record.kind,
                collection,
                public_from,
                summary.headings,
                summary.decade_mask,
                summary.dates
            ];
            if self.db.query_value::<bool>(sql, cells)?.is_none() {
                stale.push(key);
            }
            for (key, columns) in index_row.fold().iter() {
                sums.insert(key, row_weight(columns));
            }
        }
        self.db.0.execute_batch(
            "CREATE VIRTUAL TABLE IF NOT EXISTS temp.word USING fts5vocab (main, search, instance)",
        )?;
        self.db
            .for_each_row("SELECT doc, term, col, offset FROM temp.word", [], |row| {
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
        Ok(stale)
    }
}
