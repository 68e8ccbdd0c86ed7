//! The values in the description of the whole, or of one component.

use super::elements::{AGENT_ELEMENTS, HEADING_ELEMENTS, NOTE_ELEMENTS};
use super::prose::{self, is_internal};
use crate::formats::xml::XmlElement;
use crate::model::date::DateBound;
use crate::model::field::Field;
use crate::model::file::is_url;
use crate::model::text::{fold_for_search, one_line};
use crate::model::value::{Part, REFID, URI, VOCABULARY, Value};

pub fn is_component(node: &XmlElement) -> bool {
    node.name
        .strip_prefix('c')
        .is_some_and(|number| number.bytes().all(|byte| byte.is_ascii_digit()))
}

#[derive(Default)]
pub struct DescriptionReader {
    pub values: Vec<Value>,
    /// How many elements around the present one are for staff only.
    internal_depth: usize,
}

fn note_field(name: &str) -> Option<&'static str> {
    let others = [
        ("legalstatus", "rights.access"),
        ("fileplan", "description.arrangement"),
        ("index", "description.note"),
        ("materialspec", "description.technical"),
    ];
    NOTE_ELEMENTS
        .iter()
        .map(|(name, field, _)| (*name, *field))
        .chain(others)
        .find(|(own, _)| *own == name)
        .map(|(_, field)| field)
}

impl DescriptionReader {
    pub fn read_values(unit: &XmlElement) -> Vec<Value> {
        let mut description = Self::default();
        unit.children()
            .for_each(|child| description.element(child, &unit.name));
        description.values
    }

    pub fn add_value(&mut self, field: &str, text: String) -> Option<&mut Value> {
        let value = Value {
            staff_only: self.internal_depth > 0,
            ..Value::new(Field::from_name(field), text)
        };
        (!value.text.is_empty())
            .then(|| self.values.push(value))
            .and(self.values.last_mut())
    }

    /// Adds a node's text, less the parts for which `is_apart` holds, which are then read for themselves.
    /// A part that is for staff only becomes a staff-only value of the same field.
    fn add_text(
        &mut self,
        field: &str,
        node: &XmlElement,
        is_apart: &dyn Fn(&XmlElement) -> bool,
    ) -> Option<usize> {
        let skip =
            |part: &XmlElement| is_apart(part) || (self.internal_depth == 0 && is_internal(part));
        let at = self
            .add_value(field, prose::to_plain_text(node, &skip))
            .is_some()
            .then(|| self.values.len() - 1);
        let mut pending: Vec<&XmlElement> = node.children().collect();
        pending.reverse();
        while let Some(part) = pending.pop() {
            if is_apart(part) {
                self.element(part, &node.name);
            } else if self.internal_depth == 0 && is_internal(part) {
                self.internal_depth += 1;
                self.add_text(field, part, is_apart);
                self.internal_depth -= 1;
            } else {
                pending.extend(part.children().collect::<Vec<_>>().into_iter().rev());
            }
        }
        at
    }

    fn add_line(
        &mut self,
        field: &str,
        node: &XmlElement,
        is_apart: &dyn Fn(&XmlElement) -> bool,
    ) -> Option<&mut Value> {
        let at = self.add_text(field, node, is_apart)?;
        let value = &mut self.values[at];
        *value = Value {
            staff_only: value.staff_only,
            ..Value::new(value.field.clone(), one_line(&value.text))
        };
        Some(value)
    }

