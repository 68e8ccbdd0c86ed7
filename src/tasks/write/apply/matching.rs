//! Finds the record that a draft is about, and decides whether the draft may change it.

use std::rc::Rc;

use super::earlier_import::find_by_former_id;
use super::state::{ApplyState, ChangePermission};
use super::takeover::{find_provisional_work, is_unclaimed};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::draft::{Draft, FileRef};
use crate::model::file::{file_name_of, stem_of};
use crate::model::id::Id;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::quoted;

/// The stored record that a draft matched, as it was before the draft.
pub struct ExistingRecord {
    pub key: RecordKey,
    pub record: Rc<Record>,
}

impl ExistingRecord {
    pub fn load(state: &ApplyState, key: RecordKey) -> Result<Self> {
        let record = state.batch.record(key)?;
        Ok(Self { key, record })
    }
}

/// The column by which a draft matched a record.
#[derive(Clone, Copy, PartialEq)]
pub enum MatchColumn {
    Uuid,
    Id,
    File,
    Code,
}

pub fn stated_files(draft: &Draft) -> &[FileRef] {
    match draft.files.get() {
        Some(files) => files,
        None => &[],
    }
}

/// Returns the id that the draft's record gets if it is new.
pub fn new_record_id(draft: &Draft) -> Id {
    if let Some(id) = &draft.id {
        return id.clone();
    }
    if draft.kind == Some(Kind::Image)
        && let Some(file) = stated_files(draft).first()
    {
        return scan_id(&file.path);
    }
    match &draft.generated_id {
        Some(id) => id.clone(),
        None => Id::generate('w', []),
    }
}

/// Returns the id of a scan that staff have not named. It depends only on the path, so it is the
/// same whether a sheet or an ingest came first.
pub fn scan_id(stored_path: &str) -> Id {
    Id::generate(Kind::Image.id_letter(), [stored_path])
}

/// Matches the draft by UUID, then by id, then to a provisional record, then by file.
pub fn find_record(state: &ApplyState, draft: &Draft) -> Result<Option<RecordKey>> {
    if let Some(uuid) = draft.uuid
        && let Some(key) = state.batch.find_by_uuid(uuid)?
    {
        reject_duplicate_row(state, draft, key, MatchColumn::Uuid)?;
        return Ok(Some(key));
    }

    let id = new_record_id(draft);
    if let Some(&failed_origin) = state.failed.get(&id.folded())
        && failed_origin < draft.origin
        && draft.id.is_some()
    {
        let row = state.options.describe_origin(failed_origin, draft.origin);
        return Err(duplicate_row_problem(id.as_str(), MatchColumn::Id, &row).into());
    }
    if let Some(key) = state.batch.find_by_id(id.as_str())? {
        let column = if draft.id.is_none() && !stated_files(draft).is_empty() {
            MatchColumn::File
        } else {
            MatchColumn::Id
        };
        reject_duplicate_row(state, draft, key, column)?;
        return Ok(Some(key));
    }

    if let Some(key) = find_by_former_id(state, draft)? {
        return Ok(Some(key));
    }

    for alias in &draft.aliases {
        if let Some(key) = state.batch.find_by_id(alias.as_str())?
            && state.batch.record(key)?.provisional
            && !state.is_applied(key)
        {
            return Ok(Some(key));
        }
    }
    let key = match find_provisional_work(state, draft, stated_files(draft), &id)? {
        Some(work) => Some(work),
        None => find_by_file(state, draft)?,
    };
    Ok(key.filter(|&key| !state.is_applied(key)))
}

