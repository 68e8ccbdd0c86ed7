//! Reads and writes the text of a page.

use rusqlite::params;

use crate::error::Result;
use crate::model::page_text::{PageText, PageWords};
use crate::store::database::connection::{Db, Json};

pub fn find(db: &Db, sha256: &str, page: u32) -> Result<Option<i64>> {
    if db.is_schema_1()? {
        return Ok(None);
    }
    db.query_value(
        "SELECT key FROM page_text WHERE sha256 = ? AND page = ?",
        params![sha256, page],
    )
}

pub fn load(db: &Db, key: i64) -> Result<Option<PageText>> {
    let sql = "SELECT sha256, page, source, text, boxes FROM page_text
               JOIN page_words ON page_words.page_text = key WHERE key = ?";
    db.query_row(sql, [key], |row| {
        let Json(boxes) = row.get(4)?;
        Ok(PageText {
            sha256: row.get(0)?,
            page: row.get(1)?,
            source: row.get(2)?,
            words: PageWords {
                text: row.get(3)?,
                boxes,
            },
        })
    })
}

/// Inserts under a new key, or under the one that the text had before.
pub fn insert(db: &Db, key: Option<i64>, text: &PageText) -> Result<i64> {
    db.execute(
        "INSERT INTO page_text VALUES (?, ?, ?, ?)",
        params![key, text.sha256, text.page, text.source],
    )?;
    let key = db.0.last_insert_rowid();
    db.execute(
        "INSERT INTO page_words VALUES (?, ?, ?)",
        params![key, text.words.text, Json(&text.words.boxes)],
    )?;
    Ok(key)
}

pub fn delete(db: &Db, key: i64) -> Result<()> {
    db.execute("DELETE FROM page_text WHERE key = ?", [key])?;
    Ok(())
}
