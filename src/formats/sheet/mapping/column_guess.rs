//! One column of a sheet, while its mapping is being decided.

use super::column_stats::ColumnStats;
use super::headings::HeadingWords;
use super::rule::{ColumnRule, MappingTarget};
use crate::formats::sheet::column::Column;
use crate::model::field::Field;

pub struct ColumnGuess {
    pub heading: String,
    pub words: HeadingWords,
    pub rule: ColumnRule,
    /// Stated by the user, or by a native sheet, and so not open to doubt.
    pub is_fixed: bool,
    pub stats: ColumnStats,
}

impl ColumnGuess {
    pub fn target(&self) -> &MappingTarget {
        &self.rule.to[0]
    }

    pub fn maps_to(&self, column: &Column) -> bool {
        self.target().column() == Some(column)
    }

    pub fn maps_to_container(&self, kind: &str) -> bool {
        matches!(self.target().column(), Some(Column::Container(own)) if own == kind)
    }

    pub fn element(&self) -> &str {
        self.target().field().map_or("", Field::element)
    }

    /// Sends the column elsewhere, on the same record.
    pub fn set_target(&mut self, target: impl Into<MappingTarget>) {
        self.rule = ColumnRule::to(MappingTarget {
            is_for_image: self.target().is_for_image,
            ..target.into()
        });
    }

    pub fn map_to_local_field(&mut self) {
        self.set_target(MappingTarget::local(&self.heading));
    }
}
