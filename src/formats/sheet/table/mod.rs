//! Reads the headings and cells of a sheet, in any of the supported file formats.

mod added_columns;
mod cell_extras;
mod cell_text;
mod data_rows;
mod delimited;
mod delimited_file;
mod header;
mod heading_rows;
mod number_formats;
mod overrides;
mod part;
mod row;
mod row_numbers;
mod sections;
mod transpose;
mod workbook;
mod workbook_limits;
mod worksheets;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

pub use added_columns::AddedColumn;
use data_rows::{DataRowReader, RowOptions};
use delimited_file::DelimitedFile;
use header::HeadingScorer;
pub use overrides::{FormatOverrides, parse_delimiter};
use part::{TableFile, TablePart};
pub use row::{FillDownColumn, MAX_CELL_BYTES, RawRow, column_name, is_ditto_mark};
pub use row_numbers::RowNumbering;
pub use sections::SectionLevel;
use sections::SectionRules;
use workbook::Workbook;

use crate::error::{Problem, Result};
use crate::model::text::{format_list, quoted};

pub struct SheetTable {
    pub path: PathBuf,
    /// The sheet's own headings, and then those of the added columns.
    pub headings: Vec<String>,
    /// How the file was read, described for the user.
    pub format_description: Vec<String>,
    /// The names of all the worksheets that have any cells.
    pub worksheet_names: Vec<String>,
    pub warnings: Vec<Problem>,
    pub row_options: RowOptions,
    pub numbering: RowNumbering,
    file: TableFile,
    /// There is at least one, and all have the same headings.
    parts: Vec<TablePart>,
}

impl SheetTable {
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        score_headings: HeadingScorer,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut worksheet_names = Vec::new();
        let mut format_description;
        let mut file;
        let parts = if workbook::is_workbook(path)? {
            let mut workbook = Workbook::open(path)?;
            let summaries = worksheets::summarize(&mut workbook, score_headings);
            worksheet_names = worksheets::names_with_cells(&summaries);
            format_description = vec![workbook.describe()];
            file = TableFile::Workbook(Box::new(workbook));
            let parts = worksheets::open_parts(
                &mut file,
                path,
                &summaries,
                overrides,
                score_headings,
                &mut warnings,
            )?;
            let names: Vec<String> = parts.iter().map(|part| quoted(&part.worksheet)).collect();
            let noun = if parts.len() == 1 {
                "worksheet"
            } else {
                "worksheets"
            };
            format_description.push(format!("{noun} {}", format_list(&names, 6)));
            parts
        } else {
            let text = DelimitedFile::open(path, overrides, score_headings, &mut warnings)?;
            format_description = text.describe();
            file = TableFile::Text(text);
            vec![TablePart::open(
                &mut file,
                path,
                "",
                overrides,
                score_headings,
            )?]
        };
        if overrides.transpose {
            format_description.push("records in columns, which are counted as rows".to_owned());
        }

        let mut table = Self {
            path: path.to_owned(),
            headings: parts[0].headings.names.clone(),
            format_description,
            worksheet_names,
            warnings: warnings
                .into_iter()
                .map(|warning| warning.in_file(path))
                .collect(),
            row_options: RowOptions::default(),
            numbering: RowNumbering::default(),
            file,
            parts,
        };
        table.describe_parts();
        // The catalog's own sheets say everything in their cells, and are read literally.
        if !table
            .headings
            .iter()
            .any(|heading| matches!(heading.as_str(), "uuid" | "kind"))
        {
            table.interpret_layout();
        }
        Ok(table)
    }

    fn describe_parts(&mut self) {
        let headings = &self.parts[0].headings;
        self.format_description
            .push(if headings.first_row == headings.last_row {
                format!("headings in row {}", headings.first_row)
            } else {
                format!(
                    "headings in rows {} to {}",
                    headings.first_row, headings.last_row
                )
            });
        if self.parts.len() > 1 {
            self.numbering.0 = self
                .parts
                .iter()
                .map(|part| (part.worksheet.clone(), part.row_offset))
                .collect();
        }
        for part in &mut self.parts {
            let (file, _) = self.numbering.locate(&self.path, part.row_offset + 1);
            for warning in part.warnings.drain(..) {
                self.warnings.push(warning.in_file(Path::new(&file)));
            }
        }
    }

    fn interpret_layout(&mut self) {
        let sample = &self.parts[0].sample;
        if sample.iter().any(RawRow::has_null_mark) {
            self.format_description
                .push("NULL for an empty cell".to_owned());
        }
        let section_rules = SectionRules::new(&self.headings, sample);
        let added_columns = added_columns::find_added_columns(&self.parts, &section_rules);
        let sheet_width = self.headings.len();
        let added_headings: Vec<String> = added_columns
            .iter()
            .map(|added| added.heading(|column| self.heading(column)))
            .collect();
        self.headings.extend(added_headings);
        self.row_options = RowOptions {
            reads_null_as_empty: true,
            section_rules,
            added_columns,
            sheet_width,
            ..RowOptions::default()
        };
    }

    /// Returns a column's heading, or a name such as `column C` if it has none.
    pub fn heading(&self, column: usize) -> String {
        match self.headings.get(column) {
            Some(heading) if !heading.is_empty() => heading.clone(),
            _ => column_name(column),
        }
    }

    /// Returns a column's heading, and then what any other row of headings has for it.
    pub fn heading_texts(&self, column: usize) -> Vec<String> {
        let alternatives = self.parts[0]
            .headings
            .alternatives
            .get(column)
            .into_iter()
            .flatten();
        self.headings
            .get(column)
            .into_iter()
            .chain(alternatives)
            .cloned()
            .collect()
    }

    /// Returns the cells of each row that could be taken for the only row of headings.
    pub fn heading_rows(&self) -> &[Vec<String>] {
        &self.parts[0].headings.rows
    }

    pub fn added_column(&self, column: usize) -> Option<AddedColumn> {
        let index = column.checked_sub(self.row_options.sheet_width)?;
        self.row_options.added_columns.get(index).copied()
    }

    /// Returns the first rows of data.
    pub fn sample(&self) -> Result<Vec<RawRow>> {
        let mut rows = Vec::new();
        for part in &self.parts {
            let mut reader = DataRowReader::new(part, &self.row_options, |row: &RawRow| {
                rows.push(row.clone());
                Ok(())
            });
            for row in &part.sample {
                reader.add_row(row)?;
            }
        }
        Ok(rows)
    }

    /// Calls `visit` with each row of data.
    pub fn for_each_row(&mut self, mut visit: impl FnMut(&RawRow) -> Result<()>) -> Result<()> {
        for part in &self.parts {
            let mut reader = DataRowReader::new(part, &self.row_options, &mut visit);
            part.for_each_row(&mut self.file, &mut |row| {
                crate::interrupt::check()?;
                reader.add_row(row)?;
                Ok(ControlFlow::Continue(()))
            })?;
            reader.finish()?;
        }
        Ok(())
    }
}
