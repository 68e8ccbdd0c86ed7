//! A sheet saved as text: CSV, TSV and their kin. It is streamed, never held whole.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::delimited::DelimitedParser;
use super::header::{HeadingScorer, RowSample};
use super::overrides::FormatOverrides;
use super::row::{MAX_CELL_BYTES, RawRow, RowVisitor, cell_too_large_error};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::scan::text_encoding;

const DELIMITERS: [(u8, &str); 4] = [
    (b',', "commas"),
    (b'\t', "tabs"),
    (b';', "semicolons"),
    (b'|', "pipes"),
];

/// The text in hand reaches at least this far past the start of a row, which limits a row's size.
const LOOKAHEAD: usize = 4 * MAX_CELL_BYTES;

pub struct DelimitedFile {
    path: PathBuf,
    encoding: &'static Encoding,
    delimiter: u8,
}

impl DelimitedFile {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        recognise: HeadingScorer,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::reading(path, &cause))?;
        let found = text_encoding::identify(&file, path, overrides.encoding.as_deref(), None)?;
        if let Some(warning) = found.warning {
            warnings.push(warning);
        }
        let mut text = Self {
            path: path.to_owned(),
            encoding: found.encoding,
            delimiter: b',',
        };
        let mut start = DecodeBuffer::open(&text)?;
        start.fill(256)?;
        if start.text.trim_start().starts_with("<?xml") {
            let problem = Problem::new(ProblemKind::NotASheet, "this is XML, not a spreadsheet")
                .in_file(path);
            return Err(problem
                .hint("`import` takes CSV, text, xlsx, xls and ods")
                .into());
        }
        text.delimiter = match overrides
            .delimiter
            .or(declared_delimiter(&start.text).map(|(delimiter, _)| delimiter))
        {
            Some(delimiter) => delimiter,
            None => text.likeliest_delimiter(recognise),
        };
        Ok(text)
    }

    pub fn describe(&self) -> Vec<String> {
        let known = DELIMITERS
            .iter()
            .find(|(delimiter, _)| *delimiter == self.delimiter);
        let delimiter = known.map_or(
            format!("\"{}\"", char::from(self.delimiter)),
            |(_, name)| (*name).to_owned(),
        );
        vec![format!(
            "{} text parted by {delimiter}",
            text_encoding::name_of(self.encoding)
        )]
    }

    /// The one that gives the most headings that are known, or else the most rows of one width.
    fn likeliest_delimiter(&mut self, recognise: HeadingScorer) -> u8 {
        let mut merit = |delimiter: u8| {
            self.delimiter = delimiter;
            let mut sample = RowSample::default();
            // A limit that is passed will be met again, and reported, when the sheet is read.
            let _ = self.for_each_row(&mut |row| Ok(sample.add_row(row)));
            let (at, known) = sample.find_header_row(recognise)?;
            let width = sample.0[at].cells.len();
            let regular = sample.0[at..]
                .iter()
                .filter(|row| row.cells.len() <= width && row.filled_count() > 1)
                .count();
            (width > 1).then_some((known, regular, width))
        };
        DELIMITERS
            .iter()
            .rev()
            .map(|(delimiter, _)| *delimiter)
            .max_by_key(|delimiter| merit(*delimiter))
            .unwrap_or(b',')
    }

    pub fn for_each_row(&self, take: RowVisitor) -> Result<()> {
        let mut decoded = DecodeBuffer::open(self)?;
        let mut splitter = DelimitedParser {
            delimiter: self.delimiter,
            max_width: 0,
        };
        let mut row = RawRow::default();
        decoded.fill(256)?;
        // Excel shows no row for its own "sep=" line.
        decoded.start = declared_delimiter(&decoded.text).map_or(0, |(_, length)| length);
        loop {
            decoded.fill(LOOKAHEAD)?;
            // Old DOS programs end a file with Ctrl-Z.
            let text = &decoded.text[decoded.start..];
            if matches!(text, "" | "\x1a") {
                return Ok(());
            }
            let line = splitter.parse_row(text);
            row.number += 1;
            if line.rest.is_none() && !decoded.is_at_eof {
                return Err(cell_too_large_error(
                    &self.path,
                    row.number,
                    line.cells.len() - 1,
                ));
            }
            row.cells.clear();
            row.problem = line.problem;
            for (column, cell) in line.cells.iter().enumerate() {
                row.set_cell(column, cell, &self.path)?;
            }
            decoded.start += text.len() - line.rest.map_or(0, str::len);
            if take(&row)?.is_break() {
                return Ok(());
            }
        }
    }
}

/// The delimiter that a first line such as `sep=;` declares, and that line's length.
fn declared_delimiter(text: &str) -> Option<(u8, usize)> {
    let line = text.split(['\r', '\n']).next()?;
    let (start, declared) = line.trim_matches('"').split_at_checked(4)?;
    let ending = if text[line.len()..].starts_with("\r\n") {
        2
    } else {
        usize::from(text.len() > line.len())
    };
    let delimiter = declared
        .bytes()
        .next()
        .filter(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric() && *byte != b'"')?;
    start
        .eq_ignore_ascii_case("sep=")
        .then_some((delimiter, line.len() + ending))
}

/// A window on the file's text.
struct DecodeBuffer<'a> {
    path: &'a Path,
    file: File,
    decoder: encoding_rs::Decoder,
    text: String,
    start: usize,
    is_at_eof: bool,
}

impl<'a> DecodeBuffer<'a> {
    fn open(sheet: &'a DelimitedFile) -> Result<Self> {
        let file = File::open(&sheet.path).map_err(|cause| Error::reading(&sheet.path, &cause))?;
        let decoder = sheet.encoding.new_decoder_with_bom_removal();
        Ok(Self {
            path: &sheet.path,
            file,
            decoder,
            text: String::new(),
            start: 0,
            is_at_eof: false,
        })
    }

    /// Makes sure of at least `wanted` bytes of text, or the rest of the file.
    fn fill(&mut self, wanted: usize) -> Result<()> {
        while !self.is_at_eof && self.text.len() - self.start < wanted {
            self.text.drain(..std::mem::take(&mut self.start));
            let mut bytes = Vec::new();
            let read = (&mut self.file).take(wanted as u64).read_to_end(&mut bytes);
            self.is_at_eof = read.map_err(|cause| Error::reading(self.path, &cause))? < wanted;
            self.text.reserve(
                self.decoder
                    .max_utf8_buffer_length(bytes.len())
                    .unwrap_or(0),
            );
            let _ = self
                .decoder
                .decode_to_string(&bytes, &mut self.text, self.is_at_eof);
        }
        Ok(())
    }
}
