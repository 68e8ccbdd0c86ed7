//! Writes MODS.

use super::context::{ExportContext, ExportSummary, Output};
use crate::error::Result;
use crate::formats::mods;
use crate::formats::xml::XmlElement;
use crate::model::record::RecordKey;
use crate::store::Selection;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    context.write_xml_records(&mods::collection_element(), &keys, out, record_element)?;
    Ok(ExportSummary::without_warnings(keys.len()))
}

pub fn record_element(context: &ExportContext, key: RecordKey) -> Result<XmlElement> {
    let entry = context.reader.entry(key)?;
    Ok(mods::to_xml(&entry, &context.digital_object(&entry)?))
}
