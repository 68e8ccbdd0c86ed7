//! [`Draft`]: the changes that one row, scan, form or command makes to one record.
//!
//! Every reader produces drafts, and one routine applies them to the store.

use std::collections::BTreeMap;
use std::mem::take;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::container::ContainerLabel;
use super::custody::{ContainerCustody, Custody};
use super::display::ScanDisplay;
use super::file::FileContent;
use super::id::Id;
use super::input_problems::InputProblems;
use super::record::{Access, Kind};
use super::relation::RelationType;
use super::review::{Review, ReviewStatus};
use super::stated_values::{StatedValues, nth_or_only};
use super::value_edit::ValueEdit;

/// A change to one property. An absent column keeps the property, and an empty cell clears it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Patch<T> {
    #[default]
    Keep,
    Clear,
    Set(T),
}

impl<T> Patch<T> {
    pub fn get(&self) -> Option<&T> {
        match self {
            Self::Set(value) => Some(value),
            Self::Keep | Self::Clear => None,
        }
    }

    pub fn get_mut(&mut self) -> Option<&mut T> {
        match self {
            Self::Set(value) => Some(value),
            Self::Keep | Self::Clear => None,
        }
    }

    pub fn is_keep(&self) -> bool {
        matches!(self, Self::Keep)
    }

    /// Returns this patch, or `other` if this one is `Keep`.
    pub fn or(self, other: Self) -> Self {
        if self.is_keep() { other } else { self }
    }

    pub fn apply_to(self, current: Option<T>) -> Option<T> {
        match self {
            Self::Keep => current,
            Self::Clear => None,
            Self::Set(value) => Some(value),
        }
    }
}

impl<T> From<Option<T>> for Patch<T> {
    fn from(stated: Option<T>) -> Self {
        stated.map_or(Self::Clear, Self::Set)
    }
}

