//! Takes records across one of a profile's crosswalks.

use crate::error::Result;
use crate::model::crosswalk::{CrosswalkFilter, CrosswalkRow, CrosswalkValue};
use crate::model::entry::ShownValue;
use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::model::value::Part;
use crate::views::profile::RecordContext;

pub fn take<'a>(
    case: &RecordContext,
    crosswalk: &'a [CrosswalkRow],
) -> Result<Vec<CrosswalkValue<'a>>> {
    let mut taken = Vec::new();
    let mut spent: Vec<(*const ShownValue, &str)> = Vec::new();
    for row in crosswalk {
        let (before, plain) = (taken.len(), |text| CrosswalkValue {
            row,
            text,
            role: None,
            vocabulary: None,
            uri: None,
        });
        for name in &row.from {
            match name {
                _ if row.first && taken.len() > before => {}
                Placeholder::Field(selector) => {
                    let is_wanted = |(shown, text): &(&ShownValue, &str)| match row.only {
                        _ if spent.contains(&(std::ptr::from_ref(*shown), *text)) => false,
                        Some(CrosswalkFilter::Corporate) => shown.value.is_corporate(),
                        Some(CrosswalkFilter::Controlled) => {
                            shown.vocabulary().is_some_and(|name| name != "local")
                        }
                        None => true,
                    };
                    let found: Vec<_> = case
                        .entry
                        .select_values(selector)
                        .filter(is_wanted)
                        .take(if row.first { 1 } else { usize::MAX })
                        .collect();
                    for (shown, text) in found {
                        spent.extend((!row.shared).then_some((std::ptr::from_ref(shown), text)));
                        let of_whole = |said: Option<&str>| {
                            said.filter(|_| text == shown.value.label())
                                .map(String::from)
                        };
                        let (role, vocabulary, uri) = (
                            of_whole(shown.value.part(Part::Role)),
                            of_whole(shown.vocabulary()),
                            of_whole(shown.uri()),
                        );
                        taken.push(CrosswalkValue {
                            role,
                            vocabulary,
                            uri,
                            ..plain(text.to_owned())
                        });
                    }
                }
                Placeholder::Relation => taken.extend(
                    case.entry
                        .relations
                        .iter()
                        .map(|link| plain(link.other.id.to_string())),
                ),
                _ => taken.extend(
                    case.resolve_placeholder(name, PlaceholderStyle::Plain)?
                        .map(plain),
                ),
            }
        }
    }
    Ok(taken)
}
