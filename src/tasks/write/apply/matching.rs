//! Finds the record that a draft is about, and decides whether the draft may change it.

use super::run::{Permit, Run, Step};
use super::takeover::{is_unclaimed, provisional_work};
use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::draft::{Draft, FileRef};
use crate::model::file::{name_of, stem_of};
use crate::model::id::Id;
use crate::model::record::{Key, Kind, Record};
use crate::model::text::quoted;

pub fn first_file(draft: &Draft) -> Option<&FileRef> {
    draft.files.get()?.first()
}

/// The id that the draft's record has if it is new.
pub fn id_for(draft: &Draft) -> Id {
    let from_file = || {
        first_file(draft)
            .filter(|_| draft.kind == Some(Kind::Image))
            .map(|file| scan_id(&file.path))
    };
    draft
        .id
        .clone()
        .or_else(from_file)
        .or_else(|| draft.made_id.clone())
        .unwrap_or_else(|| Id::made('w', []))
}

/// The id of a scan that staff have not named. It is the same whether a sheet or an ingest came first.
pub fn scan_id(stored_path: &str) -> Id {
    Id::made(Kind::Image.letter(), [stored_path])
}

/// Matches by UUID, then by id, then by file.
pub fn find(run: &Run, draft: &Draft) -> Step<Option<Key>> {
    if let Some(key) = draft
        .uuid
        .map(|uuid| run.batch.find_uuid(uuid))
        .transpose()?
        .flatten()
    {
        refuse_repeat(run, draft, key, "uuid")?;
        return Ok(Some(key));
    }
    let id = id_for(draft);
    if let Some(row) = run
        .failed
        .get(&id.folded())
        .filter(|row| **row < draft.origin && draft.id.is_some())
    {
        return Err(repeated(&id, "id", &run.rules.describe(*row, draft.origin)).into());
    }
    if let Some(key) = run.batch.find(id.as_str())? {
        refuse_repeat(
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
        if let Some(key) = run.batch.find(alias.as_str())?
            && run.batch.record(key)?.provisional
            && !run.seen.contains_key(&key)
        {
            return Ok(Some(key));
        }
    }
    let found = provisional_work(run, draft, &id)?
        .map_or_else(|| by_file(run, draft), |key| Ok(Some(key)))?;
    Ok(found.filter(|key| !run.seen.contains_key(key)))
}

fn by_file(run: &Run, draft: &Draft) -> Result<Option<Key>> {
    let Some(file) = first_file(draft) else {
        return Ok(None);
    };
    let Some(scan) = run.batch.find_file(&file.path)? else {
        let of = draft
            .of
            .get()
            .filter(|_| draft.id.is_none() && draft.kind == Some(Kind::Image));
        let of = of
            .map(|of| run.batch.find(of.as_str()))
            .transpose()?
            .flatten();
        return of.map_or(Ok(None), |of| namesake(run, of, file));
    };
    let work = run.batch.record(scan)?.of.unwrap_or(scan);
    Ok(match draft.kind {
        Some(Kind::Image) => Some(scan),
        _ if is_unclaimed(run, &*run.batch.record(scan)?)? => None,
        // A sheet of nothing but file names and corrections is about the scans themselves.
        None if draft.id_from_file && !run.seen.contains_key(&work) => Some(scan),
        _ => None,
    })
}

/// The scan of `of` that is this file under another path: one of the two has not been found,
/// so the name is all that there is to go by.
pub fn namesake(run: &Run, of: Key, file: &FileRef) -> Result<Option<Key>> {
    if run.batch.has_created(of)? {
        return Ok(None);
    }
    for key in run.batch.find_stem_of(of, stem_of(name_of(&file.path)))? {
        let is_same = run.batch.record(key)?.file.as_ref().is_some_and(|held| {
            held.answers_to(name_of(&file.path)) && (held.content.is_none() || file.found.is_none())
        });
        if is_same && !run.seen.contains_key(&key) {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// Two rows cannot be about one record.
pub fn refuse_repeat(run: &Run, draft: &Draft, key: Key, column: &str) -> Step<()> {
    let Some(seen) = run.seen.get(&key) else {
        return Ok(());
    };
    let record = run.batch.record(key)?;
    let named = match (column, &record.file) {
        ("file", Some(file)) => Id::stored(file.path.clone()),
        _ => record.id.clone(),
    };
    Err(repeated(
        &named,
        column,
        &run.rules.describe(seen.origin, draft.origin),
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

pub fn permit(run: &Run, draft: &Draft, key: Key, present: &Record) -> Result<Permit> {
    let is_same_record = draft.uuid == Some(present.uuid);
    if let Some(revision) = draft
        .revision
        .as_ref()
        .filter(|_| is_same_record || draft.uuid.is_none())
        && *revision != run.batch.entry(key)?.revision()
    {
        return Ok(Permit::Stale);
    }
    let is_free = is_same_record || run.rules.update || is_unclaimed(run, present)?;
    Ok(if is_free {
        Permit::Granted
    } else {
        Permit::NeedsUpdate
    })
}
