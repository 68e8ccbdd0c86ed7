//! Values as one of Core 4's sets. Only what the strict schema allows is written.

use super::sets::Set;
use super::values_in::shown;
use super::{DERIVED, LINKED};
use crate::formats::xml::{Node, uri};
use crate::model::date::Bound;
use crate::model::entry::{Basis, Shown};
use crate::model::file::Facts;
use crate::model::relation::RelationType;
use crate::model::value::{NUMBER, Part, VOCABULARY, Value};

/// `more` are elements that do not come from values. A set with no element is not written.
pub fn set(set: &Set, values: &[&Shown], more: Vec<Node>) -> Option<Node> {
    let mut elements = Vec::new();
    for value in values {
        let rules = (value.basis != Basis::Own).then_some(DERIVED);
        elements.extend(
            indexed(set, value)
                .into_iter()
                .map(|element| element.with("rules", rules)),
        );
    }
    elements.extend(more);
    let said = |name| values.iter().find_map(|value| value.value.said(name));
    let display = said("display").map_or_else(
        || {
            values
                .iter()
                .map(|value| shown(&value.value))
                .collect::<Vec<_>>()
                .join("; ")
        },
        String::from,
    );
    let heads = [
        Node::with_text("display", &display),
        Node::with_text("notes", said("notes").unwrap_or_default()),
    ];
    (!elements.is_empty()).then(|| {
        Node::new(&format!("{}Set", set.name))
            .holding(heads.into_iter().filter_map(Node::unless_empty))
            .holding(elements)
    })
}

fn indexed(set: &Set, shown: &Shown) -> Vec<Node> {
    let value = &shown.value;
    let stated = value
        .said("type")
        .filter(|kind| set.other_types.split(' ').any(|allowed| allowed == *kind));
    let kind = set
        .types
        .iter()
        .find(|(_, field)| *field == value.field.name())
        .map(|(kind, _)| *kind)
        .or(stated);
    let element = Node::new(set.name);
    let said = |name: &str| value.said(name).map(|text| Node::with_text(name, text));
    vec![match (set.name, value.field.name()) {
        ("measurements", _) => return measurements(shown),
        ("date", _) => {
            let end = |name, bound: Option<Bound>| {
                Some(
                    Node::with_text(name, &bound?.to_string())
                        .with("circa", value.details.approximate.then_some("true")),
                )
            };
            let ends = [
                end("earliestDate", value.earliest),
                end("latestDate", value.latest),
            ];
            element
                .with("type", kind)
                .with("source", value.said("source"))
                .holding(ends.into_iter().flatten())
        }
        ("agent", field) => {
            let name = described(Node::with_text("name", value.label()), shown).with(
                "type",
                if value.text.is_empty() {
                    Some("corporate")
                } else {
                    kind
                },
            );
            let role = value
                .part(Part::Role)
                .or(Some(field).filter(|field| *field != "creator"))
                .map(|role| Node::with_text("role", role));
            let person = element.holding(
                [said("attribution"), said("culture"), Some(name), role]
                    .into_iter()
                    .flatten(),
            );
            let body = value
                .part(Part::Corporate)
                .filter(|_| !value.text.is_empty())
                .map(|body| {
                    Node::new("agent")
                        .with("rules", DERIVED)
                        .holding([Node::with_text("name", body).with("type", "corporate")])
                });
            return [person].into_iter().chain(body).collect();
        }
        ("location", field) if field.starts_with("id_number") => {
            let kind = (field == "id_number.current_accession").then_some("accession");
            element.holding([
                described(Node::with_text("refid", &value.text), shown).with("type", kind)
            ])
        }
        ("relation", _) => {
            let relation = value
                .said("type")
                .and_then(RelationType::parse)
                .map(RelationType::name);
            element
                .with("type", relation)
                .with("href", value.said("href").and_then(uri).as_deref())
                .saying(&value.text)
        }
        ("rights", "rights.holder") => {
            element.holding([Node::with_text("rightsHolder", &value.text)])
        }
        _ => match set.texts.first() {
            None => described(element, shown)
                .with("type", kind)
                .saying(&value.text),
            Some(inner) => {
                let (outer, within) = if set.is_typed_within() {
                    (None, kind)
                } else {
                    (kind, None)
                };
                let before = ["author", "position"]
                    .into_iter()
                    .filter(|_| set.name == "inscription")
                    .filter_map(said);
                element
                    .with("type", outer)
                    .holding(before)
                    .holding([
                        described(Node::with_text(inner, &value.text), shown).with("type", within)
                    ])
            }
        },
    }]
}

/// Adds the shared attributes: those that came with the value, or else its term's.
fn described(node: Node, shown: &Shown) -> Node {
    let value = &shown.value;
    let is_linked =
        shown.term.is_some() && value.said(VOCABULARY).is_none() && value.said("href").is_none();
    let is_language = |tag: &&str| {
        tag.starts_with(|c: char| c.is_ascii_alphabetic())
            && tag.split('-').enumerate().all(|(at, part)| {
                (1..=8).contains(&part.len())
                    && part
                        .bytes()
                        .all(|b| b.is_ascii_alphabetic() || (at > 0 && b.is_ascii_digit()))
            })
    };
    node.with("vocab", value.said(VOCABULARY).or(shown.vocabulary()))
        .with("refid", value.said(NUMBER))
        .with(
            "href",
            value.said("href").or(shown.uri()).and_then(uri).as_deref(),
        )
        .with("source", value.said("source"))
        .with("extent", value.said("extent"))
        .with(
            "pref",
            value
                .said("pref")
                .filter(|pref| ["true", "false"].contains(pref)),
        )
        .with("xml:lang", value.said("lang").filter(is_language))
        .with(
            "rules",
            (is_linked && shown.basis == Basis::Own).then_some(LINKED),
        )
}

fn measurement(kind: &str, unit: Option<&str>, amount: impl ToString) -> Node {
    Node::with_text("measurements", &amount.to_string())
        .with("type", kind)
        .with("unit", unit)
}

/// By custom, height comes first. What was measured in a file is written from its facts.
fn measurements(Shown { value, basis, .. }: &Shown) -> Vec<Node> {
    let Value { text, details, .. } = &**value;
    match details.cm[..] {
        _ if *basis == Basis::Measured => Vec::new(),
        [_, _] | [_, _, _] => ["height", "width", "depth"]
            .iter()
            .zip(&details.cm)
            .map(|(kind, cm)| measurement(kind, Some("cm"), cm))
            .collect(),
        _ => vec![measurement(
            if value.field.name() == "measurements.resolution" {
                "resolution"
            } else {
                "other"
            },
            None,
            text,
        )],
    }
}

pub fn measured(facts: &Facts) -> Vec<Node> {
    let (width, height) = facts.upright();
    let all = [
        Some(measurement("width", Some("px"), width)),
        Some(measurement("height", Some("px"), height)),
        facts
            .x_ppi
            .map(|ppi| measurement("resolution", Some("ppi"), ppi)),
        facts
            .bits_per_pixel()
            .map(|bits| measurement("bitDepth", Some("bit"), bits)),
        Some(measurement("fileSize", Some("B"), facts.bytes)),
        Some(measurement("other", None, &facts.mime).with("extent", "format")),
    ];
    all.into_iter()
        .flatten()
        .map(|node| node.with("rules", DERIVED))
        .collect()
}