/// Where a draft came from: the index of the command's input, and the row in it (0 for none).
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Origin {
    pub source: u32,
    pub row: u32,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Draft {
    pub origin: Origin,
    /// Whether the reader reported an error. Such a draft is still validated, but is never stored.
    pub has_errors: bool,
    pub id: Option<Id>,
    /// The id for a new record that has neither `id` nor a file to name it.
    pub generated_id: Option<Id>,
    /// Whether `id` was taken from the name of the row's file.
    pub id_from_file: bool,
    /// Other ids under which the record may already exist as a provisional record.
    pub aliases: Vec<Id>,
    /// The ids that the same row may have been given when its columns were understood differently.
    pub former_ids: Vec<Id>,
    /// Whether the draft only ensures that a record with its id exists.
    pub is_placeholder: bool,
    pub uuid: Option<Uuid>,
    pub revision: Option<String>,
    /// `None` leaves a record's kind as it is, and makes a new record a Work.
    pub kind: Option<Kind>,
    /// Whether the row has an empty `kind` cell, which is an error for a new record.
    pub kind_blank: bool,
    pub of: Patch<Id>,
    pub made_from: Patch<Id>,
    /// Whether the links were guessed, in which case a missing target gets a provisional record.
    pub links_guessed: bool,
    pub sequence: Patch<u32>,
    /// For a new record, its rank among the input's records, if that is not the order of the rows.
    pub list_order: Option<u32>,
    pub access: Option<Access>,
    pub access_until: Patch<String>,
    pub provisional: Option<bool>,
    pub review: ReviewPatch,
    pub display: DisplayPatch,
    /// Text for the pages of a scan, by page number from 1. It replaces no transcription.
    pub transcriptions: BTreeMap<u32, String>,
    /// These are given only to a new record and new containers, since an export is soon out of date.
    pub custody: Custody,
    pub container_custody: Vec<ContainerCustody>,
    pub arrangement: ArrangementPatch,
    pub housing: HousingPatch,
    /// An Image has one file. Any other record gets a digital Image for each.
    pub files: Patch<Vec<FileRef>>,
    /// Edits from an input that knows the stored values. They are applied before the stated values.
    pub value_edits: Vec<ValueEdit>,
    pub stated_values: StatedValues,
    pub links: LinkEdits,
}

/// A draft, with the problems that were found in the input it was read from.
#[derive(Clone, Debug, Default)]
pub struct ParsedDraft {
    pub draft: Draft,
    pub problems: InputProblems,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ArrangementPatch {
    /// The group, sub-group and series.
    pub codes: [Patch<String>; 3],
    pub parent: Patch<Id>,
    pub level: Patch<String>,
    pub code: Patch<String>,
    pub numbers_boxes: Option<bool>,
    /// The series and subseries, beneath the collection stated above, that the record is in.
    pub named_units: Vec<NamedUnit>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReviewPatch {
    pub status: Option<ReviewStatus>,
    pub assignee: Patch<String>,
    pub note: Patch<String>,
}

impl ReviewPatch {
    pub fn apply_to(&self, review: &mut Review) {
        review.status = self.status.unwrap_or(review.status);
        review.assignee = self.assignee.clone().apply_to(review.assignee.take());
        review.note = self.note.clone().apply_to(review.note.take());
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            status: self.status.or(other.status),
            assignee: self.assignee.or(other.assignee),
            note: self.note.or(other.note),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DisplayPatch {
    pub rotation: Patch<u16>,
    pub mirror: Patch<bool>,
    pub negative: Patch<bool>,
}

impl DisplayPatch {
    pub fn apply_to(&self, display: ScanDisplay) -> ScanDisplay {
        ScanDisplay {
            rotation: self
                .rotation
                .clone()
                .apply_to(Some(display.rotation))
                .unwrap_or_default(),
            mirror: self
                .mirror
                .clone()
                .apply_to(Some(display.mirror))
                .unwrap_or_default(),
            negative: self
                .negative
                .clone()
                .apply_to(Some(display.negative))
                .unwrap_or_default(),
        }
    }

    /// Whether any part is stated, rather than absent or empty.
    pub fn is_stated(&self) -> bool {
        self.rotation.get().is_some()
            || self.mirror.get().is_some()
            || self.negative.get().is_some()
    }

    pub fn or(self, other: Self) -> Self {
        Self {
            rotation: self.rotation.or(other.rotation),
            mirror: self.mirror.or(other.mirror),
            negative: self.negative.or(other.negative),
        }
    }
}

/// A series or subseries as a box list names it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NamedUnit {
    pub level: String,
    pub code: Option<String>,
    /// Empty if only the code is known.
    pub title: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct HousingPatch {
    /// For each type of container that the row has a column for, its label in each of the
    /// record's places. An empty label means that the place has no such container.
    pub labels: Vec<(String, Vec<String>)>,
    /// Whether the labels add places rather than replace them.
    pub appended: bool,
    pub shelves: Patch<Vec<String>>,
    pub barcodes: Patch<Vec<String>>,
    /// For each place, the collection that numbers its containers, where that is not the usual one.
    pub scopes: Vec<Option<Id>>,
}

impl HousingPatch {
    /// Returns the number of places that the labels describe.
    pub fn place_count(&self) -> usize {
        self.labels
            .iter()
            .map(|(_, texts)| texts.len())
            .max()
            .unwrap_or(0)
    }

    /// Returns the containers of the place at `index`.
    pub fn place(&self, index: usize) -> Vec<ContainerLabel> {
        let mut containers = Vec::new();
        for (kind, texts) in &self.labels {
            if let Some(text) = nth_or_only(texts, index)
                && !text.is_empty()
            {
                containers.push(ContainerLabel::new(kind, text));
            }
        }
        containers
    }

    pub fn places(&self) -> Vec<Vec<ContainerLabel>> {
        (0..self.place_count())
            .map(|index| self.place(index))
            .filter(|place| !place.is_empty())
            .collect()
    }

    /// Adds places. A single new place is nested inside the last place, unless the two have a type
    /// of container in common.
    pub fn add_places(&mut self, new_places: &[Vec<ContainerLabel>]) {
        let mut places = self.places();
        if let [new_place] = new_places
            && let Some(last) = places.last_mut()
            && !new_place
                .iter()
                .any(|new| last.iter().any(|old| old.kind == new.kind))
        {
            last.extend_from_slice(new_place);
        } else {
            places.extend_from_slice(new_places);
        }
        for label in new_places.iter().flatten() {
            if !self.labels.iter().any(|(kind, _)| *kind == label.kind) {
                self.labels.push((label.kind.clone(), Vec::new()));
            }
        }
        for (kind, texts) in &mut self.labels {
            texts.clear();
            for place in &places {
                match place.iter().find(|container| container.kind == *kind) {
                    Some(container) => texts.push(container.label.clone()),
                    None => texts.push(String::new()),
                }
            }
        }
    }
}

/// A file that a row names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileRef {
    /// The path as written in the input. After the search for the file, the path as stored.
    pub path: String,
    /// How many folders the input wrote before the name.
    pub stated_folders: Option<u32>,
    /// Where the file is on disk, if it was found.
    pub found_at: Option<PathBuf>,
    /// The file's checksum and facts, if they have been read already.
    pub content: Option<Box<FileContent>>,
    /// Access copies that were found beside the file.
    pub access_copies: Vec<FileRef>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LinkEdits {
    /// Whether the stated links replace all of the record's links.
    pub replace_all: bool,
    /// If not, the relation types whose links are replaced.
    pub replaced_types: Vec<RelationType>,
    pub stated: Vec<(RelationType, Id)>,
}

impl LinkEdits {
    pub fn is_replacing(&self) -> bool {
        self.replace_all || !self.replaced_types.is_empty()
    }

    pub fn replaces(&self, relation: RelationType) -> bool {
        self.replace_all || self.replaced_types.contains(&relation)
    }

    pub fn first_target(&self, relation: RelationType) -> Option<&Id> {
        self.stated
            .iter()
            .find(|(stated, _)| *stated == relation)
            .map(|(_, id)| id)
    }
}

impl Draft {
    /// Adds whatever is new in a later row about the same record.
    pub fn merge_later_row(&mut self, later: Self) {
        self.has_errors |= later.has_errors;
        for value in later.stated_values.values {
            if !self.stated_values.values.contains(&value) {
                self.stated_values.replace(value);
            }
        }
        self.links.stated.extend(later.links.stated);
        if self.access != Some(Access::Staff) {
            self.access = later.access.or(self.access);
        }
        let codes = self.arrangement.codes.iter_mut();
        for (code, later_code) in codes.zip(later.arrangement.codes) {
            if code.get().is_none() {
                *code = later_code;
            }
        }

        let known_places = self.housing.places();
        let mut new_places = later.housing.places();
        new_places.retain(|place| !known_places.contains(place));
        self.housing.add_places(&new_places);

        if let Patch::Set(later_files) = later.files {
            match &mut self.files {
                Patch::Set(files) => files.extend(later_files),
                Patch::Keep | Patch::Clear => self.files = Patch::Set(later_files),
            }
        }
    }

    /// Drops any change to the collection that the record is in.
    pub fn leave_collection_unchanged(&mut self) {
        self.arrangement.codes = Default::default();
        self.arrangement.parent = Patch::Keep;
    }

    /// Adds the description, place and access that another draft states. Where both state a
    /// property or a container, the other draft's is used.
    pub fn overlay(&mut self, other: Self) {
        self.sequence = other.sequence.or(take(&mut self.sequence));
        self.review = other.review.or(take(&mut self.review));
        self.display = other.display.or(take(&mut self.display));
        self.access = other.access.or(self.access);
        self.access_until = other.access_until.or(take(&mut self.access_until));

        let arrangement = &mut self.arrangement;
        for (code, other) in arrangement.codes.iter_mut().zip(other.arrangement.codes) {
            *code = other.or(take(code));
        }
        arrangement.parent = other.arrangement.parent.or(take(&mut arrangement.parent));
        arrangement.level = other.arrangement.level.or(take(&mut arrangement.level));
        arrangement.code = other.arrangement.code.or(take(&mut arrangement.code));

        let housing = &mut self.housing;
        for (container_type, labels) in other.housing.labels {
            housing
                .labels
                .retain(|(existing, _)| *existing != container_type);
            housing.labels.push((container_type, labels));
        }
        housing.shelves = other.housing.shelves.or(take(&mut housing.shelves));
        housing.barcodes = other.housing.barcodes.or(take(&mut housing.barcodes));
        if !other.housing.scopes.is_empty() {
            housing.scopes = other.housing.scopes;
        }

        self.stated_values.extend(other.stated_values);
        self.links.stated.extend(other.links.stated);
    }

    /// Returns the draft's own id and every id that it refers to.
    pub fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        let targets = [
            &mut self.of,
            &mut self.made_from,
            &mut self.arrangement.parent,
        ];
        targets
            .into_iter()
            .filter_map(Patch::get_mut)
            .chain(&mut self.id)
            .chain(self.housing.scopes.iter_mut().flatten())
            .chain(self.links.stated.iter_mut().map(|(_, id)| id))
    }
}
