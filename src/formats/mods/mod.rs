//! MODS, the Library of Congress's Metadata Object Description Schema.

mod names;
mod read;

pub use read::read_records;
