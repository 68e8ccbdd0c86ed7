//! The warnings about a file whose content the catalog has, or once had.

use super::rescan;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::record::RecordKey;
use crate::store::Reader;

pub(super) fn rescanned_warning() -> Problem {
    let message = "its content has changed since it was recorded; the old facts are kept";
    let hint = Hint::new(
        "if it was scanned again on purpose, replace the old facts",
        Remedy::IngestAndReplace,
    );
    Problem::new(ProblemKind::Rescanned, message).hint(hint)
}

pub(super) fn duplicate_warning(reader: &Reader, key: RecordKey) -> Result<Problem> {
    let recorded = reader.record(key)?;
    let path = recorded.file.as_ref().map_or("", |file| &file.path);
    let message = format!(
        "it is the same as {} ({path}), so it was not recorded again",
        rescan::describe_scan(reader, key)?
    );
    let id = Some(recorded.id.to_string());
    let hint = Hint::new(
        "if that scan is misfiled, change what it shows",
        Remedy::Edit {
            id,
            arguments: vec!["of=ID".to_owned()],
        },
    )
    .or("if its file has moved here, relink it", Remedy::Relink);
    Ok(Problem::new(ProblemKind::DuplicateScan, message).hint(hint))
}

pub(super) fn replaced_earlier_warning(reader: &Reader, key: RecordKey) -> Result<Problem> {
    let message = format!(
        "it has been replaced by {}, so it was not recorded again",
        rescan::describe_scan(reader, key)?
    );
    let hint = Hint::new(
        "to keep it after all, name the record that it shows",
        Remedy::RecordScans { of: None },
    );
    Ok(Problem::new(ProblemKind::DuplicateScan, message).hint(hint))
}
