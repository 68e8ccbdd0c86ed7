//! Handles the scans that a Work already has, when its row names other files.
//!
//! In an update, a new name corrects one that is still awaited. A scan that has arrived is never
//! dropped: it stays, with a warning.

use std::collections::VecDeque;

use foldhash::HashSet;

use super::state::ApplyState;
use crate::error::{Hint, Remedy, Result};
use crate::model::draft::FileRef;
use crate::model::file::{file_name_of, stem_of};
use crate::model::text::{fold_case, format_list};
use crate::tasks::write::apply::{Origin, Problem, ProblemKind, RecordKey, quoted};

/// Returns the Work's masters that have no row of their own, and whose files are not among `files`.
pub fn find(state: &ApplyState, work: RecordKey, files: &[FileRef]) -> Result<VecDeque<RecordKey>> {
    let mut unnamed = VecDeque::new();
    if state.batch.has_created(work)? || state.taken_over.contains(&work) {
        return Ok(unnamed);
    }
    let folded_stem = |path: &str| fold_case(stem_of(file_name_of(path)));
    let stems: HashSet<String> = files.iter().map(|file| folded_stem(&file.path)).collect();
    for key in state.batch.members(work)? {
        let scan = state.batch.record(key)?;
        if let Some(file) = &scan.file
            && scan.id.is_generated()
            && !stems.contains(&folded_stem(&file.path))
            && !state.is_applied(key)
            && state.batch.is_master(key)?
        {
            unnamed.push_back(key);
        }
    }
    Ok(unnamed)
}

/// In a sheet that is imported as an update, removes the first awaited scan from `unnamed` and
/// returns it, to be given `file` instead.
pub fn take_awaited(
    state: &mut ApplyState,
    origin: Origin,
    unnamed: &mut VecDeque<RecordKey>,
    file: &FileRef,
) -> Result<Option<RecordKey>> {
    if !state.options.update || state.options.sources.is_empty() {
        return Ok(None);
    }
    for (index, &key) in unnamed.iter().enumerate() {
        let scan = state.batch.record(key)?;
        if scan.file_content().is_none() {
            let message = format!(
                "{} is no longer awaited, because the row now names {}",
                quoted(scan.display_name()),
                quoted(file_name_of(&file.path))
            );
            let hint = "if both are wanted, name both in the cell, separated by |";
            state.warn(
                origin,
                Problem::new(ProblemKind::FileNotNamed, message)
                    .in_column("file")
                    .hint(hint),
            );
            return Ok(unnamed.remove(index));
        }
    }
    Ok(None)
}

pub fn warn(
    state: &mut ApplyState,
    origin: Origin,
    work: RecordKey,
    unnamed: &VecDeque<RecordKey>,
) -> Result<()> {
    let Some(&first) = unnamed.front() else {
        return Ok(());
    };
    let mut names = Vec::new();
    for &key in unnamed {
        names.push(quoted(state.batch.record(key)?.display_name()));
    }
    let message = format!(
        "the new file was added to {}, which still has {}",
        quoted(state.batch.record(work)?.display_name()),
        format_list(&names, 5)
    );
    let first = state.batch.record(first)?;
    let hint = Hint::new(
        "if the new file takes the place of the old, delete the old scan",
        Remedy::command("delete", &[first.id.as_str()]),
    );
    state.warn(
        origin,
        Problem::new(ProblemKind::FileNotNamed, message)
            .in_column("file")
            .hint(hint),
    );
    Ok(())
}
