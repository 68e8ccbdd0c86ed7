//! Writes Dublin Core, using the profile's crosswalk.

use super::context::{ExportContext, ExportSummary, Output};
use super::crosswalk::apply_crosswalk;
use crate::error::Result;
use crate::formats::dc;
use crate::formats::xml::XmlElement;
use crate::model::record::RecordKey;
use crate::model::template::Placeholder;
use crate::store::Selection;

pub const OAI_SCHEMA: &str = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd";

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    write_records(context, &keys, out)?;
    let mut summary = ExportSummary::without_warnings(keys.len());
    let active_profile = context.active_profile;
    let mut sources = active_profile.profile.dc.iter().flat_map(|row| &row.from);
    let has_addresses = sources.any(|source| matches!(source, Placeholder::Address(_)));
    if has_addresses {
        summary
            .warnings
            .extend(context.missing_address_warning("the addresses of pictures are relative"));
    }
    Ok(summary)
}

pub fn download(context: &ExportContext, key: RecordKey, out: &mut Output) -> Result<()> {
    write_records(context, &[key], out)
}

/// Always simple Dublin Core, which every harvester accepts, even if the crosswalk is qualified.
pub fn oai_record(context: &ExportContext, key: RecordKey) -> Result<XmlElement> {
    let record_context = context.active_profile.record_context(context.reader, key)?;
    let record = dc::to_xml(
        &apply_crosswalk(&record_context, &context.active_profile.profile.dc)?,
        false,
    );
    // An aggregator links back by the identifier that is a web address.
    let page_url = context.digital_object(&record_context.entry)?.page_url;
    let page = page_url.map(|url| XmlElement::with_text("dc:identifier", &url));
    Ok(record
        .with_schema(dc::OAI_NAMESPACE, OAI_SCHEMA)
        .with_children(page))
}

fn write_records(context: &ExportContext, keys: &[RecordKey], out: &mut Output) -> Result<()> {
    let crosswalk = &context.active_profile.profile.dc;
    let is_qualified = dc::is_qualified(crosswalk);
    context.write_xml_records(&XmlElement::new("records"), keys, out, |context, key| {
        let record_context = context.active_profile.record_context(context.reader, key)?;
        Ok(dc::to_xml(
            &apply_crosswalk(&record_context, crosswalk)?,
            is_qualified,
        ))
    })
}
