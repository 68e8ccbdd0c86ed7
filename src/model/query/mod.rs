//! The one search language, as a tree. Any text at all is a query: nothing typed is a syntax error.

mod condition;
mod parse;
#[cfg(test)]
mod tests;
mod tree;

pub use condition::parse_named_condition;
pub use parse::{MINUS_SIGN, parse};
pub use tree::{Phrase, Query, QueryCondition, StructuralCondition};
