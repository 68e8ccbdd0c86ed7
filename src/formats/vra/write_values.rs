//! Values as one of Core 4's sets. Only what the strict schema allows is written.

use super::read_values::display_text;
use super::sets::VraSet;
use super::{DERIVED, LINKED};
use crate::formats::xml::{XmlElement, to_uri};
use crate::model::date::DateBound;
use crate::model::entry::{ShownValue, ValueOrigin};
use crate::model::file::FileFacts;
use crate::model::relation::RelationType;
use crate::model::value::{Part, REFID, VOCABULARY, Value};

/// `more` are elements that do not come from values. A set with no element is not written.
pub fn build_set(
    set: &VraSet,
    values: &[&ShownValue],
    more: Vec<XmlElement>,
) -> Option<XmlElement> {
    let mut elements = Vec::new();
    for value in values {
        let rules = (value.origin != ValueOrigin::Own).then_some(DERIVED);
        elements.extend(
            indexed(set, value)
                .into_iter()
                .map(|element| element.with_attribute("rules", rules)),
        );
    }
    elements.extend(more);
    let said = |name| values.iter().find_map(|value| value.value.attribute(name));
    let display = said("display").map_or_else(
        || {
            values
                .iter()
                .map(|value| display_text(&value.value))
                .collect::<Vec<_>>()
                .join("; ")
        },
        String::from,
    );
    let heads = [
        XmlElement::with_text("display", &display),
        XmlElement::with_text("notes", said("notes").unwrap_or_default()),
    ];
    (!elements.is_empty()).then(|| {
        XmlElement::new(&format!("{}Set", set.name))
            .with_children(heads.into_iter().filter_map(XmlElement::non_empty))
            .with_children(elements)
    })
}

fn indexed(set: &VraSet, shown: &ShownValue) -> Vec<XmlElement> {
    let value = &shown.value;
    let stated = value
        .attribute("type")
        .filter(|kind| set.other_types.split(' ').any(|allowed| allowed == *kind));
    let kind = set
        .fields_by_type
        .iter()
        .find(|(_, field)| *field == value.field.name())
        .map(|(kind, _)| *kind)
        .or(stated);
    let element = XmlElement::new(set.name);
    let said = |name: &str| {
        value
            .attribute(name)
            .map(|text| XmlElement::with_text(name, text))
    };
    vec![match (set.name, value.field.name()) {
        ("measurements", _) => return measurements(shown),
        ("date", _) => {
            let end = |name, bound: Option<DateBound>| {
                Some(
                    XmlElement::with_text(name, &bound?.to_string())
                        .with_attribute("circa", value.details.approximate.then_some("true")),
                )
            };
            let ends = [
                end("earliestDate", value.earliest),
                end("latestDate", value.latest),
            ];
            element
                .with_attribute("type", kind)
                .with_attribute("source", value.attribute("source"))
                .with_children(ends.into_iter().flatten())
        }
        ("agent", field) => {
            let name = described(XmlElement::with_text("name", value.label()), shown)
                .with_attribute(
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
                .map(|role| XmlElement::with_text("role", role));
            let person = element.with_children(
                [said("attribution"), said("culture"), Some(name), role]
                    .into_iter()
                    .flatten(),
            );
            let body = value
                .part(Part::Corporate)
                .filter(|_| !value.text.is_empty())
                .map(|body| {
                    XmlElement::new("agent")
                        .with_attribute("rules", DERIVED)
                        .with_children([
                            XmlElement::with_text("name", body).with_attribute("type", "corporate")
                        ])
                });
            return [person].into_iter().chain(body).collect();
        }
        ("location", field) if field.starts_with("id_number") => {
            let kind = (field == "id_number.current_accession").then_some("accession");
            element.with_children([
                described(XmlElement::with_text("refid", &value.text), shown)
                    .with_attribute("type", kind),
            ])
        }
        ("relation", _) => {
            let relation = value
                .attribute("type")
                .and_then(RelationType::parse)
                .map(RelationType::name);
            element
                .with_attribute("type", relation)
                .with_attribute("href", value.attribute("href").and_then(to_uri).as_deref())
                .append_text(&value.text)
        }
        ("rights", "rights.holder") => {
            element.with_children([XmlElement::with_text("rightsHolder", &value.text)])
        }
        _ => match set.text_elements.first() {
            None => described(element, shown)
                .with_attribute("type", kind)
                .append_text(&value.text),
            Some(inner) => {
                let (outer, within) = if set.has_type_on_text_element() {
                    (None, kind)
                } else {
                    (kind, None)
                };
                let before = ["author", "position"]
                    .into_iter()
                    .filter(|_| set.name == "inscription")
                    .filter_map(said);
                element
                    .with_attribute("type", outer)
                    .with_children(before)
                    .with_children([described(XmlElement::with_text(inner, &value.text), shown)
                        .with_attribute("type", within)])
            }
        },
    }]
}

/// Adds the shared attributes: those that came with the value, or else its term's.
fn described(node: XmlElement, shown: &ShownValue) -> XmlElement {
    let value = &shown.value;
    let is_linked = shown.term.is_some()
        && value.attribute(VOCABULARY).is_none()
        && value.attribute("href").is_none();
    let is_language = |tag: &&str| {
        tag.starts_with(|c: char| c.is_ascii_alphabetic())
            && tag.split('-').enumerate().all(|(at, part)| {
                (1..=8).contains(&part.len())
                    && part
                        .bytes()
                        .all(|b| b.is_ascii_alphabetic() || (at > 0 && b.is_ascii_digit()))
            })
    };
    node.with_attribute("vocab", value.attribute(VOCABULARY).or(shown.vocabulary()))
        .with_attribute("refid", value.attribute(REFID))
        .with_attribute(
            "href",
            value
                .attribute("href")
                .or(shown.uri())
                .and_then(to_uri)
                .as_deref(),
        )
        .with_attribute("source", value.attribute("source"))
        .with_attribute("extent", value.attribute("extent"))
        .with_attribute(
            "pref",
            value
                .attribute("pref")
                .filter(|pref| ["true", "false"].contains(pref)),
        )
        .with_attribute("xml:lang", value.attribute("lang").filter(is_language))
        .with_attribute(
            "rules",
            (is_linked && shown.origin == ValueOrigin::Own).then_some(LINKED),
        )
}

fn measurement(kind: &str, unit: Option<&str>, amount: impl ToString) -> XmlElement {
    XmlElement::with_text("measurements", &amount.to_string())
        .with_attribute("type", kind)
        .with_attribute("unit", unit)
}

/// By custom, height comes first. What was measured in a file is written from its facts.
fn measurements(
    ShownValue {
        value,
        origin: basis,
        ..
    }: &ShownValue,
) -> Vec<XmlElement> {
    let Value { text, details, .. } = &**value;
    match details.cm[..] {
        _ if *basis == ValueOrigin::Measured => Vec::new(),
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

pub fn file_measurements(facts: &FileFacts) -> Vec<XmlElement> {
    let (width, height) = facts.upright_size();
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
        Some(measurement("other", None, &facts.mime).with_attribute("extent", "format")),
    ];
    all.into_iter()
        .flatten()
        .map(|node| node.with_attribute("rules", DERIVED))
        .collect()
}
