//! Turns the cells of one row, each under its native column, into a draft.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::cell::{self, Separators};
use super::column::Column;
use super::damage::damage_warnings;
use super::place;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::custody::{ContainerCustody, Custody};
use crate::model::date::DateContext;
use crate::model::draft::{Draft, FileRef, Patch};
use crate::model::field::Field;
use crate::model::file::{has_image_extension, is_url};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::parse;
use crate::model::record::{Kind, is_digital_type};
use crate::model::relation::RelationType;
use crate::model::stated_values::assign_creator_parts;
use crate::model::text::quoted;
use crate::model::value::{Part, Value, is_default};

/// What people write in a file column when there is no file. Such text is kept in a local field.
const NO_FILE_WORDS: [&str; 15] = [
    "none",
    "n/a",
    "na",
    "no",
    "-",
    "?",
    "tbd",
    "unknown",
    "missing",
    "pending",
    "not scanned",
    "no scan",
    "no file",
    "no image",
    "not digitized",
];

/// The JSON in the `attributes` column.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AttributesCell {
    #[serde(skip_serializing_if = "is_default")]
    pub provisional: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub numbers_boxes: bool,
    /// The record's rank in list order, if that differs from the order of the rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub list_order: Option<u32>,
    /// All the values of each field in which any value has details that its cell cannot hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub transcriptions: BTreeMap<u32, String>,
    #[serde(skip_serializing_if = "is_default")]
    pub custody: Custody,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub container_custody: Vec<ContainerCustody>,
}

/// One cell under a native column.
#[derive(Clone, Copy)]
pub struct SheetCell<'a> {
    pub column: &'a Column,
    /// The column's heading as the user wrote it, for messages.
    pub heading: &'a str,
    pub text: &'a str,
    /// Creator names are paired with the creator parts that have the same group number.
    pub creator_group: u32,
    /// The creator role that the heading implies, as "Photographer" does.
    pub role: Option<&'a str>,
    pub date_context: DateContext,
    pub appends: bool,
}

impl<'a> SheetCell<'a> {
    pub fn new(column: &'a Column, heading: &'a str, text: &'a str) -> Self {
        Self {
            column,
            heading,
            text,
            creator_group: 0,
            role: None,
            date_context: DateContext::default(),
            appends: false,
        }
    }
}

/// Builds a draft from the cells, and adds their errors and warnings to `problems`.
pub fn build_draft<'a>(
    cells: impl Iterator<Item = SheetCell<'a>>,
    problems: &mut InputProblems,
) -> Draft {
    let errors_before = problems.errors.len();
    let mut builder = RowDraftBuilder {
        draft: Draft::default(),
        creator_cells: Vec::new(),
        problems,
    };
    for cell in cells {
        for problem in damage_warnings(cell.column, cell.text) {
            builder.problems.add_warning(cell.heading, problem);
        }
        if let Err(Error::Refused(problem)) = builder.add_cell(cell) {
            builder.problems.add_error(cell.heading, *problem);
        }
    }
    builder.drop_warnings_about_exported_dates();
    builder.add_creators();
    builder.split_folders_from_box_labels();
    builder.use_id_number_as_file();
    builder.draft.has_errors = builder.problems.errors.len() > errors_before;
    builder.draft
}

struct RowDraftBuilder<'a, 'p> {
    draft: Draft,
    /// The cells of creator names and parts, which are read together after all other cells.
    creator_cells: Vec<SheetCell<'a>>,
    problems: &'p mut InputProblems,
}

