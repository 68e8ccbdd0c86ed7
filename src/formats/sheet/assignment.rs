//! `FIELD=TEXT`, as typed in a command or a map. It is one cell of the native sheet, with its heading.

use super::column::Column;
use super::draft::{Cell, build};
use crate::error::{Error, Result};
use crate::model::draft::{Draft, ParsedDraft};
use crate::model::input_problems::Notes;
use crate::model::text::{quoted, tidy};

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
        let column = Column::require(name.trim_end_matches('+'))?;
        let appends = name.ends_with('+');
        if appends && !column.repeats() && !matches!(column, Column::Container(_)) {
            let message = format!("a record has only one {}", column.name());
            return Err(Error::usage(message, "use = rather than +="));
        }
        Ok(Self {
            name: column.name(),
            column,
            text: tidy(text).into_owned(),
            appends,
        })
    }

    pub(super) fn cell(&self) -> Cell<'_> {
        Cell {
            appends: self.appends,
            ..Cell::new(&self.column, &self.name, &self.text)
        }
    }
}

/// The draft that the assignments make.
pub fn read_assignments(assignments: &[Assignment]) -> ParsedDraft {
    let mut notes = Notes::default();
    let draft = build(assignments.iter().map(Assignment::cell), &mut notes);
    ParsedDraft { draft, notes }
}

/// Reads the native sheet row that our VRA export embeds for what Core 4 has no element for.
/// Each cell is a column's name and its text.
pub fn read_embedded_row(cells: &[(String, String)], notes: &mut Notes) -> Draft {
    let mut known = Vec::new();
    for (name, text) in cells {
        match Column::require(name) {
            Ok(column) => known.push((column, name, tidy(text))),
            Err(problem) => notes.errors.push(problem),
        }
    }
    build(
        known
            .iter()
            .map(|(column, name, text)| Cell::new(column, name, text)),
        notes,
    )
}
