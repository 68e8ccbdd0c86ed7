//! Values from an input that does not know the stored ones: a sheet's cells, `FIELD=TEXT` or XML.
//!
//! The edits are worked out by comparing texts. The same text is the same value, and keeps all its
//! attributes. A different text is a different value, and takes nothing from the one it replaces.

use std::borrow::Cow;
use std::collections::VecDeque;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::field::Field;
use super::text::fold_case;
use super::value::{Part, Value};
use super::value_edit::ValueEdit;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct StatedValues {
    /// The fields whose stored values are replaced by those in `values`. Any other field is added
    /// to.
    pub replaced_fields: Vec<Field>,
    pub values: Vec<Value>,
    /// The creator parts that the input has a column for, whether filled or blank.
    pub stated_parts: Vec<Part>,
    /// Parts for the stored creators, from an input that has no names of its own.
    pub parts_without_names: Vec<(Part, Vec<String>)>,
    /// Values as an export wrote them, with the attributes that have no column.
    pub exported: Vec<Value>,
    /// Whether the export has a revision. Only then can it be trusted to remove a staff-only mark.
    pub export_has_revision: bool,
}

/// An index of values' positions by field and text. Each position can be taken only once.
struct ValuesByText<'a>(HashMap<(&'a Field, &'a str), VecDeque<usize>>);

impl<'a> ValuesByText<'a> {
    fn new(values: &'a [Value]) -> Self {
        let mut positions: HashMap<_, VecDeque<usize>> = HashMap::default();
        for (position, value) in values.iter().enumerate() {
            positions
                .entry((&value.field, value.label()))
                .or_default()
                .push_back(position);
        }
        Self(positions)
    }

    fn take(&mut self, value: &'a Value) -> Option<usize> {
        self.0.get_mut(&(&value.field, value.label()))?.pop_front()
    }

    fn positions(&self, value: &'a Value) -> impl Iterator<Item = usize> {
        match self.0.get(&(&value.field, value.label())) {
            Some(positions) => positions.iter().copied(),
            None => Default::default(),
        }
    }

    fn not_taken(&self) -> impl Iterator<Item = usize> {
        self.0.values().flatten().copied()
    }
}

impl StatedValues {
    /// States a value in place of the field's stored ones.
    pub fn replace(&mut self, value: Value) {
        if !self.replaced_fields.contains(&value.field) {
            self.replaced_fields.push(value.field.clone());
        }
        self.values.push(value);
    }

    /// Drops everything stated about the fields for which `is_dropped` returns true.
    pub fn drop_fields(&mut self, is_dropped: impl Fn(&Field) -> bool) {
        self.replaced_fields.retain(|field| !is_dropped(field));
        self.values.retain(|value| !is_dropped(&value.field));
        if is_dropped(&Field::from_name("creator")) {
            self.stated_parts.clear();
            self.parts_without_names.clear();
        }
    }

    /// Adds what another input states. A value that both state counts once.
    pub fn extend(&mut self, other: Self) {
        for field in other.replaced_fields {
            if !self.replaced_fields.contains(&field) {
                self.replaced_fields.push(field);
            }
        }
        for value in other.values {
            if !self.values.contains(&value) {
                self.values.push(value);
            }
        }
        self.stated_parts.extend(other.stated_parts);
        self.parts_without_names.extend(other.parts_without_names);
        self.exported.extend(other.exported);
        if self.values.iter().any(is_creator) {
            let parts = std::mem::take(&mut self.parts_without_names);
            assign_creator_parts(&mut self.values, &parts);
        }
    }

    /// Returns a copy in which an empty cell does not clear its field.
    pub fn without_blanks(&self) -> Self {
        let mut stated = self.clone();
        stated
            .replaced_fields
            .retain(|field| self.values.iter().any(|value| value.field == *field));
        if !stated
            .replaced_fields
            .contains(&Field::from_name("creator"))
        {
            stated.stated_parts.clear();
        }
        stated
    }

    /// Returns the edits that turn the stored values into the stated ones.
    pub fn edits_for(&self, stored: &[Value]) -> Vec<ValueEdit> {
        let mut values = self.values.clone();
        if !self.exported.is_empty() {
            self.restore_exported_attributes(&mut values);
        }
        let mut edits = if stored.is_empty() {
            values.into_iter().map(ValueEdit::Add).collect()
        } else {
            use_stored_spellings(&mut values, stored);
            self.compare(&values, stored)
        };
        if !self.parts_without_names.is_empty() {
            self.edit_parts(stored, &mut edits);
        }
        edits
    }

    fn replaces(&self, field: &Field) -> bool {
        self.replaced_fields
            .iter()
            .any(|replaced| is_same_field(replaced, field))
    }

