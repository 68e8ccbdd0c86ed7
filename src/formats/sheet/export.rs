//! A record as a row of the native sheet: its own content, in cells that read back the same.

use std::collections::BTreeSet;

use super::cell::{Separators, join};
use super::column::{Column, FIXED_COLUMNS};
use super::draft::AttributesCell;
use crate::model::container::{BOX, FOLDER, SHELF, nesting_depth};
use crate::model::entry::{Entry, RecordRef, ValueOrigin};
use crate::model::field::Field;
use crate::model::location::{Place, numbering_unit};
use crate::model::record::{Audience, Kind};
use crate::model::value::{Part, Value, is_default};

/// The cells of a record that are not empty. `file` is its file's path as the sheet should give it.
pub fn record_cells(
    entry: &Entry,
    file: Option<String>,
    audience: Audience,
) -> Vec<(Column, String)> {
    let record = &entry.record;
    let id = |named: &Option<RecordRef>| named.as_ref().map(|named| named.id.to_string());
    let links = entry.relations.iter().filter(|link| !link.structural);
    let links: Vec<String> = links
        .map(|link| format!("{} {}", link.relation, link.other.id))
        .collect();
    let is_staff = audience == Audience::Staff;
    let mut cells = vec![
        (Column::Id, Some(record.id.to_string())),
        (Column::Kind, Some(record.kind.name().to_owned())),
        (Column::Of, id(&entry.of)),
        (Column::MadeFrom, id(&entry.made_from)),
        (
            Column::Sequence,
            record.sequence.map(|sequence| sequence.to_string()),
        ),
        (
            Column::File,
            file.map(|file| join(&[file], Separators::Any)),
        ),
        (Column::Relation(None), Some(join(&links, Separators::Any))),
        (Column::Level, record.level.clone()),
        (Column::Code, record.code.clone()),
        (Column::Access, Some(record.access.name().to_owned())),
        (Column::AccessUntil, record.access_until.clone()),
        (
            Column::NotPublicBecause,
            entry.reason_not_public().map(String::from),
        ),
        // What the public may see is not the whole record, so it must never be imported over it.
        (Column::Uuid, is_staff.then(|| record.uuid.to_string())),
        (Column::Revision, is_staff.then(|| entry.revision())),
        (Column::Attributes, attributes(entry)),
        (Column::LinkedTerms, Some(linked_terms(entry))),
    ];
    match entry.own_codes() {
        Some(codes) => {
            for (level, code) in codes.into_iter().enumerate() {
                cells.push((Column::CollectionCode(level), code.map(String::from)));
            }
        }
        None => cells.push((Column::Parent, id(&entry.parent))),
    }
    add_housing(entry, &mut cells);
    for values in record.values.chunk_by(|a, b| a.field == b.field) {
        let column = Column::Value(values[0].field.clone());
        let texts: Vec<&str> = values.iter().map(|value| value.text.as_str()).collect();
        cells.push((column.clone(), Some(join(&texts, column.separators()))));
        for part in Part::ALL
            .into_iter()
            .filter(|_| values[0].field.name() == "creator")
        {
            cells.push((
                Column::CreatorPart(part),
                parallel(values.iter().map(|value| value.part(part)), Separators::Any),
            ));
        }
    }
    cells
        .into_iter()
        .filter_map(|(column, text)| Some((column, text.filter(|text| !text.is_empty())?)))
        .collect()
}

/// `subject: Automobiles (tgm) http://…`, for each of its own values that has a term.
fn linked_terms(entry: &Entry) -> String {
    let linked = entry
        .shown_values
        .iter()
        .filter(|shown| shown.origin == ValueOrigin::Own)
        .filter_map(|shown| {
            let (term, uri) = (shown.term.as_ref()?, shown.uri().unwrap_or_default());
            Some(
                format!(
                    "{}: {} ({}) {uri}",
                    shown.value.field.name(),
                    term.label,
                    term.vocabulary
                )
                .trim_end()
                .to_owned(),
            )
        });
    join(&linked.collect::<Vec<_>>(), Separators::Pipe)
}

/// A text for each of several things, with gaps kept; or nothing, if none has any.
fn parallel<'a>(
    texts: impl Iterator<Item = Option<&'a str>>,
    separators: Separators,
) -> Option<String> {
    let texts: Vec<&str> = texts.map(Option::unwrap_or_default).collect();
    texts
        .iter()
        .any(|text| !text.is_empty())
        .then(|| join(&texts, separators))
}

