//! Compiles a query to SQL.
//!
//! A user's text reaches SQLite only as bound values, and FTS5 only as folded words.

use rusqlite::types::Value as SqlValue;

use super::clause::{BooleanOperator, Clause, ClauseGroups, FtsQuery};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::date::DateSpan;
use crate::model::location::unit_path;
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Access, Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::store::database::facet_data::{HEADINGS_SQL, decade_mask};
use crate::store::database::key_set::KeySet;
use crate::store::derived::search_index::{self, COLUMNS, MATCH_ALL_TOKEN, STAFF_COLUMN};
use crate::store::read::reader::Reader;

/// The records of a set up to this size are fetched by key. For a larger set, a scan is faster.
const MAX_FETCHED_BY_KEY: usize = 30_000;

/// SQLite allows an expression 1,000 levels, and each condition may add two. The parser limits
/// typed queries, but a page adds any number of filters to them.
const MAX_CONDITIONS: usize = 400;

/// FTS5's parser has a stack of 100 entries, and each open bracket takes up to three.
const MAX_MATCH_DEPTH: usize = 24;

/// A query, with the options that decide which records it selects.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub query: Query,
    /// Limits the results to records arranged in or beneath this collection.
    pub within: Option<RecordKey>,
    /// Whether words that name a term also find the records that use its narrower terms.
    pub include_narrower: bool,
}

pub struct CompiledQuery {
    /// Whether the search index is the outer loop of the statement.
    pub uses_search_index: bool,
    /// Whether the query has words to rank by, and not only words to exclude.
    pub is_ranked: bool,
    /// Whether some hits have their plain words only on their pages.
    pub has_page_hits: bool,
    conditions: String,
    pub params: Vec<SqlValue>,
}

impl CompiledQuery {
    /// Builds a `SELECT` statement. `tail` follows `FROM … derived d`, and must have the
    /// placeholder `{conditions}` in its `WHERE` clause.
    pub fn to_sql(&self, columns: &str, tail: &str) -> String {
        let tables = if self.uses_search_index {
            "search CROSS JOIN derived d ON d.record = search.rowid"
        } else {
            "derived d"
        };
        let tail = tail.replace("{conditions}", &self.conditions);
        format!("SELECT {columns} FROM {tables} {tail}")
    }
}

impl Reader<'_> {
    pub(in crate::store) fn compile(&self, selection: &Selection) -> Result<CompiledQuery> {
        self.compile_with(selection, true)
    }

    /// Without `searches_pages`, a plain word must be in the description.
    pub(super) fn compile_with(
        &self,
        selection: &Selection,
        searches_pages: bool,
    ) -> Result<CompiledQuery> {
        if selection.query.condition_count() > MAX_CONDITIONS {
            let message = format!("the query has more than {MAX_CONDITIONS} words and filters");
            let problem =
                Problem::new(ProblemKind::QueryTooLong, message).hint("ask for less at a time");
            return Err(problem.into());
        }
        if selection.query != Query::default() {
            self.read_log.add_open_query();
        }
        let compiler = QueryCompiler {
            reader: self,
            include_narrower: selection.include_narrower,
            searches_pages,
            is_negated: false,
            has_page_hits: false,
            params: Vec::new(),
        };
        compiler.compile(&selection.query, selection.within)
    }
}

/// SQL condition: the record is arranged in or beneath any of the collections whose keys
/// `select_keys` returns. Expects the alias `d`.
pub(in crate::store) fn within_collections_sql(select_keys: &str) -> String {
    format!(
        "d.collection IS NOT NULL AND d.collection IN (
            WITH RECURSIVE below (key) AS (
                {select_keys}
                UNION
                SELECT r.key FROM below CROSS JOIN record r
                    ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
            ) SELECT key FROM below)"
    )
}

fn within_collection_sql(collection: RecordKey) -> String {
    within_collections_sql(&format!("SELECT {}", collection.0))
}

/// Returns the name of the search index column that holds the selector's field.
fn index_column(selector: &Selector) -> &'static str {
    COLUMNS[search_index::column_for_field(&selector.field())]
}

fn is_word_and(query: &Query) -> bool {
    matches!(query, Query::Is(QueryCondition::Words(phrase)) if phrase.words == "and" && !phrase.is_quoted && !phrase.is_prefix)
}

fn key_list_sql(keys: &[RecordKey]) -> String {
    let keys: Vec<String> = keys.iter().map(|key| key.0.to_string()).collect();
    format!("SELECT value FROM json_each('[{}]')", keys.join(","))
}

struct QueryCompiler<'r> {
    reader: &'r Reader<'r>,
    include_narrower: bool,
    searches_pages: bool,
    /// Whether the current part of the query excludes records. Words on pages always do that.
    is_negated: bool,
    has_page_hits: bool,
    params: Vec<SqlValue>,
}

