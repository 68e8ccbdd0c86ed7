//! Builds the element for the `archdesc` or a component, with its children in the required order.

use super::elements::NUMBERS_BOXES;
use super::elements::{NOTE_ELEMENTS, to_ead_level};
use super::prose::to_block_elements;
use super::value_elements::EadElementBuilder;
use crate::formats::ead::audience::with_audience;
use crate::formats::xml::{XmlElement, to_nmtoken, to_uri};
use crate::model::entry::ShownValue;
use crate::model::location::Container;

/// The order of the children of `did`. Any other child comes last.
const DID_ORDER: [&str; 10] = [
    "container",
    "repository",
    "origination",
    "unittitle",
    "unitdate",
    "physdesc",
    "physloc",
    "abstract",
    "unitid",
    "langmaterial",
];

/// The content of the `archdesc` or of one component.
#[derive(Default)]
pub struct EadComponent {
    /// Made from the record's UUID. The ids of its containers start with it.
    pub xml_id: Option<String>,
    /// The `id` that the component was imported with, which goes out in place of `xml_id`.
    pub imported_id: Option<String>,
    pub level: Option<String>,
    /// A collection's code, or the id that staff gave an item.
    pub unit_id: Option<String>,
    pub is_internal: bool,
    pub values: Vec<ShownValue>,
    /// Whether box numbers start again in this component.
    pub numbers_boxes: bool,
    pub places: Vec<Vec<Container>>,
    pub scans: Vec<DigitalObjectLink>,
}

/// A link to one version of a scan, such as its thumbnail or its file.
pub struct DigitalObjectLink {
    pub role: &'static str,
    pub href: String,
    pub title: String,
    pub is_internal: bool,
}

/// The elements for a component's values, grouped by where they go.
#[derive(Default)]
struct ComponentSections {
    did: Vec<XmlElement>,
    links: Vec<XmlElement>,
    notes: Vec<XmlElement>,
    /// The paragraphs that come before the headings in `controlaccess`.
    index_introduction: Vec<XmlElement>,
    headings: Vec<XmlElement>,
}

pub struct EadComponentBuilder<'a> {
    pub elements: EadElementBuilder<'a>,
    /// Introduces the headings, unless the component has such a note of its own.
    pub index_note: Option<&'a str>,
}

impl EadComponentBuilder<'_> {
    /// Builds the element `name` with the component's own description, but no child components.
    pub fn build(&self, name: &str, component: &EadComponent) -> XmlElement {
        let mut element = self
            .elements
            .apply_profile(XmlElement::new(name))
            .with_attribute(
                "id",
                component
                    .imported_id
                    .as_deref()
                    .or(component.xml_id.as_deref()),
            )
            .with_attribute(
                "altrender",
                component.numbers_boxes.then_some(NUMBERS_BOXES),
            );
        if let Some(level) = &component.level {
            element = with_level(element, level);
        }
        let sections = self.sections(component);
        let did = self.did(component, sections.did, sections.links);
        let controlaccess = self.controlaccess(sections.index_introduction, sections.headings);
        with_audience(element, component.is_internal)
            .with_children([did])
            .with_children(self.arrange_notes(sections.notes, controlaccess))
    }

    fn sections(&self, component: &EadComponent) -> ComponentSections {
        let mut sections = ComponentSections::default();
        if let Some(unit_id) = &component.unit_id {
            sections.did.push(self.elements.unitid(unit_id));
        }
        for shown in &component.values {
            let value = &shown.value;
            if value.field.element() == "finding_aid" {
                continue;
            }
            let is_internal = !value.is_public();
            if let Some(element) = self.elements.did_child(shown) {
                sections.did.push(with_audience(element, is_internal));
            } else if let Some(element) = self.elements.heading(shown) {
                sections.headings.push(with_audience(element, is_internal));
            } else if let Some(element) = self.elements.dao(value) {
                sections.links.push(with_audience(element, is_internal));
            } else if value.attribute("in") == Some("controlaccess") && !is_internal {
                let paragraphs = to_block_elements(&value.text);
                sections.index_introduction.extend(paragraphs);
            } else {
                let element = self.elements.note(value);
                sections.notes.push(with_audience(element, is_internal));
            }
        }
        sections
    }

    fn did(
        &self,
        component: &EadComponent,
        value_elements: Vec<XmlElement>,
        links: Vec<XmlElement>,
    ) -> XmlElement {
        let mut children = container_elements(component);
        for element in value_elements {
            // The profile's attributes apply only to the first date, number and title.
            let is_repeat = matches!(element.name.as_str(), "unitdate" | "unitid" | "unittitle")
                && has_element(&children, &element.name);
            // AtoM keeps only one `physdesc`.
            let is_physdesc = |other: &XmlElement| {
                other.name == "physdesc"
                    && other.attribute("audience") == element.attribute("audience")
            };
            if is_physdesc(&element)
                && let Some(first) = children.iter_mut().find(|other| is_physdesc(other))
            {
                *first = std::mem::take(first).with_children(element.children().cloned());
            } else if is_repeat || element.attribute("type") == Some("bulk") {
                children.push(element);
            } else {
                children.push(self.elements.apply_profile(element));
            }
        }
        children.extend(links);
        if let Some(daogrp) = self.daogrp(&component.scans) {
            children.push(daogrp);
        }
        if self.elements.is_top_level
            && !has_element(&children, "repository")
            && let Some(repository) = self.elements.repository_from_settings()
        {
            children.push(repository);
        }
        if children.is_empty() {
            children.push(XmlElement::new("unittitle"));
        }
        sort_by_name(&mut children, &DID_ORDER);
        XmlElement::new("did").with_children(children)
    }

    fn daogrp(&self, scans: &[DigitalObjectLink]) -> Option<XmlElement> {
        let mut locators = Vec::new();
        for scan in scans {
            let Some(href) = to_uri(&scan.href) else {
                continue;
            };
            let locator = self
                .elements
                .link_element("daoloc", "locator")
                .with_attribute(&self.elements.link_attribute("href"), href.as_str())
                .with_attribute(&self.elements.link_attribute("title"), scan.title.as_str())
                .with_attribute(&self.elements.link_attribute("role"), scan.role);
            locators.push(with_audience(locator, scan.is_internal));
        }
        // ArchivesSpace publishes a digital object unless the group itself is marked.
        let is_internal = locators
            .iter()
            .all(|locator| locator.attribute("audience").is_some());
        let group = self.elements.link_element("daogrp", "extended");
        with_audience(group, is_internal)
            .with_children(locators)
            .non_empty()
    }

    fn controlaccess(
        &self,
        mut introduction: Vec<XmlElement>,
        headings: Vec<XmlElement>,
    ) -> Option<XmlElement> {
        if introduction.is_empty() {
            if headings.is_empty() {
                return None;
            }
            if let Some(note) = self.index_note {
                introduction = to_block_elements(note);
            }
        }
        let controlaccess = XmlElement::new("controlaccess")
            .with_children(self.elements.head("controlaccess", None))
            .with_children(introduction)
            .with_children(headings);
        Some(controlaccess)
    }

    /// Sorts the notes. At the top level, those that the profile lists go into a `descgrp`.
    fn arrange_notes(
        &self,
        notes: Vec<XmlElement>,
        controlaccess: Option<XmlElement>,
    ) -> Vec<XmlElement> {
        let options = self.elements.options;
        let mut notes = merge_chronologies(notes);
        if let Some(controlaccess) = controlaccess {
            notes.push(controlaccess);
        }
        let mut order: Vec<&str> = options.order.iter().map(String::as_str).collect();
        order.extend(NOTE_ELEMENTS.iter().map(|(name, ..)| *name));
        sort_by_name(&mut notes, &order);
        if !self.elements.is_top_level {
            return notes;
        }

        let (grouped, mut ungrouped): (Vec<XmlElement>, Vec<XmlElement>) = notes
            .into_iter()
            .partition(|note| options.descgrp.contains(&note.name));
        if !grouped.is_empty() {
            let descgrp = XmlElement::new("descgrp")
                .with_children(self.elements.head("descgrp", None))
                .with_children(grouped);
            ungrouped.insert(0, descgrp);
        }
        ungrouped
    }
}

