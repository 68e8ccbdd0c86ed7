//! The types of a parsed query.

use std::ops::RangeInclusive;

use crate::model::container::ContainerLabel;
use crate::model::date::DateSpan;
use crate::model::record::{Access, Kind};
use crate::model::selector::Selector;
use crate::model::text::fold_for_search;

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Is(QueryCondition),
}

impl Query {
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn of_kinds(kinds: &[Kind]) -> Self {
        Self::Any(
            kinds
                .iter()
                .map(|kind| Self::Is(QueryCondition::Kind(*kind)))
                .collect(),
        )
    }

    /// The number of leaves in the tree.
    pub fn condition_count(&self) -> usize {
        match self {
            Self::All(parts) | Self::Any(parts) if parts.is_empty() => 1,
            Self::All(parts) | Self::Any(parts) => parts.iter().map(Self::condition_count).sum(),
            Self::Not(query) => query.condition_count(),
            Self::Is(_) => 1,
        }
    }

    pub fn and_condition(self, test: QueryCondition) -> Self {
        self.and_query(Self::Is(test))
    }

    pub fn and_query(self, other: Self) -> Self {
        match self {
            Self::All(parts) => Self::All(parts.into_iter().chain([other]).collect()),
            own => Self::All(vec![own, other]),
        }
    }
}

/// Everything.
impl Default for Query {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

/// Searchable words that must stand together, the last perhaps only begun.
#[derive(Clone, Debug, PartialEq)]
pub struct Phrase {
    pub typed: String,
    pub words: String,
    pub is_prefix: bool,
}

impl Phrase {
    pub fn new(typed: &str) -> Option<Self> {
        let words = Some(fold_for_search(typed)).filter(|words| !words.is_empty())?;
        Some(Self {
            typed: typed.to_owned(),
            words,
            is_prefix: typed.ends_with('*'),
        })
    }

    pub fn occurs_in(&self, searchable: &str) -> bool {
        let starts = std::iter::successors(Some(searchable), |rest| Some(rest.split_once(' ')?.1));
        let mut ends = starts.filter_map(|start| start.strip_prefix(&self.words));
        ends.any(|end| self.is_prefix || end.is_empty() || end.starts_with(' '))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum QueryCondition {
    Words(Phrase),
    Field(Selector, Phrase),
    Has(Selector),
    /// With this very heading, or another label of its term, as a facet counts them.
    Heading(Selector, String),
    Date(Selector, DateSpan),
    /// Linked to the term with this label, or to a narrower one.
    UnderTerm(String),
    Kind(Kind),
    Access(Access),
    /// Arranged in the collection with this path or id.
    InCollection(String),
    /// Arranged in a collection of this level that has this code or path.
    LevelCode(&'static str, String),
    /// Arranged in any collection, or in any of this level.
    InAnyCollection(Option<&'static str>),
    Structural(StructuralCondition),
}

/// Something about a record's links, containers or file. Those that begin with `Any` are named by `has:` and `missing:`.
#[derive(Clone, Debug, PartialEq)]
pub enum StructuralCondition {
    /// These three end in a star for any id that begins so.
    Id(String),
    Of(String),
    MadeFrom(String),
    Level(String),
    Provisional,
    AnySource,
    AnyImage,
    AnyScan,
    AnyRelation,
    Container(ContainerLabel),
    Shelf(String),
    Barcode(String),
    AnyContainer(Option<String>),
    AnyShelf,
    AnyBarcode,
    Path(Phrase),
    Status(String),
    /// A text or a number that was measured in a file, by its column in the store.
    FileText(&'static str, String),
    FileNumber(&'static str, RangeInclusive<f64>),
    Ppi(RangeInclusive<f64>),
    AnyFile,
}

impl StructuralCondition {
    /// Whether the public may ask for it.
    pub fn is_public(&self) -> bool {
        match self {
            Self::Shelf(_)
            | Self::Barcode(_)
            | Self::AnyShelf
            | Self::AnyBarcode
            | Self::Path(_) => false,
            Self::Container(label) => label.is_public(),
            _ => true,
        }
    }
}
