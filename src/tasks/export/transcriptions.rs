//! Adds transcriptions to a scan's row. Any other text can be made again from the files.

use crate::error::{Problem, ProblemKind, Result};
use crate::formats::sheet::table::MAX_CELL_BYTES;
use crate::model::entry::Entry;
use crate::model::record::Audience;
use crate::model::text::quoted;
use crate::store::Reader;
use crate::tasks::page_text::transcribe;

/// These leave room in the cell for the record's other attributes.
pub const MAX_BYTES_IN_TEXT: usize = MAX_CELL_BYTES * 9 / 10;
pub const MAX_BYTES_IN_WORKBOOK: usize = 30_000;

/// Returns a warning if they were left out for being longer than `max_bytes`.
pub fn add_transcriptions(
    reader: &Reader,
    entry: &mut Entry,
    max_bytes: usize,
) -> Result<Option<Problem>> {
    if reader.audience() != Audience::Staff || entry.record.file.is_none() {
        return Ok(None);
    }
    let pages = transcribe::transcriptions(reader, entry.key)?;
    entry.transcriptions = pages
        .into_iter()
        .map(|(page, text)| (page + 1, text))
        .collect();
    if serde_json::json!(entry.transcriptions).to_string().len() <= max_bytes {
        return Ok(None);
    }
    entry.transcriptions.clear();
    let message = format!(
        "the transcriptions of {} do not fit in a cell, and were left out",
        quoted(entry.record.display_name())
    );
    Ok(Some(Problem::new(ProblemKind::TextTooLong, message).hint(
        "a CSV file holds more than a workbook, and a backup holds all",
    )))
}
