//! Turns the rows of a table's parts into the rows of its records.

use std::borrow::Cow;

use super::added_columns::AddedColumn;
use super::cell_extras::OpenMerges;
use super::part::TablePart;
use super::row::{FillDownColumn, RawRow, fill_down};
use super::sections::{CurrentSections, SectionRules};
use crate::error::Result;
use crate::model::text::fold_to_alphanumeric;

/// How a table's rows are read.
#[derive(Default)]
pub struct RowOptions {
    /// The first cells of rows that explain a template rather than describe a record.
    pub captions: Vec<String>,
    pub fill_down_columns: Vec<FillDownColumn>,
    pub(super) reads_null_as_empty: bool,
    pub(super) section_rules: SectionRules,
    pub(super) added_columns: Vec<AddedColumn>,
    /// The index of the first added column.
    pub(super) sheet_width: usize,
}

/// Reads the rows of one part, in order.
pub struct DataRowReader<'a, V> {
    part: &'a TablePart,
    options: &'a RowOptions,
    visit: V,
    sections: CurrentSections,
    open_merges: OpenMerges,
    /// The last cell written out in each column that is filled down.
    last_cells: Vec<String>,
    has_seen_data: bool,
}

impl<'a, V: FnMut(&RawRow) -> Result<()>> DataRowReader<'a, V> {
    pub fn new(part: &'a TablePart, options: &'a RowOptions, visit: V) -> Self {
        let mut sections = CurrentSections::default();
        if let Some(level) = options.section_rules.level_of_text(&part.worksheet) {
            sections.start(level, &part.worksheet);
        }
        Self {
            part,
            options,
            visit,
            sections,
            open_merges: OpenMerges::new(),
            last_cells: vec![String::new(); options.fill_down_columns.len()],
            has_seen_data: false,
        }
    }

    /// Empty rows, repeats of the header row, and captions before the first record are skipped.
    pub fn add_row(&mut self, row: &RawRow) -> Result<()> {
        let headings = &self.part.headings;
        let is_skipped = row.number <= headings.last_row
            || row.is_empty()
            || headings
                .rows
                .iter()
                .any(|cells| row.is_repeated_header(cells))
            || (!self.has_seen_data && self.is_caption(row));
        if is_skipped {
            return Ok(());
        }
        self.has_seen_data = true;

        if !self.options.added_columns.is_empty()
            && let Some(level) = self.options.section_rules.level_of_row(row)
            && self
                .options
                .added_columns
                .contains(&AddedColumn::Section(level))
        {
            let empty_sections = self.sections.start_at_row(level, row);
            return self.visit_as_written(empty_sections);
        }
        if row.is_total_row() {
            return self.visit_as_written(vec![row.clone()]);
        }
        self.sections.take_unused_rows();

        let mut row = Cow::Borrowed(row);
        if self.options.reads_null_as_empty && row.has_null_mark() {
            row.to_mut().clear_null_marks();
            if row.is_empty() {
                return Ok(());
            }
        }
        self.part
            .extras
            .fill_merged_cells(&mut row, &mut self.open_merges);
        if !self.options.added_columns.is_empty() {
            let cells = self
                .options
                .added_columns
                .iter()
                .map(|column| self.added_cell(*column, &row).to_owned())
                .collect();
            row.to_mut().insert_cells(self.options.sheet_width, cells);
        }
        fill_down(
            &mut row,
            &self.options.fill_down_columns,
            &mut self.last_cells,
        );
        if self.part.row_offset > 0 {
            row.to_mut().number += self.part.row_offset;
        }
        (self.visit)(&row)
    }

    /// Passes on any last heading that has no record beneath it, so that it can be reported.
    pub fn finish(mut self) -> Result<()> {
        let empty_sections = self.sections.take_unused_rows();
        self.visit_as_written(empty_sections)
    }

    fn visit_as_written(&mut self, rows: Vec<RawRow>) -> Result<()> {
        for mut row in rows {
            row.insert_cells(
                self.options.sheet_width,
                vec![String::new(); self.options.added_columns.len()],
            );
            row.number += self.part.row_offset;
            (self.visit)(&row)?;
        }
        Ok(())
    }

    fn is_caption(&self, row: &RawRow) -> bool {
        let mut captions = self.options.captions.iter();
        captions.any(|caption| fold_to_alphanumeric(caption) == fold_to_alphanumeric(row.cell(0)))
    }

    fn added_cell(&self, column: AddedColumn, row: &RawRow) -> &str {
        match column {
            AddedColumn::Section(level) => self.sections.heading(level),
            AddedColumn::Worksheet => &self.part.worksheet,
            AddedColumn::Hyperlinks(column) => self
                .part
                .extras
                .hidden_address(row, column)
                .unwrap_or_default(),
        }
    }
}
