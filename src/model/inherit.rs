//! Works out which values an Image inherits from its Work and its sources. Inherited values are not
//! stored on the Image.

use super::field::Field;
use super::record::Record;
use super::value::Value;

/// Returns the values that an Image inherits, each with the record that owns it. `sources` is the
/// Image's chain of `made_from` links, nearest first.
pub fn inherited_values<'a>(
    image: &Record,
    work: &'a Record,
    sources: &[&'a Record],
) -> Vec<(&'a Value, &'a Record)> {
    let has_field = |field: &Field| image.values.iter().any(|value| value.field == *field);
    let mut inherited = Vec::new();
    for value in &work.values {
        if value.field.is_inherited() && !has_field(&value.field) {
            inherited.push((value, work));
        }
    }

    if image.is_digital() && !has_rights(image) {
        let mut ancestors = sources.iter().copied().chain([work]);
        if let Some(owner) = ancestors.find(|ancestor| has_rights(ancestor)) {
            for value in &owner.values {
                if value.field.name() == "rights" {
                    inherited.push((value, owner));
                }
            }
        }
    }
    inherited
}

fn has_rights(record: &Record) -> bool {
    record.texts("rights").next().is_some()
}

/// Removes each inheritable field in which the Image has exactly the same values as its Work. A
/// field is kept if `should_keep` returns true for its first value.
pub fn drop_values_repeated_from_work(
    image: &mut Record,
    work: &Record,
    should_keep: impl Fn(&Value) -> bool,
) {
    for work_values in work.values.chunk_by(|a, b| a.field == b.field) {
        let field = &work_values[0].field;
        if !field.is_inherited() || should_keep(&work_values[0]) {
            continue;
        }
        let image_values = image.values.iter().filter(|value| value.field == *field);
        if image_values.eq(work_values) {
            image.values.retain(|value| value.field != *field);
        }
    }
}
