//! Lists the ids that a row may have been given by the first release, which read every cell literally,
//! took one row for the headings, and knew fewer of them.

use super::mapping::SheetMapping;
use super::routing::RowIdentifier;
use super::table::{RawRow, is_ditto_mark};
use crate::formats::sheet::column::Column;
use crate::model::container::BOX;
use crate::model::file::image_stem_of;
use crate::model::id::Id;
use crate::model::record::Kind;

pub struct FormerIds<'a> {
    mapping: &'a SheetMapping,
    /// One for each row of headings.
    identifiers: Vec<RowIdentifier>,
    box_column: Option<usize>,
}

impl<'a> FormerIds<'a> {
    pub fn new(mapping: &'a SheetMapping) -> Self {
        let box_target = Column::Container(BOX.to_owned()).into();
        Self {
            mapping,
            identifiers: mapping
                .single_row_names
                .iter()
                .map(|names| RowIdentifier::with_names(mapping, names))
                .collect(),
            box_column: mapping
                .rules
                .iter()
                .position(|rule| rule.to.contains(&box_target)),
        }
    }

    pub fn of_row(&self, row: &RawRow) -> Vec<Id> {
        let mut ids = Vec::new();
        if row.literal_cells.is_empty() {
            self.add_ids(row, &mut ids);
            return ids;
        }
        // Ditto marks and empty boxes were filled in only if their columns were recognised.
        for (fills_ditto_marks, fills_boxes) in [(false, false), (true, false), (true, true)] {
            let mut former = row.clone();
            for (column, literal) in &row.literal_cells {
                let is_empty_box = self.box_column == Some(*column) && literal.is_empty();
                if !((fills_ditto_marks && is_ditto_mark(literal)) || (fills_boxes && is_empty_box))
                {
                    former.cell_mut(*column).clone_from(literal);
                }
            }
            self.add_ids(&former, &mut ids);
        }
        ids
    }

    fn add_ids(&self, row: &RawRow, ids: &mut Vec<Id>) {
        let from_content = self
            .identifiers
            .iter()
            .map(|identifier| identifier.generate_id(row, Kind::Work, None));
        let cells = self
            .mapping
            .possible_id_columns
            .iter()
            .map(|column| image_stem_of(row.cell(*column)));
        for id in from_content.chain(cells.filter_map(|cell| Id::parse(cell).ok())) {
            if !ids.contains(&id) {
                ids.push(id);
            }
        }
    }
}
