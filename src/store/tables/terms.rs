//! Reads and writes a vocabulary term, with its labels and broader terms.

use rusqlite::params;

use crate::error::Result;
use crate::model::term::{Term, TermKey, label_key};
use crate::store::database::connection::{Db, Json};

pub fn load(db: &Db, key: TermKey) -> Result<Option<Term>> {
    let term = db.query_row(
        "SELECT vocabulary, uri, note, fields FROM term WHERE key = ?",
        [key],
        |row| {
            let (vocabulary, uri, note, Json(fields)) = row.try_into()?;
            Ok(Term {
                vocabulary,
                uri,
                note,
                fields,
                ..Term::default()
            })
        },
    )?;
    let Some(term) = term else { return Ok(None) };
    let mut labels = db
        .query_column(
            "SELECT text FROM term_label WHERE term = ? ORDER BY position",
            [key],
        )?
        .into_iter();
    let broader = db.query_column(
        "SELECT broader FROM term_broader WHERE term = ? ORDER BY broader",
        [key],
    )?;
    Ok(Some(Term {
        label: labels.next().unwrap_or_default(),
        variants: labels.collect(),
        broader,
        ..term
    }))
}

/// Inserts under a new key, or under the one that the term had before.
pub fn insert(db: &Db, key: Option<TermKey>, term: &Term) -> Result<TermKey> {
    let values = params![
        key,
        term.vocabulary,
        term.uri,
        term.note,
        Json(&term.fields)
    ];
    db.execute("INSERT INTO term VALUES (?, ?, ?, ?, ?)", values)?;
    let key = TermKey(db.0.last_insert_rowid());
    for (label, position) in term.labels().zip(0_u32..) {
        db.execute(
            "INSERT INTO term_label VALUES (?, ?, ?, ?)",
            params![key, position, label, label_key(label)],
        )?;
    }
    for broader in &term.broader {
        db.execute(
            "INSERT OR IGNORE INTO term_broader VALUES (?, ?)",
            params![key, broader],
        )?;
    }
    Ok(key)
}

pub fn delete(db: &Db, key: TermKey) -> Result<()> {
    db.execute("DELETE FROM term WHERE key = ?", [key])?;
    Ok(())
}
