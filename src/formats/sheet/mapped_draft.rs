//! Builds drafts from a row whose cells have been routed to their targets.
//!
//! `draft` reads the cells of native columns. This module adds what only a mapping has: constants,
//! places written in one cell, and date bounds in separate columns.

use super::assignment::Assignment;
use super::cell_words::CELL_WORDS;
use super::column::Column;
use super::draft::{SheetCell, build_draft};
use super::mapping::{SheetMapping, SpecialTarget, TargetKind};
use super::place;
use super::routing::RoutedCell;
use super::row_access::apply_restriction;
use super::unit_name;
use crate::model::container::{BOX, FOLDER};
use crate::model::date::{self, DateBound, DateContext};
use crate::model::draft::{Draft, Origin};
use crate::model::field::{Field, ValueType};
use crate::model::input_problems::InputProblems;
use crate::model::location::{SERIES, SUBSERIES};
use crate::model::text::fold_to_alphanumeric;
use crate::model::value::{Part, Value};

/// The texts of a `date.approximate` cell that mean yes.
const APPROXIMATE_WORDS: [&str; 8] = ["y", "yes", "true", "t", "1", "x", "ca", "circa"];

#[derive(Clone, Copy)]
pub struct MappedRow<'a> {
    pub mapping: &'a SheetMapping,
    /// How the dates of each column are written.
    pub date_contexts: &'a [DateContext],
    pub cells: &'a [RoutedCell<'a>],
    pub origin: Origin,
    /// Whether the row is nested under another row of the sheet.
    pub has_parent: bool,
}

impl<'a> MappedRow<'a> {
    /// Returns the draft for the row's main record.
    pub fn main_draft(&self, problems: &mut InputProblems) -> Draft {
        let cells = self.cells.iter().filter(|cell| !cell.target.is_for_image);
        self.build(cells, &self.applicable_constants(), problems)
    }

    /// Whether the row also describes an Image of its main record.
    pub fn describes_image(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| cell.target.is_for_image && !cell.text.is_empty())
    }

    /// Returns the draft for the row's Image. Constants and the row's parent do not apply to it.
    pub fn image_draft(&self, problems: &mut InputProblems) -> Draft {
        let cells = self.cells.iter().filter(|cell| cell.target.is_for_image);
        let image_row = Self {
            has_parent: false,
            ..*self
        };
        image_row.build(cells, &[], problems)
    }

    fn build(
        &self,
        cells: impl Iterator<Item = &'a RoutedCell<'a>> + Clone,
        constants: &[&'a Assignment],
        problems: &mut InputProblems,
    ) -> Draft {
        let native_cells = cells
            .clone()
            .filter_map(|cell| self.native_cell(cell, constants));
        let constant_cells = constants.iter().map(|constant| constant.as_cell());
        let mut draft = build_draft(native_cells.chain(constant_cells), problems);
        draft.origin = self.origin;
        for cell in cells.clone() {
            self.add_non_native_cell(cell, &mut draft);
            let order = cell
                .column_index
                .and_then(|index| self.date_contexts[index].day_order);
            apply_restriction(cell, order, &mut draft, problems);
        }

        let text_of = |special| {
            let cell = cells.clone().find(|cell| cell.target.is_special(special));
            cell.map_or("", |cell| cell.text.as_ref())
        };
        let date_cells = DateCells {
            earliest: text_of(SpecialTarget::EarliestDate),
            latest: text_of(SpecialTarget::LatestDate),
            approximate: text_of(SpecialTarget::ApproximateDate),
        };
        date_cells.apply_to(&mut draft);
        add_date_from_title(text_of(SpecialTarget::DateInTitle), &mut draft);
        if !self.mapping.is_native {
            draft
                .stated_values
                .values
                .iter_mut()
                .for_each(convert_foreign_value);
        }
        draft
    }

    /// Whether the column is a collection code that has no effect, because the row's parent
    /// decides which collection the record is in.
    fn is_overridden_by_parent(&self, column: &Column) -> bool {
        self.has_parent && matches!(column, Column::CollectionCode(_))
    }

    fn has_text_for(&self, column: &Column) -> bool {
        self.cells
            .iter()
            .any(|cell| cell.target.column() == Some(column) && !cell.text.is_empty())
    }

    /// Returns the constants that append, and those for columns that the row leaves empty.
    fn applicable_constants(&self) -> Vec<&'a Assignment> {
        self.mapping
            .constants
            .iter()
            .filter(|constant| !self.is_overridden_by_parent(&constant.column))
            .filter(|constant| constant.appends || !self.has_text_for(&constant.column))
            .collect()
    }

    /// Returns the cell as a cell of a native column, unless it has a special target or is
    /// overridden by the row's parent or by a constant.
    fn native_cell(
        &self,
        cell: &'a RoutedCell<'a>,
        constants: &[&Assignment],
    ) -> Option<SheetCell<'a>> {
        let column = cell.target.column()?;
        if self.is_overridden_by_parent(column) {
            return None;
        }
        if cell.text.is_empty() && constants.iter().any(|constant| constant.column == *column) {
            return None;
        }
        let mut native = SheetCell::new(column, cell.heading, &cell.text);
        native.creator_group = cell.target.creator_group;
        if let Some(index) = cell.column_index {
            native.role = self.mapping.rules[index].role.as_deref();
            native.date_context = self.date_contexts[index];
        }
        Some(native)
    }

    /// Adds the containers of a `place` cell. Text that would otherwise be lost, from such a cell
    /// or from an overridden collection code, is kept as a local field.
    fn add_non_native_cell(&self, cell: &RoutedCell, draft: &mut Draft) {
        let would_be_lost = match &cell.target.kind {
            TargetKind::Special(SpecialTarget::Place) => {
                let has_other_text = add_places(draft, &cell.text);
                let is_only_target = cell
                    .column_index
                    .is_none_or(|index| self.mapping.rules[index].to.len() == 1);
                has_other_text && is_only_target
            }
            TargetKind::Special(SpecialTarget::ParentTitle) => {
                if !self.has_parent {
                    add_named_unit(&cell.text, draft);
                }
                self.has_parent
            }
            TargetKind::Column(column) => self.is_overridden_by_parent(column),
            TargetKind::Special(_) => false,
        };
        if would_be_lost && !cell.text.is_empty() {
            let value = Value::new(Field::local(cell.heading), cell.text.to_string());
            draft.stated_values.replace(value);
        }
    }
}

