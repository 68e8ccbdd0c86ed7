//! Reads a sheet from an xlsx, xls or ods workbook, with each cell as the spreadsheet displays it.

use std::cmp::Reverse;
use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use calamine::{Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::header::{HeaderMatch, HeadingScorer, RowSample};
use super::number_formats::{self, NumberFormats};
use super::row::{RawRow, RowVisitor};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result, catch_panic};
use crate::formats::sheet::table::workbook_limits::{
    check_ods_area, check_unpacked_size, unreadable_error,
};
use crate::model::text::{fold_case, format_list, quoted};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets<BufReader<File>>,
    /// The formats of each sheet of an xls or ods workbook. Empty for xlsx.
    number_formats: Vec<NumberFormats>,
    /// The worksheet to read.
    sheet_name: String,
}

struct WorksheetSummary {
    name: String,
    /// `None` if the worksheet is empty.
    score: Option<WorksheetScore>,
}

/// How likely a worksheet is to be the one to import. Scores are compared field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct WorksheetScore {
    is_visible: bool,
    has_data_rows: bool,
    /// At most 2, so that the first worksheet with real headings wins.
    known_headings: usize,
}

pub fn is_workbook(path: &Path) -> Result<bool> {
    let signature = read_signature(path)?;
    Ok(signature == ZIP_SIGNATURE || signature == COMPOUND_FILE_SIGNATURE)
}

impl Workbook {
    /// Opens the worksheet with the requested name or number, or else the first whose headings are
    /// known. Adds a warning for each other worksheet that has data.
    pub fn open(
        path: &Path,
        requested: Option<&str>,
        score_headings: HeadingScorer,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self> {
        let sheets = open_sheets(path)?;
        let number_formats = match sheets {
            Sheets::Xls(_) => number_formats::read_xls_formats(path).unwrap_or_default(),
            Sheets::Ods(_) => number_formats::read_ods_formats(path).unwrap_or_default(),
            _ => Vec::new(),
        };
        let mut workbook = Self {
            path: path.to_owned(),
            sheets,
            number_formats,
            sheet_name: String::new(),
        };

        let worksheets = workbook.summarize_worksheets(score_headings);
        let chosen = match requested {
            Some(requested) => find_worksheet(&worksheets, requested),
            None => worksheets.iter().min_by_key(|sheet| Reverse(sheet.score)),
        };
        let Some(chosen) = chosen else {
            let problem = unknown_worksheet_problem(requested.unwrap_or(""), &worksheets);
            return Err(problem.in_file(path).into());
        };
        for other in &worksheets {
            if other.score.is_some() && other.name != chosen.name {
                warnings.push(worksheet_not_read_warning(&other.name));
            }
        }
        workbook.sheet_name.clone_from(&chosen.name);
        Ok(workbook)
    }

    fn summarize_worksheets(&mut self, score_headings: HeadingScorer) -> Vec<WorksheetSummary> {
        let mut summaries = Vec::new();
        let metadata = self.sheets.sheets_metadata().to_vec();
        for sheet in metadata {
            if sheet.typ != SheetType::WorkSheet {
                continue;
            }
            self.sheet_name.clone_from(&sheet.name);
            let mut sample = RowSample::default();
            let result = self.for_each_row(&mut |row| Ok(sample.add_row(row)));
            let mut header = sample.find_header_row(score_headings);
            // A worksheet that exceeds a limit is not empty. The error matters only if that
            // worksheet is chosen, and is then reported when it is read.
            if header.is_none() && result.is_err() {
                header = Some(HeaderMatch::default());
            }
            let score = header.map(|header| WorksheetScore {
                is_visible: sheet.visible == SheetVisible::Visible,
                has_data_rows: sample.rows.len() > header.index + 1,
                known_headings: header.known_headings.min(2),
            });
            summaries.push(WorksheetSummary {
                name: sheet.name,
                score,
            });
        }
        summaries
    }

    /// Describes the file's format for the user.
    pub fn describe(&self) -> Vec<String> {
        let format = match self.sheets {
            Sheets::Xls(_) => "xls",
            Sheets::Ods(_) => "ods",
            _ => "xlsx",
        };
        vec![
            format!("{format} workbook"),
            format!("worksheet {}", quoted(&self.sheet_name)),
        ]
    }

    pub fn for_each_row(&mut self, visit: RowVisitor) -> Result<()> {
        let path = &self.path;
        let mut rows = RowAssembler {
            path,
            row: RawRow::default(),
            visit,
        };
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Only xlsx can be streamed.
            let mut cells = try_read(path, || workbook.worksheet_cells_reader(&self.sheet_name))?;
            while let Some((cell, style_id)) = try_read(path, || cells.next_cell_with_style_id())? {
                let style = cells.styles().get(style_id);
                let format = style.and_then(|style| style.number_format.as_ref());
                let format_code = format.map_or("", |format| &format.format_code);
                let text = display_text(cell.get_value().clone().into(), format_code);
                let (row, column) = cell.get_position();
                if rows.add_cell(row, column, &text)?.is_break() {
                    return Ok(());
                }
            }
        } else {
            let range = try_read(path, || self.sheets.worksheet_range(&self.sheet_name))?;
            let (first_row, first_column) = range.start().unwrap_or_default();
            let sheet_index = self
                .sheets
                .sheets_metadata()
                .iter()
                .position(|sheet| sheet.name == self.sheet_name);
            let formats = sheet_index.and_then(|index| self.number_formats.get(index));
            for (row_offset, column_offset, value) in range.used_cells() {
                let row = first_row + row_offset as u32;
                let column = first_column + column_offset as u32;
                let format_code = formats.map_or("", |formats| formats.code_at(row, column));
                let text = display_text(value.clone(), format_code);
                if rows.add_cell(row, column, &text)?.is_break() {
                    return Ok(());
                }
            }
        }
        rows.finish()
    }
}

