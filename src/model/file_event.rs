//! [`FileEvent`]: something that happened to a recorded file, for preservation metadata.

#[derive(Clone, Debug, PartialEq)]
pub enum FileEventKind {
    Ingestion,
    /// The record was given other content.
    Replacement {
        previous_sha256: String,
    },
    /// The file was read, and matched its checksum.
    FixityCheck,
}

#[derive(Clone, Debug)]
pub struct FileEvent {
    pub kind: FileEventKind,
    /// In RFC 3339 format.
    pub at: String,
    /// Known only to staff, and only for a change to the catalog.
    pub who: Option<String>,
}
