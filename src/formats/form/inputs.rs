//! The contents of a record form's inputs, read from a stored record or from a request.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::model::change::FlatFields;
use crate::model::container::{BOX, FOLDER, SHELF};
use crate::model::entry::{Entry, RecordRef};
use crate::model::field::Field;
use crate::model::location::Place;
use crate::model::property::Property;
use crate::model::relation::RelationType;
use crate::model::text::{normalize, one_line};
use crate::model::value::{Part, Value};

/// The inputs of a record's form.
///
/// There is no input for a file, because a request must never name a path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RecordForm {
    /// The properties that are not empty.
    pub properties: BTreeMap<Property, String>,
    pub values: Vec<ValueInputs>,
    pub places: Vec<PlaceInputs>,
    /// Each link's type, and the id at its other end.
    pub links: Vec<(RelationType, String)>,
}

/// The form as it was when the user opened it. This is posted back in a hidden input, so that only
/// the user's changes are saved.
#[derive(Default, Serialize, Deserialize)]
pub struct FormBase {
    pub form: RecordForm,
    pub revision: String,
    /// The positions of the values that were marked staff-only.
    pub staff_only: BTreeSet<usize>,
}

impl FormBase {
    pub fn from_entry(entry: &Entry) -> Self {
        let mut staff_only = BTreeSet::new();
        for (position, value) in entry.record.values.iter().enumerate() {
            if value.staff_only {
                staff_only.insert(position);
            }
        }
        Self {
            form: RecordForm::from_entry(entry),
            revision: entry.revision(),
            staff_only,
        }
    }

    /// Like [`RecordForm::summary`], with each staff-only value labelled.
    pub fn summary(&self) -> FlatFields {
        let mut form = self.form.clone();
        for (position, value) in form.values.iter_mut().enumerate() {
            if self.staff_only.contains(&position) {
                value.text.push_str(" [staff only]");
            }
        }
        form.summary()
    }
}

/// The inputs for one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ValueInputs {
    /// The position of the value among the record's stored values. `None` for a new value.
    pub position: Option<usize>,
    pub field: Field,
    pub text: String,
    /// A creator's parts, in the order of [`Part::ALL`].
    pub parts: [String; 4],
    /// The staff-only mark that the user chose. `None` leaves the mark unchanged.
    pub staff_only: Option<bool>,
    pub attributes: AttributeChoice,
}

/// What to do with a value's attributes that have no input, such as an authority file number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum AttributeChoice {
    /// Keep the attributes, except those that describe a text which the user has replaced.
    #[default]
    Automatic,
    Keep,
    Remove,
}

impl AttributeChoice {
    pub const ALL: [Self; 3] = [Self::Automatic, Self::Keep, Self::Remove];

    pub fn name(self) -> &'static str {
        match self {
            Self::Automatic => "automatic",
            Self::Keep => "keep",
            Self::Remove => "remove",
        }
    }
}

/// The inputs for one place in which the record is kept.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct PlaceInputs {
    /// Each container's label, by container type. Empty labels are omitted.
    pub labels: BTreeMap<String, String>,
    pub shelf: String,
    pub barcode: String,
}

impl ValueInputs {
    pub fn blank(field: Field) -> Self {
        Self {
            position: None,
            field,
            text: String::new(),
            parts: Default::default(),
            staff_only: None,
            attributes: AttributeChoice::Automatic,
        }
    }

    fn from_value(position: usize, value: &Value) -> Self {
        let mut inputs = Self::blank(value.field.clone());
        inputs.position = Some(position);
        inputs.text = normalize(&value.text).into_owned();
        if value.field.element() == "local" {
            inputs.field = Field::local(&value.field.label());
        }
        if value.field.name() == "creator" {
            inputs.parts =
                Part::ALL.map(|part| normalize(value.part(part).unwrap_or_default()).into_owned());
        }
        inputs
    }

    pub(super) fn is_blank(&self) -> bool {
        self.text.is_empty() && self.parts.iter().all(String::is_empty)
    }

