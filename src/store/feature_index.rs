//! The features of every scanned page, and an inverted index of them.
//!
//! They can be made again from the scans, so they are in a database of their own among the previews.
//! Pages are numbered as they are added. Each full run of them is a *segment*, which lists its
//! features by word. Four segments of one size are replaced by one of the next, so adding a page never
//! rewrites much. The pages after the last segment are compared directly.

use std::fs;
use std::path::{Path, PathBuf};

use rusqlite::{Transaction, TransactionBehavior, params};

use super::database::connection::Db;
use crate::atomic_file::parent_folder;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::file_system;
use crate::scan::features::{
    FEATURES_VERSION, Feature, MAX_SEGMENT_PAGES, Posting, VoteCounter, decode_scan,
};

const SEGMENT_SIZES: [u32; 3] = [
    MAX_SEGMENT_PAGES,
    MAX_SEGMENT_PAGES / 4,
    MAX_SEGMENT_PAGES / 16,
];

/// A word that occurs more than once in this many pages of a segment tells little, and is not
/// listed.
const MIN_PAGES_PER_POSTING: usize = 6;

const SCHEMA: &str = "
    CREATE TABLE IF NOT EXISTS page (
        number INTEGER PRIMARY KEY, sha256 TEXT NOT NULL, page INTEGER NOT NULL, features BLOB NOT NULL,
        UNIQUE (sha256, page)
    ) STRICT;
    CREATE TABLE IF NOT EXISTS segment (first INTEGER PRIMARY KEY, size INTEGER NOT NULL) STRICT;
    -- The key is the segment's first page times 65,536, plus the word.
    CREATE TABLE IF NOT EXISTS word (key INTEGER PRIMARY KEY, postings BLOB NOT NULL) STRICT";

/// One page of a file, with its encoded features. Pages count from 0.
pub struct PageFeatures {
    pub sha256: String,
    pub page: u32,
    pub encoded: Vec<u8>,
}

impl PageFeatures {
    pub fn decode(&self) -> Vec<Feature> {
        decode_scan(&self.encoded).collect()
    }
}

pub struct FeatureIndex {
    db: Db,
    path: PathBuf,
}

fn index_path(preview_folder: &Path) -> PathBuf {
    preview_folder.join(format!("features-{FEATURES_VERSION}.db"))
}

/// A fault in this file is no fault of the catalog, and has another cure.
fn index_error(path: &Path, error: Error) -> Error {
    match error {
        Error::Failed(problem) if problem.kind == ProblemKind::DamagedCatalog => {
            let hint = Hint::new(
                "delete that file, and make it again",
                Remedy::command("rebuild", &[]),
            );
            Problem::new(ProblemKind::NoPreview, "the index of pictures is damaged")
                .in_file(path)
                .hint(hint)
                .into()
        }
        other => other,
    }
}

impl FeatureIndex {
    /// Returns `None` if no page has features of this version yet.
    pub fn open(preview_folder: &Path) -> Result<Option<Self>> {
        let path = index_path(preview_folder);
        if !file_system::is_file(&path)? {
            return Ok(None);
        }
        let open = || -> Result<Option<Db>> {
            let db = Db::open(&path)?;
            // Each list of postings is read once, so a large cache would only cost memory.
            db.0.execute_batch("PRAGMA cache_size = -8192")?;
            Ok(db.0.table_exists(Some("main"), "word")?.then_some(db))
        };
        let db = open().map_err(|error| index_error(&path, error))?;
        Ok(db.map(|db| Self { db, path }))
    }

    /// Adds the pages that are not there yet, and indexes each segment that they complete.
    pub(super) fn add(preview_folder: &Path, pages: &[&PageFeatures]) -> Result<()> {
        let path = index_path(preview_folder);
        fs::create_dir_all(parent_folder(&path)).map_err(|cause| Error::writing(&path, &cause))?;
        // An existing file is not opened here, since closing it would release another connection's locks.
        let _ = fs::File::create_new(&path);
        let add = || -> Result<()> {
            let db = Db::open(&path)?;
            let transaction = Transaction::new_unchecked(&db.0, TransactionBehavior::Immediate)?;
            db.0.execute_batch(SCHEMA)?;
            for page in pages {
                let sql = "INSERT OR IGNORE INTO page VALUES (?, ?, ?, ?)";
                db.execute(
                    sql,
                    params![page_count(&db)?, page.sha256, page.page, page.encoded],
                )?;
            }
            update_segments(&db)?;
            Ok(transaction.commit()?)
        };
        add().map_err(|error| index_error(&path, error))
    }

    pub fn has_file(&self, sha256: &str) -> Result<bool> {
        let row = self
            .db
            .query_value::<bool>("SELECT 1 FROM page WHERE sha256 = ?", [sha256]);
        Ok(row
            .map_err(|error| index_error(&self.path, error))?
            .is_some())
    }

    pub fn page(&self, number: u32) -> Result<Option<PageFeatures>> {
        let sql = "SELECT sha256, page, features FROM page WHERE number = ?";
        let page = self.db.query_row(sql, [number], |row| {
            Ok(PageFeatures {
                sha256: row.get(0)?,
                page: row.get(1)?,
                encoded: row.get(2)?,
            })
        });
        page.map_err(|error| index_error(&self.path, error))
    }

