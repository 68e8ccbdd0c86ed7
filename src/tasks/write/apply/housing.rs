//! Finds or creates the containers that a draft puts a record in.
//!
//! A record may be kept in several *places*, each a nest of containers such as a folder in a box.
//! The *scope* of a container is the collection within which its label is unique.

use super::state::{ApplyPhase, ApplyResult, ApplyState, NotApplied, RecordOutcome};
use super::targets;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::{ContainerKey, ContainerLabel, SHELF, nesting_depth};
use crate::model::draft::{Draft, HousingPatch, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::location::{Place, Unit, numbering_unit};
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::stated_values::nth_or_only;
use crate::model::text::quoted;
use crate::model::value::Value;

/// Returns the innermost container of each place that the record has once the draft is applied.
/// `key` is the record's key if it is already stored.
pub fn resolve_containers(
    state: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &Record,
) -> ApplyResult<Vec<ContainerKey>> {
    let housing = &draft.housing;
    if housing.labels.is_empty() && housing.shelves.is_keep() && housing.scopes.is_empty() {
        return Ok(record.containers.clone());
    }
    let mut containers = Vec::new();
    let mut current_places = Vec::new();
    if housing.appended {
        containers.clone_from(&record.containers);
    } else {
        current_places = state.batch.places(record)?;
    }

    let stated_count = housing.place_count().max(1);
    for index in 0..stated_count.max(current_places.len()) {
        let current = current_places.get(index);
        let labels = place_labels(housing, current, index, index < stated_count);
        let Some(outermost) = labels.first() else {
            continue;
        };
        let is_same_box = match (key, current) {
            (Some(key), Some(place)) => {
                stays_in_its_box(state, draft, key, record, place, outermost)?
            }
            _ => false,
        };
        let states_outermost = outermost.kind == SHELF || has_column(housing, &outermost.kind);
        let current_scope = current.map(|place| place.containers[0].scope);
        let scope = if let Some(Some(id)) = nth_or_only(&housing.scopes, index) {
            stated_scope(state, id)?
        } else if let Some(scope) = current_scope
            && (is_same_box || !states_outermost)
        {
            scope
        } else {
            default_scope(state, draft, key, record, current_scope)?
        };
        if let Some(innermost) = state.batch.find_or_create_containers(scope, labels)?
            && !containers.contains(&innermost)
        {
            containers.push(innermost);
        }
    }
    Ok(containers)
}

/// Whether the draft has a column for this type of container.
fn has_column(housing: &HousingPatch, container_type: &str) -> bool {
    housing
        .labels
        .iter()
        .any(|(stated_type, _)| stated_type == container_type)
}

/// Whether the draft only repeats the box that the record is in. That box may be numbered by a
/// series that the record has since left, and the same number in its current series would be a
/// different box.
fn stays_in_its_box(
    state: &ApplyState,
    draft: &Draft,
    key: RecordKey,
    record: &Record,
    place: &Place,
    outermost: &ContainerLabel,
) -> Result<bool> {
    let states_scope = !draft.housing.scopes.is_empty()
        || state.options.box_scope.is_some()
        || state.is_exported_row(draft);
    let has_real_scope = place.scope.last().is_some_and(|unit| !unit.provisional);
    if states_scope || !has_real_scope || !place.containers[0].name.is_same(outermost) {
        return Ok(false);
    }
    let before = state.batch.record(key)?;
    let is_rearranged = before.parent != record.parent || before.of != record.of;
    let work_has_changed = record
        .of
        .and_then(|of| state.applied.get(&of))
        .is_some_and(|applied| applied.outcome != RecordOutcome::Unchanged);
    Ok(!is_rearranged && !work_has_changed)
}

/// Returns the container labels of the place at `index`, outermost first: those that the draft
/// states, and those of the current place whose type the draft has no column for. A place with no
/// container may be a bare shelf.
fn place_labels(
    housing: &HousingPatch,
    current: Option<&Place>,
    index: usize,
    is_stated: bool,
) -> Vec<ContainerLabel> {
    let mut labels = Vec::new();
    let mut current_shelves = Vec::new();
    if let Some(place) = current {
        for container in &place.containers {
            let label = &container.name;
            if has_column(housing, &label.kind) {
                continue;
            }
            if label.kind == SHELF {
                current_shelves.push(label.clone());
            } else {
                labels.push(label.clone());
            }
        }
    }
    if is_stated || !labels.is_empty() {
        labels.extend(housing.place(index));
    }
    if !labels.is_empty() {
        labels.sort_by(|a, b| {
            let by_depth = nesting_depth(&a.kind).cmp(&nesting_depth(&b.kind));
            by_depth.then_with(|| a.kind.cmp(&b.kind))
        });
        return labels;
    }

    if housing.shelves.is_keep() {
        return current_shelves;
    }
    if is_stated
        && let Patch::Set(shelves) = &housing.shelves
        && let Some(shelf) = nth_or_only(shelves, index)
        && !shelf.is_empty()
    {
        return vec![ContainerLabel::new(SHELF, shelf)];
    }
    Vec::new()
}

/// Returns the collection that a `box_scope` column names.
fn stated_scope(state: &ApplyState, id: &Id) -> Result<RecordKey> {
    if let Some(key) = targets::find_target(state, id)?
        && state.batch.record(key)?.kind == Kind::Collection
    {
        return Ok(key);
    }
    let message = format!("{} is not a collection", quoted(id.as_str()));
    let problem = Problem::new(ProblemKind::BadLink, message)
        .in_column("box_scope")
        .hint("name the collection that numbers the box");
    Err(problem.into())
}

/// Returns the scope that follows from the record's arrangement and the `--box-scope` option.
fn default_scope(
    state: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &Record,
    current_scope: Option<RecordKey>,
) -> ApplyResult<RecordKey> {
    let parent = state.batch.parent_collection(record)?;
    let mut units = state.batch.unit_path(parent)?;
    if let Some(key) = key
        && record.may_number_boxes()
    {
        units.push(Unit::from_record(key, record, Audience::Staff));
    }
    if let Some(level) = &state.options.box_scope
        && let Some(unit) = unit_at_level(&units, level)
    {
        if numbering_unit(&units) != Some(unit) {
            state
                .batch
                .update(unit.key, |collection| collection.numbers_boxes = true)?;
        }
        return Ok(unit.key);
    }
    match numbering_unit(&units) {
        Some(unit) => Ok(unit.key),
        None => provisional_scope(state, draft, record, current_scope, key.is_none()),
    }
}

/// Returns the innermost unit with this level. The level "collection" falls back to the top unit.
fn unit_at_level<'a>(units: &'a [Unit], level: &str) -> Option<&'a Unit> {
    let unit = units
        .iter()
        .rfind(|unit| unit.level.as_deref() == Some(level));
    if unit.is_none() && level == "collection" {
        return units.first();
    }
    unit
}

