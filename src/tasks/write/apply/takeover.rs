//! Lets a sheet take over the scans that were ingested before it, so that the catalog ends up
//! the same as if the sheet had come first.

use super::state::ApplyState;
use crate::error::Result;
use crate::model::draft::{Draft, FileRef};
use crate::model::file::{ScanFile, file_name_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{candidate_ids, group_name};
use crate::model::path_match::{is_generic_name, may_be_same_scan};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::fold_case;
use crate::store::OpenRequest;

/// Whether no one has described the record yet, so that the first row to name it takes it over.
/// This holds for a record that the program created, and for an unnamed scan of a provisional Work.
pub fn is_unclaimed(state: &ApplyState, record: &Record) -> Result<bool> {
    if record.is_auto_created() {
        return Ok(true);
    }
    let Some(of) = record.of else {
        return Ok(false);
    };
    let is_unnamed_scan = record.id.is_generated() && record.file.is_some();
    Ok(is_unnamed_scan && (state.taken_over.contains(&of) || state.batch.record(of)?.provisional))
}

/// Returns the provisional Work that a new Work's row refers to, either by listing one of its
/// `files` or by having the name of its scans as `id`.
pub fn find_provisional_work(
    state: &ApplyState,
    draft: &Draft,
    files: &[FileRef],
    id: &Id,
) -> Result<Option<RecordKey>> {
    let may_be_work = matches!(draft.kind, None | Some(Kind::Work | Kind::Intermediate));
    if !state.had_provisional || !may_be_work {
        return Ok(None);
    }
    let mut scans = Vec::new();
    for file in files {
        // A row that is named after one page is about that page, and leaves the others alone.
        let is_one_page = fold_case(stem_of(file_name_of(&file.path))) == id.folded()
            && fold_case(group_name(&file.path)) != id.folded();
        if let Some(scan) = state.batch.find_by_path(&file.path)?
            && !is_one_page
        {
            scans.push(scan);
        }
    }
    let mut named = Vec::new();
    for scan in state.batch.provisional_scans_with_prefix(id.as_str())? {
        if let Some(file) = &state.batch.record(scan)?.file
            && fold_case(group_name(&file.path)) == id.folded()
        {
            named.push(scan);
        }
    }
    scans.extend(in_fitting_folders(state, files, id, named)?);
    for scan in scans {
        if let Some(work) = state.batch.record(scan)?.of
            && state.batch.record(work)?.provisional
        {
            return Ok(Some(work));
        }
    }
    Ok(None)
}

/// Filters scans that are named after an id. An id such as `0001` names a file in every folder, so
/// it takes only the scans in the folders of the row's `files`, or else scans that share one folder.
fn in_fitting_folders(
    state: &ApplyState,
    files: &[FileRef],
    id: &Id,
    scans: Vec<RecordKey>,
) -> Result<Vec<RecordKey>> {
    if !is_generic_name(id.as_str()) {
        return Ok(scans);
    }
    let mut fitting = Vec::new();
    let mut first_path = None;
    for key in scans {
        let scan = state.batch.record(key)?;
        let Some(ScanFile { path, .. }) = &scan.file else {
            continue;
        };
        if !candidate_ids(path)
            .iter()
            .any(|(name, _)| fold_case(name) == id.folded())
        {
            continue;
        }
        if files.is_empty() {
            let first_path = first_path.get_or_insert_with(|| path.clone());
            if !may_be_same_scan(first_path, None, path) {
                return Ok(Vec::new());
            }
            fitting.push(key);
        } else if files
            .iter()
            .any(|file| may_be_same_scan(&file.path, file.stated_folders, path))
        {
            fitting.push(key);
        }
    }
    Ok(fitting)
}

/// Gives a record the scans that an ingest would have given it, had the record existed then.
pub fn take_over_scans_by_name(
    state: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
) -> Result<()> {
    let record = state.batch.record(key)?;
    if record.provisional || !state.had_files {
        return Ok(());
    }
    if !record.id.is_generated() {
        if state.had_provisional {
            state.filled_containers.extend(&record.containers);
        }
        take_over_scans_named(state, draft, key, &record.id)?;
    }
    for value in &record.values {
        if state.had_provisional
            && value.field.element() == "id_number"
            && !is_generic_name(&value.text)
            && state.batch.has_created(key)?
            && let Ok(number) = Id::parse(&value.text)
        {
            take_over_scans_named(state, draft, key, &number)?;
        }
    }
    Ok(())
}

fn take_over_scans_named(
    state: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
    name: &Id,
) -> Result<()> {
    let scans = scans_named_after(state, key, name)?;
    let files = draft.files.get().map_or(&[][..], Vec::as_slice);
    let scans = in_fitting_folders(state, files, name, scans)?;

    // An edit that happens to give a record a scan's name does not describe that scan.
    let is_description = draft.uuid.is_none() || state.batch.has_created(key)?;
    let requests: &[OpenRequest] = if is_description {
        &[OpenRequest::Described]
    } else {
        &[]
    };
    for scan_key in scans {
        let scan = state.batch.record(scan_key)?;
        let path = scan.file.as_ref().map_or("", |file| &file.path);
        let name_match = candidate_ids(path)
            .into_iter()
            .find(|(id, _)| fold_case(id) == name.folded());
        if let Some((_, sequence)) = name_match {
            reassign_scan(state, scan_key, key, sequence, requests)?;
        }
    }
    Ok(())
}

/// Returns the scans of provisional Works whose names start with the record's id. For a new record,
/// also returns any scan that has exactly its name but was taken for a page of another record.
fn scans_named_after(state: &ApplyState, key: RecordKey, id: &Id) -> Result<Vec<RecordKey>> {
    let mut scans = if state.had_provisional {
        state.batch.provisional_scans_with_prefix(id.as_str())?
    } else {
        Vec::new()
    };
    for scan_key in state.batch.find_by_stem(id.as_str())? {
        let scan = state.batch.record(scan_key)?;
        let (Some(owner), Some(file)) = (scan.made_from.or(scan.of), &scan.file) else {
            continue;
        };
        let owner_id = state.batch.record(owner)?.id.folded();
        let was_taken_for_page = candidate_ids(&file.path)
            .iter()
            .skip(1)
            .any(|(candidate, _)| fold_case(candidate) == owner_id);
        if was_taken_for_page && scan.id.is_generated() && state.batch.has_created(key)? {
            scans.push(scan_key);
        }
    }
    Ok(scans)
}

/// Where an ingest created a Work for a folder, and the folder now holds exactly one real record,
/// which is new, gives that record the Work's scans.
pub fn take_over_scans_by_folder(state: &mut ApplyState) -> Result<()> {
    for container in std::mem::take(&mut state.filled_containers) {
        let mut provisional = Vec::new();
        let mut real = Vec::new();
        for key in state.batch.records_directly_in(container)? {
            let record = state.batch.record(key)?;
            if record.provisional && record.id.is_generated() {
                provisional.push(key);
            } else {
                real.push(key);
            }
        }
        if let [work] = provisional[..]
            && let [new_owner] = real[..]
            && state.batch.has_created(new_owner)?
        {
            for scan in state.batch.members(work)? {
                let sequence = state.batch.record(scan)?.sequence;
                reassign_scan(state, scan, new_owner, sequence, &[OpenRequest::Described])?;
            }
        }
    }
    Ok(())
}

/// Makes a master and its copies scans of `new_owner`, which may be a physical Image. A scan that
/// has a row of its own is left alone.
fn reassign_scan(
    state: &mut ApplyState,
    key: RecordKey,
    new_owner: RecordKey,
    sequence: Option<u32>,
    requests: &[OpenRequest],
) -> Result<()> {
    if state.is_applied(key) || !state.batch.is_master(key)? {
        return Ok(());
    }
    let before = state.batch.record(key)?;
    let (of, made_from) = match state.batch.record(new_owner)?.image_of() {
        Some(work) => (work, Some(new_owner)),
        None => (new_owner, None),
    };
    state.batch.update(key, |scan| {
        scan.of = Some(of);
        scan.made_from = made_from;
        scan.sequence = sequence;
    })?;
    state.request_openings(key, requests);
    move_copies(state, key, &before, requests)
}

/// Moves a scan's access copies, or its master, to the record that the scan has moved to. `before`
/// is the scan before the move. The `requests` made for the scan are made for the copies too.
pub fn move_copies(
    state: &mut ApplyState,
    key: RecordKey,
    before: &Record,
    requests: &[OpenRequest],
) -> Result<()> {
    let after = state.batch.record(key)?;
    let mut copy_keys = state.batch.derivatives(key)?;
    if let Some(source) = before.made_from {
        copy_keys.push(source);
    }
    for copy_key in copy_keys {
        let copy = state.batch.record(copy_key)?;
        if copy.of == before.of
            && copy.file.is_some()
            && copy.id.is_generated()
            && !state.is_applied(copy_key)
        {
            if (before.of, before.sequence) != (after.of, after.sequence) {
                state.batch.update(copy_key, |copy| {
                    copy.of = after.of;
                    copy.sequence = after.sequence;
                })?;
            }
            state.request_openings(copy_key, requests);
        }
    }
    Ok(())
}
