//! Attaches files: to an Image directly, and to any other record through a digital Image of it.

use super::state::{AppliedRecord, ApplyResult, ApplyState, RecordOutcome};
use super::unnamed_scans;
use super::{access, links, matching, takeover};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::draft::{Draft, FileRef, Origin, Patch};
use crate::model::file::{FileContent, ScanFile, file_name_of};
use crate::model::path_match::may_be_same_scan;
use crate::model::record::{Kind, Link, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::scan::{AcceptedFiles, Scan};
use crate::store::OpenRequest;
use crate::tasks::write::apply::VecDeque;

/// Gives an Image the draft's file. `key` is the Image's key if it is already stored.
pub fn attach(
    state: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &mut Record,
) -> ApplyResult<()> {
    if matches!(draft.files, Patch::Clear) {
        record.file = None;
        return Ok(());
    }
    if record.kind != Kind::Image {
        if record.file.is_some() {
            let kind = record.kind.label_with_article();
            let message = format!("it has a file, so it cannot become {kind}");
            let problem = Problem::new(ProblemKind::BadKind, message)
                .in_column("file")
                .hint("empty its file first");
            return Err(problem.into());
        }
        return Ok(());
    }

    let files = matching::stated_files(draft);
    if files.len() > 1 {
        let message = format!("an Image has one file, but this names {}", files.len());
        let problem = Problem::new(ProblemKind::SeveralFiles, message)
            .in_column("file")
            .hint("give each file a row, or list them on the Work's row");
        return Err(problem.into());
    }
    if let Some(file) = files.first() {
        check_file_is_unused(state, file, key)?;
        set_file(state, draft.origin, record, file)?;
    }
    Ok(())
}

/// Checks that no record other than `key` has the file.
fn check_file_is_unused(
    state: &ApplyState,
    file: &FileRef,
    key: Option<RecordKey>,
) -> ApplyResult<()> {
    if let Some(owner) = state.batch.find_by_path(&file.path)?
        && Some(owner) != key
    {
        let owner = quoted(state.batch.record(owner)?.display_name());
        let message = format!("{} is the file of {owner} already", quoted(&file.path));
        let problem = Problem::new(ProblemKind::DuplicateFile, message)
            .in_column("file")
            .hint("a file has one record, which can show further Works by the relation imageOf");
        return Err(state.defer_or_fail(problem));
    }
    Ok(())
}

/// Sets the record's file. A file that is already recorded keeps its measured facts.
fn set_file(
    state: &mut ApplyState,
    origin: Origin,
    record: &mut Record,
    file: &FileRef,
) -> Result<()> {
    let current = record.file.as_ref();
    if let Some(current) = current
        && current.path == file.path
        && let Some(content) = &current.content
        && let Some(disk_path) = &file.found_at
    {
        if let Ok(metadata) = disk_path.metadata()
            && metadata.len() != content.facts.bytes
        {
            state.warn(origin, changed_file_warning(file));
        }
        return Ok(());
    }

    // A sheet that has been moved away from its scans must not discard what was measured.
    let keeps_current =
        file.found_at.is_none() && current.is_some_and(|current| is_same_file(current, file));
    if !keeps_current {
        if let Some(current) = current
            && current.content.is_none()
            && record.id == matching::scan_id(&current.path)
        {
            record.id = matching::scan_id(&file.path);
        }
        record.file = Some(ScanFile {
            path: file.path.clone(),
            content: measure(file)?,
            stated_folders: file.stated_folders,
        });
    }
    if let Some(file) = &record.file
        && file.content.is_none()
    {
        state.warn(origin, awaited_file_warning(file));
    }
    Ok(())
}

/// Whether a file that was not found is the one that is recorded. A row may correct the folder of
/// a file that is still awaited.
fn is_same_file(recorded: &ScanFile, stated: &FileRef) -> bool {
    let has_same_folders = recorded.content.is_some()
        || recorded.path == stated.path
        || may_be_same_scan(&stated.path, stated.stated_folders, &recorded.path);
    has_same_folders && recorded.matches_name(file_name_of(&stated.path))
}

fn changed_file_warning(file: &FileRef) -> Problem {
    let path = quoted(&file.path);
    let message = format!("{path} has changed since it was recorded; its old facts are kept");
    Problem::new(ProblemKind::FileChanged, message).in_column("file")
}

fn awaited_file_warning(file: &ScanFile) -> Problem {
    let folder_count = file.stated_folders.unwrap_or(0) as usize;
    let start = file
        .path
        .rmatch_indices('/')
        .nth(folder_count)
        .map_or(0, |(slash, _)| slash + 1);
    let name = quoted(&file.path[start..]);
    let message = format!("{name} is not there, so it is recorded as awaited");
    let hint = Hint::from("it is attached when you record a scan of that name").or(
        "if the scans are in another folder, name it",
        Remedy::Flag("--files DIR"),
    );
    Problem::new(ProblemKind::FileAwaited, message)
        .in_column("file")
        .hint(hint)
}

/// Returns the file's checksum and facts, reading it if need be, or `None` if it was not found.
fn measure(file: &FileRef) -> Result<Option<Box<FileContent>>> {
    let (None, Some(disk_path)) = (&file.content, &file.found_at) else {
        return Ok(file.content.clone());
    };
    match Scan::open_with_checksum(disk_path, AcceptedFiles::All).and_then(Scan::into_content) {
        Ok(content) => Ok(Some(Box::new(content))),
        Err(Error::Refused(problem)) => Err(problem.about_cell("file", &file.path).into()),
        Err(error) => Err(error),
    }
}

/// Whether the only change is that an awaited file has arrived, which overwrites nothing.
pub fn is_only_file_arrival(before: &Record, after: &Record) -> bool {
    let (Some(old_file), Some(new_file)) = (&before.file, &after.file) else {
        return false;
    };
    if old_file.content.is_some() || !old_file.matches_name(new_file.name()) {
        return false;
    }
    let id = if before.id.is_generated() {
        &after.id
    } else {
        &before.id
    };
    let with_new_file = Record {
        id: id.clone(),
        file: after.file.clone(),
        ..before.clone()
    };
    with_new_file == *after
}

/// Measures the files that will become Images of their own, before anything is written.
pub fn measure_scans(state: &ApplyState, draft: &Draft, record: &Record) -> Result<Vec<FileRef>> {
    let mut files = matching::stated_files(draft).to_vec();
    for file in &mut files {
        if record.kind != Kind::Image {
            measure_if_new(state, file)?;
        }
        for copy in &mut file.access_copies {
            measure_if_new(state, copy)?;
        }
    }
    Ok(files)
}

fn measure_if_new(state: &ApplyState, file: &mut FileRef) -> Result<()> {
    if state.batch.find_by_path(&file.path)?.is_none() {
        file.content = measure(file)?;
    }
    Ok(())
}

/// Where a scan belongs among the records.
#[derive(Clone, Copy)]
struct ScanPlacement {
    of: RecordKey,
    made_from: Option<RecordKey>,
    sequence: Option<u32>,
}

/// Adds a digital Image of the record for each file, and one for each access copy. If the record is
/// an Image, it has the file itself, and only the access copies are added.
pub fn add_scans(
    state: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
    files: Vec<FileRef>,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    let record = state.batch.record(key)?;
    let mut unnamed = if record.kind == Kind::Image {
        VecDeque::new()
    } else {
        unnamed_scans::find(state, key, &files)?
    };
    let mut has_added_scan = false;
    for (file, number) in files.iter().zip(1..) {
        let copy_placement = if let Some(of) = record.image_of() {
            ScanPlacement {
                of,
                made_from: Some(key),
                sequence: record.sequence,
            }
        } else {
            let placement = ScanPlacement {
                of: key,
                made_from: None,
                sequence: if files.len() > 1 { Some(number) } else { None },
            };
            let mut existing = find_scan(state, key, file)?;
            if existing.is_none() {
                existing = unnamed_scans::take_awaited(state, draft.origin, &mut unnamed, file)?;
            }
            has_added_scan |= existing.is_none();
            let master = add_scan(state, draft.origin, existing, file, placement)?;
            ScanPlacement {
                made_from: Some(master),
                ..placement
            }
        };
        for copy in &file.access_copies {
            let existing = find_scan(state, copy_placement.of, copy)?;
            add_scan(state, draft.origin, existing, copy, copy_placement)?;
        }
    }
    if has_added_scan {
        unnamed_scans::warn(state, draft.origin, key, &unnamed)?;
    }
    Ok(())
}

fn find_scan(state: &ApplyState, of: RecordKey, file: &FileRef) -> Result<Option<RecordKey>> {
    match state.batch.find_by_path(&file.path)? {
        Some(key) => Ok(Some(key)),
        None => matching::find_scan_by_name(state, of, file),
    }
}

/// Creates or updates the digital Image for a file, and returns its key.
fn add_scan(
    state: &mut ApplyState,
    origin: Origin,
    existing: Option<RecordKey>,
    file: &FileRef,
    placement: ScanPlacement,
) -> Result<RecordKey> {
    let Some(key) = existing else {
        return create_scan(state, origin, file, placement);
    };
    update_scan(state, origin, key, file, placement)?;
    Ok(key)
}

fn create_scan(
    state: &mut ApplyState,
    origin: Origin,
    file: &FileRef,
    placement: ScanPlacement,
) -> Result<RecordKey> {
    let id = state.batch.unused_id(matching::scan_id(&file.path))?;
    let mut scan = Record {
        of: Some(placement.of),
        made_from: placement.made_from,
        sequence: placement.sequence,
        ..Record::new(id, Kind::Image)
    };
    set_file(state, origin, &mut scan, file)?;
    access::close_if_restricted(state, origin, &mut scan)?;
    state.create_record(origin, scan)
}

fn update_scan(
    state: &mut ApplyState,
    origin: Origin,
    key: RecordKey,
    file: &FileRef,
    placement: ScanPlacement,
) -> Result<()> {
    let before = state.batch.record(key)?;
    let mut scan = Record::clone(&before);
    set_file(state, origin, &mut scan, file)?;
    let is_unclaimed = takeover::is_unclaimed(state, &before)? && !state.is_applied(key);
    if is_unclaimed {
        scan.of = Some(placement.of);
        scan.sequence = placement.sequence;
    }
    let is_changed = scan != *before;
    state.batch.update(key, |stored| *stored = scan)?;
    if is_unclaimed {
        state.batch.request_opening(key, OpenRequest::Described);
        takeover::move_copies(state, key, &before, &[OpenRequest::Described])?;
    }

    // A file that two rows name shows both their Works.
    let link = Link {
        relation: RelationType::IMAGE_OF,
        target: placement.of,
    };
    let is_newly_linked = links::connect(state.batch, key, link)?;
    let outcome = if is_changed || is_newly_linked {
        RecordOutcome::Updated
    } else {
        RecordOutcome::Unchanged
    };
    state.mark_applied(key, AppliedRecord::permitted(origin, outcome));
    Ok(())
}