    /// Stores one posted input. A name that does not belong to a value is ignored.
    fn set(&mut self, name: &str, text: String) {
        match name {
            "text" => self.text = text,
            "position" => self.position = text.parse().ok(),
            "staff_only" => self.staff_only = Some(true),
            "make_public" => self.staff_only = Some(false),
            "attributes" => {
                let choice = AttributeChoice::ALL
                    .into_iter()
                    .find(|choice| choice.name() == text);
                self.attributes = choice.unwrap_or_default();
            }
            _ => {
                let is_named = |part: &Part| name.strip_prefix("creator.") == Some(part.name());
                if let Some(index) = Part::ALL.iter().position(is_named) {
                    self.parts[index] = text;
                }
            }
        }
    }
}

impl PlaceInputs {
    fn from_place(place: &Place) -> Self {
        let mut inputs = Self::default();
        for container in &place.containers {
            if container.name.kind != SHELF {
                let label = inputs.labels.entry(container.name.kind.clone());
                label.or_insert_with(|| normalize(&container.name.label).into_owned());
            }
        }
        let shelf = place.shelf().or(place.label(SHELF));
        let barcode = place
            .containers
            .first()
            .and_then(|outermost| outermost.barcode.as_deref());
        inputs.shelf = normalize(shelf.unwrap_or_default()).into_owned();
        inputs.barcode = normalize(barcode.unwrap_or_default()).into_owned();
        inputs
    }

    /// Returns the name of the input for a type of container.
    pub fn input_name(container_type: &str) -> String {
        match container_type {
            BOX | FOLDER => container_type.to_owned(),
            _ => format!("container.{container_type}"),
        }
    }

    fn is_input(name: &str) -> bool {
        matches!(name, BOX | FOLDER | "shelf" | "barcode") || name.starts_with("container.")
    }

    pub(super) fn set(&mut self, name: &str, text: String) {
        match name {
            "shelf" => self.shelf = text,
            "barcode" => self.barcode = text,
            _ => {
                let container_type =
                    one_line(name.strip_prefix("container.").unwrap_or(name)).to_lowercase();
                if !text.is_empty() && !container_type.is_empty() {
                    self.labels.insert(container_type, text);
                }
            }
        }
    }

    pub fn label(&self, container_type: &str) -> &str {
        self.labels.get(container_type).map_or("", String::as_str)
    }
}

impl RecordForm {
    /// Returns the form of a stored record, as a browser would post it if nothing were changed.
    pub fn from_entry(entry: &Entry) -> Self {
        let record = &entry.record;
        let id_of = |other: &Option<RecordRef>| other.as_ref().map(|other| other.id.to_string());
        let mut properties = vec![
            (Property::Id, Some(record.id.to_string())),
            (Property::Of, id_of(&entry.of)),
            (Property::MadeFrom, id_of(&entry.made_from)),
            (
                Property::Sequence,
                record.sequence.map(|number| number.to_string()),
            ),
            (Property::Level, record.level.clone()),
            (Property::Code, record.code.clone()),
            (Property::Access, Some(record.access.name().to_owned())),
            (Property::AccessUntil, record.access_until.clone()),
            (Property::Assignee, record.review.assignee.clone()),
            (Property::ReviewNote, record.review.note.clone()),
        ];
        match entry.own_codes() {
            Some(codes) => {
                for (property, code) in Property::CODED.into_iter().zip(codes) {
                    properties.push((property, code.map(str::to_owned)));
                }
            }
            None => properties.push((Property::Parent, id_of(&entry.parent))),
        }

        let mut form = Self::default();
        for (property, text) in properties {
            form.set_property(property, normalize(&text.unwrap_or_default()).into_owned());
        }
        for (position, value) in record.values.iter().enumerate() {
            form.values.push(ValueInputs::from_value(position, value));
        }
        form.places = entry
            .location
            .places
            .iter()
            .map(PlaceInputs::from_place)
            .collect();
        for link in entry.relations.iter().filter(|link| !link.structural) {
            form.links.push((
                link.relation,
                normalize(link.other.id.as_str()).into_owned(),
            ));
        }
        form
    }

