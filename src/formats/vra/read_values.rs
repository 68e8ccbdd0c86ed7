//! Reads the values in a Core 4 set. Anything else in the set is kept as attributes of the values.

use super::sets::VraSet;
use super::{CELL, DERIVED, LINKED};
use crate::formats::xml::XmlElement;
use crate::model::date::DateBound;
use crate::model::field::{Field, ValueType};
use crate::model::size;
use crate::model::text::{fold_to_alphanumeric, normalize, one_line};
use crate::model::value::{Part, Value};

/// Reads a set such as `titleSet`, or an index element such as `title` that is outside any set.
pub fn read_set(set: &VraSet, node: &XmlElement) -> Vec<Value> {
    let mut elements = Vec::new();
    let mut display = String::new();
    let mut notes = String::new();
    if node.name.ends_with("Set") {
        let children = node.children();
        elements.extend(children.filter(|child| !matches!(&*child.name, "display" | "notes")));
        display = join_non_empty(node.children_named("display").map(paragraph_text), "; ");
        notes = join_non_empty(node.children_named("notes").map(paragraph_text), "; ");
    } else {
        elements.push(node);
    }
    let element_count = elements.len();
    elements.retain(|element| {
        element.attribute("source") != Some(CELL) && element.attribute("rules") != Some(DERIVED)
    });
    // A display that also covers derived elements was generated, so it adds nothing.
    if elements.len() < element_count {
        display.clear();
    }

    let mut values = match set.name {
        "date" => read_dates(set, &elements, &display),
        "measurements" => read_measurements(&elements, &display),
        // The draft builder turns these elements into links, or else into text.
        "relation" => Vec::new(),
        _ => elements
            .iter()
            .flat_map(|element| read_index_element(set, element))
            .collect(),
    };
    values.sort_by_key(|value| value.attribute("pref") != Some("true"));

    let is_display_redundant = (set.name == "relation"
        && matches_display(&display, elements.iter().map(|element| element.text())))
        || matches_display(&display, values.iter().map(display_text))
        || matches_display(&display, values.iter().map(|value| value.text.clone()));
    if !is_display_redundant {
        add_display(&mut values, set, display);
    }
    if !notes.is_empty() {
        if let Some(first) = values.first_mut() {
            first.add_attribute("notes", notes.as_str());
        } else {
            let text = format!("{}: {notes}", set.name);
            values.push(Value::new(Field::from_name("description.note"), text));
        }
    }
    values
}

fn matches_display(display: &str, texts: impl Iterator<Item = String>) -> bool {
    fold_to_alphanumeric(&texts.collect::<String>()) == fold_to_alphanumeric(display)
}

/// Keeps the display as an attribute of the first value, or as the values if there are none.
fn add_display(values: &mut Vec<Value>, set: &VraSet, display: String) {
    let field = Field::from_name(set.fields[0]);
    if let Some(first) = values.first_mut() {
        first.add_attribute("display", display.as_str());
    } else if field.value_type() == ValueType::Terms {
        for term in display.split(';').map(str::trim) {
            if !term.is_empty() {
                values.push(Value::new(field.clone(), term.to_owned()));
            }
        }
    } else if !display.is_empty() {
        values.push(Value::new(field, display));
    }
}

/// Returns a value's text for a `display` element, which never includes an email address.
pub fn display_text(value: &Value) -> String {
    let mut value = value.clone();
    value.set_part(Part::Email, "");
    value.text_with_parts()
}

/// Returns an element's text, keeping paragraph breaks but not the line breaks within them.
pub fn paragraph_text(node: &XmlElement) -> String {
    if node.children().next().is_some() {
        return node.text();
    }
    let text = node.direct_text();
    let lines: Vec<String> = normalize(&text).lines().map(one_line).collect();
    let paragraphs = lines.split(String::is_empty).map(|lines| lines.join(" "));
    join_non_empty(paragraphs, "\n\n")
}

fn join_non_empty(texts: impl IntoIterator<Item = String>, separator: &str) -> String {
    let texts: Vec<String> = texts.into_iter().filter(|text| !text.is_empty()).collect();
    texts.join(separator)
}

/// Copies an element's attributes to a value, with `prefix` before each name.
pub fn copy_attributes(value: &mut Value, node: &XmlElement, prefix: &str, except: &[&str]) {
    let is_linked = node.attribute("rules") == Some(LINKED);
    for (name, text) in &node.attributes {
        let was_looked_up = is_linked && matches!(name.as_str(), "rules" | "vocab" | "href");
        if !was_looked_up && !except.contains(&name.as_str()) {
            value.add_attribute(&format!("{prefix}{name}"), text.as_str());
        }
    }
}

