//! What a finding aid says of itself, to and from the `finding_aid` fields of its top collection.

use super::prose::{self, element_with_line_breaks};
use crate::formats::xml::{XmlElement, to_nmtoken};
use crate::model::date::{self, DateBound};
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::language;
use crate::model::location::unit_path;
use crate::model::settings::Settings;
use crate::model::value::Value;

/// `header` is an `eadheader`, an EAD3 `control`, or the `frontmatter`.
pub fn read_header_values(header: &XmlElement) -> Vec<Value> {
    let mut values = Vec::new();
    let mut add = |name: &str, text: String| {
        let value = Value::new(Field::from_name(&format!("finding_aid.{name}")), text);
        values.extend((!value.text.is_empty() && !values.contains(&value)).then_some(value));
    };
    let line = |node: &XmlElement| prose::to_single_line(node, &prose::is_internal);
    if header.name == "frontmatter" {
        add("note", prose::to_plain_text(header, &prose::is_internal));
        return values;
    }
    for node in header.descendants() {
        match node.name.as_str() {
            "eadid" | "recordid" => add("id", line(node)),
            "titlestmt" => node.children().for_each(|part| match part.name.as_str() {
                "titleproper" => add("title", line(part)),
                name @ ("subtitle" | "author" | "sponsor") => add(name, line(part)),
                _ => {}
            }),
            "publicationstmt" => node
                .children()
                .filter(|part| matches!(&*part.name, "publisher" | "date"))
                .for_each(|part| add(&part.name, line(part))),
            "creation" => {
                let encoder = prose::to_single_line(node, &|part| part.name == "date");
                add(
                    "encoder",
                    encoder
                        .strip_prefix(ENCODED_BY)
                        .unwrap_or(&encoder)
                        .to_owned(),
                );
                node.children_named("date")
                    .for_each(|date| add("encoded", line(date)));
            }
            "langusage" | "languagedeclaration" => add(
                "language",
                node.child("language").map_or_else(|| line(node), line),
            ),
            "descrules" | "conventiondeclaration" => add("rules", line(node)),
            "notestmt" | "editionstmt" | "seriesstmt" => {
                add("note", prose::to_plain_text(node, &prose::is_internal))
            }
            "change" | "maintenanceevent" => {
                let (when, what): (Vec<&XmlElement>, Vec<&XmlElement>) =
                    node.children().partition(|part| part.name.contains("date"));
                let [when, what] = [when, what].map(|parts| {
                    parts
                        .into_iter()
                        .map(line)
                        .filter(|text| !text.is_empty())
                        .collect::<Vec<_>>()
                        .join(" ")
                });
                add(
                    "revision",
                    [when, what]
                        .into_iter()
                        .filter(|text| !text.is_empty())
                        .collect::<Vec<_>>()
                        .join(": "),
                );
            }
            _ => {}
        }
    }
    values
}

const ENCODED_BY: &str = "EAD encoding by ";

