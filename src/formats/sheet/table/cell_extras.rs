//! What a worksheet holds besides the text of its cells: merged cells and hyperlinks.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::row::RawRow;

/// Rows are numbered from 1, and columns from 0.
#[derive(Clone, Default)]
pub struct CellExtras {
    /// The last row of each cell that is merged downwards, by its first row and its column.
    pub merged_until: BTreeMap<(u32, usize), u32>,
    /// The address of each hyperlink, by its row and column.
    pub hyperlinks: BTreeMap<(u32, usize), String>,
}

/// The text and last row of each merged cell that may reach the next row, by column.
pub type OpenMerges = BTreeMap<usize, (String, u32)>;

impl CellExtras {
    /// Adds a merged range, whose rows are counted from 0.
    pub fn add_merge(&mut self, first_row: u32, last_row: u32, column: u32) {
        if last_row > first_row {
            self.merged_until
                .insert((first_row + 1, column as usize), last_row.saturating_add(1));
        }
    }

    /// Adds a hyperlink, whose row is counted from 0.
    pub fn add_hyperlink(&mut self, row: u32, column: u32, address: String) {
        // An address such as #Sheet2 leads to another cell of the workbook.
        if !address.starts_with('#') {
            self.hyperlinks
                .insert((row.saturating_add(1), column as usize), address);
        }
    }

    /// Gives the row the text of each merged cell that reaches it from above.
    pub fn fill_merged_cells(&self, row: &mut Cow<RawRow>, open: &mut OpenMerges) {
        if self.merged_until.is_empty() {
            return;
        }
        open.retain(|_, (_, last_row)| *last_row >= row.number);
        for (&column, (text, _)) in open.iter() {
            if row.cell(column).is_empty() {
                row.to_mut().replace_cell(column, text);
            }
        }
        for (&(_, column), &last_row) in self
            .merged_until
            .range((row.number, 0)..=(row.number, usize::MAX))
        {
            if !row.cell(column).is_empty() {
                open.insert(column, (row.cell(column).to_owned(), last_row));
            }
        }
    }

    /// Returns the address behind a cell, unless the cell shows that address already.
    pub fn hidden_address(&self, row: &RawRow, column: usize) -> Option<&str> {
        let address = self.hyperlinks.get(&(row.number, column))?;
        let is_shown = row
            .cell(column)
            .contains(address.trim_start_matches("mailto:").trim_end_matches('/'));
        if is_shown { None } else { Some(address) }
    }
}
