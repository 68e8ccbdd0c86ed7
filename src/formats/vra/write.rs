//! A record as a Core 4 element.

use super::sets::{VRA_SETS, VraSet, record_element_name};
use super::{CELL, DERIVED, read_values, write_values};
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

/// Staff's own ids are seldom legal in XML, so they go in `refid`.
fn xml_id(kind: Kind, uuid: uuid::Uuid) -> String {
    format!("{}_{uuid}", kind.id_letter())
}

/// `members` are the records arranged in it, and `is_written` says whether another is in the same file.
pub fn to_xml(
    entry: &Entry,
    members: &[RecordRef],
    file: Option<String>,
    audience: Audience,
    is_written: &dyn Fn(&RecordRef) -> bool,
) -> XmlElement {
    let record = &entry.record;
    let link = |relation: RelationType, other: &RecordRef, is_derived: bool| {
        let relids = is_written(other).then(|| xml_id(other.kind, other.uuid));
        let node = XmlElement::new("relation")
            .with_attribute("type", relation.name())
            .with_attribute("relids", relids.as_deref());
        node.with_attribute("refid", other.id.as_str())
            .with_attribute("rules", is_derived.then_some(DERIVED))
    };
    let mut links: Vec<XmlElement> = entry
        .relations
        .iter()
        .map(|own| link(own.relation, &own.other, own.structural))
        .collect();
    links.extend(
        entry
            .parent
            .iter()
            .map(|parent| link(RelationType::PART_OF, parent, true)),
    );
    links.extend(
        members
            .iter()
            .map(|member| link(RelationType::PART_OF.reciprocal(), member, true)),
    );

    let mut sets = Vec::new();
    let mut survivors: Vec<&Field> = Vec::new();
    for set in &VRA_SETS {
        let is_held =
            |field: &Field| VraSet::for_field(field).is_some_and(|own| own.name == set.name);
        // Another program would not know to hide what is for staff only, so that goes in cells alone.
        let shown: Vec<&ShownValue> = entry
            .shown_values
            .iter()
            .filter(|shown| is_held(&shown.value.field) && shown.value.is_public())
            .collect();
        let more = match set.name {
            "relation" => std::mem::take(&mut links),
            "measurements" => record
                .file_content()
                .map(|content| write_values::file_measurements(&content.facts))
                .unwrap_or_default(),
            _ => Vec::new(),
        };
        let Some(node) = write_values::build_set(set, &shown, more) else {
            continue;
        };
        let own = || record.values.iter().filter(|value| is_held(&value.field));
        let mut read: Vec<Value> = read_values::read_set(set, &node);
        read.sort_by(|a, b| a.field.cmp(&b.field));
        if read.iter().eq(own()) {
            survivors.extend(own().map(|value| &value.field));
        }
        sets.push(node);
    }

    let mut rest = entry.clone();
    rest.record
        .retain_values(|value| !survivors.contains(&&value.field));
    let textrefs = record_cells(&rest, file, audience)
        .into_iter()
        .filter_map(|(column, text)| {
            let text = match column {
                Column::Relation(_) | Column::LinkedTerms | Column::NotPublicBecause => {
                    return None;
                }
                Column::Revision => entry.revision(),
                _ => text,
            };
            Some(
                XmlElement::new("textref")
                    .with_attribute("source", CELL)
                    .with_children([
                        XmlElement::with_text("name", &column.name()),
                        XmlElement::with_text("refid", &text),
                    ]),
            )
        });
    let rank = |node: &XmlElement| {
        VRA_SETS
            .iter()
            .position(|set| node.name.strip_suffix("Set") == Some(set.name))
    };
    let references = sets
        .iter()
        .position(|node| node.name == "textrefSet")
        .map_or_else(|| XmlElement::new("textrefSet"), |at| sets.remove(at));
    sets.push(references.with_children(textrefs));
    sets.sort_by_key(rank);
    let href = entry.shown_values.iter().find(|shown| {
        shown.origin == ValueOrigin::Own
            && shown.value.field.name() == "link"
            && shown.value.is_public()
    });
    XmlElement::new(record_element_name(record.kind))
        .with_attribute("id", &*xml_id(record.kind, record.uuid))
        .with_attribute("refid", record.id.as_str())
        .with_attribute(
            "href",
            href.and_then(|link| to_uri(&link.value.text)).as_deref(),
        )
        .with_children(sets)
}
