//! Reads and writes spreadsheets.
//!
//! The "native sheet" is the layout that vracat itself exports; `column` defines its columns.
//! Reading any sheet has three steps: `table` reads the cells of the file, `mapping` decides which
//! native column each heading represents, and `draft` turns native cells into a draft record.

mod assignment;
pub mod cell;
pub mod cell_words;
pub mod column;
mod damage;
mod draft;
pub mod export;
mod former_ids;
mod hierarchy;
mod mapped_draft;
pub mod mapping;
pub mod pending_rows;
pub mod place;
mod prescan;
mod reader;
mod routing;
mod row_access;
mod row_parser;
pub mod table;
mod unit_name;
pub mod writer;

pub use assignment::{Assignment, read_assignments, read_embedded_row};
pub use reader::SheetReader;
pub use row_parser::ParsedRow;
