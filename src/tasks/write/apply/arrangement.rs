//! Puts a record in the tree of collections, making the groups and series that its cells name.

use super::state::{ApplyResult, ApplyState};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{ArrangementPatch, Draft, Patch};
use crate::model::id::Id;
use crate::model::location::{CODED_LEVELS, level_codes};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::{natural_sort_key, quoted};

type LevelCodes = [Option<String>; 3];

/// Sets the record's parent, and a collection's level and code. `parent` is the draft's, resolved.
pub fn apply_arrangement(
    run: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    parent: Patch<RecordKey>,
    record: &mut Record,
) -> ApplyResult<()> {
    let ArrangementPatch {
        codes: cells,
        level,
        code,
        numbers_boxes,
        ..
    } = &draft.arrangement;
    if record.kind != Kind::Collection {
        if let Some(column) = [("level", level), ("code", code)]
            .iter()
            .find(|(_, cell)| cell.get().is_some())
        {
            let problem = Problem::new(
                ProblemKind::BadLevel,
                format!("only a collection has a {}", column.0),
            );
            return Err(problem
                .in_column(column.0)
                .hint("set the kind to collection, or empty this cell")
                .into());
        }
        (record.level, record.code, record.numbers_boxes) = (None, None, false);
    } else {
        record.level = level.clone().apply_to(record.level.take());
        record.code = code.clone().apply_to(record.code.take());
        record.numbers_boxes = numbers_boxes.unwrap_or(record.numbers_boxes);
    }
    if let Patch::Set(parent) = parent {
        check_parent(run, parent, cells)?;
        record.parent = Some(parent);
    } else if cells.iter().any(|cell| cell.get().is_some()) {
        record.parent = by_codes(run, draft, key, record)?;
    } else if parent == Patch::Clear || cells.iter().any(|cell| !cell.is_keep()) {
        // Empty cells clear only what they can speak of.
        let present = codes_of(run, record.parent)?;
        if stated_over(cells, &present) != present {
            record.parent = make(run, &stated_over(cells, &present))?;
        } else if parent == Patch::Clear
            && (present.iter().all(Option::is_none) || cells.iter().all(Patch::is_keep))
        {
            record.parent = None;
        }
    }
    Ok(())
}

fn check_parent(
    run: &ApplyState,
    parent: RecordKey,
    cells: &[Patch<String>; 3],
) -> ApplyResult<()> {
    let above = run.batch.record(parent)?;
    let id = quoted(above.id.as_str());
    if above.kind != Kind::Collection {
        let problem = Problem::new(
            ProblemKind::BadLink,
            format!(
                "a parent is a collection, but {id} is {}",
                above.kind.label_with_article()
            ),
        );
        return Err(problem
            .in_column("parent")
            .hint("use \"of\" for an Image, or the relation partOf for a part")
            .into());
    }
    let theirs = codes_of(run, Some(parent))?;
    let disagrees = |at: &usize| {
        cells[*at]
            .get()
            .is_some_and(|code| !same(Some(code), theirs[*at].as_ref()))
    };
    let Some(at) = (0..3).find(disagrees) else {
        return Ok(());
    };
    let problem = Problem::new(
        ProblemKind::BadArrangement,
        format!("the parent {id} is not in this {}", CODED_LEVELS[at]),
    );
    Err(problem
        .in_column(CODED_LEVELS[at])
        .hint("fill in either the parent, or the group, sub-group and series")
        .into())
}

