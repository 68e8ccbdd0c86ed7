//! A waiting room on disk, so that memory stays bounded however many rows must wait their turn.

use std::marker::PhantomData;

use rusqlite::params;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::connection::{Db, Json, damaged_catalog};
use crate::error::Result;

/// Items in order of arrival, each with a name and a tag to find it by.
/// They are kept in a temporary database of their own, which vanishes with the spool.
pub struct Spool<T> {
    db: Db,
    length: usize,
    item: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Spool<T> {
    pub fn new() -> Result<Self> {
        let db = Db::open_temporary(
            "CREATE TABLE item (ticket INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT, tag TEXT, content TEXT);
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

    pub fn get(&self, ticket: i64) -> Result<T> {
        let item: Option<Json<T>> = self
            .db
            .query_value("SELECT content FROM item WHERE ticket = ?", [ticket])?;
        item.map(|json| json.0)
            .ok_or_else(|| damaged_catalog(&"a waiting row has vanished"))
    }

    /// Removes an item, unless it has been taken already.
    pub fn remove(&mut self, ticket: i64) -> Result<Option<T>> {
        let item: Option<Json<T>> = self
            .db
            .query_value("SELECT content FROM item WHERE ticket = ?", [ticket])?;
        self.length -= self
            .db
            .execute("DELETE FROM item WHERE ticket = ?", [ticket])?;
        Ok(item.map(|json| json.0))
    }

    pub fn item_ids(&self) -> Result<Vec<i64>> {
        self.db
            .query_column("SELECT ticket FROM item ORDER BY ticket", [])
    }

    pub fn ids_with_name(&self, name: &str) -> Result<Vec<i64>> {
        self.find(
            "SELECT ticket FROM item WHERE name = ? ORDER BY ticket",
            name,
        )
    }

    /// Each name once, in order of arrival.
    pub fn names(&self) -> Result<Vec<String>> {
        self.db.query_column(
            "SELECT name FROM item WHERE name IS NOT NULL GROUP BY name ORDER BY min(ticket)",
            [],
        )
    }

    pub fn items_with_name(&self, name: &str) -> Result<Vec<T>> {
        let items: Vec<Json<T>> = self.db.query_column(
            "SELECT content FROM item WHERE name = ? ORDER BY ticket",
            [name],
        )?;
        Ok(items.into_iter().map(|json| json.0).collect())
    }

    pub fn ids_with_tag(&self, tag: &str) -> Result<Vec<i64>> {
        self.find("SELECT ticket FROM item WHERE tag = ? ORDER BY ticket", tag)
    }

    pub fn tag_of(&self, ticket: i64) -> Result<Option<String>> {
        Ok(self
            .db
            .query_value("SELECT tag FROM item WHERE ticket = ?", [ticket])?
            .flatten())
    }

    fn find(&self, sql: &str, text: &str) -> Result<Vec<i64>> {
        if self.length == 0 {
            Ok(Vec::new())
        } else {
            self.db.query_column(sql, [text])
        }
    }
}
