//! One column of a sheet, while its mapping is being decided.

use super::headings::Heading;
use super::rule::{Rule, Target};
use super::survey::Profile;
use crate::formats::sheet::column::Column;
use crate::model::field::Field;

pub struct Slot {
    pub heading: String,
    pub words: Heading,
    pub rule: Rule,
    /// Stated by the user, or by a native sheet, and so not open to doubt.
    pub is_fixed: bool,
    pub profile: Profile,
}

impl Slot {
    pub fn target(&self) -> &Target {
        &self.rule.to[0]
    }

    pub fn is(&self, column: &Column) -> bool {
        self.target().column() == Some(column)
    }

    pub fn is_container(&self, kind: &str) -> bool {
        matches!(self.target().column(), Some(Column::Container(own)) if own == kind)
    }

    pub fn element(&self) -> &str {
        self.target().field().map_or("", Field::element)
    }

    /// Sends the column elsewhere, on the same record.
    pub fn send(&mut self, target: impl Into<Target>) {
        self.rule = Rule::to(Target {
            image: self.target().image,
            ..target.into()
        });
    }

    pub fn keep_local(&mut self) {
        self.send(Target::local(&self.heading));
    }
}
