//! Reads a table that has its records in columns, with the headings down the side.

use std::ops::ControlFlow;
use std::path::Path;

use super::row::{self, RawRow, RowVisitor};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::text::quoted;

/// Returns each column as a row, without any title above the table.
pub fn read_transposed(
    read_lines: impl FnOnce(RowVisitor) -> Result<()>,
    path: &Path,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<RawRow>> {
    let mut lines: Vec<RawRow> = Vec::new();
    read_lines(&mut |line| {
        if let Some(problem) = &line.problem {
            return Err(problem.clone().in_file(path).in_row(line.number).into());
        }
        row::check_column_count(lines.len() + 1, path, line.number)?;
        // A table printed over several pages repeats its first line.
        let is_repeat = lines.first().is_some_and(|first| first.cells == line.cells);
        if !line.is_empty() && !is_repeat {
            lines.push(line.clone());
        }
        Ok(ControlFlow::Continue(()))
    })?;

    // A title above the table fills only one cell.
    if let Some(table_start) = lines.iter().position(|line| line.filled_count() != 1) {
        lines.drain(..table_start);
    }
    Ok(transpose(&lines, warnings))
}

/// Turns each column of the lines into a row. A column with only its top cell filled is skipped.
fn transpose(lines: &[RawRow], warnings: &mut Vec<Problem>) -> Vec<RawRow> {
    let width = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
    let mut rows = Vec::new();
    for column in 0..width {
        let mut row = RawRow {
            number: column as u32 + 1,
            cells: lines
                .iter()
                .map(|line| line.cell(column).to_owned())
                .collect(),
            ..RawRow::default()
        };
        if column == 0 {
            fill_empty_headings(&mut row.cells);
        }
        if lines.len() > 2 && row.filled_count() == 1 && !row.cell(0).is_empty() {
            let message = format!(
                "skipped {}, which has nothing beneath it",
                quoted(row.cell(0))
            );
            warnings.push(Problem::new(ProblemKind::EmptyRecord, message));
        } else {
            rows.push(row);
        }
    }
    rows
}

/// A line with no heading continues the line above it, so it takes that line's heading.
fn fill_empty_headings(headings: &mut [String]) {
    for index in 1..headings.len() {
        if headings[index].is_empty() {
            headings[index] = headings[index - 1].clone();
        }
    }
}
