//! Reads the rows, and the worksheet names, that head the rows beneath them: a series, a subseries
//! or a box.

use super::row::RawRow;
use crate::formats::sheet::place::{parse_container_type, parse_places};
use crate::formats::sheet::unit_name;
use crate::model::location::SERIES;
use crate::model::text::fold_for_search;

/// A longer text is a note, not a heading.
const MAX_HEADING_BYTES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum SectionLevel {
    Series,
    Subseries,
    Container,
}

/// Recognises the headings of sections in one sheet.
#[derive(Default)]
pub struct SectionRules {
    /// The columns whose headings name a container.
    container_columns: Vec<usize>,
    /// The columns whose headings name a series. Their cells are data.
    series_columns: Vec<usize>,
    /// A first column of box numbers, in which words with nothing beside them head a series.
    numbered_column: Option<usize>,
}

impl SectionRules {
    pub fn new(headings: &[String], sample: &[RawRow]) -> Self {
        let mut rules = Self::default();
        for (column, heading) in headings.iter().enumerate() {
            let folded = fold_for_search(heading);
            if folded
                .split(' ')
                .any(|word| word == "container" || parse_container_type(word).is_some())
            {
                rules.container_columns.push(column);
            }
            if unit_name::parse_labelled(&format!("{heading} 1")).is_some()
                || folded.contains(SERIES)
            {
                rules.series_columns.push(column);
            }
        }
        let records = sample
            .iter()
            .filter(|row| row.only_cell().is_none() && !row.is_total_row());
        let has_only_numbers = records
            .map(|row| row.cell(0))
            .all(|cell| has_digit(cell) || !cell.contains(char::is_alphabetic));
        if rules.container_columns.contains(&0) && has_only_numbers && headings.len() > 1 {
            rules.numbered_column = Some(0);
        }
        rules
    }

    /// Returns the level of the section that a text such as a worksheet's name heads.
    pub fn level_of_text(&self, text: &str) -> Option<SectionLevel> {
        if let Some(unit) = unit_name::parse_labelled(text) {
            return Some(if unit.level == SERIES {
                SectionLevel::Series
            } else {
                SectionLevel::Subseries
            });
        }
        let parsed = parse_places(text);
        let names_container = parsed.places.len() == 1 && !parsed.has_other_text;
        (names_container && self.container_columns.is_empty()).then_some(SectionLevel::Container)
    }

    /// Returns the level of the section that the row heads.
    pub fn level_of_row(&self, row: &RawRow) -> Option<SectionLevel> {
        let (column, cell) = row.only_cell()?;
        if cell.len() > MAX_HEADING_BYTES
            || row.problem.is_some()
            || self.series_columns.contains(&column)
        {
            return None;
        }
        let is_unnumbered_series = self.numbered_column == Some(column)
            && cell.len() > 3
            && cell.starts_with(char::is_alphabetic)
            && !row.is_total_row()
            && !cell
                .split(' ')
                .take(2)
                .any(|word| has_digit(word) || parse_container_type(word).is_some());
        self.level_of_text(cell)
            .or(is_unnumbered_series.then_some(SectionLevel::Series))
    }
}

fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}

/// The sections that the next row is in.
#[derive(Default)]
pub struct CurrentSections {
    /// Indexed by [`SectionLevel`].
    headings: [String; 3],
    /// The heading rows that have no record beneath them yet.
    unused_rows: Vec<(SectionLevel, RawRow)>,
}

impl CurrentSections {
    pub fn heading(&self, level: SectionLevel) -> &str {
        &self.headings[level as usize]
    }

    pub fn start(&mut self, level: SectionLevel, heading: &str) {
        heading.clone_into(&mut self.headings[level as usize]);
        if level == SectionLevel::Series {
            self.headings[SectionLevel::Subseries as usize].clear();
        }
    }

    /// Starts the section that a row heads. Returns the rows of the empty sections that this ends.
    pub fn start_at_row(&mut self, level: SectionLevel, row: &RawRow) -> Vec<RawRow> {
        let is_ended = |other: SectionLevel| {
            other == level || (level, other) == (SectionLevel::Series, SectionLevel::Subseries)
        };
        let empty = self
            .unused_rows
            .extract_if(.., |(other, _)| is_ended(*other))
            .map(|(_, row)| row)
            .collect();
        self.start(level, row.cells.last().map_or("", String::as_str));
        self.unused_rows.push((
            level,
            RawRow {
                is_empty_section: true,
                ..row.clone()
            },
        ));
        empty
    }

    pub fn take_unused_rows(&mut self) -> Vec<RawRow> {
        self.unused_rows.drain(..).map(|(_, row)| row).collect()
    }
}
