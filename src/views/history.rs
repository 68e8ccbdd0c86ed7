//! Loads the change history of one record.

use crate::error::Result;
use crate::model::change::{BatchInfo, Change};
use crate::model::record::RecordKey;
use crate::store::Reader;

/// Returns each batch that changed the record, with its change, latest first.
pub fn record_history(reader: &Reader, key: RecordKey) -> Result<Vec<(BatchInfo, Change)>> {
    let batches = reader.batches()?;
    let mut history = Vec::new();
    for (number, change) in reader.record_history(key)? {
        if let Some(batch) = batches.iter().find(|info| info.batch == number) {
            history.push((batch.clone(), change));
        }
    }
    Ok(history)
}
