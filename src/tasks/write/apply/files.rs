//! Attaches files: to an Image directly, and to any other record through a digital Image of it.

use super::state::{AppliedRecord, ApplyResult, ApplyState, ChangePermission, RecordOutcome};
use super::{access, links, matching, takeover};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::draft::{Draft, FileRef, Origin, Patch};
use crate::model::file::{ScanFile, file_name_of};
use crate::model::record::{Kind, Link, Record, RecordKey};
use crate::model::relation::RelationType;
use crate::model::text::quoted;
use crate::scan::Scan;
use crate::store::OpenRequest;

/// Gives an Image the draft's file. `key` is the Image's, if it is stored already.
pub fn attach(
    run: &mut ApplyState,
    draft: &Draft,
    key: Option<RecordKey>,
    record: &mut Record,
) -> ApplyResult<()> {
    let refuse = |code, message: String, hint: &str| {
        Problem::new(code, message).in_column("file").hint(hint)
    };
    match (&draft.files, record.kind) {
        (Patch::Set(files), Kind::Image) if files.len() > 1 => {
            let message = format!("an Image has one file, but this names {}", files.len());
            return Err(refuse(
                ProblemKind::SeveralFiles,
                message,
                "give each file a row, or list them on the Work's row",
            )
            .into());
        }
        (Patch::Set(files), Kind::Image) => {
            for file in files {
                if let Some(holder) = run
                    .batch
                    .find_by_path(&file.path)?
                    .filter(|holder| Some(*holder) != key)
                {
                    let holder = quoted(run.batch.record(holder)?.id.as_str());
                    let message = format!("{} is the file of {holder} already", quoted(&file.path));
                    let hint = "a file has one record, which can show further Works by the relation imageOf";
                    return Err(run.defer_or_fail(refuse(
                        ProblemKind::DuplicateFile,
                        message,
                        hint,
                    )));
                }
                give(run, draft.origin, record, file)?;
            }
        }
        (Patch::Clear, _) => record.file = None,
        (_, Kind::Image) => {}
        _ if record.file.is_some() => {
            let message = format!(
                "it has a file, so it cannot become {}",
                record.kind.label_with_article()
            );
            return Err(refuse(ProblemKind::BadKind, message, "empty its file first").into());
        }
        _ => {}
    }
    Ok(())
}

fn give(run: &mut ApplyState, origin: Origin, record: &mut Record, file: &FileRef) -> Result<()> {
    let held = record.file.as_ref();
    let content = held
        .filter(|held| held.path == file.path)
        .and_then(|held| held.content.as_ref());
    if let (Some(content), Some(found)) = (content, &file.found_at) {
        if found
            .metadata()
            .is_ok_and(|now| now.len() != content.facts.bytes)
        {
            let message = format!(
                "{} has changed since it was recorded; its old facts are kept",
                quoted(&file.path)
            );
            run.warn(
                origin,
                Problem::new(ProblemKind::FileChanged, message).in_column("file"),
            );
        }
        return Ok(());
    }
    // A sheet that has been moved away from its scans must not unmake what was measured.
    let is_kept = file.found_at.is_none()
        && held.is_some_and(|held| held.matches_name(file_name_of(&file.path)));
    if !is_kept {
        if held.is_some_and(|held| {
            held.content.is_none() && record.id == matching::scan_id(&held.path)
        }) {
            record.id = matching::scan_id(&file.path);
        }
        record.file = Some(ScanFile {
            path: file.path.clone(),
            content: measured(file)?.content,
        });
    }
    if let Some(awaited @ ScanFile { content: None, .. }) = &record.file {
        let message = format!(
            "{} is not there, so it is recorded as awaited",
            quoted(awaited.name())
        );
        let problem = Problem::new(ProblemKind::FileAwaited, message).in_column("file");
        run.warn(
            origin,
            problem.hint(
                Hint::from("it is attached when you record a scan of that name").or(
                    "if the scans are in another folder, name it",
                    Remedy::Flag("--files DIR"),
                ),
            ),
        );
    }
    Ok(())
}

fn measured(file: &FileRef) -> Result<FileRef> {
    let content = match (&file.content, &file.found_at) {
        (None, Some(found)) => Some(Box::new(
            Scan::open_with_checksum(found)
                .and_then(Scan::into_content)
                .map_err(|error| match error {
                    Error::Refused(problem) => problem.about_cell("file", &file.path).into(),
                    other => other,
                })?,
        )),
        (content, _) => content.clone(),
    };
    Ok(FileRef {
        content,
        ..file.clone()
    })
}

