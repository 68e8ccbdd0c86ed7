//! Finds the header row of a sheet, below any titles and notes.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::Path;

use super::row::RawRow;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};

/// The header row is searched for among this many non-empty rows.
const MAX_SEARCHED_ROWS: usize = 25;
const MAX_SAMPLE_ROWS: usize = 200;

/// Returns how many of a row's cells are known headings.
pub type HeadingScorer<'a> = &'a dyn Fn(&[String]) -> usize;

/// The first non-empty rows of a table.
#[derive(Default)]
pub struct RowSample {
    pub rows: Vec<RawRow>,
}

/// The row of a sample that is most likely the header.
#[derive(Default)]
pub struct HeaderMatch {
    /// The row's index in the sample.
    pub index: usize,
    pub known_headings: usize,
}

/// A sample, split at its header row.
pub struct SplitSample {
    pub above: Vec<RawRow>,
    pub header: RawRow,
    pub below: Vec<RawRow>,
}

impl RowSample {
    /// Adds a row unless it is empty. Returns `Break` once the sample is full.
    pub fn add_row(&mut self, row: &RawRow) -> ControlFlow<()> {
        if !row.is_empty() {
            self.rows.push(row.clone());
        }
        if self.rows.len() < MAX_SAMPLE_ROWS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn searched_rows(&self) -> &[RawRow] {
        &self.rows[..self.rows.len().min(MAX_SEARCHED_ROWS)]
    }

    /// Returns the likeliest header row, or `None` if the sample is empty.
    ///
    /// That is the first wide row, unless another row looks clearly more like headings. A data row
    /// may hold a word such as "Title", but it does not consist mostly of such words.
    pub fn find_header_row(&self, score_headings: HeadingScorer) -> Option<HeaderMatch> {
        let rows = self.searched_rows();
        let max_filled = rows.iter().map(RawRow::filled_count).max()?;
        let scores: Vec<usize> = rows.iter().map(|row| score_headings(&row.cells)).collect();

        let mut first_wide = rows
            .iter()
            .position(|row| is_wide(row, max_filled))
            .unwrap_or(0);
        // In a sheet of one column, a stray delimiter can make a data row wider than the header.
        let starts_with_lone_heading =
            scores[0] == 1 && rows[0].cells.len() == 1 && rows[0].cells[0].len() <= 12;
        if starts_with_lone_heading && scores[first_wide] == 0 {
            first_wide = 0;
        }

        let best_scoring = (0..rows.len())
            .filter(|&index| self.looks_like_headings(&rows[index], scores[index], max_filled))
            .min_by_key(|&index| Reverse(scores[index]));
        let index = match best_scoring {
            Some(best) if best < first_wide || scores[best] > scores[first_wide] * 2 => best,
            _ => first_wide,
        };
        Some(HeaderMatch {
            index,
            known_headings: scores[index],
        })
    }

    fn looks_like_headings(&self, row: &RawRow, known_headings: usize, max_filled: usize) -> bool {
        let is_largely_known = known_headings * 5 >= row.filled_count() * 2
            && (known_headings >= 2 || self.rows.len() == 1);
        (is_largely_known && !row.has_number()) || (known_headings >= 3 && is_wide(row, max_filled))
    }

    /// Splits the sample at the row with `stated_number`, or else at the likeliest header row.
    pub fn split_at_header(
        mut self,
        path: &Path,
        stated_number: Option<u32>,
        score_headings: HeadingScorer,
    ) -> Result<SplitSample> {
        let index = match stated_number {
            Some(number) => self.index_of_stated_header(number),
            None => self.index_of_detected_header(score_headings),
        };
        let index = index.map_err(|problem| problem.in_file(path))?;
        let below = self.rows.split_off(index + 1);
        let header = self.rows.remove(index);
        if let Some(problem) = header.problem {
            return Err(problem.in_file(path).in_row(header.number).into());
        }
        Ok(SplitSample {
            above: self.rows,
            header,
            below,
        })
    }

    fn index_of_stated_header(&self, number: u32) -> Result<usize, Problem> {
        if let Some(index) = self.rows.iter().position(|row| row.number == number) {
            return Ok(index);
        }
        let message = format!("row {number} is empty, or too far down to hold headings");
        let hint = Hint::new(
            "give the number that the spreadsheet shows",
            Remedy::ImportWithHeaderRow,
        );
        Err(Problem::new(ProblemKind::NoHeadings, message).hint(hint))
    }

    fn index_of_detected_header(&self, score_headings: HeadingScorer) -> Result<usize, Problem> {
        let Some(header) = self.find_header_row(score_headings) else {
            return Err(Problem::new(ProblemKind::NoHeadings, "the sheet is empty")
                .hint("it needs a row of headings, then a row for each record"));
        };
        if self.has_headings_in_first_column(&header, score_headings) {
            let message = "the headings seem to run down the first column";
            let hint = Hint::from("copy the sheet, paste it transposed and save it again")
                .or("or have it read that way", Remedy::ImportTransposed)
                .or(
                    "if they do not, name the row of headings",
                    Remedy::ImportWithHeaderRow,
                );
            return Err(Problem::new(ProblemKind::NoHeadings, message).hint(hint));
        }
        Ok(header.index)
    }

    /// Whether the first column looks more like headings than the likeliest header row does.
    fn has_headings_in_first_column(
        &self,
        header: &HeaderMatch,
        score_headings: HeadingScorer,
    ) -> bool {
        let cells: Vec<String> = self
            .searched_rows()
            .iter()
            .map(|row| row.cell(0).to_owned())
            .collect();
        // Ids such as `postcard_1` and `postcard_2` are one word, not many headings.
        let distinct_cells: HashSet<String> = cells
            .iter()
            .map(|cell| cell.replace(|c: char| c.is_ascii_digit(), ""))
            .collect();
        let are_mostly_distinct = distinct_cells.len() * 10 > cells.len() * 8;
        if !are_mostly_distinct {
            return false;
        }
        let known = score_headings(&cells);
        known >= 6 && known * 2 > cells.len() && known > header.known_headings
    }
}

/// Whether a row has at least half as many cells as the fullest row. Exactly half is not enough for
/// a row of one cell.
fn is_wide(row: &RawRow, max_filled: usize) -> bool {
    let filled = row.filled_count();
    filled * 2 > max_filled || (filled > 1 && filled * 2 == max_filled)
}
