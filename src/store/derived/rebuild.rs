//! Recomputes all derived data, and records the version of the code that computed it.

use super::version::DerivedVersions;
use super::{broader_keys, keys, refresh, text_index};
use crate::error::Result;
use crate::store::read::reader::Reader;

/// Returns the number of records. Expects a write transaction.
pub fn run(reader: &Reader) -> Result<u64> {
    let db = reader.db;
    if DerivedVersions::load(db)?.pictures < DerivedVersions::CURRENT.pictures {
        // Decoding every scan may take hours, so that is left to `rebuild`, `import` and `ingest`.
        db.execute("DELETE FROM picture", [])?;
    }
    broader_keys::recompute(db)?;
    keys::recompute(db)?;
    text_index::rebuild(db)?;
    let record_count = refresh::refresh_all(reader)?;
    DerivedVersions::store_current(db)?;
    Ok(record_count)
}
