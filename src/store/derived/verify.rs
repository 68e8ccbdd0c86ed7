//! Runs SQLite's integrity checks, and compares derived data with what a rebuild would produce.
//! Nothing is written to the catalog.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use rusqlite::params;

use super::broader_keys;
use super::derive::DerivedData;
use super::keys::{self, KeyMismatch};
use super::search_index::{COLUMNS, UnfoldedRows};
use super::text_index;
use super::version::DerivedVersions;
use crate::error::Result;
use crate::model::record::{Kind, RecordKey};
use crate::store::database::backup::integrity_problems;
use crate::store::read::reader::Reader;
use crate::store::tables::page_texts;

#[derive(Default)]
pub struct VerifyReport {
    /// If there are any, the other checks were skipped.
    pub integrity_problems: Vec<String>,
    /// The records whose derived rows are wrong, missing, or left over.
    pub stale_record_keys: Vec<RecordKey>,
    /// How many lookup and sort keys a rebuild would change.
    pub stale_key_count: usize,
    /// How many pages have a text that the index does not match.
    pub stale_text_count: usize,
    pub duplicate_keys: Vec<KeyMismatch>,
    /// How many scans were present when last seen, but have no fingerprint from the current code.
    pub stale_fingerprint_count: u32,
}

/// Hashes one occurrence of a word. The index can only be read word by word, so a record's row is
/// compared by summing the hashes of its expected words and of its indexed words.
fn word_hash(word: &[u8], column: &[u8], position: i64) -> u64 {
    // FTS5 truncates longer words.
    const MAX_WORD_BYTES: usize = 32_768;
    let word = &word[..word.len().min(MAX_WORD_BYTES)];
    FixedState::default().hash_one((word, column, position))
}

/// Takes the words and the name of each column.
fn row_hash<'a>(columns: impl IntoIterator<Item = (&'a str, &'a str)>) -> u64 {
    let mut sum: u64 = 0;
    for (words, column) in columns {
        for (word, position) in words.split_ascii_whitespace().zip(0..) {
            sum = sum.wrapping_add(word_hash(word.as_bytes(), column.as_bytes(), position));
        }
    }
    sum
}

impl Reader<'_> {
    pub fn verify(&self) -> Result<VerifyReport> {
        let problems = integrity_problems(self.db)?;
        if !problems.is_empty() {
            return Ok(VerifyReport {
                integrity_problems: problems,
                ..VerifyReport::default()
            });
        }
        // The index of an earlier release is not expected to match. The next write replaces it.
        let is_current = DerivedVersions::load(self.db)?.text == DerivedVersions::CURRENT.text;
        let stale_record_keys = if is_current {
            self.stale_records()?
        } else {
            Vec::new()
        };
        let (duplicate_keys, stale_keys): (Vec<_>, Vec<_>) = keys::find_mismatches(self.db)?
            .into_iter()
            .partition(|key| key.is_duplicate);
        Ok(VerifyReport {
            integrity_problems: problems,
            stale_record_keys,
            stale_key_count: stale_keys.len() + broader_keys::count_stale(self.db)?,
            stale_text_count: if is_current {
                self.count_stale_texts()?
            } else {
                0
            },
            duplicate_keys,
            stale_fingerprint_count: self.count_stale_fingerprints()?,
        })
    }

    /// Returns the rows whose correct key is already used by another row.
    pub fn duplicate_keys(&self) -> Result<Vec<KeyMismatch>> {
        let mut mismatches = keys::find_mismatches(self.db)?;
        mismatches.retain(|key| key.is_duplicate);
        Ok(mismatches)
    }

    fn count_stale_fingerprints(&self) -> Result<u32> {
        let are_all_stale =
            DerivedVersions::load(self.db)?.pictures < DerivedVersions::CURRENT.pictures;
        let sql = "SELECT count(*) FROM file JOIN fixity USING (path, sha256)
                   WHERE condition = 'present'
                       AND (? OR sha256 NOT IN (SELECT sha256 FROM picture))";
        Ok(self.db.query_value(sql, [are_all_stale])?.unwrap_or(0))
    }

    fn stale_records(&self) -> Result<Vec<RecordKey>> {
        let orphans_sql = "SELECT record FROM derived UNION SELECT record FROM derived_headings
                           EXCEPT SELECT key FROM record";
        let mut stale = self.db.query_column(orphans_sql, [])?;
        let keys: Vec<RecordKey> = self
            .db
            .query_column("SELECT key FROM record ORDER BY key", [])?;
        let mut hash_sums = HashMap::default();
        let mut expected = DerivedData::default();
        for key in keys {
            let record = self.stored_record(key)?;
            let mut index_row = UnfoldedRows::default();
            expected.fill(self, key, &record, &mut index_row)?;
            if !self.derived_rows_match(key, record.kind, &expected)? {
                stale.push(key);
            }
            for (key, columns) in index_row.fold().iter() {
                hash_sums.insert(key.0, row_hash(columns.into_iter().zip(COLUMNS)));
            }
        }
        self.subtract_indexed_words("search", &mut hash_sums)?;
        for (key, sum) in hash_sums {
            if sum != 0 {
                stale.push(RecordKey(key));
            }
        }
        stale.sort_unstable();
        stale.dedup();
        Ok(stale)
    }

    fn derived_rows_match(
        &self,
        key: RecordKey,
        kind: Kind,
        expected: &DerivedData,
    ) -> Result<bool> {
        let sql = "SELECT 1 FROM derived JOIN derived_headings USING (record)
                   WHERE (record, kind, collection, public_from, lines, decades, dates)
                       IS (?, ?, ?, ?, ?, ?, ?)";
        let values = params![
            key,
            kind,
            expected.collection,
            expected.public_from,
            expected.facet_data.headings,
            expected.facet_data.decade_mask,
            expected.facet_data.dates
        ];
        self.db.has_row(sql, values)
    }

    fn count_stale_texts(&self) -> Result<usize> {
        let mut hash_sums = HashMap::default();
        for key in text_index::all_keys(self.db)? {
            if let Some(text) = page_texts::load(self.db, key)? {
                hash_sums.insert(
                    key,
                    row_hash([(text.words.folded_words().as_str(), "words")]),
                );
            }
        }
        self.subtract_indexed_words("text_search", &mut hash_sums)?;
        Ok(hash_sums.values().filter(|sum| **sum != 0).count())
    }

    /// Subtracts the hash of each word in a search index from the sum for its row.
    fn subtract_indexed_words(&self, index: &str, hash_sums: &mut HashMap<i64, u64>) -> Result<()> {
        self.db.0.execute_batch(&format!(
        "CREATE VIRTUAL TABLE IF NOT EXISTS temp.{index}_word USING fts5vocab (main, {index}, instance)"
    ))?;
        let sql = format!("SELECT doc, term, col, offset FROM temp.{index}_word");
        self.db.for_each_row(&sql, [], |row| {
            let sum = hash_sums.entry(row.get(0)?).or_default();
            let word = row.get_ref(1)?.as_bytes()?;
            let column = row.get_ref(2)?.as_bytes()?;
            *sum = sum.wrapping_sub(word_hash(word, column, row.get(3)?));
            Ok(())
        })
    }
}
