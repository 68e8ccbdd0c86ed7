//! A record as a Core 4 element.

use super::sets::{SETS, Set, element_of};
use super::{CELL, DERIVED, values_in, values_out};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::export::cells;
use crate::formats::xml::{Node, uri};
use crate::model::entry::{Basis, Entry, Named, Shown};
use crate::model::field::Field;
use crate::model::record::{Audience, Kind};
use crate::model::relation::RelationType;
use crate::model::value::Value;

pub const NAMESPACE: &str = "http://www.vraweb.org/vracore4.htm";
pub const SCHEMA: &str = "http://www.loc.gov/standards/vracore/vra-strict.xsd";

pub fn root() -> Node {
    Node::new("vra")
        .with("xmlns", NAMESPACE)
        .with_schema(NAMESPACE, SCHEMA)
}

/// Staff's own ids are seldom legal in XML, so they go in `refid`.
fn xml_id(kind: Kind, uuid: uuid::Uuid) -> String {
    format!("{}_{uuid}", kind.letter())
}

/// `members` are the records arranged in it, and `is_written` says whether another is in the same file.
pub fn record(
    entry: &Entry,
    members: &[Named],
    file: Option<String>,
    audience: Audience,
    is_written: &dyn Fn(&Named) -> bool,
) -> Node {
    let record = &entry.record;
    let link = |relation: RelationType, other: &Named, is_derived: bool| {
        let relids = is_written(other).then(|| xml_id(other.kind, other.uuid));
        let node = Node::new("relation")
            .with("type", relation.name())
            .with("relids", relids.as_deref());
        node.with("refid", other.id.as_str())
            .with("rules", is_derived.then_some(DERIVED))
    };
    let mut links: Vec<Node> = entry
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
    for set in &SETS {
        let is_held = |field: &Field| Set::of(field).is_some_and(|own| own.name == set.name);
        // Another program would not know to hide what is for staff only, so that goes in cells alone.
        let shown: Vec<&Shown> = entry
            .shown
            .iter()
            .filter(|shown| is_held(&shown.value.field) && shown.value.is_public())
            .collect();
        let more = match set.name {
            "relation" => std::mem::take(&mut links),
            "measurements" => record
                .content()
                .map(|content| values_out::measured(&content.facts))
                .unwrap_or_default(),
            _ => Vec::new(),
        };
        let Some(node) = values_out::set(set, &shown, more) else {
            continue;
        };
        let own = || record.values.iter().filter(|value| is_held(&value.field));
        let mut read: Vec<Value> = values_in::values(set, &node);
        read.sort_by(|a, b| a.field.cmp(&b.field));
        if read.iter().eq(own()) {
            survivors.extend(own().map(|value| &value.field));
        }
        sets.push(node);
    }

    let mut rest = entry.clone();
    rest.record
        .retain_values(|value| !survivors.contains(&&value.field));
    let textrefs = cells(&rest, file, audience)
        .into_iter()
        .filter_map(|(column, text)| {
            let text = match column {
                Column::Relation(_) | Column::LinkedTerms | Column::NotPublicBecause => {
                    return None;
                }
                Column::Revision => entry.revision(),
                _ => text,
            };
            Some(Node::new("textref").with("source", CELL).holding([
                Node::with_text("name", &column.name()),
                Node::with_text("refid", &text),
            ]))
        });
    let rank = |node: &Node| {
        SETS.iter()
            .position(|set| node.name.strip_suffix("Set") == Some(set.name))
    };
    let references = sets
        .iter()
        .position(|node| node.name == "textrefSet")
        .map_or_else(|| Node::new("textrefSet"), |at| sets.remove(at));
    sets.push(references.holding(textrefs));
    sets.sort_by_key(rank);
    let href = entry.shown.iter().find(|shown| {
        shown.basis == Basis::Own && shown.value.field.name() == "link" && shown.value.is_public()
    });
    Node::new(element_of(record.kind))
        .with("id", &*xml_id(record.kind, record.uuid))
        .with("refid", record.id.as_str())
        .with(
            "href",
            href.and_then(|link| uri(&link.value.text)).as_deref(),
        )
        .holding(sets)
}
