//! `FIELD=TEXT`, as typed in a command or a map. It is one cell of the native sheet, with its heading.

use super::column::Column;
use super::draft::{SheetCell, build_draft};
use crate::error::{Error, Result};
use crate::model::draft::{Draft, ParsedDraft};
use crate::model::input_problems::InputProblems;
use crate::model::text::{normalize, quoted};

/// `FIELD=TEXT` replaces a field, `FIELD+=TEXT` adds to it, and `FIELD=` clears it.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub column: Column,
    pub name: String,
    pub text: String,
    pub appends: bool,
}

impl Assignment {
    pub fn parse(typed: &str) -> Result<Self> {
        let Some((name, text)) = typed.split_once('=') else {
            let hint = "write FIELD=TEXT, in quotes if it has spaces: \"title=Central Hall\"";
            return Err(Error::usage(
                format!("{} has no \"=\"", quoted(typed)),
                hint,
            ));
        };
        let column = Column::parse(name.trim_end_matches('+'))?;
        let appends = name.ends_with('+');
        if appends && !column.is_repeatable() && !matches!(column, Column::Container(_)) {
            let message = format!("a record has only one {}", column.name());
            return Err(Error::usage(message, "use = rather than +="));
        }
        Ok(Self {
            name: column.name(),
            column,
            text: normalize(text).into_owned(),
            appends,
        })
    }

    pub(super) fn as_cell(&self) -> SheetCell<'_> {
        SheetCell {
            appends: self.appends,
            ..SheetCell::new(&self.column, &self.name, &self.text)
        }
    }
}

/// The draft that the assignments make.
pub fn read_assignments(assignments: &[Assignment]) -> ParsedDraft {
    let mut notes = InputProblems::default();
    let draft = build_draft(assignments.iter().map(Assignment::as_cell), &mut notes);
    ParsedDraft {
        draft,
        problems: notes,
    }
}

/// Reads the native sheet row that our VRA export embeds for what Core 4 has no element for.
/// Each cell is a column's name and its text.
pub fn read_embedded_row(cells: &[(String, String)], notes: &mut InputProblems) -> Draft {
    let mut known = Vec::new();
    for (name, text) in cells {
        match Column::parse(name) {
            Ok(column) => known.push((column, name, normalize(text))),
            Err(problem) => notes.errors.push(problem),
        }
    }
    build_draft(
        known
            .iter()
            .map(|(column, name, text)| SheetCell::new(column, name, text)),
        notes,
    )
}
