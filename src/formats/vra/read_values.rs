//! The values in one of Core 4's sets. Whatever else is said there is kept beside them.

use super::sets::VraSet;
use super::{CELL, DERIVED, LINKED};
use crate::formats::xml::XmlElement;
use crate::model::date::DateBound;
use crate::model::field::{Field, ValueType};
use crate::model::size;
use crate::model::text::{fold_to_alphanumeric, normalize, one_line};
use crate::model::value::{Part, Value};

/// `node` is a set, or an index element that stands without one.
pub fn read_set(set: &VraSet, node: &XmlElement) -> Vec<Value> {
    let is_bare = !node.name.ends_with("Set");
    let all: Vec<&XmlElement> = if is_bare {
        vec![node]
    } else {
        node.children()
            .filter(|child| !matches!(&*child.name, "display" | "notes"))
            .collect()
    };
    let own: Vec<&XmlElement> = all
        .iter()
        .copied()
        .filter(|element| {
            element.attribute("source") != Some(CELL) && element.attribute("rules") != Some(DERIVED)
        })
        .collect();
    let said = |name| {
        node.children_named(name)
            .filter(|_| !is_bare)
            .map(paragraph_text)
            .filter(|text| !text.is_empty())
            .collect::<Vec<_>>()
            .join("; ")
    };
    // A display that tells of what is not the record's own tells nothing new.
    let display = if own.len() < all.len() {
        String::new()
    } else {
        said("display")
    };
    let mut values = match set.name {
        "date" => dates(set, &own, &display),
        "measurements" => measurements(&own, &display),
        // Links are made from the elements, and what stays text is added then.
        "relation" => Vec::new(),
        _ => own
            .iter()
            .flat_map(|element| indexed(set, element))
            .collect(),
    };
    values.sort_by_key(|value| value.attribute("pref") != Some("true"));
    let field = Field::from_name(set.fields[0]);
    let is_told = |texts: Vec<String>| {
        fold_to_alphanumeric(&texts.concat()) == fold_to_alphanumeric(&display)
    };
    let is_linked =
        set.name == "relation" && is_told(own.iter().map(|element| element.text()).collect());
    if !is_linked
        && !is_told(values.iter().map(display_text).collect())
        && !is_told(values.iter().map(|value| value.text.clone()).collect())
    {
        match values.first_mut() {
            Some(first) => first.add_attribute("display", &*display),
            None if field.value_type() == ValueType::Terms => {
                values.extend(
                    display
                        .split(';')
                        .map(str::trim)
                        .filter(|text| !text.is_empty())
                        .map(|text| Value::new(field.clone(), text.to_owned())),
                );
            }
            None => {
                values.extend((!display.is_empty()).then(|| Value::new(field, display.clone())))
            }
        }
    }
    match (values.first_mut(), said("notes")) {
        (_, notes) if notes.is_empty() => {}
        (Some(first), notes) => first.add_attribute("notes", &*notes),
        (None, notes) => values.push(Value::new(
            Field::from_name("description.note"),
            format!("{}: {notes}", set.name),
        )),
    }
    values
}

/// A value as a display gives it.
pub fn display_text(value: &Value) -> String {
    let mut value = value.clone();
    value.set_part(Part::Email, "");
    value.text_with_parts()
}

/// An element's text with its paragraphs, but without the line breaks of its layout.
pub fn paragraph_text(node: &XmlElement) -> String {
    if node.children().next().is_some() {
        return node.text();
    }
    let text = node.direct_text();
    let lines: Vec<String> = normalize(&text).lines().map(one_line).collect();
    lines
        .split(String::is_empty)
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.join(" "))
        .collect::<Vec<_>>()
        .join("\n\n")
}

/// Keeps an element's attributes, under their own names or after a prefix.
pub fn copy_attributes(value: &mut Value, node: &XmlElement, prefix: &str, except: &[&str]) {
    let looked_up: &[&str] = if node.attribute("rules") == Some(LINKED) {
        &["rules", "vocab", "href"]
    } else {
        &[]
    };
    for (name, text) in &node.attributes {
        if !except.iter().chain(looked_up).any(|other| other == name) {
            value.add_attribute(&format!("{prefix}{name}"), text.as_str());
        }
    }
}

