//! Converts between a finding aid's header and the `finding_aid` fields of its top collection.

use super::prose::{self, element_with_line_breaks};
use crate::formats::ead::audience::{has_internal_part, is_internal, public_part, with_audience};
use crate::formats::xml::{XmlElement, to_nmtoken};
use crate::model::date::{self, DateBound};
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::language;
use crate::model::location::unit_path;
use crate::model::settings::Settings;
use crate::model::value::Value;

/// Written before the encoder's name in `creation`, and removed again when reading.
const ENCODED_BY: &str = "EAD encoding by ";

/// Returns the values in an `eadheader`, an EAD3 `control` or a `frontmatter` element.
/// What is inside a staff-only element, at any depth, is marked staff-only.
pub fn read_header_values(header: &XmlElement) -> Vec<Value> {
    let mut values = if is_internal(header) {
        Vec::new()
    } else {
        read_unmarked_values(&public_part(header))
    };
    for value in read_unmarked_values(header) {
        if !values.contains(&value) {
            values.push(Value {
                staff_only: true,
                ..value
            });
        }
    }
    values
}

/// Returns the finding aid's identifier, if that element is itself staff-only.
pub fn internal_id(header: &XmlElement) -> Option<String> {
    let id = header
        .children()
        .find(|child| matches!(child.name.as_str(), "eadid" | "recordid"))?;
    has_internal_part(id).then(|| id.text())
}

fn read_unmarked_values(header: &XmlElement) -> Vec<Value> {
    let mut values = Vec::new();
    let mut add = |name: &str, text: String| {
        let value = Value::new(Field::from_name(&format!("finding_aid.{name}")), text);
        if !value.text.is_empty() && !values.contains(&value) {
            values.push(value);
        }
    };
    if header.name == "frontmatter" {
        add("note", prose::to_plain_text(header, &|_| false));
        return values;
    }
    for node in header.descendants() {
        match node.name.as_str() {
            "eadid" | "recordid" => add("id", line_of(node)),
            "titlestmt" => {
                for child in node.children() {
                    match child.name.as_str() {
                        "titleproper" => add("title", line_of(child)),
                        "subtitle" | "author" | "sponsor" => add(&child.name, line_of(child)),
                        _ => {}
                    }
                }
            }
            "publicationstmt" => {
                for child in node.children() {
                    if matches!(child.name.as_str(), "publisher" | "date") {
                        add(&child.name, line_of(child));
                    }
                }
            }
            "creation" => {
                let text = prose::to_single_line(node, &|part| part.name == "date");
                let encoder = text.strip_prefix(ENCODED_BY).unwrap_or(&text);
                add("encoder", encoder.to_owned());
                for date in node.children_named("date") {
                    add("encoded", line_of(date));
                }
            }
            "langusage" | "languagedeclaration" => {
                let language = node.child("language").unwrap_or(node);
                add("language", line_of(language));
            }
            "descrules" | "conventiondeclaration" => add("rules", line_of(node)),
            "notestmt" | "editionstmt" | "seriesstmt" => {
                add("note", prose::to_plain_text(node, &|_| false));
            }
            "change" | "maintenanceevent" => add("revision", revision_text(node)),
            _ => {}
        }
    }
    values
}

fn line_of(node: &XmlElement) -> String {
    prose::to_single_line(node, &|_| false)
}

/// Returns a revision as `DATE: DESCRIPTION`.
fn revision_text(change: &XmlElement) -> String {
    let (dates, others): (Vec<&XmlElement>, Vec<&XmlElement>) = change
        .children()
        .partition(|child| child.name.contains("date"));
    let date = prose::join_non_empty(
        dates
            .into_iter()
            .map(line_of)
            .filter(|date| date != UNDATED),
        " ",
    );
    let description = prose::join_non_empty(others.into_iter().map(line_of), " ");
    prose::join_non_empty([date, description], ": ")
}

