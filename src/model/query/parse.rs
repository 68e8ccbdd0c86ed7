//! Reads a query. `OR` binds more tightly than the spaces around it, as in a web search.

use super::condition::parse_named_condition;
use super::tree::{Phrase, Query, QueryCondition};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::text::normalize;

/// The minus sign, which negates as a hyphen does but is never taken for a command's flag.
pub const MINUS_SIGN: char = '−';

const MOST_TERMS: usize = 300;
const DEEPEST: usize = 20;

/// The query, with a warning for each part of it that may not be what was meant.
pub fn parse(text: &str) -> Result<(Query, Vec<Problem>)> {
    let text = normalize(text).replace(['“', '”', '„'], "\"");
    let mut parser = QueryParser {
        rest: &text,
        terms: 0,
        warnings: Vec::new(),
    };
    let query = parser.all(0)?;
    // Text with no word in it finds nothing, rather than everything.
    let query = query.unwrap_or(if text.is_empty() {
        Query::default()
    } else {
        Query::NOTHING
    });
    Ok((query, parser.warnings))
}

struct QueryParser<'a> {
    rest: &'a str,
    terms: usize,
    warnings: Vec<Problem>,
}

impl QueryParser<'_> {
    /// Reads up to the bracket that closes this depth, or to the end.
    fn all(&mut self, depth: usize) -> Result<Option<Query>> {
        let mut groups: Vec<Vec<Query>> = Vec::new();
        let (mut is_alternative, mut is_negated) = (false, false);
        loop {
            self.rest = self.rest.trim_start();
            if self.rest.is_empty() || (depth > 0 && self.skip(')')) {
                break;
            }
            match self.rest.split([' ', '\t', '\n', '(']).next() {
                Some(word @ ("OR" | "AND" | "NOT")) => {
                    is_alternative |= word == "OR";
                    is_negated |= word == "NOT";
                    self.rest = &self.rest[word.len()..];
                    continue;
                }
                _ => is_negated |= self.skip('-') || self.skip(MINUS_SIGN),
            }
            let found = self.one(depth)?;
            let found = if std::mem::take(&mut is_negated) {
                found.map(|query| Query::Not(query.into()))
            } else {
                found
            };
            match (found, groups.last_mut()) {
                (None, _) => continue,
                (Some(query), Some(group)) if is_alternative => group.push(query),
                (Some(query), _) => groups.push(vec![query]),
            }
            is_alternative = false;
        }
        let joined = |mut parts: Vec<Query>, join: fn(Vec<Query>) -> Query| {
            if parts.len() > 1 {
                Some(join(parts))
            } else {
                parts.pop()
            }
        };
        Ok(joined(
            groups
                .into_iter()
                .filter_map(|group| joined(group, Query::Any))
                .collect(),
            Query::All,
        ))
    }

    fn one(&mut self, depth: usize) -> Result<Option<Query>> {
        self.terms += 1;
        if self.terms > MOST_TERMS || depth > DEEPEST {
            let message = format!(
                "the query has more than {MOST_TERMS} words, or more than {DEEPEST} brackets open"
            );
            return Err(Problem::new(ProblemKind::QueryTooLong, message)
                .hint("ask for less at a time")
                .into());
        }
        if self.skip('(') {
            return self.all(depth + 1);
        }
        let words =
            |text: &str| Phrase::new(text).map(|phrase| Query::Is(QueryCondition::Words(phrase)));
        if let Some(quoted) = self.quoted() {
            return Ok(words(&quoted));
        }
        let end = self
            .rest
            .find(|c: char| c.is_whitespace() || (c == ')' && depth > 0))
            .unwrap_or(self.rest.len());
        let (word, after) = self.rest.split_at(end);
        // The name of a local field may have spaces, which are left out or written as underscores.
        let Some((name, text)) = word.split_once(':') else {
            self.rest = after;
            return Ok(words(word));
        };
        self.rest = &self.rest[name.len() + 1..];
        let text = self.quoted().unwrap_or_else(|| {
            self.rest = after;
            text.trim_matches('"').to_owned()
        });
        // In "Annual report: 1950" a colon is only punctuation.
        let query = (!text.is_empty())
            .then(|| parse_named_condition(name, &text, &mut self.warnings))
            .flatten();
        Ok(query.or_else(|| words(&format!("{name} {text}"))))
    }

    /// The text between quotes, with a star that follows them. A lone quote is only punctuation.
    fn quoted(&mut self) -> Option<String> {
        let (text, after) = self.rest.strip_prefix('"')?.split_once('"')?;
        self.rest = after;
        Some(format!(
            "{}{}",
            text.trim(),
            if self.skip('*') { "*" } else { "" }
        ))
    }

    fn skip(&mut self, mark: char) -> bool {
        self.rest
            .strip_prefix(mark)
            .map(|rest| self.rest = rest)
            .is_some()
    }
}
