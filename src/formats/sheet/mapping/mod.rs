//! Says where each column of a sheet goes.
//!
//! A user's map is obeyed. A native sheet needs none. For any other column, a shipped map or the
//! general rules (`headings`) propose a target, and `guess` keeps it only if the cells bear it out.

mod built_in;
mod column_guess;
mod column_stats;
mod guess;
mod headings;
mod key_columns;
mod map_file;
mod rule;
mod validate;

pub use column_stats::hash_content;
pub use guess::infer_mapping;
pub use map_file::MapFile;
pub use rule::{MappingTarget, SheetMapping, SpecialTarget, TargetKind};

use super::column::Column;

/// How many of a row's cells are headings that we know.
pub fn count_known_headings(cells: &[String]) -> usize {
    if built_in::find_matching_map(cells).is_some() {
        return usize::MAX / 8;
    }
    let is_known = |cell: &&String| {
        cell.len() <= 60
            && (Column::from_heading(cell).is_some() || headings::is_known_heading(cell))
    };
    cells.iter().filter(is_known).count()
}
