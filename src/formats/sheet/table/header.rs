//! Finds the row of headings, below whatever titles and notes stand above it.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;

use super::row::RawRow;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};

/// The headings are looked for among this many rows that are not empty.
const SEARCHED: usize = 25;
const SAMPLED: usize = 200;

/// How much a row looks like a row of headings: the count of those that are known.
pub type HeadingScorer<'a> = &'a dyn Fn(&[String]) -> usize;

/// The first rows of a table that are not empty.
#[derive(Default)]
pub struct RowSample(pub Vec<RawRow>);

impl RowSample {
    pub fn add_row(&mut self, row: &RawRow) -> ControlFlow<()> {
        self.0.extend((!row.is_empty()).then(|| row.clone()));
        if self.0.len() < SAMPLED {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    /// The likeliest row of headings, and how many of them are known.
    ///
    /// That is the first row of any width, unless a later one is plainly more like headings:
    /// a row of data may hold a word such as "Title", but not mostly such words.
    pub fn find_header_row(&self, recognise: HeadingScorer) -> Option<(usize, usize)> {
        let rows = &self.0[..self.0.len().min(SEARCHED)];
        let widest = rows.iter().map(RawRow::filled_count).max()?;
        let is_wide = |row: &RawRow| {
            row.filled_count() * 2 > widest
                || (row.filled_count() > 1 && row.filled_count() * 2 == widest)
        };
        let is_plain = |row: &RawRow, known: usize| {
            known * 5 >= row.filled_count() * 2 && (known >= 2 || rows.len() == 1)
        };
        let known: Vec<usize> = rows.iter().map(|row| recognise(&row.cells)).collect();
        let is_headings = |at: &usize| {
            let row = &rows[*at];
            (is_plain(row, known[*at]) && !row.has_number()) || (known[*at] >= 3 && is_wide(row))
        };
        let plainest = (0..rows.len())
            .rev()
            .filter(is_headings)
            .max_by_key(|at| known[*at]);
        // One column of titles, some with a stray delimiter, has a narrow heading.
        let is_single = known[0] == 1 && rows[0].cells.len() == 1 && rows[0].cells[0].len() <= 12;
        let first = rows
            .iter()
            .position(is_wide)
            .filter(|at| !is_single || known[*at] > 0)
            .unwrap_or(0);
        let at = plainest
            .filter(|at| *at < first || known[*at] > known[first] * 2)
            .unwrap_or(first);
        Some((at, known[at]))
    }

    /// The row of headings, the rows above it and those below.
    pub fn split_at_header(
        mut self,
        path: &Path,
        stated: Option<u32>,
        recognise: HeadingScorer,
    ) -> Result<(RawRow, Vec<RawRow>, Vec<RawRow>)> {
        let at = match stated {
            None => self.find_header_row(recognise).map(|(at, _)| at),
            Some(number) => self.0.iter().position(|row| row.number == number),
        };
        let Some(at) = at else {
            let problem = match stated {
                Some(number) => Problem::new(
                    ProblemKind::NoHeadings,
                    format!("row {number} is empty, or too far down to hold headings"),
                )
                .hint(Hint::new(
                    "give the number that the spreadsheet shows",
                    Remedy::Flag("--header-row N"),
                )),
                None => Problem::new(ProblemKind::NoHeadings, "the sheet is empty")
                    .hint("it needs a row of headings, then a row for each record"),
            };
            return Err(problem.in_file(path).into());
        };
        let side: Vec<String> = self
            .0
            .iter()
            .take(SEARCHED)
            .map(|row| row.cell(0).to_owned())
            .collect();
        let is_sideways = |known: usize| {
            known >= 6 && known * 2 > side.len() && known > recognise(&self.0[at].cells)
        };
        if stated.is_none()
            && side.iter().collect::<HashSet<_>>().len() * 10 > side.len() * 8
            && is_sideways(recognise(&side))
        {
            let problem = Problem::new(
                ProblemKind::NoHeadings,
                "the headings seem to run down the first column",
            )
            .in_file(path);
            return Err(problem
                .hint(
                    Hint::from("copy the sheet, paste it transposed and save it again")
                        .or("or have it read that way", Remedy::Flag("--transpose"))
                        .or(
                            "if they do not, name the row of headings",
                            Remedy::Flag("--header-row N"),
                        ),
                )
                .into());
        }
        let below = self.0.split_off(at + 1);
        let header = self.0.remove(at);
        match &header.problem {
            Some(fault) => Err(fault.clone().in_file(path).in_row(header.number).into()),
            None => Ok((header, self.0, below)),
        }
    }
}
