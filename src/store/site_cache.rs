//! What `publish` remembers of a site: its files, and the parts of the work that made them.
//!
//! It is a database among the previews, and may be deleted. While it is in use it has a temporary
//! name, so a run that fails or is interrupted leaves no cache behind.

use std::fs;
use std::path::{Path, PathBuf};

use foldhash::HashSet;
use rusqlite::params;
use tempfile::TempPath;

use super::database::connection::{Db, Json};
use crate::atomic_file;
use crate::error::Result;
use crate::model::record::RecordKey;

const SCHEMA: &str = "
    CREATE TABLE state (stamp INTEGER, parts_digest INTEGER, run INTEGER);
    INSERT INTO state VALUES (NULL, NULL, 0);
    -- `run` is the last one that wrote the file, or found it unchanged.
    CREATE TABLE file (name TEXT PRIMARY KEY, tag TEXT, stamp INTEGER, part INTEGER, run INTEGER) WITHOUT ROWID;
    CREATE TABLE part (key INTEGER PRIMARY KEY, records TEXT, values_digest INTEGER, result TEXT)";

/// The digest of a part's name and inputs.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PartKey(pub i64);

pub struct CachedPart {
    /// The records whose values the part read, and the digest that those values had.
    pub records: Vec<RecordKey>,
    pub values_digest: i64,
    /// What the part returned, as JSON.
    pub result: String,
}

pub struct CachedFile<'a> {
    pub name: &'a str,
    /// For a picture, identifies its source.
    pub tag: &'a str,
    /// A digest of the file's length and time of modification.
    pub stamp: i64,
    pub part: Option<PartKey>,
}

pub struct SiteCache {
    db: Db,
    /// The temporary name and the lasting one, if the cache is to be saved.
    paths: Option<(TempPath, PathBuf)>,
    run: i64,
    kept_parts: HashSet<PartKey>,
    written_parts: HashSet<PartKey>,
}

fn open_file(path: &Path) -> Result<Db> {
    let db = Db::open(path)?;
    db.0.execute_batch(
        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -16384; BEGIN",
    )?;
    Ok(db)
}

impl SiteCache {
    /// Takes the cache at `path`. Returns `None` unless it can be read and was saved with this stamp.
    pub fn open(path: &Path, stamp: i64) -> Option<Self> {
        let temp_path = atomic_file::create_temp_beside(path).ok()?.into_temp_path();
        fs::rename(path, &temp_path).ok()?;
        let db = open_file(&temp_path).ok()?;
        let last_run: i64 = db
            .query_value("SELECT run FROM state WHERE stamp = ?", [stamp])
            .ok()??;
        Some(Self::new(db, Some((temp_path, path.to_owned())), last_run))
    }