    fn element(&mut self, node: &XmlElement, within: &str) {
        let is_hidden = usize::from(is_internal(node));
        self.internal_depth += is_hidden;
        match node.name.as_str() {
            "container" | "head" | "thead" => {}
            _ if is_component(node) => {}
            "did" | "descgrp" | "dsc" | "admininfo" | "add" | "controlaccess" | "physdescset"
            | "daoset" | "dateset" => {
                node.children()
                    .for_each(|child| self.element(child, &node.name));
            }
            "unittitle" => self.title(node),
            "unitdate" | "unitdatestructured" => self.date(node),
            "unitid" => self.labelled("id_number", node),
            "abstract" => _ = self.add_text("description.abstract", node, &|_| false),
            "physloc" => self.labelled("location.note", node),
            "origination" => self.origination(node),
            "repository" => self.repository(node),
            "physdesc" | "physdescstructured" => self.physical(node),
            "extent" => self.labelled("extent", node),
            "dimensions" => self.labelled("measurements.dimensions", node),
            "physfacet" => self.labelled("description.physical", node),
            "langmaterial" => self.language(node),
            "dao" | "daoloc" | "daogrp" => self.link(node),
            "chronlist" => self.note("description.chronology", node),
            "genreform" => self.heading(node),
            "p" | "note" if within == "controlaccess" => {
                let at = self.add_text("description.note", node, &|_| false);
                at.into_iter()
                    .for_each(|at| self.values[at].add_attribute("in", within));
            }
            _ if within == "controlaccess"
                && !matches!(&*node.name, "list" | "table" | "blockquote") =>
            {
                self.heading(node)
            }
            name => {
                // This program writes a field that EAD has no element for as a note of that type.
                let typed = node
                    .attribute("type")
                    .filter(|_| name == "odd")
                    .and_then(|kind| Field::all_standard().find(|field| field.name() == kind));
                self.note(
                    typed
                        .as_ref()
                        .map_or(note_field(name).unwrap_or("description.note"), Field::name),
                    node,
                );
            }
        }
        self.internal_depth -= is_hidden;
    }

    fn note(&mut self, field: &str, node: &XmlElement) {
        let head = node.child("head");
        let is_apart = |part: &XmlElement| {
            head.is_some_and(|head| std::ptr::eq(head, part))
                || note_field(&part.name).is_some()
                || matches!(&*part.name, "chronlist" | "dao" | "daogrp")
        };
        let head = head
            .map(XmlElement::text)
            .or(node.attribute("label").map(String::from));
        if let Some(at) = self.add_text(field, node, &is_apart) {
            self.values[at].add_attribute("head", head.as_deref());
        }
    }

    fn labelled(&mut self, field: &str, node: &XmlElement) {
        let unit = node
            .attribute("unit")
            .map(|unit| format!(" {unit}"))
            .unwrap_or_default();
        let node = &node
            .clone()
            .append_text(if node.text().parse::<f64>().is_ok() {
                &unit
            } else {
                ""
            });
        if let Some(value) = self.add_line(field, node, &|_| false) {
            value.add_attribute("label", node.attribute("label"));
            value.add_attribute(
                "type",
                node.attribute("type").or(node.attribute("localtype")),
            );
        }
    }

    /// A date at the end of a title is taken out of it. One in its midst is part of its words, and a date besides.
    fn title(&mut self, node: &XmlElement) {
        let dates: Vec<&XmlElement> = node
            .descendants()
            .filter(|part| part.name == "unitdate")
            .collect();
        if let Some(title) = self.add_line("title", node, &|_| false) {
            for date in dates.iter().rev().map(|date| date.text()) {
                let kept = title
                    .text
                    .trim_end_matches(['.', ' '])
                    .strip_suffix(date.trim_end_matches('.'))
                    .unwrap_or(&title.text);
                title.text.truncate(kept.trim_end_matches([',', ' ']).len());
            }
        }
        self.values.retain(|value| !value.text.is_empty());
        dates
            .into_iter()
            .for_each(|date| self.element(date, "unittitle"));
    }

