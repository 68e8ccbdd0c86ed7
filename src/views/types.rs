//! The data that the catalog's pages show. It has been gathered for one audience, so a page may show all of it.

use uuid::Uuid;

use crate::model::change::{BatchInfo, Change};
use crate::model::container::ContainerKey;
use crate::model::entry::Entry;
use crate::model::finding::Finding;
use crate::model::record::Kind;

/// A record in brief.
#[derive(Clone, Debug)]
pub struct Card {
    pub uuid: Uuid,
    /// Its id, unless the program made that; or else its file's name.
    pub id: String,
    pub kind: Kind,
    /// Its type or its level, or else its kind.
    pub type_label: String,
    pub title: String,
    pub date: String,
    pub creator: String,
    pub description: String,
    /// Its own containers.
    pub place: String,
    /// The scan that pictures it.
    pub cover_scan: Option<Uuid>,
    pub is_public: bool,
}

/// One page of a longer list.
pub struct Paged<T> {
    pub items: Vec<T>,
    /// Counted from 1.
    pub page: usize,
    pub page_count: usize,
}

#[derive(Clone)]
pub struct FieldHeading {
    pub field: String,
    pub text: String,
}

/// One page of one scan.
pub struct ScanPage {
    pub scan: Uuid,
    /// Counted from 0 within its file.
    pub page: u32,
    pub label: String,
    /// Its pixels, format and resolution.
    pub technical_summary: String,
    pub rights: Vec<String>,
    pub is_public: bool,
}

/// A record in its family tree.
pub struct RecordTreeNode {
    pub card: Card,
    pub children: Vec<RecordTreeNode>,
    /// How many more stand beneath it than are drawn.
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
    /// A creator's role and body, or what a standard said of it.
    pub annotation: String,
    pub inherited_from: Option<Card>,
    pub is_private: bool,
}

/// Where an original is kept.
pub struct OriginalLocations {
    pub places: Vec<(ContainerKey, String)>,
    pub is_certain: bool,
}

/// A collection in an outline of them.
pub struct CollectionNode {
    pub card: Card,
    pub code: Option<String>,
    pub record_count: u64,
    pub children: Vec<CollectionNode>,
}

/// A box or a folder, with how many records are in it.
pub struct ContainerSummary {
    pub key: ContainerKey,
    pub name: String,
    pub record_count: u64,
}

/// What is in a collection or a container.
pub struct ContentsView {
    pub collections: Vec<CollectionNode>,
    pub containers: Vec<ContainerSummary>,
    pub items: Paged<Card>,
}

pub struct RecordView {
    pub entry: Entry,
    pub card: Card,
    /// The collections above it, from the top down.
    pub ancestors: Vec<Card>,
    pub originals: OriginalLocations,
    pub scan_pages: Vec<ScanPage>,
    pub rows: Vec<FieldRow>,
    pub technical_rows: Vec<FieldRow>,
    pub tree: Option<RecordTreeNode>,
    /// Each with what this record is to it.
    pub related: Vec<(String, Card)>,
    pub contents: Option<ContentsView>,
    /// These two are for staff.
    pub findings: Vec<Finding>,
    pub history: Vec<(BatchInfo, Change)>,
}

pub struct ContainerView {
    pub key: ContainerKey,
    pub name: String,
    pub collections: Vec<Card>,
    pub outer_containers: Vec<ContainerSummary>,
    /// Its shelf and barcode.
    pub shelf_and_barcode: Vec<String>,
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

/// An exhibit in the list of them.
pub struct ExhibitSummary {
    pub theme: String,
    pub introduction: String,
    pub record_count: u64,
    pub cover_scan: Option<Uuid>,
}

pub struct HomeView {
    /// The numbers of Works, Images and collections.
    pub counts: [u64; 3],
    /// The records that were scanned, or else entered, most recently.
    pub recent: Vec<Card>,
    pub exhibits: Vec<ExhibitSummary>,
}

/// A file that a record's page offers.
pub struct DownloadLink {
    pub file_name: &'static str,
    pub label: &'static str,
}
