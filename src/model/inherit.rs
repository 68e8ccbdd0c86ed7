//! What an Image shows of its Work's values and its source's. Nothing inherited is stored twice.

use super::record::Record;
use super::value::Value;

/// The values that an Image shows but does not own, each with the record that does.
/// `sources` is its chain of `made_from` links, nearest first.
pub fn inherited_values<'a>(
    record: &Record,
    work: &'a Record,
    sources: &[&'a Record],
) -> Vec<(&'a Value, &'a Record)> {
    let lacks = |value: &&Value| !record.values.iter().any(|own| own.field == value.field);
    let mut shown: Vec<_> = work
        .values
        .iter()
        .filter(|value| value.field.is_inherited())
        .filter(lacks)
        .map(|value| (value, work))
        .collect();

    let is_rights = |value: &&Value| value.field.name() == "rights";
    if record.is_digital() && record.texts("rights").next().is_none() {
        let holder = sources
            .iter()
            .copied()
            .chain([work])
            .find(|other| other.texts("rights").next().is_some());
        shown.extend(holder.into_iter().flat_map(|holder| {
            holder
                .values
                .iter()
                .filter(is_rights)
                .map(move |v| (v, holder))
        }));
    }
    shown
}

/// Drops each inheritable field that the Image merely repeats, whole, from its Work.
/// A field for which `is_own` holds is left alone.
pub fn drop_values_repeated_from_work(
    image: &mut Record,
    work: &Record,
    is_own: impl Fn(&Value) -> bool,
) {
    for theirs in work.values.chunk_by(|a, b| a.field == b.field) {
        let field = &theirs[0].field;
        if field.is_inherited()
            && !is_own(&theirs[0])
            && image
                .values
                .iter()
                .filter(|value| value.field == *field)
                .eq(theirs)
        {
            image.values.retain(|value| value.field != *field);
        }
    }
}
