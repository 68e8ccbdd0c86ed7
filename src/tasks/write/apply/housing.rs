//! Puts a record in its containers, and settles their shelves and barcodes.

use super::state::{
    ApplyPhase, ApplyResult, ApplyState, ChangePermission, ContainerProperty, NotApplied,
    RecordOutcome, StatedContainerValue,
};
use super::targets;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::container::{ContainerKey, ContainerLabel, SHELF, nesting_depth};
use crate::model::draft::{Draft, HousingPatch, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::location::{Container, Place, Unit, numbering_unit};
use crate::model::record::{Audience, Kind, Record, RecordKey};
use crate::model::stated_values::nth_or_only;
use crate::model::text::quoted;
use crate::model::value::Value;

/// The innermost container of each place that the record has once the draft is applied.
pub fn resolve_containers(
    run: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &Record,
) -> ApplyResult<Vec<ContainerKey>> {
    let housing = &draft.housing;
    if housing.labels.is_empty() && housing.shelves.is_keep() && housing.scopes.is_empty() {
        return Ok(record.containers.clone());
    }
    let (mut containers, present) = if housing.appended {
        (record.containers.clone(), Vec::new())
    } else {
        (Vec::new(), run.batch.places(record)?)
    };
    let stated = housing.place_count().max(1);
    for at in 0..stated.max(present.len()) {
        let place = present.get(at);
        let labels = labels(housing, place, at, at < stated);
        let Some(outermost) = labels.first() else {
            continue;
        };
        let is_restated = outermost.kind == SHELF
            || housing
                .labels
                .iter()
                .any(|(kind, _)| *kind == outermost.kind);
        let stays_in_its_box = match (key, place) {
            (Some(key), Some(place)) => {
                stays_in_its_box(run, draft, key, record, place, outermost)?
            }
            _ => false,
        };
        let is_restated = is_restated && !stays_in_its_box;
        let scope = scope(
            run,
            draft,
            (key, record),
            place.map(|place| place.containers[0].scope),
            at,
            is_restated,
        )?;
        let parent = run.batch.find_or_create_containers(scope, labels)?;
        containers.extend(parent.filter(|innermost| !containers.contains(innermost)));
    }
    Ok(containers)
}

/// Whether the draft only repeats the box that the record is in. That box may be numbered by a series
/// that the record has since left, and the same number in its present series would be another box.
fn stays_in_its_box(
    run: &ApplyState,
    draft: &Draft,
    key: RecordKey,
    record: &Record,
    place: &Place,
    outermost: &ContainerLabel,
) -> Result<bool> {
    let states_scope = !draft.housing.scopes.is_empty()
        || run.options.box_scope.is_some()
        || run.is_exported_row(draft);
    let has_real_scope = place.scope.last().is_some_and(|unit| !unit.provisional);
    if states_scope || !has_real_scope || !place.containers[0].name.is_same(outermost) {
        return Ok(false);
    }
    let before = run.batch.record(key)?;
    let is_rearranged = before.parent != record.parent || before.of != record.of;
    let seen_of = record.of.and_then(|of| run.applied.get(&of));
    let of_has_changed = seen_of.is_some_and(|seen| seen.outcome != RecordOutcome::Unchanged);
    Ok(!is_rearranged && !of_has_changed)
}

/// The containers of one place, outermost first: those that the row states, and those of the
/// present place for whose type the row has no column.
fn labels(
    housing: &HousingPatch,
    present: Option<&Place>,
    at: usize,
    is_stated: bool,
) -> Vec<ContainerLabel> {
    let has_column = |kind: &str| housing.labels.iter().any(|(stated, _)| stated == kind);
    let present = present
        .iter()
        .flat_map(|place| &place.containers)
        .map(|container| &container.name);
    let (shelf, mut labels): (Vec<ContainerLabel>, Vec<ContainerLabel>) = present
        .filter(|name| !has_column(&name.kind))
        .cloned()
        .partition(|name| name.kind == SHELF);
    if is_stated || !labels.is_empty() {
        labels.extend(housing.place(at));
    }
    labels
        .sort_by(|a, b| (nesting_depth(&a.kind), &a.kind).cmp(&(nesting_depth(&b.kind), &b.kind)));
    match &housing.shelves {
        _ if !labels.is_empty() => labels,
        Patch::Keep => shelf,
        shelves => {
            let shelf = shelves
                .get()
                .filter(|_| is_stated)
                .and_then(|shelves| nth_or_only(shelves, at));
            shelf
                .filter(|text| !text.is_empty())
                .map(|text| ContainerLabel::new(SHELF, text))
                .into_iter()
                .collect()
        }
    }
}

/// The collection that numbers the containers of one place. `present` is the one that does now.
fn scope(
    run: &mut ApplyState,
    draft: &Draft,
    (key, record): (Option<RecordKey>, &Record),
    present: Option<RecordKey>,
    at: usize,
    is_restated: bool,
) -> ApplyResult<RecordKey> {
    if let Some(Some(id)) = nth_or_only(&draft.housing.scopes, at) {
        let scope = targets::find_target(run, id)?
            .map(|key| Ok::<_, NotApplied>((key, run.batch.record(key)?.kind)))
            .transpose()?;
        let Some((scope, Kind::Collection)) = scope else {
            let problem = Problem::new(
                ProblemKind::BadLink,
                format!("{} is not a collection", quoted(id.as_str())),
            );
            return Err(problem
                .in_column("box_scope")
                .hint("name the collection that numbers the box")
                .into());
        };
        return Ok(scope);
    }
    if let Some(present) = present.filter(|_| !is_restated) {
        return Ok(present);
    }
    let mut units = run.batch.unit_path(run.batch.parent_collection(record)?)?;
    if let Some(key) = key.filter(|_| record.may_number_boxes()) {
        units.push(Unit::from_record(key, record, Audience::Staff));
    }
    if let Some(level) = &run.options.box_scope {
        let chosen = units
            .iter()
            .rev()
            .find(|unit| unit.level.as_ref() == Some(level));
        if let Some(unit) = chosen.or(units.first().filter(|_| level == "collection")) {
            if numbering_unit(&units) != Some(unit) {
                run.batch
                    .update(unit.key, |collection| collection.numbers_boxes = true)?;
            }
            return Ok(unit.key);
        }
    }
    match numbering_unit(&units) {
        Some(unit) => Ok(unit.key),
        None => loose_scope(run, draft, record, present, key.is_none()),
    }
}

/// The provisional collection for a sheet's boxes that have no other. It only numbers them: the
/// records stay unarranged, and so may be public.
fn loose_scope(
    run: &mut ApplyState,
    draft: &Draft,
    record: &Record,
    present: Option<RecordKey>,
    is_new: bool,
) -> ApplyResult<RecordKey> {
    let source = draft.origin.source;
    if let Some(present) = present {
        run.provisional_box_scopes.entry(source).or_insert(present);
        return Ok(present);
    }
    if let Some(scope) = run.provisional_box_scopes.get(&source) {
        return Ok(*scope);
    }
    let is_sheet = !run.options.sources.is_empty();
    if is_sheet && is_new && run.had_provisional && run.phase == ApplyPhase::Reading {
        // If the sheet has been imported before, a later row will show which collection it got.
        return Err(NotApplied::Wait(None));
    }
    let id = Id::generate(
        Kind::Collection.id_letter(),
        ["boxes", if is_sheet { record.id.as_str() } else { "" }],
    );
    let values = vec![Value::new(
        Field::from_name("title"),
        "Boxes with no collection".to_owned(),
    )];
    let scope = match run.batch.find_by_id(id.as_str())? {
        Some(scope) => scope,
        None => run.batch.create(Record {
            provisional: true,
            values,
            ..Record::new(id.clone(), Kind::Collection)
        })?,
    };
    let message = format!(
        "a box number means something only within a collection, so the provisional one {id} holds these"
    );
    let problem = Problem::new(ProblemKind::ProvisionalCollection, message).in_column("box");
    run.warn(
        draft.origin,
        problem.hint(Hint::from("give the group, sub-group and series").or(
            "to give them for every row",
            Remedy::Flag("--set series=CODE"),
        )),
    );
    run.provisional_box_scopes.insert(source, scope);
    Ok(scope)
}

impl ContainerProperty {
    fn name(self) -> &'static str {
        if self == Self::Shelf {
            "shelf"
        } else {
            "barcode"
        }
    }

    fn of(self, container: &mut Container) -> &mut Option<String> {
        if self == Self::Shelf {
            &mut container.shelf
        } else {
            &mut container.barcode
        }
    }
}