/// Builds the `eadheader` of a finding aid.
pub struct EadHeaderBuilder<'a> {
    pub top: &'a Entry,
    pub settings: &'a Settings,
    /// Adds the attributes that the profile specifies for an element.
    pub apply_profile: &'a dyn Fn(XmlElement) -> XmlElement,
}

impl EadHeaderBuilder<'_> {
    pub fn build(&self, publicid: Option<&str>) -> XmlElement {
        let default_id = if self.top.record.id.is_generated() {
            unit_path(&self.top.location.units)
        } else {
            self.top.record.id.to_string()
        };
        // An import makes the `eadid` the collection's public id. So a staff-only identifier that is
        // not that id already is written as a note instead.
        let stated_id = self.texts("id").first().copied();
        let hidden_id = stated_id.filter(|&id| id != default_id && self.is_staff_only("id", id));
        let id = match stated_id {
            Some(id) if hidden_id.is_none() => id,
            _ => &default_id,
        };
        let country = self.settings.get("repository.country").map(to_nmtoken);
        let agency = self.settings.get("repository.code").map(to_nmtoken);
        let eadid = XmlElement::with_text("eadid", id)
            .with_attribute("countrycode", country.as_deref())
            .with_attribute("mainagencycode", agency.as_deref())
            .with_attribute("publicid", publicid);
        let filedesc = XmlElement::new("filedesc")
            .with_children([self.titlestmt(id)])
            .with_children(self.publicationstmt())
            .with_children(self.notestmt(hidden_id));
        // The `eadid` can have no audience, so the entire header is marked in its place.
        let header = with_audience(XmlElement::new("eadheader"), self.is_staff_only("id", id));
        (self.apply_profile)(header)
            .with_children([eadid, filedesc])
            .with_children(self.profiledesc())
            .with_children(self.revisiondesc())
    }

    /// Returns the texts of the field `finding_aid.{name}`.
    fn texts(&self, name: &str) -> Vec<&str> {
        let field = format!("finding_aid.{name}");
        self.top
            .shown_values
            .iter()
            .filter(|shown| shown.value.field.name() == field)
            .map(|shown| shown.value.text.as_str())
            .collect()
    }

    fn is_staff_only(&self, name: &str, text: &str) -> bool {
        let field = format!("finding_aid.{name}");
        let mut values = self.top.shown_values.iter().map(|shown| &shown.value);
        values.any(|value| value.field.name() == field && value.text == text && !value.is_public())
    }

    /// Marks an element that holds all the texts of a field, if any of them is staff-only.
    fn marked_for_field(&self, element: XmlElement, name: &str) -> XmlElement {
        let is_internal = self
            .texts(name)
            .iter()
            .any(|text| self.is_staff_only(name, text));
        with_audience(element, is_internal)
    }

    fn text_element(&self, element: &str, text: &str) -> XmlElement {
        (self.apply_profile)(XmlElement::with_text(element, text))
    }

    /// Returns one element with all the texts of `finding_aid.{name}`, if there are any.
    fn joined_element(&self, element: &str, name: &str) -> Option<XmlElement> {
        let element = self.text_element(element, &self.texts(name).join("; "));
        self.marked_for_field(element, name).non_empty()
    }

    fn titlestmt(&self, id: &str) -> XmlElement {
        let mut titles = self.texts("title");
        if titles.is_empty() {
            titles.push(self.top.title().unwrap_or(id));
        }
        let titles = titles.into_iter().map(|title| {
            let is_internal = self.is_staff_only("title", title)
                || self.top.shown_values.iter().any(|shown| {
                    shown.value.field.name() == "title"
                        && shown.value.text == title
                        && !shown.value.is_public()
                });
            with_audience(self.text_element("titleproper", title), is_internal)
        });
        XmlElement::new("titlestmt")
            .with_children(titles)
            .with_children(self.joined_element("subtitle", "subtitle"))
            .with_children(self.joined_element("author", "author"))
            .with_children(self.joined_element("sponsor", "sponsor"))
    }

    fn publicationstmt(&self) -> Option<XmlElement> {
        let publisher = self.joined_element("publisher", "publisher").or_else(|| {
            let repository = self.settings.get("repository")?;
            Some(self.text_element("publisher", repository))
        });
        XmlElement::new("publicationstmt")
            .with_children(publisher)
            .with_children(self.joined_element("date", "date"))
            .with_children(address_element(self.settings.get("repository.address")))
            .non_empty()
    }

    fn notestmt(&self, hidden_id: Option<&str>) -> Option<XmlElement> {
        let notes = self.texts("note").into_iter().chain(hidden_id).map(|note| {
            let element = XmlElement::new("note").with_children(prose::to_block_elements(note));
            with_audience(
                element,
                self.is_staff_only("note", note) || hidden_id == Some(note),
            )
        });
        XmlElement::new("notestmt").with_children(notes).non_empty()
    }

    fn profiledesc(&self) -> Option<XmlElement> {
        XmlElement::new("profiledesc")
            .with_children(self.creation())
            .with_children(self.langusage())
            .with_children(self.joined_element("descrules", "rules"))
            .non_empty()
    }

    fn creation(&self) -> Option<XmlElement> {
        let mut creation = XmlElement::new("creation");
        if let Some(encoder) = self.texts("encoder").first() {
            let lowercase = encoder.to_lowercase();
            let is_sentence = ["encod", "produced", "created", "prepared"]
                .iter()
                .any(|word| lowercase.contains(word));
            let prefix = if is_sentence { "" } else { ENCODED_BY };
            creation = creation.append_text(&format!("{prefix}{encoder} "));
        }
        let dates = self
            .texts("encoded")
            .into_iter()
            .map(|date| XmlElement::with_text("date", date));
        let creation = self.marked_for_field(creation.with_children(dates), "encoder");
        self.marked_for_field(creation, "encoded").non_empty()
    }

    fn langusage(&self) -> Option<XmlElement> {
        let mut languages = Vec::new();
        for name in self.texts("language") {
            // A profile uses this path to tell the header's `language` from the one in a `did`.
            let mut element = self.text_element("langusage/language", name);
            element.name = "language".to_owned();
            languages.push(element.with_attribute("langcode", language::marc_code(name)));
        }
        let langusage = XmlElement::new("langusage").with_children(languages);
        self.marked_for_field(langusage, "language").non_empty()
    }

    fn revisiondesc(&self) -> Option<XmlElement> {
        let changes = self
            .texts("revision")
            .into_iter()
            .map(|text| with_audience(change_element(text), self.is_staff_only("revision", text)));
        XmlElement::new("revisiondesc")
            .with_children(changes)
            .non_empty()
    }
}

