//! One row of tidied cells, and the limits on its size.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::sheet::cell::unescape_formula;
use crate::model::text::{format_number, normalize};

/// In bytes. Excel's own limit is 32,767 characters.
pub const MAX_CELL_BYTES: usize = 1_000_000;
pub const MAX_COLUMNS: usize = 2_000;

#[derive(Clone, Debug, Default)]
pub struct RawRow {
    /// As a spreadsheet shows it.
    pub number: u32,
    /// With no empty cells at the end.
    pub cells: Vec<String>,
    /// Why the cells cannot be trusted.
    pub problem: Option<Problem>,
}

pub type RowVisitor<'a> = &'a mut dyn FnMut(&RawRow) -> Result<ControlFlow<()>>;

impl RawRow {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled_count(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| {
            cell.starts_with(|c: char| c.is_ascii_digit()) && !cell.contains(char::is_alphabetic)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// The row with what it repeats from those before it written out. `above` is kept up to date.
    pub(super) fn fill_down(
        &self,
        columns: &[(usize, bool)],
        above: &mut [String],
    ) -> Cow<'_, Self> {
        let mut row = Cow::Borrowed(self);
        for (&(column, fills_blanks), above) in columns.iter().zip(above) {
            let cell = self.cell(column);
            let is_ditto = ["\"", "''", "”", "〃", "ditto"]
                .iter()
                .any(|mark| mark.eq_ignore_ascii_case(cell));
            if (is_ditto || (fills_blanks && cell.is_empty())) && !above.is_empty() {
                let cells = &mut row.to_mut().cells;
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column].clone_from(above);
            } else if !cell.is_empty() {
                cell.clone_into(above);
            }
        }
        row
    }

    /// Whether it is the word "Total" and some numbers.
    pub fn is_total_row(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let is_word = |cell: &String| {
            ["total", "totals", "total:", "grand total"]
                .iter()
                .any(|word| word.eq_ignore_ascii_case(cell))
        };
        filled.next().is_some_and(is_word) && filled.all(|cell| !cell.contains(char::is_alphabetic))
    }

    pub fn is_repeated_header(&self, headings: &[String]) -> bool {
        let is_same = |(cell, heading): (&String, &String)| {
            cell.split_whitespace().eq(heading.split_whitespace())
        };
        self.cells.len() == headings.len() && self.cells.iter().zip(headings).all(is_same)
    }

    /// Fills a cell. Cells may come in any order, and empty ones cost nothing.
    pub(super) fn set_cell(&mut self, column: usize, text: &str, path: &Path) -> Result<()> {
        if text.len() > MAX_CELL_BYTES {
            return Err(cell_too_large_error(path, self.number, column));
        }
        let text = normalize(text);
        if !text.is_empty() {
            check_column_count(column + 1, path, self.number)?;
            if self.cells.len() <= column {
                self.cells.resize(column + 1, String::new());
            }
            unescape_formula(&text).clone_into(&mut self.cells[column]);
        }
        Ok(())
    }
}

pub fn visit_rows(rows: &[RawRow], take: RowVisitor) -> Result<()> {
    for row in rows {
        if take(row)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// `column A`, `column AB`.
pub fn column_name(column: usize) -> String {
    fn letters(column: usize) -> String {
        let last = char::from(b'A' + (column % 26) as u8);
        if column < 26 {
            last.to_string()
        } else {
            format!("{}{last}", letters(column / 26 - 1))
        }
    }
    format!("column {}", letters(column))
}

pub fn check_column_count(columns: usize, path: &Path, row: u32) -> Result<()> {
    if columns <= MAX_COLUMNS {
        return Ok(());
    }
    let problem = Problem::new(
        ProblemKind::TooManyColumns,
        format!(
            "there are more than {} columns",
            format_number(MAX_COLUMNS as u64)
        ),
    );
    Err(problem
        .in_file(path)
        .in_row(row)
        .hint("a sheet has a column for each field and a row for each record")
        .into())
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
