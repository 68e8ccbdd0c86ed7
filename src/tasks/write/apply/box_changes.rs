//! Deals with the shelf and barcode of a box that a record has left for another.
//!
//! If the old box is left empty and the new one is new, the box has only been given another number,
//! so it keeps both. In any other case they stay behind, and staff are told.

use super::state::{ApplyState, BoxChange, ContainerProperty};
use crate::error::Result;
use crate::model::container::SHELF;
use crate::model::location::Container;
use crate::model::record::Record;
use crate::tasks::write::apply::{Draft, Problem, ProblemKind, quoted};

/// Notes each place of the record whose outermost container is about to change.
pub fn collect(
    state: &mut ApplyState,
    draft: &Draft,
    before: &Record,
    after: &Record,
) -> Result<()> {
    if before.containers.len() != after.containers.len() {
        return Ok(());
    }
    for (&old, &new) in before.containers.iter().zip(&after.containers) {
        if old == new {
            continue;
        }
        let old_key = state.batch.outermost_container(old)?;
        let new_key = state.batch.outermost_container(new)?;
        if old_key == new_key {
            continue;
        }
        let mut old_box = Container::clone(&*state.batch.container(old_key)?);
        if !draft.housing.shelves.is_keep() {
            old_box.shelf = None;
        }
        if !draft.housing.barcodes.is_keep() {
            old_box.barcode = None;
        }
        let change = BoxChange {
            origin: draft.origin,
            old_name: state.batch.place(old_key)?.describe_without_shelf(),
            old_box,
        };
        state
            .box_changes
            .entry((old_key, new_key))
            .or_insert(change);
    }
    Ok(())
}

/// Expects the emptied containers to have been deleted.
pub fn apply(state: &mut ApplyState) -> Result<()> {
    for ((old_key, new_key), mut change) in std::mem::take(&mut state.box_changes) {
        if !state.batch.container_exists(new_key)? {
            continue;
        }
        let is_emptied = !state.batch.container_exists(old_key)?;
        let is_renumbered = is_emptied && state.batch.has_created_container(new_key)?;
        let mut new_box = Container::clone(&*state.batch.container(new_key)?);
        let is_single_edit = state.options.sources.is_empty();
        if is_single_edit
            && new_box.scope != change.old_box.scope
            && new_box.name.is_same(&change.old_box.name)
        {
            let message = format!(
                "the original is now in {}, and no longer in {}",
                state.batch.place(new_key)?.describe(),
                change.old_name
            );
            state.warn(
                change.origin,
                Problem::new(ProblemKind::BoxChanged, message),
            );
        }
        if is_renumbered {
            new_box.custody.inherit(&change.old_box.custody);
        }
        if new_box.name.kind == SHELF {
            continue;
        }
        for property in [ContainerProperty::Shelf, ContainerProperty::Barcode] {
            let Some(text) = property.field_mut(&mut change.old_box).take() else {
                continue;
            };
            let current = property.field_mut(&mut new_box);
            let is_taken = property == ContainerProperty::Barcode
                && state.batch.find_container_by_barcode(&text)?.is_some();
            if is_renumbered && current.is_none() && !is_taken {
                *current = Some(text);
            } else if current.as_ref() != Some(&text) && (is_emptied || is_single_edit) {
                let warning = left_behind_warning(&change, property, &text, is_emptied);
                state.warn(change.origin, warning);
            }
        }
        state
            .batch
            .update_container(new_key, |container| *container = new_box)?;
    }
    Ok(())
}

fn left_behind_warning(
    change: &BoxChange,
    property: ContainerProperty,
    text: &str,
    is_emptied: bool,
) -> Problem {
    let name = property.name();
    let text = quoted(text);
    let old_name = &change.old_name;
    let message = if is_emptied {
        format!("{old_name} is now empty, and has been removed with its {name} {text}")
    } else {
        format!("the {name} {text} stays with {old_name}, which still holds other records")
    };
    Problem::new(ProblemKind::ShelfNotMoved, message)
        .in_column(name)
        .hint(format!("check the {name} of the box that it is in now"))
}
