//! Looks up vocabulary terms, and the records that use a heading.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use rusqlite::params;
use serde::Serialize;

use super::reader::Reader;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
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
        if let Some(cached) = self.has_terms.get() {
            return Ok(cached);
        }
        let sql = "SELECT 1 FROM term LIMIT 1";
        let has_terms = self.db.query_value::<bool>(sql, [])?.is_some();
        self.has_terms.set(Some(has_terms));
        Ok(has_terms)
    }

    /// Returns the terms that have `text` as a label, in the order in which they were loaded.
    pub fn terms_with_label(&self, text: &str) -> Result<Rc<Vec<(TermKey, Term)>>> {
        let terms = self.terms_by_label.get_or_load(text.to_owned(), || {
            self.load_terms_with_label(text).map(Some)
        })?;
        Ok(terms.unwrap_or_default())
    }

    fn load_terms_with_label(&self, text: &str) -> Result<Vec<(TermKey, Term)>> {
        let sql = "SELECT DISTINCT term FROM term_label WHERE label_key = ? ORDER BY term";
        let mut terms = Vec::new();
        for key in self.db.query_column(sql, [label_key(text)])? {
            terms.push((key, self.term(key)?));
        }
        Ok(terms)
    }

    /// Returns the term that best matches a heading in a field, for each vocabulary that has one.
    pub fn terms_for_heading(&self, field: &str, text: &str) -> Result<Vec<(TermKey, Term)>> {
        let labelled = self.terms_with_label(text)?;
        let mut matches = Vec::new();
        for (key, term) in labelled.iter() {
            if !term.applies_to_field(field) {
                continue;
            }
            let candidates: Vec<&Term> = labelled
                .iter()
                .map(|(_, other)| other)
                .filter(|other| {
                    other.applies_to_field(field) && other.vocabulary == term.vocabulary
                })
                .collect();
            if best_matching_term(text, &candidates).is_some_and(|best| std::ptr::eq(best, term)) {
                matches.push((*key, term.clone()));
            }
        }
        Ok(matches)
    }

    /// Returns the term that best matches a heading, among the vocabularies that are `allowed`.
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
        let candidates: Vec<&Term> = labelled
            .iter()
            .map(|(_, term)| term)
            .filter(|term| term.applies_to_field(field) && allowed(&term.vocabulary))
            .collect();
        Ok(best_matching_term(text, &candidates).cloned())
    }

    /// Returns the term for a value. A value that names its vocabulary matches only terms in that
    /// vocabulary.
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

    /// Returns the terms whose label has a word that starts with `text`, best match first.
    pub fn search_terms(
        &self,
        text: &str,
        vocabulary: Option<&str>,
        limit: usize,
    ) -> Result<Vec<TermKey>> {
        self.db.query_column(
            "SELECT key FROM term JOIN term_label ON term = key
             WHERE (instr(' ' || label_key, ' ' || ?1) OR uri = ?2)
                 AND coalesce(?3, vocabulary) = vocabulary
             GROUP BY key
             ORDER BY
                 min((label_key <> ?1) * 4 + (instr(label_key, ?1) <> 1) * 2 + (position > 0)),
                 min(length(text)), key
             LIMIT ?4",
            params![label_key(text), text, vocabulary, limit as i64],
        )
    }

    /// Returns the terms of a vocabulary in label order. Fails if the vocabulary is not loaded.
    pub fn require_vocabulary(&self, name: &str) -> Result<Vec<TermKey>> {
        let sql = "SELECT key FROM term JOIN term_label ON term = key AND position = 0
                   WHERE vocabulary = ? ORDER BY label_key";
        let keys = self.db.query_column(sql, [name.to_lowercase()])?;
        if keys.is_empty() {
            let message = format!("no vocabulary {} is loaded", quoted(name));
            let hint = Hint::new("list those that are", Remedy::command("vocab list", &[]));
            let problem = Problem::new(ProblemKind::UnknownVocabulary, message).hint(hint);
            return Err(problem.into());
        }
        Ok(keys)
    }

    pub fn vocabularies(&self) -> Result<Vec<VocabularySummary>> {
        let sql = "SELECT vocabulary, sum(position = 0), sum(position > 0)
                   FROM term JOIN term_label ON term = key GROUP BY 1";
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
             CROSS JOIN term o ON o.key = l.term AND o.vocabulary = t.vocabulary
             WHERE t.key = ?1 AND o.key <> ?1",
            [key],
        )
    }

    pub fn narrower_terms(&self, key: TermKey) -> Result<Vec<TermKey>> {
        self.db.query_column(
            "SELECT DISTINCT o.key FROM term_broader b CROSS JOIN term o ON o.key = b.term
             WHERE b.broader IN (
                     SELECT uri FROM term WHERE key = ?1
                     UNION SELECT label_key FROM term_label WHERE term = ?1
                 )
                 AND o.vocabulary = (SELECT vocabulary FROM term WHERE key = ?1) AND o.key <> ?1",
            [key],
        )
    }

    /// Returns the terms with this label and all of their narrower terms, breadth first.
    pub(in crate::store) fn terms_and_narrower(&self, text: &str) -> Result<Vec<TermKey>> {
        let labelled = self.terms_with_label(text)?;
        let mut keys: Vec<TermKey> = labelled.iter().map(|(key, _)| *key).collect();
        let mut seen: HashSet<TermKey> = keys.iter().copied().collect();
        let mut index = 0;
        while let Some(&key) = keys.get(index) {
            for narrower in self.narrower_terms(key)? {
                if seen.insert(narrower) {
                    keys.push(narrower);
                }
            }
            index += 1;
        }
        Ok(keys)
    }

    /// Returns the records that show a heading with one of these [`label_key`]s, either as the
    /// entire heading or before a subdivision.
    pub fn records_with_headings(&self, keys: &HashSet<String>) -> Result<Vec<RecordKey>> {
        let mut matcher = HeadingMatcher {
            label_keys: keys,
            results: HashMap::default(),
        };
        let mut records = Vec::new();
        let sql = "SELECT record, lines FROM derived_headings";
        self.db.for_each_row(sql, [], |row| {
            let lines = row.get_ref(1)?.as_str()?;
            let mut headings = facet_data::visible_lines(lines, Audience::Staff);
            if headings.any(|(_, heading)| matcher.matches(heading)) {
                records.push(row.get(0)?);
            }
            Ok(())
        })?;
        Ok(records)
    }
}

/// Tests headings against a set of label keys, and caches the result for each distinct heading.
struct HeadingMatcher<'a> {
    label_keys: &'a HashSet<String>,
    results: HashMap<String, bool>,
}

impl HeadingMatcher<'_> {
    fn matches(&mut self, heading: &str) -> bool {
        if let Some(&cached) = self.results.get(heading) {
            return cached;
        }
        let is_wanted = |text: &str| self.label_keys.contains(&label_key(text));
        let is_match = is_wanted(heading) || main_heading(heading).is_some_and(is_wanted);
        self.results.insert(heading.to_owned(), is_match);
        is_match
    }
}
