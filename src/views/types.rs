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
    pub nature: String,
    pub title: String,
    pub date: String,
    pub creator: String,
    pub description: String,
    /// Its own containers.
    pub place: String,
    /// The scan that pictures it.
    pub cover: Option<Uuid>,
    pub is_public: bool,
}

/// One page of a longer list.
pub struct Paged<T> {
    pub items: Vec<T>,
    /// Counted from 1.
    pub page: usize,
    pub pages: usize,
}

#[derive(Clone)]
pub struct Heading {
    pub field: String,
    pub text: String,
}

/// One page of one scan.
pub struct Leaf {
    pub scan: Uuid,
    /// Counted from 0 within its file.
    pub page: u32,
    pub label: String,
    /// Its pixels, format and resolution.
    pub facts: String,
    pub rights: Vec<String>,
    pub is_public: bool,
}

/// A record in its family tree.
pub struct Kin {
    pub card: Card,
    pub within: Vec<Kin>,
    /// How many more stand beneath it than are drawn.
    pub more: usize,
}

/// The values that share a label.
pub struct Row {
    pub label: String,
    pub values: Vec<Said>,
}

#[derive(Default)]
pub struct Said {
    pub text: String,
    pub heading: Option<Heading>,
    /// A creator's role and body, or what a standard said of it.
    pub aside: String,
    pub inherited_from: Option<Card>,
    pub is_private: bool,
}

/// Where an original is kept.
pub struct Originals {
    pub places: Vec<(ContainerKey, String)>,
    pub certain: bool,
}

/// A collection in an outline of them.
pub struct Part {
    pub card: Card,
    pub code: Option<String>,
    pub count: u64,
    pub within: Vec<Part>,
}

/// A box or a folder, with how many records are in it.
pub struct Holder {
    pub key: ContainerKey,
    pub name: String,
    pub count: u64,
}

/// What is in a collection or a container.
pub struct Contents {
    pub parts: Vec<Part>,
    pub holders: Vec<Holder>,
    pub items: Paged<Card>,
}

pub struct RecordView {
    pub entry: Entry,
    pub card: Card,
    /// The collections above it, from the top down.
    pub above: Vec<Card>,
    pub originals: Originals,
    pub leaves: Vec<Leaf>,
    pub rows: Vec<Row>,
    pub technical: Vec<Row>,
    pub family: Option<Kin>,
    /// Each with what this record is to it.
    pub related: Vec<(String, Card)>,
    pub contents: Option<Contents>,
    /// These two are for staff.
    pub findings: Vec<Finding>,
    pub history: Vec<(BatchInfo, Change)>,
}

pub struct ContainerView {
    pub key: ContainerKey,
    pub name: String,
    pub above: Vec<Card>,
    pub around: Vec<Holder>,
    /// Its shelf and barcode.
    pub marks: Vec<String>,
    pub contents: Contents,
}

pub struct Section {
    /// Empty for the records that have no sub-theme.
    pub name: String,
    pub introduction: String,
    pub cards: Vec<Card>,
}

pub struct ExhibitView {
    pub theme: String,
    pub introduction: String,
    pub sections: Paged<Section>,
}

/// An exhibit in the list of them.
pub struct Poster {
    pub theme: String,
    pub introduction: String,
    pub count: u64,
    pub cover: Option<Uuid>,
}

pub struct HomeView {
    /// The numbers of Works, Images and collections.
    pub counts: [u64; 3],
    /// The records that were scanned, or else entered, most recently.
    pub recent: Vec<Card>,
    pub posters: Vec<Poster>,
}

/// A file that a record's page offers.
pub struct DownloadLink {
    pub file_name: &'static str,
    pub label: &'static str,
}
