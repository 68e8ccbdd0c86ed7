//! Spreadsheets, in and out.
//!
//! Reading has three steps: `table` gives the cells of any saved file, `mapping` says which
//! native column each heading stands for, and `draft` turns native cells into a draft record.

mod assignment;
pub mod cell;
pub mod column;
mod draft;
pub mod export;
mod hierarchy;
pub mod mapping;
pub mod place;
mod reader;
mod routing;
pub mod writer;

pub mod table;

pub use assignment::{Assignment, read_assignments, read_embedded_row};
pub use reader::{ParsedRow, SheetReader};