/// Remembers what the row says of the shelf and barcode of its outermost containers. These belong
/// to the box, so a filled cell in any of its rows outlives a blank in the others.
pub fn defer_shelves_and_barcodes(
    run: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
) -> Result<()> {
    let HousingPatch {
        shelves, barcodes, ..
    } = &draft.housing;
    for (mark, cell) in [
        (ContainerProperty::Shelf, shelves),
        (ContainerProperty::Barcode, barcodes),
    ]
    .into_iter()
    .filter(|(_, cell)| !cell.is_keep())
    {
        let record = run.batch.record(key)?;
        let refuse = |run: &mut ApplyState, message: String, hint: &str| {
            run.add_error(
                draft.origin,
                Problem::new(ProblemKind::BadContainer, message)
                    .in_column(mark.name())
                    .hint(hint),
            );
        };
        if record.containers.is_empty() && cell.get().is_some() {
            refuse(
                run,
                format!(
                    "a {} belongs to a container, and this record has none",
                    mark.name()
                ),
                "give its box",
            );
        }
        for (at, mut outermost) in record.containers.iter().copied().enumerate() {
            while let Some(parent) = run.batch.container(outermost)?.parent {
                outermost = parent;
            }
            let text = cell
                .get()
                .and_then(|texts| nth_or_only(texts, at))
                .cloned()
                .unwrap_or_default();
            let name = &run.batch.container(outermost)?.name;
            match run.deferred_container_values.get(&(outermost, mark)) {
                _ if mark == ContainerProperty::Shelf && name.kind == SHELF => {}
                Some(earlier) if text.is_empty() || earlier.text == text => {}
                Some(earlier) if !earlier.text.is_empty() => {
                    let row = run
                        .options
                        .describe_origin(run.applied[&earlier.stated_by].origin, draft.origin);
                    let message = format!(
                        "{row} gives {} the {} {}",
                        name.describe(),
                        mark.name(),
                        quoted(&earlier.text)
                    );
                    refuse(
                        run,
                        message,
                        "give the same in every row of the box, or give it in only one",
                    );
                }
                _ if text.is_empty() && run.batch.has_created(key)? => {}
                _ => {
                    _ = run.deferred_container_values.insert(
                        (outermost, mark),
                        StatedContainerValue {
                            text,
                            stated_by: key,
                        },
                    )
                }
            }
        }
    }
    Ok(())
}

