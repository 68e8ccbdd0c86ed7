//! Joins what was recorded apart: two records of one thing, and a scan with its probable source.

use foldhash::HashMap;

use super::rehouse::Mover;
use super::report::Report;
use super::write::apply::links;
use super::write::transaction::{Listing, Writing};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::field::Field;
use crate::model::inherit::drop_repeats;
use crate::model::location::Container;
use crate::model::record::{Access, Key, Kind, Link, Record};
use crate::model::text::{listed, quoted};
use crate::model::value::Value;
use crate::store::{Batch, Catalog, OpenRequest};
use crate::views::originals::holders;
use crate::views::selection::Asking;

/// Gives `into` all that the other has and all that hangs from it, and deletes the other.
pub fn merge(writing: &Writing, from: &str, into: &str) -> Result<Report> {
    writing.batch(
        &mut Catalog::open(&writing.catalog)?,
        Listing::Always,
        |batch, report| {
            let (from, into) = (batch.require(from)?, batch.require(into)?);
            join(batch, report, from, into)
        },
    )
}

fn join(batch: &mut Batch, report: &mut Report, from: Key, into: Key) -> Result<()> {
    let (old, heir) = (batch.record(from)?, batch.record(into)?);
    if let Some(fault) = obstacle(batch, (from, &old), (into, &heir))? {
        let message = format!(
            "{} cannot be merged into {}: {}",
            quoted(old.id.as_str()),
            quoted(heir.id.as_str()),
            fault.0
        );
        return Err(Problem::new(ProblemKind::CannotMerge, message)
            .hint(fault.1)
            .into());
    }
    if heir.provisional && batch.is_public(from)? {
        batch.request_opening(into, OpenRequest::Described);
    }
    let mut linked = batch.links(from)?;
    // The file is let go of first, since only one record can have it.
    batch.change(from, |old| old.file = None)?;
    let mut joined = joined(&old, &heir);
    joined.made_from = heir
        .made_from
        .filter(|source| *source != from)
        .or(old.made_from.filter(|source| *source != into));
    if let Some(of) = joined.image_of() {
        drop_repeats(&mut joined, &*batch.record(of)?, |value| {
            heir.values.iter().any(|own| own.field == value.field)
        });
    }
    // What it was of, or made from, stays as a further link if that differs.
    linked.extend(old.structural_links());
    batch.change(into, |heir| *heir = joined)?;
    hand_over_dependants(batch, report, from, into)?;
    batch.delete(from)?;
    for link in linked.into_iter().filter(|link: &Link| link.target != into) {
        links::connect(batch, into, link)?;
    }
    report.updated += 1;
    report.deleted += 1;
    Ok(())
}

fn obstacle(
    batch: &Batch,
    (from, old): (Key, &Record),
    (into, heir): (Key, &Record),
) -> Result<Option<(String, &'static str)>> {
    let hangs_from = |key: Key, other: Key| -> Result<bool> {
        let chain = batch.chain(Some(key), |record| record.made_from.or(record.parent))?;
        Ok(chain
            .iter()
            .skip(if old.kind == Kind::Image { 2 } else { 1 })
            .any(|(step, _)| *step == other))
    };
    let has_sets = || -> Result<bool> {
        let members = batch
            .members(from)?
            .into_iter()
            .map(|key| batch.record(key))
            .collect::<Result<Vec<_>>>()?;
        Ok(members
            .iter()
            .any(|member| member.kind == Kind::Intermediate))
    };
    let are_works = [old, heir]
        .iter()
        .all(|record| matches!(record.kind, Kind::Work | Kind::Intermediate));
    Ok(Some(if from == into {
        ("they are one record".into(), "name two")
    } else if old.kind != heir.kind
        && !(are_works || (old.provisional && heir.kind == Kind::Collection))
    {
        (
            format!(
                "one is {} and the other {}",
                old.kind.one(),
                heir.kind.one()
            ),
            "link them instead",
        )
    } else if old.content().is_some() && heir.file.is_some() && heir.content().is_some() {
        (
            "each has a file of its own".into(),
            "delete one, or say that it is made_from the other",
        )
    } else if hangs_from(into, from)? || (old.kind == Kind::Image && hangs_from(from, into)?) {
        (
            "one is beneath the other".into(),
            "merge them the other way round, or unlink them first",
        )
    } else if heir.kind != Kind::Work && has_sets()? {
        (
            "the first has Intermediate Sets, which only a Primary Work can".into(),
            "merge them the other way round",
        )
    } else {
        return Ok(None);
    }))
}

