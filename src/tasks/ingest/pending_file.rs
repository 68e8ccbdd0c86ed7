//! A file that an ingest is about to read.

use std::path::PathBuf;

use crate::model::record::RecordKey;

pub struct PendingFile {
    pub path: PathBuf,
    pub stored_path: String,
    /// The path whose folders say where the scan came from: the absolute path or, for an upload,
    /// the path that the browser sent.
    pub original_path: String,
    /// The record that already has this path, and the SHA-256 recorded for it.
    pub existing_record: Option<(RecordKey, String)>,
    /// The record that names this file but has not received it yet.
    pub awaited_by: Option<RecordKey>,
}
