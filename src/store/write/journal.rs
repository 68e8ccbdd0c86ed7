//! The change rows: for each thing that a batch touched, its state before.
//!
//! A thing's state after a batch is not stored. It is the next change row's "before", or else
//! its state now.

use std::rc::Rc;

use rusqlite::params;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::location::Container;
use crate::model::record::{Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::{Term, TermKey};
use crate::store::database::connection::{Db, Json};
use crate::store::read::reader::Reader;
use crate::store::tables::{containers, records, terms};

/// Something that history tracks.
pub trait Journaled: Serialize + DeserializeOwned + Clone + PartialEq {
    const NAME: &'static str;

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>>;

    /// Removes its rows, if it has any.
    fn delete(reader: &Reader, key: i64) -> Result<()>;

    /// Writes its rows under a key that it had before.
    fn restore(&self, reader: &Reader, key: i64) -> Result<()>;

    /// The containers that it is directly inside.
    fn containers(&self) -> &[ContainerKey] {
        &[]
    }
}

impl Journaled for Record {
    const NAME: &'static str = "record";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        reader.get_record(RecordKey(key))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        reader.records.remove(&RecordKey(key));
        records::delete(reader.db, RecordKey(key))
    }

    fn restore(&self, reader: &Reader, key: i64) -> Result<()> {
        records::insert(reader.db, Some(RecordKey(key)), self).map(drop)
    }

    fn containers(&self) -> &[ContainerKey] {
        &self.containers
    }
}

impl Journaled for Container {
    const NAME: &'static str = "container";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        reader.get_container(ContainerKey(key))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        reader.containers.remove(&ContainerKey(key));
        containers::delete(reader.db, ContainerKey(key))
    }

    fn restore(&self, reader: &Reader, key: i64) -> Result<()> {
        containers::upsert(reader.db, Some(ContainerKey(key)), self).map(drop)
    }

    fn containers(&self) -> &[ContainerKey] {
        self.parent.as_slice()
    }
}

impl Journaled for Term {
    const NAME: &'static str = "term";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        Ok(terms::load(reader.db, TermKey(key))?.map(Rc::new))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        reader.clear_term_cache();
        terms::delete(reader.db, TermKey(key))
    }

    fn restore(&self, reader: &Reader, key: i64) -> Result<()> {
        reader.clear_term_cache();
        terms::insert(reader.db, Some(TermKey(key)), self).map(drop)
    }
}

/// The settings are tracked as one thing, which always exists.
impl Journaled for Settings {
    const NAME: &'static str = "settings";

    fn load(reader: &Reader, _: i64) -> Result<Option<Rc<Self>>> {
        reader.settings().map(|settings| Some(Rc::new(settings)))
    }

    fn delete(reader: &Reader, _: i64) -> Result<()> {
        reader.db.execute("DELETE FROM setting", []).map(drop)
    }

    fn restore(&self, reader: &Reader, _: i64) -> Result<()> {
        self.0.iter().try_for_each(|(name, text)| {
            reader
                .db
                .execute("INSERT INTO setting VALUES (?, ?)", [name, text])
                .map(drop)
        })
    }
}

/// A later release that changes an entity's shape adds a version here and converts the old ones.
#[derive(Serialize, Deserialize)]
enum Versioned<T> {
    #[serde(rename = "v1")]
    V1(T),
}

fn unwrap<T>(stored: Option<Json<Versioned<T>>>) -> Option<T> {
    stored.map(|Json(Versioned::V1(state))| state)
}

/// Notes a thing's earlier state. Returns false if the batch had already touched it.
pub fn record_change<T: Journaled>(
    db: &Db,
    batch: i64,
    key: i64,
    before: Option<&T>,
) -> Result<bool> {
    let before = before.map(|state| Json(Versioned::V1(state)));
    Ok(db.execute(
        "INSERT OR IGNORE INTO change VALUES (?, ?, ?, ?)",
        params![batch, T::NAME, key, before],
    )? > 0)
}

