//! Turns what a user changed in a form into a draft with typed edits.

use std::collections::BTreeSet;

use super::inputs::{AttributeChoice, PlaceInputs, RecordForm, ValueInputs};
use crate::error::Problem;
use crate::error::ProblemKind;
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
    /// The draft for a new record.
    pub fn to_new_draft(&self) -> ParsedDraft {
        self.to_draft(&Self::default(), &[])
    }

    /// The draft that says what differs from `base`, and nothing else. `base` is the form of the
    /// record whose values are `stored`.
    pub fn to_draft(&self, base: &Self, stored: &[Value]) -> ParsedDraft {
        let mut draft = Draft::default();
        let mut notes = InputProblems::default();
        for property in Property::ALL {
            let text = self.property(property);
            if text != base.property(property)
                && let Err(error) = property.set(&mut draft, text, None)
            {
                notes.add_error(property.name(), error.into_problem());
            }
        }
        draft.value_edits = self.value_edits(base, stored, &mut notes);
        draft.housing = housing(&base.places, &self.places);
        if self.links != base.links {
            self.replace_links(&mut draft, &mut notes);
        }
        draft.has_errors = !notes.errors.is_empty();
        ParsedDraft {
            draft,
            problems: notes,
        }
    }

    fn value_edits(
        &self,
        base: &Self,
        stored: &[Value],
        notes: &mut InputProblems,
    ) -> Vec<ValueEdit> {
        let mut unused: BTreeSet<usize> = (0..stored.len()).collect();
        let mut edits = Vec::new();
        for inputs in &self.values {
            match inputs.position {
                Some(position) if unused.remove(&position) => {
                    if base.values.get(position) == Some(inputs) {
                        edits.push(ValueEdit::Keep(position));
                    } else {
                        edits.push(ValueEdit::Reword(
                            position,
                            reworded(&stored[position], inputs, notes),
                        ));
                    }
                }
                _ => edits.push(ValueEdit::Add(new_value(inputs, notes))),
            }
        }
        edits.extend(unused.into_iter().map(ValueEdit::Remove));
        edits
    }

    /// A web address is not a record, so it becomes a value of the field `related`.
    fn replace_links(&self, draft: &mut Draft, notes: &mut InputProblems) {
        draft.links.replace_all = true;
        for (relation, target) in &self.links {
            if is_url(target) {
                let value = Value::new(Field::from_name("related"), target.clone());
                draft.value_edits.push(ValueEdit::Add(value));
                continue;
            }
            match Id::parse(target) {
                Ok(id) => draft.links.stated.push((*relation, id)),
                Err(error) => notes.add_error("relation", error.into_problem()),
            }
        }
    }
}

fn new_value(inputs: &ValueInputs, notes: &mut InputProblems) -> Value {
    let mut value = parse::value(
        &inputs.field,
        inputs.text.clone(),
        None,
        inputs.field.name(),
        notes,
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

/// The stored value with what the user changed in its inputs.
fn reworded(stored: &Value, inputs: &ValueInputs, notes: &mut InputProblems) -> Value {
    let is_same_text =
        stored.text == inputs.text && stored.field.value_type() == inputs.field.value_type();
    let mut value = if is_same_text {
        Value {
            field: inputs.field.clone(),
            ..stored.clone()
        }
    } else {
        new_value(inputs, notes)
    };
    value.staff_only = inputs.staff_only.unwrap_or(stored.staff_only);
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
        drop_outdated_attributes(&mut value, stored, notes);
    }
    value
}

/// A display form repeats the old text. An authority link names the old heading, so it survives
/// only a correction of one character.
fn drop_outdated_attributes(value: &mut Value, stored: &Value, notes: &mut InputProblems) {
    value.details.attributes.remove(DISPLAY);
    if !stored.has_authority() {
        return;
    }
    let (old, new) = (quoted(stored.label()), quoted(value.label()));
    let problem = match strsim::osa_distance(&label_key(stored.label()), &label_key(value.label()))
    {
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
    notes.add_warning(value.field.name(), problem);
}

/// States the containers, the shelves and the barcodes, each only if the user changed any of them.
fn housing(base: &[PlaceInputs], places: &[PlaceInputs]) -> HousingPatch {
    let mut housing = HousingPatch::default();
    let labels_of = |places: &[PlaceInputs], container_type: &str| -> Vec<String> {
        places
            .iter()
            .map(|place| parse::label(place.label(container_type)))
            .collect()
    };
    let types: BTreeSet<&String> = base
        .iter()
        .chain(places)
        .flat_map(|place| place.labels.keys())
        .collect();
    if types
        .iter()
        .any(|name| labels_of(base, name) != labels_of(places, name))
    {
        for container_type in types {
            housing
                .labels
                .push((container_type.clone(), labels_of(places, container_type)));
        }
    }
    housing.shelves = changed_texts(base, places, |place| &place.shelf);
    housing.barcodes = changed_texts(base, places, |place| &place.barcode);
    housing
}

fn changed_texts(
    base: &[PlaceInputs],
    places: &[PlaceInputs],
    text_of: fn(&PlaceInputs) -> &str,
) -> Patch<Vec<String>> {
    let texts = |places: &[PlaceInputs]| -> Option<Vec<String>> {
        if places.iter().all(|place| text_of(place).is_empty()) {
            return None;
        }
        Some(
            places
                .iter()
                .map(|place| parse::label(text_of(place)))
                .collect(),
        )
    };
    let new = texts(places);
    if new == texts(base) {
        Patch::Keep
    } else {
        new.into()
    }
}
