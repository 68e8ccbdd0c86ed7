//! The refresh that ends each batch. It alone writes what is derived: the search index, each
//! record's resolved collection and publicity, and the note of a record withdrawn from the public.

use foldhash::HashSet;
use rusqlite::params;

use super::index;
use super::journal::{self, Entity};
use super::reader::Reader;
use super::summary::Summary;
use super::withdrawals::Withdrawals;
use crate::error::Result;
use crate::model::record::{Key, Record};
use crate::model::term::{Term, label_key};

/// The records that the batch touched, and all that inherit from them or are in a container that
/// it changed. Whatever depends on a new record was itself touched, so the search skips those.
const AFFECTED: &str = "
    WITH RECURSIVE
    changed_container (key) AS (
        SELECT entity_key FROM change WHERE batch = ?1 AND entity = 'container' AND before IS NOT NULL
        UNION SELECT c.key FROM container c JOIN changed_container ON c.parent = changed_container.key
    ),
    affected (key) AS (
        SELECT entity_key FROM change WHERE batch = ?1 AND entity = 'record' AND before IS NOT NULL
        UNION SELECT r.key FROM record r JOIN affected ON r.of_key = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.made_from = affected.key
        UNION SELECT r.key FROM record r JOIN affected ON r.parent = affected.key
    )
    SELECT key FROM affected
    UNION ALL SELECT record FROM housing WHERE container IN changed_container
    UNION ALL SELECT entity_key FROM change WHERE batch = ?1 AND entity = 'record' AND before IS NULL";

pub fn run(reader: &Reader, batch: i64) -> Result<()> {
    let mut keys: Vec<Key> = reader.db.column(AFFECTED, [batch])?;
    keys.extend(headed_by_changed_terms(reader, batch)?);
    keys.sort_unstable();
    keys.dedup();
    let last_derived = reader.db.value("SELECT record FROM derived ORDER BY record DESC LIMIT 1", [])?;
    let old = &keys[..keys.partition_point(|key| Some(*key) <= last_derived)];
    // FTS5 writes out its pending terms whenever keys go backwards or a statement needs a journal.
    // So everything old goes first, and the last loop has nothing but plain inserts.
    let mut withdrawals = Withdrawals::new(reader, batch, &keys);
    for &key in old {
        withdrawals.note_earlier(key)?;
        reader.db.run("DELETE FROM derived WHERE record = ?", [key])?;
    }
    old.iter().try_for_each(|key| reader.db.run("DELETE FROM search WHERE rowid = ?", [key]).map(drop))?;
    let (mut row, mut summary) = (index::Row::default(), Summary::default());
    for &key in &keys {
        let Some(record) = reader.record_if_any(key)? else { continue };
        row.start(reader, &record)?;
        summary.clear();
        reader.each_value(&record, |value, _| {
            summary.add(value);
            row.add(reader, value)
        })?;
        let (collection, public_from) = (reader.collection_of(key)?, public_from(reader, &record)?);
        let derived = params![key, record.kind, collection, public_from, batch, summary.headings, summary.dates];
        reader.db.run("INSERT OR FAIL INTO derived VALUES (?, ?, ?, ?, ?, ?, ?)", derived)?;
        row.insert(reader, key)?;
        if public_from.is_some_and(|day| day <= reader.today) {
            withdrawals.note_links(&record);
        }
    }
    withdrawals.finish()
}

/// A record is public only from the day on which everything above it is.
fn public_from(reader: &Reader, record: &Record) -> Result<Option<String>> {
    let above = |record: &Record| [record.parent, record.of, record.made_from].into_iter().flatten();
    let Some(mut latest) = record.own_public_from().map(str::to_owned) else { return Ok(None) };
    let mut keys: Vec<Key> = above(record).collect();
    let mut done = 0;
    while let Some(&key) = keys.get(done) {
        let record = reader.record(key)?;
        match record.own_public_from() {
            None => return Ok(None),
            Some(day) if *day > *latest => day.clone_into(&mut latest),
            Some(_) => {}
        }
        for next in above(&record) {
            if !keys.contains(&next) {
                keys.push(next);
            }
        }
        done += 1;
    }
    Ok(Some(latest))
}

/// The records that show a label of any term that the batch touched, before or after.
fn headed_by_changed_terms(reader: &Reader, batch: i64) -> Result<Vec<Key>> {
    let mut labels = HashSet::default();
    for key in journal::touched::<Term>(reader.db, batch)? {
        let (before, after) = (journal::before::<Term>(reader.db, batch, key)?, Term::current(reader, key)?);
        labels.extend(before.iter().chain(after.as_deref()).flat_map(Term::labels).map(|label| label_key(label)));
    }
    if labels.is_empty() { Ok(Vec::new()) } else { reader.records_headed(&labels) }
}
