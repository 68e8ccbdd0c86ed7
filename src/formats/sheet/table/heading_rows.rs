//! Combines the header row with the rows beside it that hold sub-headings, units or instructions.

use super::header::{HeadingScorer, SplitSample};
use super::row::RawRow;
use crate::error::{Hint, Problem, ProblemKind, Remedy};
use crate::formats::sheet::cell_words::{is_instruction, is_unit};
use crate::formats::sheet::place::parse_container_type;
use crate::model::record::Kind;
use crate::model::text::{fold_for_search, fold_to_alphanumeric, one_line, quoted};

const MAX_ROWS_BELOW_HEADER: usize = 4;

#[derive(Default)]
pub struct Headings {
    /// Each column's heading. It is empty if the column has none.
    pub names: Vec<String>,
    /// For each column, the other texts that stand as its heading.
    pub alternatives: Vec<Vec<String>>,
    /// The cells of each row that could be taken for the only row of headings.
    pub rows: Vec<Vec<String>>,
    pub first_row: u32,
    /// The data starts beneath this row.
    pub last_row: u32,
    pub warnings: Vec<Problem>,
}

#[derive(PartialEq)]
enum ExtraRow {
    /// A second heading for every column, such as a label beneath a program's field name.
    Repeated,
    /// Headings such as "Box" and "Folder" beneath one "Location".
    SubHeadings,
    Units,
    Instructions,
}

impl Headings {
    pub fn from_row(header: &RawRow) -> Self {
        let names: Vec<String> = header.cells.iter().map(|cell| one_line(cell)).collect();
        Self {
            alternatives: vec![Vec::new(); names.len()],
            rows: vec![names.clone()],
            names,
            first_row: header.number,
            last_row: header.number,
            warnings: Vec::new(),
        }
    }

    /// Reads the headings, and removes from the sample the rows that are part of them.
    pub fn take_from(sample: &mut SplitSample, score_headings: HeadingScorer) -> Self {
        let header = &sample.header;
        let group_row = sample
            .above
            .pop_if(|above| is_group_row(above, header, score_headings));
        let mut headings = Self::from_row(group_row.as_ref().unwrap_or(header));
        if group_row.is_some() {
            headings.add_sub_headings(header);
            headings.end_at(header);
        }

        // A sheet's only other row is its record, whatever that says.
        for _ in 0..MAX_ROWS_BELOW_HEADER.min(sample.below.len().saturating_sub(1)) {
            let Some(kind) = headings.classify(&sample.below[0], score_headings) else {
                break;
            };
            let row = sample.below.remove(0);
            match kind {
                ExtraRow::Repeated => headings.add_second_headings(&row),
                ExtraRow::SubHeadings => headings.add_sub_headings(&row),
                ExtraRow::Units => headings.add_units(&row),
                ExtraRow::Instructions => {}
            }
            headings.warnings.push(extra_row_warning(&row, &kind));
            headings.end_at(&row);
        }
        headings
    }

    fn end_at(&mut self, row: &RawRow) {
        self.last_row = row.number;
        self.rows
            .push(row.cells.iter().map(|cell| one_line(cell)).collect());
    }

    fn classify(&self, row: &RawRow, score_headings: HeadingScorer) -> Option<ExtraRow> {
        let filled = row.filled_count();
        let count =
            |is_wanted: fn(&str) -> bool| row.cells.iter().filter(|cell| is_wanted(cell)).count();
        let is_numbered = row.cell(0).parse::<u32>().is_ok();
        let states_kind = self
            .names
            .iter()
            .zip(&row.cells)
            .any(|(name, cell)| name == "kind" && Kind::parse(cell).is_some());
        if is_numbered
            || states_kind
            || row.problem.is_some()
            || row.is_repeated_header(&self.names)
        {
            return None;
        }
        if count(is_unit) == filled && row.cell(0).len() != 1 {
            return Some(ExtraRow::Units);
        }
        if filled >= 2 && count(is_instruction) * 2 > filled {
            return Some(ExtraRow::Instructions);
        }
        if filled < 2 || row.has_number() {
            return None;
        }
        let known = score_headings(&row.cells).min(filled);
        if fills_gap(&row.cells, &self.names)
            && known * 2 > filled
            && self.rows.len() == 1
            && !self.is_echoed_by(row)
        {
            Some(ExtraRow::SubHeadings)
        } else if (known >= 4 && known * 5 >= filled * 3) || self.is_echoed_by(row) {
            Some(ExtraRow::Repeated)
        } else {
            None
        }
    }

