//! Reads the number formats of an xls or ods workbook, which calamine reports only for xlsx.
//! Without them, the accession number that staff see as `0042` would be read as `42`.

use super::cell_extras::CellExtras;
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use quick_xml::events::{BytesStart, Event};

/// The format codes of one worksheet.
#[derive(Default)]
pub struct NumberFormats {
    /// Keyed by the first row and column of each run of identical cells.
    codes: BTreeMap<(u32, u32), String>,
}

impl NumberFormats {
    /// Returns the format code of a cell that holds a number.
    pub fn code_at(&self, row: u32, column: u32) -> &str {
        let Some(((first_row, _), _)) = self.codes.range(..=(row, u32::MAX)).next_back() else {
            return "";
        };
        match self.codes.range(..=(*first_row, column)).next_back() {
            Some((_, code)) => code,
            None => "",
        }
    }
}

/// A row or column index in an ods table, where one element can be repeated to cover several.
#[derive(Default)]
pub struct OdsCursor {
    pub current: u32,
    pub next: u32,
}

impl OdsCursor {
    pub fn advance(&mut self, element: &BytesStart, repeat_attribute: &str) {
        let repeat_count = parse_attribute(element, repeat_attribute).unwrap_or(1);
        self.current = self.next;
        self.next = self.current.saturating_add(repeat_count);
    }
}

/// Returns the formats, merged cells and hyperlinks of each sheet, in the workbook's order.
pub fn read_ods_details(path: &Path) -> Option<Vec<(NumberFormats, CellExtras)>> {
    let file = BufReader::new(File::open(path).ok()?);
    let mut archive = zip::ZipArchive::new(file).ok()?;
    let content = BufReader::new(archive.by_name("content.xml").ok()?);
    let mut reader = quick_xml::Reader::from_reader(content);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;

    let mut sheets: Vec<(NumberFormats, CellExtras)> = Vec::new();
    let mut row = OdsCursor::default();
    let mut column = OdsCursor::default();
    let mut cell_number: Option<f64> = None;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) => match element.name().as_ref() {
                "table:table" => {
                    sheets.push(Default::default());
                    row.next = 0;
                }
                "table:table-row" => {
                    row.advance(&element, "table:number-rows-repeated");
                    column.next = 0;
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    column.advance(&element, "table:number-columns-repeated");
                    if let Some(count) =
                        parse_attribute::<u32>(&element, "table:number-rows-spanned")
                    {
                        let last_row = row.current.saturating_add(count.saturating_sub(1));
                        sheets
                            .last_mut()?
                            .1
                            .add_merge(row.current, last_row, column.current);
                    }
                    cell_number = parse_attribute(&element, "office:value");
                    if cell_number.is_some() {
                        let position = (row.current, column.current);
                        sheets.last_mut()?.0.codes.insert(position, String::new());
                    }
                }
                "text:a" => {
                    if let Some(escaped) = parse_attribute::<String>(&element, "xlink:href") {
                        let address = quick_xml::escape::unescape(&escaped).ok()?.into_owned();
                        sheets
                            .last_mut()?
                            .1
                            .add_hyperlink(row.current, column.current, address);
                    }
                }
                _ => {}
            },
            // A cell's text is its number as displayed, so the format code is that text with a
            // zero for each digit. Any other text is quoted, to be shown as it is.
            Event::Text(text) if cell_number.is_some() && !text.trim().is_empty() => {
                let code = if text.parse().ok() == cell_number {
                    text.replace(|c: char| c.is_ascii_digit(), "0")
                } else {
                    format!("\"{}\"", text.replace('"', ""))
                };
                let position = (row.current, column.current);
                sheets.last_mut()?.0.codes.insert(position, code);
            }
            Event::Eof => return Some(sheets),
            _ => {}
        }
    }
}

pub fn parse_attribute<T: std::str::FromStr>(element: &BytesStart, name: &str) -> Option<T> {
    let attribute = element
        .attributes()
        .filter_map(Result::ok)
        .find(|attribute| attribute.key.as_ref() == name)?;
    attribute.value.parse().ok()
}

