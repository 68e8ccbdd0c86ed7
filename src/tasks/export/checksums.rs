//! Writes a line for each file that has arrived, as `sha256sum` does.

use super::context::{ExportContext, Exported, Output};
use crate::error::Result;
use crate::store::Selection;

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
    let mut count = 0;
    for key in context.reader.in_order(selection)? {
        let record = context.reader.record(key)?;
        let Some(file) = &record.file else {
            continue;
        };
        let (Some(path), Some(content)) = (context.paths.written(file)?, &file.content) else {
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
    Ok(Exported::without_warnings(count))
}
