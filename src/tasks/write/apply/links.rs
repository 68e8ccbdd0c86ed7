//! Relations between records. Each is stored once, and may be stated from either end.

use foldhash::HashSet;

use super::state::{ApplyState, RecordOutcome};
use super::targets;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, LinkEdits};
use crate::model::record::{Kind, Link, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::store::{Batch, Reader};

/// The end at which a link is stored, and the link as that end reads it. A link that is its own
/// reciprocal goes to the lower UUID, which a rebuilt catalog agrees with.
fn stored_form(reader: &Reader, from: RecordKey, link: Link) -> Result<(RecordKey, Link)> {
    let is_higher = || {
        Ok::<_, crate::error::Error>(reader.record(from)?.uuid > reader.record(link.target)?.uuid)
    };
    let turn = link.relation.is_reversed() || (link.relation.is_symmetric() && is_higher()?);
    Ok(if turn {
        (
            link.target,
            Link {
                relation: link.relation.reciprocal(),
                target: from,
            },
        )
    } else {
        (from, link)
    })
}

/// Whether the link only says what an `of` or a `made_from` does.
fn is_structural(reader: &Reader, owner: RecordKey, link: Link) -> Result<bool> {
    let (record, other) = (reader.record(owner)?, reader.record(link.target)?);
    let back = Link {
        relation: link.relation.reciprocal(),
        target: owner,
    };
    // In the paper's wording an Intermediate Set is a "Document for" its Primary Work too.
    Ok(
        (link.relation == RelationType::IMAGE_OF && record.of == Some(link.target))
            || record
                .structural_links()
                .any(|structural| structural == link)
            || other
                .structural_links()
                .any(|structural| structural == back),
    )
}

fn exists(reader: &Reader, owner: RecordKey, link: Link) -> Result<bool> {
    Ok(is_structural(reader, owner, link)? || reader.record(owner)?.links.contains(&link))
}

/// Drops the links that the record's `of` or `made_from` has come to stand for.
pub fn drop_redundant(record: &mut Record) {
    if !record.links.is_empty() {
        let structural: Vec<Link> = record.structural_links().collect();
        record.links.retain(|link| !structural.contains(link));
    }
}

/// Links two records, and says whether they were not linked so already.
pub fn connect(batch: &mut Batch, from: RecordKey, link: Link) -> Result<bool> {
    let (owner, link) = stored_form(batch, from, link)?;
    if exists(batch, owner, link)? {
        return Ok(false);
    }
    let (record, other) = (batch.record(owner)?, batch.record(link.target)?);
    let (id, other_id) = (quoted(record.id.as_str()), quoted(other.id.as_str()));
    if owner == link.target {
        return Err(Problem::new(
            ProblemKind::Cycle,
            format!("{id} cannot be related to itself"),
        )
        .hint("name another record")
        .into());
    }
    if link.relation == RelationType::IMAGE_OF
        && (record.kind != Kind::Image || other.kind == Kind::Image)
    {
        let message = format!(
            "{id} is {} and {other_id} is {}, so the first cannot be an image of the second",
            record.kind.label_with_article(),
            other.kind.label_with_article()
        );
        return Err(Problem::new(ProblemKind::BadLink, message)
            .hint("use depicts between Works, and derivedFrom between Images")
            .into());
    }
    let is_source = link.relation == RelationType::DERIVED_FROM
        && record.kind == Kind::Image
        && record.made_from.is_none();
    if is_source
        && batch
            .follow_links(Some(link.target), |step| step.made_from)?
            .iter()
            .any(|(step, _)| *step == owner)
    {
        let problem = Problem::new(
            ProblemKind::Cycle,
            format!("{other_id} is made from {id}, so the reverse would be a cycle"),
        );
        return Err(problem.hint("remove one of the links").into());
    }
    batch.update(owner, |record| {
        if is_source {
            record.made_from = Some(link.target);
        } else {
            record.links.push(link);
            record.links.sort();
        }
    })?;
    Ok(true)
}

/// Removes a link, and says whether there was one.
pub fn disconnect(batch: &mut Batch, from: RecordKey, link: Link) -> Result<bool> {
    let (owner, link) = stored_form(batch, from, link)?;
    let record = batch.record(owner)?;
    let is_source =
        link.relation == RelationType::DERIVED_FROM && record.made_from == Some(link.target);
    if !is_source && is_structural(batch, owner, link)? {
        let member = if record.of == Some(link.target) {
            record
        } else {
            batch.record(link.target)?
        };
        let message = format!(
            "{} is {}, and must be of something",
            quoted(member.id.as_str()),
            member.kind.label_with_article()
        );
        return Err(Problem::new(ProblemKind::MissingOf, message)
            .hint(
                Hint::new("say what else it is of", Remedy::edit("of=OTHER"))
                    .about(member.id.as_str()),
            )
            .into());
    }
    batch.update(owner, |record| {
        record.made_from.take_if(|_| is_source);
        record.links.retain(|other| *other != link);
    })?;
    Ok(is_source || record.links.contains(&link))
}

/// Keeps a draft's links for the end, when every record that they may name exists.
pub(super) fn defer(run: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    let edits = &draft.links;
    let may_remove = || edits.is_replacing() && run.applied[&key].outcome != RecordOutcome::Created;
    if !edits.stated.is_empty() || (may_remove() && !run.batch.links(key)?.is_empty()) {
        run.deferred_links.push(None, None, &(key, edits.clone()))?;
    }
    Ok(())
}

/// Makes each link that a row states, then removes each that a row leaves out and no other states.
pub(super) fn apply_deferred(run: &mut ApplyState) -> Result<()> {
    let mut stated = HashSet::default();
    let mut replacing = Vec::new();
    for ticket in run.deferred_links.item_ids()? {
        let (key, edits) = run.deferred_links.get(ticket)?;
        for (relation, id) in &edits.stated {
            let Some(target) = targets::find_target(run, id)? else {
                targets::report_missing_target(run, run.applied[&key].origin, id, "relation")?;
                continue;
            };
            let link = Link {
                relation: *relation,
                target,
            };
            let (owner, stored) = stored_form(run.batch, key, link)?;
            if !is_structural(run.batch, owner, stored)? {
                stated.insert((owner, stored.relation, stored.target));
            }
            if !exists(run.batch, owner, stored)? {
                change(run, key, link, true)?;
            }
        }
        if edits.is_replacing() && run.applied[&key].outcome != RecordOutcome::Created {
            replacing.push((
                key,
                LinkEdits {
                    stated: Vec::new(),
                    ..edits
                },
            ));
        }
    }
    for (key, edits) in replacing {
        for link in run
            .batch
            .links(key)?
            .into_iter()
            .filter(|link| edits.replaces(link.relation))
        {
            let (owner, stored) = stored_form(run.batch, key, link)?;
            // An Image's further Works may have come from the file cells of their rows.
            let is_by_file = link.relation.reciprocal() == RelationType::IMAGE_OF
                && run.batch.record(owner)?.id.is_generated()
                && run.applied.contains_key(&owner);
            if !stated.contains(&(owner, stored.relation, stored.target)) && !is_by_file {
                change(run, key, link, false)?;
            }
        }
    }
    Ok(())
}

/// Adds or removes a link for the row that is about `key`, if that row may.
fn change(run: &mut ApplyState, key: RecordKey, link: Link, add: bool) -> Result<()> {
    let seen = run.applied[&key];
    let (id, other) = (
        run.batch.record(key)?.id.clone(),
        run.batch.record(link.target)?.id.clone(),
    );
    let describe = || {
        Ok(format!(
            "relations, {} \"{} {other}\"",
            if add { "adding" } else { "removing" },
            link.relation
        ))
    };
    // A link to a new record overwrites nothing.
    let is_harmless = add && run.batch.has_created(link.target)?;
    let permitted = if is_harmless {
        Ok(())
    } else {
        seen.permission.check(&id, describe)
    };
    match permitted.and_then(|()| {
        if add {
            connect(run.batch, key, link)
        } else {
            disconnect(run.batch, key, link)
        }
    }) {
        Ok(_) => [key, link.target]
            .into_iter()
            .for_each(|end| run.mark_updated(end)),
        Err(error) => run.add_error(seen.origin, error.into_refusal()?.in_column("relation")),
    }
    Ok(())
}