    /// Gives the counter every posting under the words that it asks for.
    pub fn collect_votes(&self, counter: &mut VoteCounter) -> Result<()> {
        collect_votes(&self.db, counter).map_err(|error| index_error(&self.path, error))
    }
}

fn collect_votes(db: &Db, counter: &mut VoteCounter) -> Result<()> {
    let _snapshot = Transaction::new_unchecked(&db.0, TransactionBehavior::Deferred)?;
    let words = serde_json::json!(counter.words()).to_string();
    let mut indexed_pages = 0;
    for (first, size) in stored_segments(db)? {
        let sql =
            "SELECT value, postings FROM json_each(?) CROSS JOIN word ON word.key = ? + value";
        db.query_rows(sql, params![words, word_key(first, 0)], |row| {
            let (postings, _) = row.get_ref(1)?.as_blob()?.as_chunks();
            counter.add_postings(
                row.get(0)?,
                first,
                postings
                    .iter()
                    .map(|bytes| Posting(u64::from_le_bytes(*bytes))),
            );
            Ok(())
        })?;
        indexed_pages = first + size;
    }
    for_each_feature(db, indexed_pages, u32::MAX, |number, feature| {
        counter.add_postings(
            feature.word(),
            number,
            std::iter::once(Posting::new(&feature, 0)),
        );
    })
}

fn word_key(first_page: u32, word: usize) -> i64 {
    (i64::from(first_page) << 16) + word as i64
}

fn page_count(db: &Db) -> Result<u32> {
    Ok(db
        .query_value("SELECT number + 1 FROM page ORDER BY number DESC", [])?
        .unwrap_or(0))
}

/// Returns the first page and the size of each segment.
fn stored_segments(db: &Db) -> Result<Vec<(u32, u32)>> {
    db.query_rows(
        "SELECT first, size FROM segment ORDER BY first",
        [],
        |row| row.try_into(),
    )
}

fn for_each_feature(
    db: &Db,
    first: u32,
    end: u32,
    mut visit: impl FnMut(u32, Feature),
) -> Result<()> {
    db.query_rows(
        "SELECT number, features FROM page WHERE number >= ? AND number < ?",
        [first, end],
        |row| {
            let number = row.get(0)?;
            for feature in decode_scan(row.get_ref(1)?.as_blob()?) {
                visit(number, feature);
            }
            Ok(())
        },
    )?;
    Ok(())
}

fn update_segments(db: &Db) -> Result<()> {
    let (stored, page_count) = (stored_segments(db)?, page_count(db)?);
    let mut first = 0;
    for size in SEGMENT_SIZES {
        while first + size <= page_count {
            if !stored.contains(&(first, size)) {
                write_segment(db, first, size)?;
            }
            first += size;
        }
    }
    Ok(())
}

/// Indexes the pages, in place of any smaller segments among them.
fn write_segment(db: &Db, first: u32, size: u32) -> Result<()> {
    let end = first + size;
    db.execute(
        "DELETE FROM segment WHERE first >= ? AND first < ?",
        [first, end],
    )?;
    db.execute(
        "DELETE FROM word WHERE key >= ? AND key < ?",
        [word_key(first, 0), word_key(end, 0)],
    )?;
    let mut lists: Vec<Vec<u8>> = vec![Vec::new(); 1 << 16];
    for_each_feature(db, first, end, |number, feature| {
        lists[usize::from(feature.word())]
            .extend(Posting::new(&feature, number - first).0.to_le_bytes());
    })?;
    let max_bytes = size as usize / MIN_PAGES_PER_POSTING * size_of::<Posting>();
    for (word, postings) in lists.iter().enumerate() {
        if (1..=max_bytes).contains(&postings.len()) {
            db.execute(
                "INSERT INTO word VALUES (?, ?)",
                params![word_key(first, word), postings],
            )?;
        }
    }
    db.execute("INSERT INTO segment VALUES (?, ?)", [first, size])?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scan::features::QueryFeature;

    #[test]
    fn a_page_is_found_before_it_is_indexed_in_a_small_segment_and_in_a_larger_one() {
        let folder = tempfile::tempdir().unwrap();
        let mut rng = fastrand::Rng::with_seed(1);
        let pages: Vec<PageFeatures> = (0..5200)
            .map(|number| PageFeatures {
                sha256: number.to_string(),
                page: 0,
                encoded: (0..14 * 10).map(|_| rng.u8(..)).collect(),
            })
            .collect();
        for count in [900, 1100, 5200] {
            FeatureIndex::add(folder.path(), &pages[..count].iter().collect::<Vec<_>>()).unwrap();
            let index = FeatureIndex::open(folder.path()).unwrap().unwrap();
            for wanted in [3, count - 100, count - 1] {
                let query: Vec<QueryFeature> = pages[wanted]
                    .decode()
                    .into_iter()
                    .map(|feature| QueryFeature {
                        feature,
                        uncertain_bits: 0,
                    })
                    .collect();
                let mut counter = VoteCounter::new(&query);
                index.collect_votes(&mut counter).unwrap();
                assert_eq!(counter.shortlist(1)[0].page as usize, wanted, "of {count}");
            }
        }
        let index = FeatureIndex::open(folder.path()).unwrap().unwrap();
        assert_eq!(
            stored_segments(&index.db).unwrap(),
            [(0, 4096), (4096, 1024)]
        );
    }
}
