//! The catalog file. All the SQL is here, and every write passes through a [`Batch`].

mod accounts;
mod assemble;
mod batch;
mod catalog;
mod compile;
mod container_rows;
mod db;
mod facets;
mod functions;
mod glance;
mod history;
mod index;
mod journal;
mod observed;
mod reader;
mod record_rows;
mod refresh;
mod schema;
mod select;
mod shelves;
mod spool;
mod stats;
mod summary;
mod term_rows;
mod terms;
mod undo;

pub use batch::{Batch, Stamp};
pub use catalog::Catalog;
pub use compile::Selection;
pub use facets::Facet;
pub use observed::{Observation, Recorded};
pub use reader::Reader;
pub use select::Order;
pub use spool::Spool;