/// Nothing is dropped, and the stricter access holds. A title that the program made up is no value.
fn joined(old: &Record, heir: &Record) -> Record {
    let mut joined = heir.clone();
    if heir.provisional && !old.provisional {
        joined.values.retain(|value| !value.is_public());
    }
    let mut offered = old.values.clone();
    if old.provisional {
        offered.retain(|value| !value.is_public());
    } else if !old.id.is_made() {
        offered.push(Value::new(
            Field::named("id_number.former_id"),
            old.id.to_string(),
        ));
    }
    let mut positions = HashMap::default();
    for (position, value) in joined.values.iter().enumerate() {
        positions
            .entry((value.field.clone(), value.in_full()))
            .or_insert(position);
    }
    for value in offered {
        let next = joined.values.len();
        let position = *positions
            .entry((value.field.clone(), value.in_full()))
            .or_insert(next);
        match joined.values.get_mut(position) {
            Some(same) => same.staff_only |= value.staff_only,
            None => joined.values.push(value),
        }
    }
    joined.values.sort_by(|a, b| a.field.cmp(&b.field));
    joined.containers.extend(
        old.containers
            .iter()
            .filter(|container| !heir.containers.contains(container)),
    );
    joined.file = if heir.content().is_some() {
        joined.file
    } else {
        old.file
            .clone()
            .filter(|file| file.content.is_some())
            .or(joined.file)
            .or(old.file.clone())
    };
    joined.parent = heir
        .parent
        .or(old.parent.filter(|_| heir.kind == Kind::Work));
    joined.provisional &= old.provisional;
    joined.numbers_boxes |= old.numbers_boxes;
    let opens = |record: &Record| {
        (
            record.access == Access::Staff,
            record.access_until.is_none(),
            record.access_until.clone(),
        )
    };
    if old.access == Access::Staff && opens(old) > opens(heir) {
        (joined.access, joined.access_until) = (old.access, old.access_until.clone());
    }
    joined
}

fn hand_over_dependants(
    batch: &mut Batch,
    report: &mut Report,
    from: Key,
    into: Key,
) -> Result<()> {
    // Its pages follow those that are there already.
    let mut last_page = 0;
    for member in batch.members(into)? {
        last_page = last_page.max(batch.record(member)?.sequence.unwrap_or(0));
    }
    for key in batch
        .dependants(from, u32::MAX)?
        .into_iter()
        .filter(|key| *key != into)
    {
        let record = batch.record(key)?;
        let mut twin = None;
        for other in record
            .code
            .iter()
            .filter(|_| record.parent == Some(from))
            .map(|code| batch.find_code(Some(into), code))
            .next()
            .transpose()?
            .unwrap_or_default()
        {
            twin = twin.or((batch.record(other)?.level == record.level).then_some(other));
        }
        if let Some(twin) = twin {
            join(batch, report, key, twin)?;
            continue;
        }
        batch.change(key, |record| {
            if record.of == Some(from) {
                record.sequence = record.sequence.map(|page| page.saturating_add(last_page));
            }
            let links = [&mut record.of, &mut record.made_from, &mut record.parent];
            links
                .into_iter()
                .filter(|link| **link == Some(from))
                .for_each(|link| *link = Some(into));
            links::drop_restated(record);
        })?;
    }
    // Two records of one series number the same boxes.
    for key in batch.containers_in(from, None)? {
        let moved = Container {
            scope: into,
            ..Container::clone(&*batch.container(key)?)
        };
        Mover {
            batch,
            report,
            joins: true,
        }
        .relocate(key, moved, true)?;
    }
    Ok(())
}

/// Makes "probably" certain, for each selected scan that has only one physical Image to be made from.
pub fn confirm(writing: &Writing, asking: &Asking) -> Result<Report> {
    writing.batch(
        &mut Catalog::open(&writing.catalog)?,
        Listing::Always,
        |batch, report| {
            for key in batch.in_order(&asking.exactly(batch)?)? {
                let scan = batch.record(key)?;
                if !scan.is_digital() || scan.made_from.is_some() {
                    continue;
                }
                let holders = holders(batch, key)?;
                match holders.keys[..] {
                    _ if holders.certain => {}
                    [] => {}
                    [only] => {
                        batch.change(key, |scan| scan.made_from = Some(only))?;
                        report.updated += 1;
                    }
                    _ => {
                        let ids = holders
                            .keys
                            .iter()
                            .map(|key| Ok(quoted(batch.record(*key)?.id.as_str())))
                            .collect::<Result<Vec<_>>>()?;
                        let message = format!(
                            "{} was left alone: it may be made from {}",
                            quoted(scan.id.as_str()),
                            listed(&ids, 5)
                        );
                        report.warn(
                            Problem::new(ProblemKind::SeveralSources, message).hint(
                                Hint::new("say which", Remedy::edit("made_from=SOURCE"))
                                    .about(scan.id.as_str()),
                            ),
                        );
                        report.unchanged += 1;
                    }
                }
            }
            Ok(())
        },
    )
}
