//! Writes the checksum and path of each ingested file, in the format of `sha256sum`.

use super::context::{ExportContext, ExportSummary, Output};
use crate::error::Result;
use crate::store::Selection;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let mut count = 0;
    for key in context.reader.select_in_export_order(selection)? {
        let record = context.reader.record(key)?;
        let (Some(path), Some(content)) = (
            context.paths.path_for_record(&record)?,
            record.file_content(),
        ) else {
            continue;
        };
        let escaped = path
            .replace('\\', "\\\\")
            .replace('\n', "\\n")
            .replace('\r', "\\r");
        // A backslash at the start of the line says that the path has escapes.
        let marker = if escaped == path { "" } else { "\\" };
        writeln!(out, "{marker}{}  {escaped}", content.sha256)?;
        count += 1;
    }
    Ok(ExportSummary::without_warnings(count))
}
