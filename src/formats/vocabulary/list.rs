//! Reads a local vocabulary from a sheet that has one row for each term.

use std::path::Path;

use super::fact::{FactSink, TermFact, TermLabel, VocabularyReadReport, bad_vocabulary_error};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::sheet::cell::{Separators, split_values};
use crate::formats::sheet::table::{FormatOverrides, RawRow, SheetTable};
use crate::model::authority::AgentKind;
use crate::model::authority::{Authority, authority_properties};
use crate::model::field::ValueType;
use crate::model::file::is_url;
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_to_alphanumeric, format_list, one_line, quoted};

const HEADINGS_HINT: &str =
    "give the list a row of headings: term, and if you wish variants, broader, uri, note and field";

#[derive(Clone, Copy, PartialEq)]
enum TermListColumn {
    Term,
    Variants,
    /// The preferred term, in a row whose own term is a variant.
    Use,
    Broader,
    Uri,
    Note,
    Field,
    /// A property of an authority record.
    Authority(&'static str),
}

impl TermListColumn {
    fn from_heading(heading: &str) -> Option<Self> {
        Some(match fold_to_alphanumeric(heading).as_str() {
            "term" | "terms" | "label" | "name" | "heading" | "preferred" | "preferredterm"
            | "preferredlabel" | "preflabel" => Self::Term,
            "variant" | "variants" | "altlabel" | "altlabels" | "altnames" | "alternatives"
            | "synonyms" | "usedfor" | "usefor" | "uf" => Self::Variants,
            "use" | "see" => Self::Use,
            "broader" | "broaderterm" | "broaderterms" | "bt" | "parent" => Self::Broader,
            "uri" | "url" => Self::Uri,
            "note" | "notes" | "scopenote" | "sn" | "description" | "definition" => Self::Note,
            "field" | "fields" => Self::Field,
            other => Self::Authority(authority_properties().find(|property| *property == other)?),
        })
    }
}

pub fn read(path: &Path, encoding: Option<&str>, emit: FactSink) -> Result<VocabularyReadReport> {
    let overrides = FormatOverrides {
        encoding: encoding.map(String::from),
        ..FormatOverrides::default()
    };
    let mut table = SheetTable::open(path, &overrides, &count_known_headings)?;
    let layout = TermListLayout::new(path, &table.headings)?;
    let mut warnings = std::mem::take(&mut table.warnings);
    if let Some(warning) = layout.unused_columns_warning(&table.headings) {
        warnings.push(warning);
    }
    table.for_each_row(|row| {
        layout.check_row(row)?;
        layout.read_row(row, emit)
    })?;
    let format = table.format_description.join(", ");
    Ok(VocabularyReadReport {
        descriptions: vec![format!("{}: {format}.", path.display())],
        warnings,
    })
}

fn count_known_headings(cells: &[String]) -> usize {
    cells
        .iter()
        .filter(|cell| TermListColumn::from_heading(cell).is_some() || term_field(cell).is_some())
        .count()
}

/// Returns the canonical name of the field that `name` refers to, if that field holds terms.
fn term_field(name: &str) -> Option<String> {
    let selector = Selector::parse(name)?;
    if selector.value_type() != ValueType::Terms {
        return None;
    }
    Some(selector.to_string())
}

/// The meaning of each column of a term list.
struct TermListLayout<'a> {
    path: &'a Path,
    /// `None` for a column that is not used.
    columns: Vec<Option<TermListColumn>>,
    /// The field for all the terms, if their column has a field's name, such as "Subject".
    field_from_heading: Option<String>,
}

impl<'a> TermListLayout<'a> {
    fn new(path: &'a Path, headings: &[String]) -> Result<Self> {
        let mut columns: Vec<Option<TermListColumn>> = headings
            .iter()
            .map(|heading| TermListColumn::from_heading(heading))
            .collect();
        let mut field_from_heading = None;
        if !columns.contains(&Some(TermListColumn::Term)) {
            let Some(index) = headings
                .iter()
                .position(|heading| term_field(heading).is_some())
            else {
                let message = "it is not RDF or the TGM, and as a list it has no column of terms";
                return Err(bad_vocabulary_error(path, message.into(), HEADINGS_HINT));
            };
            columns[index] = Some(TermListColumn::Term);
            field_from_heading = term_field(&headings[index]);
        }
        // Only a list that gives each name's kind is one of authority records.
        if !columns.contains(&Some(TermListColumn::Authority("kind"))) {
            for column in &mut columns {
                column.take_if(|column| matches!(column, TermListColumn::Authority(_)));
            }
        }
        Ok(Self {
            path,
            columns,
            field_from_heading,
        })
    }

