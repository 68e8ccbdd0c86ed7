//! The one search language, as a tree. Any text at all is a query: nothing typed is a syntax error.

mod parse;
mod test;
#[cfg(test)]
mod tests;

pub use parse::{NOT, parse};
pub use test::{Feature, Phrase, Test};

#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    All(Vec<Query>),
    Any(Vec<Query>),
    Not(Box<Query>),
    Is(Test),
}

impl Query {
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn and(self, test: Test) -> Self {
        match self {
            Self::All(parts) => Self::All(parts.into_iter().chain([Self::Is(test)]).collect()),
            other => Self::All(vec![other, Self::Is(test)]),
        }
    }
}

/// Everything.
impl Default for Query {
    fn default() -> Self {
        Self::All(Vec::new())
    }
}
