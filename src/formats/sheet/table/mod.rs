//! The headings and cells of a sheet, however it was saved.

mod delimited;
mod delimited_file;
mod header;
mod number_formats;
mod overrides;
mod row;
mod workbook;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use delimited_file::DelimitedFile;
use header::{HeadingScorer, RowSample};
pub use overrides::FormatOverrides;
pub use row::{RawRow, column_name};
use workbook::Workbook;

use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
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
    /// How the file was read, in words.
    pub format_description: Vec<String>,
    pub warnings: Vec<Problem>,
    /// The first cells of rows that explain a template rather than describe a record.
    pub captions: Vec<String>,
    /// The columns in which a ditto mark repeats the cell above, and whether an empty cell does too.
    pub fill_down_columns: Vec<(usize, bool)>,
    header_row: u32,
    source: RowSource,
}

impl SheetTable {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        recognise: HeadingScorer,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let (mut cells, mut detected) = if workbook::is_workbook(path)? {
            let workbook =
                Workbook::open(path, overrides.sheet.as_deref(), recognise, &mut warnings)?;
            let detected = workbook.describe();
            (RowSource::Workbook(Box::new(workbook)), detected)
        } else {
            let text = DelimitedFile::open(path, overrides, recognise, &mut warnings)?;
            let detected = text.describe();
            (RowSource::Text(text), detected)
        };
        if overrides.transpose {
            cells = RowSource::Transposed(cells.transposed(path, &mut warnings)?);
            detected.push("records in columns, which are counted as rows".to_owned());
        }
        let mut sample = RowSample::default();
        cells.each(&mut |row| Ok(sample.add_row(row)))?;
        let (header, above, sample) =
            sample.split_at_header(path, overrides.header_row, recognise)?;
        detected.push(format!("headings in row {}", header.number));
        if header.has_number() && recognise(&header.cells) < 2 && overrides.header_row.is_none() {
            let problem = Problem::new(
                ProblemKind::DoubtfulHeadings,
                "this looks like a record, but it was read as the headings",
            );
            warnings.push(
                problem
                    .in_row(header.number)
                    .hint("if the sheet has no headings, add a row of them at the top"),
            );
        }
        if let Some(first) = above.first() {
            let start = first
                .cells
                .iter()
                .find(|cell| !cell.is_empty())
                .map_or(String::new(), |cell| quoted(cell));
            let message = format!(
                "passed over {} above the headings, starting {start}",
                format_count(above.len() as u64, "row")
            );
            warnings.push(
                Problem::new(ProblemKind::RowsAboveHeadings, message).hint(
                    Hint::from("if the headings are elsewhere, delete the rows above them")
                        .or("or name their row", Remedy::Flag("--header-row N")),
                ),
            );
        }
        Ok(Self {
            path: path.to_owned(),
            headings: header
                .cells
                .iter()
                .map(|heading| one_line(heading))
                .collect(),
            warnings: warnings
                .into_iter()
                .map(|warning| warning.in_file(path))
                .collect(),
            captions: Vec::new(),
            fill_down_columns: Vec::new(),
            header_row: header.number,
            sample,
            format_description: detected,
            source: cells,
        })
    }

    /// The heading of a column, or a name for one that has none.
    pub fn heading(&self, column: usize) -> String {
        self.headings
            .get(column)
            .filter(|heading| !heading.is_empty())
            .cloned()
            .unwrap_or_else(|| row::column_name(column))
    }

    /// Each row of data. Empty rows and repeats of the headings are not data.
    pub fn for_each_row(&mut self, mut take: impl FnMut(&RawRow) -> Result<()>) -> Result<()> {
        let Self {
            headings,
            header_row,
            captions,
            fill_down_columns: carried_down,
            source: cells,
            ..
        } = self;
        let mut above = vec![String::new(); carried_down.len()];
        let mut is_first = true;
        cells.each(&mut |row| {
            crate::interrupt::check()?;
            if row.number > *header_row && !row.is_empty() && !row.is_repeated_header(headings) {
                is_first = is_first
                    && captions.iter().any(|caption| {
                        fold_to_alphanumeric(caption) == fold_to_alphanumeric(row.cell(0))
                    });
                if !is_first {
                    take(&row.fill_down(carried_down, &mut above))?;
                }
            }
            Ok(ControlFlow::Continue(()))
        })
    }
}

impl RowSource {
    fn each(&mut self, take: row::RowVisitor) -> Result<()> {
        match self {
            Self::Text(text) => text.for_each_row(take),
            Self::Workbook(workbook) => workbook.for_each_row(take),
            Self::Transposed(rows) => row::visit_rows(rows, take),
        }
    }

    /// The table turned so that its columns are rows.
    fn transposed(&mut self, path: &Path, warnings: &mut Vec<Problem>) -> Result<Vec<RawRow>> {
        let mut lines: Vec<RawRow> = Vec::new();
        self.each(&mut |line| {
            if let Some(fault) = &line.problem {
                return Err(fault.clone().in_file(path).in_row(line.number).into());
            }
            row::check_column_count(lines.len() + 1, path, line.number)?;
            // A table printed over several pages repeats its first line.
            if !line.is_empty() && lines.first().is_none_or(|first| first.cells != line.cells) {
                lines.push(line.clone());
            }
            Ok(ControlFlow::Continue(()))
        })?;
        // A title above the table fills only one cell.
        let title_lines = lines
            .iter()
            .take_while(|line| line.filled_count() == 1)
            .count();
        lines.drain(
            ..if title_lines < lines.len() {
                title_lines
            } else {
                0
            },
        );
        let width = lines.iter().map(|line| line.cells.len()).max().unwrap_or(0);
        let turn = |at: usize| RawRow {
            number: at as u32 + 1,
            cells: lines.iter().map(|line| line.cell(at).to_owned()).collect(),
            problem: None,
        };
        let mut rows: Vec<RawRow> = (0..width).map(turn).collect();
        // A line with no heading goes on with the one above it.
        for headings in rows.iter_mut().take(1).map(|row| &mut row.cells) {
            for at in 1..headings.len() {
                if headings[at].is_empty() {
                    headings[at] = headings[at - 1].clone();
                }
            }
        }
        let is_unused = |row: &mut RawRow| {
            lines.len() > 2 && row.filled_count() == 1 && !row.cell(0).is_empty()
        };
        for unused in rows.extract_if(.., is_unused) {
            let message = format!(
                "passed over {}, which has nothing beneath it",
                quoted(unused.cell(0))
            );
            warnings.push(Problem::new(ProblemKind::EmptyRecord, message));
        }
        Ok(rows)
    }
}
