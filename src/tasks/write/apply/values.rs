//! Applies a draft's values to a record, and decides whether a provisional record stays so.

use super::state::ApplyState;
use crate::error::Result;
use crate::model::access::Access;
use crate::model::draft::Draft;
use crate::model::inherit::drop_values_repeated_from_work;
use crate::model::record::Record;
use crate::model::value::Value;
use crate::model::value_edit::{EditedValues, apply_edits};

/// Sets the record's values, and returns what the edits did to staff-only marks. `is_unclaimed` is
/// whether no one has described the record yet.
pub fn apply_values(
    state: &ApplyState,
    draft: &Draft,
    record: &mut Record,
    is_unclaimed: bool,
) -> Result<EditedValues> {
    let mut stored = std::mem::take(&mut record.values);
    let mut stored_fields: Vec<_> = stored.iter().map(|value| value.field.clone()).collect();
    stored_fields.dedup();

    let is_first_description =
        is_unclaimed && state.is_new_description(draft) && !stored.is_empty();
    let mut edited = if is_first_description {
        // What the program wrote into a provisional record is replaced, but staff's notes are not.
        if record.provisional {
            stored.retain(|value| !value.is_public());
        }
        // Blanks in a later sheet do not clear the values that were set at ingest.
        let edits = draft.stated_values.without_blanks().edits_for(&stored);
        apply_edits(&stored, edits)
    } else {
        apply_edits_then_stated_values(draft, &stored)
    };
    record.values = std::mem::take(&mut edited.values);

    if draft.uuid.is_none()
        && let Some(of) = record.image_of()
    {
        let work = state.batch.record(of)?;
        drop_values_repeated_from_work(record, &work, |value| stored_fields.contains(&value.field));
    }
    Ok(edited)
}

fn apply_edits_then_stated_values(draft: &Draft, stored: &[Value]) -> EditedValues {
    if draft.value_edits.is_empty() {
        return apply_edits(stored, draft.stated_values.edits_for(stored));
    }
    let first = apply_edits(stored, draft.value_edits.clone());
    let mut second = apply_edits(&first.values, draft.stated_values.edits_for(&first.values));
    second.removes_staff_only_mark |= first.removes_staff_only_mark;
    second
        .fields_made_staff_only
        .extend(first.fields_made_staff_only);
    second
}

/// Whether the record is provisional once the draft has been applied.
pub fn stays_provisional(
    state: &ApplyState,
    draft: &Draft,
    before: Option<&Record>,
    after: &Record,
) -> bool {
    let is_stated_provisional = draft.provisional == Some(true);
    let Some(before) = before else {
        return is_stated_provisional;
    };
    if before.provisional {
        draft.provisional != Some(false)
            && !is_description_of_provisional(state, draft, before, after)
    } else {
        is_stated_provisional && before.values == after.values
    }
}

/// Whether the draft describes a provisional record. A working note or a new box does not.
pub fn is_description_of_provisional(
    state: &ApplyState,
    draft: &Draft,
    before: &Record,
    after: &Record,
) -> bool {
    let adds_public_value = after
        .values
        .iter()
        .any(|value| value.is_public() && !before.values.contains(value));
    let sets_code = after.code.is_some() && after.code != before.code;
    if adds_public_value || sets_code {
        return true;
    }
    // An export repeats what is stored, so it describes the record only by changing it.
    if draft.provisional == Some(true) || state.is_exported_row(draft) {
        return false;
    }
    let only_gives_id = after.id != before.id && draft.stated_values.values.is_empty();
    let is_named_by_row = draft.uuid.is_none() && (!state.options.update || only_gives_id);
    is_named_by_row
        || draft.access == Some(Access::Public)
        || draft.stated_values.values.iter().any(Value::is_public)
}
