//! The columns that are added to a table for what it says outside its cells: in the headings of
//! sections, in the names of worksheets, and in hyperlinks.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::part::TablePart;
use super::sections::{SectionLevel, SectionRules};
use crate::formats::sheet::cell_words::is_default_worksheet_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum AddedColumn {
    Section(SectionLevel),
    Worksheet,
    /// The addresses behind the cells of this column.
    Hyperlinks(usize),
}

impl AddedColumn {
    pub fn heading(self, sheet_heading: impl Fn(usize) -> String) -> String {
        match self {
            Self::Section(SectionLevel::Series) => "Series heading".to_owned(),
            Self::Section(SectionLevel::Subseries) => "Subseries heading".to_owned(),
            Self::Section(SectionLevel::Container) => "Container heading".to_owned(),
            Self::Worksheet => "Worksheet".to_owned(),
            Self::Hyperlinks(column) => format!("{} (link)", sheet_heading(column)),
        }
    }
}

/// Returns the columns that the parts need, in order.
pub fn find_added_columns(parts: &[TablePart], rules: &SectionRules) -> Vec<AddedColumn> {
    let mut columns = BTreeSet::new();
    for part in parts {
        let levels = part.sample.iter().filter_map(|row| rules.level_of_row(row));
        columns.extend(
            levels
                .chain(rules.level_of_text(&part.worksheet))
                .map(AddedColumn::Section),
        );

        let last_sampled = part.sample.last().map_or(0, |row| row.number);
        for &(number, column) in part.extras.hyperlinks.keys() {
            let is_hidden = match part.sample.binary_search_by_key(&number, |row| row.number) {
                Ok(index) => part
                    .extras
                    .hidden_address(&part.sample[index], column)
                    .is_some(),
                Err(_) => number > last_sampled,
            };
            if is_hidden {
                columns.insert(AddedColumn::Hyperlinks(column));
            }
        }
    }
    if are_worksheet_names_data(parts, rules) {
        columns.insert(AddedColumn::Worksheet);
    }
    columns.into_iter().collect()
}

/// Whether the names of the worksheets say something about their rows. If one worksheet repeats rows
/// of another, as a copy or a selection does, those rows must stay identical.
fn are_worksheet_names_data(parts: &[TablePart], rules: &SectionRules) -> bool {
    let is_informative = |part: &TablePart| {
        part.sample.len() > 1
            && !is_default_worksheet_name(&part.worksheet)
            && rules.level_of_text(&part.worksheet).is_none()
    };
    if parts.len() < 2 || !parts.iter().any(is_informative) {
        return false;
    }
    let mut earlier_rows = HashSet::default();
    for part in parts {
        if part
            .sample
            .iter()
            .any(|row| earlier_rows.contains(&row.cells))
        {
            return false;
        }
        earlier_rows.extend(part.sample.iter().map(|row| &row.cells));
    }
    true
}
