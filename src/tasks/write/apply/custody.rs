//! Restores the loans and losses that an export carries, for what the import has created.

use super::state::ApplyState;
use crate::error::Result;
use crate::model::draft::Draft;
use crate::model::record::{Material, RecordKey};

pub fn restore(state: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    let batch = &mut *state.batch;
    if !draft.custody.is_in_place() && batch.has_created(key)? {
        batch.set_custody(Material::Item(key), draft.custody.clone())?;
    }
    for stated in &draft.container_custody {
        let Some(&innermost) = batch.record(key)?.containers.get(stated.place) else {
            continue;
        };
        if let Some(&container) = batch.container_path(innermost)?.get(stated.depth)
            && batch.has_created_container(container)?
        {
            batch.set_custody(Material::Container(container), stated.custody.clone())?;
        }
    }
    Ok(())
}
