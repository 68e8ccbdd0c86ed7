//! Checks and recomputes the key columns: the folded forms used to look up and sort texts.
//!
//! New folding code may give two rows the same key in a unique column. Both rows are kept: the
//! second gets the key with a suffix, and is reported until staff rename or merge it.

use crate::error::Result;
use crate::model::file::{file_name_of, stem_of};
use crate::model::record::RecordKey;
use crate::model::term::label_key;
use crate::model::text::{fold_case, natural_sort_key};
use crate::store::database::connection::Db;

/// Starts the suffix of a duplicate key. It sorts first, so the two rows stay side by side.
const SUFFIX_SEPARATOR: char = '\u{1}';

/// What a key column is computed from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum KeySource {
    Id,
    CollectionCode,
    ContainerLabel,
    FileName,
    TermLabel,
    AccountName,
}

pub struct KeyColumn {
    source: KeySource,
    /// Selects the row's id as text, the source text, the stored key, and the related record.
    select_sql: &'static str,
    /// Sets the key `?2` in the row `?1`, unless a unique index forbids it.
    update_sql: &'static str,
    pub compute: fn(&str) -> String,
}

/// Every key column but `term_broader.broader`, for which see [`super::broader_keys`].
pub const KEY_COLUMNS: [KeyColumn; 6] = [
    KeyColumn {
        source: KeySource::Id,
        // SQLite folds ASCII ids itself.
        select_sql: "SELECT CAST(key AS TEXT), id, id_folded, key
                     FROM record WHERE id_folded IS NOT NULL",
        update_sql: "UPDATE OR IGNORE record SET id_folded = ?2 WHERE key = ?1",
        compute: fold_case,
    },
    KeyColumn {
        source: KeySource::CollectionCode,
        select_sql: "SELECT CAST(key AS TEXT), code, code_key, key
                     FROM record WHERE code IS NOT NULL",
        update_sql: "UPDATE OR IGNORE record SET code_key = ?2 WHERE key = ?1",
        compute: natural_sort_key,
    },
    KeyColumn {
        source: KeySource::ContainerLabel,
        select_sql: "SELECT CAST(key AS TEXT), label, label_key, scope FROM container",
        update_sql: "UPDATE OR IGNORE container SET label_key = ?2 WHERE key = ?1",
        compute: natural_sort_key,
    },
    KeyColumn {
        source: KeySource::FileName,
        select_sql: "SELECT CAST(record AS TEXT), path, stem_key, record FROM file",
        update_sql: "UPDATE file SET stem_key = ?2 WHERE record = ?1",
        compute: |path| fold_case(stem_of(file_name_of(path))),
    },
    KeyColumn {
        source: KeySource::TermLabel,
        select_sql: "SELECT json_array(term, position), text, label_key, NULL FROM term_label",
        update_sql: "UPDATE term_label SET label_key = ?2
                     WHERE term = ?1 ->> 0 AND position = ?1 ->> 1",
        compute: label_key,
    },
    KeyColumn {
        source: KeySource::AccountName,
        select_sql: "SELECT name, name, name_key, NULL FROM account",
        update_sql: "UPDATE OR IGNORE account SET name_key = ?2 WHERE name = ?1",
        compute: fold_case,
    },
];

/// A row whose stored key differs from the key computed from its text.
pub struct KeyMismatch {
    pub source: KeySource,
    pub text: String,
    /// The record itself, or the collection that numbers a container.
    pub record: Option<RecordKey>,
    /// Whether another row has the correct key. Otherwise the stored key is just stale.
    pub is_duplicate: bool,
    row_id: String,
}

fn with_suffix(key: &str, row_id: &str) -> String {
    format!("{key}{SUFFIX_SEPARATOR}{row_id}")
}

impl KeyColumn {
    fn find_mismatches(&self, db: &Db) -> Result<Vec<KeyMismatch>> {
        let mut mismatches = Vec::new();
        db.for_each_row(self.select_sql, [], |row| {
            let text = row.get_ref(1)?.as_str()?;
            let stored = row.get_ref(2)?.as_str()?;
            let expected = (self.compute)(text);
            if stored != expected {
                let row_id: String = row.get(0)?;
                mismatches.push(KeyMismatch {
                    source: self.source,
                    text: text.to_owned(),
                    record: row.get(3)?,
                    is_duplicate: stored == with_suffix(&expected, &row_id),
                    row_id,
                });
            }
            Ok(())
        })?;
        Ok(mismatches)
    }

    fn recompute(&self, db: &Db) -> Result<()> {
        let mismatches = self.find_mismatches(db)?;
        // One row's stale key may be another's correct key, so all stale keys are released first.
        for mismatch in &mismatches {
            let key = with_suffix(&(self.compute)(&mismatch.text), &mismatch.row_id);
            db.execute(self.update_sql, [&mismatch.row_id, &key])?;
        }
        for mismatch in &mismatches {
            let key = (self.compute)(&mismatch.text);
            db.execute(self.update_sql, [&mismatch.row_id, &key])?;
        }
        Ok(())
    }
}

pub fn find_mismatches(db: &Db) -> Result<Vec<KeyMismatch>> {
    let mut mismatches = Vec::new();
    for column in &KEY_COLUMNS {
        mismatches.extend(column.find_mismatches(db)?);
    }
    Ok(mismatches)
}

pub fn recompute(db: &Db) -> Result<()> {
    for column in &KEY_COLUMNS {
        column.recompute(db)?;
    }
    Ok(())
}
