//! Opens a sheet, decides its mapping and streams its rows as drafts.

use std::path::Path;

use foldhash::HashMap;

use super::assignment::Assignment;
use super::mapping::{self, MapFile, SheetMapping, SpecialTarget, TargetKind};
use super::prescan::SheetPrescan;
use super::row_parser::{ParsedRow, SheetRowParser};
use super::table::{FormatOverrides, RawRow, SheetTable};
use crate::error::Result;
use crate::model::draft::Origin;
use crate::model::text::one_line;

pub struct SheetReader {
    pub table: SheetTable,
    pub mapping: SheetMapping,
    /// The number of data rows.
    pub row_count: u64,
    /// The first rows of data.
    pub sample: Vec<RawRow>,
    prescan: SheetPrescan,
}

impl SheetReader {
    /// Opens a sheet. `constants` replace those that the map sets for the same columns.
    pub fn open(
        path: &Path,
        overrides: &FormatOverrides,
        map: Option<&MapFile>,
        constants: &[Assignment],
    ) -> Result<Self> {
        let mut table = SheetTable::open(path, overrides, &mapping::count_known_headings)?;
        let mut mapping = mapping::infer_mapping(&mut table, map)?;
        mapping.constants.retain(|from_map| {
            !constants
                .iter()
                .any(|given| given.column == from_map.column)
        });
        mapping.constants.extend_from_slice(constants);
        let prescan = SheetPrescan::read(&mut table, &mapping)?;
        Ok(Self {
            sample: table.sample()?,
            table,
            mapping,
            row_count: prescan.row_count,
            prescan,
        })
    }

    /// Returns the first distinct cells of a column, each on one line.
    pub fn sample_cells(&self, column: usize, limit: usize) -> Vec<String> {
        let mut cells = Vec::new();
        for row in &self.sample {
            let cell = one_line(row.cell(column));
            if !cell.is_empty() && !cells.contains(&cell) {
                cells.push(cell);
            }
            if cells.len() == limit {
                break;
            }
        }
        cells
    }

    /// Returns the mapping as the text of a map file, without any of the sheet's cells as examples.
    pub fn map_text(&self) -> String {
        self.mapping.to_toml(&self.table.row_options.captions, &[])
    }

    /// Returns the sheet's heading for each native column that the sheet has.
    pub fn headings_by_native_column(&self) -> HashMap<String, String> {
        let mut headings = HashMap::default();
        for (heading, rule) in self.mapping.column_names.iter().zip(&self.mapping.rules) {
            for target in &rule.to {
                for name in native_column_names(&target.kind) {
                    headings.entry(name).or_insert_with(|| heading.clone());
                }
            }
        }
        headings
    }

    /// Calls `visit` with each data row. Rows for which `is_skipped` is true are not parsed.
    pub fn for_each_row(
        &mut self,
        source: u32,
        is_skipped: impl Fn(Origin) -> bool,
        mut visit: impl FnMut(ParsedRow) -> Result<()>,
    ) -> Result<()> {
        let numbering = self.table.numbering.clone();
        let mut parser = SheetRowParser::new(&self.mapping, &self.prescan, &numbering);
        self.table.for_each_row(|raw| {
            let origin = Origin {
                source,
                row: raw.number,
            };
            visit(parser.parse_row(raw, origin, is_skipped(origin)))
        })
    }
}

/// Returns the names of the native columns that a target can fill.
fn native_column_names(target: &TargetKind) -> Vec<String> {
    match target {
        TargetKind::Column(column) => vec![column.name()],
        TargetKind::Special(SpecialTarget::TreeParent) => {
            vec!["of".to_owned(), "parent".to_owned()]
        }
        TargetKind::Special(SpecialTarget::Place) => vec!["box".to_owned()],
        TargetKind::Special(SpecialTarget::FileId) => vec!["id".to_owned()],
        TargetKind::Special(_) => Vec::new(),
    }
}
