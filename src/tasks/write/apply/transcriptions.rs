//! Restores the transcriptions that an export carries.

use super::state::ApplyState;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::draft::Draft;
use crate::model::record::RecordKey;
use crate::tasks::page_text::transcribe;

/// A page that has a transcription keeps it, since that may be newer than the export.
pub fn add_missing(state: &mut ApplyState, draft: &Draft, key: RecordKey) -> Result<()> {
    if draft.transcriptions.is_empty() {
        return Ok(());
    }
    let stored = transcribe::transcriptions(state.batch, key)?;
    let page_count = state
        .batch
        .record(key)?
        .file_content()
        .map_or(0, |content| content.facts.viewable_pages());
    for (&number, text) in &draft.transcriptions {
        if !(1..=page_count).contains(&number) {
            let message = format!(
                "the transcription of page {number} was not stored, as that page has not been found"
            );
            let warning = Problem::new(ProblemKind::TranscriptionNotStored, message)
                .in_column("attributes")
                .hint("import this again once the scan is in place");
            state.warn(draft.origin, warning);
        } else if !stored.iter().any(|(page, _)| page + 1 == number) {
            transcribe::save(state.batch, key, number - 1, text)?;
        }
    }
    Ok(())
}
