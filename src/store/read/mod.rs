//! Reads from the catalog, within one transaction and for one audience.

pub mod activity;
pub mod assemble;
pub mod by_file;
pub mod by_id;
pub mod by_link;
pub mod cache;
pub mod custody;
pub mod digests;
pub mod exhibits;
mod file_events;
pub mod harvest;
pub mod headings;
pub mod history;
mod history_cells;
pub mod list_order;
pub mod locations;
pub mod page_queries;
pub mod page_texts;
mod parallel;
mod read_log;
pub mod reader;
pub mod stats;
pub mod terms;
