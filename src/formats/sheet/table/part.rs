//! One part of a table: a text file, or one of the worksheets that are read together.

use std::ops::ControlFlow;
use std::path::Path;

use super::cell_extras::CellExtras;
use super::delimited_file::DelimitedFile;
use super::header::{HeadingScorer, RowSample};
use super::heading_rows::Headings;
use super::overrides::FormatOverrides;
use super::row::{self, RawRow, RowVisitor};
use super::transpose::read_transposed;
use super::workbook::Workbook;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::text::{fold_to_alphanumeric, format_count, quoted};

pub enum TableFile {
    Text(DelimitedFile),
    Workbook(Box<Workbook>),
}

impl TableFile {
    fn for_each_row(&mut self, worksheet: &str, visit: RowVisitor) -> Result<()> {
        match self {
            Self::Text(file) => file.for_each_row(visit),
            Self::Workbook(workbook) => workbook.for_each_row(worksheet, visit),
        }
    }
}

#[derive(Default)]
pub struct TablePart {
    /// Empty for a text file.
    pub worksheet: String,
    pub headings: Headings,
    /// The first rows beneath the headings, as they are in the file.
    pub sample: Vec<RawRow>,
    pub extras: CellExtras,
    /// Added to the number of each row, so that no two rows of the table have the same.
    pub row_offset: u32,
    pub warnings: Vec<Problem>,
    /// All the rows, if the file has its records in columns.
    transposed: Option<Vec<RawRow>>,
}

impl TablePart {
    pub fn open(
        file: &mut TableFile,
        path: &Path,
        worksheet: &str,
        overrides: &FormatOverrides,
        score_headings: HeadingScorer,
    ) -> Result<Self> {
        let mut part = Self {
            worksheet: worksheet.to_owned(),
            ..Self::default()
        };
        if overrides.transpose {
            let read_lines = |visit: RowVisitor| file.for_each_row(worksheet, visit);
            part.transposed = Some(read_transposed(read_lines, path, &mut part.warnings)?);
        }

        let mut sample = RowSample::default();
        part.for_each_row(file, &mut |row| Ok(sample.add_row(row)))?;
        let mut sample = sample.split_at_header(path, overrides.header_row, score_headings)?;
        let header = &sample.header;
        if overrides.header_row.is_none()
            && header.has_number()
            && score_headings(&header.cells) < 2
        {
            part.warnings.push(doubtful_headings_warning(header.number));
        }
        let is_export = header.cells.iter().any(|cell| cell == "uuid");
        part.headings = if overrides.header_row.is_some() || is_export {
            Headings::from_row(header)
        } else {
            Headings::take_from(&mut sample, score_headings)
        };
        if let Some(first) = sample.above.first() {
            part.warnings
                .push(rows_above_headings_warning(first, sample.above.len()));
        }
        part.warnings.append(&mut part.headings.warnings);
        part.sample = sample.below;
        Ok(part)
    }

    pub fn read_extras(&mut self, file: &mut TableFile) -> Result<()> {
        if let (TableFile::Workbook(workbook), None) = (file, &self.transposed) {
            self.extras = workbook.read_extras(&self.worksheet)?;
        }
        Ok(())
    }

    pub fn has_same_headings(&self, other: &Self) -> bool {
        let fold = |name: &String| fold_to_alphanumeric(name);
        self.headings
            .names
            .iter()
            .map(fold)
            .eq(other.headings.names.iter().map(fold))
    }

    pub fn for_each_row(&self, file: &mut TableFile, visit: RowVisitor) -> Result<()> {
        match &self.transposed {
            Some(rows) => row::visit_rows(rows, visit),
            None => file.for_each_row(&self.worksheet, visit),
        }
    }

    pub fn last_row_number(&self, file: &mut TableFile) -> Result<u32> {
        let mut last = 0;
        self.for_each_row(file, &mut |row| {
            if !row.is_empty() {
                last = row.number;
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(last)
    }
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
        .or("or name their row", Remedy::ImportWithHeaderRow);
    Problem::new(ProblemKind::RowsAboveHeadings, message).hint(hint)
}
