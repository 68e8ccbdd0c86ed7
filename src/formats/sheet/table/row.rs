//! One row of normalized cells, and the limits on its size.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::sheet::cell::unescape_formula;
use crate::model::text::{format_number, normalize};

/// For comparison, Excel's own limit is 32,767 characters.
pub const MAX_CELL_BYTES: usize = 1_000_000;
pub const MAX_COLUMNS: usize = 2_000;

const DITTO_MARKS: [&str; 5] = ["\"", "''", "”", "〃", "ditto"];
const TOTAL_WORDS: [&str; 4] = ["total", "totals", "total:", "grand total"];

#[derive(Clone, Debug, Default)]
pub struct RawRow {
    /// The row number that a spreadsheet shows.
    pub number: u32,
    /// The cells up to the last non-empty one.
    pub cells: Vec<String>,
    /// A syntax error that makes the cells unreliable.
    pub problem: Option<Problem>,
}

/// A column in which a ditto mark repeats the cell above.
pub struct FillDownColumn {
    pub index: usize,
    /// Whether an empty cell also repeats the cell above.
    pub fills_empty_cells: bool,
}

/// A callback for each row, which can stop the reading early.
pub type RowVisitor<'a> = &'a mut dyn FnMut(&RawRow) -> Result<ControlFlow<()>>;

impl RawRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled_count(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether any cell starts with a digit and has no letters.
    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| {
            cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Returns the row with its ditto marks replaced by the cells that they repeat. `last_cells`
    /// holds the last cell written out in each of the columns, and is updated from this row.
    pub(super) fn fill_down(
        &self,
        columns: &[FillDownColumn],
        last_cells: &mut [String],
    ) -> Cow<'_, Self> {
        let mut row = Cow::Borrowed(self);
        for (column, last_cell) in columns.iter().zip(last_cells) {
            let cell = self.cell(column.index);
            let repeats_last =
                is_one_of(cell, &DITTO_MARKS) || (column.fills_empty_cells && cell.is_empty());
            if repeats_last && !last_cell.is_empty() {
                row.to_mut().cell_mut(column.index).clone_from(last_cell);
            } else if !cell.is_empty() {
                cell.clone_into(last_cell);
            }
        }
        row
    }

    /// Whether the row is only the word "Total" and some numbers.
    pub fn is_total_row(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let starts_with_total = filled
            .next()
            .is_some_and(|first| is_one_of(first, &TOTAL_WORDS));
        starts_with_total && filled.all(|cell| !cell.contains(char::is_alphabetic))
    }

    pub fn is_repeated_header(&self, headings: &[String]) -> bool {
        let is_same = |(cell, heading): (&String, &String)| {
            cell.split_whitespace().eq(heading.split_whitespace())
        };
        self.cells.len() == headings.len() && self.cells.iter().zip(headings).all(is_same)
    }

    /// Normalizes and stores a cell. Cells may be set in any order. An empty cell is not stored,
    /// so it does not count towards the limit on columns.
    pub(super) fn set_cell(&mut self, column: usize, text: &str, path: &Path) -> Result<()> {
        if text.len() > MAX_CELL_BYTES {
            return Err(cell_too_large_error(path, self.number, column));
        }
        let text = normalize(text);
        if !text.is_empty() {
            check_column_count(column + 1, path, self.number)?;
            unescape_formula(&text).clone_into(self.cell_mut(column));
        }
        Ok(())
    }

    /// Returns a cell for writing, and extends the row if necessary.
    fn cell_mut(&mut self, column: usize) -> &mut String {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, String::new());
        }
        &mut self.cells[column]
    }
}

fn is_one_of(cell: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub fn visit_rows(rows: &[RawRow], visit: RowVisitor) -> Result<()> {
    for row in rows {
        if visit(row)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// Names a column by its letters in a spreadsheet: `column A`, `column AB`.
pub fn column_name(column: usize) -> String {
    format!("column {}", column_letters(column))
}

fn column_letters(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 {
        last.to_string()
    } else {
        format!("{}{last}", column_letters(column / 26 - 1))
    }
}

pub fn check_column_count(count: usize, path: &Path, row: u32) -> Result<()> {
    if count <= MAX_COLUMNS {
        return Ok(());
    }
    let limit = format_number(MAX_COLUMNS as u64);
    let message = format!("there are more than {limit} columns");
    let problem = Problem::new(ProblemKind::TooManyColumns, message)
        .hint("a sheet has a column for each field and a row for each record");
    Err(problem.in_file(path).in_row(row).into())
}

pub fn cell_too_large_error(path: &Path, row: u32, column: usize) -> Error {
    let message = format!(
        "the cell in {} is over the limit of {} bytes",
        column_name(column),
        format_number(MAX_CELL_BYTES as u64)
    );
    let hint =
        "look for a quote that is never closed; keep a very long text in a file, and link to it";
    Problem::new(ProblemKind::CellTooLarge, message)
        .in_file(path)
        .in_row(row)
        .hint(hint)
        .into()
}