    fn unused_columns_warning(&self, headings: &[String]) -> Option<Problem> {
        let mut unused = Vec::new();
        for (heading, column) in headings.iter().zip(&self.columns) {
            if column.is_none() && !heading.is_empty() {
                unused.push(quoted(heading));
            }
        }
        if unused.is_empty() {
            return None;
        }
        let message = format!("a vocabulary has no place for {}", format_list(&unused, 10));
        let warning = Problem::new(ProblemKind::UnusedColumn, message);
        Some(warning.in_file(self.path).hint(HEADINGS_HINT))
    }

    /// Returns an error if the row was malformed or has cells beyond the last heading.
    fn check_row(&self, row: &RawRow) -> Result<()> {
        if let Some(problem) = &row.problem {
            return Err(problem.clone().in_file(self.path).in_row(row.number).into());
        }
        let mut extra_cells = row.cells.iter().skip(self.columns.len());
        if extra_cells.any(|cell| !cell.is_empty()) {
            let problem = self.row_problem(row, "it has more cells than there are headings");
            return Err(problem.hint("put a term that has a comma in quotes").into());
        }
        Ok(())
    }

    /// Emits the row's facts, with the preferred label as their subject.
    fn read_row(&self, row: &RawRow, emit: FactSink) -> Result<()> {
        let Some(term) = self.cells(row, TermListColumn::Term).next() else {
            let problem = self.row_problem(row, "it has no term");
            return Err(problem.hint("fill it in, or delete the row").into());
        };
        let label = one_line(self.cells(row, TermListColumn::Use).next().unwrap_or(term));
        let to_label = |text: &str| TermLabel::Text(one_line(text), 0);
        let mut facts = vec![
            TermFact::Label(to_label(&label)),
            TermFact::Variant(to_label(term)),
        ];
        for variant in self.values(row, TermListColumn::Variants) {
            facts.push(TermFact::Variant(to_label(&variant)));
        }
        for broader in self.values(row, TermListColumn::Broader) {
            let reference = if is_url(&broader) {
                broader
            } else {
                label_key(&broader)
            };
            facts.push(TermFact::Broader(reference));
        }
        for uri in self.cells(row, TermListColumn::Uri) {
            facts.push(TermFact::Uri(uri.to_owned()));
        }
        for note in self.cells(row, TermListColumn::Note) {
            facts.push(TermFact::Note(note.to_owned()));
        }
        facts.extend(self.authority(row)?.map(TermFact::Authority));
        if let Some(field) = &self.field_from_heading {
            facts.push(TermFact::UsedInField(field.clone()));
        }
        for name in self.values(row, TermListColumn::Field) {
            let Some(field) = term_field(&name) else {
                let message = format!("{} is not a field that holds terms", quoted(&name));
                let hint = Hint::new(
                    "use a field that is marked as a list",
                    Remedy::command("fields", &[]),
                );
                return Err(self.row_problem(row, &message).hint(hint).into());
            };
            facts.push(TermFact::UsedInField(field));
        }
        for fact in facts {
            emit(&label, fact)?;
        }
        Ok(())
    }

    /// Returns `None` unless the row's kind is that of a name.
    fn authority(&self, row: &RawRow) -> Result<Option<Authority>> {
        if !self
            .cells(row, TermListColumn::Authority("kind"))
            .any(|kind| AgentKind::parse(kind).is_ok())
        {
            return Ok(None);
        }
        let mut authority = Authority::default();
        for property in authority_properties() {
            for text in self.cells(row, TermListColumn::Authority(property)) {
                authority
                    .set(property, text)
                    .map_err(|error| error.into_problem().in_file(self.path).in_row(row.number))?;
            }
        }
        Ok(Some(authority))
    }

    /// Returns the row's non-empty cells in all columns of one kind.
    fn cells<'r>(&self, row: &'r RawRow, kind: TermListColumn) -> impl Iterator<Item = &'r str> {
        (0..self.columns.len())
            .filter(move |&index| self.columns[index] == Some(kind))
            .map(|index| row.cell(index))
            .filter(|cell| !cell.is_empty())
    }

    /// Like [`Self::cells`], but splits each cell into its separate values.
    fn values(&self, row: &RawRow, kind: TermListColumn) -> impl Iterator<Item = String> {
        self.cells(row, kind)
            .flat_map(|cell| split_values(cell, Separators::Any))
    }

    fn row_problem(&self, row: &RawRow, message: &str) -> Problem {
        Problem::new(ProblemKind::BadVocabulary, message)
            .in_file(self.path)
            .in_row(row.number)
    }
}
