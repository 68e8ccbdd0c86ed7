//! Typed edits to a record's values, and the one function that applies them.
//!
//! A form knows which stored value each input belongs to, so it makes these edits itself. Input
//! that holds only text is first turned into edits by [`super::stated_values`].

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::value::Value;

/// One edit to a record's values. A position refers to the record's stored values. A stored value
/// that no edit names is kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ValueEdit {
    /// Keeps the value, at this place among the edited values of its field.
    Keep(usize),
    /// Gives the value new wording or attributes. It is still the same value.
    Reword(usize, Value),
    Add(Value),
    Remove(usize),
}

/// A record's values after some edits.
#[derive(Debug, Default)]
pub struct EditedValues {
    /// In the field table's order.
    pub values: Vec<Value>,
    /// The fields in which new text was marked staff-only, because it replaced staff-only text.
    pub fields_made_staff_only: Vec<Field>,
    /// Whether an edit removed a staff-only mark.
    pub removes_staff_only_mark: bool,
}

/// Applies the edits to the stored values.
///
/// Text that is added to an element from which staff-only text is removed may be a correction of
/// that text, so it is staff-only too. An edit that names no stored value is ignored.
pub fn apply_edits(stored: &[Value], edits: Vec<ValueEdit>) -> EditedValues {
    let mut is_edited = vec![false; stored.len()];
    let mut fields_losing_staff_text = Vec::new();
    for edit in &edits {
        let (ValueEdit::Keep(position)
        | ValueEdit::Reword(position, _)
        | ValueEdit::Remove(position)) = edit
        else {
            continue;
        };
        let Some(value) = stored.get(*position) else {
            continue;
        };
        is_edited[*position] = true;
        let is_removed = matches!(edit, ValueEdit::Remove(_));
        if is_removed && value.staff_only && !fields_losing_staff_text.contains(&&value.field) {
            fields_losing_staff_text.push(&value.field);
        }
    }

    let mut result = EditedValues::default();
    result.values.reserve(stored.len().max(edits.len()));
    for (value, is_edited) in stored.iter().zip(is_edited) {
        if !is_edited {
            result.values.push(value.clone());
        }
    }
    for edit in edits {
        match edit {
            ValueEdit::Keep(position) => {
                if let Some(value) = stored.get(position) {
                    result.values.push(value.clone());
                }
            }
            ValueEdit::Reword(position, value) => {
                if let Some(old) = stored.get(position) {
                    result.removes_staff_only_mark |= old.staff_only && !value.staff_only;
                    result.values.push(value);
                }
            }
            ValueEdit::Add(mut value) => {
                if !value.staff_only && value.field.shares_element(&fields_losing_staff_text) {
                    value.staff_only = true;
                    if !result.fields_made_staff_only.contains(&value.field) {
                        result.fields_made_staff_only.push(value.field.clone());
                    }
                }
                result.values.push(value);
            }
            ValueEdit::Remove(_) => {}
        }
    }
    result.values.sort_by(|a, b| a.field.cmp(&b.field));
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    fn note(text: &str, staff_only: bool) -> Value {
        Value {
            staff_only,
            ..Value::new(Field::from_name("description"), text.to_owned())
        }
    }

    #[test]
    fn each_reworded_value_has_its_own_mark() {
        let stored = [note("Leters", false), note("Donor's adress", true)];
        let after = [note("Letters", false), note("Donor's address", true)];
        let edits = vec![
            ValueEdit::Reword(0, after[0].clone()),
            ValueEdit::Reword(1, after[1].clone()),
        ];
        let edited = apply_edits(&stored, edits);
        assert_eq!(edited.values, after);
        assert!(!edited.removes_staff_only_mark);
    }

    #[test]
    fn text_added_in_place_of_staff_only_text_is_staff_only() {
        let edits = vec![ValueEdit::Remove(0), ValueEdit::Add(note("New", false))];
        let edited = apply_edits(&[note("Old", true)], edits);
        assert_eq!(edited.values, [note("New", true)]);
        assert_eq!(
            edited.fields_made_staff_only,
            [Field::from_name("description")]
        );
    }

    #[test]
    fn text_added_beside_staff_only_text_is_public() {
        let edited = apply_edits(
            &[note("Old", true)],
            vec![ValueEdit::Add(note("New", false))],
        );
        assert_eq!(edited.values, [note("Old", true), note("New", false)]);
    }
}
