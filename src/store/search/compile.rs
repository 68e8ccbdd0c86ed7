//! Turns a query into SQL. Users' text reaches SQLite only as bound values, and FTS5 only as folded words.

use rusqlite::types::Value as Sql;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::query::{Phrase, Query, Test};
use crate::model::record::{Access, Audience, Key};
use crate::model::selector::Selector;
use crate::model::term::{Term, label_key};
use crate::model::text::natural;
use crate::store::database::key_set::KeySet;
use crate::store::database::summary::{HEADINGS, decades};
use crate::store::derived::search_index::{self, COLUMNS, EVERY, STAFF};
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
    pub within: Option<Key>,
    /// Whether words that name a term also find what is under its narrower terms.
    pub narrower: bool,
}

pub struct Compiled {
    /// Whether the search index drives it.
    pub is_indexed: bool,
    /// Whether it also has words to rank by, and not only words to leave out.
    pub is_ranked: bool,
    conditions: String,
    pub params: Vec<Sql>,
}

impl Compiled {
    /// `rest` follows `FROM … derived d`, and has `{conditions}` in its `WHERE`.
    pub fn sql(&self, what: &str, rest: &str) -> String {
        let from = if self.is_indexed {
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
    Match(Words),
    Among(KeySet),
    Where(String),
    /// The index gives candidates, and a condition settles each as it comes.
    Sifted(Words, String),
}

/// A query for FTS5.
struct Words {
    query: String,
    is_ranked: bool,
}

impl Words {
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
struct Parts {
    matches: Vec<Words>,
    sets: Vec<KeySet>,
    conditions: Vec<String>,
}

impl Parts {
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
                Clause::Among(set) => parts.sets.push(set),
                Clause::Where(condition) => parts.conditions.push(condition),
                Clause::Sifted(words, condition) => {
                    parts.matches.push(words);
                    parts.conditions.push(condition);
                }
            }
        }
        parts
    }
}

