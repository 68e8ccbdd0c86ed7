//! Splits delimited text into cells.
//!
//! The `csv` crate writes our sheets but is not used to read hand-made ones: it lets an unclosed
//! quote take the rest of the file, drops the quotes of `"Main" Hall`, and miscounts rows. Here a
//! quote opens a cell only if the matching quote ends that cell. Any other quote is plain text, or
//! an error if it makes the cell boundaries ambiguous.

use std::borrow::Cow;

use super::row::{MAX_CELL_BYTES, column_name};
use crate::error::{Problem, ProblemKind};
use crate::model::text::quoted;

pub struct DelimitedParser {
    delimiter: u8,
    /// The number of cells in the widest row so far.
    max_width: usize,
}

pub struct DelimitedRow<'a> {
    pub cells: Vec<Cow<'a, str>>,
    pub problem: Option<Problem>,
    /// The text after the row's line ending, or `None` if the text ended first.
    pub remaining: Option<&'a str>,
}

impl DelimitedParser {
    pub fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            max_width: 0,
        }
    }

    /// Parses the first row of the text.
    pub fn parse_row<'a>(&mut self, mut text: &'a str) -> DelimitedRow<'a> {
        let mut row = DelimitedRow {
            cells: Vec::with_capacity(self.max_width),
            problem: None,
            remaining: None,
        };
        loop {
            let (cell, after_cell) = self.parse_cell(text, row.cells.len(), &mut row.problem);
            row.cells.push(cell);
            let Some(terminator) = after_cell.bytes().next() else {
                break;
            };
            if terminator != self.delimiter {
                row.remaining = Some(after_cell.strip_prefix("\r\n").unwrap_or(&after_cell[1..]));
                break;
            }
            text = &after_cell[1..];
        }
        self.max_width = self.max_width.max(row.cells.len());
        row
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    /// Returns the first cell of the text, and the text from the cell's delimiter or line ending
    /// onwards. Records a bad quote in `problem`, unless the row has one already.
    fn parse_cell<'a>(
        &self,
        text: &'a str,
        column: usize,
        problem: &mut Option<Problem>,
    ) -> (Cow<'a, str>, &'a str) {
        let Some(after_quote) = text.trim_start_matches(' ').strip_prefix('"') else {
            let (cell, after_cell) = self.split_unquoted(text);
            return (cell.into(), after_cell);
        };
        let closed = self.split_at_closing_quote(after_quote);
        if let Some((cell, after_cell)) = closed
            && !self.spans_two_rows(cell, after_cell, column)
        {
            return (unescape_quotes(cell), after_cell);
        }

        let (cell, after_cell) = self.split_unquoted(text);
        // Programs that write tabs do not quote cells, and `"Main" Hall` is not ambiguous.
        let is_plain_text = self.delimiter == b'\t' || cell.matches('"').count() % 2 == 0;
        if !is_plain_text && problem.is_none() {
            *problem = Some(quote_problem(cell, column, closed.is_some()));
        }
        (cell.into(), after_cell)
    }

    fn split_unquoted<'a>(&self, text: &'a str) -> (&'a str, &'a str) {
        let end = text.bytes().position(|byte| self.ends_cell(byte));
        text.split_at(end.unwrap_or(text.len()))
    }

    /// Returns the text before and after the first quote that is not doubled, if that quote ends
    /// the cell.
    fn split_at_closing_quote<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let mut offset = 0;
        loop {
            offset += text[offset..].find('"')?;
            let after_quote = &text[offset + 1..];
            if !after_quote.starts_with('"') {
                let after_cell = after_quote.trim_start_matches(' ');
                return match after_cell.bytes().next() {
                    Some(byte) if !self.ends_cell(byte) => None,
                    _ => Some((&text[..offset], after_cell)),
                };
            }
            offset += 2;
            if offset > 2 * MAX_CELL_BYTES {
                return None;
            }
        }
    }

    /// Whether a quoted cell of several lines really starts with a stray quote, which something
    /// like an inch mark happens to close further on. That is assumed if its first two lines, read
    /// as plain text, are both complete rows.
    fn spans_two_rows(&self, cell: &str, after_cell: &str, column: usize) -> bool {
        if self.max_width < 2 || !cell.contains(['\n', '\r']) {
            return false;
        }
        let mut lines = cell.split(['\n', '\r']);
        let first_line = lines.next().unwrap_or_default();
        let second_line = lines.find(|line| !line.is_empty()).unwrap_or_default();
        let first_delimiters = self.count_delimiters_outside_prose(first_line);
        let second_delimiters = self.count_delimiters_outside_prose(second_line);

        let first_width = column + 1 + first_delimiters;
        let mut second_width = 1 + second_delimiters;
        if lines.next().is_none() {
            second_width += self.count_remaining_cells(after_cell);
        }
        first_delimiters + second_delimiters > 0
            && first_width == self.max_width
            && second_width == self.max_width
    }

    /// Counts the delimiters that no space follows. In prose, a space follows each comma.
    fn count_delimiters_outside_prose(&self, line: &str) -> usize {
        let bytes = line.as_bytes();
        (0..bytes.len())
            .filter(|&index| bytes[index] == self.delimiter && bytes.get(index + 1) != Some(&b' '))
            .count()
    }

    /// Counts the cells that follow on the current line, ignoring delimiters within quotes.
    fn count_remaining_cells(&self, text: &str) -> usize {
        let mut count = 0;
        let mut is_in_quotes = false;
        for byte in text.bytes() {
            if byte == b'\n' || byte == b'\r' {
                break;
            }
            if byte == b'"' {
                is_in_quotes = !is_in_quotes;
            }
            if byte == self.delimiter && !is_in_quotes {
                count += 1;
            }
        }
        count
    }
}

