//! The types of a parsed query.

use std::ops::RangeInclusive;

use crate::model::container::ContainerLabel;
use crate::model::custody::LossStatus;
use crate::model::date::DateSpan;
use crate::model::record::{Access, Kind};
use crate::model::review::ReviewStatus;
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

    /// Returns the phrases that a hit may have on its pages.
    pub fn page_phrases(&self) -> Vec<Phrase> {
        match self {
            Self::All(parts) | Self::Any(parts) => {
                parts.iter().flat_map(Self::page_phrases).collect()
            }
            Self::Is(QueryCondition::Words(phrase) | QueryCondition::PageText(Some(phrase))) => {
                vec![phrase.clone()]
            }
            Self::Is(_) | Self::Not(_) => Vec::new(),
        }
    }

    pub fn and_condition(self, condition: QueryCondition) -> Self {
        self.and_query(Self::Is(condition))
    }

    pub fn and_query(self, other: Self) -> Self {
        match self {
            Self::All(mut parts) => {
                parts.push(other);
                Self::All(parts)
            }
            query => Self::All(vec![query, other]),
        }
    }
}

/// The default query matches every record.
impl Default for Query {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}

/// Words that must occur next to each other, in order.
#[derive(Clone, Debug, PartialEq)]
pub struct Phrase {
    pub typed: String,
    /// The words after [`fold_for_search`].
    pub words: String,
    /// Whether the last word matches any word that starts with it.
    pub is_prefix: bool,
    /// Whether the words were in quotation marks, and so must not be varied.
    pub is_quoted: bool,
}

impl Phrase {
    /// Returns `None` if the text has no words.
    pub fn new(typed: &str) -> Option<Self> {
        let words = fold_for_search(typed);
        if words.is_empty() {
            return None;
        }
        Some(Self {
            typed: typed.to_owned(),
            words,
            is_prefix: typed.ends_with('*'),
            is_quoted: false,
        })
    }

    /// Whether the phrase occurs in a text that has been through [`fold_for_search`].
    pub fn occurs_in(&self, folded: &str) -> bool {
        let mut remaining = folded;
        loop {
            if let Some(after) = remaining.strip_prefix(&self.words)
                && (self.is_prefix || after.is_empty() || after.starts_with(' '))
            {
                return true;
            }
            match remaining.split_once(' ') {
                Some((_, from_next_word)) => remaining = from_next_word,
                None => return false,
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum QueryCondition {
    Words(Phrase),
    /// Words on a page of the record's scans, and nowhere else. `None` stands for any text.
    PageText(Option<Phrase>),
    Field(Selector, Phrase),
    Has(Selector),
    /// Has exactly this heading, or another label of the same term. Facets count values this way.
    Heading(Selector, String),
    Date(Selector, DateSpan),
    /// Has a date within the span. An open date such as "before 1965" counts only at its stated end.
    Decade(DateSpan),
    /// Linked to the term with this label, or to a narrower one.
    UnderTerm(String),
    Kind(Kind),
    Access(Access),
    /// Arranged in the collection with this path or id.
    InCollection(String),
    /// Arranged in a collection of this level that has this code or path.
    LevelCode(&'static str, String),
    /// An item beneath a collection of this level with exactly this path. Facets count items this way.
    LevelPath(&'static str, String),
    /// Arranged in any collection, or in any of this level.
    InAnyCollection(Option<&'static str>),
    Structural(StructuralCondition),
}

/// A condition on anything but a record's values: its id, level, state, links, containers or file.
/// The `Any` variants are written with `has:` and `missing:`.
#[derive(Clone, Debug, PartialEq)]
pub enum StructuralCondition {
    /// Here and in `Of` and `MadeFrom`, a trailing star matches any id with that prefix.
    Id(String),
    Of(String),
    MadeFrom(String),
    Level(String),
    Provisional,
    Custody(CustodyCondition),
    InReviewStatus(ReviewStatus),
    /// Assigned to the person with this name, or to anyone.
    Assignee(Option<String>),
    /// Has a review note with these words, or any note.
    ReviewNote(Option<Phrase>),
    /// Created or changed by the batch with this number.
    InBatch(i64),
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
    /// A text fact about the file, after the name of its database column.
    FileText(&'static str, String),
    /// A numeric fact about the file, after the name of its database column.
    FileNumber(&'static str, RangeInclusive<f64>),
    Ppi(RangeInclusive<f64>),
    AnyFile,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CustodyCondition {
    Out,
    Overdue,
    Lost(LossStatus),
}

impl StructuralCondition {
    /// Whether the public may use this condition.
    pub fn is_public(&self) -> bool {
        match self {
            Self::Shelf(_)
            | Self::Barcode(_)
            | Self::AnyShelf
            | Self::AnyBarcode
            | Self::Path(_)
            | Self::Assignee(_)
            | Self::ReviewNote(_)
            | Self::Custody(_)
            | Self::InBatch(_) => false,
            Self::Container(label) => label.is_public(),
            _ => true,
        }
    }
}
