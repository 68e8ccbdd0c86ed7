//! Turns a query into SQL. Users' text reaches SQLite only as bound values, and FTS5 only as folded words.

use rusqlite::types::Value as Sql;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Access, Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::{Term, label_key};
use crate::model::text::natural_sort_key;
use crate::store::database::facet_data::{HEADINGS_SQL, decade_mask};
use crate::store::database::key_set::KeySet;
use crate::store::derived::search_index::{self, COLUMNS, MATCH_ALL_TOKEN, STAFF_COLUMN};
use crate::store::read::reader::Reader;

/// The records of a set this small are fetched by key. For a larger one, it is quicker to go through them all.
const MOST_FETCHED: usize = 30_000;

/// SQLite allows an expression 1,000 levels, and each condition may add two. The parser limits typed
/// queries, but a page adds any number of filters to them.
const MAX_CONDITIONS: usize = 400;

/// FTS5's parser has a stack of 100 entries, and each open bracket takes up to three.
const MAX_MATCH_DEPTH: usize = 24;

#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub query: Query,
    /// The collection in which, or beneath which, the records are arranged.
    pub within: Option<RecordKey>,
    /// Whether words that name a term also find what is under its narrower terms.
    pub include_narrower: bool,
}

pub struct CompiledQuery {
    /// Whether the search index drives it.
    pub uses_search_index: bool,
    /// Whether it also has words to rank by, and not only words to leave out.
    pub is_ranked: bool,
    conditions: String,
    pub params: Vec<Sql>,
}

impl CompiledQuery {
    /// `rest` follows `FROM … derived d`, and has `{conditions}` in its `WHERE`.
    pub fn to_sql(&self, what: &str, rest: &str) -> String {
        let from = if self.uses_search_index {
            "search CROSS JOIN derived d ON d.record = search.rowid"
        } else {
            "derived d"
        };
        format!(
            "SELECT {what} FROM {from} {}",
            rest.replace("{conditions}", &self.conditions)
        )
    }
}

/// A part of a query: for the search index or a set if it can be, and otherwise a condition on `derived d`.
enum Clause {
    Match(FtsQuery),
    InSet(KeySet),
    Where(String),
    /// The index gives candidates, and a condition settles each as it comes.
    MatchWhere(FtsQuery, String),
}

/// A query for FTS5.
struct FtsQuery {
    query: String,
    is_ranked: bool,
}

impl FtsQuery {
    fn ranked(query: String) -> Self {
        Self {
            query,
            is_ranked: true,
        }
    }

    /// How deeply its brackets nest. Folded words contain no brackets.
    fn depth(&self) -> usize {
        let mut open = 0;
        let mut deepest = 0;
        for byte in self.query.bytes() {
            match byte {
                b'(' => open += 1,
                b')' => open -= 1,
                _ => {}
            }
            deepest = deepest.max(open);
        }
        deepest
    }

    fn joined(all: Vec<Self>, joint: &str) -> Option<Self> {
        let queries: Vec<&str> = all.iter().map(|words| words.query.as_str()).collect();
        let is_ranked = all.iter().any(|words| words.is_ranked);
        (!all.is_empty()).then(|| Self {
            query: format!("({})", queries.join(joint)),
            is_ranked,
        })
    }
}

/// Clauses sorted by what answers them.
struct ClauseGroups {
    matches: Vec<FtsQuery>,
    sets: Vec<KeySet>,
    conditions: Vec<String>,
}

impl ClauseGroups {
    /// A sifted clause is split, which is right only if all must hold.
    fn of(clauses: Vec<Clause>) -> Self {
        let mut parts = Self {
            matches: Vec::new(),
            sets: Vec::new(),
            conditions: Vec::new(),
        };
        for clause in clauses {
            match clause {
                Clause::Match(words) => parts.matches.push(words),
                Clause::InSet(set) => parts.sets.push(set),
                Clause::Where(condition) => parts.conditions.push(condition),
                Clause::MatchWhere(words, condition) => {
                    parts.matches.push(words);
                    parts.conditions.push(condition);
                }
            }
        }
        parts
    }
}

