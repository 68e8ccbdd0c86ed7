//! Merges a user's changes with those that someone else saved meanwhile, input by input.

use std::collections::BTreeSet;

use super::inputs::{FormBase, PlaceInputs, RecordForm, ValueInputs};
use crate::model::property::Property;

/// Returns the user's version if the user changed it, or else the other person's.
fn pick<T: PartialEq + ToOwned + ?Sized>(base: &T, mine: &T, theirs: &T) -> T::Owned {
    if mine == base {
        theirs.to_owned()
    } else {
        mine.to_owned()
    }
}

impl RecordForm {
    /// Returns `theirs` with the changes that this form makes to `base`. The positions of the
    /// returned values refer to `theirs`.
    pub fn merged_with(&self, base: &FormBase, theirs: &Self) -> Self {
        let mut merged = Self {
            values: merge_values(base, &self.values, &theirs.values),
            ..Self::default()
        };
        let base = &base.form;
        for property in Property::ALL {
            let text = pick(
                base.property(property),
                self.property(property),
                theirs.property(property),
            );
            merged.set_property(property, text);
        }

        merged.places = merge_places(&base.places, &self.places, &theirs.places);

        merged.links.clone_from(&theirs.links);
        merged
            .links
            .retain(|link| self.links.contains(link) || !base.links.contains(link));
        for link in &self.links {
            if !base.links.contains(link) && !merged.links.contains(link) {
                merged.links.push(link.clone());
            }
        }
        merged
    }
}

fn merge_places(
    base: &[PlaceInputs],
    mine: &[PlaceInputs],
    theirs: &[PlaceInputs],
) -> Vec<PlaceInputs> {
    let blank = PlaceInputs::default();
    let mut merged = Vec::new();
    for (index, base) in base.iter().enumerate() {
        let mine = mine.get(index).unwrap_or(&blank);
        let theirs = theirs.get(index).unwrap_or(&blank);
        let mut place = PlaceInputs {
            shelf: pick(&base.shelf, &mine.shelf, &theirs.shelf),
            barcode: pick(&base.barcode, &mine.barcode, &theirs.barcode),
            ..PlaceInputs::default()
        };
        let types: BTreeSet<&String> = mine.labels.keys().chain(theirs.labels.keys()).collect();
        for name in types {
            let label = pick(base.label(name), mine.label(name), theirs.label(name));
            if !label.is_empty() {
                place.labels.insert(name.clone(), label);
            }
        }
        if place != blank {
            merged.push(place);
        }
    }
    let added_by_them = theirs.iter().skip(base.len());
    let added_by_me = mine.iter().skip(base.len());
    for added in added_by_them.chain(added_by_me) {
        if !merged.contains(added) {
            merged.push(added.clone());
        }
    }
    merged
}

fn merge_values(base: &FormBase, mine: &[ValueInputs], theirs: &[ValueInputs]) -> Vec<ValueInputs> {
    let mut merged: Vec<Option<ValueInputs>> = theirs.iter().cloned().map(Some).collect();
    let mut added: Vec<ValueInputs> = mine
        .iter()
        .filter(|value| value.position.is_none())
        .cloned()
        .collect();
    let their_positions = match_values(&base.form.values, theirs);
    for (position, old) in base.form.values.iter().enumerate() {
        let their_position = their_positions[position];
        let Some(my_value) = mine.iter().find(|value| value.position == Some(position)) else {
            if let Some(their_position) = their_position {
                merged[their_position] = None;
            }
            continue;
        };
        if my_value == old {
            continue;
        }
        // What the user typed into a staff-only value stays so, whatever was done to its mark meanwhile.
        let mut my_value = my_value.clone();
        if base.staff_only.contains(&position) {
            my_value.staff_only.get_or_insert(true);
        }
        match their_position {
            Some(their_position) => {
                merged[their_position] = Some(merge_value(old, &my_value, &theirs[their_position]))
            }
            // They removed a value that the user changed, so it comes back as a new one.
            None => added.push(ValueInputs {
                position: None,
                ..my_value
            }),
        }
    }
    let mut merged: Vec<ValueInputs> = merged.into_iter().flatten().collect();
    for value in added {
        let is_same = |other: &ValueInputs| {
            (&other.field, &other.text, &other.parts) == (&value.field, &value.text, &value.parts)
        };
        if !merged.iter().any(is_same) {
            merged.push(value);
        }
    }
    merged.sort_by(|a, b| a.field.cmp(&b.field));
    merged
}

/// Returns the position in `theirs` of each value of `base`. A value matches one with the same
/// field and text, or else the first unmatched value in its field.
fn match_values(base: &[ValueInputs], theirs: &[ValueInputs]) -> Vec<Option<usize>> {
    let mut unmatched: Vec<usize> = (0..theirs.len()).collect();
    let mut matches = vec![None; base.len()];
    for must_have_same_text in [true, false] {
        for (old, matched) in base.iter().zip(&mut matches) {
            if matched.is_some() {
                continue;
            }
            let is_match = |position: &usize| {
                let value = &theirs[*position];
                value.field == old.field && (value.text == old.text || !must_have_same_text)
            };
            if let Some(index) = unmatched.iter().position(is_match) {
                *matched = Some(unmatched.remove(index));
            }
        }
    }
    matches
}

fn merge_value(base: &ValueInputs, mine: &ValueInputs, theirs: &ValueInputs) -> ValueInputs {
    // The user did not ask to make public a text that someone else has written since.
    let unmarks_their_text = mine.staff_only == Some(false) && theirs.text != base.text;
    ValueInputs {
        position: theirs.position,
        field: pick(&base.field, &mine.field, &theirs.field),
        text: pick(&base.text, &mine.text, &theirs.text),
        parts: std::array::from_fn(|index| {
            pick(&base.parts[index], &mine.parts[index], &theirs.parts[index])
        }),
        staff_only: if unmarks_their_text {
            Some(true)
        } else {
            mine.staff_only
        },
        attributes: mine.attributes,
    }
}
