//! A finding aid as drafts: one for the whole, and one for each component.

use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::containers::ContainerReader;
use super::description::{DescriptionReader, is_component};
use super::header;
use super::prose::is_internal;
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::formats::xml::{XmlElement, XmlReader};
use crate::model::container::looks_like_number;
use crate::model::draft::{Draft, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::record::{Access, Kind};
use crate::model::text::natural_sort_key;
use crate::model::value::{CLOSES_SCANS, Value};

/// Each draft with the line on which its component begins.
#[derive(Default)]
pub struct EadReader {
    pub drafts: Vec<(u32, Draft)>,
    container_reader: ContainerReader,
    /// How many components have had each id, since folders often share a title and a date.
    id_counts: HashMap<String, u32>,
}

fn components(unit: &XmlElement) -> Vec<&XmlElement> {
    unit.children()
        .flat_map(|child| {
            if child.name == "dsc" {
                components(child)
            } else {
                Vec::from_iter(is_component(child).then_some(child))
            }
        })
        .collect()
}

/// Whether the list that a component is in is for staff only.
fn hidden_within(unit: &XmlElement, component: &XmlElement) -> bool {
    unit.children_named("dsc").any(|dsc| {
        dsc.descendants().any(|inner| {
            inner.name == "dsc"
                && is_internal(inner)
                && inner.children().any(|own| std::ptr::eq(own, component))
        })
    })
}

fn level_of(unit: &XmlElement) -> Option<String> {
    unit.attribute("level")
        .filter(|level| *level != "otherlevel")
        .or(unit.attribute("otherlevel"))
        .map(|level| normalize_level(&level.replace('_', " ")))
}

impl EadReader {
    /// Also returns the file's warnings.
    pub fn open(mut document: XmlReader, path: &Path) -> Result<(Self, Vec<Problem>)> {
        let (mut about, mut whole) = (Vec::new(), None);
        while let Some(node) = document.next_child()? {
            if node.name == "archdesc" {
                whole = Some(node)
            } else {
                about.extend(header::read_header_values(&node))
            }
        }
        let problem = Problem::new(
            ProblemKind::UnknownXml,
            "this finding aid has no archdesc, so it describes nothing",
        );
        let whole = whole.ok_or_else(|| problem.in_file(path).hint("export it afresh"))?;
        let mut ead = Self::default();
        let mut top = ead.unit(&whole, is_internal(&document.root));
        about
            .into_iter()
            .for_each(|value| top.stated_values.replace(value));
        let text = |field: &str| {
            top.stated_values
                .values
                .iter()
                .find(|value| value.field.name() == field)
                .map(|value| value.text.as_str())
        };
        let given = text("finding_aid.id")
            .or(text("id_number"))
            .and_then(|id| Id::parse(id).ok());
        let id = given.unwrap_or_else(|| {
            Id::generate(
                'c',
                [
                    text("title").unwrap_or_default(),
                    text("date").unwrap_or_default(),
                ],
            )
        });
        take_code(&mut top, &mut HashSet::default(), |code| code.len() <= 40);
        top.arrangement.level = level_of(&whole).into();
        top.arrangement.numbers_boxes = Some(true);
        ead.drafts.push((
            whole.line,
            Draft {
                id: Some(id.clone()),
                kind: Some(Kind::Collection),
                ..top
            },
        ));
        ead.components(&whole, &id, &id);
        Ok((ead, document.warnings))
    }

    fn unit(&mut self, unit: &XmlElement, is_hidden: bool) -> Draft {
        let mut draft = Draft::default();
        let containers: Vec<&XmlElement> = unit
            .children_named("did")
            .flat_map(|did| did.children_named("container"))
            .collect();
        let (housing, more) = self.container_reader.read_housing(&containers);
        let more = more
            .into_iter()
            .map(|text| Value::new(Field::from_name("location.note"), text));
        for value in DescriptionReader::read_values(unit).into_iter().chain(more) {
            if !draft.stated_values.values.contains(&value) {
                draft.stated_values.replace(value);
            }
        }
        // A file that says nothing leaves alone what staff have closed since.
        let is_hidden =
            is_hidden || is_internal(unit) || unit.children_named("did").any(is_internal);
        Draft {
            housing,
            access: is_hidden.then_some(Access::Staff),
            ..draft
        }
    }

    fn components(&mut self, unit: &XmlElement, top: &Id, parent: &Id) {
        let mut codes = HashSet::default();
        let has_hidden = unit
            .children_named("dsc")
            .flat_map(XmlElement::descendants)
            .any(|inner| inner.name == "dsc" && is_internal(inner));
        for (component, sequence) in components(unit).into_iter().zip(1..) {
            let mut draft = self.unit(component, has_hidden && hidden_within(unit, component));
            let level = level_of(component);
            let kind = if level.as_deref() == Some("item") && components(component).is_empty() {
                Kind::Work
            } else {
                Kind::Collection
            };
            let id = self.id_for(component, &draft, kind, top, parent);
            draft
                .stated_values
                .values
                .iter_mut()
                .filter(|value| value.field.name() == "rights.access")
                .for_each(|note| note.add_attribute(CLOSES_SCANS, "yes"));
            if kind == Kind::Collection {
                if level
                    .as_deref()
                    .is_some_and(|level| !matches!(level, "file" | "item"))
                {
                    take_code(&mut draft, &mut codes, looks_like_number);
                }
                draft.arrangement.level = level.into();
            }
            draft.arrangement.parent = Patch::Set(parent.clone());
            self.drafts.push((
                component.line,
                Draft {
                    id: Some(id.clone()),
                    kind: Some(kind),
                    sequence: Patch::Set(sequence),
                    ..draft
                },
            ));
            self.components(component, top, &id);
        }
    }

    /// From its XML id, which is its own only within the file; or else from where it is and what it is called.
    fn id_for(
        &mut self,
        component: &XmlElement,
        draft: &Draft,
        kind: Kind,
        top: &Id,
        parent: &Id,
    ) -> Id {
        let named = draft
            .stated_values
            .values
            .iter()
            .filter(|value| matches!(value.field.name(), "title" | "date" | "id_number"));
        let places = draft.housing.places();
        let parts = named
            .map(|value| value.text.as_str())
            .chain(places.iter().flatten().map(|label| label.label.as_str()));
        let id = match component.attribute("id") {
            Some(own) => Id::generate(kind.id_letter(), [top.as_str(), own]),
            None => Id::generate(kind.id_letter(), [parent.as_str()].into_iter().chain(parts)),
        };
        let count = self
            .id_counts
            .entry(id.to_string())
            .and_modify(|count| *count += 1)
            .or_insert(1);
        if *count == 1 {
            id
        } else {
            Id::generate(kind.id_letter(), [id.as_str(), &count.to_string()])
        }
    }
}

/// A collection's first number becomes its code, if it is fit for one and no sibling has it.
fn take_code(draft: &mut Draft, used: &mut HashSet<String>, is_fit: impl Fn(&str) -> bool) {
    let first = draft
        .stated_values
        .values
        .iter()
        .position(|value| value.field.name() == "id_number" && !value.staff_only);
    if let Some(at) = first.filter(|at| {
        is_fit(&draft.stated_values.values[*at].text)
            && used.insert(natural_sort_key(&draft.stated_values.values[*at].text))
    }) {
        draft.arrangement.code = Patch::Set(draft.stated_values.values.remove(at).text);
    }
}
