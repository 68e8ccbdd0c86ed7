//! A sheet saved as a workbook: xlsx, xls or ods. Cells are read as the spreadsheet shows them.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::header::{HeadingScorer, RowSample};
use super::number_formats::{self, NumberFormats};
use super::row::{RawRow, RowVisitor};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result, catch_panic};
use crate::error::{Hint, Remedy};
use crate::model::text::{fold_case, format_list, quoted};

/// The most that a workbook may unpack to, in megabytes. 100,000 rows unpack to about 100.
pub const MAX_UNPACKED_MB: u64 = 1000;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets<BufReader<File>>,
    /// For each sheet of an xls or ods workbook.
    number_formats: Vec<NumberFormats>,
    sheet_name: String,
}

fn signature(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)
        .and_then(|file| file.take(4).read_to_end(&mut start))
        .map_err(|cause| Error::reading(path, &cause))?;
    Ok(start)
}

/// A damaged workbook can make the crate panic.
fn read<T, E: std::fmt::Display>(path: &Path, work: impl FnOnce() -> Result<T, E>) -> Result<T> {
    catch_panic(work)
        .ok_or_else(|| unreadable(path, &"it is damaged"))?
        .map_err(|cause| unreadable(path, &cause))
}

pub fn is_workbook(path: &Path) -> Result<bool> {
    Ok([ZIP, COMPOUND_FILE].contains(&signature(path)?.as_slice()))
}

impl Workbook {
    /// Opens the named worksheet, or else the first whose headings are known.
    pub fn open(
        path: &Path,
        wanted: Option<&str>,
        recognise: HeadingScorer,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self> {
        let open = || {
            File::open(path)
                .map(BufReader::new)
                .map_err(|cause| Error::reading(path, &cause))
        };
        let file = open()?;
        let sheets = if signature(path)? == COMPOUND_FILE {
            Sheets::Xls(read(path, || Xls::new(file))?)
        } else if check_unpacked_size(path, open()?)?
            .iter()
            .any(|name| name == "content.xml")
        {
            Sheets::Ods(read(path, || Ods::new(file))?)
        } else {
            Sheets::Xlsx(read(path, || Xlsx::new(file))?)
        };
        let formats = match sheets {
            Sheets::Xls(_) => number_formats::read_xls_formats(path).unwrap_or_default(),
            Sheets::Ods(_) => number_formats::read_ods_formats(path).unwrap_or_default(),
            _ => Vec::new(),
        };
        let all = sheets
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let all: Vec<(String, bool)> = all
            .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
            .collect();
        let mut workbook = Self {
            path: path.to_owned(),
            sheets,
            number_formats: formats,
            sheet_name: String::new(),
        };
        let mut with_data = Vec::new();
        for (name, is_visible) in &all {
            workbook.sheet_name.clone_from(name);
            let mut sample = RowSample::default();
            // A worksheet past a limit matters only if it is the one to be read.
            let is_whole = workbook
                .for_each_row(&mut |row| Ok(sample.add_row(row)))
                .is_ok();
            let best = sample
                .find_header_row(recognise)
                .or((!is_whole).then_some((0, 0)));
            with_data.extend(
                best.map(|(at, known)| {
                    (name, (*is_visible, sample.0.len() > at + 1, known.min(2)))
                }),
            );
        }
        let names = || all.iter().map(|(name, _)| name);
        let chosen = match wanted {
            None => with_data
                .iter()
                .rev()
                .max_by_key(|(_, merit)| *merit)
                .map(|(name, _)| *name)
                .or(names().next()),
            Some(wanted) => names()
                .find(|name| fold_case(name) == fold_case(wanted))
                .or_else(|| names().nth(wanted.parse::<usize>().ok()?.checked_sub(1)?)),
        };
        let Some(chosen) = chosen else {
            let names: Vec<String> = names().map(|name| quoted(name)).collect();
            let problem = Problem::new(
                ProblemKind::UnknownWorksheet,
                format!("there is no worksheet {}", quoted(wanted.unwrap_or(""))),
            );
            return Err(problem
                .in_file(path)
                .hint(format!("it has {}", format_list(&names, 20)))
                .into());
        };
        for (other, _) in with_data.iter().filter(|(name, _)| *name != chosen) {
            let problem = Problem::new(
                ProblemKind::WorksheetNotRead,
                format!("the worksheet {} has data but was not read", quoted(other)),
            );
            warnings.push(
                problem.hint(
                    Hint::from("to import it too, save it as a file of its own")
                        .or("or import again and name it", Remedy::Flag("--sheet NAME")),
                ),
            );
        }
        workbook.sheet_name.clone_from(chosen);
        Ok(workbook)
    }

    pub fn describe(&self) -> Vec<String> {
        let kind = match self.sheets {
            Sheets::Xls(_) => "xls",
            Sheets::Ods(_) => "ods",
            _ => "xlsx",
        };
        vec![
            format!("{kind} workbook"),
            format!("worksheet {}", quoted(&self.sheet_name)),
        ]
    }

    pub fn for_each_row(&mut self, take: RowVisitor) -> Result<()> {
        let path = &self.path;
        let mut row = RawRow::default();
        let mut put = |(number, column): (u32, u32), text: String| -> Result<ControlFlow<()>> {
            if row.number != number.saturating_add(1) {
                if row.number > 0 && take(&row)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                row = RawRow {
                    number: number.saturating_add(1),
                    ..RawRow::default()
                };
            }
            row.set_cell(column as usize, &text, path)
                .map(ControlFlow::Continue)
        };
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Only xlsx can be streamed.
            let mut cells = read(path, || workbook.worksheet_cells_reader(&self.sheet_name))?;
            while let Some((cell, style)) = read(path, || cells.next_cell_with_style_id())? {
                let format = cells
                    .styles()
                    .get(style)
                    .and_then(|style| style.number_format.as_ref());
                let text = shown(
                    cell.get_value().clone().into(),
                    format.map_or("", |format| &format.format_code),
                );
                if put(cell.get_position(), text)?.is_break() {
                    return Ok(());
                }
            }
        } else {
            let range = read(path, || self.sheets.worksheet_range(&self.sheet_name))?;
            let (top, left) = range.start().unwrap_or_default();
            let nth = self
                .sheets
                .sheets_metadata()
                .iter()
                .position(|sheet| sheet.name == self.sheet_name);
            let formats = nth.and_then(|nth| self.number_formats.get(nth));
            for (number, column, value) in range.used_cells() {
                let place = (top + number as u32, left + column as u32);
                if put(
                    place,
                    shown(
                        value.clone(),
                        formats.map_or("", |formats| formats.code_at(place)),
                    ),
                )?
                .is_break()
                {
                    return Ok(());
                }
            }
        }
        // A cell in no row at all hands over the last one.
        put((u32::MAX, 0), String::new()).map(drop)
    }
}