/// `dress` adds the profile's attributes to an element.
pub fn build_header(
    top: &Entry,
    settings: &Settings,
    publicid: Option<&str>,
    dress: &dyn Fn(XmlElement) -> XmlElement,
) -> XmlElement {
    let texts = |name: &str| -> Vec<&str> {
        let name = format!("finding_aid.{name}");
        top.shown_values
            .iter()
            .filter(|shown| shown.value.field.name() == name)
            .map(|shown| shown.value.text.as_str())
            .collect()
    };
    let one = |element: &str, name: &str| {
        dress(XmlElement::with_text(element, &texts(name).join("; "))).non_empty()
    };
    let dated = |element: XmlElement, text: &str| {
        let reading = date::parse(text, None);
        element.with_attribute(
            "normal",
            normal_date_range(reading.earliest, reading.latest).as_deref(),
        )
    };
    let known_as = if top.record.id.is_generated() {
        unit_path(&top.location.units)
    } else {
        top.record.id.to_string()
    };
    let id = texts("id").first().copied().unwrap_or(&known_as);
    let eadid = XmlElement::with_text("eadid", id)
        .with_attribute(
            "countrycode",
            settings
                .get("repository.country")
                .map(to_nmtoken)
                .as_deref(),
        )
        .with_attribute(
            "mainagencycode",
            settings.get("repository.code").map(to_nmtoken).as_deref(),
        )
        .with_attribute("publicid", publicid);
    let titles = Some(texts("title"))
        .filter(|titles| !titles.is_empty())
        .unwrap_or_else(|| vec![top.title().unwrap_or(id)]);
    let titlestmt = XmlElement::new("titlestmt")
        .with_children(
            titles
                .into_iter()
                .map(|title| dress(XmlElement::with_text("titleproper", title))),
        )
        .with_children(
            ["subtitle", "author", "sponsor"]
                .into_iter()
                .filter_map(|name| one(name, name)),
        );
    let publisher = one("publisher", "publisher").or_else(|| {
        Some(dress(XmlElement::with_text(
            "publisher",
            settings.get("repository")?,
        )))
    });
    let publication = [
        publisher,
        one("date", "date"),
        address_element(settings.get("repository.address")),
    ];
    let notes = texts("note")
        .into_iter()
        .map(|note| XmlElement::new("note").with_children(prose::to_block_elements(note)));
    let filedesc = [
        Some(titlestmt),
        XmlElement::new("publicationstmt")
            .with_children(publication.into_iter().flatten())
            .non_empty(),
        XmlElement::new("notestmt").with_children(notes).non_empty(),
    ];

    let encoder = texts("encoder").first().map(|name| {
        let is_sentence = ["encod", "produced", "created", "prepared"]
            .iter()
            .any(|word| name.to_lowercase().contains(word));
        format!("{}{name} ", if is_sentence { "" } else { ENCODED_BY })
    });
    let creation = XmlElement::with_text("creation", &encoder.unwrap_or_default()).with_children(
        texts("encoded")
            .into_iter()
            .map(|day| XmlElement::with_text("date", day)),
    );
    let languages = texts("language").into_iter().map(|name| {
        let language = dress(XmlElement {
            name: "langusage/language".to_owned(),
            ..XmlElement::with_text("", name)
        });
        XmlElement {
            name: "language".to_owned(),
            ..language
        }
        .with_attribute("langcode", language::marc_code(name))
    });
    let profiledesc = [
        creation.non_empty(),
        XmlElement::new("langusage")
            .with_children(languages)
            .non_empty(),
        one("descrules", "rules"),
    ];
    let changes = texts("revision").into_iter().map(|revision| {
        let (day, what) = revision.split_once(": ").unwrap_or(("", revision));
        XmlElement::new("change").with_children([
            dated(XmlElement::with_text("date", day), day),
            element_with_line_breaks("item", what),
        ])
    });
    let parts = [
        Some(eadid),
        Some(XmlElement::new("filedesc").with_children(filedesc.into_iter().flatten())),
        XmlElement::new("profiledesc")
            .with_children(profiledesc.into_iter().flatten())
            .non_empty(),
        XmlElement::new("revisiondesc")
            .with_children(changes)
            .non_empty(),
    ];
    dress(XmlElement::new("eadheader")).with_children(parts.into_iter().flatten())
}

/// A span as EAD's schema wants it, which has no open ends and no year past 2999.
pub fn normal_date_range(earliest: Option<DateBound>, latest: Option<DateBound>) -> Option<String> {
    let (first, last) = earliest.zip(latest).filter(|(first, last)| {
        [first, last]
            .iter()
            .all(|bound| bound.parts().0.abs() < 3000)
    })?;
    Some(if first == last {
        first.to_string()
    } else {
        format!("{first}/{last}")
    })
}

/// Its lines are parted by bars or line breaks.
pub fn address_element(text: Option<&str>) -> Option<XmlElement> {
    let lines = text?
        .split(['|', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    XmlElement::new("address")
        .with_children(lines.map(|line| XmlElement::with_text("addressline", line)))
        .non_empty()
}
