//! Writes MARCXML, by the profile's crosswalk.

use super::context::{ExportContext, ExportSummary, Output};
use super::crosswalk::take;
use crate::error::Result;
use crate::formats::marc;
use crate::formats::xml::XmlWriter;
use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::store::Selection;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    let mut writer = XmlWriter::new(out, "");
    writer.open(&marc::collection_element())?;
    for &key in &keys {
        let case = context.house.record_context(context.reader, key)?;
        let created = case
            .resolve_placeholder(&Placeholder::Created, PlaceholderStyle::Plain)?
            .unwrap_or_default();
        let values = take(&case, &context.house.profile.marc)?;
        writer.write(&marc::to_xml(&case.entry, &values, &created))?;
    }
    writer.close()?;
    Ok(ExportSummary::without_warnings(keys.len()))
}