    /// Creates an empty cache. It is not saved if there is no path, or its folder cannot be written.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        if let Some(path) = path
            && fs::create_dir_all(atomic_file::parent_folder(path)).is_ok()
            && let Ok(temp_file) = atomic_file::create_temp_beside(path)
        {
            let temp_path = temp_file.into_temp_path();
            let db = open_file(&temp_path)?;
            db.0.execute_batch(SCHEMA)?;
            return Ok(Self::new(db, Some((temp_path, path.to_owned())), 0));
        }
        Ok(Self::new(Db::open_temporary(SCHEMA)?, None, 0))
    }

    fn new(db: Db, paths: Option<(TempPath, PathBuf)>, last_run: i64) -> Self {
        Self {
            db,
            paths,
            run: last_run + 1,
            kept_parts: HashSet::default(),
            written_parts: HashSet::default(),
        }
    }

    /// Adds a file that an earlier run made.
    pub fn add_earlier_file(&self, name: &str, tag: &str) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO file VALUES (?, ?, 0, NULL, 0)";
        self.db.execute(sql, [name, tag]).map(drop)
    }

    /// Adds a file that this run has written or found unchanged.
    pub fn add_file(&self, file: &CachedFile) -> Result<()> {
        let part = file.part.map(|part| part.0);
        let values = params![file.name, file.tag, file.stamp, part, self.run];
        let sql = "INSERT OR REPLACE INTO file VALUES (?, ?, ?, ?, ?)";
        self.db.execute(sql, values).map(drop)
    }

    /// Returns `None` if the name is not listed.
    pub fn tag(&self, name: &str) -> Result<Option<String>> {
        self.db
            .query_value("SELECT tag FROM file WHERE name = ?", [name])
    }

    /// Calls `visit` with each file in order of name, and with whether it is current: this run has
    /// added it, or has kept its part.
    pub fn for_each_file(
        &self,
        mut visit: impl FnMut(CachedFile, bool) -> Result<()>,
    ) -> Result<()> {
        let sql = "SELECT name, tag, stamp, part, run FROM file ORDER BY name";
        let mut statement = self.db.0.prepare(sql)?;
        let mut rows = statement.query([])?;
        while let Some(row) = rows.next()? {
            let (name, tag, stamp, part, run): (String, String, i64, Option<i64>, i64) =
                row.try_into()?;
            let part = part.map(PartKey);
            let is_kept = part.is_some_and(|part| self.kept_parts.contains(&part));
            let file = CachedFile {
                name: &name,
                tag: &tag,
                stamp,
                part,
            };
            visit(file, is_kept || run == self.run)?;
        }
        Ok(())
    }

    /// `digest` covers what all parts depend on. If it has changed, they are all forgotten.
    pub fn start_parts(&self, digest: i64) -> Result<()> {
        let sql = "UPDATE state SET parts_digest = ?1 WHERE parts_digest IS NOT ?1";
        if self.db.execute(sql, [digest])? > 0 {
            self.remove_all_parts()?;
        }
        Ok(())
    }

    pub fn remove_all_parts(&self) -> Result<()> {
        self.db.execute("DELETE FROM part", []).map(drop)
    }

    pub fn has_parts(&self) -> Result<bool> {
        self.db.has_row("SELECT 1 FROM part", [])
    }

    pub fn part(&self, key: PartKey) -> Result<Option<CachedPart>> {
        let sql = "SELECT records, values_digest, result FROM part WHERE key = ?";
        self.db.query_row(sql, [key.0], |row| {
            Ok(CachedPart {
                records: row.get::<_, Json<_>>(0)?.0,
                values_digest: row.get(1)?,
                result: row.get(2)?,
            })
        })
    }

    /// Makes the files of a part current.
    pub fn keep_part(&mut self, key: PartKey) {
        self.kept_parts.insert(key);
    }

    pub fn add_part(&mut self, key: PartKey, part: &CachedPart) -> Result<()> {
        self.written_parts.insert(key);
        let values = params![key.0, Json(&part.records), part.values_digest, part.result];
        let sql = "INSERT OR REPLACE INTO part VALUES (?, ?, ?, ?)";
        self.db.execute(sql, values).map(drop)
    }

    pub fn remove_part(&self, key: PartKey) -> Result<()> {
        let sql = "DELETE FROM part WHERE key = ?";
        self.db.execute(sql, [key.0]).map(drop)
    }

    /// Forgets these files and the parts that this run did not use, and saves the rest.
    pub fn save(self, removed_files: &[String], stamp: i64) -> Result<()> {
        for name in removed_files {
            self.db.execute("DELETE FROM file WHERE name = ?", [name])?;
        }
        for key in self.db.query_column("SELECT key FROM part", [])? {
            let key = PartKey(key);
            if !self.kept_parts.contains(&key) && !self.written_parts.contains(&key) {
                self.remove_part(key)?;
            }
        }
        let sql = "UPDATE state SET stamp = ?, run = ?";
        self.db.execute(sql, [stamp, self.run])?;
        self.db.0.execute_batch("COMMIT")?;
        drop(self.db);
        match self.paths {
            Some((temp_path, path)) => atomic_file::persist(temp_path, &path),
            None => Ok(()),
        }
    }
}
