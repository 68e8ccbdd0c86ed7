//! Writes MARCXML, using the profile's crosswalk.

use super::context::{ExportContext, ExportSummary, Output};
use super::crosswalk::apply_crosswalk;
use crate::error::Result;
use crate::formats::marc;

use crate::model::template::{Placeholder, PlaceholderStyle};
use crate::store::Selection;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    context.write_xml_records(&marc::collection_element(), &keys, out, |context, key| {
        let record_context = context.active_profile.record_context(context.reader, key)?;
        let created = record_context
            .resolve_placeholder(&Placeholder::Created, PlaceholderStyle::Plain)?
            .unwrap_or_default();
        let values = apply_crosswalk(&record_context, &context.active_profile.profile.marc)?;
        Ok(marc::to_xml(
            &record_context.entry,
            &values,
            &created,
            context.active_profile.settings.get("repository.code"),
        ))
    })?;
    Ok(ExportSummary::without_warnings(keys.len()))
}
