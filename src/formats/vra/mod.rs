//! VRA Core 4 XML, both ways.
//!
//! What Core 4 has no place for travels as cells of the native sheet, each a `textref` whose `source`
//! is `vracat`. A writer reads each set back as any reader would, and adds cells for the fields that
//! did not survive. So an export is exact by construction, and as plain as the record allows.

mod links;
mod read;
mod read_values;
mod sets;
mod write;
mod write_values;

pub use links::VraReference;
pub use read::VraReader;
pub use write::{NAMESPACE, SCHEMA, root_element, to_xml};

/// The `source` of a textref that is a cell.
const CELL: &str = "vracat";
/// The `rules` of an element that only repeats what the record shows from elsewhere, or states in a cell.
const DERIVED: &str = "vracat:derived";
/// The `rules` of a heading whose vocabulary the program looked up.
const LINKED: &str = "vracat:linked";