impl<'a> RowDraftBuilder<'a, '_> {
    fn add_cell(&mut self, cell: SheetCell<'a>) -> Result<()> {
        let draft = &mut self.draft;
        let text = if cell.text.is_empty() {
            None
        } else {
            Some(cell.text)
        };
        match cell.column {
            Column::Kind => {
                draft.kind_blank = text.is_none();
                draft.kind = text.map(parse::kind).transpose()?;
            }
            Column::Uuid => draft.uuid = text.map(parse::uuid).transpose()?,
            Column::Revision => {
                draft.revision = text.map(String::from);
                draft.stated_values.export_has_revision = text.is_some();
            }
            Column::Shelf => draft.housing.shelves = text.map(split_labels).into(),
            Column::Barcode => draft.housing.barcodes = text.map(split_labels).into(),
            Column::BoxScope => {
                // An empty cell gives one scope of `None`, which selects the default collection.
                let ids = split_labels(cell.text);
                draft.housing.scopes = ids.iter().map(|id| Id::parse(id).ok()).collect();
            }
            Column::Container(kind) => {
                let labels = text.map(split_labels).unwrap_or_default();
                draft.housing.appended |= cell.appends;
                draft.housing.labels.push((kind.clone(), labels));
            }
            Column::LinkedTerms
            | Column::NotPublicBecause
            | Column::InheritedTitle
            | Column::InheritedDate => {}
            Column::Attributes => {
                let attributes = parse_attributes(cell.text)?;
                draft.provisional = Some(attributes.provisional);
                draft.list_order = attributes.list_order;
                draft.transcriptions = attributes.transcriptions;
                draft.custody = attributes.custody;
                draft.container_custody = attributes.container_custody;
                draft.arrangement.numbers_boxes = Some(attributes.numbers_boxes);
                draft.stated_values.exported = attributes.values;
            }
            Column::File => self.add_files(cell),
            Column::Relation(relation) => self.add_relations(cell, *relation)?,
            Column::CreatorPart(_) => self.creator_cells.push(cell),
            Column::Value(field) if field.name() == "creator" => self.creator_cells.push(cell),
            Column::Value(field) => {
                let values = self.parse_values(cell, field);
                self.add_values(cell, field, values);
            }
            column => {
                if let Some(property) = column.property() {
                    property.set(draft, cell.text, cell.date_context.day_order)?;
                }
            }
        }
        Ok(())
    }

    fn parse_values(&mut self, cell: SheetCell, field: &Field) -> Vec<Value> {
        if cell.text.is_empty() {
            return Vec::new();
        }
        let texts = cell::split_values(cell.text, cell.column.separators());
        let mut values = Vec::with_capacity(texts.len());
        for text in texts {
            let mut value =
                parse::value(field, text, cell.date_context, cell.heading, self.problems);
            value.set_part(Part::Role, cell.role.unwrap_or_default());
            values.push(value);
        }
        values
    }

    /// Adds a cell's values, except those that an earlier column for the same field has given.
    fn add_values(&mut self, cell: SheetCell, field: &Field, mut values: Vec<Value>) {
        let stated = &mut self.draft.stated_values;
        if stated.replaced_fields.contains(field) {
            values.retain(|value| !stated.values.contains(value));
        } else if !cell.appends {
            stated.replaced_fields.push(field.clone());
        }
        stated.values.append(&mut values);
    }

    /// An export states the bounds of each date, so a warning about how to read one is not needed.
    fn drop_warnings_about_exported_dates(&mut self) {
        for value in &self.draft.stated_values.exported {
            if value.earliest.is_some() {
                self.problems
                    .warnings
                    .retain(|warning| !warning.message.starts_with(&quoted(&value.text)));
            }
        }
    }

    fn add_creators(&mut self) {
        let field = Field::from_name("creator");
        let mut cells = std::mem::take(&mut self.creator_cells);
        cells.sort_by_key(|cell| cell.creator_group);
        let has_name_column = cells.iter().any(is_name_cell);
        for group in cells.chunk_by(|a, b| a.creator_group == b.creator_group) {
            if has_name_column {
                let mut creators = self.parse_creator_names(group, &field);
                let parts = self.parse_creator_parts(group, Some(creators.len()));
                assign_creator_parts(&mut creators, &parts);
                let first_name_cell = group.iter().copied().find(is_name_cell);
                self.add_values(first_name_cell.unwrap_or(group[0]), &field, creators);
            } else {
                let parts = self.parse_creator_parts(group, None);
                self.draft.stated_values.parts_without_names.extend(parts);
            }
        }
    }

    fn parse_creator_names(&mut self, group: &[SheetCell], field: &Field) -> Vec<Value> {
        let has_parts = group
            .iter()
            .any(|cell| !is_name_cell(cell) && !cell.text.is_empty());
        let mut creators = Vec::new();
        for cell in group.iter().copied().filter(is_name_cell) {
            if has_parts && cell.text.contains('|') && cell.role.is_none() {
                // An empty name between pipes keeps its position, for a corporate body.
                for name in cell::split_parts(cell.text, Separators::Any) {
                    creators.push(Value::new(field.clone(), name));
                }
            } else {
                creators.extend(self.parse_values(cell, field));
            }
        }
        creators
    }

    /// Returns each creator part in the group, with one text for each name. `name_count` is `None`
    /// if the row has no column for names.
    fn parse_creator_parts(
        &mut self,
        group: &[SheetCell],
        name_count: Option<usize>,
    ) -> Vec<(Part, Vec<String>)> {
        let mut parts = Vec::new();
        for cell in group {
            let Column::CreatorPart(part) = *cell.column else {
                continue;
            };
            let texts = split_creator_part(cell.text, name_count);
            if let Some(name_count) = name_count
                && name_count > 1
                && texts.len() > 1
                && texts.len() != name_count
            {
                let message = format!(
                    "it has {} parts for {name_count} names; they were paired in order",
                    texts.len()
                );
                let problem = Problem::new(ProblemKind::CreatorParts, message)
                    .hint("leave a gap with |, as in Architect||Builder");
                self.problems.add_warning(cell.heading, problem);
            }
            self.draft.stated_values.stated_parts.push(part);
            parts.push((part, texts));
        }
        parts
    }

    fn add_files(&mut self, cell: SheetCell) {
        if NO_FILE_WORDS
            .iter()
            .any(|word| word.eq_ignore_ascii_case(cell.text))
        {
            let value = Value::new(Field::local(cell.heading), cell.text.to_owned());
            self.draft.stated_values.replace(value);
            return;
        }
        // A semicolon can be part of a file name, so it separates only image names and URLs.
        let mut paths = cell::split_values(cell.text, Separators::Any);
        if !paths
            .iter()
            .all(|path| has_image_extension(path) || is_url(path))
        {
            paths = cell::split_values(cell.text, Separators::Pipe);
        }
        let mut files = match std::mem::take(&mut self.draft.files) {
            Patch::Set(files) => files,
            Patch::Keep | Patch::Clear => Vec::new(),
        };
        for path in paths {
            files.push(FileRef {
                path,
                ..FileRef::default()
            });
        }
        self.draft.files = if files.is_empty() {
            Patch::Clear
        } else {
            Patch::Set(files)
        };
    }

    fn add_relations(&mut self, cell: SheetCell, relation: Option<RelationType>) -> Result<()> {
        let links = &mut self.draft.links;
        if !cell.appends {
            match relation {
                Some(relation) => links.replaced_types.push(relation),
                None => links.replace_all = true,
            }
        }
        for text in cell::split_values(cell.text, Separators::Any) {
            if is_url(&text) {
                let value = Value::new(Field::from_name("related"), text);
                self.draft.stated_values.values.push(value);
            } else if let Some(relation) = relation {
                links.stated.push((relation, Id::parse(&text)?));
            } else {
                match parse::relations(&text) {
                    Ok(stated) => links.stated.extend(stated),
                    Err(error) => self.problems.add_error(cell.heading, error.into_refusal()?),
                }
            }
        }
        Ok(())
    }

    /// Reads "Box 55, Folder 3" in a box cell as a box and a folder, if the row has no folder.
    fn split_folders_from_box_labels(&mut self) {
        let labels = &mut self.draft.housing.labels;
        let has_folder = labels
            .iter()
            .any(|(kind, texts)| kind == FOLDER && texts.iter().any(|text| !text.is_empty()));
        if has_folder {
            return;
        }
        let box_labels = labels
            .iter()
            .filter(|(kind, _)| kind == BOX)
            .flat_map(|(_, texts)| texts);
        // Most labels are too short to name a folder too, and need no parsing.
        if box_labels.clone().all(|text| text.len() < 6) {
            return;
        }
        let boxes: Vec<String> = box_labels
            .map(|text| format!("Box {}", ContainerLabel::new(BOX, text).label))
            .collect();
        let parsed = place::parse_places(&boxes.join("; "));
        if parsed.has_container_type(FOLDER) && !parsed.has_other_text {
            labels.retain(|(kind, _)| kind != BOX);
            self.draft.housing.add_places(&parsed.places);
        }
    }

    /// The examples in the ALA paper give a Digital Image's file name as its ID_NUMBER.
    fn use_id_number_as_file(&mut self) {
        let draft = &mut self.draft;
        if draft.kind != Some(Kind::Image) || draft.files.get().is_some() || draft.uuid.is_some() {
            return;
        }
        let values = &draft.stated_values.values;
        let Some(file_name) = values
            .iter()
            .find(|value| value.field.element() == "id_number" && has_image_extension(&value.text))
        else {
            return;
        };
        let is_digital = values
            .iter()
            .any(|value| value.field.name() == "type" && is_digital_type(&value.text));
        if is_digital {
            draft.files = Patch::Set(vec![FileRef {
                path: file_name.text.clone(),
                ..FileRef::default()
            }]);
        }
    }
}

