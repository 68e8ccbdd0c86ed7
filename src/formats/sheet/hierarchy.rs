//! Reads the hierarchy of a sheet whose rows name a parent or a depth.
//!
//! Other programs have one kind of parent where we have three links. So a row's kind comes from
//! its level or else from its place in the tree, and the link then follows from the two kinds.

use foldhash::HashMap;

use crate::model::draft::{Draft, Patch};
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::record::Kind;
use crate::model::relation::RelationType;
use crate::model::text::fold_to_alphanumeric;

const COLLECTION_LEVELS: &str = "collection fonds subfonds recordgroup recordgrp group subgroup subgrp class series subseries subsubseries file otherlevel";

/// What a row says of its place in the hierarchy.
#[derive(Clone, Debug, Default)]
pub struct HierarchyPosition {
    pub parent: Option<Id>,
    pub depth: Option<u32>,
    pub level: String,
    /// Whether it names a file or links to one.
    pub has_file: bool,
}

/// Follows the depths of rows as they go by.
#[derive(Default)]
pub struct AncestorStack(Vec<(u32, Id)>);

impl AncestorStack {
    /// The row that one at this depth is beneath.
    pub fn pop_to_parent(&mut self, depth: u32) -> Option<Id> {
        self.0.retain(|(above, _)| *above < depth);
        self.0.last().map(|(_, id)| id.clone())
    }

    pub fn push(&mut self, depth: u32, id: Id) {
        self.0.push((depth, id));
    }
}

/// The whole sheet's rows, by folded id.
#[derive(Default)]
pub struct SheetHierarchy {
    rows: HashMap<String, HierarchyPosition>,
    /// For each row that has any, whether all its children are leaves.
    has_only_leaves: HashMap<String, bool>,
    /// How many Images each record has been given so far.
    image_counts: HashMap<String, u32>,
}

impl SheetHierarchy {
    pub fn new(rows: HashMap<String, HierarchyPosition>) -> Self {
        let mut parents: HashMap<String, bool> = rows
            .values()
            .filter_map(|row| Some((row.parent.as_ref()?.folded(), true)))
            .collect();
        let holds_more = |(id, row): &(&String, &HierarchyPosition)| {
            parents.contains_key(*id) || stated_kind(row) == Some(Kind::Collection)
        };
        let grandparents: Vec<String> = rows
            .iter()
            .filter(holds_more)
            .filter_map(|(_, row)| Some(row.parent.as_ref()?.folded()))
            .collect();
        parents.extend(grandparents.into_iter().map(|id| (id, false)));
        Self {
            rows,
            has_only_leaves: parents,
            image_counts: HashMap::default(),
        }
    }

    /// A record with nothing but leaves beneath it is a Work, and any deeper one a collection.
    fn kind_of_holder(&self, id: &str) -> Option<Kind> {
        let row = self.rows.get(id)?;
        let by_shape = if self.has_only_leaves.get(id) == Some(&false) {
            Kind::Collection
        } else {
            Kind::Work
        };
        Some(
            stated_kind(row)
                .filter(|kind| *kind != Kind::Image)
                .unwrap_or(by_shape),
        )
    }

    /// Gives a draft its kind, and its link to the row above it.
    pub fn set_kind_and_parent(&mut self, draft: &mut Draft, id: &Id, row: HierarchyPosition) {
        let above = row
            .parent
            .as_ref()
            .map(|parent| self.kind_of_holder(&parent.folded()));
        let kind = match (stated_kind(&row), above) {
            _ if self.has_only_leaves.contains_key(&id.folded()) => {
                self.kind_of_holder(&id.folded()).unwrap_or(Kind::Work)
            }
            (Some(Kind::Image), None) | (None, None | Some(Some(Kind::Collection))) => Kind::Work,
            (Some(kind), _) => kind,
            (None, Some(_)) if row.has_file || row.depth.is_none() => Kind::Image,
            (None, Some(_)) => Kind::Work,
        };
        (draft.kind, draft.links_guessed) = (Some(kind), true);
        if kind == Kind::Collection {
            draft.arrangement.level = Patch::Set(normalize_level(if stated_kind(&row).is_some() {
                &row.level
            } else {
                "collection"
            }));
        }
        let Some(parent) = row.parent else { return };
        if kind == Kind::Image {
            let count = self.image_counts.entry(parent.folded()).or_default();
            *count += 1;
            draft.sequence = Patch::Set(draft.sequence.get().copied().unwrap_or(*count));
            draft.of = Patch::Set(parent);
        } else if above == Some(Some(Kind::Work)) {
            draft
                .links
                .stated
                .extend(RelationType::parse("partOf").map(|part_of| (part_of, parent)));
        } else {
            draft.arrangement.parent = Patch::Set(parent);
        }
    }
}

fn stated_kind(row: &HierarchyPosition) -> Option<Kind> {
    match fold_to_alphanumeric(&row.level).as_str() {
        "item" => Some(Kind::Work),
        "page" => Some(Kind::Image),
        level => COLLECTION_LEVELS
            .split(' ')
            .any(|known| known == level)
            .then_some(Kind::Collection),
    }
}
