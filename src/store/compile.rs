//! Turns a query into SQL. Users' text reaches SQLite only as bound values, and FTS5 only as folded words.

use rusqlite::types::Value as Sql;

use super::index::{self, COLUMNS, EVERY, OTHER, STAFF};
use super::reader::Reader;
use crate::error::Result;
use crate::model::field::Shape;
use crate::model::query::{Feature, Phrase, Query, Test};
use crate::model::record::{Access, Audience, Key};
use crate::model::selector::Selector;
use crate::model::term::{Term, label_key};
use crate::model::text::{caseless, natural};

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
        let from = if self.is_indexed { "search CROSS JOIN derived d ON d.record = search.rowid" } else { "derived d" };
        format!("SELECT {what} FROM {from} {}", rest.replace("{conditions}", &self.conditions))
    }
}

/// A part of a query: for the search index if it can be, and otherwise a condition on `derived d`.
enum Clause {
    Match(String),
    Where(String),
    /// The index gives candidates, and a condition settles each as it comes.
    Sifted(String, String),
}

impl Reader<'_> {
    pub(super) fn compile(&self, selection: &Selection) -> Result<Compiled> {
        let mut compiler = Compiler { reader: self, narrower: selection.narrower, params: Vec::new() };
        let parts = match &selection.query {
            Query::All(parts) => compiler.conjuncts(parts)?,
            single => vec![compiler.clause(single)?],
        };
        let (mut matches, mut conditions) = (Vec::new(), vec![compiler.visible("d.record")]);
        for part in parts {
            match part {
                Clause::Match(words) => matches.push(words),
                Clause::Where(condition) => conditions.push(condition),
                Clause::Sifted(words, condition) => {
                    matches.push(words);
                    conditions.push(condition);
                }
            }
        }
        conditions.extend(selection.within.map(|unit| within(&format!("SELECT {}", unit.0))));
        if !matches.is_empty() {
            conditions.push(compiler.matching(&matches.join(" AND ")));
        }
        let is_ranked = matches.iter().any(|words| !words.starts_with(&format!("({EVERY}")));
        Ok(Compiled {
            is_indexed: !matches.is_empty(),
            is_ranked,
            conditions: conditions.join(" AND "),
            params: compiler.params,
        })
    }
}

/// Arranged in or beneath any of the collections that a `SELECT` gives.
pub(super) fn within(units: &str) -> String {
    format!(
        "d.collection IS NOT NULL AND d.collection IN (
            WITH RECURSIVE below (key) AS (
                {units} UNION
                SELECT r.key FROM below CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
            ) SELECT key FROM below)"
    )
}

/// In a container of which a condition holds, or in one inside it.
fn housed(condition: &str) -> String {
    format!(
        "d.record IN (
            WITH RECURSIVE inside (key) AS (
                SELECT key FROM container WHERE {condition}
                UNION SELECT c.key FROM inside JOIN container c ON c.parent = inside.key
            ) SELECT record FROM inside CROSS JOIN housing ON container = inside.key)"
    )
}

fn record_where(condition: &str) -> String {
    format!("EXISTS (SELECT 1 FROM record WHERE key = d.record AND {condition})")
}

fn file_where(condition: &str) -> String {
    format!("d.record IN (SELECT record FROM file f WHERE {condition})")
}

fn words(phrase: &Phrase) -> String {
    format!("\"{}\"{}", phrase.words, if phrase.is_open { "*" } else { "" })
}