/// Whether a creator cell holds names rather than parts.
fn is_name_cell(cell: &SheetCell) -> bool {
    matches!(cell.column, Column::Value(_))
}

/// Splits a cell that has one label for each of the record's places.
fn split_labels(text: &str) -> Vec<String> {
    let parts = cell::split_parts(text, Separators::Pipe);
    parts.iter().map(|part| parse::label(part)).collect()
}

/// Splits a creator part's cell into one text for each name.
///
/// With one name or none, only a pipe separates: an address or a list of roles then belongs to the
/// one creator. Empty texts are kept only in a cell that has pipes.
fn split_creator_part(text: &str, name_count: Option<usize>) -> Vec<String> {
    let separators = match name_count {
        Some(0 | 1) => Separators::Pipe,
        _ => Separators::Any,
    };
    if text.is_empty() {
        Vec::new()
    } else if text.contains('|') {
        cell::split_parts(text, separators)
    } else {
        cell::split_values(text, separators)
    }
}

fn parse_attributes(text: &str) -> Result<AttributesCell> {
    if text.is_empty() {
        return Ok(AttributesCell::default());
    }
    serde_json::from_str(text).map_err(|cause| {
        let hint = format!("leave the cell as the export wrote it ({cause})");
        parse::invalid_input(
            ProblemKind::BadAttributes,
            text,
            "a record's attributes",
            hint,
        )
    })
}
