//! Reads and writes the fixity results and fingerprints of files.
//!
//! They are not part of history, and can all be recomputed by reading the files again.

use rusqlite::params;

use crate::error::Result;
use crate::model::file::{FileStatus, Fixity, ScanFile};
use crate::model::record::RecordKey;
use crate::scan::fingerprint::Fingerprint;
use crate::store::database::connection::{Db, current_timestamp};
use crate::store::feature_index::PageFeatures;
use crate::store::read::reader::Reader;

pub enum Observation {
    /// These are not stored in the catalog itself, but in the index beside it.
    Features(PageFeatures),
    /// The status and modification time of a recorded file.
    File {
        path: String,
        sha256: String,
        condition: FileStatus,
        modified: Option<i64>,
    },
    /// How many files `verify` has read, and how many of those were not intact.
    Check { files: u32, failed: u32 },
    /// A page's fingerprint, `None` for a blank page, or the reason why decoding failed.
    Page {
        sha256: String,
        page: u32,
        fingerprint: Result<Option<Fingerprint>, String>,
    },
}

/// An ingested file, with the facts needed to check its fixity.
pub struct RecordedFile {
    pub key: RecordKey,
    pub path: String,
    pub sha256: String,
    pub bytes: u64,
}

pub fn save(db: &Db, observations: &[Observation]) -> Result<()> {
    for observation in observations {
        match observation {
            Observation::Features(_) => {}
            Observation::Check { files, failed } => {
                if !db.is_schema_1()? {
                    db.execute(
                        "INSERT INTO fixity_check VALUES (?, ?, ?)",
                        params![current_timestamp(), files, failed],
                    )?;
                }
            }
            Observation::File {
                path,
                sha256,
                condition,
                modified,
            } => {
                let verified_at = if *condition == FileStatus::Present {
                    Some(current_timestamp())
                } else {
                    None
                };
                let sql = "INSERT INTO fixity VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE
                           SET condition = ?3, whole_at = coalesce(?4, whole_at), modified = ?5";
                db.execute(sql, params![path, sha256, condition, verified_at, modified])?;
            }
            Observation::Page {
                sha256,
                page,
                fingerprint,
            } => save_page(db, sha256, *page, fingerprint)?,
        }
    }
    Ok(())
}

fn save_page(
    db: &Db,
    sha256: &str,
    page: u32,
    decoded: &Result<Option<Fingerprint>, String>,
) -> Result<()> {
    let (fingerprint, error) = match decoded {
        Ok(fingerprint) => (fingerprint.as_ref(), None),
        Err(error) => (None, Some(error)),
    };
    let coarse_grid = fingerprint.map(|fingerprint| &fingerprint.coarse_grid);
    db.execute(
        "DELETE FROM picture WHERE sha256 = ? AND page = ?",
        params![sha256, page],
    )?;
    db.execute(
        "INSERT INTO picture (sha256, page, outline, fault) VALUES (?, ?, ?, ?)",
        params![sha256, page, coarse_grid, error],
    )?;
    if let Some(fingerprint) = fingerprint {
        db.execute(
            "INSERT INTO fingerprint VALUES (last_insert_rowid(), ?)",
            [&fingerprint.grid],
        )?;
    }
    Ok(())
}

