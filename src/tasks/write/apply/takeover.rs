//! Lets a sheet take over the scans that were ingested before it, so that the catalog ends up
//! as it would have had the sheet come first.

use super::run::Run;
use crate::error::Result;
use crate::model::draft::Draft;
use crate::model::file::{name_of, stem_of};
use crate::model::id::Id;
use crate::model::page_name::{family, meanings};
use crate::model::record::{Key, Kind, Record};
use crate::model::text::caseless;
use crate::store::OpenRequest;

/// Whether no one has described the record yet, so that the first row to name it takes it over.
pub fn is_unclaimed(run: &Run, record: &Record) -> Result<bool> {
    let is_lone_scan = |of: Key| {
        Ok(record.id.is_made()
            && record.file.is_some()
            && (run.taken_over.contains(&of) || run.batch.record(of)?.provisional))
    };
    if record.is_scaffolding() {
        Ok(true)
    } else {
        record.of.map_or(Ok(false), is_lone_scan)
    }
}

/// The provisional Work that a new Work's row names by one of its files, or by what they are called.
pub fn provisional_work(run: &Run, draft: &Draft, id: &Id) -> Result<Option<Key>> {
    if !run.had_provisional || !matches!(draft.kind, None | Some(Kind::Work | Kind::Intermediate)) {
        return Ok(None);
    }
    let mut scans = Vec::new();
    for file in draft.files.get().into_iter().flatten() {
        // A row that is called after one page is about that page, and leaves the others alone.
        let is_one_page = caseless(stem_of(name_of(&file.path))) == id.folded()
            && caseless(family(&file.path)) != id.folded();
        scans.extend(run.batch.find_file(&file.path)?.filter(|_| !is_one_page));
    }
    for scan in run.batch.lone_scans(id.as_str())? {
        scans.extend(
            run.batch
                .record(scan)?
                .file
                .as_ref()
                .filter(|file| caseless(family(&file.path)) == id.folded())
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
pub fn adopt(run: &mut Run, draft: &Draft, key: Key) -> Result<()> {
    let record = run.batch.record(key)?;
    if record.provisional || record.id.is_made() || !run.had_files {
        return Ok(());
    }
    run.housed
        .extend(record.containers.iter().filter(|_| run.had_provisional));
    let mut scans = if run.had_provisional {
        run.batch.lone_scans(record.id.as_str())?
    } else {
        Vec::new()
    };
    for scan in run.batch.find_stem(record.id.as_str())? {
        let page = run.batch.record(scan)?;
        let Some((holder, file)) = page.made_from.or(page.of).zip(page.file.as_ref()) else {
            continue;
        };
        let holder = run.batch.record(holder)?.id.folded();
        let is_by_suffix = meanings(&file.path)
            .iter()
            .skip(1)
            .any(|(id, _)| caseless(id) == holder);
        scans.extend(
            (is_by_suffix && page.id.is_made() && run.batch.has_created(key)?).then_some(scan),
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
        if let Some((_, sequence)) = meanings(&path)
            .into_iter()
            .find(|(id, _)| caseless(id) == record.id.folded())
        {
            hand_over(run, scan, key, sequence, requests)?;
        }
    }
    Ok(())
}

/// Where an ingest made a Work for a folder, and the folder now holds just one real record, gives
/// that record the pages.
pub fn settle(run: &mut Run) -> Result<()> {
    for container in std::mem::take(&mut run.housed) {
        let (mut invented, mut real) = (Vec::new(), Vec::new());
        for key in run.batch.housed_in(container)? {
            let record = run.batch.record(key)?;
            if record.provisional && record.id.is_made() {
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
    run: &mut Run,
    scan: Key,
    heir: Key,
    sequence: Option<u32>,
    requests: &[OpenRequest],
) -> Result<()> {
    if run.seen.contains_key(&scan) || !run.batch.is_master(scan)? {
        return Ok(());
    }
    let (before, record) = (run.batch.record(scan)?, run.batch.record(heir)?);
    let (of, source) = record
        .image_of()
        .map_or((heir, None), |of| (of, Some(heir)));
    run.batch.change(scan, |scan| {
        (scan.of, scan.made_from, scan.sequence) = (Some(of), source, sequence)
    })?;
    for request in requests {
        run.batch.request_opening(scan, *request);
    }
    bring_copies(run, scan, &before, requests)
}

/// Moves a lone scan's other forms to wherever it has gone. `before` is the scan as it was, and
/// `requests` are what was asked for it, which holds for them too.
pub fn bring_copies(
    run: &mut Run,
    scan: Key,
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
            && form.id.is_made()
            && !run.seen.contains_key(&other)
        {
            run.batch.change(other, |form| {
                (form.of, form.sequence) = (now.of, now.sequence)
            })?;
            for request in requests {
                run.batch.request_opening(other, *request);
            }
        }
    }
    Ok(())
}