    /// Gives each value the attributes that the export wrote for the same text. New text is
    /// staff-only if it replaces staff-only text, even in a catalog that does not have the record
    /// yet.
    fn restore_exported_attributes(&self, values: &mut [Value]) {
        let mut exported = ValuesByText::new(&self.exported);
        let matches: Vec<Option<usize>> = self
            .values
            .iter()
            .map(|value| exported.take(value))
            .collect();
        let unmatched = exported
            .not_taken()
            .map(|position| &self.exported[position]);
        let fields_losing_staff_text: Vec<&Field> = unmatched
            .filter(|value| value.staff_only && self.replaces(&value.field))
            .map(|value| &value.field)
            .collect();
        for (value, position) in values.iter_mut().zip(matches) {
            match position {
                Some(position) => *value = self.with_attributes_of(value, &self.exported[position]),
                None => value.staff_only |= value.field.shares_element(&fields_losing_staff_text),
            }
        }
    }

    fn compare(&self, values: &[Value], stored: &[Value]) -> Vec<ValueEdit> {
        let mut unmatched = ValuesByText::new(stored);
        let mut edits = Vec::with_capacity(values.len());
        for value in values {
            if !self.replaces(&value.field) {
                let mut same_text = unmatched.positions(value).map(|position| &stored[position]);
                if !same_text.any(|old| self.with_attributes_of(value, old) == *old) {
                    edits.push(ValueEdit::Add(value.clone()));
                }
                continue;
            }
            let Some(position) = unmatched.take(value) else {
                edits.push(ValueEdit::Add(value.clone()));
                continue;
            };
            let edited = self.matched_value(value, &stored[position]);
            if edited == stored[position] {
                edits.push(ValueEdit::Keep(position));
            } else {
                edits.push(ValueEdit::Reword(position, edited));
            }
        }
        for position in unmatched.not_taken() {
            if self.replaces(&stored[position].field) {
                edits.push(ValueEdit::Remove(position));
            }
        }
        edits
    }

    /// Combines a stated value with the stored value that has the same text.
    fn matched_value(&self, value: &Value, stored: &Value) -> Value {
        let is_in_export = self
            .exported
            .iter()
            .any(|exported| exported.field == value.field);
        if !is_in_export {
            return self.with_attributes_of(value, stored);
        }
        let mut value = value.clone();
        if !self.export_has_revision {
            value.staff_only |= stored.staff_only;
        }
        value
    }

    /// Returns the stated value, plus each attribute of `old` that the input does not mention.
    fn with_attributes_of(&self, stated: &Value, old: &Value) -> Value {
        let mut value = stated.clone();
        value.staff_only |= old.staff_only;
        let mut old = Cow::Borrowed(old);
        if stated.names_other_authority_than(&old) {
            old.to_mut().clear_authority();
        }
        for (name, text) in &old.details.attributes {
            let is_stated =
                is_creator(stated) && self.stated_parts.iter().any(|part| part.name() == name);
            if !is_stated {
                value
                    .details
                    .attributes
                    .entry(name.clone())
                    .or_insert_with(|| text.clone());
            }
        }
        // The old bounds may depend on more than the text, such as the day order of their sheet.
        let from_text_alone = Value::new(stated.field.clone(), stated.text.clone());
        if stated.has_same_bounds_and_size(&from_text_alone) {
            value.earliest = old.earliest;
            value.latest = old.latest;
            value.details.approximate = old.details.approximate;
            value.details.cm.clone_from(&old.details.cm);
        }
        value
    }

    /// Adds the edits that give the stored creators the parts in `parts_without_names`.
    fn edit_parts(&self, stored: &[Value], edits: &mut Vec<ValueEdit>) {
        let positions: Vec<usize> = (0..stored.len())
            .filter(|position| is_creator(&stored[*position]))
            .collect();
        for index in 0..positions.len().max(part_count(&self.parts_without_names)) {
            let mut creator = Value::new(Field::from_name("creator"), String::new());
            if let Some(&position) = positions.get(index) {
                let mut edited = stored[position].clone();
                set_nth_parts(&mut edited, &self.parts_without_names, index);
                // A creator with no personal name is identified by its corporate name, so a
                // different corporate name means a different creator.
                let old_name = stored[position].label();
                if !edited.is_blank() && (old_name.is_empty() || edited.label() == old_name) {
                    edits.push(ValueEdit::Reword(position, edited));
                    continue;
                }
                edits.push(ValueEdit::Remove(position));
            }
            set_nth_parts(&mut creator, &self.parts_without_names, index);
            if !creator.is_blank() {
                edits.push(ValueEdit::Add(creator));
            }
        }
    }
}

