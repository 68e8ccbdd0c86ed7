//! Writes rows of text as CSV or xlsx, so that a spreadsheet shows the text unchanged.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook, XlsxError};
use serde::Serialize;
use serde_json::{Map, Value};

use super::cell::escape_formula;
use crate::error::{Error, Problem, ProblemKind, Result};

pub trait SheetWriter {
    /// Writes the next row. The first row must be the headings.
    fn write_row(&mut self, cells: &[&str]) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}

pub struct CsvWriter<W: Write>(csv::Writer<W>);

impl<W: Write> CsvWriter<W> {
    /// Starts with a byte order mark, without which Excel garbles every accent.
    pub fn new(mut out: W) -> Result<Self> {
        out.write_all("\u{feff}".as_bytes())?;
        let writer = csv::WriterBuilder::new()
            .terminator(csv::Terminator::CRLF)
            .flexible(true)
            .from_writer(out);
        Ok(Self(writer))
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

/// Writes flat objects as CSV, with their keys as the headings.
pub fn write_objects_as_csv<T: Serialize + Default>(objects: &[T], out: impl Write) -> Result<()> {
    let mut writer = Box::new(CsvWriter::new(out)?);
    let blank = to_json_object(&T::default());
    let headings: Vec<&str> = blank.keys().map(String::as_str).collect();
    writer.write_row(&headings)?;
    for object in objects {
        let texts: Vec<String> = to_json_object(object).values().map(cell_text).collect();
        let cells: Vec<&str> = texts.iter().map(String::as_str).collect();
        writer.write_row(&cells)?;
    }
    writer.finish()
}

fn to_json_object(object: &impl Serialize) -> Map<String, Value> {
    match serde_json::json!(object) {
        Value::Object(map) => map,
        _ => Map::new(),
    }
}

fn cell_text(value: &Value) -> String {
    match value {
        Value::Bool(true) => "yes".to_owned(),
        Value::Bool(false) => "no".to_owned(),
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Writes an xlsx workbook. Every cell is formatted as text, and so is every column, so that what
/// staff type into it later stays text too.
pub struct XlsxWriter<W> {
    out: W,
    workbook: Workbook,
    text_format: Format,
    headings: Vec<String>,
    row_count: u32,
}

/// Runs a call into `rust_xlsxwriter`, which keeps rows in a temporary file and panics if it cannot
/// write to that file.
fn catch_temp_file_panic<T>(call: impl FnOnce() -> T) -> Result<T> {
    crate::error::catch_panic(call)
        .ok_or_else(|| Error::writing(&std::env::temp_dir(), &"it has no room for the rows"))
}

impl<W: Write + Send> XlsxWriter<W> {
    pub fn new(out: W) -> Result<Self> {
        let mut workbook = Workbook::new();
        catch_temp_file_panic(|| -> Result<(), XlsxError> {
            workbook.add_worksheet_with_constant_memory()?;
            Ok(())
        })?
        .map_err(std::io::Error::other)?;
        Ok(Self {
            out,
            workbook,
            text_format: Format::new().set_num_format("@"),
            headings: Vec::new(),
            row_count: 0,
        })
    }

    fn write_cell(&mut self, column: u16, text: &str) -> Result<(), XlsxError> {
        if self.row_count == 0 {
            return self.write_heading(column, text);
        }
        if !text.is_empty() {
            let sheet = self.workbook.worksheet_from_index(0)?;
            let text = escape_formula(text, true);
            sheet.write_string_with_format(self.row_count, column, text, &self.text_format)?;
        }
        Ok(())
    }

    fn write_heading(&mut self, column: u16, heading: &str) -> Result<(), XlsxError> {
        self.headings.push(heading.to_owned());
        let width = match heading {
            "title" | "description" => 45,
            _ => (heading.len() as u32 + 3).max(14),
        };
        let bold = self.text_format.clone().set_bold();
        self.workbook
            .worksheet_from_index(0)?
            .set_name("catalog")?
            .set_freeze_panes(1, 1)?
            .set_column_format(column, &self.text_format)?
            .set_column_width(column, width)?
            .write_string_with_format(0, column, heading, &bold)?;
        Ok(())
    }

    fn too_large_problem(&self, record_id: &str, column: u16, cause: &XlsxError) -> Problem {
        let heading = self.headings.get(usize::from(column));
        let message = format!("\"{record_id}\" does not fit in a workbook: {cause}");
        Problem::new(ProblemKind::TooLargeForXlsx, message)
            .in_column(heading.cloned().unwrap_or_default())
            .hint("export csv instead, which has no such limits")
    }
}

impl<W: Write + Send> SheetWriter for XlsxWriter<W> {
    fn write_row(&mut self, cells: &[&str]) -> Result<()> {
        for (text, column) in cells.iter().zip(0..) {
            if let Err(cause) = catch_temp_file_panic(|| self.write_cell(column, text))? {
                return Err(self.too_large_problem(cells[0], column, &cause).into());
            }
        }
        self.row_count += 1;
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        catch_temp_file_panic(|| self.workbook.save_to_writer(&mut self.out))?.map_err(
            |cause| match cause {
                XlsxError::IoError(cause) => Error::from(cause),
                other => std::io::Error::other(other).into(),
            },
        )?;
        Ok(self.out.flush()?)
    }
}
