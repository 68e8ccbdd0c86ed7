//! The one search language, as a tree. Any text at all is a query: nothing typed is a syntax error.

mod condition;
mod parse;
#[cfg(test)]
mod tests;

pub use condition::{Feature, Phrase, Test, named};
pub use parse::{NOT, parse};

use super::record::Kind;

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Is(Test),
}

impl Query {
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn of_kinds(kinds: &[Kind]) -> Self {
        Self::Any(
            kinds
                .iter()
                .map(|kind| Self::Is(Test::Kind(*kind)))
                .collect(),
        )
    }

    pub fn and(self, test: Test) -> Self {
        self.both(Self::Is(test))
    }

    pub fn both(self, other: Self) -> Self {
        match self {
            Self::All(parts) => Self::All(parts.into_iter().chain([other]).collect()),
            own => Self::All(vec![own, other]),
        }
    }
}

/// Everything.
impl Default for Query {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}
