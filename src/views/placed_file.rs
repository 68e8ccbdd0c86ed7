//! Where an ingest put one file, for its report.

use serde::Serialize;
use uuid::Uuid;

use crate::error::Result;
use crate::model::id::Id;
use crate::model::record::RecordKey;
use crate::model::text::one_line;
use crate::store::Reader;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Placement {
    /// No record fitted, so the scan is of a provisional Work.
    Unmatched,
    Added,
    Awaited,
    AccessCopy,
    Replaced,
    Relinked,
    Rescan,
}

impl Placement {
    /// Returns the words that go before the record's name.
    pub fn describe(self) -> &'static str {
        match self {
            Self::Unmatched => "matched no record, and is under the provisional Work",
            Self::Added => "was added to",
            Self::Awaited => "was awaited by",
            Self::AccessCopy => "is a copy of a scan of",
            Self::Rescan => "waits to be accepted as a rescan of",
            Self::Replaced => "replaced a scan of",
            Self::Relinked => "replaced the missing or damaged file of",
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct PlacedFile {
    pub path: String,
    pub placement: Placement,
    /// The id of the scan.
    pub id: Id,
    /// The id of the record that the scan shows.
    pub of: Id,
    #[serde(skip)]
    pub of_uuid: Uuid,
    /// That record's title, followed by the id that staff gave it.
    #[serde(skip)]
    pub of_name: String,
}

impl PlacedFile {
    pub fn new(reader: &Reader, scan: RecordKey, placement: Placement) -> Result<Self> {
        let record = reader.record(scan)?;
        let of = reader.record(record.of.unwrap_or(scan))?;
        let mut of_name = one_line(of.own_title_or_name());
        if !of.id.is_generated() && of.id.as_str() != of_name {
            of_name += &format!(" ({})", of.id);
        }
        let is_unmatched =
            of.provisional && matches!(placement, Placement::Added | Placement::AccessCopy);
        Ok(Self {
            path: record
                .file
                .as_ref()
                .map(|file| file.path.clone())
                .unwrap_or_default(),
            placement: if is_unmatched {
                Placement::Unmatched
            } else {
                placement
            },
            id: record.id.clone(),
            of: of.id.clone(),
            of_uuid: of.uuid,
            of_name,
        })
    }
}
