//! Places a record in the tree of collections, creating the groups and series that a draft names.

use super::coded_collections::{coded_collection_id, find_collection};
use super::named_units;
use super::state::{ApplyResult, ApplyState};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::{ArrangementPatch, Draft, Patch};
use crate::model::location::{CODED_LEVELS, SERIES, SUBSERIES, level_codes, unit_path};
use crate::model::query::{Query, QueryCondition};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{natural_sort_key, quoted};
use crate::store::Selection;

/// The codes of a group, a sub-group and a series.
type LevelCodes = [Option<String>; 3];

/// Sets the record's parent, and a collection's level and code. `key` is the record's key if it is
/// already stored, and `parent` is the draft's parent, resolved to a key.
pub fn apply_arrangement(
    state: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    parent: Patch<RecordKey>,
    record: &mut Record,
) -> ApplyResult<()> {
    apply_level_and_code(&draft.arrangement, record)?;

    let patches = &draft.arrangement.codes;
    let keeps_codes = patches.iter().all(Patch::is_keep);
    if let Patch::Set(parent) = parent {
        check_parent(state, parent, patches)?;
        record.parent = Some(parent);
    } else if patches.iter().any(|patch| patch.get().is_some()) {
        record.parent = parent_from_codes(state, draft, key, record)?;
    } else if parent == Patch::Clear || !keeps_codes {
        // An empty cell clears only its own level.
        let current = codes_of(state, record.parent)?;
        let remaining = patched_codes(patches, &current);
        if remaining != current {
            record.parent = find_or_create_collections(state, &remaining)?;
        } else if parent == Patch::Clear && (current.iter().all(Option::is_none) || keeps_codes) {
            record.parent = None;
        }
    }

    let named_units = &draft.arrangement.named_units;
    if !named_units.is_empty() {
        let above = if parent.get().is_some() {
            record.parent
        } else if patches[2].get().is_some() {
            // A record that is already beneath the series has stayed in its subseries.
            let units = state.batch.unit_path(record.parent)?;
            let series = units
                .iter()
                .rfind(|unit| unit.level.as_deref() == Some(SERIES) && unit.code.is_some());
            series.map(|unit| unit.key).or(record.parent)
        } else {
            collection_above_series(state, record.parent)?
        };
        record.parent = named_units::find_or_create(state, above, named_units)?;
    }
    Ok(())
}

/// Returns the nearest collection, from this one upwards, that is not a series or a part of one.
fn collection_above_series(
    state: &ApplyState,
    collection: Option<RecordKey>,
) -> Result<Option<RecordKey>> {
    let units = state.batch.unit_path(collection)?;
    let above = units
        .iter()
        .take_while(|unit| !matches!(unit.level.as_deref(), Some(SERIES | SUBSERIES)));
    Ok(above.last().map(|unit| unit.key))
}

fn apply_level_and_code(patch: &ArrangementPatch, record: &mut Record) -> Result<()> {
    if record.kind == Kind::Collection {
        record.level = patch.level.clone().apply_to(record.level.take());
        record.code = patch.code.clone().apply_to(record.code.take());
        record.numbers_boxes = patch.numbers_boxes.unwrap_or(record.numbers_boxes);
        return Ok(());
    }
    for (column, stated) in [("level", &patch.level), ("code", &patch.code)] {
        if stated.get().is_some() {
            let message = format!("only a collection has a {column}");
            let problem = Problem::new(ProblemKind::BadLevel, message)
                .in_column(column)
                .hint("set the kind to collection, or empty this cell");
            return Err(problem.into());
        }
    }
    record.level = None;
    record.code = None;
    record.numbers_boxes = false;
    Ok(())
}

/// Checks that the parent is a collection, and that it agrees with any codes stated beside it.
fn check_parent(
    state: &ApplyState,
    parent_key: RecordKey,
    patches: &[Patch<String>; 3],
) -> Result<()> {
    let parent = state.batch.record(parent_key)?;
    let id = quoted(parent.display_name());
    if parent.kind != Kind::Collection {
        let kind = parent.kind.label_with_article();
        let message = format!("a parent is a collection, but {id} is {kind}");
        let problem = Problem::new(ProblemKind::BadLink, message)
            .in_column("parent")
            .hint("use \"of\" for an Image, or the relation partOf for a part");
        return Err(problem.into());
    }
    let parent_codes = codes_of(state, Some(parent_key))?;
    for (index, level) in CODED_LEVELS.into_iter().enumerate() {
        if let Some(code) = patches[index].get()
            && !is_same_code(Some(code), parent_codes[index].as_ref())
        {
            let message = format!("the parent {id} is not in this {level}");
            let problem = Problem::new(ProblemKind::BadArrangement, message)
                .in_column(level)
                .hint("fill in either the parent, or the group, sub-group and series");
            return Err(problem.into());
        }
    }
    Ok(())
}

