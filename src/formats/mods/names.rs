//! Assembles the titles, names and dates that MODS divides into parts.

use crate::formats::sheet::cell_words::CELL_WORDS;
use crate::formats::xml::XmlElement;
use crate::model::date::{DateContext, parse_in_context};
use crate::model::text::capitalise;

pub fn title_text(title_info: &XmlElement) -> String {
    let mut title = String::new();
    for part in title_info.children() {
        let text = part.text();
        let separator = match part.name.as_str() {
            _ if title.is_empty() || text.is_empty() || title.ends_with(['\'', '’']) => "",
            "subTitle" => ": ",
            "partNumber" | "partName" => ". ",
            _ => " ",
        };
        title.extend([separator, &text]);
    }
    title
}

/// Returns the name in inverted order, with any title and dates after it.
pub fn name_text(name: &XmlElement) -> String {
    let mut parts: Vec<&XmlElement> = name
        .children_named("namePart")
        .filter(|part| !part.text().is_empty())
        .collect();
    if parts.is_empty() {
        return name
            .child("displayForm")
            .map(XmlElement::text)
            .unwrap_or_default();
    }
    parts.sort_by_key(|part| match part.attribute("type") {
        Some("given") => 1,
        Some("termsOfAddress") => 2,
        Some("date") => 3,
        _ => 0,
    });
    let separator = if name.attribute("type") == Some("corporate") {
        ". "
    } else {
        ", "
    };
    parts
        .iter()
        .map(|part| part.text())
        .collect::<Vec<_>>()
        .join(separator)
}

/// Returns the name's roles in words, without repeats.
pub fn roles(name: &XmlElement) -> Vec<String> {
    let mut roles = Vec::new();
    for role in name.children_named("role") {
        let terms = role.children_named("roleTerm");
        let Some(term) = terms.min_by_key(|term| term.attribute("type") == Some("code")) else {
            continue;
        };
        let text = term.text();
        let label = capitalise(CELL_WORDS.relators.get(&text).unwrap_or(&text));
        if !label.is_empty() && !roles.contains(&label) {
            roles.push(label);
        }
    }
    roles
}

/// Returns the text of a date, joined to the end of its range. An end with a start gives nothing, and
/// neither do bounds that only encode a date which is also written in words.
pub fn date_text(origin_info: &XmlElement, date: &XmlElement) -> String {
    let written = origin_info
        .children_named(&date.name)
        .filter(|other| other.attribute("point").is_none());
    let is_bound_of = |other: &XmlElement| {
        let parsed = parse_in_context(&other.text(), DateContext::default());
        [parsed.earliest, parsed.latest]
            .into_iter()
            .flatten()
            .any(|bound| bound.to_string() == date.text())
    };
    if date.attribute("point").is_some() && written.into_iter().any(is_bound_of) {
        return String::new();
    }
    let point = |wanted| {
        origin_info
            .children_named(&date.name)
            .find(|other| other.attribute("point") == Some(wanted))
    };
    match (date.attribute("point"), point("start"), point("end")) {
        (Some("start"), _, Some(end)) if end.text() != date.text() => {
            format!("{}/{}", date.text(), end.text())
        }
        (Some("end"), Some(_), _) => String::new(),
        _ => date.text(),
    }
}
