//! Reads from the history when a scan's file arrived, and when it was replaced.

use foldhash::HashMap;

use super::reader::Reader;
use crate::error::Result;
use crate::model::file_event::{FileEvent, FileEventKind};
use crate::model::record::{Audience, RecordKey};

impl Reader<'_> {
    /// Returns each ingestion and replacement of the record's file, earliest first.
    pub fn file_events(&self, key: RecordKey) -> Result<Vec<FileEvent>> {
        let record = self.record(key)?;
        let sql = "SELECT at, who, before ->> '$.v1.file.content.sha256'
                   FROM change JOIN batch ON batch.key = change.batch
                   WHERE entity = 'record' AND entity_key = ? ORDER BY change.batch DESC";
        let changes: Vec<(String, String, Option<String>)> =
            self.db.query_rows(sql, [key], |row| row.try_into())?;
        let mut events = Vec::new();
        let mut sha256_after = record.file_content().map(|content| content.sha256.clone());
        for (at, who, sha256_before) in changes {
            if sha256_after.is_some() && sha256_before != sha256_after {
                let kind = match sha256_before.clone() {
                    Some(previous_sha256) => FileEventKind::Replacement { previous_sha256 },
                    None => FileEventKind::Ingestion,
                };
                events.push(FileEvent {
                    kind,
                    at,
                    who: (self.audience == Audience::Staff).then_some(who),
                });
            }
            sha256_after = sha256_before;
        }
        events.reverse();
        Ok(events)
    }

    /// Returns who recorded a scan's present file, and when.
    pub fn scan_operator(&self, key: RecordKey) -> Result<Option<(String, String)>> {
        let record = self.stored_record(key)?;
        let (Audience::Staff, Some(content)) = (self.audience, record.file_content()) else {
            return Ok(None);
        };
        let arrival = |key: RecordKey| {
            let sql = "SELECT batch.key, who, at FROM change JOIN batch ON batch.key = change.batch
                       WHERE entity = 'record' AND entity_key = ? AND undoes IS NULL
                         AND before ->> '$.v1.file.content.sha256' IS NOT ?
                       ORDER BY change.batch DESC";
            self.db
                .query_row(sql, rusqlite::params![key, content.sha256], |row| {
                    <(i64, String, String)>::try_from(row)
                })
        };
        let Some((batch, who, at)) = arrival(key)? else {
            return Ok(None);
        };
        // An accepted rescan was recorded under a record of its own, which the same batch deleted.
        let sql = "SELECT entity_key FROM change
                   WHERE batch = ? AND entity = 'record' AND before ->> '$.v1.file.content.sha256' = ?";
        if let Some(rescan) = self
            .db
            .query_value(sql, rusqlite::params![batch, content.sha256])?
            && let Some((_, who, at)) = arrival(rescan)?
        {
            return Ok(Some((who, at)));
        }
        Ok(Some((who, at)))
    }

    /// Returns the scans whose content has been replaced, by each checksum that they had before.
    pub fn replaced_scan_contents(&self) -> Result<HashMap<String, RecordKey>> {
        let sql = "SELECT c.before ->> '$.v1.file.content.sha256' AS earlier, f.record
                   FROM change c JOIN file f ON f.record = c.entity_key JOIN batch b ON b.key = c.batch
                   WHERE c.entity = 'record' AND c.before IS NOT NULL AND b.undoes IS NULL
                       AND earlier <> f.sha256";
        let rows: Vec<(String, RecordKey)> = self.db.query_rows(sql, [], |row| row.try_into())?;
        Ok(rows.into_iter().collect())
    }
}
