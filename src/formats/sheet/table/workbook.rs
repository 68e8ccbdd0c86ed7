//! Reads a sheet from an xlsx, xls or ods workbook, with each cell as the spreadsheet displays it.

use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use calamine::{Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsx};

use super::cell_extras::CellExtras;
use super::cell_text::CellText;
use super::number_formats::{self, NumberFormats};
use super::row::{RawRow, RowVisitor};
use crate::error::{Error, Result, catch_panic};
use crate::formats::sheet::table::workbook_limits::{
    check_ods_area, check_unpacked_size, unreadable_error,
};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

pub struct Workbook {
    path: PathBuf,
    sheets: Sheets<BufReader<File>>,
    /// The formats of each sheet of an xls or ods workbook. Empty for xlsx.
    number_formats: Vec<NumberFormats>,
    /// The merged cells and hyperlinks of each sheet of an ods workbook.
    ods_extras: Vec<CellExtras>,
}

pub fn is_workbook(path: &Path) -> Result<bool> {
    let signature = read_signature(path)?;
    Ok(signature == ZIP_SIGNATURE || signature == COMPOUND_FILE_SIGNATURE)
}

impl Workbook {
    pub fn open(path: &Path) -> Result<Self> {
        let sheets = open_sheets(path)?;
        let (number_formats, ods_extras) = match sheets {
            Sheets::Xls(_) => (
                number_formats::read_xls_formats(path).unwrap_or_default(),
                Vec::new(),
            ),
            Sheets::Ods(_) => number_formats::read_ods_details(path)
                .unwrap_or_default()
                .into_iter()
                .unzip(),
            _ => Default::default(),
        };
        Ok(Self {
            path: path.to_owned(),
            sheets,
            number_formats,
            ods_extras,
        })
    }

    /// Returns the name of each worksheet, and whether it is visible.
    pub fn worksheets(&self) -> Vec<(String, bool)> {
        let sheets = self
            .sheets
            .sheets_metadata()
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets
            .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
            .collect()
    }

    /// Describes the file's format for the user.
    pub fn describe(&self) -> String {
        let format = match self.sheets {
            Sheets::Xls(_) => "xls",
            Sheets::Ods(_) => "ods",
            _ => "xlsx",
        };
        format!("{format} workbook")
    }

    fn sheet_index(&self, name: &str) -> Option<usize> {
        self.sheets
            .sheets_metadata()
            .iter()
            .position(|sheet| sheet.name == name)
    }

    pub fn read_extras(&mut self, name: &str) -> Result<CellExtras> {
        let ods_extras = self
            .sheet_index(name)
            .and_then(|index| self.ods_extras.get(index));
        let mut extras = ods_extras.cloned().unwrap_or_default();
        let path = &self.path;
        let merges = match &mut self.sheets {
            Sheets::Xlsx(workbook) => {
                for link in try_read(path, || workbook.hyperlinks_by_sheet_name(name))? {
                    let (row, column) = link.range.start;
                    match (link.target, link.location) {
                        (Some(target), Some(fragment)) => {
                            extras.add_hyperlink(row, column, format!("{target}#{fragment}"))
                        }
                        (Some(target), None) => extras.add_hyperlink(row, column, target),
                        (None, _) => {}
                    }
                }
                try_read(path, || workbook.merge_cells_by_sheet_name(name))?
            }
            Sheets::Xls(workbook) => try_read(path, || workbook.merge_cells_by_sheet_name(name))?,
            _ => Vec::new(),
        };
        for range in merges {
            extras.add_merge(range.start.0, range.end.0, range.start.1);
        }
        Ok(extras)
    }

    pub fn for_each_row(&mut self, name: &str, visit: RowVisitor) -> Result<()> {
        let path = &self.path;
        let mut rows = RowAssembler {
            path,
            row: RawRow::default(),
            visit,
        };
        if let Sheets::Xlsx(workbook) = &mut self.sheets {
            // Only xlsx can be streamed.
            let mut cells = try_read(path, || workbook.worksheet_cells_reader(name))?;
            while let Some((cell, style_id)) = try_read(path, || cells.next_cell_with_style_id())? {
                let style = cells.styles().get(style_id);
                let format = style.and_then(|style| style.number_format.as_ref());
                let format_code = format.map_or("", |format| &format.format_code);
                let text = CellText::new(cell.get_value().clone().into(), format_code);
                let (row, column) = cell.get_position();
                if rows.add_cell(row, column, &text)?.is_break() {
                    return Ok(());
                }
            }
        } else {
            let range = try_read(path, || self.sheets.worksheet_range(name))?;
            let (first_row, first_column) = range.start().unwrap_or_default();
            let sheet_index = self.sheet_index(name);
            let formats = sheet_index.and_then(|index| self.number_formats.get(index));
            for (row_offset, column_offset, value) in range.used_cells() {
                let row = first_row + row_offset as u32;
                let column = first_column + column_offset as u32;
                let format_code = formats.map_or("", |formats| formats.code_at(row, column));
                let text = CellText::new(value.clone(), format_code);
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
    fn add_cell(&mut self, row: u32, column: u32, text: &CellText) -> Result<ControlFlow<()>> {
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
        self.row.set_cell(column as usize, &text.shown, self.path)?;
        if let Some(literal) = &text.literal {
            self.row
                .literal_cells
                .push((column as usize, literal.clone()));
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Completes the last row, by adding an empty cell beyond all real rows.
    fn finish(mut self) -> Result<()> {
        let _ = self.add_cell(u32::MAX, 0, &CellText::default())?;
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
