//! Moves a record to the box of the same number in its new collection.
//!
//! A box number means something only within a collection. Someone who corrects the series in a form
//! that shows "Box 4" means Box 4 of the new series.

use std::collections::VecDeque;

use crate::error::Result;
use crate::model::draft::{Draft, HousingPatch, Patch};
use crate::model::location::numbering_unit;
use crate::model::record::{Record, RecordKey};
use crate::store::Batch;

/// If the draft changes the record's collection, makes it state the record's boxes again. Returns
/// drafts that do the same for the Images and Intermediate Sets that inherit that collection.
pub fn restate_boxes(batch: &Batch, key: RecordKey, draft: &mut Draft) -> Result<Vec<Draft>> {
    let arrangement = &draft.arrangement;
    let keeps_collection = arrangement.codes.iter().all(Patch::is_keep)
        && arrangement.parent.is_keep()
        && draft.of.is_keep();
    if keeps_collection {
        return Ok(Vec::new());
    }
    let record = batch.record(key)?;
    let units = batch.unit_path(batch.parent_collection(&record)?)?;
    let old_scope = numbering_unit(&units).map(|unit| unit.key);
    if draft.housing.labels.is_empty() {
        restate_places(batch, &record, old_scope, &mut draft.housing)?;
    }

    let mut drafts = Vec::new();
    let mut pending = VecDeque::from(batch.members(key)?);
    while let Some(member_key) = pending.pop_front() {
        let member = batch.record(member_key)?;
        if member.parent.is_some() {
            continue;
        }
        pending.extend(batch.members(member_key)?);
        if !member.containers.is_empty() {
            let mut member_draft = Draft {
                uuid: Some(member.uuid),
                id: Some(member.id.clone()),
                ..Draft::default()
            };
            restate_places(batch, &member, old_scope, &mut member_draft.housing)?;
            drafts.push(member_draft);
        }
    }
    Ok(drafts)
}

/// A box that was already in some other collection stays there.
fn restate_places(
    batch: &Batch,
    record: &Record,
    old_scope: Option<RecordKey>,
    housing: &mut HousingPatch,
) -> Result<()> {
    let mut labels = Vec::new();
    for place in batch.places(record)? {
        let stays = place
            .scope
            .last()
            .filter(|unit| Some(unit.key) != old_scope && place.path().is_some());
        housing.scopes.push(stays.map(|unit| unit.id.clone()));
        labels.push(
            place
                .containers
                .into_iter()
                .map(|container| container.name)
                .collect(),
        );
    }
    housing.add_places(&labels);
    Ok(())
}
