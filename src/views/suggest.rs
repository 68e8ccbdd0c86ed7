//! Autocomplete suggestions for form inputs, and the explanation shown under a date input.

use serde::Serialize;

use super::cards::{join_with_dots, load_card};
use crate::error::Result;
use crate::model::container::{BOX, FOLDER};
use crate::model::date::{self, DateBound};
use crate::model::field::Field;
use crate::model::location::{CODED_LEVELS, unit_path};
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_for_search, format_count};
use crate::store::{Facet, Reader, SearchOrder, Selection};

const MAX_SUGGESTIONS: usize = 10;

/// How many candidates are read from the store, before any are filtered out.
const MAX_CANDIDATES: usize = MAX_SUGGESTIONS * 3;

#[derive(Serialize)]
pub struct Suggestion {
    pub text: String,
    /// A description shown beside the text.
    pub about: String,
}

impl Suggestion {
    fn without_description(text: String) -> Self {
        Self {
            text,
            about: String::new(),
        }
    }
}

/// Returns completions for the text typed so far.
///
/// `input` is a field that holds terms, a container type, `level`, `search`, or one of the record
/// pickers `record`, `work` and `collection`. `unit` names the collection whose container labels
/// are suggested.
pub fn suggest(reader: &Reader, input: &str, typed: &str, unit: &str) -> Result<Vec<Suggestion>> {
    let is_staff = reader.audience() == Audience::Staff;
    match input {
        "record" => suggest_records(reader, typed, &Kind::ALL),
        "work" => {
            let kinds = [Kind::Work, Kind::Intermediate, Kind::Collection];
            suggest_records(reader, typed, &kinds)
        }
        "collection" => suggest_records(reader, typed, &[Kind::Collection]),
        "level" => Ok(CODED_LEVELS
            .into_iter()
            .chain(["collection", "subseries", "file"])
            .map(|level| Suggestion::without_description(level.to_owned()))
            .collect()),
        BOX | FOLDER if is_staff => {
            let scope = reader.find_unit(unit)?;
            Ok(reader
                .container_labels_with_prefix(scope, input, typed, MAX_CANDIDATES)?
                .into_iter()
                .map(Suggestion::without_description)
                .collect())
        }
        "search" => suggest_headings(reader, "subject", typed, false),
        // Only staff get vocabulary terms, because a local list may hold private names.
        field => suggest_headings(reader, field, typed, is_staff),
    }
}

fn prefix_phrase(typed: &str) -> Option<Phrase> {
    Phrase::new(&format!("{typed}*"))
}

/// Suggests records by collection path, then by id prefix, then by title.
fn suggest_records(reader: &Reader, typed: &str, kinds: &[Kind]) -> Result<Vec<Suggestion>> {
    let mut keys = Vec::new();
    if let Some(collection) = reader.find_unit(typed)? {
        keys.push(collection);
    }
    keys.extend(reader.find_by_id_prefix(typed, MAX_CANDIDATES)?);
    keys.extend(find_by_title(reader, typed, kinds)?);

    let mut suggestions: Vec<Suggestion> = Vec::new();
    for key in keys {
        let record = reader.record(key)?;
        // A collection's path is easier to recognize than a generated id.
        let collection = if kinds == [Kind::Collection] {
            Some(key)
        } else {
            None
        };
        let path = unit_path(&reader.unit_path(collection)?);
        let text = if record.id.is_generated() && reader.find_unit(&path)? == Some(key) {
            path
        } else {
            record.id.to_string()
        };
        let is_duplicate = suggestions.iter().any(|other| other.text == text);
        if kinds.contains(&record.kind) && suggestions.len() < MAX_SUGGESTIONS && !is_duplicate {
            let card = load_card(reader, key)?;
            let about = join_with_dots(&[&card.title, &card.type_label]);
            suggestions.push(Suggestion { text, about });
        }
    }
    Ok(suggestions)
}

fn find_by_title(reader: &Reader, typed: &str, kinds: &[Kind]) -> Result<Vec<RecordKey>> {
    let mut query = Query::of_kinds(kinds);
    if let Some(phrase) = prefix_phrase(typed) {
        let title = Selector::Element(Field::from_name("title"));
        query = query.and_query(Query::Is(QueryCondition::Field(title, phrase)));
    }
    let selection = Selection {
        query,
        ..Selection::default()
    };
    reader.select_sorted(&selection, SearchOrder::Created, MAX_SUGGESTIONS)
}

