//! One row of normalized cells, and the limits on its size.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::sheet::cell::unescape_formula;
use crate::formats::sheet::cell_words::is_total;
use crate::model::text::{format_number, normalize};

/// For comparison, Excel's own limit is 32,767 characters.
pub const MAX_CELL_BYTES: usize = 1_000_000;
pub const MAX_COLUMNS: usize = 2_000;

const DITTO_MARKS: [&str; 5] = ["\"", "''", "”", "〃", "ditto"];

/// How database programs write a field that has no value.
const NULL_MARKS: [&str; 2] = ["NULL", "\\N"];

#[derive(Clone, Debug, Default)]
pub struct RawRow {
    /// The row number that a spreadsheet shows.
    pub number: u32,
    /// The cells up to the last non-empty one.
    pub cells: Vec<String>,
    /// A syntax error that makes the cells unreliable.
    pub problem: Option<Problem>,
    /// Each cell that is not read literally, with its column and its literal text. Ids that an earlier
    /// release made from a row's content were made from these.
    pub literal_cells: Vec<(usize, String)>,
    /// Whether the row heads a section that has no records.
    pub is_empty_section: bool,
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

    /// Returns the row's one filled cell and its column, if it has exactly one.
    pub(super) fn only_cell(&self) -> Option<(usize, &str)> {
        let (last, earlier) = self.cells.split_last()?;
        earlier
            .iter()
            .all(String::is_empty)
            .then_some((earlier.len(), last))
    }

    /// Changes a cell, and remembers its literal text.
    pub(super) fn replace_cell(&mut self, column: usize, text: &str) {
        let literal = std::mem::replace(self.cell_mut(column), text.to_owned());
        if !self
            .literal_cells
            .iter()
            .any(|(changed, _)| *changed == column)
        {
            self.literal_cells.push((column, literal));
        }
        self.drop_trailing_empty_cells();
    }

    /// Inserts cells before `column`. Any cells from there on move to the right.
    pub(super) fn insert_cells(&mut self, column: usize, cells: Vec<String>) {
        if self.cells.len() < column {
            self.cells.resize(column, String::new());
        }
        for (changed, _) in &mut self.literal_cells {
            if *changed >= column {
                *changed += cells.len();
            }
        }
        self.literal_cells
            .extend((column..column + cells.len()).map(|added| (added, String::new())));
        self.cells.splice(column..column, cells);
        self.drop_trailing_empty_cells();
    }

    fn drop_trailing_empty_cells(&mut self) {
        while self.cells.pop_if(|cell| cell.is_empty()).is_some() {}
    }

    pub(super) fn has_null_mark(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| NULL_MARKS.contains(&cell.as_str()))
    }

    pub(super) fn clear_null_marks(&mut self) {
        for column in 0..self.cells.len() {
            if NULL_MARKS.contains(&self.cell(column)) {
                self.replace_cell(column, "");
            }
        }
    }

    /// Whether the row is only a word such as "Total" and some numbers.
    pub fn is_total_row(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let starts_with_total = filled.next().is_some_and(|first| is_total(first));
        // A count may name what it counts, as in "9 folders".
        let is_count = |cell: &String| match cell.split_once(' ') {
            Some((number, noun)) => {
                number.parse::<u32>().is_ok() && noun.chars().all(char::is_lowercase)
            }
            None => false,
        };
        starts_with_total
            && filled.all(|cell| !cell.contains(char::is_alphabetic) || is_count(cell))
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
    pub fn cell_mut(&mut self, column: usize) -> &mut String {
        if self.cells.len() <= column {
            self.cells.resize(column + 1, String::new());
        }
        &mut self.cells[column]
    }
}

/// Replaces a row's ditto marks by the cells that they repeat. `last_cells` holds the last cell written
/// out in each of the columns, and is updated from this row.
pub fn fill_down(row: &mut Cow<RawRow>, columns: &[FillDownColumn], last_cells: &mut [String]) {
    for (column, last_cell) in columns.iter().zip(last_cells) {
        let cell = row.cell(column.index);
        let repeats_last = is_ditto_mark(cell) || (column.fills_empty_cells && cell.is_empty());
        if repeats_last && !last_cell.is_empty() {
            row.to_mut().replace_cell(column.index, last_cell);
        } else if !cell.is_empty() {
            cell.clone_into(last_cell);
        }
    }
}

pub fn is_ditto_mark(cell: &str) -> bool {
    DITTO_MARKS
        .iter()
        .any(|mark| mark.eq_ignore_ascii_case(cell))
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