fn unescape_quotes(cell: &str) -> Cow<'_, str> {
    if cell.contains('"') {
        Cow::Owned(cell.replace("\"\"", "\""))
    } else {
        Cow::Borrowed(cell)
    }
}

fn quote_problem(cell: &str, column: usize, is_closed_in_later_row: bool) -> Problem {
    let start = quoted(cell.trim_start_matches([' ', '"']));
    let problem = if is_closed_in_later_row {
        let message =
            format!("the quote before {start} is not closed in this row, and so swallows the next");
        Problem::new(ProblemKind::QuoteSwallowsRow, message)
    } else {
        let message = format!("the quote before {start} is never closed");
        Problem::new(ProblemKind::UnclosedQuote, message)
    };
    let hint = "close the quote or remove it; a quote inside a quoted cell is written twice (\"\")";
    problem.in_column(column_name(column)).hint(hint)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns each row's cells joined by `¦`, or the code of the row's error.
    fn rows(delimiter: u8, mut text: &str) -> Vec<String> {
        let mut parser = DelimitedParser::new(delimiter);
        let mut rows = Vec::new();
        while !text.is_empty() {
            let row = parser.parse_row(text);
            match row.problem {
                Some(problem) => rows.push(problem.kind.to_string()),
                None => rows.push(row.cells.join("¦")),
            }
            text = row.remaining.unwrap_or_default();
        }
        rows
    }

    #[test]
    fn quoted_cells_hold_delimiters_quotes_and_line_breaks() {
        assert_eq!(
            rows(b',', "a,b\r\n\"x, \"\"y\"\"\", \"1\n2, 3\" \r\rc"),
            ["a¦b", "x, \"y\"¦1\n2, 3", "", "c"]
        );
    }

    #[test]
    fn quotes_that_do_not_wrap_a_cell_are_text() {
        assert_eq!(
            rows(b',', "\"Main\" Hall,8 x 10\""),
            ["\"Main\" Hall¦8 x 10\""]
        );
        assert_eq!(
            rows(b'\t', "a\tb\n\"Old Main\tx\nc\t5 x 7\"\n"),
            ["a¦b", "\"Old Main¦x", "c¦5 x 7\""]
        );
    }

    #[test]
    fn an_unclosed_quote_affects_only_its_own_row() {
        assert_eq!(
            rows(b',', "a,b\n1,\"x\n2,y\n"),
            ["a¦b", "unclosed-quote", "2¦y"]
        );
        assert_eq!(
            rows(b',', "a,b\n1,\"x\n2,\"y\"\n"),
            ["a¦b", "unclosed-quote", "2¦y"]
        );
    }

    #[test]
    fn a_quote_closed_by_chance_in_a_later_row_is_caught() {
        assert_eq!(
            rows(b',', "a,b,c\n1,\"x,p\n2,5 x 7\",q\n"),
            ["a¦b¦c", "quote-swallows-row", "2¦5 x 7\"¦q"]
        );
        assert_eq!(
            rows(b',', "a,b\n1,\"x\n2,y\n3,z\"\n"),
            ["a¦b", "quote-swallows-row", "2¦y", "3¦z\""]
        );
    }
}
