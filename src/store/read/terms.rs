//! Looks terms up, and the records that use a heading.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use rusqlite::params;
use serde::Serialize;

use super::reader::Reader;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::record::{Audience, RecordKey};
use crate::model::term::{Term, TermKey, best_matching_term, label_key, main_heading};
use crate::model::text::quoted;
use crate::model::value::{VOCABULARY, Value};
use crate::store::database::connection::damaged_catalog;
use crate::store::database::facet_data;
use crate::store::tables::terms;

#[derive(Debug, Serialize)]
pub struct VocabularySummary {
    pub vocabulary: String,
    pub terms: i64,
    pub variants: i64,
}

impl Reader<'_> {
    pub fn term(&self, key: TermKey) -> Result<Term> {
        terms::load(self.db, key)?.ok_or_else(|| damaged_catalog(&"a label has no term"))
    }

    pub(in crate::store) fn has_terms(&self) -> Result<bool> {
        if self.has_terms.get().is_none() {
            self.has_terms.set(Some(
                self.db
                    .query_value::<bool>("SELECT 1 FROM term LIMIT 1", [])?
                    .is_some(),
            ));
        }
        Ok(self.has_terms.get() == Some(true))
    }

    /// The terms that have this among their labels, in the order of their loading.
    pub fn terms_with_label(&self, text: &str) -> Result<Rc<Vec<(TermKey, Term)>>> {
        let load = || {
            let sql = "SELECT DISTINCT term FROM term_label WHERE label_key = ? ORDER BY term";
            let keys: Vec<TermKey> = self.db.query_column(sql, [label_key(text)])?;
            keys.into_iter()
                .map(|key| Ok((key, self.term(key)?)))
                .collect::<Result<_>>()
                .map(Some)
        };
        Ok(self
            .terms_by_label
            .get_or_load(text.to_owned(), load)?
            .unwrap_or_default())
    }

    /// What a heading in a field means, in each vocabulary that knows it.
    pub fn terms_for_heading(&self, field: &str, text: &str) -> Result<Vec<(TermKey, Term)>> {
        let labelled = self.terms_with_label(text)?;
        let serving = || {
            labelled
                .iter()
                .filter(|(_, term)| term.applies_to_field(field))
        };
        let is_meant = |(_, term): &&(TermKey, Term)| {
            let rivals: Vec<&Term> = serving()
                .map(|(_, other)| other)
                .filter(|other| other.vocabulary == term.vocabulary)
                .collect();
            best_matching_term(text, &rivals).is_some_and(|meant| std::ptr::eq(meant, term))
        };
        Ok(serving().filter(is_meant).cloned().collect())
    }

    /// The one term for a heading, among the vocabularies that are `allowed`.
    pub fn term_for_heading(
        &self,
        field: &str,
        text: &str,
        allowed: impl Fn(&str) -> bool,
    ) -> Result<Option<Term>> {
        if !self.has_terms()? {
            return Ok(None);
        }
        let labelled = self.terms_with_label(text)?;
        let serving = labelled
            .iter()
            .map(|(_, term)| term)
            .filter(|term| term.applies_to_field(field) && allowed(&term.vocabulary));
        Ok(best_matching_term(text, &serving.collect::<Vec<_>>()).cloned())
    }

    /// A value that came with the name of its vocabulary is linked to no other.
    pub(in crate::store) fn term_for_value(&self, value: &Value) -> Result<Option<Term>> {
        let Some((field, text)) = value.headings().find(|(_, text)| *text == value.label()) else {
            return Ok(None);
        };
        let stated = value.attribute(VOCABULARY);
        self.term_for_heading(field, text, |vocabulary| {
            stated.is_none_or(|stated| stated.eq_ignore_ascii_case(vocabulary))
        })
    }

    pub fn find_term_by_uri(&self, vocabulary: &str, uri: &str) -> Result<Option<TermKey>> {
        self.db.query_value(
            "SELECT key FROM term WHERE vocabulary = ? AND uri = ?",
            [vocabulary, uri],
        )
    }

    /// The terms with a label that has a word beginning so, the likeliest first.
    pub fn search_terms(
        &self,
        text: &str,
        vocabulary: Option<&str>,
        most: usize,
    ) -> Result<Vec<TermKey>> {
        self.db.query_column(
            "SELECT key FROM term JOIN term_label ON term = key
             WHERE (instr(' ' || label_key, ' ' || ?1) OR uri = ?2) AND coalesce(?3, vocabulary) = vocabulary
             GROUP BY key
             ORDER BY min((label_key <> ?1) * 4 + (instr(label_key, ?1) <> 1) * 2 + (position > 0)), min(length(text)), key
             LIMIT ?4",
            params![label_key(text), text, vocabulary, most as i64],
        )
    }

    /// The terms of a vocabulary that must be loaded, in the order of their labels.
    pub fn require_vocabulary(&self, name: &str) -> Result<Vec<TermKey>> {
        let sql = "SELECT key FROM term JOIN term_label ON term = key AND position = 0 WHERE vocabulary = ? ORDER BY label_key";
        Some(self.db.query_column(sql, [name.to_lowercase()])?)
            .filter(|keys| !keys.is_empty())
            .ok_or_else(|| {
                let problem = Problem::new(
                    ProblemKind::UnknownVocabulary,
                    format!("no vocabulary {} is loaded", quoted(name)),
                );
                problem
                    .hint(Hint::new(
                        "list those that are",
                        Remedy::command("vocab list", &[]),
                    ))
                    .into()
            })
    }

    pub fn vocabularies(&self) -> Result<Vec<VocabularySummary>> {
        let sql = "SELECT vocabulary, sum(position = 0), sum(position > 0) FROM term JOIN term_label ON term = key GROUP BY 1";
        self.db.query_rows(sql, [], |row| {
            Ok(VocabularySummary {
                vocabulary: row.get(0)?,
                terms: row.get(1)?,
                variants: row.get(2)?,
            })
        })
    }

    pub fn has_vocabulary(&self, name: &str) -> Result<bool> {
        Ok(self
            .db
            .query_value::<bool>("SELECT 1 FROM term WHERE vocabulary = ? LIMIT 1", [name])?
            .is_some())
    }

    pub fn broader_terms(&self, key: TermKey) -> Result<Vec<TermKey>> {
        self.db.query_column(
            "SELECT o.key FROM term t JOIN term_broader b ON b.term = t.key
             JOIN term o ON o.vocabulary = t.vocabulary AND o.uri = b.broader WHERE t.key = ?1
             UNION SELECT o.key FROM term t JOIN term_broader b ON b.term = t.key
             CROSS JOIN term_label l ON l.label_key = b.broader
             CROSS JOIN term o ON o.key = l.term AND o.vocabulary = t.vocabulary WHERE t.key = ?1 AND o.key <> ?1",
            [key],
        )
    }

    pub fn narrower_terms(&self, key: TermKey) -> Result<Vec<TermKey>> {
        self.db.query_column(
            "SELECT DISTINCT o.key FROM term_broader b CROSS JOIN term o ON o.key = b.term
             WHERE b.broader IN (SELECT uri FROM term WHERE key = ?1 UNION SELECT label_key FROM term_label WHERE term = ?1)
                 AND o.vocabulary = (SELECT vocabulary FROM term WHERE key = ?1) AND o.key <> ?1",
            [key],
        )
    }

    /// The terms with this label, and all that are narrower than them.
    pub(in crate::store) fn terms_and_narrower(&self, text: &str) -> Result<Vec<TermKey>> {
        let mut keys: Vec<TermKey> = self
            .terms_with_label(text)?
            .iter()
            .map(|(key, _)| *key)
            .collect();
        let mut seen: HashSet<TermKey> = keys.iter().copied().collect();
        let mut done = 0;
        while let Some(&key) = keys.get(done) {
            keys.extend(
                self.narrower_terms(key)?
                    .into_iter()
                    .filter(|narrower| seen.insert(*narrower)),
            );
            done += 1;
        }
        Ok(keys)
    }

    /// The records that show a heading with one of these [`label_key`]s, whole or before a subdivision.
    pub fn records_with_headings(&self, keys: &HashSet<String>) -> Result<Vec<RecordKey>> {
        let mut found = Vec::new();
        let mut known: HashMap<String, bool> = HashMap::default();
        let mut is_wanted = |text: &str| match known.get(text) {
            Some(known) => *known,
            None => {
                let is = [Some(text), main_heading(text)]
                    .into_iter()
                    .flatten()
                    .any(|text| keys.contains(&label_key(text)));
                *known.entry(text.to_owned()).or_insert(is)
            }
        };
        self.db
            .for_each_row("SELECT record, lines FROM derived_headings", [], |row| {
                if facet_data::visible_lines(row.get_ref(1)?.as_str()?, Audience::Staff)
                    .any(|(_, text)| is_wanted(text))
                {
                    found.push(row.get(0)?);
                }
                Ok(())
            })?;
        Ok(found)
    }
}
