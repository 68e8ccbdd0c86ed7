//! Sends a row's cells to their targets, and works out from them which record the row is.

use std::borrow::Cow;

use super::column::Column;
use super::mapping::{Mapping, Special, Target, To};
use super::table::RawRow;
use super::tree::{Outline, Position};
use crate::model::file::stem_of;
use crate::model::id::Id;
use crate::model::record::Kind;
use crate::model::text::bare;

/// A cell on its way to a target.
pub struct Routed<'a> {
    pub target: &'a Target,
    pub heading: &'a str,
    pub text: Cow<'a, str>,
    /// Its column, unless it is a join.
    pub column: Option<usize>,
}

pub fn route<'a>(mapping: &'a Mapping, row: &'a RawRow) -> Vec<Routed<'a>> {
    let mut routed = Vec::with_capacity(mapping.rules.len());
    for (column, (rule, heading)) in mapping.rules.iter().zip(&mapping.names).enumerate() {
        rule.apply(row.cell(column), |target, text| {
            routed.push(Routed {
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
            .map_or("", |(_, column)| &mapping.names[*column]);
        routed.push(Routed {
            target: &join.to,
            heading,
            text: join.text(|column| row.cell(column)).into(),
            column: None,
        });
    }
    routed
}

/// Works out which record a row is, the same way in every pass.
pub struct Namer {
    /// Each column's heading in bare form, and whether it is only about the row's Image.
    columns: Vec<(String, bool)>,
    outline: Outline,
}

impl Namer {
    pub fn new(mapping: &Mapping) -> Self {
        let columns = mapping
            .names
            .iter()
            .zip(&mapping.rules)
            .map(|(name, rule)| {
                let is_ignored = rule.to.iter().all(|target| target.is(Special::Ignore));
                (
                    if is_ignored {
                        String::new()
                    } else {
                        bare(name) + ":"
                    },
                    rule.to.iter().all(|target| target.image),
                )
            });
        Self {
            columns: columns.collect(),
            outline: Outline::default(),
        }
    }

    /// An id from the row's content, whatever the order of its columns and the form of its file.
    pub fn made_id(&self, row: &RawRow, kind: Kind, parent: Option<&Id>) -> Id {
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
        Id::made(
            kind.letter(),
            cells.into_iter().flatten().chain(parent.map(Id::as_str)),
        )
    }

    /// The row's id, made if it has none and `needs_id`, and its place in any hierarchy.
    pub fn name(
        &mut self,
        row: &RawRow,
        routed: &[Routed],
        needs_id: bool,
    ) -> (Option<Id>, Position) {
        let text = |to: To| {
            routed
                .iter()
                .find(|cell| cell.target.to == to && !cell.target.image && !cell.text.is_empty())
                .map(|cell| &*cell.text)
        };
        let special = |special| text(To::Special(special));
        let depth = special(Special::TreeDepth).and_then(|depth| depth.parse().ok());
        let above = depth.and_then(|depth| self.outline.parent(depth));
        let stated = text(To::Column(Column::Id))
            .or(special(Special::FileId).map(stem_of))
            .and_then(|id| Id::parse(id).ok());
        let id = stated.or_else(|| needs_id.then(|| self.made_id(row, Kind::Work, above.as_ref())));
        if let (Some(depth), Some(id)) = (depth, &id) {
            self.outline.enter(depth, id.clone());
        }
        let parent = special(Special::TreeParent)
            .and_then(|parent| Id::parse(parent).ok())
            .or(above);
        let position = Position {
            parent: parent.filter(|parent| Some(parent.folded()) != id.as_ref().map(Id::folded)),
            depth,
            level: special(Special::TreeLevel).unwrap_or_default().to_owned(),
            has_file: text(To::Column(Column::File)).is_some(),
        };
        (id, position)
    }
}
