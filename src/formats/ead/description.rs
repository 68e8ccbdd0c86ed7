//! Reads the values that describe one unit: the `archdesc` or a component.

use super::elements::{AGENT_ELEMENTS, HEADING_ELEMENTS, field_of_note};
use super::prose::{self, ElementFilter};
use crate::formats::ead::audience::{has_internal_part, is_internal, public_part};
use crate::formats::xml::XmlElement;
use crate::model::date::{self, DateBound};
use crate::model::field::Field;
use crate::model::file::is_url;
use crate::model::text::fold_to_alphanumeric;
use crate::model::text::{fold_for_search, one_line};
use crate::model::value::{Part, REFID, URI, VOCABULARY, Value};

/// Whether the element is `c`, or a numbered component such as `c01`.
pub fn is_component(node: &XmlElement) -> bool {
    node.name
        .strip_prefix('c')
        .is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Returns the values of a unit, without those of the components inside it.
pub fn read_values(unit: &XmlElement) -> Vec<Value> {
    let mut reader = DescriptionReader::default();
    reader.read_children(unit);
    reader.values
}

#[derive(Default)]
struct DescriptionReader {
    values: Vec<Value>,
    /// How many staff-only elements enclose the current one.
    internal_depth: usize,
}

impl DescriptionReader {
    fn read_children(&mut self, parent: &XmlElement) {
        for child in parent.children() {
            self.read_element(child, &parent.name);
        }
    }

    fn read_element(&mut self, node: &XmlElement, parent_name: &str) {
        if is_component(node) {
            return;
        }
        let outer_depth = self.internal_depth;
        self.internal_depth += usize::from(is_internal(node));
        if self.internal_depth == 0
            && is_read_as_one_value(node, parent_name)
            && has_internal_part(node)
        {
            self.read_public_and_full(node, parent_name);
        } else {
            self.read_by_name(node, parent_name);
        }
        self.internal_depth = outer_depth;
    }

    /// Reads an element twice: without its staff-only parts for the public, and in full for staff.
    fn read_public_and_full(&mut self, node: &XmlElement, parent_name: &str) {
        let start = self.values.len();
        self.read_by_name(&public_part(node), parent_name);
        let mut full = Self {
            values: Vec::new(),
            internal_depth: 1,
        };
        full.read_by_name(node, parent_name);
        for value in full.values {
            let unmarked = Value {
                staff_only: false,
                ..value.clone()
            };
            if !self.values[start..].contains(&unmarked) {
                self.values.push(value);
            }
        }
    }

    fn read_by_name(&mut self, node: &XmlElement, parent_name: &str) {
        match node.name.as_str() {
            "container" | "head" | "thead" => {}
            "did" | "descgrp" | "dsc" | "admininfo" | "add" | "controlaccess" | "physdescset"
            | "daoset" | "dateset" => self.read_children(node),
            "unittitle" => self.read_title(node),
            "unitdate" | "unitdatestructured" => self.read_date(node),
            "unitid" => self.read_labelled("id_number", node),
            "abstract" => {
                self.add_text("description.abstract", node, &|_| false);
            }
            "physloc" => self.read_labelled("location.note", node),
            "origination" => self.read_origination(node),
            "repository" => self.read_repository(node),
            "physdesc" | "physdescstructured" => self.read_physdesc(node),
            "extent" => self.read_labelled("extent", node),
            "dimensions" => self.read_labelled("measurements.dimensions", node),
            "physfacet" => self.read_labelled("description.physical", node),
            "langmaterial" => self.read_language(node),
            "dao" | "daoloc" | "daogrp" => self.read_link(node),
            "chronlist" => self.read_note("description.chronology", node),
            "genreform" => self.read_heading(node),
            _ => {
                if parent_name == "controlaccess" {
                    self.read_controlaccess_child(node);
                } else {
                    self.read_other_note(node);
                }
            }
        }
    }

    /// Adds a value and returns it, unless its text is empty.
    fn add_value(&mut self, field: &str, text: String) -> Option<&mut Value> {
        let value = Value {
            staff_only: self.internal_depth > 0,
            ..Value::new(Field::from_name(field), text)
        };
        if value.text.is_empty() {
            return None;
        }
        self.values.push(value);
        self.values.last_mut()
    }

    /// Adds an element's text as a value and returns it, unless the text is empty.
    ///
    /// Descendants that match `is_separate` are left out of the text and read as elements of
    /// their own. A staff-only descendant becomes a staff-only value of the same field.
    fn add_text(
        &mut self,
        field: &str,
        node: &XmlElement,
        is_separate: ElementFilter,
    ) -> Option<&mut Value> {
        let is_public = self.internal_depth == 0;
        let skip = |part: &XmlElement| is_separate(part) || (is_public && is_internal(part));
        let text = prose::to_plain_text(node, &skip);
        let index = self.values.len();
        let was_added = self.add_value(field, text).is_some();

        let mut pending: Vec<&XmlElement> = node.children().collect();
        pending.reverse();
        while let Some(part) = pending.pop() {
            if is_separate(part) {
                self.read_element(part, &node.name);
            } else if is_public && is_internal(part) {
                self.internal_depth += 1;
                self.add_text(field, part, is_separate);
                self.internal_depth -= 1;
            } else {
                let children: Vec<&XmlElement> = part.children().collect();
                pending.extend(children.into_iter().rev());
            }
        }
        if was_added {
            self.values.get_mut(index)
        } else {
            None
        }
    }

    /// Like [`Self::add_text`], but joins the text into one line.
    fn add_line(
        &mut self,
        field: &str,
        node: &XmlElement,
        is_separate: ElementFilter,
    ) -> Option<&mut Value> {
        let value = self.add_text(field, node, is_separate)?;
        *value = Value {
            staff_only: value.staff_only,
            ..Value::new(value.field.clone(), one_line(&value.text))
        };
        Some(value)
    }

    fn read_controlaccess_child(&mut self, node: &XmlElement) {
        match node.name.as_str() {
            "p" | "note" => {
                if let Some(note) = self.add_text("description.note", node, &|_| false) {
                    note.add_attribute("in", "controlaccess");
                }
            }
            "list" | "table" | "blockquote" => self.read_other_note(node),
            _ => self.read_heading(node),
        }
    }

    /// Reads any element that has no reader of its own as a note.
    fn read_other_note(&mut self, node: &XmlElement) {
        // vracat writes a field that has no EAD element as an `odd`, with the field as its type.
        if node.name == "odd"
            && let Some(kind) = node.attribute("type")
            && let Some(field) = Field::all_standard().find(|field| field.name() == kind)
        {
            self.read_note(field.name(), node);
        } else {
            let field = field_of_note(&node.name).unwrap_or("description.note");
            self.read_note(field, node);
        }
    }

    fn read_note(&mut self, field: &str, node: &XmlElement) {
        // A head that is not entirely public is read as part of the note.
        let head = node.child("head").filter(|head| !has_internal_part(head));
        let is_separate = |part: &XmlElement| {
            head.is_some_and(|head| std::ptr::eq(head, part))
                || field_of_note(&part.name).is_some()
                || matches!(part.name.as_str(), "chronlist" | "dao" | "daogrp")
        };
        if let Some(note) = self.add_text(field, node, &is_separate) {
            let head_text = head.map(XmlElement::text);
            note.add_attribute("head", head_text.as_deref().or(node.attribute("label")));
        }
    }

    /// Reads a one-line value with its `label` and `type`. A bare number gets its `unit` appended.
    fn read_labelled(&mut self, field: &str, node: &XmlElement) {
        let mut with_unit = node.clone();
        if let Some(unit) = node.attribute("unit")
            && node.text().parse::<f64>().is_ok()
        {
            with_unit = with_unit.append_text(&format!(" {unit}"));
        }
        if let Some(value) = self.add_line(field, &with_unit, &|_| false) {
            let kind = node.attribute("type").or(node.attribute("localtype"));
            value.add_attribute("label", node.attribute("label"));
            value.add_attribute("type", kind);
        }
    }

    /// Every `unitdate` inside a title becomes a date. Only those at the end of the title are
    /// removed from its text.
    fn read_title(&mut self, node: &XmlElement) {
        let public_title = public_part(node);
        let dates: Vec<&XmlElement> = node
            .descendants()
            .filter(|part| part.name == "unitdate")
            .collect();
        let public_date_texts: Vec<String> = public_title
            .descendants()
            .filter(|part| part.name == "unitdate")
            .map(XmlElement::text)
            .collect();
        if let Some(title) = self.add_line("title", node, &|_| false) {
            for date in dates.iter().rev() {
                let kept = title
                    .text
                    .trim_end_matches(['.', ' '])
                    .strip_suffix(date.text().trim_end_matches('.'))
                    .unwrap_or(&title.text);
                title.text.truncate(kept.trim_end_matches([',', ' ']).len());
            }
        }
        self.values.retain(|value| !value.text.is_empty());
        for date in dates {
            let is_hidden = !public_date_texts.contains(&public_part(date).text());
            self.internal_depth += usize::from(is_hidden);
            self.read_element(date, "unittitle");
            self.internal_depth -= usize::from(is_hidden);
        }
    }

    fn read_date(&mut self, node: &XmlElement) {
        let is_bulk = node.attribute("type") == Some("bulk")
            || node.attribute("unitdatetype") == Some("bulk");
        let field = if is_bulk { "date.bulk" } else { "date" };
        let parts: Vec<&XmlElement> = node
            .descendants()
            .filter(|part| matches!(part.name.as_str(), "fromdate" | "todate" | "datesingle"))
            .collect();
        let Some(value) = self.add_value(field, date_text(node, &parts)) else {
            return;
        };
        // `normal` is always Gregorian and signed, but the text may be in another era or calendar.
        if node.attribute("calendar").is_some_and(|calendar| {
            !matches!(calendar.to_lowercase().as_str(), "gregorian" | "julian")
        }) {
            (value.earliest, value.latest) = (None, None);
            value.add_attribute("calendar", node.attribute("calendar"));
        } else if node
            .attribute("era")
            .is_some_and(|era| fold_to_alphanumeric(era).starts_with("bc"))
        {
            let parsed = date::parse(&format!("{} BCE", value.text), None);
            (value.earliest, value.latest) = (parsed.earliest, parsed.latest);
        }
        if let Some((earliest, latest)) = date_bounds(node, &parts)
            && !earliest.is_after(latest)
        {
            value.earliest = Some(earliest);
            value.latest = Some(latest);
        }
        value.details.approximate |= node
            .attribute("certainty")
            .is_some_and(|certainty| certainty != "exact");
    }

    fn read_origination(&mut self, node: &XmlElement) {
        let start = self.values.len();
        for name in node.children().filter(|child| is_name(child)) {
            self.read_name("creator", name);
        }

        let other_text = prose::to_single_line(node, &is_name);
        if has_words(&other_text) {
            if let Some(creator) = self.values[start..].last_mut() {
                creator.add_attribute("notes", other_text.as_str());
            } else {
                self.add_value("creator", other_text);
            }
        }

        let label = node
            .attribute("label")
            .map(|label| label.trim_end_matches([':', ' ']))
            .filter(|label| !label.to_lowercase().contains("creator"));
        for creator in &mut self.values[start..] {
            if creator.part(Part::Role).is_none() {
                creator.add_attribute("label", label);
            }
        }
    }

    fn read_heading(&mut self, node: &XmlElement) {
        self.read_name(heading_field(node), node);
    }

    /// Reads a name or another controlled heading, with its authority attributes.
    fn read_name(&mut self, field: &str, node: &XmlElement) {
        let Some(value) = self.add_value(field, heading_text(node)) else {
            return;
        };
        let identifier = node
            .attribute("authfilenumber")
            .or(node.attribute("identifier"));
        if let Some(identifier) = identifier {
            let attribute = if is_url(identifier) { URI } else { REFID };
            value.add_attribute(attribute, identifier);
        }
        value.add_attribute(VOCABULARY, node.attribute("source"));
        value.add_attribute("rules", node.attribute("rules"));
        value.add_attribute("normal", node.attribute("normal"));
        if matches!(field, "creator" | "contributor") {
            value.add_attribute("role", role_of(node));
            let agent = AGENT_ELEMENTS.iter().find(|(name, ..)| *name == node.name);
            if let Some((_, kind, _)) = agent {
                value.add_attribute("type", *kind);
            }
        }
    }

    fn read_repository(&mut self, node: &XmlElement) {
        let field = "location.current_repository";
        let name = prose::to_single_line(node, &|part| part.name == "address");
        let address = node
            .descendants()
            .find(|part| part.name == "address")
            .map(|address| prose::to_plain_text(address, &|_| false));
        if let Some(value) = self.add_value(field, name) {
            value.add_attribute("address", address.as_deref());
        } else {
            self.add_value(field, address.unwrap_or_default());
        }
    }

    fn read_physdesc(&mut self, node: &XmlElement) {
        let is_separate = |part: &XmlElement| {
            matches!(
                part.name.as_str(),
                "extent" | "dimensions" | "physfacet" | "genreform" | "descriptivenote"
            )
        };
        let field = if node.child("extent").is_some() {
            "description.physical"
        } else {
            "extent"
        };
        let start = self.values.len();
        self.add_line(field, node, &is_separate);
        // The text between the child elements may be only punctuation.
        let mut added = self.values.split_off(start);
        added.retain(|value| has_words(&value.text));
        self.values.append(&mut added);
    }

    fn read_language(&mut self, node: &XmlElement) {
        let languages: Vec<&XmlElement> = node
            .descendants()
            .filter(|part| part.name == "language")
            .collect();
        let other_text = prose::to_single_line(node, &|part| {
            matches!(part.name.as_str(), "language" | "script")
        });
        let text = if has_words(&other_text) {
            prose::to_single_line(node, &|_| false)
        } else {
            let names = languages
                .iter()
                .map(|language| text_or_attribute(language, "langcode"));
            prose::join_non_empty(names, ", ")
        };
        if let Some(value) = self.add_value("language", text) {
            for language in languages {
                value.add_attribute("code", language.attribute("langcode"));
            }
        }
    }

    fn read_link(&mut self, node: &XmlElement) {
        let description =
            prose::to_single_line(node, &|part| matches!(&*part.name, "head" | "daoloc"));
        let href = node
            .attribute("href")
            .or(node.attribute("entityref"))
            .unwrap_or_default();
        if let Some(link) = self.add_value("link", href.to_owned()) {
            let title = node.attribute("title").or(node.attribute("linktitle"));
            link.add_attribute("title", title);
            link.add_attribute("notes", description.as_str());
        } else {
            self.add_value("description.copies", description);
        }
        for locator in node.children_named("daoloc") {
            self.read_element(locator, "daogrp");
        }
    }
}

/// Whether the element's parts are joined into one text or its attributes. The parts of a note, and
/// of an element that only groups others, can each be marked on their own.
fn is_read_as_one_value(node: &XmlElement, parent_name: &str) -> bool {
    match node.name.as_str() {
        "unitdate" | "unitdatestructured" | "origination" | "repository" | "langmaterial"
        | "dao" | "daoloc" | "daogrp" | "genreform" => true,
        "controlaccess" | "p" | "note" | "list" | "table" | "blockquote" => false,
        _ => parent_name == "controlaccess",
    }
}

fn has_words(text: &str) -> bool {
    !fold_for_search(text).is_empty()
}

fn is_name(node: &XmlElement) -> bool {
    node.name.ends_with("name")
}

fn role_of(node: &XmlElement) -> Option<&str> {
    node.attribute("role").or(node.attribute("relator"))
}

fn text_or_attribute(node: &XmlElement, attribute: &str) -> String {
    let text = node.text();
    if text.is_empty() {
        node.attribute(attribute).unwrap_or_default().to_owned()
    } else {
        text
    }
}

/// Returns the field for a heading. A name with a role or a MARC 7xx tag is a contributor.
fn heading_field(node: &XmlElement) -> &'static str {
    let has_role = role_of(node).is_some_and(|role| !role.eq_ignore_ascii_case("subject"));
    let is_added_entry = node
        .attribute("encodinganalog")
        .is_some_and(|tag| tag.starts_with('7'));
    if (has_role || is_added_entry) && is_name(node) && node.name != "geogname" {
        return "contributor";
    }
    if node.name == "date" {
        return "coverage.temporal";
    }
    HEADING_ELEMENTS
        .iter()
        .find(|(name, ..)| *name == node.name)
        .map_or("subject", |(_, field, _)| field)
}

