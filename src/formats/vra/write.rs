//! Builds the Core 4 element for a record.

use super::sets::{VRA_SETS, VraSet, record_element_name};
use super::{CELL, read_values, write_values};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::export::record_cells;
use crate::formats::xml::{XmlElement, to_uri};
use crate::model::entry::{Entry, RecordRef, ShownValue, ValueOrigin};
use crate::model::field::Field;
use crate::model::record::{Audience, Kind};
use crate::model::relation::RelationType;
use crate::model::value::Value;

pub const NAMESPACE: &str = "http://www.vraweb.org/vracore4.htm";
pub const SCHEMA: &str = "http://www.loc.gov/standards/vracore/vra-strict.xsd";

pub fn root_element() -> XmlElement {
    XmlElement::new("vra")
        .with_attribute("xmlns", NAMESPACE)
        .with_schema(NAMESPACE, SCHEMA)
}

/// Catalog ids are seldom valid XML ids, so `id` holds the UUID and `refid` the catalog id.
fn xml_id(kind: Kind, uuid: uuid::Uuid) -> String {
    format!("{}_{uuid}", kind.id_letter())
}

/// Builds a record's element.
///
/// `members` are the records arranged in it, and `file` is the path of its scan. `is_written`
/// returns whether another record is in the same document.
pub fn to_xml(
    entry: &Entry,
    members: &[RecordRef],
    file: Option<String>,
    audience: Audience,
    is_written: &dyn Fn(&RecordRef) -> bool,
) -> XmlElement {
    let record = &entry.record;
    let relations = relation_elements(entry, members, is_written);
    let (mut sets, intact_fields) = build_sets(entry, relations);

    let mut remainder = entry.clone();
    remainder
        .record
        .retain_values(|value| !intact_fields.contains(&&value.field));
    let textref_set = match sets.iter().position(|set| set.name == "textrefSet") {
        Some(index) => sets.remove(index),
        None => XmlElement::new("textrefSet"),
    };
    let cells = record_cells(&remainder, file, audience);
    sets.push(textref_set.with_children(cell_elements(entry, cells)));
    sets.sort_by_key(|element| {
        let name = element.name.strip_suffix("Set");
        VRA_SETS.iter().position(|set| name == Some(set.name))
    });

    let link = entry.shown_values.iter().find(|shown| {
        shown.origin == ValueOrigin::Own
            && shown.value.field.name() == "link"
            && shown.value.is_public()
    });
    let href = link.and_then(|link| to_uri(&link.value.text));
    XmlElement::new(record_element_name(record.kind))
        .with_attribute("id", xml_id(record.kind, record.uuid).as_str())
        .with_attribute("refid", record.id.as_str())
        .with_attribute("href", href.as_deref())
        .with_children(sets)
}

fn relation_elements(
    entry: &Entry,
    members: &[RecordRef],
    is_written: &dyn Fn(&RecordRef) -> bool,
) -> Vec<XmlElement> {
    let mut elements = Vec::new();
    for link in &entry.relations {
        let mut element = relation_to(&link.other, link.relation, is_written);
        if link.structural {
            element = write_values::mark_derived(element);
        }
        elements.push(element);
    }
    if let Some(parent) = &entry.parent {
        let element = relation_to(parent, RelationType::PART_OF, is_written);
        elements.push(write_values::mark_derived(element));
    }
    for member in members {
        let element = relation_to(member, RelationType::PART_OF.reciprocal(), is_written);
        elements.push(write_values::mark_derived(element));
    }
    elements
}

fn relation_to(
    target: &RecordRef,
    relation: RelationType,
    is_written: &dyn Fn(&RecordRef) -> bool,
) -> XmlElement {
    let mut element = XmlElement::new("relation").with_attribute("type", relation.name());
    if is_written(target) {
        element = element.with_attribute("relids", xml_id(target.kind, target.uuid).as_str());
    }
    element.with_attribute("refid", target.id.as_str())
}

/// Returns the record's sets, and the fields that read back unchanged and so need no cells.
fn build_sets(entry: &Entry, mut relations: Vec<XmlElement>) -> (Vec<XmlElement>, Vec<&Field>) {
    let record = &entry.record;
    let mut sets = Vec::new();
    let mut intact_fields = Vec::new();
    let set_name = |field: &Field| VraSet::for_field(field).map_or("", |set| set.name);
    // Other programs would not know to hide staff-only values, so those go only in cells.
    let public = entry
        .shown_values
        .iter()
        .filter(|shown| shown.value.is_public());
    let public: Vec<(&str, &ShownValue)> = public
        .map(|shown| (set_name(&shown.value.field), shown))
        .collect();
    for set in &VRA_SETS {
        let is_in_set = |field: &Field| set_name(field) == set.name;
        let public_values: Vec<&ShownValue> = public
            .iter()
            .filter(|(name, _)| *name == set.name)
            .map(|(_, shown)| *shown)
            .collect();
        let extra = match (set.name, record.file_content()) {
            ("relation", _) => std::mem::take(&mut relations),
            ("measurements", Some(content)) => write_values::file_measurements(&content.facts),
            _ => Vec::new(),
        };
        let Some(element) = write_values::build_set(set, &public_values, extra) else {
            continue;
        };
        let stored = record.values.iter().filter(|value| is_in_set(&value.field));
        let mut read_back: Vec<Value> = read_values::read_set(set, &element);
        read_back.sort_by(|a, b| a.field.cmp(&b.field));
        if read_back.iter().eq(stored.clone()) {
            intact_fields.extend(stored.map(|value| &value.field));
        }
        sets.push(element);
    }
    (sets, intact_fields)
}

/// Returns a `textref` for each sheet cell. The revision is that of the complete `entry`.
fn cell_elements(entry: &Entry, cells: Vec<(Column, String)>) -> Vec<XmlElement> {
    let mut textrefs = Vec::new();
    for (column, text) in cells {
        let text = match column {
            Column::Relation(_) | Column::LinkedTerms | Column::NotPublicBecause => continue,
            Column::Revision => entry.revision(),
            _ => text,
        };
        let textref = XmlElement::new("textref")
            .with_attribute("source", CELL)
            .with_children([
                XmlElement::with_text("name", &column.name()),
                XmlElement::with_text("refid", &text),
            ]);
        textrefs.push(textref);
    }
    textrefs
}
