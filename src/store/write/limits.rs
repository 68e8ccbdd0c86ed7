//! Refuses a change that would exceed a limit of import, so that every export can be imported.

use crate::error::{Problem, ProblemKind, Result};
use crate::formats::sheet::export::oversized_cell;
use crate::formats::sheet::table::MAX_CELL_BYTES;
use crate::model::record::{MAX_CHAIN_LENGTH, Record, RecordKey};
use crate::model::text::{format_number, quoted};
use crate::store::read::reader::Reader;

/// A record that is over the limit already may still be changed, as long as it does not grow.
pub fn check_size(before: Option<&Record>, after: &Record) -> Result<()> {
    let Some((column, bytes)) = oversized_cell(after) else {
        return Ok(());
    };
    if before
        .and_then(oversized_cell)
        .is_some_and(|(_, old_bytes)| bytes <= old_bytes)
    {
        return Ok(());
    }
    let message = format!(
        "{} would have more than {} bytes in one cell of a sheet",
        quoted(after.display_name()),
        format_number(MAX_CELL_BYTES as u64)
    );
    let problem = Problem::new(ProblemKind::CellTooLarge, message)
        .in_column(column.name())
        .hint("shorten the text, or divide it among several records");
    Err(problem.into())
}

/// Checks the longest chain of sources or collections that passes through the record.
pub fn check_chain_length(reader: &Reader, key: RecordKey) -> Result<()> {
    let sql = "WITH RECURSIVE below (key, by_source, by_parent) AS (
                   SELECT ?, 0, 0
                   UNION ALL
                   SELECT r.key, by_source + 1, 0 FROM below JOIN record r ON r.made_from = below.key
                   WHERE by_parent = 0
                   UNION ALL
                   SELECT r.key, 0, by_parent + 1 FROM below JOIN record r ON r.parent = below.key
               )
               SELECT max(by_source), max(by_parent) FROM below";
    let Some(record) = reader.get_record(key)? else {
        return Ok(());
    };
    let below: Option<(u32, u32)> = reader.db.query_row(sql, [key], |row| row.try_into())?;
    let (copies, descendants) = below.unwrap_or_default();
    let sources = reader.stored_chain(record.made_from, |source| source.made_from)?;
    let ancestors = reader.stored_chain(record.parent, |collection| collection.parent)?;
    let longest = (sources.len() + copies as usize).max(ancestors.len() + descendants as usize);
    if longest <= MAX_CHAIN_LENGTH {
        return Ok(());
    }
    let message = format!(
        "{} would be in a chain of more than {MAX_CHAIN_LENGTH} links",
        quoted(record.display_name())
    );
    let hint = "link it to a record that is nearer the top of the chain";
    Err(Problem::new(ProblemKind::TooDeep, message)
        .hint(hint)
        .into())
}
