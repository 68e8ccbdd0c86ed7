//! Reads and writes the `change` table, which holds the earlier state of each entity that a batch
//! changed.
//!
//! An entity's state after a batch is not stored. It is the `before` of the entity's next change
//! row, or else its current state.

use crate::model::exhibit::Exhibit;
use crate::model::page_text::PageText;
use crate::model::term::DistinctHeadings;
use crate::store::tables::exhibits;
use crate::store::tables::page_texts;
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

/// A batch number that is later than every real batch.
pub const AFTER_LATEST_BATCH: i64 = i64::MAX;

/// An entity whose changes are recorded in the history.
pub trait Journaled: Serialize + DeserializeOwned + Clone + PartialEq {
    const NAME: &'static str;

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>>;

    /// Deletes the entity's rows, if it has any.
    fn delete(reader: &Reader, key: i64) -> Result<()>;

    /// Writes the entity's rows under the key that it had before.
    fn restore(&self, reader: &Reader, key: i64) -> Result<()>;

    /// The containers that directly hold the entity.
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
        records::insert(reader.db, Some(RecordKey(key)), self)?;
        Ok(())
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
        containers::upsert(reader.db, Some(ContainerKey(key)), self)?;
        Ok(())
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
        terms::insert(reader.db, Some(TermKey(key)), self)?;
        Ok(())
    }
}

impl Journaled for DistinctHeadings {
    const NAME: &'static str = "distinct headings";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        Ok(terms::load_distinct_headings(reader.db, key)?.map(Rc::new))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        reader
            .db
            .execute("DELETE FROM distinct_headings WHERE key = ?", [key])?;
        Ok(())
    }

    fn restore(&self, reader: &Reader, key: i64) -> Result<()> {
        let sql = "INSERT INTO distinct_headings VALUES (?, ?, ?, ?)";
        reader
            .db
            .execute(sql, params![key, self.field, self.first, self.second])?;
        Ok(())
    }
}

impl Journaled for Exhibit {
    const NAME: &'static str = "exhibit";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        Ok(exhibits::load(reader.db, key)?.map(Rc::new))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        exhibits::delete(reader.db, key)
    }

    fn restore(&self, reader: &Reader, _: i64) -> Result<()> {
        exhibits::insert(reader.db, self)
    }
}

impl Journaled for PageText {
    const NAME: &'static str = "text";

    fn load(reader: &Reader, key: i64) -> Result<Option<Rc<Self>>> {
        Ok(page_texts::load(reader.db, key)?.map(Rc::new))
    }

    fn delete(reader: &Reader, key: i64) -> Result<()> {
        page_texts::delete(reader.db, key)
    }

    fn restore(&self, reader: &Reader, key: i64) -> Result<()> {
        page_texts::insert(reader.db, Some(key), self)?;
        Ok(())
    }
}

/// The settings are tracked as one entity, which always exists.
impl Journaled for Settings {
    const NAME: &'static str = "settings";

    fn load(reader: &Reader, _: i64) -> Result<Option<Rc<Self>>> {
        Ok(Some(Rc::new(reader.settings()?)))
    }

    fn delete(reader: &Reader, _: i64) -> Result<()> {
        reader.db.execute("DELETE FROM setting", [])?;
        Ok(())
    }

    fn restore(&self, reader: &Reader, _: i64) -> Result<()> {
        let sql = "INSERT INTO setting VALUES (?, ?)";
        for (name, text) in &self.0 {
            reader.db.execute(sql, [name, text])?;
        }
        Ok(())
    }
}

/// A later release that changes an entity's shape adds a version here and converts the old ones.
#[derive(Serialize, Deserialize)]
enum Versioned<T> {
    #[serde(rename = "v1")]
    V1(T),
}

fn unversioned<T>(stored: Option<Json<Versioned<T>>>) -> Option<T> {
    stored.map(|Json(Versioned::V1(state))| state)
}

