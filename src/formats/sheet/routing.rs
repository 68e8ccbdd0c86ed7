//! Sends a row's cells to their targets, and works out from them which record the row is.

use std::borrow::Cow;

use super::column::Column;
use super::hierarchy::{AncestorStack, HierarchyPosition};
use super::mapping::{MappingTarget, SheetMapping, SpecialTarget, TargetKind};
use super::table::RawRow;
use crate::model::file::stem_of;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::model::text::fold_to_alphanumeric;

/// A cell on its way to a target.
pub struct RoutedCell<'a> {
    pub target: &'a MappingTarget,
    pub heading: &'a str,
    pub text: Cow<'a, str>,
    /// Its column, unless it is a join.
    pub column: Option<usize>,
}

pub fn route_cells<'a>(mapping: &'a SheetMapping, row: &'a RawRow) -> Vec<RoutedCell<'a>> {
    let mut routed = Vec::with_capacity(mapping.rules.len());
    for (column, (rule, heading)) in mapping.rules.iter().zip(&mapping.column_names).enumerate() {
        rule.apply(row.cell(column), |target, text| {
            routed.push(RoutedCell {
                target,
                heading,
                text: text.into(),
                column: Some(column),
            })
        });
    }
    for join in &mapping.joins {
        let heading = join
            .parts
            .last()
            .map_or("", |(_, column)| &mapping.column_names[*column]);
        routed.push(RoutedCell {
            target: &join.target,
            heading,
            text: join.join_cells(|column| row.cell(column)).into(),
            column: None,
        });
    }
    routed
}

/// Works out which record a row is, the same way in every pass.
pub struct RowIdentifier {
    /// Each column's heading in bare form, and whether it is only about the row's Image.
    columns: Vec<(String, bool)>,
    ancestors: AncestorStack,
}

impl RowIdentifier {
    pub fn new(mapping: &SheetMapping) -> Self {
        let columns = mapping
            .column_names
            .iter()
            .zip(&mapping.rules)
            .map(|(name, rule)| {
                let is_ignored = rule
                    .to
                    .iter()
                    .all(|target| target.is_special(SpecialTarget::Ignore));
                (
                    if is_ignored {
                        String::new()
                    } else {
                        fold_to_alphanumeric(name) + ":"
                    },
                    rule.to.iter().all(|target| target.is_for_image),
                )
            });
        Self {
            columns: columns.collect(),
            ancestors: AncestorStack::default(),
        }
    }

    /// An id from the row's content, whatever the order of its columns and the form of its file.
    pub fn generate_id(&self, row: &RawRow, kind: Kind, parent: Option<&Id>) -> Id {
        let cells = row
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.is_empty())
            .filter_map(|(at, cell)| {
                let (heading, is_image) = self
                    .columns
                    .get(at)
                    .map_or((":", false), |(heading, is_image)| (heading, *is_image));
                (!heading.is_empty() && (!is_image || kind == Kind::Image))
                    .then_some([heading, cell.as_str()])
            });
        let mut cells: Vec<[&str; 2]> = cells.collect();
        cells.sort_unstable();
        Id::generate(
            kind.id_letter(),
            cells.into_iter().flatten().chain(parent.map(Id::as_str)),
        )
    }

    /// The row's id, made if it has none and `needs_id`, and its place in any hierarchy.
    pub fn identify(
        &mut self,
        row: &RawRow,
        routed: &[RoutedCell],
        needs_id: bool,
    ) -> (Option<Id>, HierarchyPosition) {
        let text = |to: TargetKind| {
            routed
                .iter()
                .find(|cell| {
                    cell.target.kind == to && !cell.target.is_for_image && !cell.text.is_empty()
                })
                .map(|cell| &*cell.text)
        };
        let special = |special| text(TargetKind::Special(special));
        let depth = special(SpecialTarget::TreeDepth).and_then(|depth| depth.parse().ok());
        let above = depth.and_then(|depth| self.ancestors.pop_to_parent(depth));
        let stated = text(TargetKind::Column(Column::Id))
            .or(special(SpecialTarget::FileId).map(stem_of))
            .and_then(|id| Id::parse(id).ok());
        let id =
            stated.or_else(|| needs_id.then(|| self.generate_id(row, Kind::Work, above.as_ref())));
        if let (Some(depth), Some(id)) = (depth, &id) {
            self.ancestors.push(depth, id.clone());
        }
        let parent = special(SpecialTarget::TreeParent)
            .and_then(|parent| Id::parse(parent).ok())
            .or(above);
        let position = HierarchyPosition {
            parent: parent.filter(|parent| Some(parent.folded()) != id.as_ref().map(Id::folded)),
            depth,
            level: special(SpecialTarget::TreeLevel)
                .unwrap_or_default()
                .to_owned(),
            has_file: text(TargetKind::Column(Column::File)).is_some(),
        };
        (id, position)
    }
}
