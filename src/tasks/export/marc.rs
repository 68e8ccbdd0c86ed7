//! Writes MARCXML, by the profile's crosswalk.

use super::context::{ExportContext, Exported, Output};
use super::crosswalk::take;
use crate::error::Result;
use crate::formats::marc;
use crate::formats::xml::Writer;
use crate::model::template::{Name, Style};
use crate::store::Selection;

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    let mut writer = Writer::new(out, "");
    writer.open(&marc::collection())?;
    for &key in &keys {
        let case = context.house.case(context.reader, key)?;
        let created = case
            .look_up(&Name::Created, Style::Plain)?
            .unwrap_or_default();
        let values = take(&case, &context.house.profile.marc)?;
        writer.write(&marc::record(&case.entry, &values, &created))?;
    }
    writer.close()?;
    Ok(Exported::without_warnings(keys.len()))
}