    /// Reads a request's inputs in order. A `field` or `local` input begins a value, and the
    /// value's other inputs follow it. A repeated place input begins another place.
    pub fn from_posted(posted: &[(String, String)]) -> Self {
        let mut form = Self::default();
        let mut relation = RelationType::RELATED_TO;
        let mut place = PlaceInputs::default();
        let mut place_inputs_seen: Vec<&str> = Vec::new();
        for (name, text) in posted {
            let name = name.as_str();
            let text = normalize(text).into_owned();
            if let Some(property) = Property::from_name(name) {
                form.set_property(property, text);
            } else if PlaceInputs::is_input(name) {
                if place_inputs_seen.contains(&name) {
                    form.places.push(std::mem::take(&mut place));
                    place_inputs_seen.clear();
                }
                place_inputs_seen.push(name);
                place.set(name, text);
            } else if name == "field" {
                let field = Field::from_heading(&text).unwrap_or_else(|| Field::local(&text));
                form.values.push(ValueInputs::blank(field));
            } else if name == "local" {
                let heading = if text.is_empty() { "Note" } else { &text };
                form.values.push(ValueInputs::blank(Field::local(heading)));
            } else if name == "relation" {
                relation = RelationType::parse(&text).unwrap_or(relation);
            } else if name == "target" {
                form.links.push((relation, text));
            } else if let Some(value) = form.values.last_mut() {
                value.set(name, text);
            }
        }
        form.places.push(place);
        form.places.retain(|place| *place != PlaceInputs::default());
        form.links.retain(|(_, id)| !id.is_empty());
        form.values.retain(|value| !value.is_blank());
        form.values.sort_by(|a, b| a.field.cmp(&b.field));
        form
    }

    pub fn property(&self, property: Property) -> &str {
        self.properties.get(&property).map_or("", String::as_str)
    }

    pub(super) fn set_property(&mut self, property: Property, text: String) {
        if text.is_empty() {
            self.properties.remove(&property);
        } else {
            self.properties.insert(property, text);
        }
    }

    /// Returns the values of one element. The element `local` covers all local fields.
    pub fn values_for_element(&self, element: &str) -> Vec<ValueInputs> {
        self.values
            .iter()
            .filter(|value| value.field.element() == element)
            .cloned()
            .collect()
    }

    /// Whether nothing has been typed. Access is ignored, because its input is never empty.
    pub fn is_empty(&self) -> bool {
        let has_properties = self
            .properties
            .keys()
            .any(|property| *property != Property::Access);
        !has_properties && self.values.is_empty() && self.places.is_empty() && self.links.is_empty()
    }

    /// Returns each input name with its texts joined, for showing how two forms differ.
    pub fn summary(&self) -> FlatFields {
        let mut texts: Vec<(String, String)> = Vec::new();
        for (property, text) in &self.properties {
            texts.push((property.name().to_owned(), text.clone()));
        }
        for value in &self.values {
            texts.push((value.field.name().to_owned(), value.text.clone()));
            for (part, text) in Part::ALL.iter().zip(&value.parts) {
                texts.push((format!("creator.{}", part.name()), text.clone()));
            }
        }
        for place in &self.places {
            for (container_type, label) in &place.labels {
                texts.push((PlaceInputs::input_name(container_type), label.clone()));
            }
            texts.push(("shelf".to_owned(), place.shelf.clone()));
            texts.push(("barcode".to_owned(), place.barcode.clone()));
        }
        for (relation, id) in &self.links {
            texts.push(("relation".to_owned(), format!("{relation} {id}")));
        }

        let mut summary = FlatFields::new();
        for (name, text) in texts.into_iter().filter(|(_, text)| !text.is_empty()) {
            match summary.iter_mut().find(|(known, _)| *known == name) {
                Some((_, joined)) => joined.extend([" | ", &text]),
                None => summary.push((name, text)),
            }
        }
        summary
    }
}
