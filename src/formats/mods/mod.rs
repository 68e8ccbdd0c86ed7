//! MODS, the Library of Congress's Metadata Object Description Schema.

mod names;
mod read;
mod write;

pub use read::read_records;
pub use write::{NAMESPACE, SCHEMA, collection_element, to_xml};