fn is_creator(value: &Value) -> bool {
    value.field.name() == "creator"
}

/// Headings match whatever their case, so `local.notes` is the record's `local.Notes`.
fn is_same_field(a: &Field, b: &Field) -> bool {
    match (a, b) {
        (Field::Local(a), Field::Local(b)) => {
            a == b || (a.len() == b.len() && fold_case(a) == fold_case(b))
        }
        _ => a == b,
    }
}

/// A local field keeps the spelling that the record already has for it.
fn use_stored_spellings(values: &mut [Value], stored: &[Value]) {
    let mut fields: Vec<&Field> = stored.iter().map(|value| &value.field).collect();
    fields.dedup();
    for value in values {
        if !fields.contains(&&value.field)
            && let Some(field) = fields
                .iter()
                .find(|field| is_same_field(field, &value.field))
        {
            value.field = Field::clone(field);
        }
    }
}

fn part_count(parts: &[(Part, Vec<String>)]) -> usize {
    parts
        .iter()
        .map(|(_, texts)| texts.len())
        .max()
        .unwrap_or(0)
}

fn set_nth_parts(creator: &mut Value, parts: &[(Part, Vec<String>)], index: usize) {
    for (part, texts) in parts {
        creator.set_part(*part, nth_or_only(texts, index).map_or("", String::as_str));
    }
}

/// Returns the item at `index`. A list of one item applies to every index.
pub fn nth_or_only<T>(texts: &[T], index: usize) -> Option<&T> {
    texts.get(if texts.len() == 1 { 0 } else { index })
}

/// Gives each creator among `values` its parts. The nth text belongs to the nth name, a single text
/// applies to every name, and a text beyond the last name adds a creator without a name.
pub fn assign_creator_parts(values: &mut Vec<Value>, parts: &[(Part, Vec<String>)]) {
    let creator_count = values.iter().filter(|value| is_creator(value)).count();
    for _ in creator_count..part_count(parts) {
        values.push(Value::new(Field::from_name("creator"), String::new()));
    }
    let creators = values.iter_mut().filter(|value| is_creator(value));
    for (index, creator) in creators.enumerate() {
        set_nth_parts(creator, parts, index);
    }
    values.retain(|value| !value.is_blank());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::value_edit::apply_edits;

    fn value(field: &str, text: &str) -> Value {
        Value::new(Field::from_name(field), text.to_owned())
    }

    fn replace(stored: &[Value], field: &str, texts: &[&str]) -> Vec<Value> {
        let mut stated = StatedValues::default();
        for text in texts {
            stated.replace(value(field, text));
        }
        apply_edits(stored, stated.edits_for(stored)).values
    }

    #[test]
    fn a_role_follows_its_name_when_names_are_reordered() {
        let mut stored = vec![value("creator", "Ames"), value("creator", "Bell")];
        assign_creator_parts(
            &mut stored,
            &[(Part::Role, vec!["Architect".into(), "Builder".into()])],
        );
        let after = replace(&stored, "creator", &["Cole", "Bell", "Ames"]);
        let roles: Vec<_> = after.iter().map(|value| value.part(Part::Role)).collect();
        assert_eq!(roles, [None, Some("Builder"), Some("Architect")]);
    }

    #[test]
    fn another_corporate_body_takes_nothing_from_the_one_it_replaces() {
        let mut stored = Vec::new();
        let parts = [
            (Part::Corporate, vec!["Ames Studio".into()]),
            (Part::Email, vec!["a@example.org".into()]),
        ];
        assign_creator_parts(&mut stored, &parts);
        let stated = StatedValues {
            parts_without_names: vec![(Part::Corporate, vec!["Bell Studio".into()])],
            ..StatedValues::default()
        };
        let after = apply_edits(&stored, stated.edits_for(&stored)).values;
        assert_eq!(
            after.iter().map(Value::text_with_parts).collect::<Vec<_>>(),
            ["Bell Studio"]
        );
    }

    #[test]
    fn a_corrected_note_stays_staff_only() {
        let stored = [Value {
            staff_only: true,
            ..value("description", "Donor's adress")
        }];
        assert!(replace(&stored, "description", &["Donor's address"])[0].staff_only);
    }

    #[test]
    fn a_corrected_date_is_read_again() {
        let after = replace(&[value("date", "ca. 1932")], "date", &["1941"]);
        assert_eq!(after, [value("date", "1941")]);
    }

    #[test]
    fn a_local_field_keeps_its_first_spelling() {
        let after = replace(&[value("local.Notes", "old")], "local.notes", &["new"]);
        assert_eq!(after, [value("local.Notes", "new")]);
    }
}
