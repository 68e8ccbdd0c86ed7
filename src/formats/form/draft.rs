//! Turns what a user changed in a form into a draft with typed edits.

use std::collections::BTreeSet;

use super::inputs::{AttributeChoice, PlaceInputs, RecordForm, ValueInputs};
use crate::error::{Problem, ProblemKind};
use crate::model::draft::{Draft, HousingPatch, ParsedDraft, Patch};
use crate::model::field::Field;
use crate::model::file::is_url;
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::parse;
use crate::model::property::Property;
use crate::model::term::label_key;
use crate::model::text::quoted;
use crate::model::value::{DISPLAY, Part, Value};
use crate::model::value_edit::ValueEdit;

impl RecordForm {
    /// Returns the draft for a new record.
    pub fn to_new_draft(&self) -> ParsedDraft {
        self.to_draft(&Self::default(), &[])
    }

    /// Returns a draft that holds only the differences from `base`. `base` is the form of the
    /// record whose values are `stored`.
    pub fn to_draft(&self, base: &Self, stored: &[Value]) -> ParsedDraft {
        let mut draft = Draft::default();
        let mut problems = InputProblems::default();
        for property in Property::ALL {
            let text = self.property(property);
            if text != base.property(property)
                && let Err(error) = property.set(&mut draft, text, None)
            {
                problems.add_error(property.name(), error.into_problem());
            }
        }
        draft.value_edits = self.value_edits(base, stored, &mut problems);
        draft.housing = housing_patch(&base.places, &self.places);
        if self.links != base.links {
            self.replace_links(&mut draft, &mut problems);
        }
        draft.has_errors = !problems.errors.is_empty();
        ParsedDraft { draft, problems }
    }

    fn value_edits(
        &self,
        base: &Self,
        stored: &[Value],
        problems: &mut InputProblems,
    ) -> Vec<ValueEdit> {
        let mut unmatched: BTreeSet<usize> = (0..stored.len()).collect();
        let mut edits = Vec::new();
        for inputs in &self.values {
            if let Some(position) = inputs.position
                && unmatched.remove(&position)
            {
                if base.values.get(position) == Some(inputs) {
                    edits.push(ValueEdit::Keep(position));
                } else {
                    let value = edited_value(&stored[position], inputs, problems);
                    edits.push(ValueEdit::Reword(position, value));
                }
            } else {
                edits.push(ValueEdit::Add(new_value(inputs, problems)));
            }
        }
        edits.extend(unmatched.into_iter().map(ValueEdit::Remove));
        edits
    }

    /// Replaces all the record's links. A URL is not a record, so it becomes a `related` value.
    fn replace_links(&self, draft: &mut Draft, problems: &mut InputProblems) {
        draft.links.replace_all = true;
        for (relation, target) in &self.links {
            if is_url(target) {
                let value = Value::new(Field::from_name("related"), target.clone());
                draft.value_edits.push(ValueEdit::Add(value));
                continue;
            }
            match Id::parse(target) {
                Ok(id) => draft.links.stated.push((*relation, id)),
                Err(error) => problems.add_error("relation", error.into_problem()),
            }
        }
    }
}

fn new_value(inputs: &ValueInputs, problems: &mut InputProblems) -> Value {
    let mut value = parse::value(
        &inputs.field,
        inputs.text.clone(),
        None,
        inputs.field.name(),
        problems,
    );
    value.staff_only = inputs.staff_only == Some(true);
    set_creator_parts(&mut value, inputs);
    value
}

fn set_creator_parts(value: &mut Value, inputs: &ValueInputs) {
    if value.field.name() == "creator" {
        for (part, text) in Part::ALL.into_iter().zip(&inputs.parts) {
            value.set_part(part, text);
        }
    }
}

