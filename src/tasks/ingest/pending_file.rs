//! A file that an ingest is about to read.

use std::path::PathBuf;

use crate::model::file::FileContent;
use crate::model::record::RecordKey;
use crate::tasks::page_text::sidecars::Sidecar;

pub struct PendingFile {
    pub path: PathBuf,
    pub stored_path: String,
    /// The path whose folders say where the scan came from: the absolute path or, for an upload,
    /// the path that the browser sent.
    pub original_path: String,
    /// The record that already has this path, and the content recorded for it.
    pub existing_record: Option<(RecordKey, Box<FileContent>)>,
    /// The record that names this file but has not received it yet.
    pub awaited_by: Option<RecordKey>,
    /// The text files that came with it, the best first.
    pub sidecars: Vec<Sidecar>,
}
