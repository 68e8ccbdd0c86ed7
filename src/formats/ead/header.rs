//! What a finding aid says of itself, to and from the `finding_aid` fields of its top collection.

use super::prose::{self, with_breaks};
use crate::formats::xml::{Node, token};
use crate::model::date::{self, Bound};
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::language;
use crate::model::location::path;
use crate::model::settings::Settings;
use crate::model::value::Value;

/// `header` is an `eadheader`, an EAD3 `control`, or the `frontmatter`.
pub fn values(header: &Node) -> Vec<Value> {
    let mut values = Vec::new();
    let mut add = |name: &str, text: String| {
        let value = Value::new(Field::named(&format!("finding_aid.{name}")), text);
        values.extend((!value.text.is_empty() && !values.contains(&value)).then_some(value));
    };
    let line = |node: &Node| prose::line(node, &prose::is_internal);
    if header.name == "frontmatter" {
        add("note", prose::text(header, &prose::is_internal));
        return values;
    }
    for node in header.all() {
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
                let encoder = prose::line(node, &|part| part.name == "date");
                add(
                    "encoder",
                    encoder
                        .strip_prefix(ENCODED_BY)
                        .unwrap_or(&encoder)
                        .to_owned(),
                );
                node.named("date")
                    .for_each(|date| add("encoded", line(date)));
            }
            "langusage" | "languagedeclaration" => add(
                "language",
                node.child("language").map_or_else(|| line(node), line),
            ),
            "descrules" | "conventiondeclaration" => add("rules", line(node)),
            "notestmt" | "editionstmt" | "seriesstmt" => {
                add("note", prose::text(node, &prose::is_internal))
            }
            "change" | "maintenanceevent" => {
                let (when, what): (Vec<&Node>, Vec<&Node>) =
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
pub fn header(
    top: &Entry,
    settings: &Settings,
    publicid: Option<&str>,
    dress: &dyn Fn(Node) -> Node,
) -> Node {
    let texts = |name: &str| -> Vec<&str> {
        let name = format!("finding_aid.{name}");
        top.shown
            .iter()
            .filter(|shown| shown.value.field.name() == name)
            .map(|shown| shown.value.text.as_str())
            .collect()
    };
    let one = |element: &str, name: &str| {
        dress(Node::with_text(element, &texts(name).join("; "))).unless_empty()
    };
    let dated = |element: Node, text: &str| {
        let reading = date::read(text, None);
        element.with(
            "normal",
            normal(reading.earliest, reading.latest).as_deref(),
        )
    };
    let known_as = if top.record.id.is_made() {
        path(&top.location.units)
    } else {
        top.record.id.to_string()
    };
    let id = texts("id").first().copied().unwrap_or(&known_as);
    let eadid = Node::with_text("eadid", id)
        .with(
            "countrycode",
            settings.get("repository.country").map(token).as_deref(),
        )
        .with(
            "mainagencycode",
            settings.get("repository.code").map(token).as_deref(),
        )
        .with("publicid", publicid);
    let titles = Some(texts("title"))
        .filter(|titles| !titles.is_empty())
        .unwrap_or_else(|| vec![top.title().unwrap_or(id)]);
    let titlestmt = Node::new("titlestmt")
        .holding(
            titles
                .into_iter()
                .map(|title| dress(Node::with_text("titleproper", title))),
        )
        .holding(
            ["subtitle", "author", "sponsor"]
                .into_iter()
                .filter_map(|name| one(name, name)),
        );
    let publisher = one("publisher", "publisher").or_else(|| {
        Some(dress(Node::with_text(
            "publisher",
            settings.get("repository")?,
        )))
    });
    let publication = [
        publisher,
        one("date", "date"),
        address(settings.get("repository.address")),
    ];
    let notes = texts("note")
        .into_iter()
        .map(|note| Node::new("note").holding(prose::blocks(note)));
    let filedesc = [
        Some(titlestmt),
        Node::new("publicationstmt")
            .holding(publication.into_iter().flatten())
            .unless_empty(),
        Node::new("notestmt").holding(notes).unless_empty(),
    ];

    let encoder = texts("encoder").first().map(|name| {
        let is_sentence = ["encod", "produced", "created", "prepared"]
            .iter()
            .any(|word| name.to_lowercase().contains(word));
        format!("{}{name} ", if is_sentence { "" } else { ENCODED_BY })
    });
    let creation = Node::with_text("creation", &encoder.unwrap_or_default()).holding(
        texts("encoded")
            .into_iter()
            .map(|day| Node::with_text("date", day)),
    );
    let languages = texts("language").into_iter().map(|name| {
        let language = dress(Node {
            name: "langusage/language".to_owned(),
            ..Node::with_text("", name)
        });
        Node {
            name: "language".to_owned(),
            ..language
        }
        .with("langcode", language::marc_code(name))
    });
    let profiledesc = [
        creation.unless_empty(),
        Node::new("langusage").holding(languages).unless_empty(),
        one("descrules", "rules"),
    ];
    let changes = texts("revision").into_iter().map(|revision| {
        let (day, what) = revision.split_once(": ").unwrap_or(("", revision));
        Node::new("change").holding([
            dated(Node::with_text("date", day), day),
            with_breaks("item", what),
        ])
    });
    let parts = [
        Some(eadid),
        Some(Node::new("filedesc").holding(filedesc.into_iter().flatten())),
        Node::new("profiledesc")
            .holding(profiledesc.into_iter().flatten())
            .unless_empty(),
        Node::new("revisiondesc").holding(changes).unless_empty(),
    ];
    dress(Node::new("eadheader")).holding(parts.into_iter().flatten())
}

/// A span as EAD's schema wants it, which has no open ends and no year past 2999.
pub fn normal(earliest: Option<Bound>, latest: Option<Bound>) -> Option<String> {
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
pub fn address(text: Option<&str>) -> Option<Node> {
    let lines = text?
        .split(['|', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    Node::new("address")
        .holding(lines.map(|line| Node::with_text("addressline", line)))
        .unless_empty()
}
