//! Looks up scans by the path, name or checksum of their file.

use rusqlite::params;

use super::reader::Reader;
use crate::error::Result;
use crate::model::file::{common_suffix_components, file_name_of, stem_of};
use crate::model::record::RecordKey;
use crate::model::text::{fold_case, normalize};
use crate::store::database::connection::damaged_catalog;

impl Reader<'_> {
    pub fn find_by_path(&self, path: &str) -> Result<Option<RecordKey>> {
        let sql = "SELECT record FROM file WHERE path = ?";
        Ok(self.query_visible_keys(sql, [path])?.pop())
    }

    /// Returns the scan that has just been given this path, and so must exist.
    pub fn require_by_path(&self, path: &str) -> Result<RecordKey> {
        self.find_by_path(path)?
            .ok_or_else(|| damaged_catalog(&"a file has no record"))
    }

    pub fn find_by_path_prefix(&self, prefix: &str, limit: u32) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM file WHERE path BETWEEN ?1 AND ?1 || char(0x10ffff) LIMIT ?2";
        self.query_visible_keys(sql, params![prefix, limit])
    }

    /// Returns the scans that best match a typed file name or path. Of the scans with the same
    /// stem, these share the most trailing path components with it, so an exact extension wins.
    pub fn find_by_file_name(&self, typed: &str) -> Result<Vec<RecordKey>> {
        let path = normalize(typed).replace('\\', "/");
        let mut best_matches = Vec::new();
        let mut best_score = 0;
        for key in self.find_by_stem(stem_of(file_name_of(&path)))? {
            let score = match &self.stored_record(key)?.file {
                Some(file) => common_suffix_components(&file.path, &path),
                None => 0,
            };
            if score > best_score {
                best_score = score;
                best_matches.clear();
            }
            if score == best_score {
                best_matches.push(key);
            }
        }
        Ok(best_matches)
    }

    /// Returns the scans whose file has this name, ignoring folder, extension and letter case.
    pub fn find_by_stem(&self, stem: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM file WHERE stem_key = ? ORDER BY record";
        self.query_visible_keys(sql, [fold_case(stem)])
    }

    /// Like [`Self::find_by_stem`], but only among the scans of one record.
    pub fn find_member_by_stem(&self, of: RecordKey, stem: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record CROSS JOIN file ON file.record = key
                   WHERE of_key = ? AND stem_key = ?";
        self.query_visible_keys(sql, params![of, fold_case(stem)])
    }

    /// Returns the key and path of each scan with this stem. `have_arrived` selects either the
    /// files that have arrived or the files that are awaited.
    pub fn paths_with_stem(
        &self,
        stem: &str,
        have_arrived: bool,
    ) -> Result<Vec<(RecordKey, String)>> {
        let sql = "SELECT record, path FROM file
                   WHERE stem_key = ? AND (sha256 IS NOT NULL) = ?
                   ORDER BY record";
        let params = params![fold_case(stem), have_arrived];
        self.db.query_rows(sql, params, |row| row.try_into())
    }

    /// Returns the scans whose file name starts with `prefix` and whose Work is provisional.
    pub fn provisional_scans_with_prefix(&self, prefix: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT r.key FROM file
                   CROSS JOIN record r ON r.key = file.record
                   JOIN record o ON o.key = r.of_key
                   WHERE stem_key BETWEEN ?1 AND ?1 || char(0x10ffff)
                       AND o.provisional AND r.id GLOB '_i-*'
                   ORDER BY r.key";
        self.query_visible_keys(sql, [fold_case(prefix)])
    }

    pub fn find_by_checksum(&self, sha256: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM file WHERE sha256 = ? ORDER BY record";
        self.query_visible_keys(sql, [sha256])
    }

    /// Returns the first scans whose file name starts with `prefix`.
    pub fn find_by_stem_prefix(&self, prefix: &str, limit: u32) -> Result<Vec<RecordKey>> {
        let sql =
            "SELECT record FROM file WHERE stem_key BETWEEN ?1 AND ?1 || char(0x10ffff) LIMIT ?2";
        self.query_visible_keys(sql, params![fold_case(prefix), limit])
    }

    /// Returns the paths of the recorded files that are not images.
    pub fn document_paths(&self) -> Result<Vec<String>> {
        let sql = "SELECT path FROM file INDEXED BY file_by_facts WHERE facts IS NOT NULL AND (format = 'PDF' OR width IS NULL)";
        self.db.query_column(sql, [])
    }

    /// Whether the record has a file that is not made from another file.
    pub fn is_master(&self, key: RecordKey) -> Result<bool> {
        let record = self.stored_record(key)?;
        if record.file.is_none() {
            return Ok(false);
        }
        match record.made_from {
            Some(source) => Ok(self.stored_record(source)?.file.is_none()),
            None => Ok(true),
        }
    }

    pub fn has_files(&self) -> Result<bool> {
        let sql = "SELECT record FROM file WHERE sha256 IS NOT NULL LIMIT 1";
        Ok(!self.query_visible_keys(sql, [])?.is_empty())
    }
}
