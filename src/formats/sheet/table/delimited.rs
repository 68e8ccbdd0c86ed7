//! Cuts delimited text into cells.
//!
//! The `csv` crate writes our sheets but cannot read people's: it lets an unclosed quote take the
//! rest of the file, drops the quotes of `"Main" Hall`, and miscounts rows. Here a quote opens a
//! cell only if its partner ends that cell. Otherwise it is text, or, where that would leave the
//! cells in doubt, a fault.

use std::borrow::Cow;

use super::row::{MAX_CELL_BYTES, column_name};
use crate::error::Problem;
use crate::error::ProblemKind;
use crate::model::text::quoted;

pub struct DelimitedParser {
    pub delimiter: u8,
    /// How many cells the widest row so far has had.
    pub max_width: usize,
}

pub struct DelimitedRow<'a> {
    pub cells: Vec<Cow<'a, str>>,
    pub problem: Option<Problem>,
    /// What follows its line end, or `None` if the text ran out first.
    pub rest: Option<&'a str>,
}

impl DelimitedParser {
    /// The first row of the text.
    pub fn parse_row<'a>(&mut self, mut text: &'a str) -> DelimitedRow<'a> {
        let mut line = DelimitedRow {
            cells: Vec::with_capacity(self.max_width),
            problem: None,
            rest: None,
        };
        loop {
            let (cell, after) = self.cell(text, &mut line);
            line.cells.push(cell);
            match after.as_bytes() {
                [] => break,
                [byte, ..] if *byte == self.delimiter => text = &after[1..],
                ending => {
                    line.rest = Some(&after[if ending.starts_with(b"\r\n") { 2 } else { 1 }..]);
                    break;
                }
            }
        }
        self.max_width = self.max_width.max(line.cells.len());
        line
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.delimiter || byte == b'\n' || byte == b'\r'
    }

    /// A cell, and the text from its delimiter or line end onwards.
    fn cell<'a>(&self, text: &'a str, line: &mut DelimitedRow) -> (Cow<'a, str>, &'a str) {
        let plain = || {
            text.split_at(
                text.bytes()
                    .position(|byte| self.ends_cell(byte))
                    .unwrap_or(text.len()),
            )
        };
        let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') else {
            return (plain().0.into(), plain().1);
        };
        let column = line.cells.len();
        let fault = match self.closing_quote(inside) {
            Some((cell, after)) if !self.swallows_a_row(cell, after, column) => {
                return (
                    if cell.contains('"') {
                        cell.replace("\"\"", "\"").into()
                    } else {
                        cell.into()
                    },
                    after,
                );
            }
            // Programs that write tabs do not quote, and `"Main" Hall` leaves nothing in doubt.
            _ if self.delimiter == b'\t' || plain().0.matches('"').count() % 2 == 0 => None,
            Some(_) => Some((
                ProblemKind::QuoteSwallowsRow,
                "is not closed in this row, and so swallows the next",
            )),
            None => Some((ProblemKind::UnclosedQuote, "is never closed")),
        };
        if let Some((code, fault)) = fault.filter(|_| line.problem.is_none()) {
            let start = quoted(plain().0.trim_start_matches([' ', '"']));
            let hint = "close the quote or remove it; a quote inside a quoted cell is written twice (\"\")";
            line.problem = Some(
                Problem::new(code, format!("the quote before {start} {fault}"))
                    .in_column(column_name(column))
                    .hint(hint),
            );
        }
        (plain().0.into(), plain().1)
    }

    /// The text up to the first single quote, and what follows it, if that ends the cell.
    fn closing_quote<'a>(&self, inside: &'a str) -> Option<(&'a str, &'a str)> {
        let mut at = 0;
        loop {
            at += inside[at..].find('"')?;
            if !inside[at + 1..].starts_with('"') {
                let after = inside[at + 1..].trim_start_matches(' ');
                return after
                    .bytes()
                    .next()
                    .is_none_or(|byte| self.ends_cell(byte))
                    .then(|| (&inside[..at], after));
            }
            at += 2;
            if at > 2 * MAX_CELL_BYTES {
                return None;
            }
        }
    }

    /// Whether a quoted cell of several lines is really a stray quote, closed by chance further on,
    /// as by an inch mark. It is if, taken as plain text, its first two lines are both whole rows.
    /// Prose has a space after each comma, so those commas are not counted.
    fn swallows_a_row(&self, cell: &str, after: &str, column: usize) -> bool {
        if self.max_width < 2 || !cell.contains(['\n', '\r']) {
            return false;
        }
        let delimiters = |text: &str| {
            let bytes = text.as_bytes();
            (0..bytes.len())
                .filter(|at| bytes[*at] == self.delimiter && bytes.get(at + 1) != Some(&b' '))
                .count()
        };
        let mut lines = cell.split(['\n', '\r']);
        let first = lines.next().unwrap_or_default();
        let mut lines = lines.skip_while(|line| line.is_empty());
        let second = lines.next().unwrap_or_default();
        let mut cells = 1 + delimiters(second);
        if lines.next().is_none() {
            cells += self.cells_in(after);
        }
        delimiters(first) + delimiters(second) > 0
            && column + 1 + delimiters(first) == self.max_width
            && cells == self.max_width
    }

    /// How many more cells the line has, allowing for quoted ones.
    fn cells_in(&self, rest_of_line: &str) -> usize {
        let line = rest_of_line
            .bytes()
            .take_while(|byte| !matches!(byte, b'\n' | b'\r'));
        let mut is_quoted = false;
        line.filter(|byte| {
            is_quoted ^= *byte == b'"';
            *byte == self.delimiter && !is_quoted
        })
        .count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each row's cells joined by `¦`, or its fault's code.
    fn rows(delimiter: u8, text: &str) -> Vec<String> {
        let mut splitter = DelimitedParser {
            delimiter,
            max_width: 0,
        };
        let mut rest = Some(text);
        let lines = std::iter::from_fn(|| {
            let line = splitter.parse_row(rest.filter(|rest| !rest.is_empty())?);
            rest = line.rest;
            Some(
                line.problem
                    .map_or(line.cells.join("¦"), |fault| fault.kind.to_string()),
            )
        });
        lines.collect()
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
    fn an_unclosed_quote_spoils_only_its_own_row() {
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
