//! Reads a finding aid into drafts: one for the collection, and one for each component.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::containers::ContainerReader;
use super::description::{self, is_component};
use super::elements::NUMBERS_BOXES;
use super::header;
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::ead::audience::is_internal;
use crate::formats::xml::XmlElement;
use crate::model::container::looks_like_number;
use crate::model::draft::{Draft, Patch};
use crate::model::field::{COMPONENT_ID, Field};
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::record::{Access, Kind};
use crate::model::text::natural_sort_key;
use crate::model::value::CLOSES_SCANS;
use crate::model::value::Value;

/// The longest `unitid`, in bytes, that becomes the code of the top collection.
const MAX_TOP_CODE_LENGTH: usize = 40;

#[derive(Default)]
pub struct EadReader {
    drafts: Vec<(u32, Draft)>,
    container_reader: ContainerReader,
    /// How often each id has been generated. Folders often share a title and a date.
    id_counts: HashMap<String, u32>,
}

impl EadReader {
    /// Returns the drafts of an `ead` element, each with the line on which its own element starts.
    pub fn read(root: &XmlElement, path: &Path) -> Result<Vec<(u32, Draft)>> {
        let mut header_values = Vec::new();
        let mut archdesc = None;
        let mut internal_id = None;
        for node in root.children() {
            if node.name == "archdesc" {
                archdesc = Some(node);
            } else {
                header_values.extend(header::read_header_values(node));
                internal_id = internal_id.or(header::internal_id(node));
            }
        }
        let Some(archdesc) = archdesc else {
            let problem = Problem::new(
                ProblemKind::UnknownXml,
                "this finding aid has no archdesc, so it describes nothing",
            );
            return Err(problem.in_file(path).hint("export it again").into());
        };

        let mut reader = Self::default();
        let mut top = reader.read_unit(archdesc);
        if is_internal(root) {
            top.access = Some(Access::Staff);
        }
        for value in header_values {
            top.stated_values.replace(value);
        }
        let id = match internal_id {
            Some(text) => Id::generate('c', [text.as_str()]),
            None => top_id(&top),
        };
        promote_number_to_code(&mut top, |code| code.len() <= MAX_TOP_CODE_LENGTH);
        top.id = Some(id.clone());
        top.kind = Some(Kind::Collection);
        top.arrangement.level = level_of(archdesc).into();
        top.arrangement.numbers_boxes = Some(true);
        reader.drafts.push((archdesc.line, top));
        reader.read_components(archdesc, &id, &id);
        Ok(reader.drafts)
    }

    /// Reads the values, housing and access of the `archdesc` or a component.
    fn read_unit(&mut self, unit: &XmlElement) -> Draft {
        let containers: Vec<&XmlElement> = unit
            .children_named("did")
            .flat_map(|did| did.children_named("container"))
            .collect();
        let (housing, location_notes) = self.container_reader.read_containers(&containers);
        let mut values = description::read_values(unit);
        values.extend(location_notes);

        let mut draft = Draft {
            housing,
            ..Draft::default()
        };
        for value in values {
            if !draft.stated_values.values.contains(&value) {
                draft.stated_values.replace(value);
            }
        }
        // Otherwise access stays unset, so importing again does not reopen what staff have closed.
        if is_internal(unit) || unit.children_named("did").any(is_internal) {
            draft.access = Some(Access::Staff);
        }
        draft
    }

    /// Adds a draft for every component under `unit`, in document order.
    fn read_components(&mut self, unit: &XmlElement, top: &Id, parent: &Id) {
        let mut sibling_codes = HashSet::default();
        let has_internal_list = internal_lists(unit).next().is_some();
        for (component, sequence) in child_components(unit).into_iter().zip(1..) {
            let numbers_boxes = component.attribute("altrender") == Some(NUMBERS_BOXES);
            let outer_containers =
                numbers_boxes.then(|| std::mem::take(&mut self.container_reader));
            let mut draft = self.read_unit(component);
            if has_internal_list && is_in_internal_list(unit, component) {
                draft.access = Some(Access::Staff);
            }
            let level = level_of(component);
            let is_item = level.as_deref() == Some("item");
            let kind = if is_item && child_components(component).is_empty() {
                Kind::Work
            } else {
                Kind::Collection
            };
            let id = self.component_id(component, &draft, kind, top, parent);
            if let Some(xml_id) = component.attribute("id") {
                draft.stated_values.replace(Value::new(
                    Field::from_name(COMPONENT_ID),
                    xml_id.to_owned(),
                ));
            }
            for value in &mut draft.stated_values.values {
                if value.field.name() == "rights.access" {
                    value.add_attribute(CLOSES_SCANS, "yes");
                }
            }
            if kind == Kind::Collection {
                if !matches!(level.as_deref(), None | Some("file" | "item")) {
                    promote_number_to_code(&mut draft, |code| {
                        looks_like_number(code) && sibling_codes.insert(natural_sort_key(code))
                    });
                }
                draft.arrangement.level = level.into();
                draft.arrangement.numbers_boxes = numbers_boxes.then_some(true);
            }
            draft.id = Some(id.clone());
            draft.kind = Some(kind);
            draft.sequence = Patch::Set(sequence);
            draft.arrangement.parent = Patch::Set(parent.clone());
            self.drafts.push((component.line, draft));
            self.read_components(component, top, &id);
            if let Some(outer) = outer_containers {
                self.container_reader = outer;
            }
        }
    }

