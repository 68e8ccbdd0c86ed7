//! Turns a record into a row of the native sheet. The row holds the record's own content, in cells
//! that import reads back unchanged.

use std::collections::{BTreeMap, BTreeSet};

use super::cell::{Separators, join};
use super::column::{Column, FIXED_COLUMNS};
use super::draft::AttributesCell;
use crate::formats::sheet::table::MAX_CELL_BYTES;
use crate::model::container::{BOX, FOLDER, SHELF, nesting_depth};
use crate::model::custody::ContainerCustody;
use crate::model::entry::{Entry, RecordRef, ValueOrigin};
use crate::model::field::Field;
use crate::model::location::Place;
use crate::model::location::numbering_unit;
use crate::model::property::Property;
use crate::model::record::{Audience, Kind, Record};
use crate::model::value::{Part, Value, is_default};

/// The fields that every export has a column for.
const DEFAULT_FIELDS: [&str; 7] = [
    "type",
    "title",
    "creator",
    "date",
    "subject",
    "description",
    "rights",
];

/// The non-empty cells of one row, in the order in which they were added.
#[derive(Default)]
struct ExportRow {
    cells: Vec<(Column, String)>,
}

impl ExportRow {
    fn add(&mut self, column: Column, text: impl Into<String>) {
        let text = text.into();
        if !text.is_empty() {
            self.cells.push((column, text));
        }
    }

    fn add_optional(&mut self, column: Column, text: Option<impl Into<String>>) {
        if let Some(text) = text {
            self.add(column, text);
        }
    }

    /// Adds a cell with one text for each creator or place, with gaps for those that have none.
    /// Adds nothing if none of them has a text.
    fn add_parallel<'a>(&mut self, column: Column, texts: impl Iterator<Item = Option<&'a str>>) {
        let texts: Vec<&str> = texts.map(Option::unwrap_or_default).collect();
        if texts.iter().any(|text| !text.is_empty()) {
            let cell = join(&texts, column.separators());
            self.add(column, cell);
        }
    }
}

/// Returns a record's non-empty cells. `file` is the path of its file, as the sheet should show it.
pub fn record_cells(
    entry: &Entry,
    file: Option<String>,
    audience: Audience,
) -> Vec<(Column, String)> {
    let record = &entry.record;
    let mut row = ExportRow::default();
    row.add(Column::Id, record.id.to_string());
    row.add(Column::Kind, record.kind.name());
    row.add_optional(Column::Of, id_of(&entry.of));
    row.add_optional(Column::MadeFrom, id_of(&entry.made_from));
    if let Some(sequence) = record.sequence {
        row.add(Column::Sequence, sequence.to_string());
    }
    if let Some(file) = file {
        row.add(Column::File, join(&[file], Separators::Any));
    }
    row.add(Column::Relation(None), relations_cell(entry));
    row.add_optional(Column::Level, record.level.as_deref());
    row.add_optional(Column::Code, record.code.as_deref());
    row.add(Column::Access, record.access.name());
    row.add_optional(Column::AccessUntil, record.access_until.as_deref());
    row.add_optional(Column::NotPublicBecause, entry.reason_not_public());
    add_review_and_display(entry, &mut row);
    // A public export holds only part of the record, so it must never be imported over the record.
    if audience == Audience::Staff {
        row.add(Column::Uuid, record.uuid.to_string());
        row.add(Column::Revision, entry.revision());
    }
    row.add_optional(
        Column::Attributes,
        attributes_cell(
            record,
            &entry.location.places,
            entry.list_order,
            entry.transcriptions.clone(),
        ),
    );
    row.add(Column::LinkedTerms, linked_terms_cell(entry));
    match entry.own_codes() {
        Some(codes) => {
            for (level, code) in codes.into_iter().enumerate() {
                row.add_optional(Column::CollectionCode(level), code);
            }
        }
        None => row.add_optional(Column::Parent, id_of(&entry.parent)),
    }
    add_housing(entry, &mut row);
    add_values(&record.values, &mut row);
    row.cells
}

/// Returns the cells for the title and date that an Image takes from its Work.
pub fn inherited_cells(entry: &Entry) -> Vec<(Column, String)> {
    let mut row = ExportRow::default();
    for (field, column) in [
        ("title", Column::InheritedTitle),
        ("date", Column::InheritedDate),
    ] {
        let mut texts = Vec::new();
        for shown in &entry.shown_values {
            if matches!(shown.origin, ValueOrigin::Inherited(_))
                && shown.value.field.name() == field
            {
                texts.push(shown.value.text.as_str());
            }
        }
        row.add(column, join(&texts, Separators::Pipe));
    }
    row.cells
}

