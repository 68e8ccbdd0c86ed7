//! How a row's cells change a record's values. What a row does not mention stays as it was.

use serde::{Deserialize, Serialize};

use super::field::Field;
use super::text::caseless;
use super::value::{Part, Value};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ValueEdits {
    /// Fields whose present values give way to those in `values`. Any other field is added to.
    pub replaced: Vec<Field>,
    pub values: Vec<Value>,
    /// Creator parts that the row states, whether filled or blank.
    pub stated_parts: Vec<Part>,
    /// Parts for the creators already recorded, from a row that has no names of its own.
    pub parts_alone: Vec<(Part, Vec<String>)>,
    /// Values as an export wrote them, with the attributes that have no column.
    pub exported: Vec<Value>,
}

impl ValueEdits {
    /// States a value in place of the field's present ones.
    pub fn replace(&mut self, value: Value) {
        if !self.replaced.contains(&value.field) {
            self.replaced.push(value.field.clone());
        }
        self.values.push(value);
    }

    /// The same edits, less those that only clear a field.
    pub fn without_blanks(&self) -> Self {
        let mut edits = self.clone();
        edits
            .replaced
            .retain(|field| self.values.iter().any(|value| value.field == *field));
        edits
            .stated_parts
            .retain(|_| edits.replaced.contains(&Field::named("creator")));
        edits
    }

    /// The values that a record has after the edits, in the field table's order.
    pub fn applied_to(&self, present: &[Value]) -> Vec<Value> {
        let mut given = self.values.clone();
        let mut kept = Vec::new();
        let mut displaced = Vec::new();
        for value in present {
            if self
                .replaced
                .iter()
                .any(|field| same_field(field, &value.field))
            {
                displaced.push(value);
            } else {
                kept.push(value.clone());
            }
            for new in given
                .iter_mut()
                .filter(|new| new.field != value.field && same_field(&new.field, &value.field))
            {
                new.field = value.field.clone();
            }
        }
        displaced.retain(|old| {
            !self
                .exported
                .iter()
                .any(|exported| exported.field == old.field)
        });
        displaced.extend(&self.exported);
        self.carry_attributes(&displaced, &mut given);
        given.retain(|new| !kept.contains(new));
        kept.append(&mut given);
        if !self.parts_alone.is_empty() {
            set_parts(&mut kept, &self.parts_alone);
        }
        kept.sort_by(|a, b| a.field.cmp(&b.field));
        kept
    }

    /// A cell holds only text, so a value takes its other attributes from the one that it
    /// replaces: the one with the same text, or else, for a correction, the one in its place.
    fn carry_attributes(&self, old: &[&Value], new: &mut [Value]) {
        if old.is_empty() {
            return;
        }
        new.sort_by(|a, b| a.field.cmp(&b.field));
        for group in new.chunk_by_mut(|a, b| a.field == b.field) {
            let mut old: Vec<Option<&Value>> = old
                .iter()
                .filter(|old| old.field == group[0].field)
                .map(|old| Some(*old))
                .collect();
            let same_text: Vec<Option<&Value>> = group
                .iter()
                .map(|new| {
                    old.iter_mut()
                        .find(|old| old.is_some_and(|old| old.text == new.text))?
                        .take()
                })
                .collect();
            for (place, new) in group.iter_mut().enumerate() {
                if let Some(forerunner) = same_text[place].or_else(|| old.get_mut(place)?.take()) {
                    self.carry(forerunner, new);
                }
            }
        }
    }

    fn carry(&self, old: &Value, new: &mut Value) {
        new.staff_only |= old.staff_only;
        for (name, text) in &old.details.said {
            if !self.stated_parts.iter().any(|part| part.name() == name) {
                new.details
                    .said
                    .entry(name.clone())
                    .or_insert_with(|| text.clone());
            }
        }
        // The old reading may rest on more than the text, such as the day-month order of its sheet.
        if old.text == new.text
            && *new == Value::new(new.field.clone(), new.text.clone()).with_attributes_of(new)
        {
            (new.earliest, new.latest) = (old.earliest, old.latest);
            new.details.approximate = old.details.approximate;
            new.details.cm.clone_from(&old.details.cm);
        }
    }
}

impl Value {
    fn with_attributes_of(mut self, other: &Self) -> Self {
        self.staff_only = other.staff_only;
        self.details.said.clone_from(&other.details.said);
        self
    }
}

/// Headings match whatever their case, so `local.notes` is the record's `local.Notes`.
fn same_field(a: &Field, b: &Field) -> bool {
    match (a, b) {
        (Field::Local(a), Field::Local(b)) => {
            a == b || (a.len() == b.len() && caseless(a) == caseless(b))
        }
        _ => a == b,
    }
}

/// Gives each creator among `values` its parts. The texts run parallel to the names, a single
/// text serves every name, and a text beyond the last name makes a creator without one.
pub fn set_parts(values: &mut Vec<Value>, parts: &[(Part, Vec<String>)]) {
    let creator = Field::named("creator");
    let named = values.iter().filter(|value| value.field == creator).count();
    let wanted = parts
        .iter()
        .map(|(_, texts)| texts.len())
        .max()
        .unwrap_or(0);
    values.extend((named..wanted).map(|_| Value::new(creator.clone(), String::new())));
    for (place, value) in values
        .iter_mut()
        .filter(|value| value.field == creator)
        .enumerate()
    {
        for (part, texts) in parts {
            let text = texts.get(if texts.len() == 1 { 0 } else { place });
            value.set_part(*part, text.map_or("", String::as_str));
        }
    }
    values.retain(|value| !value.text.is_empty() || !value.details.said.is_empty());
}

#[cfg(test)]
mod tests {
    use super::*;

    fn value(field: &str, text: &str) -> Value {
        Value::new(Field::named(field), text.to_owned())
    }

    fn replacing(field: &str, texts: &[&str]) -> ValueEdits {
        let values = texts.iter().map(|text| value(field, text)).collect();
        ValueEdits {
            replaced: vec![Field::named(field)],
            values,
            ..ValueEdits::default()
        }
    }

    #[test]
    fn a_role_follows_its_name_when_names_are_reordered() {
        let mut present = vec![value("creator", "Ames"), value("creator", "Bell")];
        set_parts(
            &mut present,
            &[(Part::Role, vec!["Architect".into(), "Builder".into()])],
        );
        let after = replacing("creator", &["Cole", "Bell", "Ames"]).applied_to(&present);
        let roles: Vec<_> = after.iter().map(|value| value.part(Part::Role)).collect();
        assert_eq!(roles, [None, Some("Builder"), Some("Architect")]);
    }

    #[test]
    fn a_corrected_note_stays_staff_only() {
        let present = [Value {
            staff_only: true,
            ..value("description", "Donor's adress")
        }];
        assert!(replacing("description", &["Donor's address"]).applied_to(&present)[0].staff_only);
    }

    #[test]
    fn a_corrected_date_is_read_afresh() {
        let after = replacing("date", &["1941"]).applied_to(&[value("date", "ca. 1932")]);
        assert_eq!(after, [value("date", "1941")]);
    }

    #[test]
    fn a_local_field_keeps_its_first_spelling() {
        let after = replacing("local.notes", &["new"]).applied_to(&[value("local.Notes", "old")]);
        assert_eq!(after, [value("local.Notes", "new")]);
    }
}
