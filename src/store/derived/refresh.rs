//! The refresh that ends each batch. It alone writes what is derived: the search index, each
//! record's resolved collection and publicity, and the note of a record withdrawn from the public.

use foldhash::HashSet;
use rusqlite::params;

use super::derive::{self, DerivedDataWriter, last_derived_key};
use super::withdrawals::WithdrawalTracker;
use crate::error::Result;
use crate::model::record::RecordKey;
use crate::model::term::{Term, label_key};
use crate::store::database::connection::Json;
use crate::store::read::reader::Reader;
use crate::store::write::journal::{self, Journaled};

/// Selects the `changed (entity, key)` records, all that inherit from them, and all that are in a changed container.
const DEPENDING: &str = "
    changed_container (key) AS (
        SELECT key FROM changed WHERE entity = 'container'
        UNION SELECT c.key FROM container c JOIN changed_container ON c.parent = changed_container.key
    ),
    affected (key) AS (
        SELECT key FROM changed WHERE entity = 'record'
        UNION SELECT r.key FROM record r JOIN affected ON r.of_key = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.made_from = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.parent = affected.key
    )
    SELECT key FROM affected
    UNION ALL SELECT record FROM housing WHERE container IN changed_container";

/// A batch that fills an empty catalog gives each record to the [`Deriver`] as it is created, which spares
/// reading them all back. Other batches cannot, since the access check needs `derived` as it was before them.
pub struct EagerRefresh {
    pub writer: DerivedDataWriter,
    /// Each entity that the batch touched again after creating it.
    pub changed_again: Vec<(&'static str, i64)>,
}

pub fn refresh_batch(reader: &Reader, batch: i64, head_start: Option<EagerRefresh>) -> Result<()> {
    let (db, headed) = (reader.db, headed_by_changed_terms(reader, batch)?);
    let in_order = |mut keys: Vec<RecordKey>| {
        keys.extend(&headed);
        keys.sort_unstable();
        keys.dedup();
        keys
    };
    // Whatever depends on a new record was itself touched, so the search skips those.
    let sql = format!(
        "WITH RECURSIVE changed (entity, key) AS (SELECT entity, entity_key FROM change WHERE batch = ?1 AND before IS NOT NULL),
         {DEPENDING} UNION ALL SELECT entity_key FROM change WHERE batch = ?1 AND entity = 'record' AND before IS NULL"
    );
    let keys = in_order(db.query_column(&sql, [batch])?);
    let mut due = keys.clone();
    if let Some(EagerRefresh {
        writer: deriver,
        changed_again: retouched,
    }) = head_start
    {
        let sql = format!(
            "WITH RECURSIVE changed (entity, key) AS (SELECT value ->> 0, value ->> 1 FROM json_each(?)), {DEPENDING}"
        );
        let stale = in_order(db.query_column(&sql, params![Json(retouched)])?);
        if stale.len() * 2 <= keys.len() {
            deriver.finish(db)?;
            due = stale;
        } else {
            // Starting again is quicker than replacing most of the rows.
            derive::delete_all(db)?;
        }
    }
    let last = last_derived_key(db)?;
    let old = &due[..due.partition_point(|key| Some(*key) <= last)];
    let mut withdrawals = WithdrawalTracker::new(reader, batch, &keys);
    for &key in old {
        withdrawals.mark_withdrawn_if_public(key)?;
    }
    derive::delete(db, old)?;
    let mut deriver = DerivedDataWriter::default();
    for key in due {
        if let Some(record) = reader.get_record(key)?
            && deriver.add(reader, key, &record, batch)?
        {
            withdrawals.add_linked_records(&record);
        }
    }
    deriver.finish(db)?;
    withdrawals.finish()
}

/// Derives everything afresh. Each record keeps the batch of its last change, which harvesters go by.
pub fn refresh_all(reader: &Reader) -> Result<u64> {
    let sql = "SELECT key, coalesce(changed_in, ?) FROM record LEFT JOIN derived ON record = key ORDER BY key";
    let changed: Vec<(RecordKey, i64)> =
        reader
            .db
            .query_rows(sql, [reader.latest_batch()?], |row| row.try_into())?;
    derive::delete_all(reader.db)?;
    let mut deriver = DerivedDataWriter::default();
    for &(key, changed_in) in &changed {
        deriver.add(reader, key, &*reader.stored_record(key)?, changed_in)?;
    }
    deriver.finish(reader.db).map(|()| changed.len() as u64)
}

/// The records that show a label of any term that the batch touched, before or after.
fn headed_by_changed_terms(reader: &Reader, batch: i64) -> Result<Vec<RecordKey>> {
    let mut labels = HashSet::default();
    for key in journal::changed_keys::<Term>(reader.db, batch)? {
        let (before, after) = (
            journal::state_before::<Term>(reader.db, batch, key)?,
            Term::load(reader, key)?,
        );
        labels.extend(
            before
                .iter()
                .chain(after.as_deref())
                .flat_map(Term::labels)
                .map(|label| label_key(label)),
        );
    }
    if labels.is_empty() {
        Ok(Vec::new())
    } else {
        reader.records_with_headings(&labels)
    }
}
