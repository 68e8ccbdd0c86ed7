//! Finds the record that a draft is about, and decides whether the draft may change it.

use super::state::{ApplyResult, ApplyState, ChangePermission};
use super::takeover::{find_provisional_work, is_unclaimed};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, FileRef};
use crate::model::file::{file_name_of, stem_of};
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::quoted;

pub fn first_file(draft: &Draft) -> Option<&FileRef> {
    draft.files.get()?.first()
}

/// The id that the draft's record has if it is new.
pub fn new_record_id(draft: &Draft) -> Id {
    let from_file = || {
        first_file(draft)
            .filter(|_| draft.kind == Some(Kind::Image))
            .map(|file| scan_id(&file.path))
    };
    draft
        .id
        .clone()
        .or_else(from_file)
        .or_else(|| draft.generated_id.clone())
        .unwrap_or_else(|| Id::generate('w', []))
}

/// The id of a scan that staff have not named. It is the same whether a sheet or an ingest came first.
pub fn scan_id(stored_path: &str) -> Id {
    Id::generate(Kind::Image.id_letter(), [stored_path])
}

/// Matches by UUID, then by id, then by file.
pub fn find_record(run: &ApplyState, draft: &Draft) -> ApplyResult<Option<RecordKey>> {
    if let Some(key) = draft
        .uuid
        .map(|uuid| run.batch.find_by_uuid(uuid))
        .transpose()?
        .flatten()
    {
        reject_duplicate_row(run, draft, key, "uuid")?;
        return Ok(Some(key));
    }
    let id = new_record_id(draft);
    if let Some(row) = run
        .failed
        .get(&id.folded())
        .filter(|row| **row < draft.origin && draft.id.is_some())
    {
        return Err(repeated(&id, "id", &run.options.describe_origin(*row, draft.origin)).into());
    }
    if let Some(key) = run.batch.find_by_id(id.as_str())? {
        reject_duplicate_row(
            run,
            draft,
            key,
            if draft.id.is_none() && first_file(draft).is_some() {
                "file"
            } else {
                "id"
            },
        )?;
        return Ok(Some(key));
    }
    for alias in &draft.aliases {
        if let Some(key) = run.batch.find_by_id(alias.as_str())?
            && run.batch.record(key)?.provisional
            && !run.applied.contains_key(&key)
        {
            return Ok(Some(key));
        }
    }
    let found = find_provisional_work(run, draft, &id)?
        .map_or_else(|| by_file(run, draft), |key| Ok(Some(key)))?;
    Ok(found.filter(|key| !run.applied.contains_key(key)))
}

fn by_file(run: &ApplyState, draft: &Draft) -> Result<Option<RecordKey>> {
    let Some(file) = first_file(draft) else {
        return Ok(None);
    };
    let Some(scan) = run.batch.find_by_path(&file.path)? else {
        let of = draft
            .of
            .get()
            .filter(|_| draft.id.is_none() && draft.kind == Some(Kind::Image));
        let of = of
            .map(|of| run.batch.find_by_id(of.as_str()))
            .transpose()?
            .flatten();
        return of.map_or(Ok(None), |of| find_scan_by_name(run, of, file));
    };
    let work = run.batch.record(scan)?.of.unwrap_or(scan);
    Ok(match draft.kind {
        Some(Kind::Image) => Some(scan),
        _ if is_unclaimed(run, &*run.batch.record(scan)?)? => None,
        // A sheet of nothing but file names and corrections is about the scans themselves.
        None if draft.id_from_file && !run.applied.contains_key(&work) => Some(scan),
        _ => None,
    })
}

/// The scan of `of` that is this file under another path: one of the two has not been found,
/// so the name is all that there is to go by.
pub fn find_scan_by_name(
    run: &ApplyState,
    of: RecordKey,
    file: &FileRef,
) -> Result<Option<RecordKey>> {
    if run.batch.has_created(of)? {
        return Ok(None);
    }
    for key in run
        .batch
        .find_member_by_stem(of, stem_of(file_name_of(&file.path)))?
    {
        let is_same = run.batch.record(key)?.file.as_ref().is_some_and(|held| {
            held.matches_name(file_name_of(&file.path))
                && (held.content.is_none() || file.found_at.is_none())
        });
        if is_same && !run.applied.contains_key(&key) {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// Two rows cannot be about one record.
pub fn reject_duplicate_row(
    run: &ApplyState,
    draft: &Draft,
    key: RecordKey,
    column: &str,
) -> ApplyResult<()> {
    let Some(seen) = run.applied.get(&key) else {
        return Ok(());
    };
    let record = run.batch.record(key)?;
    let named = match (column, &record.file) {
        ("file", Some(file)) => Id::from_stored(file.path.clone()),
        _ => record.id.clone(),
    };
    Err(repeated(
        &named,
        column,
        &run.options.describe_origin(seen.origin, draft.origin),
    )
    .into())
}

fn repeated(id: &Id, column: &str, row: &str) -> Problem {
    let id = quoted(id.as_str());
    let (code, message, hint) = match column {
        "uuid" => (
            ProblemKind::DuplicateUuid,
            format!("{row} ({id}) has the same uuid"),
            "in a copied row, empty the uuid cell",
        ),
        "file" => (
            ProblemKind::DuplicateFile,
            format!("{row} also names the file {id}"),
            "give each file one row",
        ),
        "code" => (
            ProblemKind::DuplicateCode,
            format!("{row} ({id}) describes the same collection"),
            "give it one row",
        ),
        _ => (
            ProblemKind::DuplicateId,
            format!("the id {id} is also used in {row}"),
            "give each record an id of its own",
        ),
    };
    Problem::new(code, message).in_column(column).hint(hint)
}

pub fn change_permission(
    run: &ApplyState,
    draft: &Draft,
    key: RecordKey,
    present: &Record,
) -> Result<ChangePermission> {
    let is_same_record = draft.uuid == Some(present.uuid);
    if let Some(revision) = draft
        .revision
        .as_ref()
        .filter(|_| is_same_record || draft.uuid.is_none())
        && *revision != run.batch.entry(key)?.revision()
    {
        return Ok(ChangePermission::Stale);
    }
    let is_free = is_same_record || run.options.update || is_unclaimed(run, present)?;
    Ok(if is_free {
        ChangePermission::Granted
    } else {
        ChangePermission::NeedsUpdate
    })
}