/// Notes that the batch created every record from this one on.
pub fn record_creations(db: &Db, batch: i64, first: RecordKey) -> Result<()> {
    let sql = "INSERT INTO change SELECT ?, ?, key, NULL FROM record WHERE key >= ?";
    db.execute(sql, params![batch, Record::NAME, first])
        .map(drop)
}

/// Drops the change row of a thing that has ended up as it began.
pub fn delete_if_unchanged<T: Journaled>(reader: &Reader, batch: i64, key: i64) -> Result<()> {
    if state_before::<T>(reader.db, batch, key)?.as_ref() == T::load(reader, key)?.as_deref() {
        let sql = "DELETE FROM change WHERE batch = ? AND entity = ? AND entity_key = ?";
        reader.db.execute(sql, params![batch, T::NAME, key])?;
    }
    Ok(())
}

/// Edits every stored earlier state of one kind of entity.
pub fn rewrite_states<T: Journaled>(db: &Db, edit: impl Fn(&mut T)) -> Result<()> {
    let sql = "SELECT batch, entity_key FROM change WHERE entity = ? AND before IS NOT NULL";
    let changes: Vec<(i64, i64)> = db.query_rows(sql, [T::NAME], |row| row.try_into())?;
    for (batch, key) in changes {
        let Some(stored) = state_before::<T>(db, batch, key)? else {
            continue;
        };
        let mut edited = stored.clone();
        edit(&mut edited);
        if edited != stored {
            let sql =
                "UPDATE change SET before = ? WHERE batch = ? AND entity = ? AND entity_key = ?";
            db.execute(
                sql,
                params![Json(Versioned::V1(edited)), batch, T::NAME, key],
            )?;
        }
    }
    Ok(())
}

pub fn changed_keys<T: Journaled>(db: &Db, batch: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT entity_key FROM change WHERE batch = ? AND entity = ? ORDER BY entity_key",
        params![batch, T::NAME],
    )
}

pub fn state_before<T: Journaled>(db: &Db, batch: i64, key: i64) -> Result<Option<T>> {
    let sql = "SELECT before FROM change WHERE batch = ? AND entity = ? AND entity_key = ?";
    Ok(unwrap(
        db.query_value(sql, params![batch, T::NAME, key])?.flatten(),
    ))
}

/// The thing as the batch left it.
pub fn state_after<T: Journaled>(reader: &Reader, batch: i64, key: i64) -> Result<Option<Rc<T>>> {
    let sql = "SELECT before FROM change WHERE entity = ? AND entity_key = ? AND batch > ? ORDER BY batch LIMIT 1";
    match reader.db.query_value(sql, params![T::NAME, key, batch])? {
        Some(next) => Ok(unwrap(next).map(Rc::new)),
        None => T::load(reader, key),
    }
}

/// The thing as it is, or as it last was before it was deleted.
pub fn last_known_state<T: Journaled>(reader: &Reader, key: i64) -> Result<Option<Rc<T>>> {
    if let Some(current) = T::load(reader, key)? {
        return Ok(Some(current));
    }
    let sql = "SELECT before FROM change WHERE entity = ? AND entity_key = ? AND before IS NOT NULL ORDER BY batch DESC";
    Ok(unwrap(reader.db.query_value(sql, params![T::NAME, key])?).map(Rc::new))
}

/// The batches that touched a thing, latest first.
pub fn batches_changing<T: Journaled>(db: &Db, key: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT batch FROM change WHERE entity = ? AND entity_key = ? ORDER BY batch DESC",
        params![T::NAME, key],
    )
}

/// A batch and the parts that went on with it, in order.
pub fn batch_parts(db: &Db, batch: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT key FROM batch WHERE key >= ?1 AND ?1 IN (key, part_of) ORDER BY key",
        [batch],
    )
}

/// The batch that a part belongs to.
pub fn parent_batch(db: &Db, part: i64) -> Result<i64> {
    Ok(db
        .query_value(
            "SELECT coalesce(part_of, key) FROM batch WHERE key = ?",
            [part],
        )?
        .unwrap_or(part))
}
