//! A queue on disk, which keeps memory use bounded however many rows are deferred.

use std::marker::PhantomData;

use rusqlite::params;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::connection::{Db, Json, damaged_catalog};
use crate::error::Result;

/// Items in order of insertion, each with an id, and optionally a name and a tag to find it by.
/// They are stored in a temporary database that is deleted with the spool.
pub struct Spool<T> {
    db: Db,
    length: usize,
    item: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Spool<T> {
    pub fn new() -> Result<Self> {
        let db = Db::open_temporary(
            "CREATE TABLE item (
                 id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, tag TEXT, content TEXT
             );
             CREATE INDEX by_name ON item (name) WHERE name IS NOT NULL;
             CREATE INDEX by_tag ON item (tag) WHERE tag IS NOT NULL",
        )?;
        Ok(Self {
            db,
            length: 0,
            item: PhantomData,
        })
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn push(&mut self, name: Option<&str>, tag: Option<&str>, item: &T) -> Result<()> {
        self.length += self.db.execute(
            "INSERT INTO item VALUES (NULL, ?, ?, ?)",
            params![name, tag, Json(item)],
        )?;
        Ok(())
    }

    pub fn get(&self, id: i64) -> Result<T> {
        let item: Option<Json<T>> = self
            .db
            .query_value("SELECT content FROM item WHERE id = ?", [id])?;
        item.map(|json| json.0)
            .ok_or_else(|| damaged_catalog(&"a deferred row is missing"))
    }

    /// Removes and returns an item. Returns `None` if it was already removed.
    pub fn remove(&mut self, id: i64) -> Result<Option<T>> {
        let item: Option<Json<T>> = self
            .db
            .query_value("SELECT content FROM item WHERE id = ?", [id])?;
        self.length -= self.db.execute("DELETE FROM item WHERE id = ?", [id])?;
        Ok(item.map(|json| json.0))
    }

    pub fn item_ids(&self) -> Result<Vec<i64>> {
        self.db.query_column("SELECT id FROM item ORDER BY id", [])
    }

    pub fn ids_with_name(&self, name: &str) -> Result<Vec<i64>> {
        self.query_ids("SELECT id FROM item WHERE name = ? ORDER BY id", name)
    }

    /// Returns the distinct names in order of insertion.
    pub fn names(&self) -> Result<Vec<String>> {
        self.db.query_column(
            "SELECT name FROM item WHERE name IS NOT NULL GROUP BY name ORDER BY min(id)",
            [],
        )
    }

    pub fn items_with_name(&self, name: &str) -> Result<Vec<T>> {
        let items: Vec<Json<T>> = self.db.query_column(
            "SELECT content FROM item WHERE name = ? ORDER BY id",
            [name],
        )?;
        Ok(items.into_iter().map(|json| json.0).collect())
    }

    pub fn ids_with_tag(&self, tag: &str) -> Result<Vec<i64>> {
        self.query_ids("SELECT id FROM item WHERE tag = ? ORDER BY id", tag)
    }

    pub fn tag_of(&self, id: i64) -> Result<Option<String>> {
        let sql = "SELECT tag FROM item WHERE id = ?";
        Ok(self.db.query_value(sql, [id])?.flatten())
    }

    fn query_ids(&self, sql: &str, text: &str) -> Result<Vec<i64>> {
        if self.length == 0 {
            Ok(Vec::new())
        } else {
            self.db.query_column(sql, [text])
        }
    }
}