impl Reader<'_> {
    pub(in crate::store) fn compile(&self, selection: &Selection) -> Result<CompiledQuery> {
        if selection.query.condition_count() > MAX_CONDITIONS {
            let message = format!("the query has more than {MAX_CONDITIONS} words and filters");
            let problem =
                Problem::new(ProblemKind::QueryTooLong, message).hint("ask for less at a time");
            return Err(problem.into());
        }
        let mut compiler = QueryCompiler {
            reader: self,
            include_narrower: selection.include_narrower,
            params: Vec::new(),
        };
        let ClauseGroups {
            matches,
            sets,
            mut conditions,
        } = ClauseGroups::of(match &selection.query {
            Query::All(parts) => compiler.conjuncts(parts)?,
            single => vec![compiler.clause(single)?],
        });
        let words = FtsQuery::joined(matches, " AND ");
        conditions.push(if compiler.is_public() {
            compiler.public()
        } else {
            "1".to_owned()
        });
        conditions.extend(
            selection
                .within
                .map(|unit| within_collections_sql(&format!("SELECT {}", unit.0))),
        );
        if let Some(set) = sets.into_iter().reduce(KeySet::intersection) {
            let condition = match (&words, set.to_vec_if_at_most(MOST_FETCHED)) {
                (Some(_), _) => compiler.among("search.rowid", set),
                (None, None) => compiler.among("d.record", set),
                (None, Some(keys)) => {
                    format!(
                        "d.record IN (SELECT value FROM json_each({}))",
                        compiler.bind(serde_json::json!(keys).to_string())
                    )
                }
            };
            // SQLite tests them in order, and a column is cheaper than a set.
            conditions.push(condition);
        }
        conditions.extend(words.iter().map(|words| {
            format!(
                "search MATCH {}",
                compiler.bind(self.for_audience(&words.query))
            )
        }));
        Ok(CompiledQuery {
            uses_search_index: words.is_some(),
            is_ranked: words.is_some_and(|words| words.is_ranked),
            conditions: conditions.join(" AND "),
            params: compiler.params,
        })
    }

    /// The public never searches the `staff` column.
    fn for_audience(&self, query: &str) -> String {
        if self.audience == Audience::Public {
            format!("- {{staff}}: ({query})")
        } else {
            query.to_owned()
        }
    }

    /// The records that any of these FTS5 queries finds.
    fn found_by(&self, queries: impl IntoIterator<Item = String>) -> Result<KeySet> {
        let queries: Vec<String> = queries
            .into_iter()
            .map(|query| self.for_audience(&query))
            .collect();
        let sql =
            "SELECT search.rowid FROM json_each(?) CROSS JOIN search WHERE search MATCH value";
        self.db
            .query_key_set(sql, [serde_json::json!(queries).to_string()])
    }
}

/// Arranged in or beneath any of the collections that a `SELECT` gives.
pub(in crate::store) fn within_collections_sql(units: &str) -> String {
    format!(
        "d.collection IS NOT NULL AND d.collection IN (
            WITH RECURSIVE below (key) AS (
                {units} UNION
                SELECT r.key FROM below CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
            ) SELECT key FROM below)"
    )
}

struct QueryCompiler<'r> {
    reader: &'r Reader<'r>,
    include_narrower: bool,
    params: Vec<Sql>,
}