fn copy_child_as_attributes(value: &mut Value, child: &XmlElement) {
    let text = child.text();
    // An empty element is left over from a template, even if it has attributes.
    if text.is_empty() {
        return;
    }
    value.add_attribute(&child.name, text.as_str());
    for node in child.descendants() {
        copy_attributes(value, node, &format!("{}.", node.name), &[]);
    }
}

/// Returns the field for an element, and the attributes that the choice of field has used up.
fn field_for(set: &VraSet, element: &XmlElement) -> (Field, &'static [&'static str]) {
    let kind = element.attribute("type");
    match set
        .fields_by_type
        .iter()
        .find(|(name, _)| Some(*name) == kind)
    {
        Some((_, field)) => (Field::from_name(field), &["type"]),
        None => (Field::from_name(set.fields[0]), &[]),
    }
}

fn is_text_child(set: &VraSet, child: &XmlElement) -> bool {
    set.text_elements.contains(&child.name.as_str())
        || (set.text_elements.is_empty() && child.name == "text")
}

/// Returns the field of a child that becomes a separate value.
fn separate_field(set: &VraSet, child: &XmlElement) -> Option<&'static str> {
    match (set.name, child.name.as_str(), child.attribute("type")) {
        ("rights", "rightsHolder", _) => Some("rights.holder"),
        ("location", "refid", Some("accession")) => Some("id_number.current_accession"),
        ("location", "refid", _) => Some("id_number"),
        _ => None,
    }
}

fn read_index_element(set: &VraSet, element: &XmlElement) -> Vec<Value> {
    let text_children: Vec<&XmlElement> = element
        .children()
        .filter(|child| is_text_child(set, child) && !child.text().is_empty())
        .collect();
    // Several terms are several subjects, but several names describe one location.
    let groups: Vec<&[&XmlElement]> = if set.name == "location" || text_children.is_empty() {
        vec![&text_children]
    } else {
        text_children.chunks(1).collect()
    };
    let mut values = Vec::new();
    for (index, group) in groups.into_iter().enumerate() {
        if let Some(value) = read_text_group(set, element, group, index == 0) {
            values.push(value);
        }
    }
    for child in element.children() {
        let Some(field) = separate_field(set, child) else {
            continue;
        };
        let text = child.text();
        if text.is_empty() {
            continue;
        }
        let mut value = Value::new(Field::from_name(field), text);
        let used: &[&str] = if field == "id_number" { &[] } else { &["type"] };
        copy_attributes(&mut value, child, "", used);
        // Barcodes and shelf marks are never public.
        value.staff_only = matches!(child.attribute("type"), Some("barcode" | "shelfList"));
        values.push(value);
    }
    values
}

/// Makes one value from a group of an index element's text children. The first group also takes
/// the element's direct text and its other children.
fn read_text_group(
    set: &VraSet,
    element: &XmlElement,
    group: &[&XmlElement],
    is_first: bool,
) -> Option<Value> {
    let is_type_on_text = set.has_type_on_text_element();
    let (field, used) = match group.first() {
        Some(child) if is_type_on_text => field_for(set, child),
        _ => field_for(set, element),
    };
    let mut texts: Vec<String> = group.iter().copied().map(paragraph_text).collect();
    let mut other_children = Vec::new();
    if is_first {
        let direct_text = XmlElement::with_text("", &element.direct_text());
        texts.push(paragraph_text(&direct_text));
        other_children = element
            .children()
            .filter(|child| !is_text_child(set, child) && separate_field(set, child).is_none())
            .collect();
    }

    let mut value = Value::new(field, join_non_empty(texts, ", "));
    if value.text.is_empty() && set.name != "agent" {
        value.text = join_non_empty(other_children.into_iter().map(XmlElement::text), ", ");
    } else {
        for child in other_children {
            copy_child_as_attributes(&mut value, child);
        }
    }
    if value.text.is_empty() && value.details.attributes.is_empty() {
        return None;
    }
    copy_attributes(&mut value, element, "", used);
    for child in group {
        if is_type_on_text {
            copy_attributes(&mut value, child, "", used);
        } else if group.len() == 1 && child.attribute("type").is_none() {
            copy_attributes(&mut value, child, "", &[]);
        } else {
            copy_attributes(&mut value, child, "name.", &[]);
        }
    }
    Some(value)
}

