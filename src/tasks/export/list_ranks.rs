//! Keeps the order of each folder and collection through an export and an import.
//!
//! Import lists new records in the order of their rows. An export is sorted by id, so where that
//! would give another order, each row states its rank.

use foldhash::HashMap;

use crate::error::Result;
use crate::model::record::{Audience, RecordKey};
use crate::store::Reader;

/// Returns the rank of each record in list order, or nothing if `keys` is in that order within
/// every container and collection. A public export has no ranks, as it is not for importing.
pub fn list_ranks(reader: &Reader, keys: &[RecordKey]) -> Result<HashMap<RecordKey, u32>> {
    if reader.audience() == Audience::Public {
        return Ok(HashMap::default());
    }
    let mut last_in_container = HashMap::default();
    let mut last_in_collection = HashMap::default();
    let mut positions = Vec::new();
    let mut is_in_order = true;
    let order_of =
        |reader: &Reader, key: &RecordKey| Ok((*key, reader.record_without_values(*key)?));
    reader.map_in_parallel(keys, order_of, |(key, record)| {
        if !record.has_list_order() {
            return Ok(());
        }
        let position = (record.list_position.unwrap_or(key.0), key);
        positions.push(position);
        for &container in &record.containers {
            is_in_order &= last_in_container.insert(container, position) < Some(position);
        }
        if let Some(parent) = record.parent
            && (record.sequence.is_none() || record.of.is_some())
        {
            is_in_order &= last_in_collection.insert(parent, position) < Some(position);
        }
        Ok(())
    })?;
    if is_in_order {
        return Ok(HashMap::default());
    }
    positions.sort_unstable();
    Ok(positions.into_iter().map(|(_, key)| key).zip(1..).collect())
}
