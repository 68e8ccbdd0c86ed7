//! Takes records across one of a profile's crosswalks.

use std::io::Write;

use crate::error::{Problem, Result};
use crate::formats::sheet::save::Rows;
use crate::formats::xml::{Node, Writer};
use crate::formats::{dc, marc};
use crate::model::crosswalk::{Only, Row, Taken};
use crate::model::entry::Shown;
use crate::model::record::Key;
use crate::model::template::{Name, Style};
use crate::model::value::Part;
use crate::store::Reader;
use crate::views::profile::{Case, House};

fn take<'a>(case: &Case, crosswalk: &'a [Row]) -> Result<Vec<Taken<'a>>> {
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

/// As every harvester takes it, whatever the profile's own.
pub fn simple_dublin_core(case: &Case) -> Result<Node> {
    Ok(dc::record(&take(case, &case.house.profile.dc)?, false))
}

pub fn dublin_core(
    reader: &Reader,
    house: &House,
    keys: &[Key],
    out: &mut dyn Write,
) -> Result<Vec<Problem>> {
    let crosswalk = &house.profile.dc;
    let is_qualified = dc::is_qualified(crosswalk);
    let mut writer = Writer::new(out, "");
    writer.open(&Node::new("records"))?;
    for &key in keys {
        writer.write(&dc::record(
            &take(&house.case(reader, key)?, crosswalk)?,
            is_qualified,
        ))?;
    }
    writer.close()?;
    let has_addresses = crosswalk
        .iter()
        .flat_map(|row| &row.from)
        .any(|name| matches!(name, Name::Address(_)));
    let problem = Problem::new(
        "no-base-url",
        "the addresses of pictures are relative, since the catalog has no web address",
    );
    Ok(Vec::from_iter(
        (has_addresses && house.settings.get("base_url").is_none())
            .then(|| problem.hint("`vracat settings base_url=URL`")),
    ))
}

pub fn marc(reader: &Reader, house: &House, keys: &[Key], out: &mut dyn Write) -> Result<()> {
    let mut writer = Writer::new(out, "");
    writer.open(&marc::collection())?;
    for &key in keys {
        let case = house.case(reader, key)?;
        let created = case
            .look_up(&Name::Created, Style::Plain)?
            .unwrap_or_default();
        writer.write(&marc::record(
            &case.entry,
            &take(&case, &house.profile.marc)?,
            &created,
        ))?;
    }
    writer.close()
}

/// A row for each record that the profile asks anything of. Returns how many there were.
pub fn sheet(
    reader: &Reader,
    house: &House,
    keys: &[Key],
    mut rows: Box<dyn Rows + '_>,
) -> Result<u64> {
    let columns = &house.profile.sheet;
    rows.row(
        &columns
            .iter()
            .map(|column| column.to.as_str())
            .collect::<Vec<_>>(),
    )?;
    let mut count = 0;
    for &key in keys {
        let case = house.case(reader, key)?;
        let rules = house
            .profile
            .fields
            .iter()
            .map(|rule| case.is_under(rule))
            .collect::<Result<Vec<bool>>>()?;
        if !rules.is_empty() && !rules.contains(&true) {
            continue;
        }
        let taken = take(&case, columns)?;
        let cell = |column: &Row| {
            let stopped = |value: &Taken| {
                format!(
                    "{}{}",
                    value.text,
                    if column.stop && !value.text.ends_with(['.', ')', '-', '?', '!']) {
                        "."
                    } else {
                        ""
                    }
                )
            };
            taken
                .iter()
                .filter(|value| std::ptr::eq(value.row, column))
                .map(stopped)
                .collect::<Vec<_>>()
                .join("; ")
        };
        rows.row(
            &columns
                .iter()
                .map(cell)
                .collect::<Vec<_>>()
                .iter()
                .map(String::as_str)
                .collect::<Vec<_>>(),
        )?;
        count += 1;
    }
    rows.finish().map(|()| count)
}
