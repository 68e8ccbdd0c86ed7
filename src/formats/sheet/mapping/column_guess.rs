//! The state of one sheet column while its mapping is being decided.

use super::column_stats::ColumnStats;
use super::headings::HeadingWords;
use super::rule::ColumnNote;
use super::rule::{ColumnRule, MappingTarget, SpecialTarget};
use crate::formats::sheet::column::Column;
use crate::model::field::Field;

pub struct ColumnGuess {
    pub heading: String,
    pub words: HeadingWords,
    pub rule: ColumnRule,
    /// Whether the rule comes from the user's map or a native sheet, and so is not a guess.
    pub is_fixed: bool,
    /// Whether the heading is a native column's name, or is listed in a built-in map.
    pub is_exact: bool,
    /// How well the heading fits the target, up to a little over [`CERTAIN`].
    ///
    /// [`CERTAIN`]: super::heading_score::CERTAIN
    pub score: u32,
    /// Set if the column may stand in for a missing title. The lowest rank is the best.
    pub title_rank: Option<usize>,
    pub note: ColumnNote,
    pub stats: ColumnStats,
}

impl ColumnGuess {
    /// Returns the column's first target.
    pub fn target(&self) -> &MappingTarget {
        &self.rule.to[0]
    }

    pub fn maps_to(&self, column: &Column) -> bool {
        self.target().column() == Some(column)
    }

    pub fn maps_to_container(&self, kind: &str) -> bool {
        matches!(self.target().column(), Some(Column::Container(mapped)) if mapped == kind)
    }

    pub fn maps_to_special(&self, special: SpecialTarget) -> bool {
        self.target().is_special(special)
    }

    /// Whether any of the column's targets, not only the first, is this one.
    pub fn has_special_target(&self, special: SpecialTarget) -> bool {
        self.rule.to.iter().any(|target| target.is_special(special))
    }

    /// Whether the column has a fixed rule or any text. An empty guessed column counts for nothing.
    pub fn is_in_use(&self) -> bool {
        self.is_fixed || self.stats.filled > 0
    }

    /// Returns the element of the field that the column maps to, or `""` if it is not a field.
    pub fn element(&self) -> &str {
        self.target().field().map_or("", Field::element)
    }

    /// Returns `target`, on the same record as the column's current target: the row's main record
    /// or its Image.
    pub fn on_same_record(&self, target: impl Into<MappingTarget>) -> MappingTarget {
        MappingTarget {
            is_for_image: self.target().is_for_image,
            ..target.into()
        }
    }

    /// Replaces the column's rule with one for a single target on the same record.
    pub fn set_target(&mut self, target: impl Into<MappingTarget>) {
        self.rule = ColumnRule::to(self.on_same_record(target));
    }

    pub fn map_to_field(&mut self, name: &str) {
        self.set_target(Column::from_field_name(name));
    }

    /// Makes it the column of files, although its heading does not say so.
    pub fn map_to_files_by_cells(&mut self) {
        self.set_target(Column::File);
        self.explain_doubt("its cells are the names of image files");
    }

    pub fn map_to_local_field(&mut self) {
        self.set_target(MappingTarget::local(&self.heading));
    }

    pub fn is_local(&self) -> bool {
        self.element() == "local"
    }

    /// Whether the rule is a guess about a column that has some text.
    pub fn is_open_to_change(&self) -> bool {
        !self.is_fixed && self.stats.filled > 0
    }

    pub fn explain(&mut self, reason: &str) {
        self.note = ColumnNote {
            reason: reason.to_owned(),
            ..ColumnNote::default()
        };
    }

    pub fn explain_doubt(&mut self, reason: &str) {
        self.explain(reason);
        self.note.is_doubtful = true;
    }

    /// Makes the column a local field, and suggests its current target to the user.
    pub fn keep_local(&mut self, reason: &str) {
        self.explain_doubt(reason);
        if !self.is_local() {
            self.note.suggestion = Some(self.target().clone());
        }
        self.map_to_local_field();
    }

    /// Keeps the column's cells in a local field, in addition to its current targets.
    pub fn add_local_field_target(&mut self) {
        let local = self.on_same_record(MappingTarget::local(&self.heading));
        self.rule.to.push(local);
    }
}
