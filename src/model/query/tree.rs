//! The types of a parsed query.

use std::ops::RangeInclusive;

use crate::model::container::Label;
use crate::model::date::Span;
use crate::model::record::{Access, Kind};
use crate::model::selector::Selector;
use crate::model::text::searchable;

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Is(Test),
}

impl Query {
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn of_kinds(kinds: &[Kind]) -> Self {
        Self::Any(
            kinds
                .iter()
                .map(|kind| Self::Is(Test::Kind(*kind)))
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

    pub fn and(self, test: Test) -> Self {
        self.both(Self::Is(test))
    }

    pub fn both(self, other: Self) -> Self {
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
    pub is_open: bool,
}

impl Phrase {
    pub fn new(typed: &str) -> Option<Self> {
        let words = Some(searchable(typed)).filter(|words| !words.is_empty())?;
        Some(Self {
            typed: typed.to_owned(),
            words,
            is_open: typed.ends_with('*'),
        })
    }

    pub fn is_in(&self, searchable: &str) -> bool {
        let starts = std::iter::successors(Some(searchable), |rest| Some(rest.split_once(' ')?.1));
        let mut ends = starts.filter_map(|start| start.strip_prefix(&self.words));
        ends.any(|end| self.is_open || end.is_empty() || end.starts_with(' '))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Test {
    Words(Phrase),
    Field(Selector, Phrase),
    Has(Selector),
    /// With this very heading, or another label of its term, as a facet counts them.
    Heading(Selector, String),
    Date(Selector, Span),
    /// Linked to the term with this label, or to a narrower one.
    Under(String),
    Kind(Kind),
    Access(Access),
    /// Arranged in the collection with this path or id.
    In(String),
    /// Arranged in a collection of this level that has this code or path.
    Coded(&'static str, String),
    /// Arranged in any collection, or in any of this level.
    Arranged(Option<&'static str>),
    Feature(Feature),
}

/// Something about a record's links, containers or file. Those that begin with `Any` are named by `has:` and `missing:`.
#[derive(Clone, Debug, PartialEq)]
pub enum Feature {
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
    Container(Label),
    Shelf(String),
    Barcode(String),
    AnyContainer(Option<String>),
    AnyShelf,
    AnyBarcode,
    Path(Phrase),
    Status(String),
    /// A text or a number that was measured in a file, by its column in the store.
    Fact(&'static str, String),
    Number(&'static str, RangeInclusive<f64>),
    Ppi(RangeInclusive<f64>),
    AnyFile,
}

impl Feature {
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
