//! Finds the container that staff name by its labels or its barcode.

use super::list::{ListFilter, ListItem, box_and_folder_labels, list};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::location::Place;
use crate::model::text::{format_list, normalize, quoted};
use crate::store::Reader;

/// Identifies a container, by its barcode or by its collection and labels.
#[derive(Default)]
pub struct ContainerSelector {
    /// Takes the place of everything else.
    pub key: Option<ContainerKey>,
    pub unit: Option<String>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
    pub barcode: Option<String>,
}

impl ContainerSelector {
    pub fn find(&self, reader: &Reader) -> Result<ContainerKey> {
        if let Some(key) = self.key
            && reader.is_container_visible(key)?
        {
            return Ok(key);
        }
        match &self.barcode {
            Some(barcode) => find_by_barcode(reader, barcode),
            None => self.find_by_labels(reader),
        }
    }

    fn find_by_labels(&self, reader: &Reader) -> Result<ContainerKey> {
        let unit = match &self.unit {
            Some(unit) => Some(reader.require_unit(unit)?),
            None => None,
        };
        let filter = ListFilter {
            unit,
            box_label: self.box_label.clone(),
            folder: self.folder.clone(),
        };
        let labels = box_and_folder_labels(&self.box_label, &self.folder);
        let mut keys = Vec::new();
        let mut descriptions = Vec::new();
        let mut stack = list(reader, &filter)?;
        while let Some(node) = stack.pop() {
            stack.extend(node.children);
            if let ListItem::Container(key) = node.item {
                let place = reader.place(key)?;
                if is_named_by(&place, &labels) {
                    keys.push(key);
                    descriptions.push(place.describe());
                }
            }
        }
        // The stack visits the containers in reverse shelf order.
        descriptions.reverse();

        let names: Vec<String> = labels.iter().map(ContainerLabel::describe).collect();
        let name = names.join(", ");
        match keys[..] {
            [only] => Ok(only),
            [] => Err(unknown_container_error(
                format!("there is no {name} there"),
                Hint::new("look the label up", Remedy::ListCollections)
                    .or_advice("give a range such as 2-4 in full"),
            )),
            _ => Err(unknown_container_error(
                format!("{name} could be {}", format_list(&descriptions, 5)),
                Hint::new("say which", Remedy::Flag("--in UNIT and --box LABEL")),
            )),
        }
    }
}

fn find_by_barcode(reader: &Reader, barcode: &str) -> Result<ContainerKey> {
    let key = reader.find_container_by_barcode_or_address(&normalize(barcode))?;
    key.ok_or_else(|| {
        unknown_container_error(
            format!("no container has the barcode {}", quoted(barcode)),
            Hint::new("look the barcode up", Remedy::ListCollections),
        )
    })
}

/// Whether the place has all the labels, and its innermost container has the last label's type.
fn is_named_by(place: &Place, labels: &[ContainerLabel]) -> bool {
    let containers = &place.containers;
    let has_label = |label| containers.iter().any(|c| c.name.is_same(label));
    let innermost_type = containers.last().map(|container| &container.name.kind);
    labels.iter().all(has_label) && innermost_type == labels.last().map(|label| &label.kind)
}

fn unknown_container_error(message: String, hint: Hint) -> Error {
    Problem::new(ProblemKind::UnknownContainer, message)
        .hint(hint)
        .into()
}
