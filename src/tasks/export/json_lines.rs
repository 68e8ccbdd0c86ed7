//! Writes a JSON record on each line.

use super::context::{ExportContext, Exported, Output};
use crate::error::Result;
use crate::formats::json;
use crate::store::Selection;

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    for &key in &keys {
        let entry = context.house.entry(context.reader, key)?;
        json::write_line(out, &json::record(&entry))?;
    }
    Ok(Exported::without_warnings(keys.len()))
}
