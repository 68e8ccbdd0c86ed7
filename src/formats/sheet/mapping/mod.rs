//! Decides which target each column of a sheet is mapped to.
//!
//! The user's map always wins, and a native sheet needs no map. For any other column, a built-in
//! map or the words in `import/words/` suggest a target, and `guess` keeps that target only if the
//! column's cells and its neighbours confirm it.

mod built_in;
mod cell_sample;
mod column_guess;
mod column_stats;
mod date_columns;
mod guess;
mod heading_score;
mod headings;
mod key_columns;
mod map_file;
mod map_writer;
mod meaning_table;
mod paired_columns;
mod place_columns;
mod restrictions;
mod rule;
mod title_columns;
mod unknown_columns;
mod validate;

pub use column_stats::hash_content;
pub use guess::infer_mapping;
pub use map_file::MapFile;
pub use rule::{ColumnRule, FALLBACK_KEY, MappingTarget, SheetMapping, SpecialTarget, TargetKind};

use super::column::Column;

/// Returns how many of a row's cells are known headings. A row that a built-in map recognises gets
/// a count that no other row can reach, and that callers can still multiply without overflow.
pub fn count_known_headings(cells: &[String]) -> usize {
    if built_in::find_matching_map(cells).is_some() {
        return usize::MAX / 8;
    }
    cells.iter().filter(|cell| is_known(cell)).count()
}

fn is_known(cell: &str) -> bool {
    cell.len() <= 60
        && (Column::from_heading(cell).is_some() || heading_score::is_known_heading(cell))
}
