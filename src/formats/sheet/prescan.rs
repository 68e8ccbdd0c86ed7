//! Collects what must be known about an entire sheet before its first row can be parsed.

use foldhash::HashMap;

use super::column::Column;
use super::hierarchy::HierarchyPosition;
use super::mapping::{MappingTarget, SheetMapping, SpecialTarget};
use super::routing::{RowIdentifier, route_cells};
use super::table::SheetTable;
use crate::error::Result;
use crate::model::date::{ColumnDates, DateContext};
use crate::model::field::ValueType;

#[derive(Default)]
pub struct SheetPrescan {
    pub row_count: u64,
    /// For each column, what its dates show about how they are written.
    pub date_contexts: Vec<DateContext>,
    /// In a sheet with a hierarchy, the position of each row, by folded id.
    pub positions: HashMap<String, HierarchyPosition>,
    /// In a sheet that repeats a Work for each of its Images, each Work's last row, by folded id.
    pub last_row_by_work: HashMap<String, u32>,
}

impl SheetPrescan {
    pub fn read(table: &mut SheetTable, mapping: &SheetMapping) -> Result<Self> {
        let date_columns: Vec<usize> = (0..mapping.rules.len())
            .filter(|&column| mapping.rules[column].to.iter().any(is_date_target))
            .collect();
        let has_hierarchy = mapping.has_hierarchy();
        let needs_ids = has_hierarchy || mapping.has_image_columns();

        let mut prescan = Self::default();
        let mut dates_seen = vec![ColumnDates::default(); mapping.rules.len()];
        let mut identifier = RowIdentifier::new(mapping);
        table.for_each_row(|row| {
            prescan.row_count += 1;
            for &column in &date_columns {
                dates_seen[column].add(row.cell(column));
            }
            if needs_ids
                && let (Some(id), position) = identifier.identify(row, &route_cells(mapping, row))
            {
                if has_hierarchy {
                    prescan.positions.entry(id.folded()).or_insert(position);
                } else {
                    prescan.last_row_by_work.insert(id.folded(), row.number);
                }
            }
            Ok(())
        })?;
        prescan.date_contexts = dates_seen.iter().map(ColumnDates::context).collect();
        Ok(prescan)
    }
}

fn is_date_target(target: &MappingTarget) -> bool {
    match target.column() {
        Some(Column::Value(field)) => field.value_type() == ValueType::Date,
        Some(Column::AccessUntil) => true,
        _ => target.is_special(SpecialTarget::Embargo),
    }
}
