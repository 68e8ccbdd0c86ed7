//! Reads and writes VRA Core 4 XML.
//!
//! Data that Core 4 cannot express is stored as cells of the native sheet, each in a `textref`
//! whose `source` is `vracat`. The writer reads every set back with the ordinary reader, and adds
//! cells only for the fields that changed in that round trip. An export is therefore lossless, and
//! uses as few cells as the record allows.

mod draft;
mod links;
mod read;
mod read_values;
mod sets;
mod summary;
mod write;
mod write_values;

pub use links::VraReference;
pub use read::VraReader;
pub use write::{NAMESPACE, SCHEMA, root_element, to_xml};

/// The `source` of a `textref` that holds a sheet cell.
const CELL: &str = "vracat";
/// The `rules` of an element that only repeats data from another record or from a cell.
const DERIVED: &str = "vracat:derived";
/// The `rules` of a heading whose vocabulary was looked up by vracat.
const LINKED: &str = "vracat:linked";
