//! What an input offers while someone types in it.

use serde::Serialize;

use super::cards::{join_with_dots, load_card};
use crate::error::Result;
use crate::model::container::{BOX, FOLDER};
use crate::model::date::{self, DateBound};
use crate::model::field::Field;
use crate::model::location::{CODED_LEVELS, unit_path};
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Audience, Kind};
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_for_search, format_count};
use crate::store::{Facet, Reader, SearchOrder, Selection};

const MOST: usize = 10;

#[derive(Serialize)]
pub struct Suggestion {
    pub text: String,
    pub about: String,
}

/// `what` is a field that holds terms, a type of container, `level`, `search`, or a picker of records: `record`,
/// `work` or `collection`. `unit` is the collection whose containers are meant.
pub fn suggest(reader: &Reader, what: &str, typed: &str, unit: &str) -> Result<Vec<Suggestion>> {
    let plain = |text: String| Suggestion {
        text,
        about: String::new(),
    };
    Ok(
        match (
            what,
            Facet::parse(if what == "search" { "subject" } else { what }),
        ) {
            ("record", _) => records(reader, typed, &Kind::ALL)?,
            ("work", _) => records(
                reader,
                typed,
                &[Kind::Work, Kind::Intermediate, Kind::Collection],
            )?,
            ("collection", _) => records(reader, typed, &[Kind::Collection])?,
            ("level", _) => CODED_LEVELS
                .into_iter()
                .chain(["collection", "subseries", "file"])
                .map(|level| plain(level.to_owned()))
                .collect(),
            (BOX | FOLDER, _) if reader.audience() == Audience::Staff => reader
                .container_labels_with_prefix(reader.find_unit(unit)?, what, typed, MOST * 3)?
                .into_iter()
                .map(plain)
                .collect(),
            (_, Some(Facet::Heading(selector))) => {
                headings(reader, selector, typed, what != "search")?
            }
            _ => Vec::new(),
        },
    )
}

fn begun(typed: &str) -> Option<Phrase> {
    Phrase::new(&format!("{typed}*"))
}

fn records(reader: &Reader, typed: &str, kinds: &[Kind]) -> Result<Vec<Suggestion>> {
    let mut keys = Vec::from_iter(reader.find_unit(typed)?);
    keys.extend(reader.find_by_id_prefix(typed, MOST * 3)?);
    let titled = begun(typed).map(|phrase| {
        Query::Is(QueryCondition::Field(
            Selector::Element(Field::from_name("title")),
            phrase,
        ))
    });
    keys.extend(
        reader.select_sorted(
            &Selection {
                query: titled
                    .into_iter()
                    .fold(Query::of_kinds(kinds), Query::and_query),
                ..Selection::default()
            },
            SearchOrder::Created,
            MOST,
        )?,
    );
    let mut found: Vec<Suggestion> = Vec::new();
    for key in keys {
        let record = reader.record(key)?;
        let path = unit_path(&reader.unit_path(Some(key).filter(|_| kinds == [Kind::Collection]))?);
        let text = if record.id.is_generated() && reader.find_unit(&path)? == Some(key) {
            path
        } else {
            record.id.to_string()
        };
        if kinds.contains(&record.kind)
            && found.len() < MOST
            && !found.iter().any(|own| own.text == text)
        {
            let card = load_card(reader, key)?;
            found.push(Suggestion {
                text,
                about: join_with_dots(&[&card.title, &card.type_label]),
            });
        }
    }
    Ok(found)
}

/// Those in use, and for staff the terms of the loaded vocabularies. A local list may hold private names.
fn headings(
    reader: &Reader,
    selector: Selector,
    typed: &str,
    with_terms: bool,
) -> Result<Vec<Suggestion>> {
    let Some(phrase) = begun(typed).filter(|phrase| phrase.words.chars().count() > 1) else {
        return Ok(Vec::new());
    };
    let field = selector.to_string();
    let selection = Selection {
        query: Query::Is(QueryCondition::Field(selector.clone(), phrase.clone())),
        ..Selection::default()
    };
    let used = reader
        .count_facet(&selection, &Facet::Heading(selector))?
        .into_iter()
        .filter(|tally| phrase.occurs_in(&fold_for_search(&tally.text)));
    let mut found: Vec<Suggestion> = used
        .take(MOST)
        .map(|tally| Suggestion {
            text: tally.text,
            about: format_count(tally.count, "record"),
        })
        .collect();
    for key in if with_terms && reader.audience() == Audience::Staff {
        reader.search_terms(typed, None, MOST * 3)?
    } else {
        Vec::new()
    } {
        let term = reader.term(key)?;
        if term.applies_to_field(&field)
            && found.len() < MOST * 2
            && !found
                .iter()
                .any(|own| label_key(&own.text) == label_key(&term.label))
        {
            // A browser offers only what has the typed text somewhere in it.
            let matched = term
                .labels()
                .find(|label| phrase.occurs_in(&fold_for_search(label)))
                .filter(|label| **label != term.label);
            let about = matched.map_or(term.vocabulary.clone(), |variant| {
                format!("{}, for {variant}", term.vocabulary)
            });
            found.push(Suggestion {
                text: term.label,
                about,
            });
        }
    }
    Ok(found)
}

/// How a date would be read, in words.
pub fn explain_date(typed: &str) -> String {
    let reading = date::parse(typed, None);
    let said = |bound: DateBound| match bound.parts() {
        (year @ ..0, ..) => format!("{} BCE", -year),
        (year, 0, _) => year.to_string(),
        (year, month, day) => jiff::civil::Date::new(year as i16, month as i8, day.max(1) as i8)
            .map_or(bound.to_string(), |date| {
                date.strftime(if day == 0 { "%B %Y" } else { "%-d %B %Y" })
                    .to_string()
            }),
    };
    let span = match (reading.earliest, reading.latest) {
        (None, None) if reading.warning.is_some() => {
            return "Not understood, so it is kept as written but cannot be searched by year"
                .to_owned();
        }
        (None, None) => {
            return if typed.trim().is_empty() {
                String::new()
            } else {
                "Read as undated".to_owned()
            };
        }
        (Some(first), Some(last)) if first == last => said(first),
        (Some(first), Some(last)) => format!("{} to {}", said(first), said(last)),
        (Some(first), None) => format!("{} or later", said(first)),
        (None, Some(last)) => format!("{} or earlier", said(last)),
    };
    let doubt = if reading.warning.is_some() {
        "; name the month to leave no doubt"
    } else {
        ""
    };
    format!(
        "Read as {}{span}{doubt}",
        if reading.approximate { "about " } else { "" }
    )
}
