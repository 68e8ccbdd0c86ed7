//! Reads from the history when a scan's file arrived, and when it was replaced.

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
}