/// Whether the only change is that an awaited file has arrived, which overwrites nothing.
pub fn is_only_file_arrival(before: &Record, after: &Record) -> bool {
    let (Some(awaited @ ScanFile { content: None, .. }), Some(file)) = (&before.file, &after.file)
    else {
        return false;
    };
    let id = if before.id.is_generated() {
        &after.id
    } else {
        &before.id
    };
    awaited.matches_name(file.name())
        && Record {
            id: id.clone(),
            file: after.file.clone(),
            ..before.clone()
        } == *after
}

/// The files that are to become Images of their own, measured before anything is written.
pub fn measure_scans(run: &ApplyState, draft: &Draft, record: &Record) -> Result<Vec<FileRef>> {
    let measure = |file: &FileRef| {
        if run.batch.find_by_path(&file.path)?.is_some() {
            Ok(file.clone())
        } else {
            measured(file)
        }
    };
    let files = draft.files.get().into_iter().flatten();
    files
        .map(|file| {
            let master = if record.kind == Kind::Image {
                file.clone()
            } else {
                measure(file)?
            };
            Ok(FileRef {
                access_copies: file
                    .access_copies
                    .iter()
                    .map(measure)
                    .collect::<Result<_>>()?,
                ..master
            })
        })
        .collect()
}

/// Makes a digital Image of the record for each file, and one for each access copy.
pub fn add_scans(
    run: &mut ApplyState,
    draft: &Draft,
    key: RecordKey,
    files: Vec<FileRef>,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    let record = run.batch.record(key)?;
    let image_of = record.image_of();
    for (file, place) in files.iter().zip(1..) {
        let sequence = if image_of.is_some() {
            record.sequence
        } else {
            (files.len() > 1).then_some(place)
        };
        let of = image_of.unwrap_or(key);
        let master = if image_of.is_some() {
            key
        } else {
            add_scan(run, draft.origin, file, (of, None, sequence))?
        };
        for copy in &file.access_copies {
            add_scan(run, draft.origin, copy, (of, Some(master), sequence))?;
        }
    }
    Ok(())
}

fn add_scan(
    run: &mut ApplyState,
    origin: Origin,
    file: &FileRef,
    (of, made_from, sequence): (RecordKey, Option<RecordKey>, Option<u32>),
) -> Result<RecordKey> {
    let seen = |outcome| AppliedRecord {
        origin,
        outcome,
        permission: ChangePermission::Granted,
    };
    let Some(key) = run.batch.find_by_path(&file.path)?.map_or_else(
        || matching::find_scan_by_name(run, of, file),
        |key| Ok(Some(key)),
    )?
    else {
        let id = run.batch.unused_id(matching::scan_id(&file.path))?;
        let mut record = Record {
            of: Some(of),
            made_from,
            sequence,
            ..Record::new(id, Kind::Image)
        };
        give(run, origin, &mut record, file)?;
        access::close_if_restricted(run, origin, &mut record)?;
        let key = run.batch.create(record)?;
        run.mark_applied(key, seen(RecordOutcome::Created));
        return Ok(key);
    };
    let before = run.batch.record(key)?;
    let mut record = Record::clone(&before);
    give(run, origin, &mut record, file)?;
    let is_unclaimed = takeover::is_unclaimed(run, &before)? && !run.applied.contains_key(&key);
    if is_unclaimed {
        (record.of, record.sequence) = (Some(of), sequence);
    }
    let mut is_changed = record != *before;
    run.batch.update(key, |stored| *stored = record)?;
    if is_unclaimed {
        run.batch.request_opening(key, OpenRequest::Described);
        takeover::move_copies(run, key, &before, &[OpenRequest::Described])?;
    }
    // A file that two rows name shows both their Works.
    is_changed |= links::connect(
        run.batch,
        key,
        Link {
            relation: RelationType::IMAGE_OF,
            target: of,
        },
    )?;
    run.mark_applied(
        key,
        seen(if is_changed {
            RecordOutcome::Updated
        } else {
            RecordOutcome::Unchanged
        }),
    );
    Ok(key)
}
