//! Resolves the ids that a draft links to, and makes the draft wait for those yet to arrive.

use super::state::{ApplyPhase, ApplyResult, ApplyState, NotApplied, ReverseLink};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::draft::{Draft, Origin, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::{fold_case, quoted};
use crate::model::value::Value;

/// The records that a draft's record depends on.
#[derive(Clone)]
pub struct LinkTargets {
    pub of: Patch<RecordKey>,
    pub made_from: Patch<RecordKey>,
    pub parent: Patch<RecordKey>,
}

/// One link of a draft, while it is being resolved.
struct PendingLink {
    id: Patch<Id>,
    /// The column to name in an error about this link.
    column: &'static str,
    /// The target, once it has been found.
    key: Option<RecordKey>,
}

impl PendingLink {
    fn new(id: Patch<Id>, column: &'static str) -> Self {
        Self {
            id,
            column,
            key: None,
        }
    }

    fn to_patch(&self) -> Patch<RecordKey> {
        if self.id.is_keep() {
            Patch::Keep
        } else {
            Patch::from(self.key)
        }
    }
}

/// Collects relations such as "Has Document B" and "sourceFor B", which supply the `of` or
/// `made_from` of B if B's own row does not.
pub fn collect_reverse_links(state: &mut ApplyState, draft: &Draft) -> Result<()> {
    let Some(id) = &draft.id else {
        return Ok(());
    };
    for (relation, image_id) in &draft.links.stated {
        let relation = relation.reciprocal();
        if relation == RelationType::IMAGE_OF || relation == RelationType::DERIVED_FROM {
            let link = ReverseLink {
                relation,
                stated_by: id.clone(),
            };
            state
                .reverse_links
                .push(Some(&image_id.folded()), None, &link)?;
        }
    }
    Ok(())
}

/// Resolves the draft's `of`, `made_from` and `parent`, and makes sure that its box scopes exist.
/// `existing` is the record that the draft matched, if any.
pub fn resolve(
    state: &mut ApplyState,
    draft: &Draft,
    existing: Option<&Record>,
) -> ApplyResult<LinkTargets> {
    let kind = draft.kind.or(existing.map(|record| record.kind));
    let current_of = existing.and_then(|record| record.of);
    let current_source = existing.and_then(|record| record.made_from);
    let mut of = of_link(state, draft, kind, current_of)?;
    let mut made_from = made_from_link(state, draft, kind, current_source)?;
    let mut parent = PendingLink::new(draft.arrangement.parent.clone(), "parent");
    let mut scopes = Vec::new();
    for scope in draft.housing.scopes.iter().flatten() {
        if Some(scope) != draft.id.as_ref() {
            scopes.push(PendingLink::new(Patch::Set(scope.clone()), "box_scope"));
        }
    }
    let mut links = vec![&mut of, &mut made_from, &mut parent];
    links.extend(&mut scopes);

    // Wait for every target before reporting any, or each retry would repeat the same errors.
    for link in &mut links {
        if let Some(id) = link.id.get() {
            link.key = find_or_wait(state, draft, id)?;
        }
    }
    let mut has_missing_target = false;
    for link in links {
        if let Some(id) = link.id.get()
            && link.key.is_none()
        {
            link.key = handle_missing_target(state, draft, id, link.column)?;
            has_missing_target |= link.key.is_none();
        }
    }
    if has_missing_target {
        return Err(NotApplied::Reported);
    }
    Ok(LinkTargets {
        of: of.to_patch(),
        made_from: made_from.to_patch(),
        parent: parent.to_patch(),
    })
}

fn of_link(
    state: &ApplyState,
    draft: &Draft,
    kind: Option<Kind>,
    current: Option<RecordKey>,
) -> ApplyResult<PendingLink> {
    let link = PendingLink::new(draft.of.clone(), "of");
    let needs_of = kind == Some(Kind::Image) && (current.is_none() || !draft.of.is_keep());
    let relation = RelationType::IMAGE_OF;
    let link = fill_from_relations(state, draft, link, relation, current, needs_of)?;

    // An Intermediate Set's first relation, such as "planFor A", names its Primary Work.
    if kind == Some(Kind::Intermediate)
        && link.id.get().is_none()
        && current.is_none()
        && let Some((_, id)) = draft.links.stated.first()
    {
        return Ok(PendingLink::new(Patch::Set(id.clone()), "relation"));
    }
    Ok(link)
}

fn made_from_link(
    state: &ApplyState,
    draft: &Draft,
    kind: Option<Kind>,
    current: Option<RecordKey>,
) -> ApplyResult<PendingLink> {
    let link = PendingLink::new(draft.made_from.clone(), "made_from");
    if kind != Some(Kind::Image) {
        return Ok(link);
    }
    let loses_source = current.is_some() && draft.made_from == Patch::Clear;
    let relation = RelationType::DERIVED_FROM;
    fill_from_relations(state, draft, link, relation, current, loses_source)
}

/// If the link's own column names no target, takes one from the row's relations, or failing that,
/// and if `search_other_rows` is set, from a row that states the relation from the other end.
/// `current` is the target that the stored record has now.
fn fill_from_relations(
    state: &ApplyState,
    draft: &Draft,
    link: PendingLink,
    relation: RelationType,
    current: Option<RecordKey>,
    search_other_rows: bool,
) -> ApplyResult<PendingLink> {
    // A relation that is only added to a record never replaces a link that the record has.
    let keeps_current = current.is_some() && link.id.is_keep() && !draft.links.replaces(relation);
    if link.id.get().is_some() || keeps_current {
        return Ok(link);
    }
    if let Some(id) = draft.links.first_target(relation) {
        return Ok(PendingLink::new(Patch::Set(id.clone()), "relation"));
    }
    if search_other_rows && let Some(id) = &draft.id {
        if state.phase == ApplyPhase::Reading {
            return Err(NotApplied::Wait(None));
        }
        for item_id in state.reverse_links.ids_with_name(&id.folded())? {
            let reverse = state.reverse_links.get(item_id)?;
            if reverse.relation == relation {
                return Ok(PendingLink::new(Patch::Set(reverse.stated_by), link.column));
            }
        }
    }
    Ok(link)
}

/// Returns the record with this id, but waits while a draft about that record may still come.
fn find_or_wait(state: &ApplyState, draft: &Draft, id: &Id) -> ApplyResult<Option<RecordKey>> {
    if let Some(key) = state.batch.find_by_id(id.as_str())?
        && state.is_applied(key)
    {
        return Ok(Some(key));
    }
    let folded = id.folded();
    let links_to_itself = draft.id.as_ref().is_some_and(|id| id.folded() == folded);
    if state.phase == ApplyPhase::Reading
        || links_to_itself
        || !state.waiting.ids_with_name(&folded)?.is_empty()
    {
        return Err(NotApplied::Wait(Some(folded)));
    }
    Ok(find_target(state, id)?)
}

/// Returns the record that a link refers to, allowing for a changed id and for `--id-prefix`.
pub fn find_target(state: &ApplyState, id: &Id) -> Result<Option<RecordKey>> {
    if let Some(key) = state.batch.find_by_id(id.as_str())? {
        return Ok(Some(key));
    }
    if let Some(&key) = state.renamed.get(&id.folded()) {
        return Ok(Some(key));
    }
    let prefix = &state.options.id_prefix;
    if !prefix.is_empty()
        && let Some(unprefixed) = id.as_str().strip_prefix(prefix)
        && !state.failed.contains_key(&id.folded())
    {
        return state.batch.find_by_id(unprefixed);
    }
    Ok(None)
}

/// Creates a provisional record for the missing target of a guessed link. Any other missing target
/// is reported, and gives `None`.
fn handle_missing_target(
    state: &mut ApplyState,
    draft: &Draft,
    id: &Id,
    column: &str,
) -> Result<Option<RecordKey>> {
    if !draft.links_guessed || state.failed.contains_key(&id.folded()) {
        report_missing_target(state, draft.origin, id, column)?;
        return Ok(None);
    }
    let kind = if column == "parent" {
        Kind::Collection
    } else {
        Kind::Work
    };
    let record = Record {
        provisional: true,
        values: vec![Value::new(Field::from_name("title"), id.to_string())],
        ..Record::new(id.clone(), kind)
    };
    let key = state.create_record(draft.origin, record)?;

    let message = format!(
        "no record has the id {}, so a provisional one stands in for it",
        quoted(id.as_str())
    );
    let warning = Problem::new(ProblemKind::ProvisionalParent, message)
        .in_column(column)
        .hint("a later row with that id takes it over");
    state.warn(draft.origin, warning);
    Ok(Some(key))
}

/// Reports that the row at `origin` links to an id that is unknown, or whose own row has an error.
pub fn report_missing_target(
    state: &mut ApplyState,
    origin: Origin,
    id: &Id,
    column: &str,
) -> Result<()> {
    if let Some(&failed_origin) = state.failed.get(&id.folded()) {
        state.report.bad_rows.insert(origin);
        if state.options.report_dependent_rows {
            let row = state.options.describe_origin(failed_origin, origin);
            let id = quoted(id.as_str());
            let message = format!("it links to {id} ({row}), which was left out");
            let problem = Problem::new(ProblemKind::LinksToBadRow, message)
                .in_column(column)
                .hint("fix that row");
            state.add_error(origin, problem);
        }
        return Ok(());
    }
    let hint = unknown_id_hint(state, origin, id)?;
    let problem = Id::unknown_problem(id.as_str())
        .in_column(column)
        .hint(hint);
    state.add_error(origin, problem);
    Ok(())
}

/// Returns a hint that suggests a similar id, if there is one and suggestions are not used up.
fn unknown_id_hint(state: &mut ApplyState, origin: Origin, id: &Id) -> Result<String> {
    state.suggestions_left = state.suggestions_left.saturating_sub(1);
    if state.suggestions_left > 0
        && let Some((key, similar)) = state.batch.most_similar_id(id.as_str())?
        && fold_case(similar.as_str()) != id.folded()
    {
        let similar = quoted(similar.as_str());
        if let Some(applied) = state.applied.get(&key)
            && applied.origin.row > 0
        {
            let row = state.options.describe_origin(applied.origin, origin);
            return Ok(format!("did you mean {similar} ({row})?"));
        }
        return Ok(format!("did you mean {similar}?"));
    }
    Ok("correct the id, or add a record that has it".to_owned())
}
