//! Converts between model types and table rows.

pub mod accounts;
pub mod containers;
pub mod custody;
pub mod exhibits;
pub mod observations;
pub mod page_texts;
pub mod records;
pub mod terms;

mod pull_lists;
