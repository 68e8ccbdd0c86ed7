//! [`Entry`]: a record with its inherited values, links and location. Pages and exports use
//! entries.

use std::collections::BTreeMap;

use uuid::Uuid;

use super::access::Access;
use super::authority::AgentKind;
use super::authority::{Authority, NAME_ELEMENTS};
use super::custody::Custody;
use super::field::Field;
use super::file::{FileStatus, Fixity};
use super::id::{Id, short_digest};
use super::location::{CODED_LEVELS, Location, level_codes};
use super::record::{Kind, Record, RecordKey};
use super::relation::RelationType;
use super::selector::Selector;
use super::term::Term;
use super::text::{capitalise, one_line};
use super::value::is_default;
use super::value::{URI, VOCABULARY, Value};
use super::visible::{Visible, VisibleRecord};

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: RecordKey,
    /// The record's own content, without anything that the audience may not see.
    pub record: VisibleRecord,
    pub of: Option<RecordRef>,
    pub made_from: Option<RecordRef>,
    pub parent: Option<RecordRef>,
    pub public: bool,
    /// Whether to show the review: for staff, if review is on or the record has been in review.
    pub shows_review: bool,
    /// Own, inherited and measured values, in the field table's order.
    pub shown_values: Vec<ShownValue>,
    /// Every link, whichever end it is stored at.
    pub relations: Vec<Relation>,
    pub location: Location,
    /// The result of the last fixity check, if the record has a file that is not awaited.
    pub fixity: Option<Fixity>,
    /// Empty until a profile has been applied.
    pub composed_texts: Vec<ComposedText>,
    /// The record's rank in list order. Only an export whose rows are in another order sets it.
    pub list_order: Option<u32>,
    /// The text that staff typed, by page number from 1. Only an export for staff sets it.
    pub transcriptions: BTreeMap<u32, String>,
}

/// The parts of a record that one line in a list shows.
pub struct RecordSummary {
    pub id: Id,
    /// `Image, Photograph`, or `series` for a collection.
    pub type_label: String,
    /// The title, or else the code or the date.
    pub title: Option<String>,
    /// The first date, other than the date of scanning.
    pub date: Option<String>,
    pub file_name: Option<String>,
}

impl RecordSummary {
    /// Whether a summary needs the values of this field.
    pub fn uses_field(field: &Field) -> bool {
        matches!(field.name(), "title" | "type") || field.is_content_date()
    }

