//! Says where each column of a sheet goes.
//!
//! A user's map is obeyed. A native sheet needs none. For any other column, a shipped map or the
//! general rules (`headings`) propose a target, and `guess` keeps it only if the cells bear it out.

mod built_in;
mod file;
mod guess;
mod headings;
mod key_columns;
mod rule;
mod slot;
mod survey;
mod validate;

pub use file::Map;
pub use guess::decide;
pub use rule::{Mapping, Special, Target, To};
pub use survey::digest;

use super::column::Column;

/// How many of a row's cells are headings that we know.
pub fn recognise(cells: &[String]) -> usize {
    if built_in::recognise(cells).is_some() {
        return usize::MAX / 8;
    }
    let is_known = |cell: &&String| {
        cell.len() <= 60 && (Column::from_heading(cell).is_some() || headings::is_known(cell))
    };
    cells.iter().filter(is_known).count()
}
