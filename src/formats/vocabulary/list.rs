//! A local list of terms, as a sheet with a row for each.

use std::path::Path;

use super::fact::{FactSink, Reading, TermFact, TermLabel, bad_vocabulary_error};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::formats::sheet::cell::{Separators, split_values};
use crate::formats::sheet::table::{FormatOverrides, SheetTable};
use crate::model::field::ValueType;
use crate::model::file::is_url;
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_to_alphanumeric, format_list, one_line, quoted};

#[derive(Clone, Copy, PartialEq)]
enum TermListColumn {
    Term,
    Variants,
    /// The preferred term, in the row of a variant.
    Use,
    Broader,
    Uri,
    Note,
    Field,
}

/// In [`bare`] form.
const HEADINGS: [(TermListColumn, &str); 7] = [
    (
        TermListColumn::Term,
        "term terms label name heading preferred preferredterm preferredlabel preflabel",
    ),
    (
        TermListColumn::Variants,
        "variant variants altlabel altlabels altnames alternatives synonyms usedfor usefor uf",
    ),
    (TermListColumn::Use, "use see"),
    (
        TermListColumn::Broader,
        "broader broaderterm broaderterms bt parent",
    ),
    (TermListColumn::Uri, "uri url"),
    (
        TermListColumn::Note,
        "note notes scopenote sn description definition",
    ),
    (TermListColumn::Field, "field fields"),
];

const HINT: &str =
    "give the list a row of headings: term, and if you wish variants, broader, uri, note and field";

fn column(heading: &str) -> Option<TermListColumn> {
    HEADINGS
        .iter()
        .find(|(_, names)| {
            names
                .split(' ')
                .any(|name| name == fold_to_alphanumeric(heading))
        })
        .map(|(column, _)| *column)
}

fn term_field(name: &str) -> Option<String> {
    Selector::parse(name)
        .filter(|selector| selector.value_type() == ValueType::Terms)
        .map(|selector| selector.to_string())
}

pub fn read(path: &Path, encoding: Option<&str>, take: FactSink) -> Result<Reading> {
    let recognise = |cells: &[String]| {
        cells
            .iter()
            .filter(|cell| column(cell).is_some() || term_field(cell).is_some())
            .count()
    };
    let overrides = FormatOverrides {
        encoding: encoding.map(String::from),
        ..FormatOverrides::default()
    };
    let mut table = SheetTable::open(path, &overrides, &recognise)?;
    let mut columns: Vec<Option<TermListColumn>> = table
        .headings
        .iter()
        .map(|heading| column(heading))
        .collect();
    // A list that is headed "Subject" is of subjects.
    let mut headed = None;
    if !columns.contains(&Some(TermListColumn::Term)) {
        let at = table
            .headings
            .iter()
            .position(|heading| term_field(heading).is_some());
        let at = at.ok_or_else(|| {
            bad_vocabulary_error(
                path,
                "it is not RDF or the TGM, and as a list it has no column of terms".into(),
                HINT,
            )
        })?;
        (columns[at], headed) = (Some(TermListColumn::Term), term_field(&table.headings[at]));
    }
    let mut warnings = std::mem::take(&mut table.warnings);
    let unused = table
        .headings
        .iter()
        .zip(&columns)
        .filter(|(heading, column)| column.is_none() && !heading.is_empty());
    if let unused @ [_, ..] = &unused
        .map(|(heading, _)| quoted(heading))
        .collect::<Vec<_>>()[..]
    {
        let message = format!("a vocabulary has no place for {}", format_list(unused, 10));
        warnings.push(
            Problem::new(ProblemKind::UnusedColumn, message)
                .in_file(path)
                .hint(HINT),
        );
    }
    table.for_each_row(|row| {
        let refuse = |message: String, hint: Hint| {
            Problem::new(ProblemKind::BadVocabulary, message)
                .in_file(path)
                .in_row(row.number)
                .hint(hint)
        };
        if let Some(fault) = &row.problem {
            return Err(fault.clone().in_file(path).in_row(row.number).into());
        }
        if row
            .cells
            .iter()
            .skip(columns.len())
            .any(|cell| !cell.is_empty())
        {
            return Err(refuse(
                "it has more cells than there are headings".into(),
                "put a term that has a comma in quotes".into(),
            )
            .into());
        }
        let cells = |wanted| {
            let own = columns
                .iter()
                .enumerate()
                .filter(move |(_, column)| **column == Some(wanted));
            own.map(|(at, _)| row.cell(at))
                .filter(|cell| !cell.is_empty())
        };
        let each = |wanted| cells(wanted).flat_map(|cell| split_values(cell, Separators::Any));
        let text = |text: &str| TermLabel::Text(one_line(text), 0);
        let term = cells(TermListColumn::Term).next().ok_or_else(|| {
            refuse(
                "it has no term".into(),
                "fill it in, or delete the row".into(),
            )
        })?;
        let label = one_line(cells(TermListColumn::Use).next().unwrap_or(term));
        let mut facts = vec![TermFact::Label(text(&label)), TermFact::Variant(text(term))];
        facts.extend(
            each(TermListColumn::Variants).map(|variant| TermFact::Variant(text(&variant))),
        );
        facts.extend(each(TermListColumn::Broader).map(|broader| {
            TermFact::Broader(if is_url(&broader) {
                broader
            } else {
                label_key(&broader)
            })
        }));
        facts.extend(cells(TermListColumn::Uri).map(|uri| TermFact::Uri(uri.to_owned())));
        facts.extend(cells(TermListColumn::Note).map(|note| TermFact::Note(note.to_owned())));
        facts.extend(headed.clone().map(TermFact::Serves));
        for name in each(TermListColumn::Field) {
            let unknown = || {
                refuse(
                    format!("{} is not a field that holds terms", quoted(&name)),
                    Hint::new(
                        "use a field that is marked as a list",
                        Remedy::command("fields", &[]),
                    ),
                )
            };
            facts.push(TermFact::Serves(term_field(&name).ok_or_else(unknown)?));
        }
        facts.into_iter().try_for_each(|fact| take(&label, fact))
    })?;
    let description = format!(
        "{}: {}.",
        path.display(),
        table.format_description.join(", ")
    );
    Ok(Reading {
        descriptions: vec![description],
        warnings,
    })
}