/// Returns the column and the size of the largest cell that the record's values would fill, if that
/// is more than import accepts.
pub fn oversized_cell(record: &Record) -> Option<(Column, usize)> {
    // JSON needs at most six bytes for each byte of text, and less than this for the rest of a value.
    const VALUE_OVERHEAD_BYTES: usize = 400;
    let mut upper_bound = 0;
    for value in &record.values {
        upper_bound += VALUE_OVERHEAD_BYTES + 6 * value.text.len();
        for (name, text) in &value.details.attributes {
            upper_bound += 6 * (name.len() + text.len() + 1);
        }
    }
    if upper_bound <= MAX_CELL_BYTES {
        return None;
    }
    let mut row = ExportRow::default();
    add_values(&record.values, &mut row);
    row.add_optional(
        Column::Attributes,
        attributes_cell(record, &[], Some(u32::MAX), BTreeMap::new()),
    );
    let sizes = row
        .cells
        .into_iter()
        .map(|(column, text)| (column, text.len()));
    sizes
        .max_by_key(|(_, bytes)| *bytes)
        .filter(|(_, bytes)| *bytes > MAX_CELL_BYTES)
}

fn add_review_and_display(entry: &Entry, row: &mut ExportRow) {
    let Record {
        review, display, ..
    } = &*entry.record;
    if entry.shows_review {
        row.add(Column::Dotted(Property::ReviewStatus), review.status.name());
        row.add_optional(
            Column::Dotted(Property::Assignee),
            review.assignee.as_deref(),
        );
        row.add_optional(Column::Dotted(Property::ReviewNote), review.note.as_deref());
    }
    if display.rotation != 0 {
        row.add(
            Column::Dotted(Property::Rotation),
            display.rotation.to_string(),
        );
    }
    row.add_optional(
        Column::Dotted(Property::Mirror),
        display.mirror.then_some("yes"),
    );
    row.add_optional(
        Column::Dotted(Property::Negative),
        display.negative.then_some("yes"),
    );
}

fn id_of(record: &Option<RecordRef>) -> Option<String> {
    record.as_ref().map(|record| record.id.to_string())
}

fn relations_cell(entry: &Entry) -> String {
    let links: Vec<String> = entry
        .relations
        .iter()
        .filter(|link| !link.structural)
        .map(|link| format!("{} {}", link.relation, link.other.id))
        .collect();
    join(&links, Separators::Any)
}

/// Lists the record's own values that have a term, as in `subject: Automobiles (tgm) http://…`.
fn linked_terms_cell(entry: &Entry) -> String {
    let mut texts = Vec::new();
    for shown in &entry.shown_values {
        if shown.origin == ValueOrigin::Own
            && let Some(term) = &shown.term
        {
            let field = shown.value.field.name();
            let uri = shown.uri().unwrap_or_default();
            let text = format!("{field}: {} ({}) {uri}", term.label, term.vocabulary);
            texts.push(text.trim_end().to_owned());
        }
    }
    join(&texts, Separators::Pipe)
}

fn add_values(values: &[Value], row: &mut ExportRow) {
    for field_values in values.chunk_by(|a, b| a.field == b.field) {
        let field = &field_values[0].field;
        let column = Column::Value(field.clone());
        let texts: Vec<&str> = field_values
            .iter()
            .map(|value| value.text.as_str())
            .collect();
        let cell = join(&texts, column.separators());
        row.add(column, cell);
        if field.name() == "creator" {
            for part in Part::ALL {
                let texts = field_values.iter().map(|value| value.part(part));
                row.add_parallel(Column::CreatorPart(part), texts);
            }
        }
    }
}

