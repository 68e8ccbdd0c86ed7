//! Lets a sheet take over the scans that were ingested before it, so that the catalog ends up
//! as it would have had the sheet come first.

use super::state::ApplyState;
use crate::error::Result;
use crate::model::draft::Draft;
use crate::model::file::{file_name_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{candidate_ids, group_name};
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::text::fold_case;
use crate::store::OpenRequest;

/// Whether no one has described the record yet, so that the first row to name it takes it over.
pub fn is_unclaimed(run: &ApplyState, record: &Record) -> Result<bool> {
    let is_lone_scan = |of: RecordKey| {
        Ok(record.id.is_generated()
            && record.file.is_some()
            && (run.taken_over.contains(&of) || run.batch.record(of)?.provisional))
    };
    if record.is_auto_created() {
        Ok(true)
    } else {
        record.of.map_or(Ok(false), is_lone_scan)
    }
}

/// The provisional Work that a new Work's row names by one of its files, or by what they are called.
pub fn find_provisional_work(
    run: &ApplyState,
    draft: &Draft,
    id: &Id,
) -> Result<Option<RecordKey>> {
    if !run.had_provisional || !matches!(draft.kind, None | Some(Kind::Work | Kind::Intermediate)) {
        return Ok(None);
    }
    let mut scans = Vec::new();
    for file in draft.files.get().into_iter().flatten() {
        // A row that is called after one page is about that page, and leaves the others alone.
        let is_one_page = fold_case(stem_of(file_name_of(&file.path))) == id.folded()
            && fold_case(group_name(&file.path)) != id.folded();
        scans.extend(run.batch.find_by_path(&file.path)?.filter(|_| !is_one_page));
    }
    for scan in run.batch.provisional_scans_with_prefix(id.as_str())? {
        scans.extend(
            run.batch
                .record(scan)?
                .file
                .as_ref()
                .filter(|file| fold_case(group_name(&file.path)) == id.folded())
                .map(|_| scan),
        );
    }
    for scan in scans {
        if let Some(work) = run.batch.record(scan)?.of
            && run.batch.record(work)?.provisional
        {
            return Ok(Some(work));
        }
    }
    Ok(None)
}

/// Gives a record the scans that an ingest would have given it, had it been there: lone ones
/// that are called after it, and one that has its very name but was taken for a page of another.
pub fn take_over_scans_by_name(run: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    let record = run.batch.record(key)?;
    if record.provisional || record.id.is_generated() || !run.had_files {
        return Ok(());
    }
    run.filled_containers
        .extend(record.containers.iter().filter(|_| run.had_provisional));
    let mut scans = if run.had_provisional {
        run.batch
            .provisional_scans_with_prefix(record.id.as_str())?
    } else {
        Vec::new()
    };
    for scan in run.batch.find_by_stem(record.id.as_str())? {
        let page = run.batch.record(scan)?;
        let Some((holder, file)) = page.made_from.or(page.of).zip(page.file.as_ref()) else {
            continue;
        };
        let holder = run.batch.record(holder)?.id.folded();
        let is_by_suffix = candidate_ids(&file.path)
            .iter()
            .skip(1)
            .any(|(id, _)| fold_case(id) == holder);
        scans.extend(
            (is_by_suffix && page.id.is_generated() && run.batch.has_created(key)?).then_some(scan),
        );
    }
    // An edit that happens to give a record a scan's name does not describe that scan.
    let is_description = draft.uuid.is_none() || run.batch.has_created(key)?;
    let requests: &[OpenRequest] = if is_description {
        &[OpenRequest::Described]
    } else {
        &[]
    };
    for scan in scans {
        let path = run
            .batch
            .record(scan)?
            .file
            .as_ref()
            .map(|file| file.path.clone())
            .unwrap_or_default();
        if let Some((_, sequence)) = candidate_ids(&path)
            .into_iter()
            .find(|(id, _)| fold_case(id) == record.id.folded())
        {
            hand_over(run, scan, key, sequence, requests)?;
        }
    }
    Ok(())
}

/// Where an ingest made a Work for a folder, and the folder now holds just one real record, gives
/// that record the pages.
pub fn take_over_scans_by_folder(run: &mut ApplyState) -> Result<()> {
    for container in std::mem::take(&mut run.filled_containers) {
        let (mut invented, mut real) = (Vec::new(), Vec::new());
        for key in run.batch.records_directly_in(container)? {
            let record = run.batch.record(key)?;
            if record.provisional && record.id.is_generated() {
                &mut invented
            } else {
                &mut real
            }
            .push(key);
        }
        if let ([work], [heir]) = (&invented[..], &real[..])
            && run.batch.has_created(*heir)?
        {
            for scan in run.batch.members(*work)? {
                let sequence = run.batch.record(scan)?.sequence;
                hand_over(run, scan, *heir, sequence, &[OpenRequest::Described])?;
            }
        }
    }
    Ok(())
}

/// Makes a master, with its copies, a scan of a record or of a physical Image, unless a row speaks for it.
fn hand_over(
    run: &mut ApplyState,
    scan: RecordKey,
    heir: RecordKey,
    sequence: Option<u32>,
    requests: &[OpenRequest],
) -> Result<()> {
    if run.applied.contains_key(&scan) || !run.batch.is_master(scan)? {
        return Ok(());
    }
    let (before, record) = (run.batch.record(scan)?, run.batch.record(heir)?);
    let (of, source) = record
        .image_of()
        .map_or((heir, None), |of| (of, Some(heir)));
    run.batch.update(scan, |scan| {
        (scan.of, scan.made_from, scan.sequence) = (Some(of), source, sequence)
    })?;
    for request in requests {
        run.batch.request_opening(scan, *request);
    }
    move_copies(run, scan, &before, requests)
}

/// Moves a lone scan's other forms to wherever it has gone. `before` is the scan as it was, and
/// `requests` are what was asked for it, which holds for them too.
pub fn move_copies(
    run: &mut ApplyState,
    scan: RecordKey,
    before: &Record,
    requests: &[OpenRequest],
) -> Result<()> {
    let now = run.batch.record(scan)?;
    for other in run
        .batch
        .derivatives(scan)?
        .into_iter()
        .chain(before.made_from)
    {
        let form = run.batch.record(other)?;
        if form.of == before.of
            && form.file.is_some()
            && form.id.is_generated()
            && !run.applied.contains_key(&other)
        {
            run.batch.update(other, |form| {
                (form.of, form.sequence) = (now.of, now.sequence)
            })?;
            for request in requests {
                run.batch.request_opening(other, *request);
            }
        }
    }
    Ok(())
}
