//! The refresh that ends each batch. It alone writes what is derived: the search index, each
//! record's resolved collection and publicity, and the note of a record withdrawn from the public.

use rusqlite::params;

use super::journal;
use super::reader::Reader;
use crate::error::Result;
use crate::model::container::looks_like_number;
use crate::model::record::{Key, Record};
use crate::model::text::push_searchable;
use crate::model::value::{Part, Value};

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
    keys.sort_unstable();
    keys.dedup();
    let last_derived = reader.db.value("SELECT record FROM derived ORDER BY record DESC LIMIT 1", [])?;
    let old = &keys[..keys.partition_point(|key| Some(*key) <= last_derived)];
    // FTS5 writes out its pending terms whenever keys go backwards or a statement needs a journal.
    // So everything old goes first, and the last loop has nothing but plain inserts.
    for &key in old {
        note_if_was_public(reader, batch, key)?;
        reader.db.run("DELETE FROM derived WHERE record = ?", [key])?;
    }
    old.iter().try_for_each(|key| reader.db.run("DELETE FROM search WHERE rowid = ?", [key]).map(drop))?;
    let mut texts = Texts::default();
    for &key in &keys {
        let Some(record) = reader.record_if_any(key)? else { continue };
        let derived = params![key, reader.collection_of(key)?, public_from(reader, &record)?, batch];
        reader.db.run("INSERT OR FAIL INTO derived VALUES (?, ?, ?, ?)", derived)?;
        texts.gather(reader, &record)?;
        let row = params![key, texts.title, texts.public, texts.staff];
        reader.db.run("INSERT INTO search (rowid, title, public, staff) VALUES (?, ?, ?, ?)", row)?;
    }
    let sql = "DELETE FROM withdrawn WHERE EXISTS (
                   SELECT 1 FROM record JOIN derived ON derived.record = key
                   WHERE uuid = withdrawn.uuid AND public_from <= ?)";
    reader.db.run(sql, [&reader.today]).map(drop)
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

/// Notes a public record as withdrawn, until the end of the refresh finds it public still.
fn note_if_was_public(reader: &Reader, batch: i64, key: Key) -> Result<()> {
    if reader.is_public(key)?
        && let Some(record) = journal::last_known::<Record>(reader, key.0)?
    {
        reader.db.run("INSERT OR REPLACE INTO withdrawn VALUES (?, ?)", params![record.uuid.as_bytes(), batch])?;
    }
    Ok(())
}

/// One record's row of the search index. A public search never looks in `staff`.
#[derive(Default)]
struct Texts {
    title: String,
    public: String,
    staff: String,
}

impl Texts {
    fn gather(&mut self, reader: &Reader, record: &Record) -> Result<()> {
        [&mut self.title, &mut self.public, &mut self.staff].into_iter().for_each(String::clear);
        push_searchable(&mut self.public, record.id.as_str());
        record.values.iter().for_each(|value| self.add(value));
        reader.each_borrowed(record, |value, _| self.add(value))?;
        for innermost in &record.containers {
            let label = &reader.container(*innermost)?.name;
            if !looks_like_number(&label.label) {
                push_searchable(if label.is_public() { &mut self.public } else { &mut self.staff }, &label.label);
            }
        }
        if let Some(file) = &record.file {
            push_searchable(&mut self.staff, file.name());
        }
        Ok(())
    }

    fn add(&mut self, value: &Value) {
        let column = match value.field.element() {
            _ if !value.is_public() => &mut self.staff,
            "title" => &mut self.title,
            _ => &mut self.public,
        };
        push_searchable(column, &value.text);
        if !value.details.said.is_empty() {
            for text in [Part::Role, Part::Corporate, Part::Attribution].iter().filter_map(|part| value.part(*part)) {
                push_searchable(column, text);
            }
            push_searchable(&mut self.staff, value.part(Part::Email).unwrap_or_default());
        }
    }
}
