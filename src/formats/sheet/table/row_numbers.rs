//! Converts a row's number in a table to the place that the user sees. The rows of worksheets that
//! are read together are numbered on from one to the next.

use std::path::Path;

use crate::model::text::quoted;

/// The name and row offset of each worksheet. Empty if only one is read.
#[derive(Clone, Debug, Default)]
pub struct RowNumbering(pub Vec<(String, u32)>);

impl RowNumbering {
    /// Returns the name of the file with that of the worksheet, and the row's number there.
    pub fn locate(&self, path: &Path, number: u32) -> (String, u32) {
        let earlier_count = self.0.partition_point(|(_, offset)| *offset < number);
        match self.0[..earlier_count].last() {
            Some((name, offset)) => (
                format!("{}, worksheet {}", path.display(), quoted(name)),
                number - offset,
            ),
            None => (path.display().to_string(), number),
        }
    }

    /// Describes a row as `row 4`, or as `row 4 of worksheet "Box 2"`.
    pub fn describe(&self, number: u32) -> String {
        match self.0.iter().rfind(|(_, offset)| *offset < number) {
            Some((name, offset)) => {
                format!("row {} of worksheet {}", number - offset, quoted(name))
            }
            None => format!("row {number}"),
        }
    }
}
