//! Where a record is: its place in the arrangement, and the containers that house it.

use serde::{Deserialize, Serialize};

use super::container::{BOX, ContainerKey, ContainerLabel, FOLDER, SHELF};
use super::custody::Custody;
use super::id::Id;
use super::record::{Audience, Record, RecordKey};
use super::text::{fold_to_alphanumeric, natural_sort_key};
use super::value::is_default;

pub const SERIES: &str = "series";
pub const SUBSERIES: &str = "subseries";

/// The levels that have a column of their own, from the top down.
pub const CODED_LEVELS: [&str; 3] = ["group", "sub_group", SERIES];

/// Returns the standard spelling of a level, whether it comes from a sheet or from EAD.
pub fn normalize_level(text: &str) -> String {
    match fold_to_alphanumeric(text).as_str() {
        "recordgroup" | "recordgrp" => CODED_LEVELS[0].to_owned(),
        "subgroup" | "subgrp" => CODED_LEVELS[1].to_owned(),
        plain @ ("subseries" | "subfonds") => plain.to_owned(),
        _ => text.to_lowercase(),
    }
}

/// A stored container. The history stores it as JSON, so the field names must not change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Container {
    /// The collection within which the label is unique.
    pub scope: RecordKey,
    pub parent: Option<ContainerKey>,
    #[serde(flatten)]
    pub name: ContainerLabel,
    pub barcode: Option<String>,
    pub shelf: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub custody: Custody,
}

/// A collection record, as one step in the arrangement.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Unit {
    #[serde(skip)]
    pub key: RecordKey,
    pub id: Id,
    pub level: Option<String>,
    pub code: Option<String>,
    pub title: Option<String>,
    #[serde(skip)]
    pub date: Option<String>,
    #[serde(skip)]
    pub numbers_boxes: bool,
    #[serde(skip)]
    pub provisional: bool,
}

impl Unit {
    pub fn from_record(key: RecordKey, collection: &Record, audience: Audience) -> Self {
        let first_visible = |field: &str| {
            let mut values = collection
                .values
                .iter()
                .filter(|value| value.field.name() == field);
            values
                .find(|value| audience == Audience::Staff || value.is_public())
                .map(|value| value.text.clone())
        };
        Self {
            key,
            id: collection.id.clone(),
            level: collection.level.clone(),
            code: collection.code.clone(),
            title: first_visible("title"),
            date: first_visible("date"),
            numbers_boxes: collection.numbers_boxes,
            provisional: collection.provisional,
        }
    }

    pub fn is_coded_level(&self) -> bool {
        self.code.is_some()
            && self
                .level
                .as_deref()
                .is_some_and(|level| CODED_LEVELS.contains(&level))
    }
}

/// Returns the group, sub-group and series codes in a chain of collections.
pub fn level_codes(units: &[Unit]) -> [Option<&str>; 3] {
    CODED_LEVELS.map(|level| {
        units
            .iter()
            .rev()
            .find(|unit| unit.level.as_deref() == Some(level))?
            .code
            .as_deref()
    })
}

/// Formats a path such as `99/1/15`, using the title, date or id of any unit that has no code.
pub fn unit_path(units: &[Unit]) -> String {
    let steps = units.iter().map(|unit| {
        unit.code
            .as_deref()
            .or(unit.title.as_deref())
            .or(unit.date.as_deref())
            .unwrap_or(unit.id.as_str())
    });
    steps.collect::<Vec<_>>().join("/")
}

/// Returns the collection that numbers the boxes of a record arranged in `units`: the nearest with
/// `numbers_boxes` set, else the nearest series, sub-group or group, else the top collection.
pub fn numbering_unit(units: &[Unit]) -> Option<&Unit> {
    let nearest_first = || units.iter().rev();
    nearest_first()
        .find(|unit| unit.numbers_boxes)
        .or_else(|| nearest_first().find(|unit| unit.is_coded_level()))
        .or(units.first())
}

/// One place in which a record is kept: containers within containers, outermost first.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// The chain of collections from the top down to the one that numbers these containers.
    pub scope: Vec<Unit>,
    pub containers: Vec<Container>,
}

impl Place {
    pub fn label(&self, kind: &str) -> Option<&str> {
        self.containers
            .iter()
            .find(|container| container.name.kind == kind)
            .map(|container| container.name.label.as_str())
    }

    pub fn shelf(&self) -> Option<&str> {
        self.containers
            .iter()
            .find_map(|container| container.shelf.as_deref())
    }

    /// Returns the custody of whatever is here, which is that of the innermost container with any.
    pub fn custody(&self) -> Custody {
        let mut custody = Custody::default();
        for container in self.containers.iter().rev() {
            custody.inherit(&container.custody);
        }
        custody
    }

    /// Formats the containers, as in `Box 4, Folder "Maryland"`.
    pub fn describe_containers(&self) -> String {
        self.containers
            .iter()
            .map(|container| container.name.describe())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Formats the place, as in `99/1/15, Box 4, Folder "Maryland"`. The path is that of the
    /// collection that numbers the box, because staff need that path to find it.
    pub fn describe(&self) -> String {
        let description = self.describe_without_shelf();
        match self.shelf() {
            Some(shelf) => format!("{description} (shelf {shelf})"),
            None => description,
        }
    }

    pub fn describe_without_shelf(&self) -> String {
        let containers = self.describe_containers();
        match self.path() {
            Some(path) => format!("{path}, {containers}"),
            None => containers,
        }
    }

    /// Returns the path of the collection that numbers the containers, unless that collection was
    /// created only to hold boxes that belong to no other.
    pub fn path(&self) -> Option<String> {
        let is_placeholder = |unit: &Unit| unit.provisional && unit.id.is_generated();
        if self.scope.iter().all(is_placeholder) {
            None
        } else {
            Some(unit_path(&self.scope))
        }
    }

    /// Returns the text to encode on the label of a container that has no barcode. It identifies
    /// the container regardless of its shelf.
    pub fn label_code_text(&self) -> String {
        let all_have_codes = self.scope.iter().all(|unit| unit.code.is_some());
        let collection = match self.scope.last() {
            Some(unit) if !all_have_codes => unit.id.to_string(),
            _ => unit_path(&self.scope),
        };
        format!("{collection}, {}", self.describe_containers())
    }

    /// Returns a key that sorts places by shelf, then by collection, box and folder. Places without
    /// a shelf come last.
    pub fn shelf_order_key(&self) -> (bool, Vec<String>) {
        let shelf = self.shelf().or(self.label(SHELF));
        let mut keys = vec![
            natural_sort_key(shelf.unwrap_or_default()),
            natural_sort_key(&unit_path(&self.scope)),
        ];
        for container in &self.containers {
            let ContainerLabel { kind, label } = &container.name;
            keys.push(natural_sort_key(&format!("{kind} {label}")));
        }
        (shelf.is_none(), keys)
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Location {
    /// From the top collection down. A collection is the last of its own units.
    pub units: Vec<Unit>,
    pub places: Vec<Place>,
}

impl Location {
    pub fn box_label(&self) -> Option<&str> {
        self.places.first()?.label(BOX)
    }

    pub fn folder_label(&self) -> Option<&str> {
        self.places.first()?.label(FOLDER)
    }
}

/// Records that are in containers.
#[derive(Debug, Default)]
pub struct HousedRecords {
    pub keys: Vec<RecordKey>,
    /// The innermost container of each of their places, without duplicates.
    pub containers: Vec<ContainerKey>,
}
