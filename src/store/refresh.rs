//! The refresh that ends each batch. It alone writes what is derived: the search index, each
//! record's resolved collection and publicity, and the note of a record withdrawn from the public.

use foldhash::HashSet;
use rusqlite::params;

use super::aside::Aside;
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
    let mut withdrawals = Withdrawals::new(reader, batch, &keys);
    for &key in old {
        withdrawals.note_earlier(key)?;
        reader.db.run("DELETE FROM derived WHERE record = ?", [key])?;
    }
    write(reader, &keys, old, |_| batch, |record| withdrawals.note_links(record))?;
    withdrawals.finish()
}

/// Derives everything afresh. Each record keeps the batch of its last change, which harvesters go by.
pub fn rebuild(reader: &Reader) -> Result<u64> {
    let sql = "SELECT key, coalesce(changed_in, ?) FROM record LEFT JOIN derived ON record = key ORDER BY key";
    let changed: Vec<(Key, i64)> = reader.db.rows(sql, [reader.latest_batch()?], |row| row.try_into())?;
    let keys: Vec<Key> = changed.iter().map(|(key, _)| *key).collect();
    reader.db.run("DELETE FROM derived", [])?;
    write(reader, &keys, &[], |at| changed[at].1, |_| ()).map(|()| keys.len() as u64)
}

/// `keys` are in order and have no derived row, and `old` are those of them that may be in the index.
fn write(
    reader: &Reader,
    keys: &[Key],
    old: &[Key],
    changed_in: impl Fn(usize) -> i64,
    mut if_public: impl FnMut(&Record),
) -> Result<()> {
    let db = reader.db;
    let is_whole = db.value::<bool>("SELECT 1 FROM derived LIMIT 1", [])?.is_none();
    let mut aside = is_whole.then(|| Aside::begin(db)).transpose()?;
    // FTS5 writes out its pending terms whenever keys go backwards or a statement needs a journal.
    // So everything old goes first, and the last loop has nothing but plain inserts.
    if !is_whole {
        old.iter().try_for_each(|key| db.run("DELETE FROM search WHERE rowid = ?", [key]).map(drop))?;
    }
    let mut derived = Derived::default();
    for (at, &key) in keys.iter().enumerate() {
        let Some(record) = reader.record_if_any(key)? else { continue };
        let Derived { row, summary, collection, public_from } = derived.of(reader, key, &record)?;
        let cells = params![key, record.kind, collection, public_from, changed_in(at), summary.headings, summary.dates];
        db.run("INSERT OR FAIL INTO derived VALUES (?, ?, ?, ?, ?, ?, ?)", cells)?;
        match &mut aside {
            Some(aside) => aside.add(key, row),
            None => index::insert(db, key, row.columns())?,
        }
        if public_from.as_ref().is_some_and(|day| *day <= reader.today) {
            if_public(&record);
        }
    }
    aside.map_or(Ok(()), |aside| aside.finish(db))
}

/// All that is derived for one record. It is filled again and again, to keep its memory.
#[derive(Default)]
pub struct Derived {
    pub row: index::Row,
    pub summary: Summary,
    pub collection: Option<Key>,
    pub public_from: Option<String>,
}

impl Derived {
    pub fn of(&mut self, reader: &Reader, key: Key, record: &Record) -> Result<&Self> {
        self.row.start(reader, record)?;
        self.summary.clear();
        reader.each_value(record, |value, _| {
            self.summary.add(value);
            self.row.add(reader, value)
        })?;
        (self.collection, self.public_from) = (reader.collection_of(key)?, public_from(reader, record)?);
        Ok(self)
    }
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
