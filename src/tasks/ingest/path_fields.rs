//! Makes a draft from the fields that a pattern finds in a file's path.

use std::path::Path;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::formats::sheet::column::Column;
use crate::model::draft::{Draft, ParsedDraft, Patch};
use crate::model::field::ValueType;
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::parse;
use crate::model::pattern::Pattern;
use crate::model::stated_values::assign_creator_parts;
use crate::model::text::normalize;
use crate::store::paths::{BaseFolder, to_slash_string};

/// The error for a flag that states something which only ingest may decide.
pub fn reserved_field_error(name: &str) -> Error {
    Error::usage(
        format!("ingest gives each scan its {name} itself"),
        Hint::new(
            "say what the scans show or were made from",
            Remedy::Flag("--of ID or --made-from ID"),
        ),
    )
}

/// Refuses a pattern that names an unknown field, or one that ingest decides.
pub fn validate_field_names(pattern: &Pattern) -> Result<()> {
    for name in pattern.field_names() {
        let column = Column::parse(name)?;
        if matches!(
            column,
            Column::Kind | Column::Of | Column::MadeFrom | Column::File | Column::Uuid
        ) {
            return Err(reserved_field_error(&column.name()));
        }
    }
    Ok(())
}

pub fn draft_from_path(pattern: &Pattern, path: &Path) -> Result<ParsedDraft> {
    let absolute = BaseFolder::from_parent_of(path)
        .folder()
        .join(path.file_name().unwrap_or_default());
    let absolute = to_slash_string(&absolute).unwrap_or_default();
    let Some(fields) = pattern.match_path(&absolute) else {
        let problem = Problem::new(
            ProblemKind::PatternMismatch,
            "its path does not fit the pattern",
        );
        return Err(problem
            .hint("rename it, or record it without the pattern")
            .into());
    };
    let mut draft = Draft::default();
    let mut notes = InputProblems::default();
    for (name, text) in fields {
        let column = Column::parse(name)?;
        if let Err(error) = set(&mut draft, &column, &normalize(text), &mut notes) {
            notes.add_error(&column.name(), error.into_refusal()?);
        }
    }
    if !notes.errors.is_empty() {
        return Err(notes.errors.remove(0).into());
    }
    let stated = &mut draft.stated_values;
    if stated
        .replaced_fields
        .iter()
        .any(|field| field.name() == "creator")
    {
        assign_creator_parts(
            &mut stated.values,
            &std::mem::take(&mut stated.parts_without_names),
        );
    }
    Ok(ParsedDraft {
        draft,
        problems: notes,
    })
}

fn set(draft: &mut Draft, column: &Column, text: &str, notes: &mut InputProblems) -> Result<()> {
    if let Some(property) = column.property() {
        return property.set(draft, text, None);
    }
    if text.is_empty() {
        return Ok(());
    }
    match column {
        Column::Value(field) => {
            let is_separator = |c: char| c == ';' && field.value_type() == ValueType::Terms;
            for text in text
                .split(is_separator)
                .map(str::trim)
                .filter(|text| !text.is_empty())
            {
                draft.stated_values.replace(parse::value(
                    field,
                    text.to_owned(),
                    None,
                    field.name(),
                    notes,
                ));
            }
        }
        Column::CreatorPart(part) => draft
            .stated_values
            .parts_without_names
            .push((*part, vec![text.to_owned()])),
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