impl QueryCompiler<'_> {
    fn is_public(&self) -> bool {
        self.reader.audience == Audience::Public
    }

    fn bind(&mut self, value: impl Into<Sql>) -> String {
        self.params.push(value.into());
        format!("?{}", self.params.len())
    }

    fn public(&mut self) -> String {
        format!(
            "(d.public_from <= {}) IS TRUE",
            self.bind(self.reader.today().to_owned())
        )
    }

    fn among(&mut self, key: &str, set: KeySet) -> String {
        format!("is_among({key}, {})", self.bind(set.into_bitmap()))
    }

    fn condition(&mut self, clause: Clause) -> Result<String> {
        Ok(match clause {
            Clause::Match(words) => self.among("d.record", self.reader.found_by([words.query])?),
            Clause::InSet(set) => self.among("d.record", set),
            Clause::Where(condition) => condition,
            Clause::MatchWhere(words, condition) => format!(
                "({} AND {condition})",
                self.condition(Clause::Match(words))?
            ),
        })
    }

    fn join(&mut self, clauses: Vec<Clause>, joint: &str) -> Result<Clause> {
        let unsplit = clauses.into_iter().map(|clause| match clause {
            Clause::MatchWhere(..) => self.condition(clause).map(Clause::Where),
            other => Ok(other),
        });
        let ClauseGroups {
            matches,
            mut sets,
            mut conditions,
        } = ClauseGroups::of(unsplit.collect::<Result<_>>()?);
        match FtsQuery::joined(matches, joint) {
            Some(words) if sets.is_empty() && conditions.is_empty() => {
                return Ok(Clause::Match(words));
            }
            Some(words) => sets.push(self.reader.found_by([words.query])?),
            None => {}
        }
        Ok(
            match sets.into_iter().reduce(if joint == " AND " {
                KeySet::intersection
            } else {
                KeySet::union
            }) {
                Some(set) if conditions.is_empty() => Clause::InSet(set),
                None if conditions.is_empty() => Clause::Where((joint == " AND ").to_string()),
                set => {
                    conditions.splice(..0, set.map(|set| self.among("d.record", set)));
                    Clause::Where(format!("({})", conditions.join(joint)))
                }
            },
        )
    }

    /// The plain words of `library buildings kind:work` may together name a term that has narrower ones.
    fn conjuncts(&mut self, parts: &[Query]) -> Result<Vec<Clause>> {
        let (mut plain, mut label, mut others) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            if let (Query::Is(QueryCondition::Words(phrase)), true) = (part, self.include_narrower)
            {
                label.push(phrase.typed.as_str());
                plain.push(self.clause(part)?);
            } else {
                others.push(self.clause(part)?);
            }
        }
        if !plain.is_empty() {
            let all = self.join(plain, " AND ")?;
            others.push(self.or_narrower(all, &label.join(" "), None)?);
        }
        Ok(others)
    }

    fn clause(&mut self, query: &Query) -> Result<Clause> {
        let clause = match query {
            Query::All(parts) => {
                let clauses = self.conjuncts(parts)?;
                self.join(clauses, " AND ")?
            }
            Query::Any(parts) => {
                let clauses = parts
                    .iter()
                    .map(|part| self.clause(part))
                    .collect::<Result<_>>()?;
                self.join(clauses, " OR ")?
            }
            Query::Not(query) => match self.clause(query)? {
                Clause::Match(FtsQuery { query, .. }) => Clause::Match(FtsQuery {
                    query: format!("({MATCH_ALL_TOKEN} NOT ({query}))"),
                    is_ranked: false,
                }),
                Clause::InSet(set) => Clause::InSet(set.complement()),
                clause => Clause::Where(format!("NOT ({})", self.condition(clause)?)),
            },
            Query::Is(test) => self.test(test)?,
        };
        match clause {
            // It is run now, and the rest of the query uses its hits.
            Clause::Match(words) if words.depth() > MAX_MATCH_DEPTH => {
                Ok(Clause::InSet(self.reader.found_by([words.query])?))
            }
            clause => Ok(clause),
        }
    }

    fn test(&mut self, test: &QueryCondition) -> Result<Clause> {
        let (reader, is_public) = (self.reader, self.is_public());
        Ok(Clause::Where(match test {
            QueryCondition::Words(phrase) => {
                let words = Clause::Match(FtsQuery::ranked(search_index::phrase_query(phrase)));
                let mut clauses = vec![self.or_narrower(words, &phrase.typed, None)?];
                if phrase.typed.contains('/') && reader.find_unit(&phrase.typed)?.is_some() {
                    clauses.push(self.test(&QueryCondition::InCollection(phrase.typed.clone()))?);
                }
                return self.join(clauses, " OR ");
            }
            QueryCondition::Field(selector, phrase) => {
                let words = Clause::Match(FtsQuery::ranked(search_index::field_phrase_query(
                    selector, phrase,
                )));
                return self.or_narrower(words, &phrase.typed, Some(selector));
            }
            QueryCondition::Has(selector) => {
                return Ok(Clause::Match(FtsQuery::ranked(
                    search_index::has_field_query(selector),
                )));
            }
            QueryCondition::Heading(selector, text) => return self.heading(selector, text),
            QueryCondition::UnderTerm(label) => {
                return Ok(Clause::InSet(self.under(label, None)?.unwrap_or_default()));
            }
            QueryCondition::Date(selector, span) => {
                let (field, first, last) = (
                    self.bind(selector.to_string()),
                    self.bind(span.first),
                    self.bind(span.last),
                );
                format!(
                    "(d.decades & {} AND has_date(d.dates, {is_public}, {field}, {first}, {last}))",
                    self.bind(decade_mask(*span))
                )
            }
            QueryCondition::Kind(kind) => format!("d.kind = '{}'", kind.name()),
            QueryCondition::Access(Access::Public) => self.public(),
            QueryCondition::Access(Access::Staff) => format!("NOT {}", self.public()),
            QueryCondition::InCollection(unit) => {
                reader.find_unit(unit)?.map_or("0".to_owned(), |key| {
                    within_collections_sql(&format!("SELECT {}", key.0))
                })
            }
            QueryCondition::LevelCode(level, code) => within_collections_sql(&format!(
                "SELECT key FROM record WHERE kind = 'collection' AND level = '{level}' AND (code_key = {} OR key = {})",
                self.bind(natural_sort_key(code)),
                reader.find_unit(code)?.map_or(0, |key| key.0)
            )),
            QueryCondition::InAnyCollection(None) => "d.collection IS NOT NULL".to_owned(),
            QueryCondition::InAnyCollection(Some(level)) => within_collections_sql(&format!(
                "SELECT key FROM record WHERE kind = 'collection' AND level = '{level}'"
            )),
            QueryCondition::Structural(feature) => {
                return Ok(Clause::InSet(reader.records_with_feature(feature)?));
            }
        }))
    }

    /// The index gives those that have its words, and the headings that each shows settle it.
    fn heading(&mut self, selector: &Selector, text: &str) -> Result<Clause> {
        let term = self
            .reader
            .term_for_heading(&selector.to_string(), text, |_| true)?;
        let labels = term
            .iter()
            .flat_map(Term::labels)
            .map(String::as_str)
            .chain([text]);
        let keys = self.bind(labels.map(label_key).collect::<Vec<_>>().join("\n"));
        let exactly = format!(
            "has_heading({HEADINGS_SQL}, {}, {}, {keys})",
            self.is_public(),
            self.bind(selector.to_string())
        );
        let columns = format!(
            "{{{} {}}}",
            COLUMNS[search_index::column_for_field(&selector.field())],
            COLUMNS[STAFF_COLUMN]
        );
        Ok(match Phrase::new(text.trim_end_matches('*')) {
            Some(phrase) => Clause::MatchWhere(
                FtsQuery::ranked(format!(
                    "({columns}: {})",
                    search_index::phrase_query(&phrase)
                )),
                exactly,
            ),
            None => Clause::Where(exactly),
        })
    }

    fn or_narrower(
        &mut self,
        clause: Clause,
        label: &str,
        field: Option<&Selector>,
    ) -> Result<Clause> {
        let under = if self.include_narrower {
            self.under(label, field)?
        } else {
            None
        };
        match under {
            Some(under) => self.join(vec![clause, Clause::InSet(under)], " OR "),
            None => Ok(clause),
        }
    }

    /// A term may have thousands beneath it, which is too many for one expression. So each is its own search.
    fn under(&mut self, label: &str, field: Option<&Selector>) -> Result<Option<KeySet>> {
        let column = field
            .map(|field| {
                format!(
                    "{}: ",
                    COLUMNS[search_index::column_for_field(&field.field())]
                )
            })
            .unwrap_or_default();
        let terms = self.reader.terms_and_narrower(label)?;
        let searches = terms
            .iter()
            .map(|term| format!("{column}\"{}\"", search_index::term_token(*term)));
        (!terms.is_empty())
            .then(|| self.reader.found_by(searches))
            .transpose()
    }
}
