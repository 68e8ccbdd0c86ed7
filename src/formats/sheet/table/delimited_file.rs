//! Streams a sheet that was saved as delimited text, such as CSV or TSV.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::delimited::DelimitedParser;
use super::header::{HeadingScorer, RowSample};
use super::overrides::FormatOverrides;
use super::row::{MAX_CELL_BYTES, RawRow, RowVisitor, cell_too_large_error};
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::scan::text_encoding;

/// The delimiters that are detected, in order of preference, each with its name.
const DELIMITERS: [(u8, &str); 4] = [
    (b',', "commas"),
    (b'\t', "tabs"),
    (b';', "semicolons"),
    (b'|', "pipes"),
];

/// How many bytes are buffered past the start of a row. This limits the size of a row.
const LOOKAHEAD: usize = 4 * MAX_CELL_BYTES;

const READ_BYTES: usize = 64 * 1024;

/// How many bytes are read to look for an XML declaration or a `sep=` line.
const PREAMBLE_BYTES: usize = 256;

pub struct DelimitedFile {
    path: PathBuf,
    encoding: &'static Encoding,
    delimiter: u8,
}

/// How well a delimiter splits a file. Scores are compared field by field.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct DelimiterScore {
    known_headings: usize,
    /// The number of rows that have several cells, but no more than the header row.
    regular_rows: usize,
    width: usize,
    header_index: usize,
}

impl DelimiterScore {
    /// A row of values separated by pipes can look like many headings. It is not taken for them if a
    /// row above it consists of known headings.
    fn is_better_than(&self, other: &Self) -> bool {
        let is_below_known_headings =
            other.known_headings >= other.width && self.header_index > other.header_index;
        self > other && !is_below_known_headings
    }
}

impl DelimitedFile {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        score_headings: HeadingScorer,
        warnings: &mut Vec<Problem>,
    ) -> Result<Self> {
        let file = File::open(path).map_err(|cause| Error::reading(path, &cause))?;
        let detected = text_encoding::identify(&file, path, overrides.encoding.as_deref(), None)?;
        if let Some(warning) = detected.warning {
            warnings.push(warning);
        }
        let mut sheet = Self {
            path: path.to_owned(),
            encoding: detected.encoding,
            delimiter: b',',
        };

        let mut preamble = DecodeBuffer::open(&sheet)?;
        preamble.fill(PREAMBLE_BYTES)?;
        if preamble.text.trim_start().starts_with("<?xml") {
            let problem = Problem::new(ProblemKind::NotASheet, "this is XML, not a spreadsheet")
                .hint("`import` takes CSV, text, xlsx, xls and ods");
            return Err(problem.in_file(path).into());
        }
        sheet.delimiter = if let Some(delimiter) = overrides.delimiter {
            delimiter
        } else if let Some(sep_line) = SepLine::parse(&preamble.text) {
            sep_line.delimiter
        } else {
            sheet.detect_delimiter(score_headings)
        };
        Ok(sheet)
    }

    /// Describes the file's format for the user.
    pub fn describe(&self) -> Vec<String> {
        let encoding = text_encoding::display_name(self.encoding);
        let known = DELIMITERS
            .iter()
            .find(|(delimiter, _)| *delimiter == self.delimiter);
        let delimiter = match known {
            Some((_, name)) => (*name).to_owned(),
            None => format!("\"{}\"", char::from(self.delimiter)),
        };
        vec![format!("{encoding} text separated by {delimiter}")]
    }

    /// Returns the delimiter that gives the most known headings, or else the most regular rows.
    fn detect_delimiter(&self, score_headings: HeadingScorer) -> u8 {
        let mut best_delimiter = b',';
        let mut best_score = None;
        for (delimiter, _) in DELIMITERS {
            let Some(score) = self.score_delimiter(delimiter, score_headings) else {
                continue;
            };
            if best_score
                .as_ref()
                .is_none_or(|best| score.is_better_than(best))
            {
                best_delimiter = delimiter;
                best_score = Some(score);
            }
        }
        best_delimiter
    }

    /// Returns `None` if the delimiter does not split the header row.
    fn score_delimiter(
        &self,
        delimiter: u8,
        score_headings: HeadingScorer,
    ) -> Option<DelimiterScore> {
        let mut sample = RowSample::default();
        // If a limit is exceeded here, that is reported later, when the sheet is read.
        let _ = self.read_rows(delimiter, &mut |row| Ok(sample.add_row(row)));
        let header = sample.find_header_row(score_headings)?;
        let width = sample.rows[header.index].cells.len();
        if width <= 1 {
            return None;
        }
        let regular_rows = sample.rows[header.index..]
            .iter()
            .filter(|row| row.cells.len() <= width && row.filled_count() > 1)
            .count();
        Some(DelimiterScore {
            known_headings: header.known_headings,
            regular_rows,
            width,
            header_index: header.index,
        })
    }

    pub fn for_each_row(&self, visit: RowVisitor) -> Result<()> {
        self.read_rows(self.delimiter, visit)
    }

    fn read_rows(&self, delimiter: u8, visit: RowVisitor) -> Result<()> {
        let mut buffer = DecodeBuffer::open(self)?;
        buffer.fill(PREAMBLE_BYTES)?;
        // Excel does not show or number a `sep=` line as a row.
        if let Some(sep_line) = SepLine::parse(&buffer.text) {
            buffer.consumed = sep_line.length;
        }

        let mut parser = DelimitedParser::new(delimiter);
        let mut row = RawRow::default();
        loop {
            buffer.fill(LOOKAHEAD)?;
            let text = &buffer.text[buffer.consumed..];
            // Old DOS programs end a file with Ctrl-Z.
            if matches!(text, "" | "\x1a") {
                return Ok(());
            }
            let parsed = parser.parse_row(text);
            row.number += 1;
            if parsed.remaining.is_none() && !buffer.is_at_eof {
                let last_column = parsed.cells.len() - 1;
                return Err(cell_too_large_error(&self.path, row.number, last_column));
            }
            row.cells.clear();
            row.problem = parsed.problem;
            for (column, cell) in parsed.cells.iter().enumerate() {
                row.set_cell(column, cell, &self.path)?;
            }
            buffer.consumed += text.len() - parsed.remaining.map_or(0, str::len);
            if visit(&row)?.is_break() {
                return Ok(());
            }
        }
    }
}

