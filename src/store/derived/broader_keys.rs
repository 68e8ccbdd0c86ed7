//! Checks and recomputes the label keys by which terms refer to their broader terms.
//!
//! The label behind such a key is not stored with it, but is found in the vocabulary by its old
//! key. This module must therefore run before `term_label.label_key` is recomputed.

use foldhash::HashMap;
use rusqlite::params;

use crate::error::Result;
use crate::model::term::{Term, TermKey, label_key};
use crate::store::database::connection::Db;
use crate::store::write::journal;

/// Maps a vocabulary and a stored label key to the key that the current code computes.
struct LabelKeyMap(HashMap<(String, String), String>);

impl LabelKeyMap {
    fn load(db: &Db) -> Result<Self> {
        let sql = "SELECT vocabulary, label_key, text FROM term JOIN term_label ON term = key
                   ORDER BY position, key";
        let mut new_keys = HashMap::default();
        db.for_each_row(sql, [], |row| {
            let (vocabulary, stored, label): (String, String, String) = row.try_into()?;
            let current = label_key(&label);
            if current == stored {
                // A key that is still correct for one label is kept, even if others shared it.
                new_keys.insert((vocabulary, stored), current);
            } else {
                new_keys.entry((vocabulary, stored)).or_insert(current);
            }
            Ok(())
        })?;
        Ok(Self(new_keys))
    }

    fn get(&self, vocabulary: &str, broader: &str) -> String {
        match self.0.get(&(vocabulary.to_owned(), broader.to_owned())) {
            Some(current) => current.clone(),
            // A URI or a blank node. Folding removes colons from labels.
            None if broader.contains(':') => broader.to_owned(),
            // The broader term is not loaded, so the old key is all that is known of its label.
            None => label_key(broader),
        }
    }

    /// Returns the term, the stored key and the correct key of each stale row.
    fn stale_rows(&self, db: &Db) -> Result<Vec<(TermKey, String, String)>> {
        let sql = "SELECT key, vocabulary, broader FROM term JOIN term_broader ON term = key";
        let mut stale = Vec::new();
        db.for_each_row(sql, [], |row| {
            let (term, vocabulary, stored): (TermKey, String, String) = row.try_into()?;
            let current = self.get(&vocabulary, &stored);
            if current != stored {
                stale.push((term, stored, current));
            }
            Ok(())
        })?;
        Ok(stale)
    }
}

pub fn count_stale(db: &Db) -> Result<usize> {
    Ok(LabelKeyMap::load(db)?.stale_rows(db)?.len())
}

pub fn recompute(db: &Db) -> Result<()> {
    let new_keys = LabelKeyMap::load(db)?;
    let stale = new_keys.stale_rows(db)?;
    for (term, stored, _) in &stale {
        let sql = "DELETE FROM term_broader WHERE term = ? AND broader = ?";
        db.execute(sql, params![term, stored])?;
    }
    for (term, _, current) in &stale {
        let sql = "INSERT OR IGNORE INTO term_broader VALUES (?, ?)";
        db.execute(sql, params![term, current])?;
    }
    // History holds these keys too, and an undo would bring the old ones back.
    journal::rewrite_states(db, |term: &mut Term| {
        for broader in &mut term.broader {
            *broader = new_keys.get(&term.vocabulary, broader);
        }
        term.broader.sort();
        term.broader.dedup();
    })
}