/// ArchivesSpace refuses an empty date.
const UNDATED: &str = "Date not recorded";

/// The inverse of [`revision_text`].
fn change_element(revision: &str) -> XmlElement {
    let (date_text, description) = revision.split_once(": ").unwrap_or((UNDATED, revision));
    let parsed = date::parse(date_text, None);
    let normal = normal_date_range(parsed.earliest, parsed.latest);
    XmlElement::new("change").with_children([
        XmlElement::with_text("date", date_text).with_attribute("normal", normal.as_deref()),
        element_with_line_breaks("item", description),
    ])
}

/// Formats a `normal` attribute. The EAD schema allows no open ends and no year after 2999.
pub fn normal_date_range(earliest: Option<DateBound>, latest: Option<DateBound>) -> Option<String> {
    let (earliest, latest) = earliest.zip(latest)?;
    if earliest.parts().0.abs() >= 3000 || latest.parts().0.abs() >= 3000 {
        None
    } else if earliest == latest {
        Some(earliest.to_string())
    } else {
        Some(format!("{earliest}/{latest}"))
    }
}

/// Builds an `address` from text whose lines are separated by `|` or line breaks.
pub fn address_element(text: Option<&str>) -> Option<XmlElement> {
    let lines = text?
        .split(['|', '\n'])
        .map(str::trim)
        .filter(|line| !line.is_empty());
    XmlElement::new("address")
        .with_children(lines.map(|line| XmlElement::with_text("addressline", line)))
        .non_empty()
}