/// Suggests the headings in use in a field, optionally followed by terms from the vocabularies.
fn suggest_headings(
    reader: &Reader,
    field: &str,
    typed: &str,
    include_terms: bool,
) -> Result<Vec<Suggestion>> {
    let Some(Facet::Heading(selector)) = Facet::parse(field) else {
        return Ok(Vec::new());
    };
    let Some(phrase) = prefix_phrase(typed).filter(|phrase| phrase.words.chars().count() > 1)
    else {
        return Ok(Vec::new());
    };
    let field = selector.to_string();
    let selection = Selection {
        query: Query::Is(QueryCondition::Field(selector.clone(), phrase.clone())),
        ..Selection::default()
    };
    let mut suggestions: Vec<Suggestion> = reader
        .count_facet(&selection, &Facet::Heading(selector))?
        .into_iter()
        .filter(|heading| phrase.occurs_in(&fold_for_search(&heading.text)))
        .take(MAX_SUGGESTIONS)
        .map(|heading| Suggestion {
            text: heading.text,
            about: format_count(heading.count, "record"),
        })
        .collect();
    if !include_terms {
        return Ok(suggestions);
    }

    for key in reader.search_terms(typed, None, MAX_CANDIDATES)? {
        if suggestions.len() >= MAX_SUGGESTIONS * 2 {
            break;
        }
        let term = reader.term(key)?;
        let is_duplicate = suggestions
            .iter()
            .any(|other| label_key(&other.text) == label_key(&term.label));
        if is_duplicate || !term.applies_to_field(&field) {
            continue;
        }
        // Browsers hide an option that lacks the typed text, so name the variant that matched.
        let matched_label = term
            .labels()
            .find(|label| phrase.occurs_in(&fold_for_search(label)));
        let about = match matched_label {
            Some(variant) if *variant != term.label => {
                format!("{}, for {variant}", term.vocabulary)
            }
            _ => match &term.authority {
                Some(authority) => join_with_dots(&[
                    authority.kind.name(),
                    authority.dates.as_deref().unwrap_or_default(),
                ]),
                None => term.vocabulary.clone(),
            },
        };
        suggestions.push(Suggestion {
            text: term.label,
            about,
        });
    }
    Ok(suggestions)
}

/// Describes in words how a date will be interpreted.
pub fn explain_date(typed: &str) -> String {
    let parsed = date::parse(typed, None);
    let range = match (parsed.earliest, parsed.latest) {
        (None, None) => {
            let explanation = if parsed.warning.is_some() {
                "Not understood, so it is kept as written but cannot be searched by year"
            } else if typed.trim().is_empty() {
                ""
            } else {
                "Read as undated"
            };
            return explanation.to_owned();
        }
        (Some(first), Some(last)) if first == last => format_bound(first),
        (Some(first), Some(last)) => format!("{} to {}", format_bound(first), format_bound(last)),
        (Some(first), None) => format!("{} or later", format_bound(first)),
        (None, Some(last)) => format!("{} or earlier", format_bound(last)),
    };
    let qualifier = if parsed.approximate { "about " } else { "" };
    let advice = if parsed.warning.is_some() {
        "; name the month to leave no doubt"
    } else {
        ""
    };
    format!("Read as {qualifier}{range}{advice}")
}

fn format_bound(bound: DateBound) -> String {
    // A month or day of 0 is unspecified.
    let (year, month, day) = bound.parts();
    if year < 0 {
        return format!("{} BCE", -year);
    }
    if month == 0 {
        return year.to_string();
    }
    let Ok(date) = jiff::civil::Date::new(year as i16, month as i8, day.max(1) as i8) else {
        return bound.to_string();
    };
    let format = if day == 0 { "%B %Y" } else { "%-d %B %Y" };
    date.strftime(format).to_string()
}

/// Finds the record that staff mean by typing its whole title in place of its id. Returns `None`
/// if the text is an id, or unless exactly one record has that title of its own.
pub fn find_by_typed_title(reader: &Reader, typed: &str) -> Result<Option<RecordKey>> {
    if reader.find_by_id_or_uuid(typed)?.is_some() {
        return Ok(None);
    }
    let keys = reader.find_by_exact_text("title", typed)?;
    Ok(match keys[..] {
        [only] => Some(only),
        _ => None,
    })
}
