//! Builds a draft from the fields that a pattern finds in a file's path.

use std::path::Path;

use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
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

/// Returns the error for an option that sets a field which only ingest may set.
pub fn reserved_field_error(name: &str) -> Error {
    Error::usage(
        format!("ingest gives each scan its {name} itself"),
        Hint::new(
            "say what the scans show or were made from",
            Remedy::Flag("--of ID or --made-from ID"),
        ),
    )
}

/// Refuses a pattern that names an unknown field, or one that only ingest may set.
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

/// Matches the pattern against the file's absolute path. Fails with the first error in any field.
pub fn draft_from_path(pattern: &Pattern, path: &Path) -> Result<ParsedDraft> {
    let absolute = BaseFolder::from_parent_of(path)
        .folder()
        .join(path.file_name().unwrap_or_default());
    let absolute = to_slash_string(&absolute).unwrap_or_default();
    let Some(fields) = pattern.match_path(&absolute) else {
        let message = "its path does not fit the pattern";
        let problem = Problem::new(ProblemKind::PatternMismatch, message)
            .hint("rename it, or record it without the pattern");
        return Err(problem.into());
    };

    let mut draft = Draft::default();
    let mut problems = InputProblems::default();
    for (name, text) in fields {
        let column = Column::parse(name)?;
        if let Err(error) = set_column(&mut draft, &column, &normalize(text), &mut problems) {
            problems.add_error(&column.name(), error.into_refusal()?);
        }
    }
    if !problems.errors.is_empty() {
        return Err(problems.errors.remove(0).into());
    }

    let stated = &mut draft.stated_values;
    let has_creator = stated
        .replaced_fields
        .iter()
        .any(|field| field.name() == "creator");
    if has_creator {
        let parts = std::mem::take(&mut stated.parts_without_names);
        assign_creator_parts(&mut stated.values, &parts);
    }
    Ok(ParsedDraft { draft, problems })
}

fn set_column(
    draft: &mut Draft,
    column: &Column,
    text: &str,
    problems: &mut InputProblems,
) -> Result<()> {
    if let Some(property) = column.property() {
        return property.set(draft, text, None);
    }
    if text.is_empty() {
        return Ok(());
    }
    match column {
        Column::Value(field) => {
            let is_separator = |c: char| c == ';' && field.value_type() == ValueType::Terms;
            for item in text.split(is_separator).map(str::trim) {
                if !item.is_empty() {
                    let value = parse::value(field, item.to_owned(), None, field.name(), problems);
                    draft.stated_values.replace(value);
                }
            }
        }
        Column::CreatorPart(part) => {
            let parts = &mut draft.stated_values.parts_without_names;
            parts.push((*part, vec![text.to_owned()]));
        }
        Column::Container(container_type) => {
            let labels = vec![parse::label(text)];
            draft.housing.labels.push((container_type.clone(), labels));
        }
        Column::Shelf => draft.housing.shelves = Patch::Set(vec![parse::label(text)]),
        Column::Barcode => draft.housing.barcodes = Patch::Set(vec![parse::label(text)]),
        Column::BoxScope => draft.housing.scopes = vec![Some(Id::parse(text)?)],
        Column::Relation(Some(relation)) => draft.links.stated.push((*relation, Id::parse(text)?)),
        Column::Relation(None) => draft.links.stated.extend(parse::relations(text)?),
        // The remaining columns are ones that only an export writes.
        _ => {}
    }
    Ok(())
}
