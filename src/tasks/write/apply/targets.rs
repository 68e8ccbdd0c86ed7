//! Turns the ids that a draft links to into records, waiting for those that are yet to come.

use super::state::{
    AppliedRecord, ApplyPhase, ApplyResult, ApplyState, ChangePermission, NotApplied,
    RecordOutcome, ReverseLink,
};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::{fold_case, quoted};
use crate::model::value::Value;

/// The records that a draft hangs from.
#[derive(Clone)]
pub struct LinkTargets {
    pub of: Patch<RecordKey>,
    pub made_from: Patch<RecordKey>,
    pub parent: Patch<RecordKey>,
}

/// Remembers "Has Document B" and "sourceFor B", which can stand in for a link on B's own row.
pub fn collect_reverse_links(run: &mut ApplyState, draft: &Draft) -> Result<()> {
    for (relation, claimed) in &draft.links.stated {
        let relation = relation.reciprocal();
        if let Some(by) = draft
            .id
            .clone()
            .filter(|_| [RelationType::IMAGE_OF, RelationType::DERIVED_FROM].contains(&relation))
        {
            run.reverse_links.push(
                Some(&claimed.folded()),
                None,
                &ReverseLink {
                    relation,
                    stated_by: by,
                },
            )?;
        }
    }
    Ok(())
}

/// `present` is the record that the draft has matched, if any.
pub fn resolve(
    run: &mut ApplyState,
    draft: &Draft,
    present: Option<&Record>,
) -> ApplyResult<LinkTargets> {
    let kind = draft.kind.or(present.map(|record| record.kind));
    let is_image = kind == Some(Kind::Image);
    let needs_of =
        is_image && (present.and_then(|record| record.of).is_none() || !draft.of.is_keep());
    let mut of = stated(
        run,
        draft,
        (&draft.of, "of"),
        RelationType::IMAGE_OF,
        needs_of,
        present.and_then(|r| r.of),
    )?;
    if kind == Some(Kind::Intermediate)
        && of.0.get().is_none()
        && present.is_none_or(|record| record.of.is_none())
    {
        // "planFor A" says whose Intermediate Set it is.
        of = draft
            .links
            .stated
            .first()
            .map_or(of, |(_, id)| (Patch::Set(id.clone()), "relation"));
    }
    let source = present.and_then(|record| record.made_from);
    let loses_source = source.is_some() && draft.made_from == Patch::Clear;
    let made_from = if is_image {
        stated(
            run,
            draft,
            (&draft.made_from, "made_from"),
            RelationType::DERIVED_FROM,
            loses_source,
            source,
        )?
    } else {
        (draft.made_from.clone(), "made_from")
    };

    let scopes = draft
        .housing
        .scopes
        .iter()
        .flatten()
        .filter(|scope| Some(*scope) != draft.id.as_ref());
    let scopes: Vec<Patch<Id>> = scopes.cloned().map(Patch::Set).collect();
    let links = [
        (&of.0, of.1),
        (&made_from.0, made_from.1),
        (&draft.arrangement.parent, "parent"),
    ];
    let links = links
        .into_iter()
        .chain(scopes.iter().map(|scope| (scope, "box_scope")));
    // Nothing is reported until nothing is awaited, or each fault would be reported at every try.
    let mut found = Vec::with_capacity(3);
    for (link, column) in links {
        found.push((
            link,
            column,
            link.get()
                .map(|id| when_ready(run, draft, id))
                .transpose()?
                .flatten(),
        ));
    }
    let mut keys = Vec::with_capacity(3);
    let mut is_sound = true;
    for (link, column, mut key) in found {
        if let (Some(id), None) = (link.get(), key) {
            key = stand_in(run, draft, id, column)?;
            is_sound &= key.is_some();
        }
        keys.push(if link.is_keep() {
            Patch::Keep
        } else {
            Patch::from(key)
        });
    }
    let mut keys = keys.into_iter();
    let mut next = || keys.next().unwrap_or_default();
    if is_sound {
        Ok(LinkTargets {
            of: next(),
            made_from: next(),
            parent: next(),
        })
    } else {
        Err(NotApplied::Reported)
    }
}

