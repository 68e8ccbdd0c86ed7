//! Parses a query. `OR` binds more tightly than the implicit `AND`, as in a web search.

use super::condition::parse_named_condition;
use super::tree::{Phrase, Query, QueryCondition};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::text::normalize;

/// The minus sign, which negates as a hyphen does but is never mistaken for a command-line flag.
pub const MINUS_SIGN: char = '−';

const MAX_TERMS: usize = 300;
const MAX_DEPTH: usize = 20;

/// Returns the query, with a warning for each part of it that may be a mistake.
pub fn parse(text: &str) -> Result<(Query, Vec<Problem>)> {
    let text = normalize(text).replace(['“', '”', '„'], "\"");
    if text.is_empty() {
        return Ok((Query::default(), Vec::new()));
    }
    let mut parser = QueryParser {
        remaining: &text,
        term_count: 0,
        warnings: Vec::new(),
    };
    // Text with no word in it finds nothing, rather than everything.
    let query = parser.parse_group(0)?.unwrap_or(Query::NOTHING);
    Ok((query, parser.warnings))
}

struct QueryParser<'a> {
    remaining: &'a str,
    term_count: usize,
    warnings: Vec<Problem>,
}

impl QueryParser<'_> {
    /// Parses up to the bracket that closes this depth, or to the end of the text.
    fn parse_group(&mut self, depth: usize) -> Result<Option<Query>> {
        // Every clause must match. Each is a list of alternatives.
        let mut clauses: Vec<Vec<Query>> = Vec::new();
        let mut follows_or = false;
        let mut follows_not = false;
        loop {
            self.remaining = self.remaining.trim_start();
            if self.remaining.is_empty() || (depth > 0 && self.consume(')')) {
                break;
            }
            let next_word = self.remaining.split([' ', '\t', '\n', '(']).next();
            if let Some(operator @ ("OR" | "AND" | "NOT")) = next_word {
                follows_or |= operator == "OR";
                follows_not |= operator == "NOT";
                self.remaining = &self.remaining[operator.len()..];
                continue;
            }
            let is_negated = self.consume('-') || self.consume(MINUS_SIGN) || follows_not;
            follows_not = false;
            let Some(mut query) = self.parse_term(depth)? else {
                continue;
            };
            if is_negated {
                query = Query::Not(Box::new(query));
            }
            match clauses.last_mut() {
                Some(alternatives) if follows_or => alternatives.push(query),
                _ => clauses.push(vec![query]),
            }
            follows_or = false;
        }
        let clauses = clauses
            .into_iter()
            .filter_map(|alternatives| combine(alternatives, Query::Any))
            .collect();
        Ok(combine(clauses, Query::All))
    }

    /// Parses a group in brackets, a quoted phrase, a word or a `name:value` condition.
    fn parse_term(&mut self, depth: usize) -> Result<Option<Query>> {
        self.term_count += 1;
        if self.term_count > MAX_TERMS || depth > MAX_DEPTH {
            let message = format!(
                "the query has more than {MAX_TERMS} words, or more than {MAX_DEPTH} brackets open"
            );
            return Err(Problem::new(ProblemKind::QueryTooLong, message)
                .hint("ask for less at a time")
                .into());
        }
        if self.consume('(') {
            return self.parse_group(depth + 1);
        }
        if let Some(phrase) = self.consume_quoted() {
            return Ok(words_query(&phrase).map(mark_as_quoted));
        }

        let end = self
            .remaining
            .find(|c: char| c.is_whitespace() || (c == ')' && depth > 0))
            .unwrap_or(self.remaining.len());
        let (word, after_word) = self.remaining.split_at(end);
        // Spaces in the name of a local field are omitted or written as underscores.
        let Some((name, unquoted_value)) = word.split_once(':') else {
            self.remaining = after_word;
            return Ok(words_query(word));
        };
        self.remaining = &self.remaining[name.len() + 1..];
        let quoted_value = self.consume_quoted();
        let is_quoted = quoted_value.is_some();
        let value = match quoted_value {
            Some(value) => value,
            None => {
                self.remaining = after_word;
                unquoted_value.trim_matches('"').to_owned()
            }
        };
        // In "Annual report: 1950" the colon is only punctuation.
        if !value.is_empty()
            && let Some(query) = parse_named_condition(name, &value, &mut self.warnings)
        {
            return Ok(Some(if is_quoted {
                mark_as_quoted(query)
            } else {
                query
            }));
        }
        Ok(words_query(&format!("{name} {value}")))
    }

    /// Consumes quoted text and any star after it. An unmatched quote is only punctuation.
    fn consume_quoted(&mut self) -> Option<String> {
        let (inside, after_quote) = self.remaining.strip_prefix('"')?.split_once('"')?;
        self.remaining = after_quote;
        let mut text = inside.trim().to_owned();
        if self.consume('*') {
            text.push('*');
        }
        Some(text)
    }

    /// Consumes the next character if it is `expected`, and returns whether it was.
    fn consume(&mut self, expected: char) -> bool {
        let Some(remaining) = self.remaining.strip_prefix(expected) else {
            return false;
        };
        self.remaining = remaining;
        true
    }
}

fn words_query(text: &str) -> Option<Query> {
    Some(Query::Is(QueryCondition::Words(Phrase::new(text)?)))
}

fn mark_as_quoted(mut query: Query) -> Query {
    if let Query::Is(
        QueryCondition::Words(phrase)
        | QueryCondition::Field(_, phrase)
        | QueryCondition::PageText(Some(phrase)),
    ) = &mut query
    {
        phrase.is_quoted = true;
    }
    query
}

/// Joins the queries with `operator`, unless there are fewer than two.
fn combine(mut queries: Vec<Query>, operator: fn(Vec<Query>) -> Query) -> Option<Query> {
    if queries.len() > 1 {
        Some(operator(queries))
    } else {
        queries.pop()
    }
}
