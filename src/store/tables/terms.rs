//! Reads and writes a vocabulary term, with its labels and broader terms.

use rusqlite::params;

use crate::error::Result;
use crate::model::authority::{AgentKind, Authority};
use crate::model::term::DistinctHeadings;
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
        authority: load_authority(db, key)?,
        ..term
    }))
}

fn load_authority(db: &Db, key: TermKey) -> Result<Option<Box<Authority>>> {
    if db.is_schema_1()? {
        return Ok(None);
    }
    let sql =
        "SELECT json_quote(kind), dates, biography, identifiers FROM authority WHERE term = ?";
    db.query_row(sql, [key], |row| {
        let (Json::<AgentKind>(kind), dates, biography, Json(identifiers)) = row.try_into()?;
        Ok(Box::new(Authority {
            kind,
            dates,
            biography,
            identifiers,
        }))
    })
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
    if let Some(authority) = &term.authority {
        db.execute(
            "INSERT INTO authority VALUES (?, ?, ?, ?, ?)",
            params![
                key,
                authority.kind.name(),
                authority.dates,
                authority.biography,
                Json(&authority.identifiers)
            ],
        )?;
    }
    Ok(key)
}

pub fn delete(db: &Db, key: TermKey) -> Result<()> {
    db.execute("DELETE FROM term WHERE key = ?", [key])?;
    Ok(())
}

pub fn load_distinct_headings(db: &Db, key: i64) -> Result<Option<DistinctHeadings>> {
    db.query_row(
        "SELECT field, first, second FROM distinct_headings WHERE key = ?",
        [key],
        |row| {
            let (field, first, second) = row.try_into()?;
            Ok(DistinctHeadings {
                field,
                first,
                second,
            })
        },
    )
}