fn keep_child(value: &mut Value, child: &XmlElement) {
    let text = child.text();
    // A template's empty element says nothing, whatever its attributes.
    if !text.is_empty() {
        value.add_attribute(&child.name, &*text);
        child
            .descendants()
            .for_each(|inner| copy_attributes(value, inner, &format!("{}.", inner.name), &[]));
    }
}

fn typed_field(set: &VraSet, kind: Option<&str>) -> Option<Field> {
    set.fields_by_type
        .iter()
        .find(|(own, _)| Some(*own) == kind)
        .map(|(_, field)| Field::from_name(field))
}

fn indexed(set: &VraSet, element: &XmlElement) -> Vec<Value> {
    let is_main = |child: &&XmlElement| {
        set.text_elements.contains(&child.name.as_str())
            || (set.text_elements.is_empty() && child.name == "text")
    };
    let mains: Vec<&XmlElement> = element
        .children()
        .filter(is_main)
        .filter(|main| !main.text().is_empty())
        .collect();
    let apart = |child: &XmlElement| match (set.name, child.name.as_str(), child.attribute("type"))
    {
        ("rights", "rightsHolder", _) => Some("rights.holder"),
        ("location", "refid", Some("accession")) => Some("id_number.current_accession"),
        ("location", "refid", _) => Some("id_number"),
        _ => None,
    };
    // Several terms are several subjects, but several names are one place.
    let groups: Vec<&[&XmlElement]> = if set.name == "location" || mains.is_empty() {
        vec![&mains]
    } else {
        mains.chunks(1).collect()
    };
    let mut values = Vec::new();
    for (at, group) in groups.into_iter().enumerate() {
        let typed = group
            .first()
            .copied()
            .filter(|_| set.has_type_on_text_element())
            .unwrap_or(element);
        let field = typed_field(set, typed.attribute("type"));
        let loose = XmlElement::with_text("", &element.direct_text());
        let texts: Vec<String> = group
            .iter()
            .copied()
            .chain((at == 0).then_some(&loose))
            .map(paragraph_text)
            .filter(|text| !text.is_empty())
            .collect();
        let mut value = Value::new(
            field
                .clone()
                .unwrap_or_else(|| Field::from_name(set.fields[0])),
            texts.join(", "),
        );
        let others = || {
            element
                .children()
                .filter(|child| at == 0 && !is_main(child) && apart(child).is_none())
        };
        if value.text.is_empty() && set.name != "agent" {
            value.text = others()
                .map(XmlElement::text)
                .filter(|text| !text.is_empty())
                .collect::<Vec<_>>()
                .join(", ");
        } else {
            others().for_each(|child| keep_child(&mut value, child));
        }
        if value.text.is_empty() && value.details.attributes.is_empty() {
            continue;
        }
        let spent: &[&str] = if field.is_some() { &["type"] } else { &[] };
        copy_attributes(&mut value, element, "", spent);
        for main in group {
            let is_own = set.has_type_on_text_element();
            copy_attributes(
                &mut value,
                main,
                if is_own || group.len() == 1 && main.attribute("type").is_none() {
                    ""
                } else {
                    "name."
                },
                if is_own { spent } else { &[] },
            );
        }
        values.push(value);
    }
    for (child, field) in element
        .children()
        .filter_map(|child| Some((child, apart(child)?)))
        .filter(|(child, _)| !child.text().is_empty())
    {
        let mut value = Value::new(Field::from_name(field), child.text());
        copy_attributes(
            &mut value,
            child,
            "",
            if field == "id_number" { &[] } else { &["type"] },
        );
        // A shelf mark is never public.
        value.staff_only = matches!(child.attribute("type"), Some("barcode" | "shelfList"));
        values.push(value);
    }
    values
}

