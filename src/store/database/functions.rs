//! The model's rules as SQL functions. They are for queries only: the schema must open without them.

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};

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
use crate::model::text::{fold_for_search, natural_sort_key};

pub fn register(connection: &Connection) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_DETERMINISTIC;
    connection.create_scalar_function("shelf_order", 1, flags, |call| {
        Ok(text(call, 0).map(natural_sort_key))
    })?;
    // id_order(id): NULL for an id that the program made, whose order means nothing.
    connection.create_scalar_function("id_order", 1, flags, |call| {
        let id = Id::from_stored(call.get(0)?);
        if id.is_generated() {
            Ok(None)
        } else {
            Ok(Some(natural_sort_key(id.as_str())))
        }
    })?;
    connection.create_scalar_function("title_order", 1, flags, |call| {
        Ok(text(call, 0).map(|title| natural_sort_key(&fold_for_search(title))))
    })?;
    connection.create_scalar_function("stated_ppi", 1, flags, |call| {
        Ok(text(call, 0).and_then(parse_ppi))
    })?;
    // has_words(text, typed)
    connection.create_scalar_function("has_words", 2, flags, |call| {
        let phrase = call.get_or_create_aux(1, |typed| typed.as_str().map(Phrase::new))?;
        Ok(has_words(text(call, 0), Option::as_ref(&phrase)))
    })?;
    // is_among(key, set)
    connection.create_scalar_function("is_among", 2, flags, |call| {
        Ok(key_set::bitmap_contains(
            call.get_raw(1).as_blob()?,
            call.get(0)?,
        ))
    })?;
    // label_meets(label, typed): a number may fall in a range, and a word may be part of a name.
    connection.create_scalar_function("label_meets", 2, flags, |call| {
        let [own, typed] = [0, 1].map(|at| ContainerLabel {
            kind: String::new(),
            label: text(call, at).unwrap_or_default().into(),
        });
        let are_names = !looks_like_number(&own.label) && typed.label.contains(char::is_alphabetic);
        Ok(own.overlaps(&typed)
            || (are_names && has_words(Some(&own.label), Phrase::new(&typed.label).as_ref())))
    })?;
    // has_date(dates, is_public, field, first, last)
    connection.create_scalar_function("has_date", 5, flags, |call| {
        let wanted = DateSpan {
            first: call.get(3)?,
            last: call.get(4)?,
        };
        let (dates, field) = (
            text(call, 0).unwrap_or_default(),
            text(call, 2).unwrap_or_default(),
        );
        Ok(visible_date_spans(dates, field, audience(call)?).any(|span| span.overlaps(wanted)))
    })?;
    // has_heading(headings, is_public, selector, keys), with a line for each key
    connection.create_scalar_function("has_heading", 4, flags, |call| {
        let selector = call.get_or_create_aux(2, |name| name.as_str().map(Selector::parse))?;
        let is_wanted = |(field, heading): (&str, &str)| {
            Option::as_ref(&selector).is_some_and(|selector| selector.covers(field)) && {
                let key = label_key(heading);
                text(call, 3)
                    .unwrap_or_default()
                    .lines()
                    .any(|wanted| wanted == key)
            }
        };
        Ok(visible_lines(text(call, 0).unwrap_or_default(), audience(call)?).any(is_wanted))
    })?;
    // first_day(dates, is_public)
    connection.create_scalar_function("first_day", 2, flags, |call| {
        Ok(
            visible_date_spans(text(call, 0).unwrap_or_default(), "date", audience(call)?)
                .next()
                .map(|span| span.without_open_ends().first),
        )
    })
}

fn text<'a>(call: &'a Context, at: usize) -> Option<&'a str> {
    call.get_raw(at).as_str().ok()
}

fn audience(call: &Context) -> rusqlite::Result<Audience> {
    Ok(if call.get(1)? {
        Audience::Public
    } else {
        Audience::Staff
    })
}

fn has_words(text: Option<&str>, phrase: Option<&Phrase>) -> bool {
    text.zip(phrase)
        .is_some_and(|(text, phrase)| phrase.occurs_in(&fold_for_search(text)))
}
