//! Registers the model's rules as SQL functions.
//!
//! Only queries may call them. The schema must not, so that other programs can open the catalog.

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::{Connection, Result};

use super::facet_data::{visible_date_spans, visible_lines};
use super::key_set;
use crate::model::container::{ContainerLabel, looks_like_number};
use crate::model::date::DateSpan;
use crate::model::id::Id;
use crate::model::quality::parse_ppi;
use crate::model::query::Phrase;
use crate::model::record::Audience;
use crate::model::selector::Selector;
use crate::model::term::label_key;
use crate::model::text::{fold_for_search, natural_sort_key, without_article};
use crate::store::database::facet_data::sort_day;

pub fn register(connection: &Connection) -> Result<()> {
    let flags = FunctionFlags::SQLITE_DETERMINISTIC;
    connection.create_scalar_function("shelf_order", 1, flags, shelf_order)?;
    connection.create_scalar_function("id_order", 1, flags, id_order)?;
    connection.create_scalar_function("title_order", 1, flags, title_order)?;
    connection.create_scalar_function("stated_ppi", 1, flags, stated_ppi)?;
    connection.create_scalar_function("has_words", 2, flags, has_words)?;
    connection.create_scalar_function("is_among", 2, flags, is_among)?;
    connection.create_scalar_function("label_meets", 2, flags, label_meets)?;
    connection.create_scalar_function("has_date", 6, flags, has_date)?;
    connection.create_scalar_function("has_heading", 4, flags, has_heading)?;
    connection.create_scalar_function("first_day", 2, flags, first_day)
}

/// `shelf_order(text)`: a key that sorts in natural order.
fn shelf_order(call: &mut Context) -> Result<Option<String>> {
    Ok(text_argument(call, 0).map(natural_sort_key))
}

/// `id_order(id)`: a sort key, or NULL for a generated id, whose order is meaningless.
fn id_order(call: &mut Context) -> Result<Option<String>> {
    let Some(id) = call.get::<Option<String>>(0)?.map(Id::from_stored) else {
        return Ok(None);
    };
    if id.is_generated() {
        Ok(None)
    } else {
        Ok(Some(natural_sort_key(id.as_str())))
    }
}

/// `title_order(title)`: a sort key that ignores case, accents, punctuation and a leading article.
fn title_order(call: &mut Context) -> Result<Option<String>> {
    Ok(text_argument(call, 0)
        .map(|title| natural_sort_key(&fold_for_search(without_article(title)))))
}

/// `stated_ppi(text)`: the resolution that the text states, or NULL.
fn stated_ppi(call: &mut Context) -> Result<Option<f64>> {
    Ok(text_argument(call, 0).and_then(parse_ppi))
}

/// `has_words(text, phrase)`: whether the phrase occurs in the text.
fn has_words(call: &mut Context) -> Result<bool> {
    let phrase = call.get_or_create_aux(1, |argument| argument.as_str().map(Phrase::new))?;
    match (text_argument(call, 0), phrase.as_ref()) {
        (Some(text), Some(phrase)) => Ok(phrase.occurs_in(&fold_for_search(text))),
        _ => Ok(false),
    }
}

/// `is_among(key, bitmap)`: whether the key is in a [`key_set::KeySet`].
fn is_among(call: &mut Context) -> Result<bool> {
    let bitmap = call.get_raw(1).as_blob()?;
    Ok(key_set::bitmap_contains(bitmap, call.get(0)?))
}

/// `label_meets(label, wanted)`: whether a container's label matches a query. A number may fall
/// within a range, and a word may be part of a name.
fn label_meets(call: &mut Context) -> Result<bool> {
    let stored = label_argument(call, 0);
    let wanted = label_argument(call, 1);
    if stored.overlaps(&wanted) {
        return Ok(true);
    }
    if looks_like_number(&stored.label) || !wanted.label.contains(char::is_alphabetic) {
        return Ok(false);
    }
    let phrase = Phrase::new(&wanted.label);
    Ok(phrase.is_some_and(|phrase| phrase.occurs_in(&fold_for_search(&stored.label))))
}

/// `has_date(dates, is_public, field, first, last, keeps_open_ends)`: whether a date in the field
/// overlaps the span.
fn has_date(call: &mut Context) -> Result<bool> {
    let wanted = DateSpan {
        first: call.get(3)?,
        last: call.get(4)?,
    };
    let dates = text_argument(call, 0).unwrap_or_default();
    let field = text_argument(call, 2).unwrap_or_default();
    let audience = audience_argument(call, 1)?;
    let mut spans = visible_date_spans(dates, field, audience);
    let keeps_open_ends: bool = call.get(5)?;
    if keeps_open_ends {
        Ok(spans.any(|span| span.overlaps(wanted)))
    } else {
        Ok(spans.any(|span| span.without_open_ends().overlaps(wanted)))
    }
}

/// `has_heading(headings, is_public, selector, keys)`: whether a heading in the selected fields has
/// one of the label keys, which are given one to a line.
fn has_heading(call: &mut Context) -> Result<bool> {
    let selector = call.get_or_create_aux(2, |argument| argument.as_str().map(Selector::parse))?;
    let audience = audience_argument(call, 1)?;
    let Some(selector) = selector.as_ref() else {
        return Ok(false);
    };
    let headings = text_argument(call, 0).unwrap_or_default();
    for (field, heading) in visible_lines(headings, audience) {
        if !selector.covers(field) {
            continue;
        }
        let key = label_key(heading);
        let wanted_keys = text_argument(call, 3).unwrap_or_default();
        if wanted_keys.lines().any(|wanted| wanted == key) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `first_day(dates, is_public)`: the day by which a record sorts, or NULL if it has no date.
fn first_day(call: &mut Context) -> Result<Option<i64>> {
    let dates = text_argument(call, 0).unwrap_or_default();
    Ok(sort_day(dates, audience_argument(call, 1)?))
}

fn text_argument<'a>(call: &'a Context, index: usize) -> Option<&'a str> {
    call.get_raw(index).as_str().ok()
}

fn label_argument(call: &Context, index: usize) -> ContainerLabel {
    ContainerLabel {
        kind: String::new(),
        label: text_argument(call, index).unwrap_or_default().into(),
    }
}

fn audience_argument(call: &Context, index: usize) -> Result<Audience> {
    let is_public: bool = call.get(index)?;
    if is_public {
        Ok(Audience::Public)
    } else {
        Ok(Audience::Staff)
    }
}