/// Returns the parent that the draft's group, sub-group and series name. A level that the draft
/// does not mention keeps its current code.
fn parent_from_codes(
    state: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &mut Record,
) -> Result<Option<RecordKey>> {
    let is_collection = record.kind == Kind::Collection;
    let inherited = match record.of {
        Some(of) => state.batch.collection_of(of)?,
        None => None,
    };
    let current_collection = if is_collection && key.is_some() {
        key
    } else {
        record.parent.or(inherited)
    };
    let current = codes_of(state, current_collection)?;
    let mut codes = patched_codes(&draft.arrangement.codes, &current);
    if is_collection {
        take_own_code(draft, record, &mut codes);
    }

    if record.parent.is_some()
        && draft.arrangement.parent.is_keep()
        && are_same_codes(&codes, &codes_of(state, record.parent)?)
    {
        return Ok(record.parent);
    }
    // Codes that only repeat the Work's are not stored, so that moving the Work moves its Images.
    let repeats_work = inherited.is_some() && are_same_codes(&codes, &codes_of(state, inherited)?);
    if repeats_work && draft.uuid.is_none() {
        return Ok(None);
    }
    if state.options.sources.is_empty() {
        warn_of_second_series(state, draft, &codes)?;
    }
    find_or_create_collections(state, &codes)
}

/// Warns if a series code on its own is about to create a series, although a group has one with it.
fn warn_of_second_series(state: &mut ApplyState, draft: &Draft, codes: &LevelCodes) -> Result<()> {
    let [None, None, Some(code)] = codes else {
        return Ok(());
    };
    let level = CODED_LEVELS[2];
    if find_collection(state, None, Some(level), code)?.is_some() {
        return Ok(());
    }
    let query = Query::of_kinds(&[Kind::Collection])
        .and_condition(QueryCondition::LevelCode(level, code.clone()));
    let selection = Selection {
        query,
        ..Selection::default()
    };
    if let Some(&other) = state.batch.select_in_export_order(&selection)?.first() {
        let path = unit_path(&state.batch.unit_path(Some(other))?);
        let message = format!(
            "a new series {code} was created outside any group, although there is a {path}"
        );
        let hint = Hint::new(
            "if you meant that one, undo this, and give its group and sub-group too",
            Remedy::Undo { batch: None },
        );
        state.warn(
            draft.origin,
            Problem::new(ProblemKind::NewSeries, message).hint(hint),
        );
    }
    Ok(())
}

/// A collection's row may name the collection itself by its last code. If so, moves that level and
/// code to the record, and leaves only the codes of its ancestors in `codes`.
fn take_own_code(draft: &Draft, collection: &mut Record, codes: &mut LevelCodes) {
    let own_index = match &collection.level {
        Some(own_level) => CODED_LEVELS.iter().position(|level| level == own_level),
        None if collection.code.is_none() => codes.iter().rposition(Option::is_some),
        None => None,
    };
    let Some(index) = own_index else {
        return;
    };
    collection.level = Some(CODED_LEVELS[index].to_owned());
    if let Some(code) = codes[index].take()
        && draft.arrangement.code.get().is_none()
        && !is_same_code(Some(&code), collection.code.as_ref())
    {
        collection.code = Some(code);
    }
    codes[index..].fill(None);
}

fn patched_codes(patches: &[Patch<String>; 3], current: &LevelCodes) -> LevelCodes {
    std::array::from_fn(|index| patches[index].clone().apply_to(current[index].clone()))
}

fn codes_of(state: &ApplyState, collection: Option<RecordKey>) -> Result<LevelCodes> {
    let units = state.batch.unit_path(collection)?;
    Ok(level_codes(&units).map(|code| code.map(String::from)))
}

fn is_same_code(a: Option<&String>, b: Option<&String>) -> bool {
    a == b || a.map(|code| natural_sort_key(code)) == b.map(|code| natural_sort_key(code))
}

fn are_same_codes(a: &LevelCodes, b: &LevelCodes) -> bool {
    a.iter()
        .zip(b)
        .all(|(a, b)| is_same_code(a.as_ref(), b.as_ref()))
}

/// Returns the collection at the end of a path of codes, creating any along it that are missing.
fn find_or_create_collections(
    state: &mut ApplyState,
    codes: &LevelCodes,
) -> Result<Option<RecordKey>> {
    let mut parent = None;

    for (level, code) in CODED_LEVELS.into_iter().zip(codes) {
        let Some(code) = code else { continue };

        if let Some(existing) = find_collection(state, parent, Some(level), code)? {
            parent = Some(existing);
            continue;
        }
        let id = coded_collection_id(state, parent, level, code)?;
        let collection = Record {
            parent,
            level: Some(level.to_owned()),
            code: Some(code.clone()),
            ..Record::new(id, Kind::Collection)
        };
        parent = Some(state.batch.create(collection)?);
    }
    Ok(parent)
}

/// Returns the collection that a new record would duplicate by parent, level and code. For a stored
/// record, whose `key` is given, such a duplicate is an error.
pub fn find_duplicate_collection(
    state: &ApplyState,
    record: &Record,
    key: Option<RecordKey>,
) -> ApplyResult<Option<RecordKey>> {
    let Some(code) = &record.code else {
        return Ok(None);
    };
    let Some(other) = find_collection(state, record.parent, record.level.as_deref(), code)? else {
        return Ok(None);
    };
    let Some(key) = key else {
        return Ok(Some(other));
    };
    if key == other {
        return Ok(None);
    }
    let id = quoted(state.batch.record(other)?.display_name());
    let message = format!("{id} has the code {} there already", quoted(code));
    let problem = Problem::new(ProblemKind::DuplicateCode, message)
        .in_column("code")
        .hint("choose a code that is free");
    Err(state.defer_or_fail(problem))
}