pub fn apply_deferred(run: &mut ApplyState) -> Result<()> {
    let mut changes = Vec::new();
    for (
        (key, mark),
        StatedContainerValue {
            text,
            stated_by: by,
        },
    ) in std::mem::take(&mut run.deferred_container_values)
    {
        let mut container = Container::clone(&*run.batch.container(key)?);
        let (new, old) = (
            Some(text).filter(|text| !text.is_empty()),
            mark.of(&mut container).take(),
        );
        let seen = run.applied[&by];
        let is_new_row = run.batch.has_created(by)?;
        let permit = if is_new_row && !run.options.update {
            ChangePermission::NeedsUpdate
        } else {
            seen.permission
        };
        // A sheet that was not asked to update merely has nothing to say with a blank.
        if new == old || (new.is_none() && permit == ChangePermission::NeedsUpdate) {
            continue;
        }
        let show = |text: &Option<String>| text.as_deref().map_or("nothing".to_owned(), quoted);
        let change = || {
            Ok(format!(
                "{} from {} to {}",
                mark.name(),
                show(&old),
                show(&new)
            ))
        };
        let overwrites = old.is_some() || permit == ChangePermission::Stale;
        match overwrites.then(|| permit.check(&Id::from_stored(container.name.describe()), change))
        {
            Some(Err(error)) => {
                run.add_error(seen.origin, error.into_refusal()?.in_column(mark.name()))
            }
            _ => {
                // Every old barcode goes before any new one comes, so that two boxes can swap.
                run.batch
                    .update_container(key, |container| *mark.of(container) = None)?;
                changes.push((key, mark, new, by));
            }
        }
    }
    for (key, mark, new, by) in changes {
        let barcode = new
            .as_deref()
            .filter(|_| mark == ContainerProperty::Barcode);
        if let Some(Err(error)) =
            barcode.map(|barcode| run.batch.check_barcode_is_unique(barcode, key))
        {
            run.add_error(run.applied[&by].origin, error.into_refusal()?);
            continue;
        }
        run.batch
            .update_container(key, |container| *mark.of(container) = new)?;
        run.mark_updated(by);
    }
    Ok(())
}
