//! Loads cards, the short summaries of records, and paginates long lists.

use foldhash::HashSet;

use super::custody::custody_notes;
use super::originals::find_housed_originals;
use super::types::{Card, OriginalLocations, Paged};
use crate::error::Result;
use crate::model::field::Field;
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::text::{capitalise, format_number, one_line};
use crate::store::Reader;

/// Divisible by two, three, four and six, so that every row of a grid is full.
pub const CARDS_PER_PAGE: usize = 48;

const MAX_LOCATIONS_SHOWN: usize = 12;

/// The fields that a card shows, besides dates.
const CARD_FIELDS: [&str; 6] = [
    "title",
    "type",
    "creator",
    "description",
    "description.abstract",
    "description.scope",
];

fn is_card_field(field: &Field) -> bool {
    CARD_FIELDS.contains(&field.name()) || field.is_content_date()
}

pub fn load_card(reader: &Reader, key: RecordKey) -> Result<Card> {
    let record = reader.record(key)?;
    let mut title = String::new();
    let mut type_value = String::new();
    let mut creator = String::new();
    let mut date = String::new();
    let mut description = String::new();
    for value in reader.shown_values(key, is_card_field)? {
        let slot = match value.field.element() {
            "title" => &mut title,
            "type" => &mut type_value,
            "creator" if record.is_digital() => continue,
            "creator" => &mut creator,
            "description" => &mut description,
            _ => &mut date,
        };
        // A scan's own date is the date of scanning, so an inherited date replaces it.
        if slot.is_empty() || (record.is_digital() && value.field.name() == "date") {
            value.label().clone_into(slot);
        }
    }

    let type_label = type_label(&record, type_value);
    let id = display_id(&record, reader.audience());
    let title = if !title.is_empty() {
        one_line(&title)
    } else if let Some(code) = &record.code {
        format!("{type_label} {code}")
    } else if !id.is_empty() {
        id.to_owned()
    } else if !date.is_empty() {
        std::mem::take(&mut date)
    } else {
        "Untitled".to_owned()
    };
    let mut places = Vec::new();
    for &container in record.containers.iter().take(MAX_LOCATIONS_SHOWN) {
        places.push(reader.place(container)?.describe_containers());
    }
    if record.containers.len() > places.len() {
        places.push(format!(
            "and {} more",
            format_number((record.containers.len() - places.len()) as u64)
        ));
    }
    Ok(Card {
        uuid: record.uuid,
        id: id.to_owned(),
        kind: record.kind,
        type_label,
        title,
        date,
        creator,
        description,
        place: places.join("; "),
        cover_scan: reader.cover_scan(key)?.map(|scan| scan.uuid),
        is_public: reader.is_public(key)?,
        status: record.review.status,
    })
}

/// `type_value` is the record's first `type` value, or empty if it has none.
fn type_label(record: &Record, type_value: String) -> String {
    if record.kind == Kind::Collection {
        let level = record.level.as_deref().unwrap_or("collection");
        capitalise(&level.replace('_', "-"))
    } else if record
        .file_content()
        .is_some_and(|content| content.facts.is_other_file())
    {
        "File".to_owned()
    } else if record.made_from.is_some()
        && record
            .file_content()
            .is_some_and(|content| content.facts.is_pdf())
    {
        "PDF copy".to_owned()
    } else if record.is_digital() {
        "Scan".to_owned()
    } else if type_value.is_empty() {
        record.kind.label().to_owned()
    } else {
        type_value
    }
}

/// Returns the record's id, unless it is generated. Staff then see the file name instead.
fn display_id(record: &Record, audience: Audience) -> &str {
    // A finding aid's own identifier is often a URL, whereas readers know the call number.
    if record.numbers_boxes
        && let Some(code) = &record.code
    {
        return code;
    }
    if !record.id.is_generated() {
        return record.id.as_str();
    }
    match &record.file {
        Some(file) if audience == Audience::Staff => file.name(),
        _ => "",
    }
}

pub fn load_cards(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<Card>> {
    keys.iter().map(|key| load_card(reader, *key)).collect()
}

/// Calls `load` for the items on one page. A page number past the end gives the last page.
pub fn paginate<T, U>(
    all: &[T],
    page: usize,
    page_size: usize,
    load: impl FnMut(&T) -> Result<U>,
) -> Result<Paged<U>> {
    let page_count = all.len().div_ceil(page_size).max(1);
    let page = page.clamp(1, page_count);
    let on_page = all.iter().skip((page - 1) * page_size).take(page_size);
    Ok(Paged {
        items: on_page.map(load).collect::<Result<_>>()?,
        page,
        page_count,
    })
}

pub fn page_of_cards(reader: &Reader, keys: &[RecordKey], page: usize) -> Result<Paged<Card>> {
    paginate(keys, page, CARDS_PER_PAGE, |key| load_card(reader, *key))
}

/// Replaces each scan with the record that it shows, and removes duplicates.
pub fn replace_scans_with_works(reader: &Reader, keys: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let mut replaced = Vec::new();
    let mut seen = HashSet::default();
    for key in keys {
        let record = reader.record(key)?;
        let key = match record.of {
            Some(work) if record.is_digital() => work,
            _ => key,
        };
        if seen.insert(key) {
            replaced.push(key);
        }
    }
    Ok(replaced)
}

pub fn original_locations(reader: &Reader, key: RecordKey) -> Result<OriginalLocations> {
    let originals = find_housed_originals(reader, key)?;
    let mut places = Vec::new();
    for &container in &originals.containers {
        if places.len() == MAX_LOCATIONS_SHOWN {
            break;
        }
        if reader.is_container_visible(container)? {
            places.push((container, reader.place(container)?.describe()));
        }
    }
    // A request for a Work means all its physical Images, so only an Image can be uncertain.
    let is_certain = originals.is_certain || reader.record(key)?.kind != Kind::Image;
    Ok(OriginalLocations {
        places,
        is_certain,
        custody_notes: custody_notes(reader, key)?,
    })
}

/// Joins the non-empty texts with middle dots.
pub fn join_with_dots(texts: &[&str]) -> String {
    let mut texts = texts.to_vec();
    texts.retain(|text| !text.is_empty());
    texts.join(" · ")
}