/// Collects a worksheet's cells into rows, and visits each row when it is complete.
struct RowAssembler<'a, 'v> {
    path: &'a Path,
    row: RawRow,
    visit: RowVisitor<'v>,
}

impl RowAssembler<'_, '_> {
    /// Adds the cell at a zero-based position. Returns `Break` if the visitor wants no more rows.
    fn add_cell(&mut self, row: u32, column: u32, text: &str) -> Result<ControlFlow<()>> {
        let number = row.saturating_add(1);
        if self.row.number != number {
            if self.row.number > 0 && (self.visit)(&self.row)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
            self.row = RawRow {
                number,
                ..RawRow::default()
            };
        }
        self.row.set_cell(column as usize, text, self.path)?;
        Ok(ControlFlow::Continue(()))
    }

    /// Completes the last row, by adding an empty cell beyond all real rows.
    fn finish(mut self) -> Result<()> {
        let _ = self.add_cell(u32::MAX, 0, "")?;
        Ok(())
    }
}

fn read_signature(path: &Path) -> Result<Vec<u8>> {
    let mut signature = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4).read_to_end(&mut signature))
        .map_err(|cause| Error::reading(path, &cause))?;
    Ok(signature)
}

fn open_file(path: &Path) -> Result<BufReader<File>> {
    let file = File::open(path).map_err(|cause| Error::reading(path, &cause))?;
    Ok(BufReader::new(file))
}

fn open_sheets(path: &Path) -> Result<Sheets<BufReader<File>>> {
    let file = open_file(path)?;
    if read_signature(path)? == COMPOUND_FILE_SIGNATURE {
        return Ok(Sheets::Xls(try_read(path, || Xls::new(file))?));
    }
    let entry_names = check_unpacked_size(open_file(path)?, path)?;
    if entry_names.iter().any(|name| name == "content.xml") {
        check_ods_area(open_file(path)?, path)?;
        Ok(Sheets::Ods(try_read(path, || Ods::new(file))?))
    } else {
        Ok(Sheets::Xlsx(try_read(path, || Xlsx::new(file))?))
    }
}