/// Returns the scan that has the draft's first file, if the draft is about that scan itself.
fn find_by_file(state: &ApplyState, draft: &Draft) -> Result<Option<RecordKey>> {
    let Some(file) = stated_files(draft).first() else {
        return Ok(None);
    };
    let Some(key) = state.batch.find_by_path(&file.path)? else {
        if draft.id.is_none()
            && draft.kind == Some(Kind::Image)
            && let Some(of_id) = draft.of.get()
            && let Some(of) = state.batch.find_by_id(of_id.as_str())?
        {
            return find_scan_by_name(state, of, file);
        }
        return Ok(None);
    };
    let scan = state.batch.record(key)?;
    if draft.kind == Some(Kind::Image) {
        return Ok(Some(key));
    }
    if is_unclaimed(state, &scan)? {
        return Ok(None);
    }
    // A sheet of nothing but file names and corrections is about the scans themselves.
    let work = scan.of.unwrap_or(key);
    if draft.kind.is_none() && draft.id_from_file && !state.is_applied(work) {
        return Ok(Some(key));
    }
    Ok(None)
}

/// Returns the scan of `of` that has this file under another path. The name alone is trusted only
/// when one of the two paths was not found on disk.
pub fn find_scan_by_name(
    state: &ApplyState,
    of: RecordKey,
    file: &FileRef,
) -> Result<Option<RecordKey>> {
    if state.batch.has_created(of)? {
        return Ok(None);
    }
    let name = file_name_of(&file.path);
    for key in state.batch.find_member_by_stem(of, stem_of(name))? {
        if let Some(recorded) = &state.batch.record(key)?.file
            && recorded.matches_name(name)
            && (recorded.content.is_none() || file.found_at.is_none())
            && !state.is_applied(key)
        {
            return Ok(Some(key));
        }
    }
    Ok(None)
}

/// Fails if another row has already been applied to the record.
pub fn reject_duplicate_row(
    state: &ApplyState,
    draft: &Draft,
    key: RecordKey,
    column: MatchColumn,
) -> Result<()> {
    let Some(earlier) = state.applied.get(&key) else {
        return Ok(());
    };
    let record = state.batch.record(key)?;
    let name = match &record.file {
        Some(file) if column == MatchColumn::File => file.path.as_str(),
        _ => record.id.as_str(),
    };
    let row = state.options.describe_origin(earlier.origin, draft.origin);
    Err(duplicate_row_problem(name, column, &row).into())
}

/// `name` is the id or path that the two rows share, and `row` describes the other row.
fn duplicate_row_problem(name: &str, column: MatchColumn, row: &str) -> Problem {
    let name = quoted(name);
    match column {
        MatchColumn::Uuid => {
            let message = format!("{row} ({name}) has the same uuid");
            Problem::new(ProblemKind::DuplicateUuid, message)
                .in_column("uuid")
                .hint("in a copied row, empty the uuid cell")
        }
        MatchColumn::Id => {
            let message = format!("the id {name} is also used in {row}");
            Problem::new(ProblemKind::DuplicateId, message)
                .in_column("id")
                .hint("give each record an id of its own")
        }
        MatchColumn::File => {
            let message = format!("{row} also names the file {name}");
            Problem::new(ProblemKind::DuplicateFile, message)
                .in_column("file")
                .hint("give each file one row")
        }
        MatchColumn::Code => {
            let message = format!("{row} ({name}) describes the same collection");
            Problem::new(ProblemKind::DuplicateCode, message)
                .in_column("code")
                .hint("give it one row")
        }
    }
}

/// Decides whether the draft may change the record that it matched.
pub fn change_permission(
    state: &ApplyState,
    draft: &Draft,
    existing: &ExistingRecord,
) -> Result<ChangePermission> {
    let has_same_uuid = draft.uuid == Some(existing.record.uuid);
    if let Some(revision) = &draft.revision
        && (has_same_uuid || draft.uuid.is_none())
        && *revision != state.batch.entry(existing.key)?.revision()
    {
        return Ok(ChangePermission::Stale);
    }
    if has_same_uuid || state.options.update || is_unclaimed(state, &existing.record)? {
        Ok(ChangePermission::Granted)
    } else {
        Ok(ChangePermission::NeedsUpdate)
    }
}
