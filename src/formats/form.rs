//! A record's form in the browser, to and from the cells of the native sheet.
//!
//! So a form is saved as a row is. Its inputs are read in order: a `field` or `local` begins a line,
//! and the `text` and a creator's parts after it belong to that line.

use super::sheet::Assignment;
use super::sheet::cell::{Separators, join, parts, values};
use super::sheet::column::Column;
use super::sheet::export;
use crate::error::Result;
use crate::model::change::{Cells, differences};
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::record::Audience;
use crate::model::relation::RelationType;
use crate::model::text::tidy;
use crate::model::value::Part;

/// One value in the form.
#[derive(Clone)]
pub struct Line {
    pub field: Field,
    pub text: String,
    /// A creator's, in the order of [`Part::ALL`].
    pub parts: [String; 4],
}

impl Line {
    pub fn blank(field: Field) -> Self {
        Self {
            field,
            text: String::new(),
            parts: Default::default(),
        }
    }
}

/// Whether it is one input of the form. A file is not: a request must never name a path.
fn is_input(column: &Column) -> bool {
    use Column::*;
    matches!(
        column,
        Id | Of
            | MadeFrom
            | Sequence
            | Coded(_)
            | Parent
            | Level
            | Code
            | Container(_)
            | Shelf
            | Barcode
            | Access
            | AccessUntil
    )
}

fn is_creator(column: &Column) -> bool {
    matches!(column, Column::Part(_)) || *column == Column::field("creator")
}

pub fn cell<'a>(cells: &'a Cells, name: &str) -> &'a str {
    cells
        .iter()
        .find(|(own, _)| own == name)
        .map_or("", |(_, text)| text)
}

/// As the form would send them back untouched.
pub fn cells_of(entry: &Entry) -> Cells {
    let is_shown = |column: &Column| {
        is_input(column)
            || matches!(
                column,
                Column::Value(_) | Column::Part(_) | Column::Relation(_)
            )
    };
    let cells = export::cells(entry, None, Audience::Staff)
        .into_iter()
        .filter(|(column, _)| is_shown(column));
    cells.map(|(column, text)| (column.name(), text)).collect()
}

/// The values of one element, or of `local` fields.
pub fn lines(cells: &Cells, element: &str) -> Vec<Line> {
    if element == "creator" {
        let each = |name: &str| {
            Some(cell(cells, name))
                .filter(|text| !text.is_empty())
                .map(|text| parts(text, Separators::Any))
        };
        let (names, others) = (
            each("creator"),
            Part::ALL.map(|part| each(&Column::Part(part).name())),
        );
        let count = others
            .iter()
            .chain([&names])
            .flatten()
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        let at = |texts: &Option<Vec<String>>, at: usize| {
            texts
                .as_ref()
                .and_then(|texts| texts.get(at))
                .cloned()
                .unwrap_or_default()
        };
        let line = |place| Line {
            field: Field::named(element),
            text: at(&names, place),
            parts: others.each_ref().map(|texts| at(texts, place)),
        };
        return (0..count).map(line).collect();
    }
    let mut lines = Vec::new();
    for (name, text) in cells {
        if let Some(field) = Field::from_heading(name).filter(|field| field.element() == element) {
            let texts = values(text, Column::Value(field.clone()).separators());
            lines.extend(texts.into_iter().map(|text| Line {
                text,
                ..Line::blank(field.clone())
            }));
        }
    }
    lines
}

/// Each link's type, and the id at its other end.
pub fn relations(cells: &Cells) -> Vec<(RelationType, String)> {
    let read = |link: String| {
        link.split_once(' ')
            .and_then(|(kind, id)| Some((RelationType::parse(kind)?, id.to_owned())))
    };
    values(cell(cells, "relation"), Separators::Any)
        .into_iter()
        .filter_map(read)
        .collect()
}

pub fn read(posted: &[(String, String)]) -> Cells {
    let (mut cells, mut lines, mut links) = (Cells::new(), Vec::<Line>::new(), Vec::new());
    let mut relation = RelationType::RELATED_TO;
    for (name, text) in posted {
        let text = tidy(text).into_owned();
        match (name.as_str(), Column::from_heading(name), lines.last_mut()) {
            ("field", ..) => lines.push(Line::blank(
                Field::from_heading(&text).unwrap_or_else(|| Field::local(&text)),
            )),
            ("local", ..) => lines.push(Line::blank(Field::local(if text.is_empty() {
                "Note"
            } else {
                &text
            }))),
            ("text", _, Some(line)) => line.text = text,
            (_, Some(Column::Part(part)), Some(line)) => line.parts[part as usize] = text,
            ("relation", ..) => relation = RelationType::parse(&text).unwrap_or(relation),
            ("target", ..) if !text.is_empty() => links.push(format!("{relation} {text}")),
            (_, Some(column), _) if is_input(&column) => cells.push((column.name(), text)),
            _ => {}
        }
    }
    cells.push(("relation".to_owned(), join(&links, Separators::Any)));
    lines.retain(|line| !line.text.is_empty() || line.parts.iter().any(|part| !part.is_empty()));
    lines.sort_by(|a, b| a.field.cmp(&b.field));
    for lines in lines.chunk_by(|a, b| a.field == b.field) {
        let column = Column::Value(lines[0].field.clone());
        cells.push((
            column.name(),
            join(
                &lines.iter().map(|line| &line.text).collect::<Vec<_>>(),
                column.separators(),
            ),
        ));
        for part in Part::ALL {
            let texts: Vec<&String> = lines
                .iter()
                .map(|line| &line.parts[part as usize])
                .collect();
            cells.extend(
                texts
                    .iter()
                    .any(|text| !text.is_empty())
                    .then(|| (Column::Part(part).name(), join(&texts, Separators::Any))),
            );
        }
    }
    cells.retain(|(_, text)| !text.is_empty());
    cells
}

/// What was changed in a form, and nothing else. Cells that are read together are all given if any is.
pub fn changes(before: &Cells, after: &Cells) -> Result<Vec<Assignment>> {
    let columns = |names: Vec<&str>| {
        names
            .into_iter()
            .map(Column::require)
            .collect::<Result<Vec<_>, _>>()
    };
    let differing = differences(before, after);
    let mut changed = columns(
        differing
            .iter()
            .map(|difference| difference.field.as_str())
            .collect(),
    )?;
    let mut all = columns(
        before
            .iter()
            .chain(after)
            .map(|(name, _)| name.as_str())
            .chain(["creator"])
            .collect(),
    )?;
    all.extend(Part::ALL.map(Column::Part));
    for is_kin in [is_creator, |column: &Column| {
        matches!(column, Column::Container(_))
    }] {
        for column in all.iter().filter(|column| is_kin(column)) {
            if changed.iter().any(is_kin) && !changed.contains(column) {
                changed.push(column.clone());
            }
        }
    }
    changed.retain(|column| {
        is_input(column)
            || matches!(
                column,
                Column::Value(_) | Column::Part(_) | Column::Relation(None)
            )
    });
    Ok(changed
        .into_iter()
        .map(|column| Assignment::new(column.clone(), cell(after, &column.name())))
        .collect())
}

/// The cells with those changes made to them.
pub fn with_changes(mut cells: Cells, changes: &[Assignment]) -> Cells {
    cells.retain(|(name, _)| !changes.iter().any(|change| change.name == *name));
    cells.extend(
        changes
            .iter()
            .filter(|change| !change.text.is_empty())
            .map(|change| (change.name.clone(), change.text.clone())),
    );
    cells
}