fn add_housing(entry: &Entry, cells: &mut Vec<(Column, Option<String>)>) {
    let places = &entry.location.places;
    let each =
        |text: &dyn Fn(&Place) -> Option<&str>| parallel(places.iter().map(text), Separators::Pipe);
    let kinds: BTreeSet<&String> = places
        .iter()
        .flat_map(|place| &place.containers)
        .map(|c| &c.name.kind)
        .collect();
    for kind in kinds.into_iter().filter(|kind| *kind != SHELF) {
        cells.push((
            Column::Container(kind.clone()),
            each(&|place| place.label(kind)),
        ));
    }
    cells.push((
        Column::Shelf,
        each(&|place| place.shelf().or(place.label(SHELF))),
    ));
    cells.push((
        Column::Barcode,
        each(&|place| place.containers.first()?.barcode.as_deref()),
    ));
    let mut units = entry.location.units.as_slice();
    if entry.record.kind == Kind::Collection && !entry.record.may_number_boxes() {
        units = &units[..units.len() - 1];
    }
    let usual = numbering_unit(units).map(|unit| unit.key);
    cells.push((
        Column::BoxScope,
        each(&|place| {
            place
                .scope
                .last()
                .filter(|unit| Some(unit.key) != usual)
                .map(|unit| unit.id.as_str())
        }),
    ));
}

fn attributes(entry: &Entry) -> Option<String> {
    let record = &entry.record;
    let is_said_by_cells = |value: &Value| {
        let mut plain = Value::new(value.field.clone(), value.text.clone());
        for part in Part::ALL
            .into_iter()
            .filter(|_| value.field.name() == "creator")
        {
            plain.set_part(part, value.part(part).unwrap_or_default());
        }
        plain == *value
    };
    let fields = record
        .values
        .chunk_by(|a, b| a.field == b.field)
        .filter(|values| !values.iter().all(is_said_by_cells));
    let values = fields.flatten().cloned().collect();
    let attributes = AttributesCell {
        provisional: record.provisional,
        numbers_boxes: record.numbers_boxes,
        values,
    };
    serde_json::to_string(&attributes)
        .ok()
        .filter(|_| !is_default(&attributes))
}

/// The columns that every export has, so that there is somewhere to type, and any others in use.
pub fn export_columns(used: impl IntoIterator<Item = Column>, audience: Audience) -> Vec<Column> {
    use Column::{
        Access, Attributes, CollectionCode, Container, File, Id, Kind, MadeFrom, Of, Relation,
        Revision, Sequence, Uuid,
    };
    let mut columns = vec![
        Id,
        Kind,
        Of,
        MadeFrom,
        Sequence,
        Relation(None),
        CollectionCode(0),
        CollectionCode(1),
        CollectionCode(2),
        Access,
    ];
    columns.extend([BOX, FOLDER].map(|kind| Container(kind.to_owned())));
    columns.extend(
        [
            "type",
            "title",
            "creator",
            "date",
            "subject",
            "description",
            "rights",
        ]
        .map(Column::from_field_name),
    );
    columns.extend(
        [File, Uuid, Revision, Attributes]
            .into_iter()
            .filter(|_| audience == Audience::Staff),
    );
    for column in used {
        if !columns.contains(&column) {
            columns.push(column);
        }
    }
    columns.sort_by_cached_key(order);
    columns
}

fn order(column: &Column) -> (usize, Option<Field>, usize, String) {
    let plain = FIXED_COLUMNS
        .iter()
        .position(|(_, known, _)| known == column)
        .unwrap_or(0);
    let before_fields = FIXED_COLUMNS
        .iter()
        .position(|(name, ..)| *name == "file")
        .unwrap_or(0);
    let before_containers = FIXED_COLUMNS
        .iter()
        .position(|(name, ..)| *name == "code")
        .unwrap_or(0);
    match column {
        Column::Value(field) => (before_fields, Some(field.clone()), 0, String::new()),
        Column::CreatorPart(part) => (
            before_fields,
            Some(Field::from_name("creator")),
            *part as usize + 1,
            String::new(),
        ),
        Column::Container(kind) => (
            before_containers,
            None,
            usize::from(nesting_depth(kind)) + 1,
            kind.clone(),
        ),
        _ => (plain, None, 0, String::new()),
    }
}
