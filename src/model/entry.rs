//! A record assembled for a reader: every writer and every page takes this.

use uuid::Uuid;

use super::access::Access;
use super::field::Field;
use super::file::{FileStatus, Fixity};
use super::id::{Id, short_digest};
use super::location::{CODED_LEVELS, Location, level_codes};
use super::record::{Kind, Record, RecordKey};
use super::relation::RelationType;
use super::selector::Selector;
use super::term::Term;
use super::text::{capitalise, one_line};
use super::value::{URI, VOCABULARY, Value};
use super::visible::{Visible, VisibleRecord};

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: RecordKey,
    /// Its own content, less whatever the audience may not see.
    pub record: VisibleRecord,
    pub of: Option<RecordRef>,
    pub made_from: Option<RecordRef>,
    pub parent: Option<RecordRef>,
    pub public: bool,
    /// Own, inherited and measured values, in the field table's order.
    pub shown_values: Vec<ShownValue>,
    /// Every link, whichever end it is stored at.
    pub relations: Vec<Relation>,
    pub location: Location,
    /// What the last check of its file found, if it has one that has arrived.
    pub fixity: Option<Fixity>,
    /// Empty until a profile has been applied.
    pub composed_texts: Vec<ComposedText>,
}

/// Enough of a record for a line in a list.
pub struct RecordSummary {
    pub id: Id,
    /// `Image, Photograph`, or `series` for a collection.
    pub type_label: String,
    /// Or else its code.
    pub title: Option<String>,
    /// The first that it shows, other than the day of scanning.
    pub date: Option<String>,
    pub file_name: Option<String>,
}

impl RecordSummary {
    pub fn uses_field(field: &Field) -> bool {
        matches!(field.name(), "title" | "type") || field.is_content_date()
    }

    /// `shown` is in the field table's order.
    pub fn new<'a>(record: &Record, shown: impl Iterator<Item = &'a Value> + Clone) -> Self {
        let first = |is_wanted: fn(&Field) -> bool| {
            shown
                .clone()
                .find(|value| is_wanted(&value.field))
                .map(|value| value.text.as_str())
        };
        let kind = record
            .level
            .as_deref()
            .filter(|_| record.kind == Kind::Collection)
            .unwrap_or(record.kind.label());
        let nature = [
            Some(kind),
            first(|field| field.name() == "type"),
            record.provisional.then_some("provisional"),
        ];
        Self {
            id: record.id.clone(),
            type_label: nature
                .into_iter()
                .flatten()
                .map(one_line)
                .collect::<Vec<_>>()
                .join(", "),
            title: first(|field| field.name() == "title")
                .or(record.code.as_deref())
                .map(str::to_owned),
            date: first(Field::is_content_date).map(str::to_owned),
            file_name: record
                .file
                .as_ref()
                .map(|file| file.name().to_owned())
                .filter(|name| !name.is_empty()),
        }
    }
}

/// Another record, as an entry refers to it.
#[derive(Clone, Debug, PartialEq)]
pub struct RecordRef {
    pub key: RecordKey,
    pub id: Id,
    pub uuid: Uuid,
    pub kind: Kind,
}

#[derive(Clone, Debug)]
pub struct ShownValue {
    pub value: Visible<Value>,
    pub origin: ValueOrigin,
    /// The term of a loaded vocabulary that it stands for.
    pub term: Option<Term>,
}

impl ShownValue {
    /// Its term's vocabulary, or else the one that it was said to be from.
    pub fn vocabulary(&self) -> Option<&str> {
        self.term
            .as_ref()
            .map(|term| term.vocabulary.as_str())
            .or(self.value.attribute(VOCABULARY))
    }

    pub fn uri(&self) -> Option<&str> {
        self.value
            .details
            .attributes
            .get(URI)
            .or(self.term.as_ref().and_then(|term| term.uri.as_ref()))
            .map(String::as_str)
    }
}

/// A text that the profile makes from a record, such as its citation.
#[derive(Clone, Debug)]
pub struct ComposedText {
    pub name: String,
    pub label: String,
    pub text: String,
}