/// Runs a call into calamine, which can panic on a damaged workbook.
fn try_read<T, E: std::fmt::Display>(
    path: &Path,
    call: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    match catch_panic(call) {
        Some(result) => result.map_err(|cause| unreadable_error(path, &cause)),
        None => Err(unreadable_error(path, &"it is damaged")),
    }
}

/// Finds a worksheet by its name, ignoring case, or else by its number, counting from 1.
fn find_worksheet<'a>(
    worksheets: &'a [WorksheetSummary],
    requested: &str,
) -> Option<&'a WorksheetSummary> {
    let folded = fold_case(requested);
    if let Some(sheet) = worksheets
        .iter()
        .find(|sheet| fold_case(&sheet.name) == folded)
    {
        return Some(sheet);
    }
    let number: usize = requested.parse().ok()?;
    worksheets.get(number.checked_sub(1)?)
}

/// Returns a cell's text as the spreadsheet displays it, except that dates are in ISO form.
fn display_text(value: Data, format_code: &str) -> String {
    match value {
        Data::Float(number) => number_text(number, format_code),
        Data::Int(number) => number_text(number as f64, format_code),
        Data::DateTime(datetime) if datetime.is_datetime() => datetime_text(datetime, format_code),
        Data::DateTimeIso(iso) => iso_datetime_text(&iso),
        Data::Bool(value) => value.to_string().to_uppercase(),
        Data::String(text) => text,
        other => other.to_string(),
    }
}

/// Formats a number as `4` rather than `4.0`, with any zeros that its format pads it with.
fn number_text(number: f64, format_code: &str) -> String {
    // A spreadsheet keeps 15 digits. Any more are rounding errors from binary fractions.
    let number: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    let is_zero_padded =
        !format_code.is_empty() && format_code.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    if is_zero_padded {
        let width = format_code.len();
        let decimals = format_code
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        let padded = format!("{number:0width$.decimals$}");
        if padded.parse() == Ok(number) {
            return padded;
        }
    }
    number.to_string()
}

/// Formats a date in ISO form, with no more precision than its format shows.
fn datetime_text(datetime: ExcelDateTime, format_code: &str) -> String {
    let (year, month, day, hour, minute, second, _) = datetime.to_ymd_hms_milli();
    let time = format!("{hour:02}:{minute:02}:{second:02}");
    if datetime.as_f64() < 1.0 {
        return time;
    }
    // Text in brackets or quotes is a locale, a colour or a literal.
    let placeholders: String = format_code.split(['[', ']', '"']).step_by(2).collect();
    let placeholders = placeholders.to_lowercase();
    if !placeholders.contains('y') || placeholders.contains('d') {
        iso_datetime_text(&format!("{year:04}-{month:02}-{day:02}T{time}"))
    } else if placeholders.contains('m') {
        format!("{year:04}-{month:02}")
    } else {
        format!("{year:04}")
    }
}

/// Drops a time of midnight, and puts a space before any other time.
fn iso_datetime_text(iso: &str) -> String {
    iso.trim_end_matches("T00:00:00").replace('T', " ")
}

fn unknown_worksheet_problem(requested: &str, worksheets: &[WorksheetSummary]) -> Problem {
    let names: Vec<String> = worksheets.iter().map(|sheet| quoted(&sheet.name)).collect();
    let message = format!("there is no worksheet {}", quoted(requested));
    let hint = format!("it has {}", format_list(&names, 20));
    Problem::new(ProblemKind::UnknownWorksheet, message).hint(hint)
}

fn worksheet_not_read_warning(name: &str) -> Problem {
    let message = format!("the worksheet {} has data but was not read", quoted(name));
    let hint = Hint::from("to import it too, save it as a file of its own")
        .or("or import again and name it", Remedy::Flag("--sheet NAME"));
    Problem::new(ProblemKind::WorksheetNotRead, message).hint(hint)
}