impl Reader<'_> {
    pub(in crate::store) fn compile(&self, selection: &Selection) -> Result<Compiled> {
        if selection.query.condition_count() > MAX_CONDITIONS {
            let message = format!("the query has more than {MAX_CONDITIONS} words and filters");
            let problem =
                Problem::new(ProblemKind::QueryTooLong, message).hint("ask for less at a time");
            return Err(problem.into());
        }
        let mut compiler = Compiler {
            reader: self,
            narrower: selection.narrower,
            params: Vec::new(),
        };
        let Parts {
            matches,
            sets,
            mut conditions,
        } = Parts::of(match &selection.query {
            Query::All(parts) => compiler.conjuncts(parts)?,
            single => vec![compiler.clause(single)?],
        });
        let words = Words::joined(matches, " AND ");
        conditions.push(if compiler.is_public() {
            compiler.public()
        } else {
            "1".to_owned()
        });
        conditions.extend(
            selection
                .within
                .map(|unit| within(&format!("SELECT {}", unit.0))),
        );
        if let Some(set) = sets.into_iter().reduce(KeySet::and) {
            let condition = match (&words, set.keys(MOST_FETCHED)) {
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
        Ok(Compiled {
            is_indexed: words.is_some(),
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
            .key_set(sql, [serde_json::json!(queries).to_string()])
    }
}

/// Arranged in or beneath any of the collections that a `SELECT` gives.
pub(in crate::store) fn within(units: &str) -> String {
    format!(
        "d.collection IS NOT NULL AND d.collection IN (
            WITH RECURSIVE below (key) AS (
                {units} UNION
                SELECT r.key FROM below CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
            ) SELECT key FROM below)"
    )
}

struct Compiler<'r> {
    reader: &'r Reader<'r>,
    narrower: bool,
    params: Vec<Sql>,
}

impl Compiler<'_> {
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
        format!("is_among({key}, {})", self.bind(set.into_bits()))
    }

    fn condition(&mut self, clause: Clause) -> Result<String> {
        Ok(match clause {
            Clause::Match(words) => self.among("d.record", self.reader.found_by([words.query])?),
            Clause::Among(set) => self.among("d.record", set),
            Clause::Where(condition) => condition,
            Clause::Sifted(words, condition) => format!(
                "({} AND {condition})",
                self.condition(Clause::Match(words))?
            ),
        })
    }

    fn join(&mut self, clauses: Vec<Clause>, joint: &str) -> Result<Clause> {
        let unsplit = clauses.into_iter().map(|clause| match clause {
            Clause::Sifted(..) => self.condition(clause).map(Clause::Where),
            other => Ok(other),
        });
        let Parts {
            matches,
            mut sets,
            mut conditions,
        } = Parts::of(unsplit.collect::<Result<_>>()?);
        match Words::joined(matches, joint) {
            Some(words) if sets.is_empty() && conditions.is_empty() => {
                return Ok(Clause::Match(words));
            }
            Some(words) => sets.push(self.reader.found_by([words.query])?),
            None => {}
        }
        Ok(
            match sets.into_iter().reduce(if joint == " AND " {
                KeySet::and
            } else {
                KeySet::or
            }) {
                Some(set) if conditions.is_empty() => Clause::Among(set),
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
            if let (Query::Is(Test::Words(phrase)), true) = (part, self.narrower) {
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
                Clause::Match(Words { query, .. }) => Clause::Match(Words {
                    query: format!("({EVERY} NOT ({query}))"),
                    is_ranked: false,
                }),
                Clause::Among(set) => Clause::Among(set.not()),
                clause => Clause::Where(format!("NOT ({})", self.condition(clause)?)),
            },
            Query::Is(test) => self.test(test)?,
        };
        match clause {
            // It is run now, and the rest of the query uses its hits.
            Clause::Match(words) if words.depth() > MAX_MATCH_DEPTH => {
                Ok(Clause::Among(self.reader.found_by([words.query])?))
            }
            clause => Ok(clause),
        }
    }

    fn test(&mut self, test: &Test) -> Result<Clause> {
        let (reader, is_public) = (self.reader, self.is_public());
        Ok(Clause::Where(match test {
            Test::Words(phrase) => {
                let words = Clause::Match(Words::ranked(search_index::anywhere(phrase)));
                let mut clauses = vec![self.or_narrower(words, &phrase.typed, None)?];
                if phrase.typed.contains('/') && reader.find_unit(&phrase.typed)?.is_some() {
                    clauses.push(self.test(&Test::In(phrase.typed.clone()))?);
                }
                return self.join(clauses, " OR ");
            }
            Test::Field(selector, phrase) => {
                let words = Clause::Match(Words::ranked(search_index::in_field(selector, phrase)));
                return self.or_narrower(words, &phrase.typed, Some(selector));
            }
            Test::Has(selector) => {
                return Ok(Clause::Match(Words::ranked(search_index::having(selector))));
            }
            Test::Heading(selector, text) => return self.heading(selector, text),
            Test::Under(label) => {
                return Ok(Clause::Among(self.under(label, None)?.unwrap_or_default()));
            }
            Test::Date(selector, span) => {
                let (field, first, last) = (
                    self.bind(selector.to_string()),
                    self.bind(span.first),
                    self.bind(span.last),
                );
                format!(
                    "(d.decades & {} AND has_date(d.dates, {is_public}, {field}, {first}, {last}))",
                    self.bind(decades(*span))
                )
            }
            Test::Kind(kind) => format!("d.kind = '{}'", kind.name()),
            Test::Access(Access::Public) => self.public(),
            Test::Access(Access::Staff) => format!("NOT {}", self.public()),
            Test::In(unit) => reader
                .find_unit(unit)?
                .map_or("0".to_owned(), |key| within(&format!("SELECT {}", key.0))),
            Test::Coded(level, code) => within(&format!(
                "SELECT key FROM record WHERE kind = 'collection' AND level = '{level}' AND (code_key = {} OR key = {})",
                self.bind(natural(code)),
                reader.find_unit(code)?.map_or(0, |key| key.0)
            )),
            Test::Arranged(None) => "d.collection IS NOT NULL".to_owned(),
            Test::Arranged(Some(level)) => within(&format!(
                "SELECT key FROM record WHERE kind = 'collection' AND level = '{level}'"
            )),
            Test::Feature(feature) => return Ok(Clause::Among(reader.with_feature(feature)?)),
        }))
    }

    /// The index gives those that have its words, and the headings that each shows settle it.
    fn heading(&mut self, selector: &Selector, text: &str) -> Result<Clause> {
        let term = self
            .reader
            .term_for(&selector.to_string(), text, |_| true)?;
        let labels = term
            .iter()
            .flat_map(Term::labels)
            .map(String::as_str)
            .chain([text]);
        let keys = self.bind(labels.map(label_key).collect::<Vec<_>>().join("\n"));
        let exactly = format!(
            "has_heading({HEADINGS}, {}, {}, {keys})",
            self.is_public(),
            self.bind(selector.to_string())
        );
        let columns = format!(
            "{{{} {}}}",
            COLUMNS[search_index::column(&selector.field())],
            COLUMNS[STAFF]
        );
        Ok(match Phrase::new(text.trim_end_matches('*')) {
            Some(phrase) => Clause::Sifted(
                Words::ranked(format!("({columns}: {})", search_index::anywhere(&phrase))),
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
        let under = if self.narrower {
            self.under(label, field)?
        } else {
            None
        };
        match under {
            Some(under) => self.join(vec![clause, Clause::Among(under)], " OR "),
            None => Ok(clause),
        }
    }

    /// A term may have thousands beneath it, which is too many for one expression. So each is its own search.
    fn under(&mut self, label: &str, field: Option<&Selector>) -> Result<Option<KeySet>> {
        let column = field
            .map(|field| format!("{}: ", COLUMNS[search_index::column(&field.field())]))
            .unwrap_or_default();
        let terms = self.reader.terms_under(label)?;
        let searches = terms
            .iter()
            .map(|term| format!("{column}\"{}\"", search_index::term_mark(*term)));
        (!terms.is_empty())
            .then(|| self.reader.found_by(searches))
            .transpose()
    }
}