impl ComposedText {
    pub fn heading(&self) -> String {
        capitalise(&self.label.replace('_', " "))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum ValueOrigin {
    Own,
    Inherited(Id),
    /// Read from the scan's file.
    Measured,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub relation: RelationType,
    pub other: RecordRef,
    /// Whether it only restates an `of` or a `made_from`, at either end.
    pub structural: bool,
}

impl Entry {
    pub fn first_text(&self, field: &str) -> Option<&str> {
        self.shown_values
            .iter()
            .find(|shown| shown.value.field.name() == field)
            .map(|shown| shown.value.text.as_str())
    }

    pub fn select_values<'a>(
        &'a self,
        selector: &Selector,
    ) -> impl Iterator<Item = (&'a ShownValue, &'a str)> {
        self.shown_values
            .iter()
            .filter_map(|shown| Some((shown, selector.select_text(&shown.value)?)))
    }

    pub fn rights(&self) -> impl Iterator<Item = &str> {
        self.shown_values
            .iter()
            .filter(|shown| shown.value.field.is_terms_of_use())
            .map(|shown| shown.value.text.as_str())
    }

    pub fn composed_texts(&self, name: &str) -> Option<&str> {
        self.composed_texts
            .iter()
            .find(|composed| composed.name == name)
            .map(|composed| composed.text.as_str())
    }

    /// `awaited`, `present`, `missing` or `changed`.
    pub fn file_status(&self) -> &'static str {
        let is_awaited = self
            .record
            .file
            .as_ref()
            .is_some_and(|file| file.content.is_none());
        self.fixity.as_ref().map_or(
            if is_awaited {
                "awaited"
            } else {
                FileStatus::Present.name()
            },
            |fixity| fixity.status.name(),
        )
    }

    pub fn title(&self) -> Option<&str> {
        self.first_text("title")
    }

    pub fn summary(&self) -> RecordSummary {
        RecordSummary::new(
            &self.record,
            self.shown_values.iter().map(|shown| &*shown.value),
        )
    }

    /// Its group, sub-group and series, if it has a collection of its own that those codes alone name.
    pub fn own_codes(&self) -> Option<[Option<&str>; 3]> {
        if self.record.kind == Kind::Collection || self.record.parent.is_none() {
            return None;
        }
        let mut remaining_levels = CODED_LEVELS.iter();
        for unit in &self.location.units {
            let is_in_order = remaining_levels.any(|level| unit.level.as_deref() == Some(level));
            if !is_in_order || unit.code.is_none() {
                return None;
            }
        }
        Some(level_codes(&self.location.units))
    }

    /// Why it is not public, if its own access setting does not say so.
    pub fn reason_not_public(&self) -> Option<&'static str> {
        if self.public || self.record.access == Access::Staff {
            None
        } else if self.record.provisional {
            Some("it is provisional")
        } else {
            Some("a record above it is not public")
        }
    }

    /// Who may see it, and why.
    pub fn describe_access(&self) -> String {
        match (self.record.own_public_from(), &self.record.access_until) {
            _ if self.public => "public".to_owned(),
            (None, _) if self.record.provisional => "staff only, until it is described".to_owned(),
            (None, _) => "staff only".to_owned(),
            (_, Some(day)) => format!("staff only until {day}"),
            _ => "staff only, because a record above it is".to_owned(),
        }
    }

    /// A digest of the record's own content, which sheets carry to catch stale edits. It names
    /// other records by UUID, so that it survives a corrected id and a rebuilt catalog.
    pub fn revision(&self) -> String {
        let record = &self.record;
        let uuid = |named: &Option<RecordRef>| named.as_ref().map(|named| named.uuid);
        let links = self.relations.iter().filter(|link| !link.structural);
        let mut links: Vec<_> = links.map(|link| (link.relation, link.other.uuid)).collect();
        links.sort();
        let places = self.location.places.iter();
        let places: Vec<Vec<_>> = places
            .map(|place| {
                place
                    .containers
                    .iter()
                    .map(|c| (&c.name, &c.shelf, &c.barcode))
                    .collect()
            })
            .collect();
        let content = serde_json::json!([
            [
                &record.id,
                &record.kind,
                &record.sequence,
                &record.level,
                &record.code
            ],
            [&record.access, &record.access_until, &record.provisional],
            [uuid(&self.of), uuid(&self.made_from), uuid(&self.parent)],
            [
                &record.values,
                &links,
                &places,
                &record.file.as_ref().map(|file| file.name())
            ],
        ]);
        // The letter keeps a spreadsheet from reading it as a number.
        format!("r{}", short_digest([content.to_string().as_str()]))
    }
}
