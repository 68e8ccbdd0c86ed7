//! Turns the cells of one row, each under its native column, into a draft.

use serde::{Deserialize, Serialize};

use super::cell::{self, Separators};
use super::column::Column;
use super::place;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::date::{self, DayOrder};
use crate::model::draft::{Draft, FileRef, Patch};
use crate::model::field::Field;
use crate::model::file::{has_image_extension, is_url};
use crate::model::id::Id;
use crate::model::input_problems::InputProblems;
use crate::model::parse::{self, label};

use crate::model::record::{Kind, is_digital_type};
use crate::model::relation::RelationType;
use crate::model::stated_values::assign_creator_parts;
use crate::model::text::quoted;
use crate::model::value::{Part, Value, is_default};

/// What people write in a file column when there is no file. It is kept, in a local field.
const NO_FILE: &str = "none,n/a,na,no,-,?,tbd,unknown,missing,pending,not scanned,no scan,no file,no image,not digitized";

/// What the `attributes` column holds.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct AttributesCell {
    #[serde(skip_serializing_if = "is_default")]
    pub provisional: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub numbers_boxes: bool,
    /// Every value of each field in which any has more to it than its cell says.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<Value>,
}

#[derive(Clone, Copy)]
pub struct SheetCell<'a> {
    pub column: &'a Column,
    /// What the user calls the column.
    pub heading: &'a str,
    pub text: &'a str,
    /// Creators' names and parts go together when they are in the same group.
    pub creator_group: u32,
    /// A role that the heading itself gives, as "Photographer" does.
    pub role: Option<&'a str>,
    pub day_order: Option<DayOrder>,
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
            day_order: None,
            appends: false,
        }
    }
}

pub fn build_draft<'a>(
    cells: impl Iterator<Item = SheetCell<'a>>,
    notes: &mut InputProblems,
) -> Draft {
    let mut builder = RowDraftBuilder {
        draft: Draft::default(),
        creator_cells: Vec::new(),
        problems: notes,
    };
    let errors_before = builder.problems.errors.len();
    for cell in cells {
        if let Err(Error::Refused(problem)) = builder.take(cell) {
            builder.problems.add_error(cell.heading, *problem);
        }
    }
    // An export says how each of its dates is to be read.
    for value in builder
        .draft
        .stated_values
        .exported
        .iter()
        .filter(|value| value.earliest.is_some())
    {
        builder
            .problems
            .warnings
            .retain(|warning| !warning.message.starts_with(&quoted(&value.text)));
    }
    builder.finish_creators();
    builder.finish_place();
    builder.find_file_among_numbers();
    Draft {
        has_errors: builder.problems.errors.len() > errors_before,
        ..builder.draft
    }
}

struct RowDraftBuilder<'a, 'n> {
    draft: Draft,
    /// The cells of creators' names and parts, which are read together.
    creator_cells: Vec<SheetCell<'a>>,
    problems: &'n mut InputProblems,
}