    fn date(&mut self, node: &XmlElement) {
        let is_bulk =
            [node.attribute("type"), node.attribute("unitdatetype")].contains(&Some("bulk"));
        let ends: Vec<&XmlElement> = node
            .descendants()
            .filter(|part| matches!(&*part.name, "fromdate" | "todate" | "datesingle"))
            .collect();
        let word = |(at, end): (usize, &&XmlElement)| {
            let joint = if at == 0 {
                ""
            } else if end.name == "todate" {
                "-"
            } else {
                ", "
            };
            format!(
                "{joint}{}",
                Some(end.text())
                    .filter(|text| !text.is_empty())
                    .as_deref()
                    .or(end.attribute("standarddate"))
                    .unwrap_or_default()
            )
        };
        let text: String = if ends.is_empty() {
            node.text()
        } else {
            ends.iter().enumerate().map(word).collect()
        };
        let normal = node
            .attribute("normal")
            .map(|normal| normal.split_once('/').unwrap_or((normal, normal)));
        let normal = normal.or_else(|| {
            ends.first()?
                .attribute("standarddate")
                .zip(ends.last()?.attribute("standarddate"))
        });
        let text = Some(text)
            .filter(|text| !text.is_empty())
            .or(node.attribute("normal").map(String::from))
            .unwrap_or_default();
        let Some(value) = self.add_value(if is_bulk { "date.bulk" } else { "date" }, text) else {
            return;
        };
        if let Some((first, last)) = normal
            .and_then(|(first, last)| bound(first).zip(bound(last)))
            .filter(|(first, last)| !first.is_after(*last))
        {
            (value.earliest, value.latest) = (Some(first), Some(last));
        }
        value.details.approximate |= node
            .attribute("certainty")
            .is_some_and(|certainty| certainty != "exact");
    }

    fn origination(&mut self, node: &XmlElement) {
        let role = node
            .attribute("label")
            .map(|label| label.trim_end_matches([':', ' ']))
            .filter(|label| !label.to_lowercase().contains("creator"));
        let is_name = |part: &XmlElement| part.name.ends_with("name");
        let before = self.values.len();
        for name in node.children().filter(|part| is_name(part)) {
            self.internal_depth += usize::from(is_internal(name));
            self.name("creator", name);
            self.internal_depth -= usize::from(is_internal(name));
        }
        let rest = prose::to_single_line(node, &|part| is_name(part) || is_internal(part));
        match self.values[before..].last_mut() {
            _ if fold_for_search(&rest).is_empty() => {}
            Some(last) => last.add_attribute("notes", &*rest),
            None => _ = self.add_value("creator", rest),
        }
        for creator in self.values[before..]
            .iter_mut()
            .filter(|creator| creator.part(Part::Role).is_none())
        {
            creator.add_attribute("label", role);
        }
    }

    fn heading(&mut self, node: &XmlElement) {
        let role = node.attribute("role").or(node.attribute("relator"));
        let is_maker = role.is_some_and(|role| !role.eq_ignore_ascii_case("subject"))
            || node
                .attribute("encodinganalog")
                .is_some_and(|tag| tag.starts_with('7'));
        let field = match HEADING_ELEMENTS
            .iter()
            .find(|(name, ..)| *name == node.name)
        {
            _ if is_maker && node.name.ends_with("name") && node.name != "geogname" => {
                "contributor"
            }
            Some((_, field, _)) => field,
            None if node.name == "date" => "coverage.temporal",
            None => "subject",
        };
        self.name(field, node);
    }

