//! Writes a JSON record on each line.

use super::context::{ExportContext, ExportSummary, Output};
use crate::error::Result;
use crate::formats::json;
use crate::store::Selection;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    for &key in &keys {
        let entry = context.active_profile.entry(context.reader, key)?;
        json::write_line(out, &json::record_json(&entry))?;
    }
    Ok(ExportSummary::without_warnings(keys.len()))
}
