//! Sets the shelves and barcodes of containers.
//!
//! These belong to a box rather than to a record, and any row of the box may state them. So they
//! are collected while the rows are applied, and written at the end. A filled cell in one row wins
//! over a blank in the others.

use super::state::{ApplyState, ChangePermission, ContainerProperty, StatedContainerValue};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::container::{ContainerKey, SHELF};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::id::Id;
use crate::model::location::Container;
use crate::model::record::RecordKey;
use crate::model::stated_values::nth_or_only;
use crate::model::text::quoted;

/// Collects the shelf and barcode that the draft states for the record's outermost containers.
pub fn defer(state: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    let patches = [
        (ContainerProperty::Shelf, &draft.housing.shelves),
        (ContainerProperty::Barcode, &draft.housing.barcodes),
    ];
    for (property, patch) in patches {
        if !patch.is_keep() {
            defer_property(state, draft.origin, key, property, patch)?;
        }
    }
    Ok(())
}

fn defer_property(
    state: &mut ApplyState,
    origin: Origin,
    key: RecordKey,
    property: ContainerProperty,
    patch: &Patch<Vec<String>>,
) -> Result<()> {
    let record = state.batch.record(key)?;
    if record.containers.is_empty() && patch.get().is_some() {
        let name = property.name();
        let message = format!("a {name} belongs to a container, and this record has none");
        let problem = Problem::new(ProblemKind::BadContainer, message)
            .in_column(name)
            .hint("give its box");
        state.add_error(origin, problem);
    }
    for (index, &innermost) in record.containers.iter().enumerate() {
        let outermost = state.batch.outermost_container(innermost)?;
        let text = patch.get().and_then(|texts| nth_or_only(texts, index));
        let value = StatedContainerValue {
            text: text.cloned().unwrap_or_default(),
            stated_by: key,
        };
        defer_value(state, origin, outermost, property, value)?;
    }
    Ok(())
}

/// Collects one value, or reports that an earlier row gave the container a different one.
fn defer_value(
    state: &mut ApplyState,
    origin: Origin,
    key: ContainerKey,
    property: ContainerProperty,
    value: StatedContainerValue,
) -> Result<()> {
    let container = state.batch.container(key)?;
    if property == ContainerProperty::Shelf && container.name.kind == SHELF {
        return Ok(());
    }
    if let Some(earlier) = state.deferred_container_values.get(&(key, property)) {
        if value.text.is_empty() || value.text == earlier.text {
            return Ok(());
        }
        if !earlier.text.is_empty() {
            let earlier_origin = state.applied[&earlier.stated_by].origin;
            let message = format!(
                "{} gives {} the {} {}",
                state.options.describe_origin(earlier_origin, origin),
                container.name.describe(),
                property.name(),
                quoted(&earlier.text)
            );
            let problem = Problem::new(ProblemKind::BadContainer, message)
                .in_column(property.name())
                .hint("give the same in every row of the box, or give it in only one");
            state.add_error(origin, problem);
            return Ok(());
        }
    }
    // A blank in the row of a new record does not clear the box's value.
    if value.text.is_empty() && state.batch.has_created(value.stated_by)? {
        return Ok(());
    }
    state
        .deferred_container_values
        .insert((key, property), value);
    Ok(())
}

/// Writes the collected shelves and barcodes.
pub fn apply_deferred(state: &mut ApplyState) -> Result<()> {
    // Every old value is cleared before any new one is set, so that two boxes can swap barcodes.
    let mut changes = Vec::new();
    for ((key, property), value) in std::mem::take(&mut state.deferred_container_values) {
        if should_write(state, key, property, &value)? {
            state
                .batch
                .update_container(key, |container| *property.field_mut(container) = None)?;
            changes.push((key, property, value));
        }
    }
    for (key, property, value) in changes {
        if property == ContainerProperty::Barcode
            && let Some(barcode) = value.new_text()
            && let Err(error) = state.batch.check_barcode_is_unique(barcode, key)
        {
            let origin = state.applied[&value.stated_by].origin;
            state.add_error(origin, error.into_refusal()?);
            continue;
        }
        state.batch.update_container(key, |container| {
            *property.field_mut(container) = value.new_text().map(str::to_owned);
        })?;
        state.mark_updated(value.stated_by);
    }
    Ok(())
}

/// Whether the value changes the container, and its row is permitted to. A change that is not
/// permitted is reported.
fn should_write(
    state: &mut ApplyState,
    key: ContainerKey,
    property: ContainerProperty,
    value: &StatedContainerValue,
) -> Result<bool> {
    let stored = state.batch.container(key)?;
    let mut container = Container::clone(&stored);
    let old = property.field_mut(&mut container).take();
    let old = old.as_deref();
    let new = value.new_text();

    let applied = state.applied[&value.stated_by];
    let is_new_record = state.batch.has_created(value.stated_by)?;
    let permission = if is_new_record && !state.options.update {
        ChangePermission::NeedsUpdate
    } else {
        applied.permission
    };
    // In a sheet that was not imported as an update, a blank means "unknown" rather than "clear".
    if new == old || (new.is_none() && permission == ChangePermission::NeedsUpdate) {
        return Ok(false);
    }
    if old.is_none() && permission != ChangePermission::Stale {
        return Ok(true);
    }
    let name = Id::from_stored(container.name.describe());
    if let Err(error) = permission.check(&name, || Ok(describe_change(property, old, new))) {
        let mut problem = error.into_refusal()?.in_column(property.name());
        if state.options.sources.is_empty() && permission == ChangePermission::NeedsUpdate {
            problem = problem.hint(format!(
                "leave the {} empty; to change it, edit a record that is in that box",
                property.name()
            ));
        }
        state.add_error(applied.origin, problem);
        return Ok(false);
    }
    Ok(true)
}

fn describe_change(property: ContainerProperty, old: Option<&str>, new: Option<&str>) -> String {
    let show = |text: Option<&str>| text.map_or("nothing".to_owned(), quoted);
    format!("{} from {} to {}", property.name(), show(old), show(new))
}
