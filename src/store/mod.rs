//! The catalog file. All the SQL is here, and every write passes through a [`Batch`].

mod assemble;
mod batch;
mod catalog;
mod container_rows;
mod db;
mod history;
mod journal;
mod observed;
mod reader;
mod record_rows;
mod refresh;
mod schema;
mod select;
mod spool;
mod undo;

pub use batch::{Batch, Stamp};
pub use catalog::Catalog;
pub use history::BatchInfo;
pub use observed::{Observation, Recorded};
pub use reader::Reader;
pub use select::Selection;
pub use spool::Spool;
