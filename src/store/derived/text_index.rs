//! Writes the search index of the text on pages.

use rusqlite::params;

use crate::error::Result;
use crate::store::database::connection::Db;
use crate::store::tables::page_texts;

/// Indexes these texts as they now are, or removes them if they have been deleted.
pub fn refresh(db: &Db, keys: &[i64]) -> Result<()> {
    for key in keys {
        db.execute("DELETE FROM text_search WHERE rowid = ?", [key])?;
    }
    add(db, keys)
}

pub fn rebuild(db: &Db) -> Result<()> {
    if db.is_schema_1()? {
        return Ok(());
    }
    db.execute(
        "INSERT INTO text_search (text_search) VALUES ('delete-all')",
        [],
    )?;
    add(db, &all_keys(db)?)
}

pub fn all_keys(db: &Db) -> Result<Vec<i64>> {
    db.query_column("SELECT key FROM page_text ORDER BY key", [])
}

fn add(db: &Db, keys: &[i64]) -> Result<()> {
    for &key in keys {
        if let Some(text) = page_texts::load(db, key)? {
            db.execute(
                "INSERT INTO text_search (rowid, words) VALUES (?, ?)",
                params![key, text.words.folded_words()],
            )?;
        }
    }
    Ok(())
}
