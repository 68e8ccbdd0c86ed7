//! How the numbers of an xls or ods workbook are formatted, which calamine tells only of xlsx.
//! Without it, the accession number that staff see as `0042` would be read as `42`.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufReader, Read};
use std::path::Path;

use quick_xml::events::{BytesStart, Event};

/// The format codes of one worksheet. Each stands at the first row and column of a run of equal cells.
#[derive(Default)]
pub struct NumberFormats(BTreeMap<(u32, u32), String>);

impl NumberFormats {
    /// The code of a cell that holds a number.
    pub fn code_at(&self, (row, column): (u32, u32)) -> &str {
        let before = |place: (u32, u32)| self.0.range(..=place).next_back();
        before((row, u32::MAX))
            .and_then(|((first_row, _), _)| before((*first_row, column)))
            .map_or("", |(_, code)| code)
    }
}

/// The formats of each sheet, in the workbook's order.
pub fn read_ods_formats(path: &Path) -> Option<Vec<NumberFormats>> {
    let mut archive = zip::ZipArchive::new(BufReader::new(std::fs::File::open(path).ok()?)).ok()?;
    let mut reader =
        quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").ok()?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut sheets: Vec<NumberFormats> = Vec::new();
    let (mut row, mut next_row, mut column, mut next_column) = (0_u32, 0_u32, 0_u32, 0_u32);
    let mut number: Option<f64> = None;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) => match element.name().as_ref() {
                "table:table" => {
                    sheets.push(NumberFormats::default());
                    next_row = 0;
                }
                "table:table-row" => {
                    (row, next_column) = (next_row, 0);
                    next_row = row.saturating_add(
                        attribute(&element, "table:number-rows-repeated").unwrap_or(1),
                    );
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    column = next_column;
                    next_column = column.saturating_add(
                        attribute(&element, "table:number-columns-repeated").unwrap_or(1),
                    );
                    number = attribute(&element, "office:value");
                    if number.is_some() {
                        sheets.last_mut()?.0.insert((row, column), String::new());
                    }
                }
                _ => {}
            },
            // A cell holds its number as it is shown, so the code is that text with noughts for digits.
            Event::Text(shown) if number.is_some() && shown.parse::<f64>().ok() == number => {
                sheets.last_mut()?.0.insert(
                    (row, column),
                    shown.replace(|sign: char| sign.is_ascii_digit(), "0"),
                );
            }
            Event::Eof => return Some(sheets),
            _ => {}
        }
    }
}

fn attribute<T: std::str::FromStr>(element: &BytesStart, name: &str) -> Option<T> {
    element
        .attributes()
        .flatten()
        .find(|attribute| attribute.key.as_ref() == name)?
        .value
        .parse()
        .ok()
}

// The kinds of record, from Microsoft's [MS-XLS].
const FORMULA: u16 = 0x6;
const END: u16 = 0xa;
const SHEET: u16 = 0x85;
const SHORT_NUMBERS: u16 = 0xbd;
const STYLE: u16 = 0xe0;
const NUMBER: u16 = 0x203;
const SHORT_NUMBER: u16 = 0x27e;
const FORMAT: u16 = 0x41e;
const EXCEL_97: u16 = 0x600;

/// The formats of each sheet, in the workbook's order.
pub fn read_xls_formats(path: &Path) -> Option<Vec<NumberFormats>> {
    let mut file = cfb::open(path).ok()?;
    let mut stream = Vec::new();
    file.open_stream("Workbook")
        .or_else(|_| file.open_stream("Book"))
        .ok()?
        .read_to_end(&mut stream)
        .ok()?;
    let code_start = if word(&stream, 4)? == EXCEL_97 { 5 } else { 3 };
    // A workbook does not spell out Excel's built-in formats. These two change how a cell is read.
    let mut codes: HashMap<u16, String> =
        HashMap::from([(2, "0.00".into()), (17, "mmm-yy".into())]);
    let (mut styles, mut starts) = (Vec::new(), Vec::new());
    for (kind, body) in records(&stream) {
        match kind {
            // The signs that matter are ASCII, so dropping noughts serves for UTF-16 too.
            FORMAT => {
                let signs = body
                    .iter()
                    .skip(code_start)
                    .filter(|byte| **byte != 0)
                    .map(|byte| char::from(*byte));
                codes.insert(word(body, 0)?, signs.collect());
            }
            STYLE => styles.push(word(body, 2)?),
            SHEET => starts.push(u32::from_le_bytes(*body.first_chunk()?) as usize),
            _ => {}
        }
    }
    let sheet = |start: usize| -> Option<NumberFormats> {
        let mut formats = NumberFormats::default();
        for (kind, body) in records(stream.get(start..)?) {
            let count = match kind {
                FORMULA | NUMBER | SHORT_NUMBER => 1,
                SHORT_NUMBERS => body.len().saturating_sub(6) / 6,
                _ => 0,
            };
            for nth in 0..count {
                let code = styles
                    .get(usize::from(word(body, 4 + 6 * nth)?))
                    .and_then(|format| codes.get(format));
                let place = (
                    u32::from(word(body, 0)?),
                    u32::from(word(body, 2)?) + nth as u32,
                );
                formats.0.insert(place, code.cloned().unwrap_or_default());
            }
        }
        Some(formats)
    };
    starts.into_iter().map(sheet).collect()
}

/// The kind and body of each record, up to the end of this part of the stream.
fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let kind = word(stream, 0).filter(|kind| *kind != END)?;
        let (body, rest) = stream
            .get(4..)?
            .split_at_checked(usize::from(word(stream, 2)?))?;
        stream = rest;
        Some((kind, body))
    })
}

fn word(bytes: &[u8], at: usize) -> Option<u16> {
    bytes
        .get(at..)?
        .first_chunk()
        .copied()
        .map(u16::from_le_bytes)
}
