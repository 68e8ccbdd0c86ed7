//! Batches: the transactions that change the catalog, with their history and undo.

pub mod access;
pub mod batch;
pub mod journal;
mod limits;
pub mod page_text;
pub mod schema_1_exhibits;
pub mod undo;

mod contributor;
mod review;
