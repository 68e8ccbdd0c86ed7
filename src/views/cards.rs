//! Records in brief, and long lists cut into pages.

use foldhash::HashSet;

use super::originals::find_housed_originals;
use super::types::{Card, OriginalLocations, Paged};
use crate::error::Result;
use crate::model::field::Field;
use crate::model::location::Place;
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::text::{capitalise, one_line};
use crate::store::Reader;

/// It fills rows of two, three, four and six.
pub const CARDS_PER_PAGE: usize = 48;

pub fn load_card(reader: &Reader, key: RecordKey) -> Result<Card> {
    let record = reader.record(key)?;
    let [
        mut title,
        mut nature,
        mut creator,
        mut date,
        mut description,
    ] = [const { String::new() }; 5];
    let is_on_card = |field: &Field| {
        let names = [
            "title",
            "type",
            "creator",
            "description",
            "description.abstract",
            "description.scope",
        ];
        names.contains(&field.name()) || field.is_content_date()
    };
    for value in reader.shown_values(key, is_on_card)? {
        let slot = match value.field.element() {
            "title" => &mut title,
            "type" => &mut nature,
            "creator" if record.is_digital() => continue,
            "creator" => &mut creator,
            "description" => &mut description,
            _ => &mut date,
        };
        // A scan's own date is that of the scanning, so the date that it inherits is the better one.
        if slot.is_empty() || (record.is_digital() && value.field.name() == "date") {
            value.label().clone_into(slot);
        }
    }
    if record.kind == Kind::Collection {
        nature = capitalise(
            &record
                .level
                .as_deref()
                .unwrap_or("collection")
                .replace('_', "-"),
        );
    } else if record.is_digital() {
        "Scan".clone_into(&mut nature);
    } else if nature.is_empty() {
        record.kind.label().clone_into(&mut nature);
    }
    let file = record
        .file
        .as_ref()
        .filter(|_| reader.audience() == Audience::Staff)
        .map(|file| file.name());
    let id = if record.id.is_generated() {
        file.unwrap_or_default()
    } else {
        record.id.as_str()
    };
    let known_as = || match &record.code {
        Some(code) => format!("{nature} {code}"),
        None if id.is_empty() => "Untitled".to_owned(),
        None => id.to_owned(),
    };
    Ok(Card {
        uuid: record.uuid,
        id: id.to_owned(),
        kind: record.kind,
        title: if title.is_empty() {
            known_as()
        } else {
            one_line(&title)
        },
        place: reader
            .places(&record)?
            .iter()
            .map(Place::describe_containers)
            .collect::<Vec<_>>()
            .join("; "),
        cover_scan: reader.cover_scan(key)?.map(|scan| scan.uuid),
        is_public: reader.is_public(key)?,
        type_label: nature,
        date,
        creator,
        description,
    })
}

pub fn load_cards(reader: &Reader, keys: &[RecordKey]) -> Result<Vec<Card>> {
    keys.iter().map(|key| load_card(reader, *key)).collect()
}

/// A page past the end is the last.
pub fn paginate<T, U>(
    all: &[T],
    page: usize,
    size: usize,
    each: impl FnMut(&T) -> Result<U>,
) -> Result<Paged<U>> {
    let pages = all.len().div_ceil(size).max(1);
    let page = page.clamp(1, pages);
    Ok(Paged {
        items: all
            .iter()
            .skip((page - 1) * size)
            .take(size)
            .map(each)
            .collect::<Result<_>>()?,
        page,
        page_count: pages,
    })
}

pub fn page_of_cards(reader: &Reader, keys: &[RecordKey], page: usize) -> Result<Paged<Card>> {
    paginate(keys, page, CARDS_PER_PAGE, |key| load_card(reader, *key))
}

/// Each record once, with a scan replaced by what it shows.
pub fn replace_scans_with_works(reader: &Reader, keys: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let (mut kept, mut seen) = (Vec::new(), HashSet::default());
    for key in keys {
        let record = reader.record(key)?;
        kept.extend(
            Some(record.of.filter(|_| record.is_digital()).unwrap_or(key))
                .filter(|key| seen.insert(*key)),
        );
    }
    Ok(kept)
}

pub fn original_locations(reader: &Reader, key: RecordKey) -> Result<OriginalLocations> {
    const MOST: usize = 12;
    let (holders, mut places) = (find_housed_originals(reader, key)?, Vec::new());
    for (container, _) in holders.containers(reader)? {
        if places.len() < MOST && !places.iter().any(|(own, _)| *own == container) {
            places.extend(
                reader
                    .is_container_visible(container)?
                    .then_some((container, reader.place(container)?.describe())),
            );
        }
    }
    // Whoever asks for a Work is asking for its physical Images, and there is nothing to doubt.
    Ok(OriginalLocations {
        places,
        is_certain: holders.is_certain || reader.record(key)?.kind != Kind::Image,
    })
}

/// The texts that are not empty, with dots between.
pub fn join_with_dots(texts: &[&str]) -> String {
    texts
        .iter()
        .filter(|text| !text.is_empty())
        .copied()
        .collect::<Vec<_>>()
        .join(" · ")
}
