//! Builds a Core 4 set from values. Only what the strict schema allows is written.

use super::read_values::display_text;
use super::sets::VraSet;
use super::{DERIVED, LINKED};
use crate::formats::xml::{XmlElement, to_uri};
use crate::model::entry::{ShownValue, ValueOrigin};
use crate::model::file::FileFacts;
use crate::model::quality::parse_ppi;
use crate::model::relation::RelationType;
use crate::model::value::{Part, REFID, VOCABULARY, Value};

/// Builds a set from values and from `extra` elements. Returns `None` if it would be empty.
pub fn build_set(
    set: &VraSet,
    values: &[&ShownValue],
    extra: Vec<XmlElement>,
) -> Option<XmlElement> {
    let mut elements = Vec::new();
    for shown in values {
        for element in index_elements(set, shown) {
            if shown.origin == ValueOrigin::Own {
                elements.push(element);
            } else {
                elements.push(mark_derived(element));
            }
        }
    }
    elements.extend(extra);
    if elements.is_empty() {
        return None;
    }
    let first_attribute = |name| values.iter().find_map(|shown| shown.value.attribute(name));
    let display = if let Some(stored) = first_attribute("display") {
        stored.to_owned()
    } else {
        let texts = values.iter().map(|shown| display_text(&shown.value));
        texts.collect::<Vec<_>>().join("; ")
    };
    let notes = first_attribute("notes").unwrap_or_default();
    let set_element = XmlElement::new(&format!("{}Set", set.name))
        .with_children(XmlElement::with_text("display", &display).non_empty())
        .with_children(XmlElement::with_text("notes", notes).non_empty())
        .with_children(elements);
    Some(set_element)
}

/// Marks an element as one that a reader should skip. See [`DERIVED`].
pub fn mark_derived(element: XmlElement) -> XmlElement {
    element.with_attribute("rules", DERIVED)
}

fn index_elements(set: &VraSet, shown: &ShownValue) -> Vec<XmlElement> {
    let value = &shown.value;
    let field = value.field.name();
    let kind = match set.fields_by_type.iter().find(|(_, name)| *name == field) {
        Some((kind, _)) => Some(*kind),
        None => value
            .attribute("type")
            .filter(|kind| set.other_types.contains(kind)),
    };
    match set.name {
        "measurements" => measurement_elements(shown),
        "date" if field != "date" => vec![date_element(value, kind.or(Some("other")))],
        "date" => vec![date_element(value, kind)],
        "agent" => agent_elements(shown, kind),
        "relation" => vec![relation_element(value)],
        "location" if field.starts_with("id_number") => vec![id_number_element(shown)],
        "rights" if field == "rights.holder" => {
            let holder = XmlElement::with_text("rightsHolder", &value.text);
            vec![XmlElement::new("rights").with_children([holder])]
        }
        _ => vec![text_element(set, shown, kind)],
    }
}

fn date_element(value: &Value, kind: Option<&str>) -> XmlElement {
    let mut date = XmlElement::new("date")
        .with_attribute("type", kind)
        .with_attribute("source", value.attribute("source"));
    for (name, bound) in [
        ("earliestDate", value.earliest),
        ("latestDate", value.latest),
    ] {
        let Some(bound) = bound else {
            continue;
        };
        let mut child = XmlElement::with_text(name, &bound.to_string());
        if value.details.approximate {
            child = child.with_attribute("circa", "true");
        }
        date = date.with_children([child]);
    }
    date
}

/// Returns the agent, and a second agent for a person's corporate body.
fn agent_elements(shown: &ShownValue, kind: Option<&str>) -> Vec<XmlElement> {
    let value = &shown.value;
    let is_only_corporate = value.text.is_empty();
    let kind = if is_only_corporate {
        Some("corporate")
    } else {
        shown
            .authority()
            .map(|authority| authority.kind.name_type())
            .or(kind)
    };
    let name = with_global_attributes(XmlElement::with_text("name", value.label()), shown)
        .with_attribute("type", kind);
    let role = match value.field.name() {
        "creator" => value.part(Part::Role),
        field => value.part(Part::Role).or(Some(field)),
    };
    let agent = XmlElement::new("agent")
        .with_children(attribute_as_child(value, "attribution"))
        .with_children(attribute_as_child(value, "culture"))
        .with_children([name])
        .with_children(role.map(|role| XmlElement::with_text("role", role)));
    let mut agents = vec![agent];
    if !is_only_corporate && let Some(body) = value.part(Part::Corporate) {
        let name = XmlElement::with_text("name", body).with_attribute("type", "corporate");
        agents.push(mark_derived(XmlElement::new("agent")).with_children([name]));
    }
    agents
}

fn relation_element(value: &Value) -> XmlElement {
    let relation = value.attribute("type").and_then(RelationType::parse);
    let href = value.attribute("href").and_then(to_uri);
    XmlElement::with_text("relation", &value.text)
        .with_attribute("type", relation.map(RelationType::name))
        .with_attribute("href", href.as_deref())
}