fn with_level(element: XmlElement, level: &str) -> XmlElement {
    if let Some(ead_level) = to_ead_level(level) {
        return element.with_attribute("level", ead_level);
    }
    let other_level = to_nmtoken(level);
    if other_level.is_empty() {
        return element;
    }
    element
        .with_attribute("level", "otherlevel")
        .with_attribute("otherlevel", other_level.as_str())
}

fn has_element(elements: &[XmlElement], name: &str) -> bool {
    elements.iter().any(|element| element.name == name)
}

/// Sorts stably by the position of each name in `order`. Unlisted names come last.
fn sort_by_name(elements: &mut [XmlElement], order: &[&str]) {
    elements.sort_by_key(|element| {
        let position = order.iter().position(|name| *name == element.name);
        position.unwrap_or(order.len())
    });
}

/// Moves each chronology into the preceding `bioghist` that has the same attributes, if any.
fn merge_chronologies(notes: Vec<XmlElement>) -> Vec<XmlElement> {
    let mut merged: Vec<XmlElement> = Vec::new();
    for note in notes {
        let is_chronology = note.name == "bioghist" && note.child("chronlist").is_some();
        if is_chronology
            && let Some(biography) = merged
                .iter_mut()
                .rfind(|other| other.name == "bioghist" && other.attributes == note.attributes)
        {
            let chronlists = note.children_named("chronlist").cloned();
            *biography = std::mem::take(biography).with_children(chronlists);
        } else {
            merged.push(note);
        }
    }
    merged
}

/// If a component has several places, each inner container names its parent to keep them apart.
fn container_elements(component: &EadComponent) -> Vec<XmlElement> {
    let id_prefix = if component.places.len() > 1 {
        component.xml_id.as_deref()
    } else {
        None
    };
    let mut elements = Vec::new();
    for place in &component.places {
        let mut parent_id = None;
        for container in place {
            let id = id_prefix.map(|prefix| format!("{prefix}_{}", elements.len() + 1));
            // ArchivesSpace reads a barcode from the label, after the type of instance.
            let label = container
                .barcode
                .as_ref()
                .map(|barcode| format!("Mixed Materials [{barcode}]"));
            let element = XmlElement::with_text("container", &container.name.label)
                .with_attribute("label", label.as_deref())
                .with_attribute("type", to_nmtoken(&container.name.kind).as_str())
                .with_attribute("id", id.as_deref())
                .with_attribute("parent", parent_id.as_deref());
            elements.push(element);
            parent_id = id;
        }
    }
    elements
}