fn add_housing(entry: &Entry, row: &mut ExportRow) {
    let places = &entry.location.places;
    let kinds: BTreeSet<&String> = places
        .iter()
        .flat_map(|place| &place.containers)
        .map(|container| &container.name.kind)
        .collect();
    for kind in kinds {
        if kind != SHELF {
            let labels = places.iter().map(|place| place.label(kind));
            row.add_parallel(Column::Container(kind.clone()), labels);
        }
    }

    let shelves = places
        .iter()
        .map(|place| place.shelf().or(place.label(SHELF)));
    row.add_parallel(Column::Shelf, shelves);
    let barcodes = places
        .iter()
        .map(|place| place.containers.first()?.barcode.as_deref());
    row.add_parallel(Column::Barcode, barcodes);

    // A box's scope is written only if it differs from the one that import would choose.
    let mut units = entry.location.units.as_slice();
    if entry.record.kind == Kind::Collection && !entry.record.may_number_boxes() {
        units = &units[..units.len() - 1];
    }
    let default_scope = numbering_unit(units).map(|unit| unit.key);
    let scopes = places.iter().map(|place| match place.scope.last() {
        Some(unit) if Some(unit.key) != default_scope => Some(unit.id.as_str()),
        _ => None,
    });
    row.add_parallel(Column::BoxScope, scopes);
}

/// Returns JSON for the data that no other column holds, if the record has any.
fn attributes_cell(
    record: &Record,
    places: &[Place],
    list_order: Option<u32>,
    transcriptions: BTreeMap<u32, String>,
) -> Option<String> {
    let mut attributes = AttributesCell {
        provisional: record.provisional,
        numbers_boxes: record.numbers_boxes,
        list_order,
        values: Vec::new(),
        transcriptions,
        custody: record.custody.clone(),
        container_custody: Vec::new(),
    };
    for (place, Place { containers, .. }) in places.iter().enumerate() {
        for (depth, container) in containers.iter().enumerate() {
            if !container.custody.is_in_place() {
                let custody = container.custody.clone();
                attributes.container_custody.push(ContainerCustody {
                    place,
                    depth,
                    custody,
                });
            }
        }
    }
    for field_values in record.values.chunk_by(|a, b| a.field == b.field) {
        if !field_values.iter().all(fits_in_cells) {
            attributes.values.extend_from_slice(field_values);
        }
    }
    if is_default(&attributes) {
        return None;
    }
    serde_json::to_string(&attributes).ok()
}

/// Whether a value consists of nothing but its text and, for a creator, its parts.
fn fits_in_cells(value: &Value) -> bool {
    let mut rebuilt = Value::new(value.field.clone(), value.text.clone());
    if value.field.name() == "creator" {
        for part in Part::ALL {
            rebuilt.set_part(part, value.part(part).unwrap_or_default());
        }
    }
    rebuilt == *value
}

/// Returns the columns of an export, in order: those in `used`, and those that every export has so
/// that staff have somewhere to type.
pub fn export_columns(used: impl IntoIterator<Item = Column>, audience: Audience) -> Vec<Column> {
    let mut columns = vec![
        Column::Id,
        Column::Kind,
        Column::Of,
        Column::MadeFrom,
        Column::Sequence,
        Column::Relation(None),
        Column::CollectionCode(0),
        Column::CollectionCode(1),
        Column::CollectionCode(2),
        Column::Access,
        Column::Container(BOX.to_owned()),
        Column::Container(FOLDER.to_owned()),
    ];
    columns.extend(DEFAULT_FIELDS.map(Column::from_field_name));
    if audience == Audience::Staff {
        columns.extend([
            Column::File,
            Column::Uuid,
            Column::Revision,
            Column::Attributes,
        ]);
    }
    for column in used {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    columns.sort_by_cached_key(ColumnSortKey::of);
    columns
}

/// Orders columns as [`FIXED_COLUMNS`] does, with fields after `file` and containers after `code`.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct ColumnSortKey {
    /// The index of the fixed column that this column is, or follows.
    fixed_index: usize,
    field: Option<Field>,
    /// Orders the parts of a creator, and containers from the outermost inwards.
    rank: usize,
    container_type: String,
}

impl ColumnSortKey {
    fn of(column: &Column) -> Self {
        let mut key = Self::default();
        match column {
            Column::Value(field) => {
                key.fixed_index = fixed_column_index(&Column::File);
                key.field = Some(field.clone());
            }
            Column::CreatorPart(part) => {
                key.fixed_index = fixed_column_index(&Column::File);
                key.field = Some(Field::from_name("creator"));
                key.rank = *part as usize + 1;
            }
            Column::Container(kind) => {
                key.fixed_index = fixed_column_index(&Column::Code);
                key.rank = usize::from(nesting_depth(kind)) + 1;
                key.container_type.clone_from(kind);
            }
            fixed => key.fixed_index = fixed_column_index(fixed),
        }
        key
    }
}

fn fixed_column_index(column: &Column) -> usize {
    FIXED_COLUMNS
        .iter()
        .position(|(_, fixed, _)| fixed == column)
        .unwrap_or(0)
}