/// Returns the stored value with the user's changes applied.
fn edited_value(stored: &Value, inputs: &ValueInputs, problems: &mut InputProblems) -> Value {
    let is_same_text =
        stored.text == inputs.text && stored.field.value_type() == inputs.field.value_type();
    let mut value = if is_same_text {
        Value {
            field: inputs.field.clone(),
            ..stored.clone()
        }
    } else {
        new_value(inputs, problems)
    };
    value.staff_only = inputs.staff_only.unwrap_or(stored.staff_only);
    if !stored.field.is_public() && value.is_public() {
        value.staff_only = true;
        let message = format!(
            "this text is marked staff-only, because it came from {}, which is never public",
            quoted(&stored.field.label())
        );
        let problem = Problem::new(ProblemKind::KeptStaffOnly, message)
            .hint("if it may be shown, edit the record again and tick \"Make public\"");
        problems.add_warning(value.field.name(), problem);
    }
    if inputs.attributes == AttributeChoice::Remove {
        value.details.attributes.clear();
    } else {
        value
            .details
            .attributes
            .clone_from(&stored.details.attributes);
    }
    set_creator_parts(&mut value, inputs);
    if inputs.attributes == AttributeChoice::Automatic && value.label() != stored.label() {
        drop_outdated_attributes(&mut value, stored, problems);
    }
    value
}

/// Removes the attributes that describe a value's old text. The display form always goes. An
/// authority link identifies the old heading, so it is kept only if at most one character changed.
fn drop_outdated_attributes(value: &mut Value, stored: &Value, problems: &mut InputProblems) {
    value.details.attributes.remove(DISPLAY);
    if !stored.has_authority() {
        return;
    }
    let old = quoted(stored.label());
    let new = quoted(value.label());
    let distance = strsim::osa_distance(&label_key(stored.label()), &label_key(value.label()));
    let problem = match distance {
        0 => return,
        1 => Problem::new(
            ProblemKind::AuthorityKept,
            format!("{new} keeps the authority link of {old}"),
        )
        .hint("if it is another heading, edit the record and remove its details"),
        _ => {
            value.clear_authority();
            Problem::new(
                ProblemKind::AuthorityRemoved,
                format!("{new} does not take the authority link of {old}"),
            )
            .hint("if it is the same heading, undo this, and choose to keep its details")
        }
    };
    problems.add_warning(value.field.name(), problem);
}

/// Returns a patch for the containers, the shelves and the barcodes. Each of the three is stated
/// only if the user changed it in some place.
fn housing_patch(base: &[PlaceInputs], places: &[PlaceInputs]) -> HousingPatch {
    let mut housing = HousingPatch::default();
    let types: BTreeSet<&String> = base
        .iter()
        .chain(places)
        .flat_map(|place| place.labels.keys())
        .collect();
    let has_changed_label = types
        .iter()
        .any(|name| labels_of_type(base, name) != labels_of_type(places, name));
    if has_changed_label {
        for container_type in types {
            let labels = labels_of_type(places, container_type);
            housing.labels.push((container_type.clone(), labels));
        }
    }
    housing.shelves = texts_patch(base, places, |place| &place.shelf);
    housing.barcodes = texts_patch(base, places, |place| &place.barcode);
    housing
}

fn labels_of_type(places: &[PlaceInputs], container_type: &str) -> Vec<String> {
    places
        .iter()
        .map(|place| parse::label(place.label(container_type)))
        .collect()
}

fn texts_patch(
    base: &[PlaceInputs],
    places: &[PlaceInputs],
    text_of: fn(&PlaceInputs) -> &str,
) -> Patch<Vec<String>> {
    let texts = place_texts(places, text_of);
    if texts == place_texts(base, text_of) {
        Patch::Keep
    } else {
        Patch::from(texts)
    }
}

/// Returns one text for each place, or `None` if all of them are empty.
fn place_texts(places: &[PlaceInputs], text_of: fn(&PlaceInputs) -> &str) -> Option<Vec<String>> {
    if places.iter().all(|place| text_of(place).is_empty()) {
        return None;
    }
    let texts = places.iter().map(|place| parse::label(text_of(place)));
    Some(texts.collect())
}