/// The parent that the group, sub-group and series cells name. An absent column keeps its code.
fn by_codes(
    run: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &mut Record,
) -> Result<Option<RecordKey>> {
    let cells = &draft.arrangement.codes;
    let is_collection = record.kind == Kind::Collection;
    let inherited = record
        .of
        .map(|of| run.batch.collection_of(of))
        .transpose()?
        .flatten();
    let present = codes_of(
        run,
        key.filter(|_| is_collection)
            .or(record.parent)
            .or(inherited),
    )?;
    let mut wanted = stated_over(cells, &present);
    if is_collection {
        // A collection's row may name the collection itself by its last code.
        let own = CODED_LEVELS
            .iter()
            .position(|level| record.level.as_deref() == Some(level));
        let unnamed = record.level.is_none() && record.code.is_none();
        if let Some(at) =
            own.or_else(|| wanted.iter().rposition(Option::is_some).filter(|_| unnamed))
        {
            let stated = wanted[at]
                .take()
                .filter(|_| draft.arrangement.code.get().is_none());
            record.level = Some(CODED_LEVELS[at].to_owned());
            record.code = stated
                .filter(|code| !same(Some(code), record.code.as_ref()))
                .or(record.code.take());
            wanted[at..].fill(None);
        }
    }
    let are_same =
        |a: &LevelCodes, b: &LevelCodes| a.iter().zip(b).all(|(a, b)| same(a.as_ref(), b.as_ref()));
    if record.parent.is_some()
        && draft.arrangement.parent.is_keep()
        && are_same(&wanted, &codes_of(run, record.parent)?)
    {
        return Ok(record.parent);
    }
    // What merely repeats the Work's is not stored, so that moving the Work moves its Images.
    let repeats_work = inherited.is_some() && are_same(&wanted, &codes_of(run, inherited)?);
    if repeats_work && draft.uuid.is_none() {
        Ok(None)
    } else {
        make(run, &wanted)
    }
}

fn stated_over(cells: &[Patch<String>; 3], present: &LevelCodes) -> LevelCodes {
    std::array::from_fn(|at| cells[at].clone().apply_to(present[at].clone()))
}

fn codes_of(run: &ApplyState, collection: Option<RecordKey>) -> Result<LevelCodes> {
    Ok(level_codes(&run.batch.unit_path(collection)?).map(|code| code.map(String::from)))
}

fn same(a: Option<&String>, b: Option<&String>) -> bool {
    a == b || a.map(|code| natural_sort_key(code)) == b.map(|code| natural_sort_key(code))
}

/// The collection at the end of a path of codes, made if need be.
fn make(run: &mut ApplyState, codes: &LevelCodes) -> Result<Option<RecordKey>> {
    let mut parent = None;
    let mut path = String::new();
    for (level, code) in CODED_LEVELS.iter().zip(codes) {
        let Some(code) = code else { continue };
        path = format!("{path}/{level}={}", natural_sort_key(code));
        parent = match find(run, parent, Some(level), code)? {
            None => {
                let id = run
                    .batch
                    .unused_id(Id::generate(Kind::Collection.id_letter(), [path.as_str()]))?;
                let (level, code) = (Some((*level).to_owned()), Some(code.clone()));
                Some(run.batch.create(Record {
                    parent,
                    level,
                    code,
                    ..Record::new(id, Kind::Collection)
                })?)
            }
            found => found,
        };
    }
    Ok(parent)
}

fn find(
    run: &ApplyState,
    parent: Option<RecordKey>,
    level: Option<&str>,
    code: &str,
) -> Result<Option<RecordKey>> {
    for key in run.batch.find_collections_by_code(parent, code)? {
        if run.batch.record(key)?.level.as_deref() == level {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// The collection that a new record would duplicate, by parent, level and code.
pub fn find_duplicate_collection(
    run: &ApplyState,
    record: &Record,
    key: Option<RecordKey>,
) -> ApplyResult<Option<RecordKey>> {
    let Some(code) = &record.code else {
        return Ok(None);
    };
    match find(run, record.parent, record.level.as_deref(), code)? {
        Some(twin) if key.is_some_and(|key| key != twin) => {
            let id = quoted(run.batch.record(twin)?.id.as_str());
            let problem = Problem::new(
                ProblemKind::DuplicateCode,
                format!("{id} has the code {} there already", quoted(code)),
            );
            Err(run.defer_or_fail(problem.in_column("code").hint("choose a code that is free")))
        }
        twin => Ok(twin.filter(|_| key.is_none())),
    }
}
