//! Reads the headings and cells of a sheet, in any of the supported file formats.

mod delimited;
mod delimited_file;
mod header;
mod number_formats;
mod overrides;
mod row;
mod workbook;
mod workbook_limits;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use delimited_file::DelimitedFile;
use header::{HeadingScorer, RowSample, SplitSample};
pub use overrides::FormatOverrides;
use row::RowVisitor;
pub use row::{FillDownColumn, MAX_CELL_BYTES, RawRow, column_name};
use workbook::Workbook;

use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::text::{fold_to_alphanumeric, format_count, one_line, quoted};

enum RowSource {
    Text(DelimitedFile),
    Workbook(Box<Workbook>),
    Transposed(Vec<RawRow>),
}

pub struct SheetTable {
    pub path: PathBuf,
    pub headings: Vec<String>,
    /// The first rows of data.
    pub sample: Vec<RawRow>,
    /// How the file was read, described for the user.
    pub format_description: Vec<String>,
    pub warnings: Vec<Problem>,
    /// The first cells of rows that explain a template rather than describe a record.
    pub captions: Vec<String>,
    pub fill_down_columns: Vec<FillDownColumn>,
    header_row: u32,
    source: RowSource,
}

impl SheetTable {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        score_headings: HeadingScorer,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let (mut source, mut format_description) = if workbook::is_workbook(path)? {
            let sheet_name = overrides.sheet.as_deref();
            let workbook = Workbook::open(path, sheet_name, score_headings, &mut warnings)?;
            let description = workbook.describe();
            (RowSource::Workbook(Box::new(workbook)), description)
        } else {
            let file = DelimitedFile::open(path, overrides, score_headings, &mut warnings)?;
            let description = file.describe();
            (RowSource::Text(file), description)
        };
        if overrides.transpose {
            let lines = source.read_lines_to_transpose(path)?;
            source = RowSource::Transposed(transpose(&lines, &mut warnings));
            format_description.push("records in columns, which are counted as rows".to_owned());
        }

        let mut sample = RowSample::default();
        source.for_each_row(&mut |row| Ok(sample.add_row(row)))?;
        let SplitSample {
            above,
            header,
            below,
        } = sample.split_at_header(path, overrides.header_row, score_headings)?;
        format_description.push(format!("headings in row {}", header.number));
        if overrides.header_row.is_none()
            && header.has_number()
            && score_headings(&header.cells) < 2
        {
            warnings.push(doubtful_headings_warning(header.number));
        }
        if let Some(first) = above.first() {
            warnings.push(rows_above_headings_warning(first, above.len()));
        }
        Ok(Self {
            path: path.to_owned(),
            headings: header.cells.iter().map(|cell| one_line(cell)).collect(),
            sample: below,
            format_description,
            warnings: warnings
                .into_iter()
                .map(|warning| warning.in_file(path))
                .collect(),
            captions: Vec::new(),
            fill_down_columns: Vec::new(),
            header_row: header.number,
            source,
        })
    }

    /// Returns a column's heading, or a name such as `column C` if it has none.
    pub fn heading(&self, column: usize) -> String {
        match self.headings.get(column) {
            Some(heading) if !heading.is_empty() => heading.clone(),
            _ => column_name(column),
        }
    }

    /// Calls `visit` with each data row. Empty rows, repeats of the header row and caption rows
    /// before the first data row are skipped.
    pub fn for_each_row(&mut self, mut visit: impl FnMut(&RawRow) -> Result<()>) -> Result<()> {
        let mut last_cells = vec![String::new(); self.fill_down_columns.len()];
        let mut has_seen_data = false;
        self.source.for_each_row(&mut |row| {
            crate::interrupt::check()?;
            let is_skipped = row.number <= self.header_row
                || row.is_empty()
                || row.is_repeated_header(&self.headings)
                || (!has_seen_data && is_caption_row(row, &self.captions));
            if !is_skipped {
                has_seen_data = true;
                visit(&row.fill_down(&self.fill_down_columns, &mut last_cells))?;
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

fn is_caption_row(row: &RawRow, captions: &[String]) -> bool {
    captions
        .iter()
        .any(|caption| fold_to_alphanumeric(caption) == fold_to_alphanumeric(row.cell(0)))
}

fn doubtful_headings_warning(row_number: u32) -> Problem {
    let message = "this looks like a record, but it was read as the headings";
    Problem::new(ProblemKind::DoubtfulHeadings, message)
        .in_row(row_number)
        .hint("if the sheet has no headings, add a row of them at the top")
}

fn rows_above_headings_warning(first_row: &RawRow, row_count: usize) -> Problem {
    let start = match first_row.cells.iter().find(|cell| !cell.is_empty()) {
        Some(cell) => quoted(cell),
        None => String::new(),
    };
    let rows = format_count(row_count as u64, "row");
    let message = format!("skipped {rows} above the headings, starting {start}");
    let hint = Hint::from("if the headings are elsewhere, delete the rows above them")
        .or("or name their row", Remedy::Flag("--header-row N"));
    Problem::new(ProblemKind::RowsAboveHeadings, message).hint(hint)
}

impl RowSource {
    fn for_each_row(&mut self, visit: RowVisitor) -> Result<()> {
        match self {
            Self::Text(file) => file.for_each_row(visit),
            Self::Workbook(workbook) => workbook.for_each_row(visit),
            Self::Transposed(rows) => row::visit_rows(rows, visit),
        }
    }

    /// Reads the lines of a table that has its records in columns, without any title above it.
    fn read_lines_to_transpose(&mut self, path: &Path) -> Result<Vec<RawRow>> {
        let mut lines: Vec<RawRow> = Vec::new();
        self.for_each_row(&mut |line| {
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
        Ok(lines)
    }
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
            problem: None,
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