/// A cell's text: `4` and not `4.0`, with the zeros that its format pads it with, and a date in
/// ISO form with no more precision than its format shows.
fn shown(value: Data, format: &str) -> String {
    match value {
        Data::Float(number) => {
            // A spreadsheet keeps 15 digits; any more are the noise of binary fractions.
            let number: f64 = format!("{number:.14e}").parse().unwrap_or(number);
            let is_plain =
                !format.is_empty() && format.bytes().all(|byte| matches!(byte, b'0' | b'.'));
            let decimals = format
                .split_once('.')
                .map_or(0, |(_, decimals)| decimals.len());
            let padded = format!("{number:0width$.decimals$}", width = format.len());
            if is_plain && padded.parse() == Ok(number) {
                padded
            } else {
                number.to_string()
            }
        }
        Data::Int(number) => shown(Data::Float(number as f64), format),
        Data::DateTime(moment) if moment.is_datetime() => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            let time = format!("{hour:02}:{minute:02}:{second:02}");
            let plain: String = format
                .split(['[', ']', '"'])
                .step_by(2)
                .collect::<String>()
                .to_lowercase();
            match (
                plain.contains('y'),
                plain.contains('m'),
                plain.contains('d'),
            ) {
                _ if moment.as_f64() < 1.0 => time,
                (true, false, false) => format!("{year:04}"),
                (true, true, false) => format!("{year:04}-{month:02}"),
                _ => shown(
                    Data::DateTimeIso(format!("{year:04}-{month:02}-{day:02}T{time}")),
                    format,
                ),
            }
        }
        Data::DateTimeIso(moment) => moment.trim_end_matches("T00:00:00").replace('T', " "),
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        Data::String(text) => text,
        other => other.to_string(),
    }
}

/// Refuses a workbook that unpacks to more than the limit, whatever it claims. Returns its parts' names.
fn check_unpacked_size(path: &Path, file: BufReader<File>) -> Result<Vec<String>> {
    let mut archive = zip::ZipArchive::new(file).map_err(|cause| unreadable(path, &cause))?;
    let mut allowance = MAX_UNPACKED_MB * 1_000_000;
    let mut names = Vec::new();
    for at in 0..archive.len() {
        let mut part = archive
            .by_index(at)
            .map_err(|cause| unreadable(path, &cause))?;
        names.push(String::from_utf8_lossy(part.name_raw()).into_owned());
        let unpacked = if part.size() > allowance {
            Ok(part.size())
        } else {
            io::copy(&mut (&mut part).take(allowance + 1), &mut io::sink())
        };
        allowance = allowance
            .checked_sub(unpacked.map_err(|cause| unreadable(path, &cause))?)
            .ok_or_else(|| {
                Problem::new(
                    ProblemKind::WorkbookTooLarge,
                    format!("the workbook unpacks to more than {MAX_UNPACKED_MB} MB"),
                )
                .in_file(path)
                .hint("save the worksheet as CSV, which has no such limit")
            })?;
    }
    Ok(names)
}

fn unreadable(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    Problem::new(
        ProblemKind::BadWorkbook,
        format!("this cannot be read as a workbook ({cause})"),
    )
    .in_file(path)
    .hint("open it in a spreadsheet program and save it as xlsx or CSV, with no password")
    .into()
}
