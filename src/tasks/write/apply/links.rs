//! Adds and removes relations between records.
//!
//! A relation is stored once, on one of its two records, but may be stated from either end.

use foldhash::HashSet;

use super::state::{ApplyState, RecordOutcome};
use super::targets;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::{Draft, LinkEdits};
use crate::model::record::{Kind, Link, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::store::{Batch, Reader};

/// Returns the record that stores a link, and the link as seen from that record. A symmetric link
/// is stored on the record with the lower UUID, so that a rebuilt catalog makes the same choice.
fn stored_form(reader: &Reader, from: RecordKey, link: Link) -> Result<(RecordKey, Link)> {
    let is_stored_on_target = link.relation.is_reversed()
        || (link.relation.is_symmetric()
            && reader.record(from)?.uuid > reader.record(link.target)?.uuid);
    if is_stored_on_target {
        Ok((link.target, reverse(from, link)))
    } else {
        Ok((from, link))
    }
}

/// Returns the link as seen from its target.
fn reverse(from: RecordKey, link: Link) -> Link {
    Link {
        relation: link.relation.reciprocal(),
        target: from,
    }
}

/// Whether the link only repeats an `of` or a `made_from`.
fn is_structural(reader: &Reader, owner: RecordKey, link: Link) -> Result<bool> {
    let record = reader.record(owner)?;
    let target = reader.record(link.target)?;
    // In the ALA guidelines, an Intermediate Set is also a "Document for" its Primary Work.
    if link.relation == RelationType::IMAGE_OF && record.of == Some(link.target) {
        return Ok(true);
    }
    let reversed = reverse(owner, link);
    Ok(record.structural_links().any(|other| other == link)
        || target.structural_links().any(|other| other == reversed))
}

fn exists(reader: &Reader, owner: RecordKey, link: Link) -> Result<bool> {
    Ok(is_structural(reader, owner, link)? || reader.record(owner)?.links.contains(&link))
}

/// Drops the links that now repeat the record's `of` or `made_from`.
pub fn drop_redundant(record: &mut Record) {
    if !record.links.is_empty() {
        let structural: Vec<Link> = record.structural_links().collect();
        record.links.retain(|link| !structural.contains(link));
    }
}

/// Drops a link to the record that is stored on its `of`, and that now only repeats the `of`.
pub fn drop_redundant_incoming(batch: &mut Batch, key: RecordKey) -> Result<()> {
    for link in batch.record(key)?.structural_links() {
        let reversed = reverse(key, link);
        if batch.record(link.target)?.links.contains(&reversed) {
            batch.update(link.target, |target| {
                target.links.retain(|other| *other != reversed)
            })?;
        }
    }
    Ok(())
}

/// Links two records. Returns `false` if the link already existed.
pub fn connect(batch: &mut Batch, from: RecordKey, link: Link) -> Result<bool> {
    let (owner, link) = stored_form(batch, from, link)?;
    if exists(batch, owner, link)? {
        return Ok(false);
    }
    let record = batch.record(owner)?;
    let target = batch.record(link.target)?;
    let id = quoted(record.display_name());
    let target_id = quoted(target.display_name());
    if owner == link.target {
        let message = format!("{id} cannot be related to itself");
        let problem = Problem::new(ProblemKind::Cycle, message).hint("name another record");
        return Err(problem.into());
    }
    if link.relation == RelationType::IMAGE_OF
        && (record.kind != Kind::Image || target.kind == Kind::Image)
    {
        let message = format!(
            "{id} is {} and {target_id} is {}, so the first cannot be an image of the second",
            record.kind.label_with_article(),
            target.kind.label_with_article()
        );
        let problem = Problem::new(ProblemKind::BadLink, message)
            .hint("use depicts between Works, and derivedFrom between Images");
        return Err(problem.into());
    }

    // An Image's first `derivedFrom` link is stored as its `made_from`.
    let becomes_made_from = link.relation == RelationType::DERIVED_FROM
        && record.kind == Kind::Image
        && record.made_from.is_none();
    if becomes_made_from {
        let sources = batch.follow_links(Some(link.target), |source| source.made_from)?;
        if sources.iter().any(|(source, _)| *source == owner) {
            let message = format!("{target_id} is made from {id}, so the reverse would be a cycle");
            let problem = Problem::new(ProblemKind::Cycle, message).hint("remove one of the links");
            return Err(problem.into());
        }
    }
    batch.update(owner, |record| {
        if becomes_made_from {
            record.made_from = Some(link.target);
        } else {
            record.links.push(link);
            record.links.sort();
        }
    })?;
    Ok(true)
}

/// Removes a link. Returns `false` if there was no such link.
pub fn disconnect(batch: &mut Batch, from: RecordKey, link: Link) -> Result<bool> {
    let (owner, link) = stored_form(batch, from, link)?;
    let before = batch.record(owner)?;
    let is_made_from =
        link.relation == RelationType::DERIVED_FROM && before.made_from == Some(link.target);
    if !is_made_from && is_structural(batch, owner, link)? {
        let member = if before.of == Some(link.target) {
            before
        } else {
            batch.record(link.target)?
        };
        let message = format!(
            "{} is {}, and must be of something",
            quoted(member.display_name()),
            member.kind.label_with_article()
        );
        let hint =
            Hint::new("say what else it is of", Remedy::edit("of=OTHER")).about(member.id.as_str());
        let problem = Problem::new(ProblemKind::MissingOf, message).hint(hint);
        return Err(problem.into());
    }
    batch.update(owner, |record| {
        if is_made_from {
            record.made_from = None;
        }
        record.links.retain(|other| *other != link);
    })?;
    Ok(is_made_from || before.links.contains(&link))
}

/// Saves a draft's links for the end of the input, when every record that they may name exists.
pub(super) fn defer(state: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    let edits = &draft.links;
    if !edits.stated.is_empty()
        || (may_remove_links(state, key, edits) && !state.batch.links(key)?.is_empty())
    {
        let item = (key, edits.clone());
        state.deferred_links.push(None, None, &item)?;
    }
    Ok(())
}

/// Whether the edits replace links that the record may have had before this batch.
fn may_remove_links(state: &ApplyState, key: RecordKey, edits: &LinkEdits) -> bool {
    edits.is_replacing() && state.applied[&key].outcome != RecordOutcome::Created
}

/// Links in their stored form: the owner, the relation and the target.
type StoredLinkSet = HashSet<(RecordKey, RelationType, RecordKey)>;

/// Adds each link that a row states, then removes each that a row omits and no other row states.
pub(super) fn apply_deferred(state: &mut ApplyState) -> Result<()> {
    let mut stated = StoredLinkSet::default();
    let mut replacements = Vec::new();
    for item_id in state.deferred_links.item_ids()? {
        let (key, mut edits) = state.deferred_links.get(item_id)?;
        add_stated_links(state, key, &edits, &mut stated)?;
        if may_remove_links(state, key, &edits) {
            edits.stated = Vec::new();
            replacements.push((key, edits));
        }
    }
    for (key, edits) in replacements {
        remove_omitted_links(state, key, &edits, &stated)?;
    }
    Ok(())
}

fn add_stated_links(
    state: &mut ApplyState,
    key: RecordKey,
    edits: &LinkEdits,
    stated: &mut StoredLinkSet,
) -> Result<()> {
    for (relation, id) in &edits.stated {
        let Some(target) = targets::find_target(state, id)? else {
            let origin = state.applied[&key].origin;
            targets::report_missing_target(state, origin, id, "relation")?;
            continue;
        };
        let link = Link {
            relation: *relation,
            target,
        };
        let (owner, stored) = stored_form(state.batch, key, link)?;
        if !is_structural(state.batch, owner, stored)? {
            stated.insert((owner, stored.relation, stored.target));
        }
        if !exists(state.batch, owner, stored)? {
            change_link(state, key, link, LinkOperation::Add)?;
        }
    }
    Ok(())
}

fn remove_omitted_links(
    state: &mut ApplyState,
    key: RecordKey,
    edits: &LinkEdits,
    stated: &StoredLinkSet,
) -> Result<()> {
    for link in state.batch.links(key)? {
        if !edits.replaces(link.relation) {
            continue;
        }
        let (owner, stored) = stored_form(state.batch, key, link)?;
        // An Image's further Works may have come from the file cells of those Works' rows.
        let is_from_file_cell = link.relation.reciprocal() == RelationType::IMAGE_OF
            && state.batch.record(owner)?.id.is_generated()
            && state.is_applied(owner);
        let is_stated = stated.contains(&(owner, stored.relation, stored.target))
            || is_structural(state.batch, owner, stored)?;
        if !is_stated && !is_from_file_cell {
            change_link(state, key, link, LinkOperation::Remove)?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum LinkOperation {
    Add,
    Remove,
}

/// Adds or removes a link on behalf of the row about `key`, or reports why the row may not.
fn change_link(
    state: &mut ApplyState,
    key: RecordKey,
    link: Link,
    operation: LinkOperation,
) -> Result<()> {
    match try_change_link(state, key, link, operation) {
        Ok(()) => {
            state.mark_updated(key);
            state.mark_updated(link.target);
        }
        Err(error) => {
            let problem = error.into_refusal()?.in_column("relation");
            state.add_error(state.applied[&key].origin, problem);
        }
    }
    Ok(())
}

fn try_change_link(
    state: &mut ApplyState,
    key: RecordKey,
    link: Link,
    operation: LinkOperation,
) -> Result<()> {
    let id = state.batch.record(key)?.id.clone();
    let target_id = state.batch.record(link.target)?.id.clone();
    // A link to a new record overwrites nothing, so it needs no permission.
    let is_to_new_record =
        operation == LinkOperation::Add && state.batch.has_created(link.target)?;
    if !is_to_new_record {
        let verb = match operation {
            LinkOperation::Add => "adding",
            LinkOperation::Remove => "removing",
        };
        let relation = link.relation;
        let describe = || Ok(format!("relations, {verb} \"{relation} {target_id}\""));
        state.applied[&key].permission.check(&id, describe)?;
    }
    match operation {
        LinkOperation::Add => connect(state.batch, key, link)?,
        LinkOperation::Remove => disconnect(state.batch, key, link)?,
    };
    Ok(())
}
