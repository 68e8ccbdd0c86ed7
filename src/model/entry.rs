//! A record assembled for a reader: every writer and every page takes this.

use uuid::Uuid;

use super::file::{Condition, Fixity};
use super::id::{Id, short_digest};
use super::location::Location;
use super::record::{Key, Record};
use super::relation::RelationType;
use super::value::Value;

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Key,
    /// Its own content, less whatever the audience may not see.
    pub record: Record,
    pub of: Option<Named>,
    pub made_from: Option<Named>,
    pub parent: Option<Named>,
    pub public: bool,
    /// Own, inherited and measured values, in the field table's order.
    pub shown: Vec<Shown>,
    /// Every link, whichever end it is stored at.
    pub relations: Vec<Relation>,
    pub location: Location,
    /// What the last check of its file found, if it has one that has arrived.
    pub fixity: Option<Fixity>,
}

/// Another record, as an entry refers to it.
#[derive(Clone, Debug, PartialEq)]
pub struct Named {
    pub key: Key,
    pub id: Id,
    pub uuid: Uuid,
}

#[derive(Clone, Debug)]
pub struct Shown {
    pub value: Value,
    pub basis: Basis,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Basis {
    Own,
    Inherited(Id),
    /// Read from the scan's file.
    Measured,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub relation: RelationType,
    pub other: Named,
    /// Whether it only restates an `of` or a `made_from`, at either end.
    pub structural: bool,
}

impl Entry {
    pub fn text(&self, field: &str) -> Option<&str> {
        self.shown.iter().find(|shown| shown.value.field.name() == field).map(|shown| shown.value.text.as_str())
    }

    /// `awaited`, `present`, `missing` or `changed`.
    pub fn file_status(&self) -> &'static str {
        let is_awaited = self.record.file.as_ref().is_some_and(|file| file.content.is_none());
        self.fixity
            .as_ref()
            .map_or(if is_awaited { "awaited" } else { Condition::Present.name() }, |fixity| fixity.condition.name())
    }

    pub fn title(&self) -> Option<&str> {
        self.text("title")
    }

    /// A digest of the record's own content, which sheets carry to catch stale edits. It names
    /// other records by UUID, so that it survives a corrected id and a rebuilt catalog.
    pub fn revision(&self) -> String {
        let record = &self.record;
        let uuid = |named: &Option<Named>| named.as_ref().map(|named| named.uuid);
        let links = self.relations.iter().filter(|link| !link.structural);
        let mut links: Vec<_> = links.map(|link| (link.relation, link.other.uuid)).collect();
        links.sort();
        let places = self.location.places.iter();
        let places: Vec<Vec<_>> =
            places.map(|place| place.containers.iter().map(|c| (&c.name, &c.shelf, &c.barcode)).collect()).collect();
        let content = serde_json::json!([
            [&record.id, &record.kind, &record.sequence, &record.level, &record.code],
            [&record.access, &record.access_until, &record.provisional],
            [uuid(&self.of), uuid(&self.made_from), uuid(&self.parent)],
            [&record.values, &links, &places, &record.file.as_ref().map(|file| file.name())],
        ]);
        // The letter keeps a spreadsheet from reading it as a number.
        format!("r{}", short_digest([content.to_string().as_str()]))
    }
}