impl<'a> RowDraftBuilder<'a, '_> {
    fn take(&mut self, cell: SheetCell<'a>) -> Result<()> {
        if matches!(
            cell.column,
            Column::Id | Column::Container(_) | Column::CollectionCode(_) | Column::Barcode
        ) {
            self.warn_of_damage(cell);
        }
        if matches!(
            cell.text,
            "#N/A" | "#REF!" | "#VALUE!" | "#DIV/0!" | "#NAME?" | "#NUM!"
        ) {
            let problem = Problem::new(
                ProblemKind::SpreadsheetDamage,
                format!("{} is what a broken formula shows", cell.text),
            );
            self.problems.add_warning(
                cell.heading,
                problem.hint("mend the formula, or type the value"),
            );
        }
        let draft = &mut self.draft;
        let text = Some(cell.text).filter(|text| !text.is_empty());

        let lines = || {
            text.map(|text| {
                cell::split_parts(text, Separators::Pipe)
                    .iter()
                    .map(|part| label(part))
                    .collect()
            })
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
            Column::Shelf => draft.housing.shelves = lines().into(),
            Column::Barcode => draft.housing.barcodes = lines().into(),
            Column::BoxScope => {
                // An empty cell is one empty id, which asks for the usual collection.
                let scopes = lines().unwrap_or_else(|| vec![String::new()]).into_iter();
                draft.housing.scopes = scopes.map(|id| Id::parse(&id).ok()).collect();
            }
            Column::Container(kind) => {
                draft.housing.appended |= cell.appends;
                draft
                    .housing
                    .labels
                    .push((kind.clone(), lines().unwrap_or_default()));
            }
            Column::LinkedTerms | Column::NotPublicBecause => {}
            Column::Attributes => {
                let attributes = text.map(attributes).transpose()?.unwrap_or_default();
                draft.provisional = Some(attributes.provisional);
                draft.arrangement.numbers_boxes = Some(attributes.numbers_boxes);
                draft.stated_values.exported = attributes.values;
            }
            Column::File
                if NO_FILE
                    .split(',')
                    .any(|word| word.eq_ignore_ascii_case(cell.text)) =>
            {
                draft
                    .stated_values
                    .replace(Value::new(Field::local(cell.heading), cell.text.to_owned()));
            }
            Column::File => self.add_files(cell.text),
            Column::Relation(relation) => self.add_relations(cell, *relation)?,
            Column::CreatorPart(_) => self.creator_cells.push(cell),
            Column::Value(field) if field.name() == "creator" => self.creator_cells.push(cell),

            Column::Value(field) => {
                let values = self.read_values(cell, field);
                self.add_values(cell, field, values);
            }
            column => {
                if let Some(property) = column.property() {
                    property.set(draft, cell.text, cell.day_order)?;
                }
            }
        }
        Ok(())
    }

    fn read_values(&mut self, cell: SheetCell, field: &Field) -> Vec<Value> {
        let texts = if cell.text.is_empty() {
            Vec::new()
        } else {
            cell::split_values(cell.text, cell.column.separators())
        };
        let read = |text| {
            let mut value = parse::value(field, text, cell.day_order, cell.heading, self.problems);
            value.set_part(Part::Role, cell.role.unwrap_or_default());

            value
        };
        texts.into_iter().map(read).collect()
    }

    /// Two columns for one field may well say the same, which then counts once.
    fn add_values(&mut self, cell: SheetCell, field: &Field, mut values: Vec<Value>) {
        let edits = &mut self.draft.stated_values;
        if edits.replaced_fields.contains(field) {
            values.retain(|value| !edits.values.contains(value));
        } else if !cell.appends {
            edits.replaced_fields.push(field.clone());
        }
        edits.values.append(&mut values);
    }

    fn finish_creators(&mut self) {
        let creator = Field::from_name("creator");
        let mut cells = std::mem::take(&mut self.creator_cells);
        cells.sort_by_key(|cell| cell.creator_group);
        let has_names = cells
            .iter()
            .any(|cell| matches!(cell.column, Column::Value(_)));
        for group in cells.chunk_by(|a, b| a.creator_group == b.creator_group) {
            let names: Vec<SheetCell> = group
                .iter()
                .filter(|cell| matches!(cell.column, Column::Value(_)))
                .copied()
                .collect();
            let has_parts = group
                .iter()
                .any(|cell| matches!(cell.column, Column::CreatorPart(_)) && !cell.text.is_empty());
            let mut values = Vec::new();
            for cell in &names {
                // An empty name between bars keeps its place, for a corporate body.
                if has_parts && cell.text.contains('|') && cell.role.is_none() {
                    values.extend(
                        parallel(cell.text, usize::MAX)
                            .into_iter()
                            .map(|name| Value::new(creator.clone(), name)),
                    );
                } else {
                    values.extend(self.read_values(*cell, &creator));
                }
            }
            let mut parts = Vec::new();
            for cell in group {
                let Column::CreatorPart(part) = cell.column else {
                    continue;
                };
                let texts = parallel(cell.text, if has_names { values.len() } else { usize::MAX });
                if texts.len() > 1 && values.len() > 1 && texts.len() != values.len() {
                    let message = format!(
                        "it has {} parts for {} names; they were paired in order",
                        texts.len(),
                        values.len()
                    );
                    let problem = Problem::new(ProblemKind::CreatorParts, message)
                        .hint("leave a gap with |, as in Architect||Builder");
                    self.problems.add_warning(cell.heading, problem);
                }
                self.draft.stated_values.stated_parts.push(*part);
                parts.push((*part, texts));
            }
            if names.is_empty() && !has_names {
                self.draft
                    .stated_values
                    .parts_without_names
                    .append(&mut parts);
            } else {
                assign_creator_parts(&mut values, &parts);
                self.add_values(names.first().copied().unwrap_or(group[0]), &creator, values);
            }
        }
    }

    fn add_files(&mut self, text: &str) {
        let mut names = cell::split_values(text, Separators::Pipe);
        // A semicolon may be part of a name, so it parts only what are plainly several.
        let listed = cell::split_values(text, Separators::Any);
        if listed
            .iter()
            .all(|name| has_image_extension(name) || is_url(name))
        {
            names = listed;
        }
        let mut files = std::mem::take(&mut self.draft.files)
            .apply_to(None)
            .unwrap_or_default();
        files.extend(names.into_iter().map(|path| FileRef {
            path,
            ..FileRef::default()
        }));
        self.draft.files = Some(files).filter(|files| !files.is_empty()).into();
    }

    fn add_relations(&mut self, cell: SheetCell, relation: Option<RelationType>) -> Result<()> {
        let links = &mut self.draft.links;
        match relation {
            _ if cell.appends => {}
            Some(relation) => links.replaced_types.push(relation),
            None => links.replace_all = true,
        }
        for text in cell::split_values(cell.text, Separators::Any) {
            match relation {
                _ if is_url(&text) => self
                    .draft
                    .stated_values
                    .values
                    .push(Value::new(Field::from_name("related"), text)),
                Some(relation) => links.stated.push((relation, Id::parse(&text)?)),
                None => match parse::relations(&text) {
                    Ok(stated) => links.stated.extend(stated),
                    Err(error) => self.problems.add_error(cell.heading, error.into_refusal()?),
                },
            }
        }
        Ok(())
    }

    /// "Box 55, Folder 3" in a box cell is a box and a folder.
    fn finish_place(&mut self) {
        let labels = &mut self.draft.housing.labels;
        let has_folder = labels
            .iter()
            .any(|(kind, texts)| kind == FOLDER && texts.iter().any(|text| !text.is_empty()));
        let boxes = labels
            .iter()
            .filter(|(kind, _)| kind == BOX && !has_folder)
            .flat_map(|(_, texts)| texts);
        if boxes.clone().all(|text| text.len() < 6) {
            return;
        }
        let boxes: Vec<String> = boxes
            .map(|text| format!("Box {}", ContainerLabel::new(BOX, text).label))
            .collect();
        let found = place::parse_places(&boxes.join("; "));
        if found.has_container_type(FOLDER) && !found.has_other_text {
            labels.retain(|(kind, _)| kind != BOX);
            self.draft.housing.add_places(&found.places);
        }
    }

    /// The paper's examples give a Digital Image's file name as its ID_NUMBER.
    fn find_file_among_numbers(&mut self) {
        let draft = &mut self.draft;
        let values = || draft.stated_values.values.iter();
        if draft.kind == Some(Kind::Image)
            && draft.files.get().is_none()
            && draft.uuid.is_none()
            && let Some(number) = values().find(|value| {
                value.field.element() == "id_number" && has_image_extension(&value.text)
            })
            && values().any(|value| value.field.name() == "type" && is_digital_type(&value.text))
        {
            draft.files = Patch::Set(vec![FileRef {
                path: number.text.clone(),
                ..FileRef::default()
            }]);
        }
    }

    fn warn_of_damage(&mut self, cell: SheetCell) {
        let is_exponent = (cell.text.contains("E+") || cell.text.contains("e+"))
            && cell.text.parse::<f64>().is_ok();
        // A workbook's date cell reads as 2024-03-04, where someone typed 3-4.
        let is_dated = *cell.column != Column::Id
            && cell.text.starts_with("20")
            && cell.text.len() == 10
            && date::DateBound::parse(cell.text).is_some();
        if is_exponent || is_dated || date::is_spreadsheet_date(cell.text) {
            let taken_for = if is_exponent {
                "a number, and rounded it"
            } else {
                "a date"
            };
            let message = format!(
                "{} looks as if a spreadsheet took it for {taken_for}",
                quoted(cell.text)
            );
            let problem = Problem::new(ProblemKind::SpreadsheetDamage, message)
                .hint("format the column as Text, and type it again");
            self.problems.add_warning(cell.heading, problem);
        }
    }
}

/// A cell that runs parallel to `names` names. With one name or none, only a bar parts it: an
/// address or a list of roles is then all about the one creator.
fn parallel(text: &str, names: usize) -> Vec<String> {
    match text.contains('|') {
        _ if text.is_empty() => Vec::new(),
        true => cell::split_parts(
            text,
            if names > 1 {
                Separators::Any
            } else {
                Separators::Pipe
            },
        ),
        false => cell::split_values(
            text,
            if names > 1 {
                Separators::Any
            } else {
                Separators::Pipe
            },
        ),
    }
}

fn attributes(text: &str) -> Result<AttributesCell> {
    let hint = |cause| format!("leave the cell as the export wrote it ({cause})");
    serde_json::from_str(text).map_err(|cause| {
        parse::invalid_input(
            ProblemKind::BadAttributes,
            text,
            "a record's attributes",
            hint(cause),
        )
    })
}