    /// Whether many of the row's cells repeat a word of their own heading, as its label or field name would.
    fn is_echoed_by(&self, row: &RawRow) -> bool {
        let is_echo = |(name, cell): &(&String, &String)| {
            let name = fold_to_alphanumeric(name);
            !cell.contains(|c: char| c.is_ascii_digit())
                && fold_for_search(cell)
                    .split(' ')
                    .any(|word| word.len() >= 4 && name.contains(word))
        };
        let echo_count = self.names.iter().zip(&row.cells).filter(is_echo).count();
        echo_count >= 5 && echo_count * 5 >= row.filled_count() * 2
    }

    fn widen_to(&mut self, row: &RawRow) {
        let width = self.names.len().max(row.cells.len());
        self.names.resize(width, String::new());
        self.alternatives.resize(width, Vec::new());
    }

    fn add_alternatives(&mut self, row: &RawRow) {
        self.widen_to(row);
        for (column, cell) in row.cells.iter().enumerate() {
            if !cell.is_empty() {
                self.alternatives[column].push(one_line(cell));
            }
        }
    }

    fn add_second_headings(&mut self, row: &RawRow) {
        self.add_alternatives(row);
        for (name, cell) in self.names.iter_mut().zip(&row.cells) {
            if name.is_empty() {
                *name = one_line(cell);
            }
        }
    }

    /// A heading with empty cells to its right stands above the sub-headings of those too.
    fn add_sub_headings(&mut self, row: &RawRow) {
        self.add_alternatives(row);
        let mut group = String::new();
        for (column, name) in self.names.iter_mut().enumerate() {
            let cell = one_line(row.cell(column));
            if !name.is_empty() || cell.is_empty() {
                group.clone_from(name);
            }
            // Beneath "Location", "Box" is the box and not the place where the box stands.
            if group.is_empty()
                || parse_container_type(cell.split(' ').next().unwrap_or_default()).is_some()
            {
                *name = cell;
            } else if !cell.is_empty() {
                *name = format!("{group}: {cell}");
            }
        }
    }

    fn add_units(&mut self, row: &RawRow) {
        for (name, cell) in self.names.iter_mut().zip(&row.cells) {
            if !cell.is_empty() {
                *name = format!("{name} ({})", cell.trim_matches(['(', ')', '[', ']']));
            }
        }
    }
}

/// Whether `cells` has a text in a column where `other` has none.
fn fills_gap(cells: &[String], other: &[String]) -> bool {
    let mut columns = cells.iter().enumerate();
    columns.any(|(column, cell)| !cell.is_empty() && other.get(column).is_none_or(String::is_empty))
}

/// Whether the row just above the header has the headings of columns that the header leaves empty.
fn is_group_row(above: &RawRow, header: &RawRow, score_headings: HeadingScorer) -> bool {
    let filled = above.filled_count();
    above.number + 1 == header.number
        && filled >= 2
        && !above.has_number()
        && fills_gap(&above.cells, &header.cells)
        && score_headings(&above.cells) * 2 > filled
}

fn extra_row_warning(row: &RawRow, kind: &ExtraRow) -> Problem {
    let content = match kind {
        ExtraRow::Repeated | ExtraRow::SubHeadings => "more headings",
        ExtraRow::Units => "the units of the headings",
        ExtraRow::Instructions => "instructions",
    };
    let start = row
        .cells
        .iter()
        .find(|cell| !cell.is_empty())
        .map_or("", String::as_str);
    let message = format!(
        "the row that starts {} was read as {content}, not as a record",
        quoted(start)
    );
    let hint = Hint::new(
        "if it is a record, name the one row of headings",
        Remedy::ImportWithHeaderRow,
    );
    Problem::new(ProblemKind::ExtraHeadingRow, message)
        .in_row(row.number)
        .hint(hint)
}