/// The first name in a row that has no series code is a series, and any other is a subseries.
fn add_named_unit(text: &str, draft: &mut Draft) {
    if text.is_empty() {
        return;
    }
    let arrangement = &mut draft.arrangement;
    let has_series = arrangement.codes[2].get().is_some() || !arrangement.named_units.is_empty();
    let unit = unit_name::parse(text, if has_series { SUBSERIES } else { SERIES });
    let position = if unit.level == SERIES {
        0
    } else {
        arrangement.named_units.len()
    };
    arrangement.named_units.insert(position, unit);
}

fn add_date_from_title(title: &str, draft: &mut Draft) {
    let stated = &mut draft.stated_values;
    if let Some(text) = date::date_ending(title)
        && !stated.values.iter().any(is_descriptive_date)
    {
        stated.replace(Value::new(Field::from_name("date"), text.to_owned()));
    }
}

/// Converts what other programs export in a form of their own.
fn convert_foreign_value(value: &mut Value) {
    if value.field.value_type() == ValueType::Size && is_zero_size(&value.text) {
        value.field = Field::local("Size not recorded");
    }
    // Islandora writes a name as `relators:pht:person:Quill, Ada`.
    if let Some((code, typed_name)) = value
        .text
        .strip_prefix("relators:")
        .and_then(|text| text.split_once(':'))
    {
        let role = CELL_WORDS
            .relators
            .get(code)
            .map_or(code, String::as_str)
            .to_owned();
        let (name_type, name) = match typed_name.split_once(':') {
            Some(("corporate_body", name)) => (Some("corporate"), name),
            Some(("person" | "family", name)) => (None, name),
            _ => (None, typed_name),
        };
        if code == "dnr" {
            value.field = Field::from_name("source.donor");
        }
        value.text = name.trim().to_owned();
        value.set_part(Part::Role, &role);
        value.add_attribute("type", name_type);
    }
}

/// Whether the text is `0 x 0` or the like, which databases export for an item that was not measured.
fn is_zero_size(text: &str) -> bool {
    text.starts_with('0') && !text.contains(|c: char| matches!(c, '1'..='9'))
}

/// Adds the containers that the text names. Returns whether the text has anything else in it, or
/// names no container.
fn add_places(draft: &mut Draft, text: &str) -> bool {
    let parsed = place::parse_places(text);
    let labels = &mut draft.housing.labels;
    for kind in [BOX, FOLDER] {
        if !labels.iter().any(|(stated, _)| stated == kind) {
            labels.push((kind.to_owned(), Vec::new()));
        }
    }
    draft.housing.add_places(&parsed.places);
    parsed.has_other_text || parsed.places.is_empty()
}

/// The cells that some programs export beside a date.
struct DateCells<'a> {
    earliest: &'a str,
    latest: &'a str,
    approximate: &'a str,
}

impl DateCells<'_> {
    /// Completes the draft's first date, or adds a date made from the bounds if it has none.
    fn apply_to(&self, draft: &mut Draft) {
        let is_approximate = !self.approximate.is_empty()
            && APPROXIMATE_WORDS.contains(&fold_to_alphanumeric(self.approximate).as_str());
        if self.earliest.is_empty() && self.latest.is_empty() && !is_approximate {
            return;
        }
        let earliest = parse_bound(self.earliest);
        let latest = parse_bound(self.latest);
        let stated = &mut draft.stated_values;
        if !stated.values.iter().any(is_descriptive_date)
            && (earliest.is_some() || latest.is_some())
        {
            stated.replace(Value::new(Field::from_name("date"), self.range_text()));
        }

        let Some(value) = stated
            .values
            .iter_mut()
            .find(|value| is_descriptive_date(value))
        else {
            return;
        };
        value.details.approximate |= is_approximate;
        let is_reversed =
            matches!((earliest, latest), (Some(start), Some(end)) if start.is_after(end));
        if value.earliest.is_none() && value.latest.is_none() && !is_reversed {
            value.earliest = earliest;
            value.latest = latest;
        }
    }

    fn range_text(&self) -> String {
        if self.latest.is_empty() || self.latest == self.earliest {
            self.earliest.to_owned()
        } else {
            format!("{}/{}", self.earliest, self.latest)
        }
    }
}

fn parse_bound(text: &str) -> Option<DateBound> {
    if date::is_spreadsheet_date(text) {
        return None;
    }
    DateBound::parse(text).or_else(|| date::parse(text, None).earliest)
}

/// Whether the value is a date of the thing described, rather than of its digitization.
fn is_descriptive_date(value: &Value) -> bool {
    value.field.value_type() == ValueType::Date && value.field.name() != "date.digitized"
}
