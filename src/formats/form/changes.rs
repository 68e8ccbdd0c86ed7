//! Changes a form's inputs as a user would: by copying from another record, by finding and
//! replacing, or by typing in the cells of a table.

use super::inputs::{FormBase, PlaceInputs, RecordForm, ValueInputs};
use crate::model::container::{BOX, FOLDER};
use crate::model::field::{ELEMENTS, Field};
use crate::model::property::Property;
use crate::model::text::normalize;

/// The elements that have a column in the table view.
pub const TABLE_ELEMENTS: [&str; 6] =
    ["title", "date", "creator", "type", "subject", "description"];

/// The elements that identify or judge one record, and so are not copied with the whole record.
const UNCOPIED_ELEMENTS: [&str; 2] = ["id_number", "quality"];

const COLLECTION_PROPERTIES: [Property; 4] = [
    Property::Group,
    Property::SubGroup,
    Property::Series,
    Property::Parent,
];

/// Returns the name of a value's input in the table's row for the record `row`.
pub fn cell_name(row: i64, value: &ValueInputs) -> String {
    match value.position {
        Some(position) => format!("{row}.{position}"),
        None => format!("{row}.{}", value.field.element()),
    }
}

impl RecordForm {
    /// Replaces one element's values with those of another record. A staff-only value stays so.
    pub fn copy_element(&mut self, element: &str, source: &FormBase) {
        let mut copies = source.form.values_for_element(element);
        if copies.is_empty() {
            return;
        }
        let mut replaced = self.values_for_element(element);
        self.values.retain(|value| value.field.element() != element);
        for copy in &mut copies {
            let is_staff_only = copy
                .position
                .take()
                .is_some_and(|position| source.staff_only.contains(&position));
            copy.staff_only = is_staff_only.then_some(true);
            // The same text is the same value, and keeps its attributes.
            if let Some(index) = replaced
                .iter()
                .position(|old| old.field == copy.field && old.text == copy.text)
            {
                copy.position = replaced.remove(index).position;
            }
        }
        self.values.append(&mut copies);
        self.values.sort_by(|a, b| a.field.cmp(&b.field));
    }

    /// Copies each element in which nothing has been typed since `base`. The collection and the
    /// containers are copied only to a record that has none.
    pub fn copy_record(&mut self, base: &Self, source: &FormBase) {
        for element in ELEMENTS.iter().map(|element| element.name).chain(["local"]) {
            let is_untouched = self.values_for_element(element) == base.values_for_element(element);
            if is_untouched && !UNCOPIED_ELEMENTS.contains(&element) {
                self.copy_element(element, source);
            }
        }
        self.copy_collection(source, false);
        if self.places.is_empty() {
            self.places.clone_from(&source.form.places);
        }
    }

    pub fn copy_collection(&mut self, source: &FormBase, may_replace: bool) {
        if may_replace
            || COLLECTION_PROPERTIES
                .iter()
                .all(|property| self.property(*property).is_empty())
        {
            for property in COLLECTION_PROPERTIES {
                self.set_property(property, source.form.property(property).to_owned());
            }
        }
    }

    /// Replaces a text wherever it occurs in the values that `is_wanted` selects.
    pub fn replace_text(
        &mut self,
        is_wanted: impl Fn(&Field) -> bool,
        find: &str,
        replacement: &str,
    ) {
        for value in &mut self.values {
            if is_wanted(&value.field) {
                value.text = normalize(&value.text.replace(find, replacement)).into_owned();
            }
        }
        self.values.retain(|value| !value.is_blank());
    }

    /// Applies the posted cells of one row of the table view. `cell` returns an input's text, if it
    /// was posted.
    pub fn apply_cells<'a>(&mut self, row: i64, cell: impl Fn(&str) -> Option<&'a str>) {
        for element in TABLE_ELEMENTS {
            self.values
                .push(ValueInputs::blank(Field::from_name(element)));
        }
        for value in &mut self.values {
            if let Some(text) = cell(&cell_name(row, value)) {
                value.text = normalize(text).into_owned();
            }
        }
        self.values.retain(|value| !value.is_blank());
        self.values.sort_by(|a, b| a.field.cmp(&b.field));

        if self.places.is_empty() {
            self.places.push(PlaceInputs::default());
        }
        for container_type in [BOX, FOLDER] {
            if let Some(text) = cell(&format!("{row}.{container_type}")) {
                self.places[0].labels.remove(container_type);
                self.places[0].set(container_type, normalize(text).into_owned());
            }
        }
        self.places.retain(|place| *place != PlaceInputs::default());
    }
}