// Record types, from Microsoft's [MS-XLS].
const FORMULA: u16 = 0x6;
const END: u16 = 0xa;
const SHEET: u16 = 0x85;
const SHORT_NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const NUMBER: u16 = 0x203;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;

/// The version number in the first record of an Excel 97 or later workbook.
const EXCEL_97: u16 = 0x600;
const BUILT_IN_FORMAT_COUNT: u16 = 50;

/// The tables of an xls workbook that lead from a cell's style to its format code.
struct XlsStyles {
    format_id_by_style: Vec<u16>,
    code_by_format_id: HashMap<u16, String>,
}

impl XlsStyles {
    fn format_code(&self, style: u16) -> Option<&String> {
        let format_id = self.format_id_by_style.get(usize::from(style))?;
        self.code_by_format_id.get(format_id)
    }
}

/// Returns the formats of each sheet, in the workbook's order.
pub fn read_xls_formats(path: &Path) -> Option<Vec<NumberFormats>> {
    let mut file = cfb::open(path).ok()?;
    let mut stream = Vec::new();
    file.open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"))
        .ok()?
        .read_to_end(&mut stream)
        .ok()?;

    let is_unicode = read_u16(&stream, 4)? == EXCEL_97;
    let mut styles = XlsStyles {
        format_id_by_style: Vec::new(),
        // A workbook does not store Excel's built-in formats.
        code_by_format_id: (0..BUILT_IN_FORMAT_COUNT)
            .filter_map(|id| Some((id, ssfmt::format_code_from_id(id.into())?.to_owned())))
            .collect(),
    };
    let mut sheet_offsets = Vec::new();
    for (record_type, body) in xls_records(&stream) {
        match record_type {
            FORMAT => {
                let (encoding, offset) = match (is_unicode, body.get(4)) {
                    (true, Some(1)) => (encoding_rs::UTF_16LE, 5),
                    (true, _) => (encoding_rs::WINDOWS_1252, 5),
                    (false, _) => (encoding_rs::WINDOWS_1252, 3),
                };
                let code = encoding
                    .decode_without_bom_handling(body.get(offset..)?)
                    .0
                    .into_owned();
                styles.code_by_format_id.insert(read_u16(body, 0)?, code);
            }
            STYLE => styles.format_id_by_style.push(read_u16(body, 2)?),
            SHEET => sheet_offsets.push(u32::from_le_bytes(*body.first_chunk()?) as usize),
            _ => {}
        }
    }

    let mut sheets = Vec::new();
    for offset in sheet_offsets {
        sheets.push(read_xls_sheet_formats(stream.get(offset..)?, &styles)?);
    }
    Some(sheets)
}

fn read_xls_sheet_formats(stream: &[u8], styles: &XlsStyles) -> Option<NumberFormats> {
    let mut formats = NumberFormats::default();
    for (record_type, body) in xls_records(stream) {
        let cell_count = match record_type {
            FORMULA | NUMBER | SHORT_NUMBER => 1,
            SHORT_NUMBERS => body.len().saturating_sub(6) / 6,
            _ => 0,
        };
        for index in 0..cell_count {
            let row = u32::from(read_u16(body, 0)?);
            let column = u32::from(read_u16(body, 2)?) + index as u32;
            let style = read_u16(body, 4 + 6 * index)?;
            let code = styles.format_code(style).cloned().unwrap_or_default();
            formats.codes.insert((row, column), code);
        }
    }
    Some(formats)
}

/// Returns the type and body of each record, up to the first [`END`] record.
fn xls_records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let record_type = read_u16(stream, 0)?;
        if record_type == END {
            return None;
        }
        let length = usize::from(read_u16(stream, 2)?);
        let (body, remaining) = stream.get(4..)?.split_at_checked(length)?;
        stream = remaining;
        Some((record_type, body))
    })
}

fn read_u16(bytes: &[u8], offset: usize) -> Option<u16> {
    let chunk = bytes.get(offset..)?.first_chunk()?;
    Some(u16::from_le_bytes(*chunk))
}
