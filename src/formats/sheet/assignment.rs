//! Parses `FIELD=TEXT`, as typed in a command or a map. An assignment is read like one cell of the
//! native sheet, with the field as its heading.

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
    pub fn parse(argument: &str) -> Result<Self> {
        let Some((name, text)) = argument.split_once('=') else {
            let hint = "write FIELD=TEXT, in quotes if it has spaces: \"title=Central Hall\"";
            let message = format!("{} has no \"=\"", quoted(argument));
            return Err(Error::usage(message, hint));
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

/// Builds one draft from all the assignments.
pub fn read_assignments(assignments: &[Assignment]) -> ParsedDraft {
    let mut problems = InputProblems::default();
    let draft = build_draft(assignments.iter().map(Assignment::as_cell), &mut problems);
    ParsedDraft { draft, problems }
}

/// Reads the native sheet row in which our VRA export embeds the data that Core 4 has no element
/// for. Each cell is a column name and its text.
pub fn read_embedded_row(cells: &[(String, String)], problems: &mut InputProblems) -> Draft {
    let mut parsed = Vec::new();
    for (name, text) in cells {
        match Column::parse(name) {
            Ok(column) => parsed.push((column, name, normalize(text))),
            Err(problem) => problems.errors.push(problem),
        }
    }
    let cells = parsed
        .iter()
        .map(|(column, name, text)| SheetCell::new(column, name, text));
    build_draft(cells, problems)
}