/// EAD3 gives a heading as `part` elements. Each is a subdivision or continues a name.
fn heading_text(node: &XmlElement) -> String {
    let mut text = String::new();
    for (index, part) in node.children_named("part").enumerate() {
        if index > 0 {
            let is_subdivision = match part.attribute("localtype") {
                Some(kind) => "vxyz".contains(kind) || node.name == "subject",
                None => !is_name(node),
            };
            text.push_str(if is_subdivision { "--" } else { " " });
        }
        text.push_str(&part.text());
    }
    if text.is_empty() {
        prose::to_single_line(node, &|_| false)
    } else {
        text
    }
}

/// Returns the text of a date. `parts` are its EAD3 `fromdate`, `todate` and `datesingle` elements.
fn date_text(node: &XmlElement, parts: &[&XmlElement]) -> String {
    if parts.is_empty() {
        return text_or_attribute(node, "normal");
    }
    let mut text = String::new();
    for (index, part) in parts.iter().enumerate() {
        if index > 0 {
            text.push_str(if part.name == "todate" { "-" } else { ", " });
        }
        text.push_str(&text_or_attribute(part, "standarddate"));
    }
    if text.is_empty() {
        text.push_str(node.attribute("normal").unwrap_or_default());
    }
    text
}

/// Returns the earliest and latest date from `normal`, or else from EAD3's `standarddate`.
fn date_bounds(node: &XmlElement, parts: &[&XmlElement]) -> Option<(DateBound, DateBound)> {
    let (earliest, latest) = match node.attribute("normal") {
        Some(normal) => normal.split_once('/').unwrap_or((normal, normal)),
        None => (
            parts.first()?.attribute("standarddate")?,
            parts.last()?.attribute("standarddate")?,
        ),
    };
    Some((parse_bound(earliest)?, parse_bound(latest)?))
}

/// Accepts both `19320415` and `1932-04-15`. Years such as 0000 and 9999 mean "unknown".
fn parse_bound(text: &str) -> Option<DateBound> {
    let text = text.trim();
    let is_compact = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
    let bound = if is_compact {
        DateBound::from_number(text.parse().ok()?)
    } else {
        DateBound::parse(text)
    };
    bound.filter(|bound| bound.parts().0 != 0 && bound.parts().0 < 3000)
}
