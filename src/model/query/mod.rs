//! The one search language, as a tree. Any text at all is a query: nothing typed is a syntax error.

mod condition;
mod parse;
#[cfg(test)]
mod tests;
mod tree;

pub use condition::named;
pub use parse::{NOT, parse};
pub use tree::{Feature, Phrase, Query, Test};
