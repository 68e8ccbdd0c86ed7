//! The data types that pages render.
//!
//! They are already filtered for one audience, so a page may show everything in them.

use uuid::Uuid;

use crate::model::change::{BatchInfo, Change};
use crate::model::container::ContainerKey;
use crate::model::entry::Entry;
use crate::model::file::FileStatus;
use crate::model::finding::Finding;
use crate::model::record::{Kind, RecordKey};
use crate::model::review::ReviewStatus;

/// A short summary of a record, for lists and grids.
#[derive(Clone, Debug)]
pub struct Card {
    pub uuid: Uuid,
    /// The record's id. If the id is generated, the file name (for staff) or an empty string.
    pub id: String,
    pub kind: Kind,
    /// The record's type or level, falling back to its kind.
    pub type_label: String,
    pub title: String,
    pub date: String,
    pub creator: String,
    pub description: String,
    /// The containers that hold the record itself.
    pub place: String,
    /// The scan used as the thumbnail.
    pub cover_scan: Option<Uuid>,
    pub is_public: bool,
    pub status: ReviewStatus,
}

/// One page of a longer list.
pub struct Paged<T> {
    pub items: Vec<T>,
    /// Counted from 1.
    pub page: usize,
    pub page_count: usize,
}

/// A heading, such as a subject or a creator, and the field that it belongs to.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct FieldHeading {
    pub field: String,
    pub text: String,
}

/// One page of one scan.
pub struct ScanPage {
    pub scan_key: RecordKey,
    pub scan: Uuid,
    /// Counted from 0 within its file.
    pub page: u32,
    pub label: String,
    /// The size in pixels, the format and the resolution.
    pub technical_summary: String,
    pub rights: Vec<String>,
    pub is_public: bool,
    pub has_text: bool,
}

/// A node in the tree of a Work, its Intermediate Sets and its Images.
pub struct RecordTreeNode {
    pub card: Card,
    pub children: Vec<RecordTreeNode>,
    /// The number of children left out of `children`.
    pub omitted_count: usize,
}

/// The values that share a label.
pub struct FieldRow {
    pub label: String,
    pub values: Vec<ValueView>,
}

#[derive(Default)]
pub struct ValueView {
    pub text: String,
    pub heading: Option<FieldHeading>,
    /// The preferred name, if the value has an authority record.
    pub authority_name: Option<String>,
    /// A creator's role and body, or the value's `display` and `notes` attributes.
    pub annotation: String,
    pub inherited_from: Option<Card>,
    pub is_private: bool,
}

/// Where an original is kept.
pub struct OriginalLocations {
    pub places: Vec<(ContainerKey, String)>,
    pub is_certain: bool,
    /// Whether it is out, missing or deaccessioned.
    pub custody_notes: Vec<String>,
}

/// A line in an outline: a collection, or an item that stands between collections.
pub struct CollectionNode {
    pub card: Card,
    pub code: Option<String>,
    pub record_count: u64,
    pub children: Vec<CollectionNode>,
}

/// A box or a folder, with the number of records in it.
pub struct ContainerSummary {
    pub key: ContainerKey,
    pub name: String,
    pub record_count: u64,
}

/// The contents of a collection or a container.
pub struct ContentsView {
    /// Empty after the first page.
    pub containers: Vec<ContainerSummary>,
    pub list: ContentsList,
    /// Whether there are several records whose order staff can change.
    pub can_be_ordered: bool,
}

pub enum ContentsList {
    /// A collection's parts, with any items that stand between them.
    Outline(Paged<CollectionNode>),
    Items(Paged<Card>),
}

impl ContentsView {
    pub fn page_count(&self) -> usize {
        match &self.list {
            ContentsList::Outline(lines) => lines.page_count,
            ContentsList::Items(cards) => cards.page_count,
        }
    }
}

/// A scan whose file is missing or has changed.
pub struct FileProblem {
    pub scan: Uuid,
    pub path: String,
    pub status: FileStatus,
    pub work_title: String,
}

/// Everything that a record's page shows.
pub struct RecordView {
    pub entry: Entry,
    pub card: Card,
    /// The collections that contain the record, from the top down. A very long line loses its middle.
    pub ancestors: Vec<Card>,
    pub originals: OriginalLocations,
    pub scan_pages: Vec<ScanPage>,
    pub rows: Vec<FieldRow>,
    pub technical_rows: Vec<FieldRow>,
    pub tree: Option<RecordTreeNode>,
    /// Related records, each with the label of this record's relation to it.
    pub related: Vec<(String, Card)>,
    pub contents: Option<ContentsView>,
    /// Empty for the public.
    pub findings: Vec<Finding>,
    /// Empty for the public.
    pub file_problems: Vec<FileProblem>,
    /// Empty for the public.
    pub history: Vec<(BatchInfo, Change)>,
}

pub struct ContainerView {
    pub key: ContainerKey,
    pub name: String,
    pub collections: Vec<Card>,
    pub outer_containers: Vec<(ContainerKey, String)>,
    /// Labelled for display, such as "Shelf 4B".
    pub shelf_and_barcode: Vec<String>,
    /// Whether it, or anything inside it, is out, missing or deaccessioned.
    pub custody_notes: Vec<String>,
    pub contents: ContentsView,
}

pub struct ExhibitSection {
    /// Empty for the records that have no sub-theme.
    pub name: String,
    pub introduction: String,
    pub cards: Vec<Card>,
}

pub struct ExhibitView {
    pub theme: String,
    pub introduction: String,
    pub sections: Paged<ExhibitSection>,
}

/// An entry in the list of exhibits.
pub struct ExhibitSummary {
    pub theme: String,
    pub introduction: String,
    pub record_count: u64,
    pub cover_scan: Option<Uuid>,
}

pub struct HomeView {
    /// The numbers of Works, Images and collections.
    pub counts: [u64; 3],
    /// Recently scanned records or, if there are none, Works in order of creation.
    pub recent: Vec<Card>,
    pub exhibits: Vec<ExhibitSummary>,
}

/// A file that can be downloaded from a record's page.
pub struct DownloadLink {
    pub file_name: &'static str,
    pub label: &'static str,
}