    fn name(&mut self, field: &str, node: &XmlElement) {
        // EAD3 gives a heading in parts, which are subdivisions or else go on with a name.
        let part = |(at, part): (usize, &XmlElement)| {
            let is_subdivision = part
                .attribute("localtype")
                .map_or(!node.name.ends_with("name"), |kind| {
                    "vxyz".contains(kind) || node.name == "subject"
                });
            format!(
                "{}{}",
                if at == 0 {
                    ""
                } else if is_subdivision {
                    "--"
                } else {
                    " "
                },
                part.text()
            )
        };
        let parted: String = node.children_named("part").enumerate().map(part).collect();
        let text = if parted.is_empty() {
            prose::to_single_line(node, &|_| false)
        } else {
            parted
        };
        let Some(value) = self.add_value(field, text) else {
            return;
        };
        let number = node
            .attribute("authfilenumber")
            .or(node.attribute("identifier"));
        value.add_attribute(
            if number.is_some_and(is_url) {
                URI
            } else {
                REFID
            },
            number,
        );
        value.add_attribute(VOCABULARY, node.attribute("source"));
        ["rules", "normal"]
            .into_iter()
            .for_each(|name| value.add_attribute(name, node.attribute(name)));
        if matches!(field, "creator" | "contributor") {
            value.add_attribute("role", node.attribute("role").or(node.attribute("relator")));
            value.add_attribute(
                "type",
                AGENT_ELEMENTS
                    .iter()
                    .find(|(name, ..)| *name == node.name)
                    .map(|(_, kind, _)| *kind),
            );
        }
    }

    fn repository(&mut self, node: &XmlElement) {
        let text = prose::to_single_line(node, &|part| part.name == "address");
        let address = node
            .descendants()
            .find(|part| part.name == "address")
            .map(|address| prose::to_plain_text(address, &|_| false));
        match self.add_value("location.current_repository", text) {
            Some(value) => value.add_attribute("address", address.as_deref()),
            None => _ = self.add_value("location.current_repository", address.unwrap_or_default()),
        }
    }

    fn physical(&mut self, node: &XmlElement) {
        let is_apart = |part: &XmlElement| {
            matches!(
                &*part.name,
                "extent" | "dimensions" | "physfacet" | "genreform" | "descriptivenote"
            )
        };
        let before = self.values.len();
        let field = if node.child("extent").is_some() {
            "description.physical"
        } else {
            "extent"
        };
        self.add_line(field, node, &is_apart);
        // What stood between the parts may be only a comma.
        let kept: Vec<Value> = self
            .values
            .drain(before..)
            .filter(|value| !fold_for_search(&value.text).is_empty())
            .collect();
        self.values.extend(kept);
    }

    fn language(&mut self, node: &XmlElement) {
        let languages = || node.descendants().filter(|part| part.name == "language");
        let names = || {
            languages().filter_map(|own| {
                Some(own.text())
                    .filter(|text| !text.is_empty())
                    .or(own.attribute("langcode").map(String::from))
            })
        };
        let is_only_names = fold_for_search(&prose::to_single_line(node, &|part| {
            matches!(&*part.name, "language" | "script")
        }))
        .is_empty();
        let text = if is_only_names {
            names().collect::<Vec<_>>().join(", ")
        } else {
            prose::to_single_line(node, &|_| false)
        };
        if let Some(value) = self.add_value("language", text) {
            languages().for_each(|own| value.add_attribute("code", own.attribute("langcode")));
        }
    }

    fn link(&mut self, node: &XmlElement) {
        let about = prose::to_single_line(node, &|part| matches!(&*part.name, "head" | "daoloc"));
        let href = node
            .attribute("href")
            .or(node.attribute("entityref"))
            .unwrap_or_default();
        match self.add_value("link", href.to_owned()) {
            Some(link) => {
                link.add_attribute(
                    "title",
                    node.attribute("title").or(node.attribute("linktitle")),
                );
                link.add_attribute("notes", &*about);
            }
            None => _ = self.add_value("description.copies", about),
        }
        node.children_named("daoloc")
            .for_each(|place| self.element(place, "daogrp"));
    }
}

/// `19320415` is as good as `1932-04-15`, and 0000 or 9999 stands for no year.
fn bound(text: &str) -> Option<DateBound> {
    let text = text.trim();
    let is_compact = text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit());
    let bound = if is_compact {
        DateBound::from_number(text.parse().ok()?)
    } else {
        DateBound::parse(text)
    };
    bound.filter(|bound| bound.parts().0 != 0 && bound.parts().0 < 3000)
}
