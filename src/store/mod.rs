//! The catalog file. All the SQL is here, and every write passes through a [`Batch`].

mod catalog;
mod database;
mod derived;
pub mod paths;
mod read;
mod search;
mod tables;
mod write;

pub use catalog::Catalog;
pub use database::connection::now;
pub use database::spool::Spool;
pub use derived::keys::{KeySource, WrongKey};
pub use read::harvest::{Item, Window};
pub use read::reader::{PublicReader, Reader};
pub use search::compile::Selection;
pub use search::facets::Facet;
pub use search::select::Order;
pub use tables::observations::{Observation, Recorded};
pub use write::access::{Cause, OpenRequest, Restriction};
pub use write::batch::{Batch, Stamp};
