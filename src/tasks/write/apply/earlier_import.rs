//! Recognises a row that was imported before, when its columns were understood differently.
//!
//! Such a row may have another id now, and must not become a second record. If the first release
//! imported it, the row is left as it was stored, unless the import is an update.

use foldhash::HashSet;

use super::state::ApplyState;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::Draft;
use crate::model::id::Id;
use crate::model::record::{Record, RecordKey};
use crate::model::text::{fold_for_search, push_folded_words, quoted};
use crate::model::value::{Part, Value};

/// A shorter text may be a flag or a NULL, which leaves no trace in a draft.
const MIN_COMPARED_BYTES: usize = 6;

/// Words that were stored as part of a text, and are now read as markup.
const MARKUP_WORDS: [&str; 5] = ["relators", "person", "corporate", "body", "family"];

/// Returns the record that the row became under another id.
pub fn find_by_former_id(state: &ApplyState, draft: &Draft) -> Result<Option<RecordKey>> {
    if state.last_earlier_key.0 == 0 {
        return Ok(None);
    }
    for id in &draft.former_ids {
        let Some(key) = state.batch.find_by_id(id.as_str())? else {
            continue;
        };
        if key > state.last_earlier_key || state.is_applied(key) {
            continue;
        }
        // Two sheets may both number their rows, so a number alone does not identify one.
        if id.is_generated()
            || TextOverlap::new(&state.batch.record(key)?.values, draft).is_same_row()
        {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// For a row that the first release stored in other fields, returns a draft that changes nothing.
/// `id` is the id that the row has now.
pub fn draft_that_keeps_record(
    state: &mut ApplyState,
    draft: &Draft,
    id: &Id,
) -> Result<Option<Draft>> {
    if draft.former_ids.is_empty() || state.last_earlier_key.0 == 0 || draft.has_errors {
        return Ok(None);
    }

    let key = match state.batch.find_by_id(id.as_str())? {
        Some(key) => key,
        None => {
            let Some(key) = find_by_former_id(state, draft)? else {
                return Ok(None);
            };
            // Other rows may link to this one by its new id.
            state.renamed.insert(id.folded(), key);
            key
        }
    };
    let record = state.batch.record(key)?;
    let is_from_first_release = record.list_position.is_none() && !record.is_auto_created();
    if state.options.update
        || !is_from_first_release
        || state.is_applied(key)
        || !is_read_differently(draft, id, &record)
    {
        return Ok(None);
    }
    if !record.id.is_generated() && !TextOverlap::new(&record.values, draft).is_complete() {
        return Ok(None);
    }

    let name = quoted(record.own_title_or_name());
    let mut message = format!(
        "{name} was imported by an earlier release, which read this row differently; it is left as it is"
    );
    if draft.access.is_some_and(|access| access != record.access) {
        message += &format!(", with the access \"{}\"", record.access.name());
    }
    let hint = Hint::new(
        "to store it as it is read now, let the sheet change it",
        Remedy::ImportAsUpdate,
    );
    state.warn(
        draft.origin,
        Problem::new(ProblemKind::ReadDifferently, message).hint(hint),
    );
    Ok(Some(Draft {
        origin: draft.origin,
        id: Some(record.id.clone()),
        ..Draft::default()
    }))
}

fn is_read_differently(draft: &Draft, id: &Id, record: &Record) -> bool {
    let stated = &draft.stated_values;
    let is_among = |value: &Value, values: &[Value]| {
        values
            .iter()
            .any(|other| other.field == value.field && other.text == value.text)
    };
    let arrangement = &draft.arrangement;
    stated
        .values
        .iter()
        .any(|value| !is_among(value, &record.values))
        || record.values.iter().any(|value| {
            stated.replaced_fields.contains(&value.field) && !is_among(value, &stated.values)
        })
        || id.folded() != record.id.folded()
        || draft.access.is_some_and(|access| access != record.access)
        || draft.housing.places().len() != record.containers.len()
        || !arrangement.named_units.is_empty()
        || (record.parent.is_none() && arrangement.codes.iter().any(|code| code.get().is_some()))
}

/// How many of a record's values have all their words somewhere in a draft.
#[derive(Default)]
struct TextOverlap {
    found: usize,
    missing: usize,
    is_title_missing: bool,
}

impl TextOverlap {
    fn new(stored: &[Value], draft: &Draft) -> Self {
        let text = folded_text_of(draft);
        let words: HashSet<&str> = text.split(' ').chain(MARKUP_WORDS).collect();
        let mut overlap = Self::default();
        for value in stored {
            let is_title = value.field.name() == "title";
            // A number may have gained a zero or a unit, and a relator's code has become a role.
            let is_found = fold_for_search(&value.text)
                .split(' ')
                .all(|word| words.contains(word) || (word.len() <= 3 && !is_title));
            if is_found {
                overlap.found += 1;
            } else if is_title || value.text.len() >= MIN_COMPARED_BYTES || value.earliest.is_some()
            {
                overlap.missing += 1;
                overlap.is_title_missing |= is_title;
            }
        }
        overlap
    }

    fn is_complete(&self) -> bool {
        self.missing == 0
    }

    /// Staff may have edited a few of the values since.
    fn is_same_row(&self) -> bool {
        !self.is_title_missing && self.found > 3 * self.missing
    }
}

fn folded_text_of(draft: &Draft) -> String {
    let mut texts: Vec<&str> = Vec::new();
    for value in &draft.stated_values.values {
        texts.push(&value.text);
        texts.extend(Part::ALL.iter().filter_map(|part| value.part(*part)));
    }
    texts.extend(draft.id.as_ref().map(|id| id.as_str()));
    texts.extend(draft.access.map(|access| access.name()));
    let arrangement = &draft.arrangement;
    texts.extend(
        arrangement
            .codes
            .iter()
            .filter_map(|code| code.get())
            .map(String::as_str),
    );
    for unit in &arrangement.named_units {
        texts.extend([unit.level.as_str(), &unit.title]);
    }
    let housing = &draft.housing;
    for (kind, labels) in &housing.labels {
        texts.push(kind);
        texts.extend(labels.iter().map(String::as_str));
    }
    texts.extend(
        [&housing.shelves, &housing.barcodes]
            .into_iter()
            .filter_map(|texts| texts.get())
            .flatten()
            .map(String::as_str),
    );
    texts.extend(
        draft
            .files
            .get()
            .into_iter()
            .flatten()
            .map(|file| file.path.as_str()),
    );

    let mut words = String::new();
    for text in texts {
        push_folded_words(&mut words, text);
    }
    words
}
