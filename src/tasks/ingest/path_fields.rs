//! Makes a draft from the fields that a pattern finds in a file's path.

use std::path::Path;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::sheet::column::Column;
use crate::model::draft::{Draft, ParsedDraft, Patch};
use crate::model::field::Shape;
use crate::model::id::Id;
use crate::model::input_problems::Notes;
use crate::model::parse;
use crate::model::pattern::Pattern;
use crate::model::stated_values::set_parts;
use crate::model::text::tidy;
use crate::store::paths::{Base, with_slashes};

/// The error for a flag that states something which only ingest may decide.
pub fn decided_by_ingest(name: &str) -> Error {
    Error::usage(
        format!("ingest gives each scan its {name} itself"),
        Hint::new(
            "say what the scans show or were made from",
            Remedy::Flag("--of ID or --made-from ID"),
        ),
    )
}

/// Refuses a pattern that names an unknown field, or one that ingest decides.
pub fn check_names(pattern: &Pattern) -> Result<()> {
    for name in pattern.names() {
        let column = Column::require(name)?;
        if matches!(
            column,
            Column::Kind | Column::Of | Column::MadeFrom | Column::File | Column::Uuid
        ) {
            return Err(decided_by_ingest(&column.name()));
        }
    }
    Ok(())
}

pub fn read(pattern: &Pattern, path: &Path) -> Result<ParsedDraft> {
    let absolute = Base::beside(path)
        .folder()
        .join(path.file_name().unwrap_or_default());
    let absolute = with_slashes(&absolute).unwrap_or_default();
    let Some(fields) = pattern.read(&absolute) else {
        let problem = Problem::new(
            ProblemKind::PatternMismatch,
            "its path does not fit the pattern",
        );
        return Err(problem
            .hint("rename it, or record it without the pattern")
            .into());
    };
    let mut draft = Draft::default();
    let mut notes = Notes::default();
    for (name, text) in fields {
        let column = Column::require(name)?;
        if let Err(error) = set(&mut draft, &column, &tidy(text), &mut notes) {
            notes.error(&column.name(), error.into_refusal()?);
        }
    }
    if !notes.errors.is_empty() {
        return Err(notes.errors.remove(0).into());
    }
    let stated = &mut draft.edits;
    if stated
        .replaced
        .iter()
        .any(|field| field.name() == "creator")
    {
        set_parts(&mut stated.values, &std::mem::take(&mut stated.parts_alone));
    }
    Ok(ParsedDraft { draft, notes })
}

fn set(draft: &mut Draft, column: &Column, text: &str, notes: &mut Notes) -> Result<()> {
    if let Some(property) = column.property() {
        return property.set(draft, text, None);
    }
    if text.is_empty() {
        return Ok(());
    }
    match column {
        Column::Value(field) => {
            let is_separator = |c: char| c == ';' && field.shape() == Shape::Terms;
            for text in text
                .split(is_separator)
                .map(str::trim)
                .filter(|text| !text.is_empty())
            {
                draft.edits.replace(parse::value(
                    field,
                    text.to_owned(),
                    None,
                    field.name(),
                    notes,
                ));
            }
        }
        Column::Part(part) => draft.edits.parts_alone.push((*part, vec![text.to_owned()])),
        Column::Container(kind) => draft
            .housing
            .labels
            .push((kind.clone(), vec![parse::label(text)])),
        Column::Shelf => draft.housing.shelves = Patch::Set(vec![parse::label(text)]),
        Column::Barcode => draft.housing.barcodes = Patch::Set(vec![parse::label(text)]),
        Column::BoxScope => draft.housing.scopes = vec![Some(Id::parse(text)?)],
        Column::Relation(Some(relation)) => draft.links.stated.push((*relation, Id::parse(text)?)),
        Column::Relation(None) => draft.links.stated.extend(parse::relations(text)?),
        // The rest are columns that only an export writes.
        _ => {}
    }
    Ok(())
}
