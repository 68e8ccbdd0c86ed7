//! Writes rows of text as CSV or xlsx, so that a spreadsheet shows them as they are.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Serialize;

use super::cell::escape_formula;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};

pub trait SheetWriter {
    /// The first row is the headings.
    fn write_row(&mut self, cells: &[&str]) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}

pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    /// Starts with a byte order mark, without which Excel garbles every accent.
    pub fn new(mut out: W) -> Result<Self> {
        out.write_all("\u{feff}".as_bytes())?;
        Ok(Self(
            csv::WriterBuilder::new()
                .terminator(csv::Terminator::CRLF)
                .flexible(true)
                .from_writer(out),
        ))
    }
}

impl<W: Write> SheetWriter for CsvWriter<W> {
    fn write_row(&mut self, cells: &[&str]) -> Result<()> {
        let cells: Vec<_> = cells
            .iter()
            .map(|cell| escape_formula(cell, false))
            .collect();
        self.0
            .write_record(cells.iter().map(|cell| cell.as_bytes()))
            .map_err(|cause| match cause.into_kind() {
                csv::ErrorKind::Io(cause) => cause.into(),
                other => std::io::Error::other(format!("{other:?}")).into(),
            })
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        Ok(self.0.flush()?)
    }
}

/// Flat objects as a CSV, under their keys.
pub fn write_objects_as_csv<T: Serialize + Default>(objects: &[T], out: impl Write) -> Result<()> {
    let pairs = |object: &T| {
        serde_json::json!(object)
            .as_object()
            .cloned()
            .unwrap_or_default()
    };
    let mut csv = Box::new(CsvWriter::new(out)?);
    csv.write_row(
        &pairs(&T::default())
            .keys()
            .map(String::as_str)
            .collect::<Vec<_>>(),
    )?;
    for object in objects {
        let text = |value: &serde_json::Value| match value.as_bool() {
            Some(is) => if is { "yes" } else { "no" }.to_owned(),
            None => value
                .as_str()
                .map_or_else(|| value.to_string(), String::from),
        };
        let cells: Vec<String> = pairs(object).values().map(text).collect();
        csv.write_row(&cells.iter().map(String::as_str).collect::<Vec<_>>())?;
    }
    csv.finish()
}

/// Every cell is typed as text, and so is every column, for what staff type into it later.
pub struct XlsxWriter<W> {
    out: W,
    workbook: Workbook,
    text_format: Format,
    headings: Vec<String>,
    row_count: u32,
}

/// The crate keeps its rows in a temporary file, and panics if it cannot write that.
fn spooling<T>(work: impl FnOnce() -> T) -> Result<T> {
    crate::error::catch_panic(work)
        .ok_or_else(|| Error::writing(&std::env::temp_dir(), &"it has no room for the rows"))
}

impl<W: Write + Send> XlsxWriter<W> {
    pub fn new(out: W) -> Result<Self> {
        let mut workbook = Workbook::new();
        spooling(|| workbook.add_worksheet_with_constant_memory().map(drop))?
            .map_err(std::io::Error::other)?;
        Ok(Self {
            out,
            workbook,
            text_format: Format::new().set_num_format("@"),
            headings: Vec::new(),
            row_count: 0,
        })
    }

    fn write(&mut self, column: u16, cell: &str) -> Result<(), XlsxError> {
        let sheet = self.workbook.worksheet_from_index(0)?;
        if self.row_count == 0 {
            self.headings.push(cell.to_owned());
            let width = if ["title", "description"].contains(&cell) {
                45
            } else {
                (cell.len() as u32 + 3).max(14)
            };
            sheet.set_name("catalog")?.set_freeze_panes(1, 1)?;
            sheet
                .set_column_format(column, &self.text_format)?
                .set_column_width(column, width)?;
            sheet.write_string_with_format(
                0,
                column,
                cell,
                &self.text_format.clone().set_bold(),
            )?;
        } else if !cell.is_empty() {
            sheet.write_string_with_format(
                self.row_count,
                column,
                escape_formula(cell, true),
                &self.text_format,
            )?;
        }
        Ok(())
    }
}

impl<W: Write + Send> SheetWriter for XlsxWriter<W> {
    fn write_row(&mut self, cells: &[&str]) -> Result<()> {
        for (cell, column) in cells.iter().zip(0..) {
            spooling(|| self.write(column, cell))?.map_err(|cause| {
                let heading = self
                    .headings
                    .get(usize::from(column))
                    .cloned()
                    .unwrap_or_default();
                let problem = Problem::new(
                    ProblemKind::TooLargeForXlsx,
                    format!("\"{}\" does not fit in a workbook: {cause}", cells[0]),
                );
                problem
                    .in_column(heading)
                    .hint("export csv instead, which has no such limits")
            })?;
        }
        self.row_count += 1;
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        spooling(|| self.workbook.save_to_writer(&mut self.out))?.map_err(|cause| match cause {
            XlsxError::IoError(cause) => Error::from(cause),
            other => std::io::Error::other(other).into(),
        })?;
        Ok(self.out.flush()?)
    }
}
