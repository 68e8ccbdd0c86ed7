//! Spreadsheets, in and out.
//!
//! Reading has three steps: `table` gives the cells of any saved file, `mapping` says which
//! native column each heading stands for, and `draft` turns native cells into a draft record.

pub mod cell;
pub mod column;
mod draft;
pub mod export;
pub mod mapping;
pub mod place;
mod reader;
mod routing;
pub mod save;
mod scalar;
pub mod table;
mod tree;

pub use draft::{Assignment, Notes, draft_from};
pub use reader::{Row, Sheet};
