//! Reads the hierarchy of a sheet whose rows name a parent or a depth.
//!
//! Other programs have one kind of parent link, where vracat has three: `of`, `partOf` and
//! `parent`. So a row's kind comes from its level or else from its position in the tree, and the
//! link is then chosen from the kinds of the row and its parent.

use foldhash::HashMap;

use crate::model::draft::{Draft, Patch};
use crate::model::id::Id;
use crate::model::location::normalize_level;
use crate::model::record::Kind;
use crate::model::relation::RelationType;
use crate::model::text::fold_to_alphanumeric;

const COLLECTION_LEVELS: [&str; 14] = [
    "collection",
    "fonds",
    "subfonds",
    "recordgroup",
    "recordgrp",
    "group",
    "subgroup",
    "subgrp",
    "class",
    "series",
    "subseries",
    "subsubseries",
    "file",
    "otherlevel",
];

/// What a row states about its position in the hierarchy.
#[derive(Clone, Debug, Default)]
pub struct HierarchyPosition {
    pub parent: Option<Id>,
    pub depth: Option<u32>,
    pub level: String,
    /// Whether the row names a file or links to one.
    pub has_file: bool,
}

impl HierarchyPosition {
    /// Returns the kind of record that the row's level names.
    fn stated_kind(&self) -> Option<Kind> {
        match fold_to_alphanumeric(&self.level).as_str() {
            "item" => Some(Kind::Work),
            "page" => Some(Kind::Image),
            level if COLLECTION_LEVELS.contains(&level) => Some(Kind::Collection),
            _ => None,
        }
    }
}

/// The depth and id of each row that the next row could be nested under, outermost first.
#[derive(Default)]
pub struct AncestorStack(Vec<(u32, Id)>);

impl AncestorStack {
    /// Drops the rows at this depth or deeper, and returns the parent of a row at this depth.
    pub fn pop_to_parent(&mut self, depth: u32) -> Option<Id> {
        self.0.retain(|(ancestor_depth, _)| *ancestor_depth < depth);
        self.0.last().map(|(_, id)| id.clone())
    }

    pub fn push(&mut self, depth: u32, id: Id) {
        self.0.push((depth, id));
    }
}

/// The tree of all the rows in a sheet. Its maps are keyed by folded id.
#[derive(Default)]
pub struct SheetHierarchy {
    rows: HashMap<String, HierarchyPosition>,
    /// For each row that has children, whether all of them are leaves.
    has_only_leaves: HashMap<String, bool>,
    /// The number of Images that each record has been given so far.
    image_counts: HashMap<String, u32>,
}

impl SheetHierarchy {
    pub fn new(rows: HashMap<String, HierarchyPosition>) -> Self {
        let mut has_only_leaves = HashMap::default();
        for row in rows.values() {
            if let Some(parent) = &row.parent {
                has_only_leaves.insert(parent.folded(), true);
            }
        }
        for (id, row) in &rows {
            let is_branch =
                has_only_leaves.contains_key(id) || row.stated_kind() == Some(Kind::Collection);
            if is_branch && let Some(parent) = &row.parent {
                has_only_leaves.insert(parent.folded(), false);
            }
        }
        Self {
            rows,
            has_only_leaves,
            image_counts: HashMap::default(),
        }
    }

    /// Returns the kind of a row that has children, or `None` if the id is not in the sheet.
    ///
    /// Unless its level says otherwise, the row is a Work if all its children are leaves, and a
    /// collection if not.
    fn kind_of_parent_row(&self, id: &Id) -> Option<Kind> {
        let key = id.folded();
        let kind_by_shape = match self.has_only_leaves.get(&key) {
            Some(false) => Kind::Collection,
            Some(true) | None => Kind::Work,
        };
        match self.rows.get(&key)?.stated_kind() {
            Some(Kind::Image) | None => Some(kind_by_shape),
            stated => stated,
        }
    }

    fn kind_of_row(&self, id: &Id, row: &HierarchyPosition, parent_kind: Option<Kind>) -> Kind {
        if self.has_only_leaves.contains_key(&id.folded()) {
            return self.kind_of_parent_row(id).unwrap_or(Kind::Work);
        }
        let has_parent = row.parent.is_some();
        match row.stated_kind() {
            Some(Kind::Image) if !has_parent => Kind::Work,
            Some(stated) => stated,
            None => {
                let may_be_image = has_parent && parent_kind != Some(Kind::Collection);
                if may_be_image && (row.has_file || row.depth.is_none()) {
                    Kind::Image
                } else {
                    Kind::Work
                }
            }
        }
    }

    /// Sets a draft's kind, and links the draft to its parent row.
    pub fn set_kind_and_parent(&mut self, draft: &mut Draft, id: &Id, row: HierarchyPosition) {
        let parent_kind = row
            .parent
            .as_ref()
            .and_then(|parent| self.kind_of_parent_row(parent));
        let kind = self.kind_of_row(id, &row, parent_kind);
        draft.kind = Some(kind);
        draft.links_guessed = true;
        if kind == Kind::Collection {
            let level = match row.stated_kind() {
                Some(_) => row.level.as_str(),
                None => "collection",
            };
            draft.arrangement.level = Patch::Set(normalize_level(level));
        }

        let Some(parent) = row.parent else { return };
        if kind == Kind::Image {
            let count = self.image_counts.entry(parent.folded()).or_default();
            *count += 1;
            if draft.sequence.get().is_none() {
                draft.sequence = Patch::Set(*count);
            }
            draft.of = Patch::Set(parent);
        } else if parent_kind == Some(Kind::Work) {
            draft.links.stated.push((RelationType::PART_OF, parent));
        } else {
            draft.arrangement.parent = Patch::Set(parent);
        }
    }
}