/// Returns the provisional collection for an input's boxes that have no other collection. It only
/// numbers them: the records stay unarranged, and so may be public.
fn provisional_scope(
    state: &mut ApplyState,
    draft: &Draft,
    record: &Record,
    current_scope: Option<RecordKey>,
    is_new_record: bool,
) -> ApplyResult<RecordKey> {
    let source = draft.origin.source;
    if let Some(scope) = current_scope {
        state.provisional_box_scopes.entry(source).or_insert(scope);
        return Ok(scope);
    }
    if let Some(scope) = state.provisional_box_scopes.get(&source) {
        return Ok(*scope);
    }
    let is_import = !state.options.sources.is_empty();
    if is_import && is_new_record && state.had_provisional && state.phase == ApplyPhase::Reading {
        // If the sheet has been imported before, a later row will show which collection it got.
        return Err(NotApplied::Wait(None));
    }

    let seed = if is_import { record.id.as_str() } else { "" };
    let id = Id::generate(Kind::Collection.id_letter(), ["boxes", seed]);
    let scope = match state.batch.find_by_id(id.as_str())? {
        Some(scope) => scope,
        None => {
            let title = "Boxes with no collection".to_owned();
            state.batch.create(Record {
                provisional: true,
                values: vec![Value::new(Field::from_name("title"), title)],
                ..Record::new(id.clone(), Kind::Collection)
            })?
        }
    };
    state.warn(draft.origin, provisional_scope_warning(&id));
    state.provisional_box_scopes.insert(source, scope);
    Ok(scope)
}

fn provisional_scope_warning(id: &Id) -> Problem {
    let message = format!(
        "a box number means something only within a collection, so the provisional one {id} \
         holds these"
    );
    let hint = Hint::from("give the group, sub-group and series")
        .or("to give them for every row", Remedy::ImportWithSeries);
    Problem::new(ProblemKind::ProvisionalCollection, message)
        .in_column("box")
        .hint(hint)
}