fn id_number_element(shown: &ShownValue) -> XmlElement {
    let value = &shown.value;
    let mut refid = with_global_attributes(XmlElement::with_text("refid", &value.text), shown);
    if value.field.name() == "id_number.current_accession" {
        refid = refid.with_attribute("type", "accession");
    }
    XmlElement::new("location").with_children([refid])
}

/// Builds an index element that holds the value's text, either directly or in one child.
fn text_element(set: &VraSet, shown: &ShownValue, kind: Option<&str>) -> XmlElement {
    let value = &shown.value;
    let Some(child_name) = set.text_elements.first() else {
        let element = XmlElement::with_text(set.name, &value.text);
        return with_global_attributes(element, shown).with_attribute("type", kind);
    };
    let mut element = XmlElement::new(set.name);
    let mut child = with_global_attributes(XmlElement::with_text(child_name, &value.text), shown);
    if set.has_type_on_text_element() {
        child = child.with_attribute("type", kind);
    } else {
        element = element.with_attribute("type", kind);
    }
    if set.name == "inscription" {
        element = element
            .with_children(attribute_as_child(value, "author"))
            .with_children(attribute_as_child(value, "position"));
    }
    element.with_children([child])
}

fn attribute_as_child(value: &Value, name: &str) -> Option<XmlElement> {
    Some(XmlElement::with_text(name, value.attribute(name)?))
}

/// Adds Core 4's global attributes, from the value itself or else from its linked term.
fn with_global_attributes(element: XmlElement, shown: &ShownValue) -> XmlElement {
    let value = &shown.value;
    let stored_vocabulary = value.attribute(VOCABULARY);
    let stored_href = value.attribute("href");
    let href = stored_href.or(shown.uri()).and_then(to_uri);
    let pref = value
        .attribute("pref")
        .filter(|pref| matches!(*pref, "true" | "false"));
    let language = value.attribute("lang").filter(|tag| is_language_tag(tag));
    let element = element
        .with_attribute("vocab", stored_vocabulary.or(shown.vocabulary()))
        .with_attribute("refid", value.attribute(REFID))
        .with_attribute("href", href.as_deref())
        .with_attribute("source", value.attribute("source"))
        .with_attribute("extent", value.attribute("extent"))
        .with_attribute("pref", pref)
        .with_attribute("xml:lang", language);
    let is_linked = shown.term.is_some() && stored_vocabulary.is_none() && stored_href.is_none();
    if is_linked && shown.origin == ValueOrigin::Own {
        element.with_attribute("rules", LINKED)
    } else {
        element
    }
}

/// Whether the text is a valid `xml:lang`. Only subtags after the first may contain digits.
fn is_language_tag(tag: &str) -> bool {
    tag.split('-').enumerate().all(|(index, subtag)| {
        let is_allowed = |b: u8| b.is_ascii_alphabetic() || (index > 0 && b.is_ascii_digit());
        (1..=8).contains(&subtag.len()) && subtag.bytes().all(is_allowed)
    })
}

fn measurement(kind: &str, unit: Option<&str>, amount: impl ToString) -> XmlElement {
    XmlElement::with_text("measurements", &amount.to_string())
        .with_attribute("type", kind)
        .with_attribute("unit", unit)
}

fn measurement_elements(shown: &ShownValue) -> Vec<XmlElement> {
    // `file_measurements` writes the values that were measured from a file.
    if shown.origin == ValueOrigin::Measured {
        return Vec::new();
    }
    let value = &shown.value;
    if matches!(value.details.cm.len(), 2 | 3) {
        // By convention, height comes first.
        return ["height", "width", "depth"]
            .iter()
            .zip(&value.details.cm)
            .map(|(kind, cm)| measurement(kind, Some("cm"), cm))
            .collect();
    }
    let is_in_ppi = ["ppi", "dpi"]
        .iter()
        .any(|unit| value.text.to_lowercase().ends_with(unit))
        || value.text.parse::<f64>().is_ok();
    if value.field.name() == "measurements.resolution"
        && is_in_ppi
        && let Some(ppi) = parse_ppi(&value.text)
    {
        return vec![measurement("resolution", Some("ppi"), ppi)];
    }
    let kind = match value.field.name() {
        "measurements.resolution" => "resolution",
        _ => "other",
    };
    vec![measurement(kind, None, &value.text)]
}

pub fn file_measurements(facts: &FileFacts) -> Vec<XmlElement> {
    let (width, height) = facts.upright_size();
    let mut elements = Vec::new();
    if width > 0 {
        elements.push(measurement("width", Some("px"), width));
        elements.push(measurement("height", Some("px"), height));
    }
    if let Some(ppi) = facts.x_ppi {
        elements.push(measurement("resolution", Some("ppi"), ppi));
    }
    if let Some(bits) = facts.bits_per_pixel() {
        elements.push(measurement("bitDepth", Some("bit"), bits));
    }
    elements.push(measurement("fileSize", Some("B"), facts.bytes));
    elements.push(measurement("other", None, &facts.mime).with_attribute("extent", "format"));
    elements.into_iter().map(mark_derived).collect()
}
