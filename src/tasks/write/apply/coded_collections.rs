//! Finds a collection by its code, and makes the id of a new one.

use super::state::ApplyState;
use crate::error::Result;
use crate::model::id::Id;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::natural_sort_key;

/// Returns the id for a new collection, which is made from the levels and codes down to it.
pub fn coded_collection_id(
    state: &ApplyState,
    parent: Option<RecordKey>,
    level: &str,
    code: &str,
) -> Result<Id> {
    let units = state.batch.unit_path(parent)?;
    let steps = units.iter().map(|unit| {
        (
            unit.level.as_deref().unwrap_or_default(),
            unit.code.as_deref().unwrap_or(unit.id.as_str()),
        )
    });
    let mut path = String::new();
    for (level, code) in steps.chain([(level, code)]) {
        path += &format!("/{level}={}", natural_sort_key(code));
    }
    state
        .batch
        .unused_id(Id::generate(Kind::Collection.id_letter(), [path.as_str()]))
}

pub fn find_collection(
    state: &ApplyState,
    parent: Option<RecordKey>,
    level: Option<&str>,
    code: &str,
) -> Result<Option<RecordKey>> {
    for key in state.batch.find_collections_by_code(parent, code)? {
        if state.batch.record(key)?.level.as_deref() == level {
            return Ok(Some(key));
        }
    }
    Ok(None)
}