    /// Generates a component's id from its XML id, which is unique only within the finding aid.
    /// Without one, uses its parent, titles, dates, numbers and containers.
    fn component_id(
        &mut self,
        component: &XmlElement,
        draft: &Draft,
        kind: Kind,
        top: &Id,
        parent: &Id,
    ) -> Id {
        let letter = kind.id_letter();
        let id = if let Some(xml_id) = component.attribute("id") {
            Id::generate(letter, [top.as_str(), xml_id])
        } else {
            let places = draft.housing.places();
            let mut parts = vec![parent.as_str()];
            for value in &draft.stated_values.values {
                if matches!(value.field.name(), "title" | "date" | "id_number") {
                    parts.push(&value.text);
                }
            }
            for container in places.iter().flatten() {
                parts.push(&container.label);
            }
            Id::generate(letter, parts)
        };
        let count = self.id_counts.entry(id.to_string()).or_insert(0);
        *count += 1;
        if *count == 1 {
            id
        } else {
            Id::generate(letter, [id.as_str(), &count.to_string()])
        }
    }
}

/// Returns the components directly under a unit, including those inside `dsc` elements.
fn child_components(unit: &XmlElement) -> Vec<&XmlElement> {
    let mut components = Vec::new();
    for child in unit.children() {
        if child.name == "dsc" {
            components.extend(child_components(child));
        } else if is_component(child) {
            components.push(child);
        }
    }
    components
}

/// Returns the staff-only `dsc` elements of a unit, including nested ones.
fn internal_lists(unit: &XmlElement) -> impl Iterator<Item = &XmlElement> {
    unit.children_named("dsc")
        .flat_map(XmlElement::descendants)
        .filter(|node| node.name == "dsc" && is_internal(node))
}

fn is_in_internal_list(unit: &XmlElement, component: &XmlElement) -> bool {
    internal_lists(unit)
        .flat_map(child_components)
        .any(|child| std::ptr::eq(child, component))
}

fn level_of(unit: &XmlElement) -> Option<String> {
    let level = match unit.attribute("level") {
        None | Some("otherlevel") => unit.attribute("otherlevel")?,
        Some(level) => level,
    };
    Some(normalize_level(&level.replace('_', " ")))
}

/// Returns the id of the top collection: its `eadid` or `unitid` if that is a valid id, or else
/// one generated from its title and date.
fn top_id(top: &Draft) -> Id {
    let public_number = top
        .stated_values
        .values
        .iter()
        .find(|value| value.field.name() == "id_number" && !value.staff_only);
    let stated =
        first_text(top, "finding_aid.id").or(public_number.map(|value| value.text.as_str()));
    if let Some(text) = stated
        && let Ok(id) = Id::parse(text)
    {
        return id;
    }
    let title = first_text(top, "title").unwrap_or_default();
    let date = first_text(top, "date").unwrap_or_default();
    match first_text(top, "id_number") {
        Some(number) if stated.is_none() => Id::generate('c', [number]),
        _ => Id::generate('c', [title, date]),
    }
}

fn first_text<'a>(draft: &'a Draft, field: &str) -> Option<&'a str> {
    let values = &draft.stated_values.values;
    let value = values.iter().find(|value| value.field.name() == field)?;
    Some(&value.text)
}

/// Turns a collection's first public `id_number` into its code, if `accept` allows that text.
fn promote_number_to_code(draft: &mut Draft, accept: impl FnOnce(&str) -> bool) {
    let values = &mut draft.stated_values.values;
    let first_number = values
        .iter()
        .position(|value| value.field.name() == "id_number" && !value.staff_only);
    if let Some(index) = first_number
        && accept(&values[index].text)
    {
        draft.arrangement.code = Patch::Set(values.remove(index).text);
    }
}