/// Scans of whose resolution a test holds. What staff have stated overrules the file.
fn with_ppi(test: &str) -> String {
    let stated = "SELECT record FROM value INDEXED BY stated_resolution CROSS JOIN file USING (record)
                  WHERE field = 'measurements.resolution' GROUP BY record HAVING max(stated_ppi(text))";
    format!(
        "d.record IN (
            {stated} {test} UNION ALL
            SELECT record FROM file INDEXED BY file_by_ppi WHERE facts IS NOT NULL
                AND min(facts ->> 'x_ppi', facts ->> 'y_ppi') {test} AND record NOT IN ({stated} IS NOT NULL))"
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

    fn visible(&mut self, key: &str) -> String {
        if self.is_public() { self.public(key) } else { "1".to_owned() }
    }

    fn public(&mut self, key: &str) -> String {
        let today = self.bind(self.reader.today.clone());
        match key {
            "d.record" => format!("(d.public_from <= {today}) IS TRUE"),
            _ => format!("EXISTS (SELECT 1 FROM derived WHERE record = {key} AND public_from <= {today})"),
        }
    }

    /// The public never searches the `staff` column.
    fn for_audience(&self, words: &str) -> String {
        if self.is_public() { format!("- {{staff}}: ({words})") } else { words.to_owned() }
    }

    fn matching(&mut self, words: &str) -> String {
        format!("search MATCH {}", self.bind(self.for_audience(words)))
    }

    fn condition(&mut self, clause: Clause) -> String {
        match clause {
            Clause::Match(words) => format!("d.record IN (SELECT rowid FROM search WHERE {})", self.matching(&words)),
            Clause::Where(condition) => condition,
            Clause::Sifted(words, condition) => format!("({} AND {condition})", self.condition(Clause::Match(words))),
        }
    }

    fn join(&mut self, clauses: Vec<Clause>, joint: &str) -> Clause {
        let matches: Option<Vec<&str>> = clauses
            .iter()
            .map(|clause| if let Clause::Match(words) = clause { Some(words.as_str()) } else { None })
            .collect();
        match matches {
            _ if clauses.is_empty() => Clause::Where((joint == " AND ").to_string()),
            Some(matches) => Clause::Match(format!("({})", matches.join(joint))),
            None => {
                let conditions: Vec<String> = clauses.into_iter().map(|clause| self.condition(clause)).collect();
                Clause::Where(format!("({})", conditions.join(joint)))
            }
        }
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
            let all = self.join(plain, " AND ");
            others.push(self.or_narrower(all, &label.join(" "), None)?);
        }
        Ok(others)
    }

    fn clause(&mut self, query: &Query) -> Result<Clause> {
        Ok(match query {
            Query::All(parts) => {
                let clauses = self.conjuncts(parts)?;
                self.join(clauses, " AND ")
            }
            Query::Any(parts) => {
                let clauses = parts.iter().map(|part| self.clause(part)).collect::<Result<_>>()?;
                self.join(clauses, " OR ")
            }
            Query::Not(query) => match self.clause(query)? {
                Clause::Match(words) => Clause::Match(format!("({EVERY} NOT ({words}))")),
                clause => Clause::Where(format!("NOT ({})", self.condition(clause))),
            },
            Query::Is(test) => self.test(test)?,
        })
    }

    fn test(&mut self, test: &Test) -> Result<Clause> {
        let is_public = self.is_public();
        Ok(Clause::Where(match test {
            Test::Shelf(_) | Test::Barcode(_) | Test::File(_) | Test::Feature(Feature::Shelf | Feature::Barcode)
                if is_public =>
            {
                "0".to_owned()
            }
            Test::Words(phrase) => {
                let mut clauses = vec![self.or_narrower(Clause::Match(words(phrase)), &phrase.typed, None)?];
                if phrase.typed.contains('/') && self.reader.find_unit(&phrase.typed)?.is_some() {
                    clauses.push(self.test(&Test::In(phrase.typed.clone()))?);
                }
                return Ok(self.join(clauses, " OR "));
            }
            Test::Field(selector, phrase) => {
                let clause = self.in_field(selector, phrase)?;
                return self.or_narrower(clause, &phrase.typed, Some(selector));
            }
            Test::Has(selector) => return Ok(Clause::Match(index::marks(selector))),
            Test::Heading(selector, text) => return self.heading(selector, text),
            Test::Under(label) => self.under(label, None)?.unwrap_or_else(|| "0".to_owned()),
            Test::Date(selector, span) => {
                format!("has_date(d.dates, {is_public}, {}, {}, {})", self.bind(selector.to_string()), self.bind(span.first), self.bind(span.last))
            }
            Test::Kind(kind) => format!("d.kind = '{}'", kind.name()),
            Test::Access(Access::Public) => self.public("d.record"),
            Test::Access(Access::Staff) => format!("NOT {}", self.public("d.record")),
            Test::Id(id) => format!("d.record IN ({})", self.with_id(id)),
            Test::Of(id) => format!("d.record IN (SELECT key FROM record WHERE of_key IN ({}))", self.with_id(id)),
            Test::MadeFrom(id) => format!("d.record IN (SELECT key FROM record WHERE made_from IN ({}))", self.with_id(id)),
            Test::Level(level) => record_where(&format!("level = {}", self.bind(level.clone()))),
            Test::In(unit) => self.reader.find_unit(unit)?.map_or("0".to_owned(), |key| within(&format!("SELECT {}", key.0))),
            Test::Coded(level, code) => within(&format!(
                "SELECT key FROM record WHERE kind = 'collection' AND level = '{level}' AND (code_key = {} OR key = {})",
                self.bind(natural(code)),
                self.reader.find_unit(code)?.map_or(0, |key| key.0)
            )),
            Test::Container(label) if is_public && !label.is_public() => "0".to_owned(),
            Test::Container(label) => {
                housed(&format!("type = {} AND label_meets(label, {})", self.bind(label.kind.clone()), self.bind(label.label.clone())))
            }
            Test::Shelf(shelf) => {
                housed(&format!("has_words(iif(type = 'shelf', label, shelf), {})", self.bind(shelf.clone())))
            }
            Test::Barcode(barcode) => housed(&format!("barcode = {}", self.bind(barcode.clone()))),
            Test::File(phrase) => file_where(&format!("has_words(path, {})", self.bind(phrase.typed.clone()))),
            Test::Status(status) => file_where(&format!(
                "{} = iif(sha256 IS NULL, 'awaited',
                          coalesce((SELECT condition FROM fixity WHERE path = f.path AND sha256 = f.sha256), 'present'))",
                self.bind(status.clone())
            )),
            Test::Fact(key, text) => file_where(&format!("lower(facts ->> '{key}') = {}", self.bind(text.to_lowercase()))),
            Test::Number(key, range) => {
                file_where(&format!("facts ->> '{key}' BETWEEN {} AND {}", self.bind(*range.start()), self.bind(*range.end())))
            }
            Test::Ppi(range) => with_ppi(&format!("BETWEEN {} AND {}", self.bind(*range.start()), self.bind(*range.end()))),
            Test::Feature(feature) => self.feature(feature),
        }))
    }

    fn feature(&mut self, feature: &Feature) -> String {
        let linked = |compiler: &mut Self, from: &str, other: &str| {
            format!("EXISTS (SELECT 1 FROM {from} AND {})", compiler.visible(other))
        };
        match feature {
            Feature::File => file_where("sha256 IS NOT NULL"),
            Feature::Ppi => with_ppi(">= 0"),
            Feature::Source => record_where("made_from IS NOT NULL"),
            Feature::Provisional => record_where("provisional"),
            Feature::Image => format!(
                "({} OR {})",
                linked(self, "record o WHERE o.of_key = d.record AND o.kind = 'image'", "o.key"),
                linked(self, "link l WHERE l.target = d.record AND l.type = 'imageOf'", "l.record")
            ),
            Feature::Scan => linked(
                self,
                "record o JOIN file f ON f.record = o.key WHERE (o.of_key = d.record OR o.made_from = d.record) AND f.sha256 IS NOT NULL",
                "o.key",
            ),
            Feature::Relation => format!(
                "({} OR {} OR {} OR {})",
                record_where("of_key IS NOT NULL"),
                linked(self, "record o WHERE o.of_key = d.record", "o.key"),
                linked(self, "link l WHERE l.record = d.record", "l.target"),
                linked(self, "link l WHERE l.target = d.record", "l.record")
            ),
            Feature::Collection(None) => "d.collection IS NOT NULL".to_owned(),
            Feature::Collection(Some(level)) => {
                within(&format!("SELECT key FROM record WHERE kind = 'collection' AND level = '{level}'"))
            }
            Feature::Container(None) => housed("1"),
            Feature::Container(Some(kind)) => housed(&format!("type = {}", self.bind(kind.clone()))),
            Feature::Shelf => housed("shelf IS NOT NULL OR type = 'shelf'"),
            Feature::Barcode => housed("barcode IS NOT NULL"),
        }
    }

    /// The keys of the records that have this id, or one that begins as `photo-*` does.
    fn with_id(&mut self, id: &str) -> String {
        let (start, end) = id.strip_suffix('*').map_or((id, ""), |start| (start, " || char(0x10ffff)"));
        let start = self.bind(caseless(start));
        format!("SELECT key FROM record WHERE id_key BETWEEN {start} AND {start}{end}")
    }

    /// The index answers for an element that has a column. Wherever else the field's values may be,
    /// it gives candidates, and each is looked at.
    fn in_field(&mut self, selector: &Selector, phrase: &Phrase) -> Result<Clause> {
        let column = index::column(&selector.field());
        let is_indexed = column < OTHER && matches!(selector, Selector::Element(_));
        let columns = format!("{{{} {}}}", COLUMNS[if is_indexed { STAFF } else { column }], COLUMNS[STAFF]);
        let (words, marks) = (words(phrase), index::marks(selector));
        if !is_indexed && selector.is_always_own() && !(selector.shape() == Shape::Terms && self.reader.has_terms()?) {
            let (is_public, name, typed) =
                (self.is_public(), self.bind(selector.to_string()), self.bind(phrase.typed.clone()));
            let is_there = format!(
                "EXISTS (SELECT 1 FROM value WHERE record = d.record AND is_chosen(field, {is_public}, {name})
                         AND NOT (staff_only AND {is_public}) AND has_words(text, {typed}))"
            );
            return Ok(Clause::Sifted(format!("({columns}: ({words} AND {marks}))"), is_there));
        }
        // Words that come straight after a value's mark are certainly its own.
        let certain = format!("({columns}: {marks} + {words})");
        let elsewhere = format!("({columns}: ({words} AND {marks})) NOT {certain}");
        let part = if let Selector::Part(part) = selector { Some(*part) } else { None };
        let mut found = Vec::new();
        for key in self
            .reader
            .db
            .column::<Key>("SELECT rowid FROM search WHERE search MATCH ?", [self.for_audience(&elsewhere)])?
        {
            let mut text = String::new();
            self.reader.each_value(&*self.reader.record(key)?, |value, _| {
                if selector.text(value).is_some() && (value.is_public() || !self.is_public()) {
                    text.push_str("§ ");
                    self.reader.push_words(&mut text, value, part)?;
                }
                Ok(())
            })?;
            found.extend(phrase.is_in(&text).then_some(key.0));
        }
        let mut clauses = vec![Clause::Match(certain)];
        clauses.extend(is_indexed.then(|| Clause::Match(format!("({}: {words})", COLUMNS[column]))));
        if !found.is_empty() {
            let keys = self.bind(serde_json::json!(found).to_string());
            clauses.push(Clause::Where(format!("d.record IN (SELECT value FROM json_each({keys}))")));
        }
        Ok(self.join(clauses, " OR "))
    }

    /// The index gives those that have its words, and the headings that each shows settle it.
    fn heading(&mut self, selector: &Selector, text: &str) -> Result<Clause> {
        let term = self.reader.term_for(&selector.to_string(), text, |_| true)?;
        let labels = term.iter().flat_map(Term::labels).map(String::as_str).chain([text]);
        let keys = self.bind(labels.map(label_key).collect::<Vec<_>>().join("\n"));
        let exactly =
            format!("has_heading(d.headings, {}, {}, {keys})", self.is_public(), self.bind(selector.to_string()));
        let columns = format!("{{{} {}}}", COLUMNS[index::column(&selector.field())], COLUMNS[STAFF]);
        Ok(match Phrase::new(text.trim_end_matches('*')) {
            Some(phrase) => Clause::Sifted(format!("({columns}: {})", words(&phrase)), exactly),
            None => Clause::Where(exactly),
        })
    }

    fn or_narrower(&mut self, clause: Clause, label: &str, field: Option<&Selector>) -> Result<Clause> {
        let under = if self.narrower { self.under(label, field)? } else { None };
        Ok(match under {
            Some(under) => self.join(vec![clause, Clause::Where(under)], " OR "),
            None => clause,
        })
    }

    /// A term may have thousands beneath it, which is too many for one expression. So each is its own search.
    fn under(&mut self, label: &str, field: Option<&Selector>) -> Result<Option<String>> {
        let column = field.map(|field| format!("{}: ", COLUMNS[index::column(&field.field())])).unwrap_or_default();
        let terms = self.reader.terms_under(label)?.into_iter();
        let searches: Vec<String> =
            terms.map(|term| self.for_audience(&format!("{column}\"{}\"", index::term_mark(term)))).collect();
        Ok((!searches.is_empty()).then(|| {
            let searches = self.bind(serde_json::json!(searches).to_string());
            format!("d.record IN (SELECT search.rowid FROM json_each({searches}) CROSS JOIN search WHERE search MATCH value)")
        }))
    }
}