/// The display supplies the text of the dates, if it has exactly one part for each.
fn read_dates(set: &VraSet, elements: &[&XmlElement], display: &str) -> Vec<Value> {
    let mut displays: Vec<&str> = if elements.len() == 1 {
        vec![display]
    } else {
        display.split(';').map(str::trim).collect()
    };
    if displays.len() != elements.len() {
        displays = vec![""; elements.len()];
    }
    let pairs = elements.iter().zip(displays);
    pairs
        .filter_map(|(element, display)| read_date(set, element, display))
        .collect()
}

fn read_date(set: &VraSet, element: &XmlElement, display: &str) -> Option<Value> {
    let earliest_text = bound_text(element, "earliestDate");
    let latest_text = bound_text(element, "latestDate");
    let is_circa = element
        .descendants()
        .any(|node| matches!(node.attribute("circa"), Some("true" | "1")));
    let stated = match (&earliest_text, &latest_text) {
        (Some(earliest), Some(latest)) if earliest != latest => {
            format!("{} - {}", with_era(earliest), with_era(latest))
        }
        (Some(earliest), _) => with_era(earliest),
        (None, Some(latest)) => format!("before {}", with_era(latest)),
        (None, None) => one_line(&element.direct_text()),
    };
    let text = if !display.is_empty() {
        display.to_owned()
    } else if stated.is_empty() {
        return None;
    } else if is_circa {
        format!("ca. {stated}")
    } else {
        stated.clone()
    };
    let (field, used) = field_for(set, element);
    let mut value = Value::new(field, text);

    let earliest = earliest_text.as_deref().and_then(DateBound::parse);
    let mut latest = latest_text.as_deref().and_then(DateBound::parse);
    // Files often give a single date as only an `earliestDate`.
    if latest_text.is_none() && value.latest.is_some() {
        latest = earliest;
    }
    let has_valid_bounds = match (earliest, latest) {
        (Some(earliest), Some(latest)) => !earliest.is_after(latest),
        (None, None) => false,
        _ => true,
    };
    if has_valid_bounds {
        value.earliest = earliest;
        value.latest = latest;
        value.details.approximate |= is_circa;
    } else if !value.text.contains(&stated) {
        value.add_attribute("stated", stated.as_str());
    }
    copy_attributes(&mut value, element, "", used);
    Some(value)
}

fn bound_text(date: &XmlElement, name: &str) -> Option<String> {
    let text = date.child(name).map(XmlElement::text);
    text.filter(|text| !text.is_empty() && text != "0000")
}

/// Turns a negative year such as `-0500` into `500 BCE`.
fn with_era(date: &str) -> String {
    match date.strip_prefix('-') {
        Some(year) => format!("{} BCE", year.trim_start_matches('0')),
        None => date.to_owned(),
    }
}

/// A `measurementsSet` becomes one value, whose text is the display if there is one.
fn read_measurements(elements: &[&XmlElement], display: &str) -> Vec<Value> {
    let mut lengths = Vec::new();
    let mut others = Vec::new();
    for element in elements.iter().filter(|element| !element.text().is_empty()) {
        let text = measurement_text(element);
        match element.attribute("type") {
            Some("height" | "width" | "depth" | "length") => lengths.push(text),
            _ => others.push(text),
        }
    }
    let dimensions = lengths.join(" x ");
    let stated = join_non_empty([dimensions.clone(), others.join("; ")], "; ");
    if stated.is_empty() {
        return Vec::new();
    }
    let text = if display.is_empty() { &stated } else { display };
    let mut value = Value::new(Field::from_name("measurements"), text.to_owned());
    let cm = size::parse_centimetres(&dimensions);
    let display_says_all = !cm.is_empty() && cm == value.details.cm && others.is_empty();
    if value.text != stated && !display_says_all {
        value.add_attribute("stated", stated.as_str());
    }
    if value.details.cm.is_empty() {
        value.details.cm = cm;
    }
    for element in elements {
        copy_attributes(&mut value, element, "", &["type", "unit", "extent", "pref"]);
    }
    vec![value]
}

/// Formats one measurement, such as `12 cm (height, frame)`.
fn measurement_text(element: &XmlElement) -> String {
    let mut text = element.text();
    if let Some(unit) = element.attribute("unit") {
        text.push_str(&format!(" {unit}"));
    }
    let kind = element.attribute("type").filter(|kind| *kind != "other");
    match (kind, element.attribute("extent")) {
        (Some(kind), Some(extent)) => format!("{text} ({kind}, {extent})"),
        (Some(qualifier), None) | (None, Some(qualifier)) => format!("{text} ({qualifier})"),
        (None, None) => text,
    }
}