/// Records an entity's earlier state. Returns false if the batch had already changed the entity.
pub fn record_change<T: Journaled>(
    db: &Db,
    batch: i64,
    key: i64,
    before: Option<&T>,
) -> Result<bool> {
    let before = before.map(|state| Json(Versioned::V1(state)));
    let sql = "INSERT OR IGNORE INTO change VALUES (?, ?, ?, ?)";
    let inserted = db.execute(sql, params![batch, T::NAME, key, before])?;
    Ok(inserted > 0)
}

/// Records that the batch created every record whose key is `first` or higher.
pub fn record_creations(db: &Db, batch: i64, first: RecordKey) -> Result<()> {
    let sql = "INSERT INTO change SELECT ?, ?, key, NULL FROM record WHERE key >= ?";
    db.execute(sql, params![batch, Record::NAME, first])?;
    Ok(())
}

/// Deletes an entity's change row if the entity is back in the state that it had before the batch.
pub fn delete_if_unchanged<T: Journaled>(reader: &Reader, batch: i64, key: i64) -> Result<()> {
    let before = state_before::<T>(reader.db, batch, key)?;
    let current = T::load(reader, key)?;
    if before.as_ref() == current.as_deref() {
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

/// Returns the keys of the entities of one kind that the batch changed.
pub fn changed_keys<T: Journaled>(db: &Db, batch: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT entity_key FROM change WHERE batch = ? AND entity = ? ORDER BY entity_key",
        params![batch, T::NAME],
    )
}

/// Returns the entity as it was before the batch, or `None` if the batch created it or did not
/// change it.
pub fn state_before<T: Journaled>(db: &Db, batch: i64, key: i64) -> Result<Option<T>> {
    let sql = "SELECT before FROM change WHERE batch = ? AND entity = ? AND entity_key = ?";
    let stored = db.query_value(sql, params![batch, T::NAME, key])?;
    Ok(unversioned(stored.flatten()))
}

/// Returns the entity as the batch left it.
pub fn state_after<T: Journaled>(reader: &Reader, batch: i64, key: i64) -> Result<Option<Rc<T>>> {
    let sql = "SELECT before FROM change WHERE entity = ? AND entity_key = ? AND batch > ?
               ORDER BY batch LIMIT 1";
    match reader.db.query_value(sql, params![T::NAME, key, batch])? {
        Some(next) => Ok(unversioned(next).map(Rc::new)),
        None => T::load(reader, key),
    }
}

/// Returns the entity's current state, or its last state if it has been deleted.
pub fn last_known_state<T: Journaled>(reader: &Reader, key: i64) -> Result<Option<Rc<T>>> {
    if let Some(current) = T::load(reader, key)? {
        return Ok(Some(current));
    }
    let sql = "SELECT before FROM change WHERE entity = ? AND entity_key = ? AND before IS NOT NULL
               ORDER BY batch DESC";
    let stored = reader.db.query_value(sql, params![T::NAME, key])?;
    Ok(unversioned(stored).map(Rc::new))
}

/// Returns the batches that changed an entity, latest first.
pub fn batches_changing<T: Journaled>(db: &Db, key: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT batch FROM change WHERE entity = ? AND entity_key = ? ORDER BY batch DESC",
        params![T::NAME, key],
    )
}

/// Returns a batch and the later parts that continue it, in order.
pub fn batch_parts(db: &Db, batch: i64) -> Result<Vec<i64>> {
    db.query_column(
        "SELECT key FROM batch WHERE key >= ?1 AND ?1 IN (key, part_of) ORDER BY key",
        [batch],
    )
}

/// Returns the batch that a part continues, or the part itself if it continues none.
pub fn parent_batch(db: &Db, part: i64) -> Result<i64> {
    let sql = "SELECT coalesce(part_of, key) FROM batch WHERE key = ?";
    Ok(db.query_value(sql, [part])?.unwrap_or(part))
}
