//! Where a record is: its place in the arrangement, and the containers that house it.

use serde::{Deserialize, Serialize};

use super::container::{BOX, ContainerKey, ContainerLabel, FOLDER, SHELF};
use super::id::Id;
use super::record::{Audience, Record, RecordKey};
use super::text::{fold_to_alphanumeric, natural_sort_key};

/// The levels that have a column of their own, from the top down.
pub const CODED_LEVELS: [&str; 3] = ["group", "sub_group", "series"];

/// One spelling for each level, whether it comes from a sheet or from EAD.
pub fn normalize_level(written: &str) -> String {
    match fold_to_alphanumeric(written).as_str() {
        "recordgroup" | "recordgrp" => CODED_LEVELS[0].to_owned(),
        "subgroup" | "subgrp" => CODED_LEVELS[1].to_owned(),
        plain @ ("subseries" | "subfonds") => plain.to_owned(),
        _ => written.to_lowercase(),
    }
}

/// A stored container. History keeps it as JSON, under these names.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Container {
    /// The collection within which its label means something.
    pub scope: RecordKey,
    pub parent: Option<ContainerKey>,
    #[serde(flatten)]
    pub name: ContainerLabel,
    pub barcode: Option<String>,
    pub shelf: Option<String>,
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
    pub numbers_boxes: bool,
    #[serde(skip)]
    pub provisional: bool,
}

impl Unit {
    pub fn from_record(key: RecordKey, collection: &Record, audience: Audience) -> Self {
        let mut titles = collection
            .values
            .iter()
            .filter(|value| value.field.name() == "title");
        Self {
            key,
            id: collection.id.clone(),
            level: collection.level.clone(),
            code: collection.code.clone(),
            title: titles
                .find(|title| audience == Audience::Staff || title.is_public())
                .map(|title| title.text.clone()),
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

/// The group, sub-group and series among a line of collections.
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

/// `99/1/15`, with a title or an id for any step that has no code.
pub fn unit_path(units: &[Unit]) -> String {
    let steps = units.iter().map(|unit| {
        unit.code
            .as_deref()
            .or(unit.title.as_deref())
            .unwrap_or(unit.id.as_str())
    });
    steps.collect::<Vec<_>>().join("/")
}

/// The collection that numbers the boxes of a record arranged in `units`: one that says it does,
/// else the series, else the nearest group or sub-group, else the top collection.
pub fn numbering_unit(units: &[Unit]) -> Option<&Unit> {
    let upwards = || units.iter().rev();
    upwards()
        .find(|unit| unit.numbers_boxes)
        .or_else(|| upwards().find(|unit| unit.is_coded_level()))
        .or(units.first())
}

/// One place in which a record is kept: containers within containers, outermost first.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// The line of collections down to the one that numbers these containers.
    pub scope: Vec<Unit>,
    pub containers: Vec<Container>,
}

impl Place {
    pub fn label(&self, kind: &str) -> Option<&str> {
        self.containers
            .iter()
            .find(|container| container.name.kind == kind)
            .map(|c| c.name.label.as_str())
    }

    pub fn shelf(&self) -> Option<&str> {
        self.containers
            .iter()
            .find_map(|container| container.shelf.as_deref())
    }

    /// `Box 4, Folder "Maryland"`.
    pub fn describe_containers(&self) -> String {
        self.containers
            .iter()
            .map(|container| container.name.describe())
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// `99/1/15, Box 4, Folder "Maryland"`. The path is that of the box, which is what finds it.
    pub fn describe(&self) -> String {
        let shelf = self
            .shelf()
            .map(|shelf| format!(" (shelf {shelf})"))
            .unwrap_or_default();
        let path = self
            .path()
            .map(|path| format!("{path}, "))
            .unwrap_or_default();
        format!("{path}{}{shelf}", self.describe_containers())
    }

    /// The path of the collection that numbers it, unless that was only made up for loose boxes.
    pub fn path(&self) -> Option<String> {
        (!self
            .scope
            .iter()
            .all(|unit| unit.provisional && unit.id.is_generated()))
        .then(|| unit_path(&self.scope))
    }

    /// What a label's code says when there is no barcode. It leads back to the container wherever that is shelved.
    pub fn label_code_text(&self) -> String {
        let is_coded = self.scope.iter().all(|unit| unit.code.is_some());
        let unit = self
            .scope
            .last()
            .filter(|_| !is_coded)
            .map_or_else(|| unit_path(&self.scope), |unit| unit.id.to_string());
        format!("{unit}, {}", self.describe_containers())
    }

    /// Sorts places as one walks the stacks: by shelf, then collection, box and folder. What has no shelf comes last.
    pub fn shelf_order_key(&self) -> (bool, Vec<String>) {
        let shelf = self.shelf().or(self.label(SHELF));
        let containers = self
            .containers
            .iter()
            .map(|container| format!("{} {}", container.name.kind, container.name.label));
        let steps = [shelf.unwrap_or_default().to_owned(), unit_path(&self.scope)]
            .into_iter()
            .chain(containers);
        (
            shelf.is_none(),
            steps.map(|step| natural_sort_key(&step)).collect(),
        )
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
