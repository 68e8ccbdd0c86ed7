//! Updates derived data at the end of each batch: the search index, each record's resolved
//! collection and public date, and the list of records withdrawn from the public.

use foldhash::HashSet;
use rusqlite::params;

use super::derive::{self, DerivedDataWriter, last_derived_key};
use super::text_index;
use super::withdrawals::WithdrawalTracker;
use crate::error::Result;
use crate::model::page_text::PageText;
use crate::model::record::RecordKey;
use crate::model::term::{Term, label_key};
use crate::store::database::connection::{Db, Json};
use crate::store::read::reader::Reader;
use crate::store::write::journal::{self, Journaled};

/// Selects the changed records, those that inherit from them, and those in a changed container.
/// Continues a `WITH RECURSIVE` clause that defines `changed (entity, key)`.
const AFFECTED_RECORDS_SQL: &str = "
    changed_container (key) AS (
        SELECT key FROM changed WHERE entity = 'container'
        UNION SELECT c.key FROM container c
            JOIN changed_container ON c.parent = changed_container.key
    ),
    affected (key) AS (
        SELECT key FROM changed WHERE entity = 'record'
        UNION SELECT r.key FROM record r JOIN affected ON r.of_key = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.made_from = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.parent = affected.key
    )
    SELECT key FROM affected
    UNION ALL SELECT record FROM housing WHERE container IN changed_container";

/// The state of a batch that derives each record's data as it creates the record.
///
/// A batch that fills an empty catalog does this to avoid reading every record back. Other batches
/// cannot, because the access check needs `derived` as it was before the batch.
pub struct EagerRefresh {
    pub writer: DerivedDataWriter,
    /// Each entity that the batch touched again after creating it.
    pub changed_again: Vec<(&'static str, i64)>,
}

pub fn refresh_batch(reader: &Reader, batch: i64, eager: Option<EagerRefresh>) -> Result<()> {
    let db = reader.db;
    text_index::refresh(db, &journal::changed_keys::<PageText>(db, batch)?)?;
    let using_terms = records_using_changed_terms(reader, batch)?;
    let affected = sorted_union(affected_by_batch(db, batch)?, &using_terms);
    let mut pending = affected.clone();
    if let Some(eager) = eager {
        let stale = sorted_union(affected_by(db, &eager.changed_again)?, &using_terms);
        if stale.len() * 2 <= affected.len() {
            eager.writer.finish(db)?;
            pending = stale;
        } else {
            // Starting again is quicker than replacing most of the rows.
            derive::delete_all(db)?;
        }
    }

    let last_key = last_derived_key(db)?;
    let derived_count = pending.partition_point(|key| Some(*key) <= last_key);
    let already_derived = &pending[..derived_count];
    let mut withdrawals = WithdrawalTracker::new(reader, batch, &affected);
    for &key in already_derived {
        withdrawals.mark_withdrawn_if_public(key)?;
    }
    derive::delete(db, already_derived)?;

    let mut writer = DerivedDataWriter::default();
    for key in pending {
        let Some(record) = reader.get_record(key)? else {
            continue;
        };
        let is_public = writer.add(reader, key, &record, batch)?;
        if is_public {
            withdrawals.add_linked_records(&record);
        }
    }
    writer.finish(db)?;
    withdrawals.finish()
}

/// Returns the records that the batch created, changed or deleted, and their dependants.
fn affected_by_batch(db: &Db, batch: i64) -> Result<Vec<RecordKey>> {
    // The dependants of a new record were changed by the batch too, so they need no search.
    let sql = format!(
        "WITH RECURSIVE changed (entity, key) AS (
             SELECT entity, entity_key FROM change WHERE batch = ?1 AND before IS NOT NULL
         ),
         {AFFECTED_RECORDS_SQL}
         UNION ALL
         SELECT entity_key FROM change WHERE batch = ?1 AND entity = 'record' AND before IS NULL"
    );
    db.query_column(&sql, [batch])
}

/// Returns the records affected by changes to these entities.
fn affected_by(db: &Db, entities: &[(&str, i64)]) -> Result<Vec<RecordKey>> {
    let sql = format!(
        "WITH RECURSIVE changed (entity, key) AS (
             SELECT value ->> 0, value ->> 1 FROM json_each(?)
         ),
         {AFFECTED_RECORDS_SQL}"
    );
    db.query_column(&sql, params![Json(entities)])
}

fn sorted_union(mut keys: Vec<RecordKey>, other_keys: &[RecordKey]) -> Vec<RecordKey> {
    keys.extend(other_keys);
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// Recomputes the derived data of every record, and returns the number of records. Each record
/// keeps the batch of its last change, which harvesters rely on.
pub fn refresh_all(reader: &Reader) -> Result<u64> {
    let db = reader.db;
    let sql = "SELECT key, coalesce(changed_in, ?) FROM record LEFT JOIN derived ON record = key
               ORDER BY key";
    let records: Vec<(RecordKey, i64)> =
        db.query_rows(sql, [reader.latest_batch()?], |row| row.try_into())?;
    derive::delete_all(db)?;
    let mut writer = DerivedDataWriter::default();
    for &(key, changed_in) in &records {
        let record = reader.stored_record(key)?;
        writer.add(reader, key, &record, changed_in)?;
    }
    writer.finish(db)?;
    Ok(records.len() as u64)
}

/// Returns the records that show an old or new label of a term that the batch changed.
fn records_using_changed_terms(reader: &Reader, batch: i64) -> Result<Vec<RecordKey>> {
    let mut label_keys = HashSet::default();
    for key in journal::changed_keys::<Term>(reader.db, batch)? {
        if let Some(before) = journal::state_before::<Term>(reader.db, batch, key)? {
            label_keys.extend(before.labels().map(|label| label_key(label)));
        }
        if let Some(after) = Term::load(reader, key)? {
            label_keys.extend(after.labels().map(|label| label_key(label)));
        }
    }
    if label_keys.is_empty() {
        return Ok(Vec::new());
    }
    reader.records_with_headings(&label_keys)
}
