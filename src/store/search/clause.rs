//! The intermediate form of a query: clauses that the search index, a key set or SQL can answer.

use crate::store::database::key_set::KeySet;

/// A part of a query. The search index and key sets are preferred to SQL conditions.
pub(super) enum Clause {
    Match(FtsQuery),
    InSet(KeySet),
    /// An SQL condition. Expects the alias `d` for the `derived` table.
    Where(String),
    /// The search index finds candidates, and the SQL condition checks each of them.
    MatchWhere(FtsQuery, String),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum BooleanOperator {
    And,
    Or,
}

impl BooleanOperator {
    /// The text between two operands, which is the same in SQL and in FTS5.
    pub fn separator(self) -> &'static str {
        match self {
            Self::And => " AND ",
            Self::Or => " OR ",
        }
    }

    /// The SQL result of applying the operator to no operands.
    pub fn identity_sql(self) -> &'static str {
        match self {
            Self::And => "true",
            Self::Or => "false",
        }
    }

    /// Combines the sets into one. Returns `None` if there are no sets.
    pub fn combine_sets(self, sets: Vec<KeySet>) -> Option<KeySet> {
        match self {
            Self::And => sets.into_iter().reduce(KeySet::intersection),
            Self::Or => sets.into_iter().reduce(KeySet::union),
        }
    }
}

/// A query in the syntax of FTS5.
pub(super) struct FtsQuery {
    pub text: String,
    /// Whether the query has words to rank by, and not only words to exclude.
    pub is_ranked: bool,
}

impl FtsQuery {
    pub fn ranked(text: String) -> Self {
        Self {
            text,
            is_ranked: true,
        }
    }

    /// Combines the queries into one. Returns `None` if there are no queries.
    pub fn combine(queries: Vec<Self>, operator: BooleanOperator) -> Option<Self> {
        if queries.is_empty() {
            return None;
        }
        let texts: Vec<&str> = queries.iter().map(|query| query.text.as_str()).collect();
        Some(Self {
            text: format!("({})", texts.join(operator.separator())),
            is_ranked: queries.iter().any(|query| query.is_ranked),
        })
    }

    /// Returns how deeply the query's brackets nest. Folded words contain no brackets.
    pub fn depth(&self) -> usize {
        let mut depth = 0;
        let mut max_depth = 0;
        for byte in self.text.bytes() {
            match byte {
                b'(' => depth += 1,
                b')' => depth -= 1,
                _ => {}
            }
            max_depth = max_depth.max(depth);
        }
        max_depth
    }
}

/// Clauses grouped by how they are answered.
#[derive(Default)]
pub(super) struct ClauseGroups {
    pub matches: Vec<FtsQuery>,
    pub sets: Vec<KeySet>,
    pub conditions: Vec<String>,
}

impl ClauseGroups {
    /// Adds a clause to its group. The two halves of a [`Clause::MatchWhere`] go to different
    /// groups, which is correct only if the groups are then combined with `AND`.
    pub fn add(&mut self, clause: Clause) {
        match clause {
            Clause::Match(query) => self.matches.push(query),
            Clause::InSet(set) => self.sets.push(set),
            Clause::Where(condition) => self.conditions.push(condition),
            Clause::MatchWhere(query, condition) => {
                self.matches.push(query);
                self.conditions.push(condition);
            }
        }
    }
}
