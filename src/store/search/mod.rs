//! Compiles queries to SQL, and selects and counts the records that match.

mod clause;
pub mod compile;
pub mod facets;
pub mod features;
pub mod page_text;
pub mod select;
