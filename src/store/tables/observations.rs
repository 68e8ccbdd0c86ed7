//! What has been seen of files on the disk: their fixity and their fingerprints. None of it is in
//! history, and all of it can be found again by reading the files.

use rusqlite::params;

use crate::error::Result;
use crate::model::file::{FileStatus, Fixity, ScanFile};
use crate::model::record::RecordKey;
use crate::scan::fingerprint::Fingerprint;
use crate::store::database::connection::{Db, current_timestamp};
use crate::store::read::reader::Reader;

pub enum Observation {
    /// What was found at a recorded file's path, and its time of modification.
    File {
        path: String,
        sha256: String,
        condition: FileStatus,
        modified: Option<i64>,
    },
    /// A page's fingerprint, which a blank page lacks; or why it could not be decoded.
    Page {
        sha256: String,
        page: u32,
        fingerprint: Result<Option<Fingerprint>, String>,
    },
}

/// A file that has arrived, with just enough to check it by.
pub struct RecordedFile {
    pub key: RecordKey,
    pub path: String,
    pub sha256: String,
    pub bytes: u64,
}

pub fn save(db: &Db, observations: &[Observation]) -> Result<()> {
    for observation in observations {
        match observation {
            Observation::File {
                path,
                sha256,
                condition,
                modified,
            } => {
                let sql = "INSERT INTO fixity VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE
                           SET condition = ?3, whole_at = coalesce(?4, whole_at), modified = ?5";
                db.execute(
                    sql,
                    params![
                        path,
                        sha256,
                        condition,
                        (*condition == FileStatus::Present).then(current_timestamp),
                        modified
                    ],
                )?;
            }
            Observation::Page {
                sha256,
                page,
                fingerprint: seen,
            } => {
                let fingerprint = seen.as_ref().ok().and_then(Option::as_ref);
                let row = params![
                    sha256,
                    page,
                    fingerprint.map(|print| &print.coarse_grid),
                    seen.as_ref().err()
                ];
                db.execute(
                    "DELETE FROM picture WHERE sha256 = ? AND page = ?",
                    params![sha256, page],
                )?;
                db.execute(
                    "INSERT INTO picture (sha256, page, outline, fault) VALUES (?, ?, ?, ?)",
                    row,
                )?;
                if let Some(fingerprint) = fingerprint {
                    db.execute(
                        "INSERT INTO fingerprint VALUES (last_insert_rowid(), ?)",
                        [&fingerprint.grid],
                    )?;
                }
            }
        }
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

    /// The files that have not been seen whole since a moment, or that were last seen not to be,
    /// those unseen longest first. With no moment, every file.
    pub fn files_not_verified_since(
        &self,
        moment: Option<jiff::Timestamp>,
    ) -> Result<Vec<RecordedFile>> {
        self.recorded(
            "LEFT JOIN fixity USING (path, sha256)
             WHERE sha256 IS NOT NULL AND (?1 IS NULL OR condition IS NOT 'present' OR whole_at <= ?1) ORDER BY whole_at, path",
            [moment.map(|moment| format!("{moment:.0}"))],
        )
    }

    /// The files that have never been decoded, or never seen at their path.
    pub fn files_without_observations(&self) -> Result<Vec<RecordedFile>> {
        self.recorded(
            "LEFT JOIN fixity USING (path, sha256)
             WHERE sha256 IS NOT NULL AND (condition IS NULL OR sha256 NOT IN (SELECT sha256 FROM picture))",
            [],
        )
    }

    fn recorded(&self, rest: &str, params: impl rusqlite::Params) -> Result<Vec<RecordedFile>> {
        self.db.query_rows(
            &format!("SELECT record, path, sha256, facts ->> 'bytes' FROM file {rest}"),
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

    /// What came of decoding a file's first page, if that has been tried: its grid unless it is blank.
    pub fn first_page_fingerprint(
        &self,
        sha256: &str,
    ) -> Result<Option<Result<Option<Vec<u8>>, String>>> {
        let sql = "SELECT fault, grid FROM picture LEFT JOIN fingerprint ON picture = key WHERE sha256 = ? AND page = 0";
        self.db.query_row(sql, [sha256], |row| {
            Ok(row
                .get::<_, Option<String>>(0)?
                .map_or(Ok(row.get(1)?), Err))
        })
    }

    /// The `most` pages whose outlines are nearest, each as its file's checksum, its number and its grid.
    pub fn most_similar_pages(
        &self,
        most: usize,
        nearness: impl Fn(&[u8]) -> f32,
    ) -> Result<Vec<(String, u32, Vec<u8>)>> {
        let sql = "SELECT key, outline FROM picture WHERE outline IS NOT NULL";
        let mut near: Vec<(i64, f32)> = self.db.query_rows(sql, [], |row| {
            Ok((row.get(0)?, nearness(row.get_ref(1)?.as_blob()?)))
        })?;
        if near.len() > most {
            near.select_nth_unstable_by(most, |a, b| b.1.total_cmp(&a.1));
        }
        let sql = "SELECT sha256, page, grid FROM picture JOIN fingerprint ON picture = key WHERE key = ?";
        near.iter()
            .take(most)
            .filter_map(|(key, _)| {
                self.db
                    .query_row(sql, [key], |row| row.try_into())
                    .transpose()
            })
            .collect()
    }
}