impl QueryCompiler<'_> {
    fn compile(mut self, query: &Query, within: Option<RecordKey>) -> Result<CompiledQuery> {
        let clauses = match query {
            Query::All(parts) => self.compile_conjuncts(parts)?,
            single => vec![self.compile_query(single)?],
        };
        let mut groups = ClauseGroups::default();
        for clause in clauses {
            groups.add(clause);
        }
        let fts_query = FtsQuery::combine(groups.matches, BooleanOperator::And);

        let mut conditions = groups.conditions;
        if self.is_public() {
            conditions.push(self.public_record_sql());
        } else {
            conditions.push("1".to_owned());
        }
        if let Some(collection) = within {
            conditions.push(within_collection_sql(collection));
        }
        // SQLite tests the conditions in order, and a column is cheaper to test than a set.
        if let Some(set) = BooleanOperator::And.combine_sets(groups.sets) {
            let condition = if fts_query.is_some() {
                self.in_set_sql("search.rowid", set)
            } else if let Some(keys) = set.to_vec_if_at_most(MAX_FETCHED_BY_KEY) {
                let keys = self.bind(serde_json::json!(keys).to_string());
                format!("d.record IN (SELECT value FROM json_each({keys}))")
            } else {
                self.in_set_sql("d.record", set)
            };
            conditions.push(condition);
        }
        if let Some(fts_query) = &fts_query {
            let text = self.bind(self.restrict_to_audience(&fts_query.text));
            conditions.push(format!("search MATCH {text}"));
        }
        Ok(CompiledQuery {
            uses_search_index: fts_query.is_some(),
            is_ranked: fts_query.is_some_and(|query| query.is_ranked),
            has_page_hits: self.has_page_hits,
            conditions: conditions.join(" AND "),
            params: self.params,
        })
    }

    /// Compiles the operands of an `AND`. Their plain words may together name a term that has
    /// narrower terms, as in `library buildings kind:work`.
    fn compile_conjuncts(&mut self, parts: &[Query]) -> Result<Vec<Clause>> {
        let mut words = Vec::new();
        let mut word_clauses = Vec::new();
        let mut clauses = Vec::new();
        let has_other_parts = !parts.iter().all(is_word_and);
        for part in parts {
            // The word "and" is not required, because a record may have an ampersand in its place.
            let clause = if has_other_parts && is_word_and(part) {
                None
            } else {
                Some(self.compile_query(part)?)
            };
            if self.include_narrower
                && let Query::Is(QueryCondition::Words(phrase)) = part
            {
                words.push(phrase.typed.as_str());
                word_clauses.extend(clause);
            } else {
                clauses.extend(clause);
            }
        }
        if !word_clauses.is_empty() {
            let all_words = self.combine(word_clauses, BooleanOperator::And)?;
            clauses.push(self.or_narrower_terms(all_words, &words.join(" "), None)?);
        }
        Ok(clauses)
    }

    fn compile_query(&mut self, query: &Query) -> Result<Clause> {
        let clause = match query {
            Query::All(parts) => {
                let clauses = self.compile_conjuncts(parts)?;
                self.combine(clauses, BooleanOperator::And)?
            }
            Query::Any(parts) => {
                let mut clauses = Vec::new();
                for part in parts {
                    clauses.push(self.compile_query(part)?);
                }
                self.combine(clauses, BooleanOperator::Or)?
            }
            Query::Not(operand) => {
                self.is_negated = !self.is_negated;
                let clause = self.compile_query(operand)?;
                self.is_negated = !self.is_negated;
                self.negate(clause)?
            }
            Query::Is(condition) => self.compile_condition(condition)?,
        };
        match clause {
            // FTS5 could not parse a much deeper query, so run this part now and use its hits.
            Clause::Match(query) if query.depth() > MAX_MATCH_DEPTH => {
                Ok(Clause::InSet(self.run_fts_queries(&[query.text])?))
            }
            clause => Ok(clause),
        }
    }

    fn compile_condition(&mut self, condition: &QueryCondition) -> Result<Clause> {
        Ok(match condition {
            QueryCondition::Words(phrase) => self.compile_words(phrase)?,
            QueryCondition::PageText(phrase) => {
                Clause::InSet(self.reader.records_with_page_text(phrase.as_ref())?)
            }
            QueryCondition::Field(selector, phrase) => {
                let query = FtsQuery::ranked(search_index::field_phrase_query(selector, phrase));
                self.or_narrower_terms(Clause::Match(query), &phrase.typed, Some(selector))?
            }
            QueryCondition::Has(selector) => {
                Clause::Match(FtsQuery::ranked(search_index::has_field_query(selector)))
            }
            QueryCondition::Heading(selector, text) => self.compile_heading(selector, text)?,
            QueryCondition::UnderTerm(label) => {
                Clause::InSet(self.records_under_term(label, None)?.unwrap_or_default())
            }
            QueryCondition::Date(selector, span) => {
                self.compile_date(&selector.to_string(), *span, true)
            }
            QueryCondition::Decade(span) => self.compile_date("date", *span, false),
            QueryCondition::Kind(kind) => Clause::Where(format!("d.kind = '{}'", kind.name())),
            QueryCondition::Access(Access::Public) => Clause::Where(self.public_record_sql()),
            QueryCondition::Access(Access::Staff) => {
                Clause::Where(format!("NOT {}", self.public_record_sql()))
            }
            QueryCondition::InCollection(name) => match self.reader.find_unit(name)? {
                Some(collection) => Clause::Where(within_collection_sql(collection)),
                None => Clause::Where("0".to_owned()),
            },
            QueryCondition::LevelCode(level, name) => {
                let keys = self.reader.find_collections_at_level(level, name)?;
                Clause::Where(within_collections_sql(&key_list_sql(&keys)))
            }
            QueryCondition::LevelPath(level, path) => {
                let keys = self
                    .reader
                    .find_collections_by_path(level, |units| unit_path(units) == *path)?;
                let within = within_collections_sql(&key_list_sql(&keys));
                Clause::Where(format!("(d.kind <> 'collection' AND {within})"))
            }
            QueryCondition::InAnyCollection(None) => {
                Clause::Where("d.collection IS NOT NULL".to_owned())
            }
            QueryCondition::InAnyCollection(Some(level)) => Clause::Where(within_collections_sql(
                &format!("SELECT key FROM record WHERE kind = 'collection' AND level = '{level}'"),
            )),
            QueryCondition::Structural(feature) => {
                Clause::InSet(self.reader.records_with_feature(feature)?)
            }
        })
    }

    /// Without `keeps_open_ends`, a date such as "before 1965" counts only at its stated end.
    fn compile_date(&mut self, field: &str, span: DateSpan, keeps_open_ends: bool) -> Clause {
        let is_public = self.is_public();
        let field = self.bind(field.to_owned());
        let first = self.bind(span.first);
        let last = self.bind(span.last);
        let decades = self.bind(decade_mask(span));
        Clause::Where(format!(
            "(d.decades & {decades} \
              AND has_date(d.dates, {is_public}, {field}, {first}, {last}, {keeps_open_ends}))"
        ))
    }

    /// Compiles plain words, which may be in a description or on a page. If they are the path of a collection, its records match too.
    fn compile_words(&mut self, phrase: &Phrase) -> Result<Clause> {
        let words = Clause::Match(FtsQuery::ranked(search_index::phrase_query(phrase)));
        let mut clauses = vec![self.or_narrower_terms(words, &phrase.typed, None)?];
        if self.searches_pages || self.is_negated {
            let on_pages = self.reader.records_with_page_text(Some(phrase))?;
            if !on_pages.is_empty() {
                self.has_page_hits = true;
                clauses.push(Clause::InSet(on_pages));
            }
        }
        if phrase.typed.contains('/')
            && let Some(collection) = self.reader.find_unit(&phrase.typed)?
        {
            clauses.push(Clause::Where(within_collection_sql(collection)));
        }
        self.combine(clauses, BooleanOperator::Or)
    }

    /// Compiles an exact match on a heading. The search index finds the records that have the
    /// heading's words, and `has_heading` checks the headings that each of them shows.
    fn compile_heading(&mut self, selector: &Selector, text: &str) -> Result<Clause> {
        let field = selector.to_string();
        let mut label_keys = Vec::new();
        if let Some(term) = self.reader.term_for_heading(&field, text, |_| true)? {
            label_keys.extend(term.labels().map(|label| label_key(label)));
        }
        label_keys.push(label_key(text));

        let is_public = self.is_public();
        let label_keys = self.bind(label_keys.join("\n"));
        let field = self.bind(field);
        let condition = format!("has_heading({HEADINGS_SQL}, {is_public}, {field}, {label_keys})");

        let Some(mut phrase) = Phrase::new(text.trim_end_matches('*')) else {
            return Ok(Clause::Where(condition));
        };
        phrase.is_quoted = true;
        let candidates = FtsQuery::ranked(format!(
            "({{{} {}}}: {})",
            index_column(selector),
            COLUMNS[STAFF_COLUMN],
            search_index::phrase_query(&phrase)
        ));
        Ok(Clause::MatchWhere(candidates, condition))
    }

    /// If narrower terms are included, widens the clause to the records under the term `label`.
    fn or_narrower_terms(
        &mut self,
        clause: Clause,
        label: &str,
        selector: Option<&Selector>,
    ) -> Result<Clause> {
        if self.include_narrower
            && let Some(records) = self.records_under_term(label, selector)?
        {
            return self.combine(vec![clause, Clause::InSet(records)], BooleanOperator::Or);
        }
        Ok(clause)
    }

    /// Returns the records that use the term or a narrower one, or `None` if no term matches.
    ///
    /// A term may have thousands of narrower terms, which is too many for one FTS5 expression, so
    /// each gets its own query.
    fn records_under_term(
        &self,
        label: &str,
        selector: Option<&Selector>,
    ) -> Result<Option<KeySet>> {
        let terms = self.reader.terms_and_narrower(label)?;
        if terms.is_empty() {
            return Ok(None);
        }
        let column_filter = match selector {
            Some(selector) => format!("{}: ", index_column(selector)),
            None => String::new(),
        };
        let queries: Vec<String> = terms
            .iter()
            .map(|term| format!("{column_filter}\"{}\"", search_index::term_token(*term)))
            .collect();
        Ok(Some(self.run_fts_queries(&queries)?))
    }

    /// Combines clauses into one: an FTS5 query if possible, or else a set, or else SQL.
    fn combine(&mut self, clauses: Vec<Clause>, operator: BooleanOperator) -> Result<Clause> {
        let mut groups = ClauseGroups::default();
        for clause in clauses {
            if matches!(clause, Clause::MatchWhere(..)) {
                groups.conditions.push(self.clause_sql(clause)?);
            } else {
                groups.add(clause);
            }
        }
        let ClauseGroups {
            matches,
            mut sets,
            mut conditions,
        } = groups;

        if let Some(query) = FtsQuery::combine(matches, operator) {
            if sets.is_empty() && conditions.is_empty() {
                return Ok(Clause::Match(query));
            }
            sets.push(self.run_fts_queries(&[query.text])?);
        }
        if let Some(set) = operator.combine_sets(sets) {
            if conditions.is_empty() {
                return Ok(Clause::InSet(set));
            }
            conditions.insert(0, self.in_set_sql("d.record", set));
        }
        if conditions.is_empty() {
            return Ok(Clause::Where(operator.identity_sql().to_owned()));
        }
        let combined = conditions.join(operator.separator());
        Ok(Clause::Where(format!("({combined})")))
    }

    fn negate(&mut self, clause: Clause) -> Result<Clause> {
        Ok(match clause {
            Clause::Match(query) => Clause::Match(FtsQuery {
                text: format!("({MATCH_ALL_TOKEN} NOT ({}))", query.text),
                is_ranked: false,
            }),
            Clause::InSet(set) => Clause::InSet(set.complement()),
            clause => Clause::Where(format!("NOT ({})", self.clause_sql(clause)?)),
        })
    }

    /// Converts a clause to an SQL condition, running its FTS5 query if it has one.
    fn clause_sql(&mut self, clause: Clause) -> Result<String> {
        Ok(match clause {
            Clause::Match(query) => {
                let hits = self.run_fts_queries(&[query.text])?;
                self.in_set_sql("d.record", hits)
            }
            Clause::InSet(set) => self.in_set_sql("d.record", set),
            Clause::Where(condition) => condition,
            Clause::MatchWhere(query, condition) => {
                let is_candidate = self.clause_sql(Clause::Match(query))?;
                format!("({is_candidate} AND {condition})")
            }
        })
    }

    /// Returns the records that match any of the FTS5 queries.
    fn run_fts_queries(&self, queries: &[String]) -> Result<KeySet> {
        let queries: Vec<String> = queries
            .iter()
            .map(|query| self.restrict_to_audience(query))
            .collect();
        let queries = serde_json::json!(queries).to_string();
        let sql =
            "SELECT search.rowid FROM json_each(?) CROSS JOIN search WHERE search MATCH value";
        self.reader.db.query_key_set(sql, [queries])
    }

    /// Excludes the `staff` column from an FTS5 query if the audience is the public.
    fn restrict_to_audience(&self, query: &str) -> String {
        if self.is_public() {
            format!("- {{staff}}: ({query})")
        } else {
            query.to_owned()
        }
    }

    fn is_public(&self) -> bool {
        self.reader.audience == Audience::Public
    }

    /// Adds a parameter and returns its placeholder.
    fn bind(&mut self, value: impl Into<SqlValue>) -> String {
        self.params.push(value.into());
        format!("?{}", self.params.len())
    }

    /// SQL condition: the record is public today.
    fn public_record_sql(&mut self) -> String {
        let today = self.bind(self.reader.today().to_owned());
        format!("(d.public_from <= {today}) IS TRUE")
    }

    /// SQL condition: the key in `column` is in the set.
    fn in_set_sql(&mut self, column: &str, set: KeySet) -> String {
        format!("is_among({column}, {})", self.bind(set.into_bitmap()))
    }
}