/// A first line such as `sep=;`, which declares the delimiter to Excel.
struct SepLine {
    delimiter: u8,
    /// The length in bytes, including the line ending.
    length: usize,
}

impl SepLine {
    fn parse(text: &str) -> Option<Self> {
        let line = text.split(['\r', '\n']).next()?;
        let (prefix, value) = line.trim_matches('"').split_at_checked(4)?;
        let delimiter = value.bytes().next()?;
        let is_valid_delimiter =
            delimiter.is_ascii() && !delimiter.is_ascii_alphanumeric() && delimiter != b'"';
        if !prefix.eq_ignore_ascii_case("sep=") || !is_valid_delimiter {
            return None;
        }
        let ending_length = match text.as_bytes()[line.len()..] {
            [] => 0,
            [b'\r', b'\n', ..] => 2,
            _ => 1,
        };
        Some(Self {
            delimiter,
            length: line.len() + ending_length,
        })
    }
}

/// A sliding buffer of the file's decoded text.
struct DecodeBuffer<'a> {
    path: &'a Path,
    file: File,
    decoder: encoding_rs::Decoder,
    text: String,
    /// How many bytes at the start of `text` have been parsed.
    consumed: usize,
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
            consumed: 0,
            is_at_eof: false,
        })
    }

    /// Reads until at least `wanted` bytes of unparsed text are buffered, or the file ends.
    fn fill(&mut self, wanted: usize) -> Result<()> {
        while !self.is_at_eof && self.text.len() - self.consumed < wanted {
            if self.consumed >= LOOKAHEAD {
                self.text.drain(..self.consumed);
                self.consumed = 0;
            }

            let mut bytes = Vec::with_capacity(READ_BYTES);
            let read_count = (&mut self.file)
                .take(READ_BYTES as u64)
                .read_to_end(&mut bytes)
                .map_err(|cause| Error::reading(self.path, &cause))?;
            self.is_at_eof = read_count < READ_BYTES;

            let decoded_length = self.decoder.max_utf8_buffer_length(bytes.len());
            self.text.reserve(decoded_length.unwrap_or(0));
            let _ = self
                .decoder
                .decode_to_string(&bytes, &mut self.text, self.is_at_eof);
        }
        Ok(())
    }
}
