//! The search language: its parser and its syntax tree. Every text is a valid query, so there are
//! no syntax errors.

pub use tree::CustodyCondition;
mod condition;
mod parse;
#[cfg(test)]
mod tests;
mod tree;
pub mod word_forms;

pub use condition::parse_named_condition;
pub use parse::{MINUS_SIGN, parse};
pub use tree::{Phrase, Query, QueryCondition, StructuralCondition};