/// The link as its own column states it, else as the row's relations do, else, if it is `needed`,
/// as another row claims it. Returns it with the column to blame.
fn stated(
    run: &ApplyState,
    draft: &Draft,
    (own, column): (&Patch<Id>, &'static str),
    relation: RelationType,
    needed: bool,
    present: Option<RecordKey>,
) -> ApplyResult<(Patch<Id>, &'static str)> {
    // A relation that is only added to a record never displaces a link that it has.
    let is_open = present.is_none() || !own.is_keep() || draft.links.replaces(relation);
    if own.get().is_some() || !is_open {
        return Ok((own.clone(), column));
    }
    if let Some(id) = draft.links.first_target(relation) {
        return Ok((Patch::Set(id.clone()), "relation"));
    }
    if let Some(id) = draft.id.as_ref().filter(|_| needed) {
        if run.phase == ApplyPhase::Reading {
            return Err(NotApplied::Wait(None));
        }
        for ticket in run.reverse_links.ids_with_name(&id.folded())? {
            let claim = run.reverse_links.get(ticket)?;
            if claim.relation == relation {
                return Ok((Patch::Set(claim.stated_by), column));
            }
        }
    }
    Ok((own.clone(), column))
}

/// The record with this id, once no draft that is yet to be applied can be about it.
fn when_ready(run: &ApplyState, draft: &Draft, id: &Id) -> ApplyResult<Option<RecordKey>> {
    let key = run.batch.find_by_id(id.as_str())?;
    if key.is_some_and(|key| run.applied.contains_key(&key)) {
        return Ok(key);
    }
    let name = id.folded();
    let is_itself = draft.id.as_ref().is_some_and(|own| own.folded() == name);
    if run.phase == ApplyPhase::Reading
        || is_itself
        || !run.waiting.ids_with_name(&name)?.is_empty()
    {
        return Err(NotApplied::Wait(Some(name)));
    }
    Ok(find_target(run, id)?)
}

/// The record that a link means, allowing for a corrected id and for `--id-prefix`.
pub fn find_target(run: &ApplyState, id: &Id) -> Result<Option<RecordKey>> {
    let found = run
        .batch
        .find_by_id(id.as_str())?
        .or_else(|| run.renamed.get(&id.folded()).copied());
    match id.as_str().strip_prefix(&run.options.id_prefix) {
        Some(plain)
            if found.is_none()
                && plain != id.as_str()
                && !run.failed.contains_key(&id.folded()) =>
        {
            run.batch.find_by_id(plain)
        }
        _ => Ok(found),
    }
}

/// A provisional record for an absent target of a guessed link. Any other absence is reported.
fn stand_in(
    run: &mut ApplyState,
    draft: &Draft,
    id: &Id,
    column: &str,
) -> Result<Option<RecordKey>> {
    if !draft.links_guessed || run.failed.contains_key(&id.folded()) {
        return report_missing_target(run, draft.origin, id, column).map(|()| None);
    }
    let kind = if column == "parent" {
        Kind::Collection
    } else {
        Kind::Work
    };
    let values = vec![Value::new(Field::from_name("title"), id.to_string())];
    let key = run.batch.create(Record {
        provisional: true,
        values,
        ..Record::new(id.clone(), kind)
    })?;
    run.mark_applied(
        key,
        AppliedRecord {
            origin: draft.origin,
            outcome: RecordOutcome::Created,
            permission: ChangePermission::Granted,
        },
    );
    let message = format!(
        "no record has the id {}, so a provisional one stands in for it",
        quoted(id.as_str())
    );
    let problem = Problem::new(ProblemKind::ProvisionalParent, message)
        .hint("a later row with that id takes it over");
    run.warn(draft.origin, problem.in_column(column));
    Ok(Some(key))
}

pub fn report_missing_target(
    run: &mut ApplyState,
    origin: Origin,
    id: &Id,
    column: &str,
) -> Result<()> {
    if let Some(&row) = run.failed.get(&id.folded()) {
        run.report.bad_rows.insert(origin);
        if run.options.report_dependent_rows {
            let row = run.options.describe_origin(row, origin);
            let message = format!(
                "it links to {} ({row}), which was left out",
                quoted(id.as_str())
            );
            run.add_error(
                origin,
                Problem::new(ProblemKind::LinksToBadRow, message)
                    .in_column(column)
                    .hint("mend that row"),
            );
        }
        return Ok(());
    }
    run.suggestions_left = run.suggestions_left.saturating_sub(1);
    let near = if run.suggestions_left > 0 {
        run.batch.most_similar_id(id.as_str())?
    } else {
        None
    };
    let near = near.filter(|(_, near)| fold_case(near.as_str()) != id.folded());
    let hint = near.map_or(
        "correct the id, or add a record that has it".to_owned(),
        |(key, near)| {
            let seen = run.applied.get(&key).filter(|seen| seen.origin.row > 0);
            let row = seen
                .map(|seen| format!(" ({})", run.options.describe_origin(seen.origin, origin)))
                .unwrap_or_default();
            format!("did you mean {}{row}?", quoted(near.as_str()))
        },
    );
    run.add_error(
        origin,
        Id::unknown_problem(id.as_str())
            .in_column(column)
            .hint(hint),
    );
    Ok(())
}
