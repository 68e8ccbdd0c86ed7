//! Routes a row's cells to their mapping targets, and identifies the record that the row describes.

use std::borrow::Cow;

use super::column::Column;
use super::hierarchy::{AncestorStack, HierarchyPosition};
use super::mapping::{MappingTarget, SheetMapping, SpecialTarget, TargetKind};
use super::table::RawRow;
use crate::model::file::stem_of;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::model::text::fold_to_alphanumeric;

/// The text that one target receives from a row.
pub struct RoutedCell<'a> {
    pub target: &'a MappingTarget,
    pub heading: &'a str,
    pub text: Cow<'a, str>,
    /// The sheet column that the text comes from. `None` for a join of several columns.
    pub column_index: Option<usize>,
}

pub fn route_cells<'a>(mapping: &'a SheetMapping, row: &'a RawRow) -> Vec<RoutedCell<'a>> {
    let mut cells = Vec::with_capacity(mapping.rules.len());
    for (index, (rule, heading)) in mapping.rules.iter().zip(&mapping.column_names).enumerate() {
        rule.apply(row.cell(index), |target, text| {
            cells.push(RoutedCell {
                target,
                heading,
                text: text.into(),
                column_index: Some(index),
            });
        });
    }
    for join in &mapping.joins {
        let heading = match join.parts.last() {
            Some(part) => mapping.column_names[part.column].as_str(),
            None => "",
        };
        cells.push(RoutedCell {
            target: &join.target,
            heading,
            text: join.join_cells(row).into(),
            column_index: None,
        });
    }
    cells
}

/// Identifies the record that each row describes, with the same result in every pass.
pub struct RowIdentifier {
    columns: Vec<HashedColumn>,
    /// Whether a row with no id needs a generated one, so that other drafts can link to it.
    needs_ids: bool,
    ancestors: AncestorStack,
}

/// How a column contributes to generated ids.
struct HashedColumn {
    /// The folded heading and a colon, which is hashed before the cell.
    prefix: String,
    is_ignored: bool,
    is_only_for_image: bool,
}

impl RowIdentifier {
    pub fn new(mapping: &SheetMapping) -> Self {
        Self::with_names(mapping, &mapping.column_names)
    }

    /// Generates ids as if the columns had these names.
    pub fn with_names(mapping: &SheetMapping, names: &[String]) -> Self {
        let mut columns = Vec::new();
        for (name, rule) in names.iter().zip(&mapping.rules) {
            columns.push(HashedColumn {
                prefix: fold_to_alphanumeric(name) + ":",
                is_ignored: rule
                    .to
                    .iter()
                    .all(|target| target.is_special(SpecialTarget::Ignore)),
                is_only_for_image: rule.to.iter().all(|target| target.is_for_image),
            });
        }
        Self {
            columns,
            needs_ids: mapping.has_hierarchy() || mapping.has_image_columns(),
            ancestors: AncestorStack::default(),
        }
    }

    /// Generates an id from the row's content. The order of the columns and the format of the
    /// file do not affect it.
    pub fn generate_id(&self, row: &RawRow, kind: Kind, parent: Option<&Id>) -> Id {
        let mut pairs: Vec<[&str; 2]> = Vec::new();
        for (index, cell) in row.cells.iter().enumerate() {
            if cell.is_empty() {
                continue;
            }
            let Some(column) = self.columns.get(index) else {
                pairs.push([":", cell]);
                continue;
            };
            if !column.is_ignored && (kind == Kind::Image || !column.is_only_for_image) {
                pairs.push([&column.prefix, cell]);
            }
        }
        pairs.sort_unstable();
        let texts = pairs.as_flattened().iter().copied();
        Id::generate(kind.id_letter(), texts.chain(parent.map(Id::as_str)))
    }

    /// Returns the row's id and its position in the hierarchy. Rows must be given in order.
    pub fn identify(
        &mut self,
        row: &RawRow,
        cells: &[RoutedCell],
    ) -> (Option<Id>, HierarchyPosition) {
        let column_text = |column| first_text(cells, &TargetKind::Column(column));
        let special_text = |special| first_text(cells, &TargetKind::Special(special));

        let depth = special_text(SpecialTarget::TreeDepth).and_then(|text| text.parse().ok());
        let parent_by_depth = depth.and_then(|depth| self.ancestors.pop_to_parent(depth));

        let id_text = column_text(Column::Id).or(special_text(SpecialTarget::FileId).map(stem_of));
        let mut id = id_text.and_then(|text| Id::parse(text).ok());
        if id.is_none() && self.needs_ids {
            id = Some(self.generate_id(row, Kind::Work, parent_by_depth.as_ref()));
        }
        if let (Some(depth), Some(id)) = (depth, &id) {
            self.ancestors.push(depth, id.clone());
        }

        let stated_parent =
            special_text(SpecialTarget::TreeParent).and_then(|text| Id::parse(text).ok());
        let parent = match (stated_parent.or(parent_by_depth), &id) {
            (Some(parent), Some(id)) if parent.folded() == id.folded() => None,
            (parent, _) => parent,
        };
        let position = HierarchyPosition {
            parent,
            depth,
            level: special_text(SpecialTarget::TreeLevel)
                .unwrap_or_default()
                .to_owned(),
            has_file: column_text(Column::File).is_some(),
        };
        (id, position)
    }
}

/// Returns the first non-empty text that the row's main record has for a target.
fn first_text<'a>(cells: &'a [RoutedCell], target: &TargetKind) -> Option<&'a str> {
    cells
        .iter()
        .find(|cell| {
            cell.target.kind == *target && !cell.target.is_for_image && !cell.text.is_empty()
        })
        .map(|cell| cell.text.as_ref())
}
