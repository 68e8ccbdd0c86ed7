//! Takes records across one of a profile's crosswalks.

use crate::error::Result;
use crate::model::crosswalk::{Only, Row, Taken};
use crate::model::entry::Shown;
use crate::model::template::{Name, Style};
use crate::model::value::Part;
use crate::views::profile::Case;

pub fn take<'a>(case: &Case, crosswalk: &'a [Row]) -> Result<Vec<Taken<'a>>> {
    let mut taken = Vec::new();
    let mut spent: Vec<(*const Shown, &str)> = Vec::new();
    for row in crosswalk {
        let (before, plain) = (taken.len(), |text| Taken {
            row,
            text,
            role: None,
            vocabulary: None,
            uri: None,
        });
        for name in &row.from {
            match name {
                _ if row.first && taken.len() > before => {}
                Name::Field(selector) => {
                    let is_wanted = |(shown, text): &(&Shown, &str)| match row.only {
                        _ if spent.contains(&(std::ptr::from_ref(*shown), *text)) => false,
                        Some(Only::Corporate) => shown.value.is_corporate(),
                        Some(Only::Controlled) => {
                            shown.vocabulary().is_some_and(|name| name != "local")
                        }
                        None => true,
                    };
                    let found: Vec<_> = case
                        .entry
                        .selected(selector)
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
                        taken.push(Taken {
                            role,
                            vocabulary,
                            uri,
                            ..plain(text.to_owned())
                        });
                    }
                }
                Name::Relation => taken.extend(
                    case.entry
                        .relations
                        .iter()
                        .map(|link| plain(link.other.id.to_string())),
                ),
                _ => taken.extend(case.look_up(name, Style::Plain)?.map(plain)),
            }
        }
    }
    Ok(taken)
}
