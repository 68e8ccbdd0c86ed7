//! Joins what was recorded apart: two records of one thing, and a scan with its probable source.

use foldhash::HashMap;

use super::rehouse::ContainerMover;
use super::report::Report;
use super::write::apply::links;
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::field::Field;
use crate::model::inherit::drop_values_repeated_from_work;
use crate::model::location::Container;
use crate::model::record::{Access, Kind, Link, Record, RecordKey};
use crate::model::text::{format_list, quoted};
use crate::model::value::Value;
use crate::store::{Batch, Catalog, OpenRequest};
use crate::views::originals::find_housed_originals;
use crate::views::selection::SearchRequest;

/// Gives `into` all that the other has and all that hangs from it, and deletes the other.
pub fn merge(writing: &WriteOptions, from: &str, into: &str) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::Always,
        |batch, report| {
            let (from, into) = (batch.require_record(from)?, batch.require_record(into)?);
            join(batch, report, from, into)
        },
    )
}

fn join(batch: &mut Batch, report: &mut Report, from: RecordKey, into: RecordKey) -> Result<()> {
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
    batch.update(from, |old| old.file = None)?;
    let mut joined = joined(&old, &heir);
    joined.made_from = heir
        .made_from
        .filter(|source| *source != from)
        .or(old.made_from.filter(|source| *source != into));
    if let Some(of) = joined.image_of() {
        drop_values_repeated_from_work(&mut joined, &*batch.record(of)?, |value| {
            heir.values.iter().any(|own| own.field == value.field)
        });
    }
    // What it was of, or made from, stays as a further link if that differs.
    linked.extend(old.structural_links());
    batch.update(into, |heir| *heir = joined)?;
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
    (from, old): (RecordKey, &Record),
    (into, heir): (RecordKey, &Record),
) -> Result<Option<(String, &'static str)>> {
    let hangs_from = |key: RecordKey, other: RecordKey| -> Result<bool> {
        let chain = batch.follow_links(Some(key), |record| record.made_from.or(record.parent))?;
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
                old.kind.label_with_article(),
                heir.kind.label_with_article()
            ),
            "link them instead",
        )
    } else if old.file_content().is_some() && heir.file.is_some() && heir.file_content().is_some() {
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
    } else if !old.id.is_generated() {
        offered.push(Value::new(
            Field::from_name("id_number.former_id"),
            old.id.to_string(),
        ));
    }
    let mut positions = HashMap::default();
    for (position, value) in joined.values.iter().enumerate() {
        positions
            .entry((value.field.clone(), value.text_with_parts()))
            .or_insert(position);
    }
    for value in offered {
        let next = joined.values.len();
        let position = *positions
            .entry((value.field.clone(), value.text_with_parts()))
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
    joined.file = if heir.file_content().is_some() {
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
    from: RecordKey,
    into: RecordKey,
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
            .map(|code| batch.find_collections_by_code(Some(into), code))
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
        batch.update(key, |record| {
            if record.of == Some(from) {
                record.sequence = record.sequence.map(|page| page.saturating_add(last_page));
            }
            let links = [&mut record.of, &mut record.made_from, &mut record.parent];
            links
                .into_iter()
                .filter(|link| **link == Some(from))
                .for_each(|link| *link = Some(into));
            links::drop_redundant(record);
        })?;
    }
    // Two records of one series number the same boxes.
    for key in batch.child_containers(from, None)? {
        let moved = Container {
            scope: into,
            ..Container::clone(&*batch.container(key)?)
        };
        ContainerMover {
            batch,
            report,
            allow_join: true,
        }
        .relocate(key, moved, true)?;
    }
    Ok(())
}

/// Makes "probably" certain, for each selected scan that has only one physical Image to be made from.
pub fn confirm_sources(writing: &WriteOptions, asking: &SearchRequest) -> Result<Report> {
    writing.run_batch(
        &mut Catalog::open(&writing.catalog_path)?,
        ListChanges::Always,
        |batch, report| {
            for key in batch.select_in_export_order(&asking.to_strict_selection(batch)?)? {
                let scan = batch.record(key)?;
                if !scan.is_digital() || scan.made_from.is_some() {
                    continue;
                }
                let holders = find_housed_originals(batch, key)?;
                match holders.keys[..] {
                    _ if holders.is_certain => {}
                    [] => {}
                    [only] => {
                        batch.update(key, |scan| scan.made_from = Some(only))?;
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
                            format_list(&ids, 5)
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
