//! Maps a record's values through one of the profile's crosswalks.

use crate::error::Result;
use crate::model::crosswalk::{CrosswalkFilter, CrosswalkRow, CrosswalkValue};
use crate::model::entry::ShownValue;
use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::model::value::Part;
use crate::views::profile::RecordContext;

/// The texts that earlier rows have used. Values are compared by address, since two may be equal.
type UsedTexts<'a> = Vec<(&'a ShownValue, &'a str)>;

/// Returns the output values of each row in turn. A text that one row has used is not available
/// to later rows, unless that row is `shared`.
pub fn apply_crosswalk<'a>(
    context: &RecordContext,
    crosswalk: &'a [CrosswalkRow],
) -> Result<Vec<CrosswalkValue<'a>>> {
    let mut values = Vec::new();
    let mut used = UsedTexts::new();
    for row in crosswalk {
        let row_start = values.len();
        for (index, source) in row.from.iter().chain(&row.or).enumerate() {
            if (row.first || index >= row.from.len()) && values.len() > row_start {
                break;
            }
            match source {
                Placeholder::Field(selector) => {
                    for (shown, text) in context.entry.select_values(selector) {
                        if is_used(&used, shown, text) || !passes_filter(row, shown) {
                            continue;
                        }
                        if !row.shared {
                            used.push((shown, text));
                        }
                        values.push(field_value(row, shown, text));
                        if row.first {
                            break;
                        }
                    }
                }
                Placeholder::Relation => {
                    for link in &context.entry.relations {
                        values.push(plain_value(row, link.other.id.to_string()));
                    }
                }
                _ => {
                    let style = if index < row.from.len() {
                        PlaceholderStyle::Plain
                    } else {
                        PlaceholderStyle::AllValues
                    };
                    let text = context.resolve_placeholder(source, style)?;
                    if let Some(text) = text {
                        values.push(plain_value(row, text));
                    }
                }
            }
        }
    }
    Ok(values)
}

fn is_used(used: &UsedTexts, shown: &ShownValue, text: &str) -> bool {
    used.iter()
        .any(|&(used_value, used_text)| std::ptr::eq(used_value, shown) && used_text == text)
}

fn passes_filter(row: &CrosswalkRow, shown: &ShownValue) -> bool {
    match row.only {
        Some(CrosswalkFilter::Corporate) => shown.is_corporate(),
        Some(CrosswalkFilter::Controlled) => shown
            .heading_vocabulary()
            .is_some_and(|name| name != "local"),
        None => true,
    }
}

fn plain_value(row: &CrosswalkRow, text: String) -> CrosswalkValue<'_> {
    CrosswalkValue {
        row,
        text,
        role: None,
        is_family: false,
        vocabulary: None,
        uri: None,
    }
}

/// The role, vocabulary and URI apply only if `text` is the value's label, not another part of it.
fn field_value<'a>(row: &'a CrosswalkRow, shown: &ShownValue, text: &str) -> CrosswalkValue<'a> {
    let mut value = plain_value(row, text.to_owned());
    if text == shown.value.label() {
        value.role = shown.value.part(Part::Role).map(String::from);
        value.is_family = shown.name_type() == Some("family");
        value.vocabulary = shown.heading_vocabulary().map(String::from);
        value.uri = shown.uri().map(String::from);
    }
    value
}
