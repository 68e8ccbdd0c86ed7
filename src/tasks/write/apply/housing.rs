//! Puts a record in its containers, and settles their shelves and barcodes.

use super::run::{Mark, Outcome, Permit, Phase, Run, Statement, Step, Stop};
use super::targets;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::container::{ContainerKey, Label, SHELF, depth};
use crate::model::draft::{Draft, Housing, Patch};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::location::{Container, Place, Unit, numbering_unit};
use crate::model::record::{Audience, Key, Kind, Record};
use crate::model::stated_values::nth;
use crate::model::text::quoted;
use crate::model::value::Value;

/// The innermost container of each place that the record has once the draft is applied.
pub fn containers(
    run: &mut Run,
    draft: &Draft,
    key: Option<Key>,
    record: &Record,
) -> Step<Vec<ContainerKey>> {
    let housing = &draft.housing;
    if housing.labels.is_empty() && housing.shelves.is_keep() && housing.scopes.is_empty() {
        return Ok(record.containers.clone());
    }
    let (mut containers, present) = if housing.appended {
        (record.containers.clone(), Vec::new())
    } else {
        (Vec::new(), run.batch.places(record)?)
    };
    let stated = housing.count().max(1);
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
        let parent = run.batch.containers_for(scope, labels)?;
        containers.extend(parent.filter(|innermost| !containers.contains(innermost)));
    }
    Ok(containers)
}

/// Whether the draft only repeats the box that the record is in. That box may be numbered by a series
/// that the record has since left, and the same number in its present series would be another box.
fn stays_in_its_box(
    run: &Run,
    draft: &Draft,
    key: Key,
    record: &Record,
    place: &Place,
    outermost: &Label,
) -> Result<bool> {
    let states_scope = !draft.housing.scopes.is_empty()
        || run.rules.box_scope.is_some()
        || run.is_exported_row(draft);
    let has_real_scope = place.scope.last().is_some_and(|unit| !unit.provisional);
    if states_scope || !has_real_scope || !place.containers[0].name.is_same(outermost) {
        return Ok(false);
    }
    let before = run.batch.record(key)?;
    let is_rearranged = before.parent != record.parent || before.of != record.of;
    let seen_of = record.of.and_then(|of| run.seen.get(&of));
    let of_has_changed = seen_of.is_some_and(|seen| seen.outcome != Outcome::Unchanged);
    Ok(!is_rearranged && !of_has_changed)
}

/// The containers of one place, outermost first: those that the row states, and those of the
/// present place for whose type the row has no column.
fn labels(housing: &Housing, present: Option<&Place>, at: usize, is_stated: bool) -> Vec<Label> {
    let has_column = |kind: &str| housing.labels.iter().any(|(stated, _)| stated == kind);
    let present = present
        .iter()
        .flat_map(|place| &place.containers)
        .map(|container| &container.name);
    let (shelf, mut labels): (Vec<Label>, Vec<Label>) = present
        .filter(|name| !has_column(&name.kind))
        .cloned()
        .partition(|name| name.kind == SHELF);
    if is_stated || !labels.is_empty() {
        labels.extend(housing.place(at));
    }
    labels.sort_by(|a, b| (depth(&a.kind), &a.kind).cmp(&(depth(&b.kind), &b.kind)));
    match &housing.shelves {
        _ if !labels.is_empty() => labels,
        Patch::Keep => shelf,
        shelves => {
            let shelf = shelves
                .get()
                .filter(|_| is_stated)
                .and_then(|shelves| nth(shelves, at));
            shelf
                .filter(|text| !text.is_empty())
                .map(|text| Label::new(SHELF, text))
                .into_iter()
                .collect()
        }
    }
}

