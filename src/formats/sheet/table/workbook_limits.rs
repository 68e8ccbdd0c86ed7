//! Refuses a workbook that would exhaust memory, before the workbook reader sees it.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use quick_xml::events::Event;

use super::number_formats::{OdsCursor, parse_attribute};
use super::row::{MAX_CELL_BYTES, column_name};
use crate::error::{Error, Problem, ProblemKind, Result};

use crate::model::text::format_number;

/// The maximum unpacked size of a workbook, in megabytes. 100,000 rows unpack to about 100.
pub const MAX_UNPACKED_MB: u64 = 1000;
/// The most XML that may pass without the end of a cell. Escaping and formatting make a cell's XML
/// much longer than its text.
const MAX_CELL_XML_BYTES: usize = 50 * MAX_CELL_BYTES;
/// Parts of the tags that end a cell or a shared string, or start a row, with or without a prefix.
const CELL_BOUNDARIES: [&[u8]; 7] = [
    b"</c>",
    b":c>",
    b"</si>",
    b":si>",
    b"<row",
    b":row",
    b"table-cell",
];
/// An ods worksheet is held as one rectangle around all its filled cells.
pub const MAX_ODS_CELLS: u64 = 10_000_000;

/// Refuses a workbook that unpacks to more than the limit, whatever sizes it declares, or that has
/// an enormous cell. Returns the names of its zip entries.
pub fn check_unpacked_size(file: BufReader<File>, path: &Path) -> Result<Vec<String>> {
    let mut archive = zip::ZipArchive::new(file).map_err(|cause| unreadable_error(path, &cause))?;
    let mut allowed_bytes = MAX_UNPACKED_MB * 1_000_000;
    let mut names = Vec::new();
    let mut buffer = vec![0; 1 << 16];
    for index in 0..archive.len() {
        let mut entry = archive
            .by_index(index)
            .map_err(|cause| unreadable_error(path, &cause))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if entry.size() > allowed_bytes {
            return Err(too_large_error(path));
        }
        let holds_cells =
            name == "content.xml" || name.contains("worksheets/") || name.contains("sharedStrings");
        let mut bytes_in_cell = 0;
        loop {
            let count = entry
                .read(&mut buffer)
                .map_err(|cause| unreadable_error(path, &cause))?;
            if count == 0 {
                break;
            }
            allowed_bytes = allowed_bytes
                .checked_sub(count as u64)
                .ok_or_else(|| too_large_error(path))?;
            if !holds_cells || has_cell_boundary(&buffer[..count]) {
                bytes_in_cell = 0;
            } else {
                bytes_in_cell += count;
            }
            if bytes_in_cell > MAX_CELL_XML_BYTES {
                return Err(huge_cell_error(path));
            }
        }
        names.push(name);
    }
    Ok(names)
}

fn has_cell_boundary(bytes: &[u8]) -> bool {
    (0..bytes.len()).any(|start| {
        matches!(bytes[start], b'<' | b':' | b't')
            && CELL_BOUNDARIES
                .iter()
                .any(|tag| bytes[start..].starts_with(tag))
    })
}

/// Refuses an ods workbook with a filled cell that is far from the others. Damage is left for the
/// workbook reader to report.
pub fn check_ods_area(file: BufReader<File>, path: &Path) -> Result<()> {
    let mut archive = zip::ZipArchive::new(file).map_err(|cause| unreadable_error(path, &cause))?;
    let content = archive
        .by_name("content.xml")
        .map_err(|cause| unreadable_error(path, &cause))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(content));
    reader.config_mut().check_end_names = false;
    let mut row = OdsCursor::default();
    let mut column = OdsCursor::default();
    let mut widest = 0;
    let mut area_of_earlier_sheets = 0;
    let mut area = 0;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(element) | Event::Empty(element)) => element,
            Ok(Event::Eof) | Err(_) => return Ok(()),
            Ok(_) => continue,
        };
        match element.name().as_ref() {
            "table:table" => {
                area_of_earlier_sheets += std::mem::take(&mut area);
                widest = 0;
                row.next = 0;
            }
            "table:table-row" => {
                row.advance(&element, "table:number-rows-repeated");
                column.next = 0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                column.advance(&element, "table:number-columns-repeated");
                let has = |name| parse_attribute::<String>(&element, name).is_some();
                if has("office:value-type") || has("office:value") || has("table:formula") {
                    widest = column.next.max(widest);
                    area = u64::from(row.next) * u64::from(widest);
                    if area > MAX_ODS_CELLS - area_of_earlier_sheets {
                        return Err(far_cell_error(
                            path,
                            row.next,
                            column.next.saturating_sub(1),
                        ));
                    }
                }
            }
            // A run of spaces is stored as its length.
            "text:s" if parse_attribute(&element, "text:c") > Some(MAX_CELL_BYTES) => {
                return Err(huge_cell_error(path));
            }
            _ => {}
        }
    }
}

fn too_large_error(path: &Path) -> Error {
    let message = format!("the workbook unpacks to more than {MAX_UNPACKED_MB} MB");
    Problem::new(ProblemKind::WorkbookTooLarge, message)
        .in_file(path)
        .hint("save the worksheet as CSV, which has no such limit")
        .into()
}

fn huge_cell_error(path: &Path) -> Error {
    let message = format!(
        "a cell holds more than {} bytes",
        format_number(MAX_CELL_BYTES as u64)
    );
    Problem::new(ProblemKind::CellTooLarge, message)
        .in_file(path)
        .hint("shorten it, or divide it among several records")
        .into()
}

fn far_cell_error(path: &Path, row_number: u32, column_index: u32) -> Error {
    let message = format!(
        "the workbook reaches to the cell {}{row_number}, which makes more than {} cells",
        column_name(column_index as usize),
        format_number(MAX_ODS_CELLS)
    );
    Problem::new(ProblemKind::WorkbookTooLarge, message)
        .in_file(path)
        .hint("delete that cell if it is stray, or save the worksheet as CSV")
        .into()
}

pub fn unreadable_error(path: &Path, cause: &dyn std::fmt::Display) -> Error {
    let message = format!("this cannot be read as a workbook ({cause})");
    Problem::new(ProblemKind::BadWorkbook, message)
        .in_file(path)
        .hint("open it in a spreadsheet program and save it as xlsx or CSV, with no password")
        .into()
}