    /// `values` must be in the field table's order.
    pub fn new<'a>(record: &Record, values: impl Iterator<Item = &'a Value> + Clone) -> Self {
        let first_text = |is_wanted: fn(&Field) -> bool| {
            let value = values.clone().find(|value| is_wanted(&value.field))?;
            Some(value.text.as_str())
        };
        let kind = match (record.kind, &record.level) {
            (Kind::Collection, Some(level)) => level.as_str(),
            _ => record.kind.label(),
        };
        let mut type_labels = vec![one_line(kind)];
        if let Some(type_name) = first_text(|field| field.name() == "type") {
            type_labels.push(one_line(type_name));
        }
        if record.provisional {
            type_labels.push("provisional".to_owned());
        }
        let mut title = first_text(|field| field.name() == "title").or(record.code.as_deref());
        if title.is_none() && record.kind != Kind::Image {
            title = first_text(Field::is_content_date);
        }
        let file_name = record.file.as_ref().map(|file| file.name());
        Self {
            id: record.id.clone(),
            type_label: type_labels.join(", "),
            title: title.map(str::to_owned),
            date: first_text(Field::is_content_date).map(str::to_owned),
            file_name: file_name.filter(|name| !name.is_empty()).map(str::to_owned),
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
    /// The term in a loaded vocabulary that the value represents.
    pub term: Option<Term>,
    /// For `Ferries--History` with no term of its own, the vocabulary that has `Ferries`.
    pub main_heading_vocabulary: Option<String>,
}

impl ShownValue {
    /// Returns the vocabulary that [`Self::uri`] or the linked term is from, or else the one in the
    /// value's attributes.
    pub fn vocabulary(&self) -> Option<&str> {
        if let Some((scheme, uri)) = self.authority().and_then(Authority::main_identifier)
            && self.uri() == Some(uri)
        {
            return Some(scheme);
        }
        self.term
            .as_ref()
            .map(|term| term.vocabulary.as_str())
            .or(self.value.attribute(VOCABULARY))
    }

    /// Like [`Self::vocabulary`], but a subdivided heading belongs to that of its main heading.
    pub fn heading_vocabulary(&self) -> Option<&str> {
        self.vocabulary()
            .or(self.main_heading_vocabulary.as_deref())
    }

    /// Returns the URI in the value's attributes, or else the linked term's.
    pub fn uri(&self) -> Option<&str> {
        self.value
            .attribute(URI)
            .or_else(|| self.term.as_ref()?.uri.as_deref())
            .or_else(|| Some(self.authority()?.main_identifier()?.1))
    }

    pub fn authority(&self) -> Option<&Authority> {
        let authority = self.term.as_ref()?.authority.as_deref()?;
        NAME_ELEMENTS
            .contains(&self.value.field.element())
            .then_some(authority)
    }

    /// Returns `personal`, `family` or `corporate`, if the authority record, the value or its wording says which.
    pub fn name_type(&self) -> Option<&str> {
        match self.authority() {
            Some(authority) => Some(authority.kind.name_type()),
            None if self.value.is_corporate() => Some("corporate"),
            None => self
                .value
                .attribute("type")
                .or_else(|| Some(AgentKind::from_wording(self.value.label())?.name_type())),
        }
    }

    pub fn is_corporate(&self) -> bool {
        self.name_type() == Some("corporate")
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
    /// Whether the relation comes from an `of` or a `made_from`, at either end.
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

    pub fn composed_text(&self, name: &str) -> Option<&str> {
        self.composed_texts
            .iter()
            .find(|composed| composed.name == name)
            .map(|composed| composed.text.as_str())
    }

    /// Returns `awaited`, `present`, `missing` or `changed`.
    pub fn file_status(&self) -> &'static str {
        if let Some(fixity) = &self.fixity {
            return fixity.status.name();
        }
        match &self.record.file {
            Some(file) if file.content.is_none() => "awaited",
            _ => FileStatus::Present.name(),
        }
    }

    /// Returns the record's own loan and loss, or else those of its containers.
    pub fn custody(&self) -> Custody {
        let mut custody = self.record.custody.clone();
        for place in &self.location.places {
            custody.inherit(&place.custody());
        }
        custody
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

    /// Returns the group, sub-group and series codes, if the record is arranged directly in a
    /// collection that those codes fully identify.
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

    /// Explains why the record is not public, unless the reason is its own access setting.
    pub fn reason_not_public(&self) -> Option<&'static str> {
        if self.public || self.record.access == Access::Staff {
            None
        } else if self.record.provisional {
            Some("it is provisional")
        } else if !self.record.review.is_approved() {
            Some("it has not been approved")
        } else {
            Some("a record above it is not public")
        }
    }

    /// Describes who may see the record, and why.
    pub fn describe_access(&self) -> String {
        if self.public {
            return "public".to_owned();
        }
        if self.record.provisional {
            return "staff only, until it is described".to_owned();
        }
        if self.record.access == Access::Public && !self.record.review.is_approved() {
            return "staff only, until it is approved".to_owned();
        }
        if self.record.own_public_from().is_none() {
            return "staff only".to_owned();
        }
        match &self.record.access_until {
            Some(day) => format!("staff only until {day}"),
            None => "staff only, because a record above it is".to_owned(),
        }
    }

    /// Returns a digest of the record's own content, which sheets carry to detect stale edits.
    /// Other records are identified by UUID, so that the digest survives a corrected id or a
    /// rebuilt catalog.
    pub fn revision(&self) -> String {
        let record = &self.record;
        let mut links = Vec::new();
        for link in &self.relations {
            if !link.structural {
                links.push((link.relation, link.other.uuid));
            }
        }
        links.sort();
        let mut places = Vec::new();
        for place in &self.location.places {
            let containers: Vec<_> = place
                .containers
                .iter()
                .map(|container| (&container.name, &container.shelf, &container.barcode))
                .collect();
            places.push(containers);
        }
        let uuid = |target: &Option<RecordRef>| target.as_ref().map(|target| target.uuid);
        let file_name = record.file.as_ref().map(|file| file.name());
        let content = (
            (
                &record.id,
                &record.kind,
                &record.sequence,
                &record.level,
                &record.code,
            ),
            (&record.access, &record.access_until, &record.provisional),
            [uuid(&self.of), uuid(&self.made_from), uuid(&self.parent)],
            (&record.values, &links, &places, &file_name),
        );
        // A record that has neither keeps the revision that it had before they existed.
        let json = if is_default(&record.review) && is_default(&record.display) {
            serde_json::to_string(&content)
        } else {
            serde_json::to_string(&(content, &record.review, record.display))
        };
        // The letter keeps a spreadsheet from reading the digest as a number.
        format!("r{}", short_digest([json.unwrap_or_default().as_str()]))
    }
}
