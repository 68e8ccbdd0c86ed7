//! A draft: what one row, one scan or one command says about one record.
//!
//! Every reader produces drafts, and one routine applies them to the store.

use std::mem::take;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::container::ContainerLabel;
use super::file::FileContent;
use super::id::Id;
use super::input_problems::InputProblems;
use super::record::{Access, Kind};
use super::relation::RelationType;
use super::stated_values::{StatedValues, nth_or_only};
use super::value_edit::ValueEdit;

/// What a draft says about a single thing. An absent column keeps it; an empty cell clears it.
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

    pub fn is_keep(&self) -> bool {
        matches!(self, Self::Keep)
    }

    /// This patch, or `other` if this one keeps what is there.
    pub fn or(self, other: Self) -> Self {
        if self.is_keep() { other } else { self }
    }

    pub fn apply_to(self, present: Option<T>) -> Option<T> {
        match self {
            Self::Keep => present,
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

/// Where a draft came from: which of the command's inputs, and which row of it (0 for none).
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
    /// Set when the reader has reported an error in it. It is checked further but never stored.
    pub has_errors: bool,
    pub id: Option<Id>,
    /// The id for a new record that has neither `id` nor a file to name it.
    pub generated_id: Option<Id>,
    /// Set when `id` is only the name of the row's file.
    pub id_from_file: bool,
    /// Other ids under which a provisional record may have been standing in for it.
    pub aliases: Vec<Id>,
    /// Set when it is only to make sure that some record has its id.
    pub is_placeholder: bool,
    pub uuid: Option<Uuid>,
    pub revision: Option<String>,
    /// `None` leaves a record's kind as it is, and makes a new record a Work.
    pub kind: Option<Kind>,
    /// Set when the row has a `kind` cell and it is empty, which will not do for a new record.
    pub kind_blank: bool,
    pub of: Patch<Id>,
    pub made_from: Patch<Id>,
    /// Set when the links are a guess, so that an absent target gets a provisional record.
    pub links_guessed: bool,
    pub sequence: Patch<u32>,
    pub access: Option<Access>,
    pub access_until: Patch<String>,
    pub provisional: Option<bool>,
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
    /// How many places the labels speak of.
    pub fn place_count(&self) -> usize {
        self.labels
            .iter()
            .map(|(_, texts)| texts.len())
            .max()
            .unwrap_or(0)
    }

    /// The containers that are stated for one place.
    pub fn place(&self, at: usize) -> Vec<ContainerLabel> {
        let stated = self
            .labels
            .iter()
            .filter_map(|(kind, texts)| Some((kind, nth_or_only(texts, at)?)));
        stated
            .filter(|(_, text)| !text.is_empty())
            .map(|(kind, text)| ContainerLabel::new(kind, text))
            .collect()
    }

    pub fn places(&self) -> Vec<Vec<ContainerLabel>> {
        (0..self.place_count())
            .map(|at| self.place(at))
            .filter(|place| !place.is_empty())
            .collect()
    }

    /// States more containers. They go inside the last place, unless it has one of their type.
    pub fn add_places(&mut self, more: &[Vec<ContainerLabel>]) {
        let mut places = self.places();
        for place in more {
            match places.last_mut() {
                Some(last)
                    if more.len() == 1
                        && !place
                            .iter()
                            .any(|new| last.iter().any(|old| old.kind == new.kind)) =>
                {
                    last.extend_from_slice(place);
                }
                _ => places.push(place.clone()),
            }
        }
        for label in more.iter().flatten() {
            if !self.labels.iter().any(|(kind, _)| *kind == label.kind) {
                self.labels.push((label.kind.clone(), Vec::new()));
            }
        }
        for (kind, texts) in &mut self.labels {
            let label = |place: &Vec<ContainerLabel>| {
                place
                    .iter()
                    .find(|label| label.kind == *kind)
                    .map(|label| label.label.clone())
            };
            *texts = places
                .iter()
                .map(|place| label(place).unwrap_or_default())
                .collect();
        }
    }
}

/// A file that a row names.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct FileRef {
    /// As written, until the file has been looked for; then as the catalog stores paths.
    pub path: String,
    /// Where it was found, if it was.
    pub found_at: Option<PathBuf>,
    /// Its checksum and facts, if they have been taken already.
    pub content: Option<Box<FileContent>>,
    /// Access copies that were found with it.
    pub access_copies: Vec<FileRef>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct LinkEdits {
    /// Whether the row speaks for all of the record's links.
    pub replace_all: bool,
    /// Otherwise, the types for which it does.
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
    /// Takes in what a later row says about the same record, where that is anything new.
    pub fn merge_later_row(&mut self, later: Self) {
        self.has_errors |= later.has_errors;
        for value in later.stated_values.values {
            if !self.stated_values.values.contains(&value) {
                self.stated_values.replace(value);
            }
        }
        self.links.stated.extend(later.links.stated);
        self.access = self
            .access
            .filter(|access| *access == Access::Staff)
            .or(later.access)
            .or(self.access);
        for (own, later) in self
            .arrangement
            .codes
            .iter_mut()
            .zip(later.arrangement.codes)
        {
            if own.get().is_none() {
                *own = later;
            }
        }
        let places = later.housing.places();
        let stated = self.housing.places();
        self.housing.add_places(
            &places
                .into_iter()
                .filter(|place| !stated.contains(place))
                .collect::<Vec<_>>(),
        );
        if let Patch::Set(files) = later.files {
            self.files = Patch::Set(
                take(&mut self.files)
                    .apply_to(None)
                    .into_iter()
                    .flatten()
                    .chain(files)
                    .collect(),
            );
        }
    }

    /// Removes what it says of the collection that the record is in.
    pub fn leave_collection_unchanged(&mut self) {
        self.arrangement.codes = Default::default();
        self.arrangement.parent = Patch::Keep;
    }

    /// Adds the description, place and access that another draft states. Where both state a
    /// property or a container, the other draft's is used.
    pub fn overlay(&mut self, other: Self) {
        self.sequence = other.sequence.or(take(&mut self.sequence));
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
                .retain(|(own_type, _)| *own_type != container_type);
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

    /// The draft's own id, and every one that it links to.
    pub fn ids_mut(&mut self) -> impl Iterator<Item = &mut Id> {
        [
            &mut self.of,
            &mut self.made_from,
            &mut self.arrangement.parent,
        ]
        .into_iter()
        .filter_map(|patch| {
            if let Patch::Set(id) = patch {
                Some(id)
            } else {
                None
            }
        })
        .chain(&mut self.id)
        .chain(self.housing.scopes.iter_mut().flatten())
        .chain(self.links.stated.iter_mut().map(|(_, id)| id))
    }
}
