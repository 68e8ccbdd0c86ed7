//! Writes one record for each digitized object, in the qualified Dublin Core that DPLA's hubs read.

use std::sync::LazyLock;

use super::context::{ExportContext, ExportSummary, Output};
use super::crosswalk::apply_crosswalk;
use crate::error::Result;
use crate::formats::xml::XmlElement;
use crate::formats::{dc, profile};
use crate::model::crosswalk::CrosswalkRow;
use crate::model::record::RecordKey;
use crate::store::Selection;

static BUILT_IN_CROSSWALK: LazyLock<Vec<CrosswalkRow>> = LazyLock::new(|| {
    profile::load_built_in(profile::AGGREGATOR_PROFILE)
        .expect("a built-in profile is valid")
        .dc
});

/// Leaves out the records that are not public, or have no public scan.
pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let mut keys = Vec::new();
    for key in context.reader.select_in_export_order(selection)? {
        if context.reader.has_public_scan(key)? {
            keys.push(key);
        }
    }
    context.write_xml_records(&XmlElement::new("records"), &keys, out, record_element)?;
    let mut summary = ExportSummary::without_warnings(keys.len());
    summary
        .warnings
        .extend(context.missing_address_warning("the records have no page or thumbnail"));
    Ok(summary)
}

/// A profile that is based on the aggregator's can change its crosswalk.
pub fn record_element(context: &ExportContext, key: RecordKey) -> Result<XmlElement> {
    let active = &context.active_profile.profile;
    let is_based_on_aggregator = active.based_on.as_deref() == Some(profile::AGGREGATOR_PROFILE);
    let crosswalk = if is_based_on_aggregator {
        &active.dc
    } else {
        &*BUILT_IN_CROSSWALK
    };
    let mut record_context = context.active_profile.record_context(context.reader, key)?;
    record_context
        .entry
        .shown_values
        .retain(|shown| shown.value.is_public());
    let object = context.digital_object(&record_context.entry)?;
    Ok(dc::to_aggregator_xml(
        &apply_crosswalk(&record_context, crosswalk)?,
        &object,
    ))
}
