//! A file as METS lists it.

use uuid::Uuid;

use crate::model::file::FileContent;

#[derive(Clone, Copy, PartialEq)]
pub enum MetsFileUse {
    Master,
    /// Made from another file.
    Access,
}

impl MetsFileUse {
    pub fn name(self) -> &'static str {
        match self {
            Self::Master => "master",
            Self::Access => "access",
        }
    }
}

pub struct MetsFile<'a> {
    /// That of the file's record.
    pub uuid: Uuid,
    pub content: &'a FileContent,
    /// Where the file is, relative to the document. The public may not know.
    pub path: Option<String>,
    pub original_name: &'a str,
}