impl Reader<'_> {
    pub fn fixity(&self, file: &ScanFile) -> Result<Option<Fixity>> {
        let Some(content) = &file.content else {
            return Ok(None);
        };
        let sql = "SELECT condition, whole_at, modified FROM fixity WHERE path = ? AND sha256 = ?";
        self.db
            .query_row(sql, [&file.path, &content.sha256], |row| {
                Ok(Fixity {
                    status: row.get(0)?,
                    verified_at: row.get(1)?,
                    modified: row.get(2)?,
                })
            })
    }

    /// Returns the files that have not been verified since `cutoff` or that failed their last
    /// check, least recently verified first. Without a cutoff, returns every file.
    pub fn files_not_verified_since(
        &self,
        cutoff: Option<jiff::Timestamp>,
    ) -> Result<Vec<RecordedFile>> {
        self.query_recorded_files(
            "LEFT JOIN fixity USING (path, sha256)
             WHERE sha256 IS NOT NULL
                 AND (?1 IS NULL OR condition IS NOT 'present' OR whole_at <= ?1)
             ORDER BY whole_at, path",
            [cutoff.map(|cutoff| format!("{cutoff:.0}"))],
        )
    }

    /// The files that have never been decoded, or never seen at their path.
    pub fn files_without_observations(&self) -> Result<Vec<RecordedFile>> {
        self.query_recorded_files(
            "LEFT JOIN fixity USING (path, sha256)
             WHERE sha256 IS NOT NULL
                 AND (condition IS NULL OR sha256 NOT IN (SELECT sha256 FROM picture))",
            [],
        )
    }

    fn query_recorded_files(
        &self,
        clauses: &str,
        params: impl rusqlite::Params,
    ) -> Result<Vec<RecordedFile>> {
        self.db.query_rows(
            &format!("SELECT record, path, sha256, facts ->> 'bytes' FROM file {clauses}"),
            params,
            |row| {
                Ok(RecordedFile {
                    key: row.get(0)?,
                    path: row.get(1)?,
                    sha256: row.get(2)?,
                    bytes: row.get::<_, i64>(3)? as u64,
                })
            },
        )
    }

    /// Returns the result of decoding a file's page: its grid, `Ok(None)` for a blank page, or an
    /// error message. Returns `None` if decoding has not been tried.
    pub fn page_fingerprint(
        &self,
        sha256: &str,
        page: u32,
    ) -> Result<Option<Result<Option<Vec<u8>>, String>>> {
        let sql = "SELECT fault, grid FROM picture LEFT JOIN fingerprint ON picture = key
                   WHERE sha256 = ? AND page = ?";
        self.db.query_row(sql, params![sha256, page], |row| {
            let error: Option<String> = row.get(0)?;
            let grid = row.get(1)?;
            match error {
                Some(error) => Ok(Err(error)),
                None => Ok(Ok(grid)),
            }
        })
    }

    /// Returns the checksums of the first few recorded files that could be decoded. They are the oldest, and
    /// so the likeliest to lack features.
    pub fn earliest_decoded_files(&self, limit: u32) -> Result<Vec<String>> {
        let sql = "SELECT sha256 FROM picture
                   WHERE page = 0 AND fault IS NULL AND EXISTS (SELECT 1 FROM file WHERE file.sha256 = picture.sha256)
                   ORDER BY key LIMIT ?";
        self.db.query_column(sql, [limit])
    }

    /// Returns the file checksum, page number and grid of the `limit` pages whose coarse grids have
    /// the highest `similarity`.
    pub fn most_similar_pages(
        &self,
        limit: usize,
        similarity: impl Fn(&[u8]) -> f32,
    ) -> Result<Vec<(String, u32, Vec<u8>)>> {
        let sql = "SELECT key, outline FROM picture WHERE outline IS NOT NULL";
        let mut scores: Vec<(i64, f32)> = self.db.query_rows(sql, [], |row| {
            Ok((row.get(0)?, similarity(row.get_ref(1)?.as_blob()?)))
        })?;
        if scores.len() > limit {
            scores.select_nth_unstable_by(limit, |a, b| b.1.total_cmp(&a.1));
            scores.truncate(limit);
        }
        let sql = "SELECT sha256, page, grid FROM picture JOIN fingerprint ON picture = key
                   WHERE key = ?";
        let mut pages = Vec::new();
        for (key, _) in scores {
            if let Some(page) = self.db.query_row(sql, [key], |row| row.try_into())? {
                pages.push(page);
            }
        }
        Ok(pages)
    }
}