/// The collection that numbers the containers of one place. `present` is the one that does now.
fn scope(
    run: &mut Run,
    draft: &Draft,
    (key, record): (Option<Key>, &Record),
    present: Option<Key>,
    at: usize,
    is_restated: bool,
) -> Step<Key> {
    if let Some(Some(id)) = nth(&draft.housing.scopes, at) {
        let scope = targets::find(run, id)?
            .map(|key| Ok::<_, Stop>((key, run.batch.record(key)?.kind)))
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
    let mut units = run.batch.units(run.batch.collection_above(record)?)?;
    if let Some(key) = key.filter(|_| record.may_number_boxes()) {
        units.push(Unit::of(key, record, Audience::Staff));
    }
    if let Some(level) = &run.rules.box_scope {
        let chosen = units
            .iter()
            .rev()
            .find(|unit| unit.level.as_ref() == Some(level));
        if let Some(unit) = chosen.or(units.first().filter(|_| level == "collection")) {
            if numbering_unit(&units) != Some(unit) {
                run.batch
                    .change(unit.key, |collection| collection.numbers_boxes = true)?;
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
    run: &mut Run,
    draft: &Draft,
    record: &Record,
    present: Option<Key>,
    is_new: bool,
) -> Step<Key> {
    let source = draft.origin.source;
    if let Some(present) = present {
        run.loose_scopes.entry(source).or_insert(present);
        return Ok(present);
    }
    if let Some(scope) = run.loose_scopes.get(&source) {
        return Ok(*scope);
    }
    let is_sheet = !run.rules.sources.is_empty();
    if is_sheet && is_new && run.had_provisional && run.phase == Phase::Reading {
        // If the sheet has been imported before, a later row will show which collection it got.
        return Err(Stop::Wait(None));
    }
    let id = Id::made(
        Kind::Collection.letter(),
        ["boxes", if is_sheet { record.id.as_str() } else { "" }],
    );
    let values = vec![Value::new(
        Field::named("title"),
        "Boxes with no collection".to_owned(),
    )];
    let scope = match run.batch.find(id.as_str())? {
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
    run.loose_scopes.insert(source, scope);
    Ok(scope)
}

impl Mark {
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
pub fn note_marks(run: &mut Run, draft: &Draft, key: Key) -> Result<()> {
    let Housing {
        shelves, barcodes, ..
    } = &draft.housing;
    for (mark, cell) in [(Mark::Shelf, shelves), (Mark::Barcode, barcodes)]
        .into_iter()
        .filter(|(_, cell)| !cell.is_keep())
    {
        let record = run.batch.record(key)?;
        let refuse = |run: &mut Run, message: String, hint: &str| {
            run.error(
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
                .and_then(|texts| nth(texts, at))
                .cloned()
                .unwrap_or_default();
            let name = &run.batch.container(outermost)?.name;
            match run.marks.get(&(outermost, mark)) {
                _ if mark == Mark::Shelf && name.kind == SHELF => {}
                Some(earlier) if text.is_empty() || earlier.text == text => {}
                Some(earlier) if !earlier.text.is_empty() => {
                    let row = run
                        .rules
                        .describe(run.seen[&earlier.by].origin, draft.origin);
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
                    _ = run
                        .marks
                        .insert((outermost, mark), Statement { text, by: key })
                }
            }
        }
    }
    Ok(())
}

pub fn settle(run: &mut Run) -> Result<()> {
    let mut changes = Vec::new();
    for ((key, mark), Statement { text, by }) in std::mem::take(&mut run.marks) {
        let mut container = Container::clone(&*run.batch.container(key)?);
        let (new, old) = (
            Some(text).filter(|text| !text.is_empty()),
            mark.of(&mut container).take(),
        );
        let seen = run.seen[&by];
        let is_new_row = run.batch.has_created(by)?;
        let permit = if is_new_row && !run.rules.update {
            Permit::NeedsUpdate
        } else {
            seen.permit
        };
        // A sheet that was not asked to update merely has nothing to say with a blank.
        if new == old || (new.is_none() && permit == Permit::NeedsUpdate) {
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
        let overwrites = old.is_some() || permit == Permit::Stale;
        match overwrites.then(|| permit.check(&Id::stored(container.name.describe()), change)) {
            Some(Err(error)) => {
                run.error(seen.origin, error.into_refusal()?.in_column(mark.name()))
            }
            _ => {
                // Every old barcode goes before any new one comes, so that two boxes can swap.
                run.batch
                    .change_container(key, |container| *mark.of(container) = None)?;
                changes.push((key, mark, new, by));
            }
        }
    }
    for (key, mark, new, by) in changes {
        let barcode = new.as_deref().filter(|_| mark == Mark::Barcode);
        if let Some(Err(error)) = barcode.map(|barcode| run.batch.check_barcode(barcode, key)) {
            run.error(run.seen[&by].origin, error.into_refusal()?);
            continue;
        }
        run.batch
            .change_container(key, |container| *mark.of(container) = new)?;
        run.note_update(by);
    }
    Ok(())
}