/// The display words the dates, if it can be shared out among them.
fn dates(set: &VraSet, elements: &[&XmlElement], display: &str) -> Vec<Value> {
    let worded: Vec<&str> = if elements.len() == 1 {
        vec![display]
    } else {
        display.split(';').map(str::trim).collect()
    };
    let mut values = Vec::new();
    for (at, element) in elements.iter().enumerate() {
        let ends = ["earliestDate", "latestDate"].map(|name| element.child(name));
        let [first, last] = ends.map(|end| {
            end.map(XmlElement::text)
                .filter(|text| !text.is_empty() && text != "0000")
        });
        let is_circa = element
            .descendants()
            .any(|node| matches!(node.attribute("circa"), Some("true" | "1")));
        let bound = |text: &Option<String>| text.as_deref().and_then(DateBound::parse);
        let word = |text: &String| {
            text.strip_prefix('-').map_or(text.clone(), |year| {
                format!("{} BCE", year.trim_start_matches('0'))
            })
        };
        let stated = match (&first, &last) {
            (Some(first), Some(last)) if first != last => {
                format!("{} - {}", word(first), word(last))
            }
            (Some(only), _) => word(only),
            (None, Some(last)) => format!("before {}", word(last)),
            (None, None) => one_line(&element.direct_text()),
        };
        let text = match worded
            .get(at)
            .filter(|text| worded.len() == elements.len() && !text.is_empty())
        {
            Some(text) => (*text).to_owned(),
            None if stated.is_empty() => continue,
            None => format!("{}{stated}", if is_circa { "ca. " } else { "" }),
        };
        let field = typed_field(set, element.attribute("type"));
        let mut value = Value::new(
            field.clone().unwrap_or_else(|| Field::from_name("date")),
            text,
        );
        // Files often give a single date as only its earliest end.
        let (earliest, mut latest) = (bound(&first), bound(&last));
        if last.is_none() && value.latest.is_some() {
            latest = earliest;
        }
        if earliest.or(latest).is_some()
            && !earliest
                .zip(latest)
                .is_some_and(|(first, last)| first.is_after(last))
        {
            (value.earliest, value.latest) = (earliest, latest);
            value.details.approximate |= is_circa;
        } else if !value.text.contains(&stated) {
            value.add_attribute("stated", &*stated);
        }
        copy_attributes(
            &mut value,
            element,
            "",
            if field.is_some() { &["type"] } else { &[] },
        );
        values.push(value);
    }
    values
}

/// A set gives one size, in the words of its display if it has one.
fn measurements(elements: &[&XmlElement], display: &str) -> Vec<Value> {
    let part = |element: &&XmlElement| {
        let about = [
            element.attribute("type").filter(|kind| *kind != "other"),
            element.attribute("extent"),
        ];
        let about = Some(about.into_iter().flatten().collect::<Vec<_>>().join(", "))
            .filter(|about| !about.is_empty());
        let parts = [
            Some(element.text()),
            element.attribute("unit").map(String::from),
            about.map(|about| format!("({about})")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    let is_length = |element: &&XmlElement| {
        matches!(
            element.attribute("type"),
            Some("height" | "width" | "depth" | "length")
        )
    };
    let (lengths, others): (Vec<&XmlElement>, Vec<&XmlElement>) = elements
        .iter()
        .filter(|element| !element.text().is_empty())
        .partition(|element| is_length(element));
    let lengths = lengths.iter().map(part).collect::<Vec<_>>().join(" x ");
    let stated = [lengths.clone()]
        .into_iter()
        .chain(others.iter().map(part))
        .filter(|text| !text.is_empty())
        .collect::<Vec<_>>()
        .join("; ");
    if stated.is_empty() {
        return Vec::new();
    }
    let mut value = Value::new(
        Field::from_name("measurements"),
        if display.is_empty() {
            stated.clone()
        } else {
            display.to_owned()
        },
    );
    let cm = size::parse_centimetres(&lengths);
    if value.text != stated && (cm.is_empty() || cm != value.details.cm || !others.is_empty()) {
        value.add_attribute("stated", &*stated);
    }
    if value.details.cm.is_empty() {
        value.details.cm = cm;
    }
    elements.iter().for_each(|element| {
        copy_attributes(&mut value, element, "", &["type", "unit", "extent", "pref"])
    });
    vec![value]
}
