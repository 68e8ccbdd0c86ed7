//! Writes VRA Core 4.

use foldhash::HashSet;

use super::context::{ExportContext, ExportSummary, Output};
use super::transcriptions::{MAX_BYTES_IN_TEXT, add_transcriptions};
use crate::error::Problem;
use crate::error::Result;
use crate::formats::vra;
use crate::formats::xml::{XmlElement, XmlWriter, serialize_fragment};
use crate::model::entry::{Entry, RecordRef};
use crate::model::record::{Kind, RecordKey};
use crate::store::Selection;
use crate::tasks::export::list_ranks::list_ranks;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    let keys = context.reader.select_in_export_order(selection)?;
    let warnings = write_records(context, &keys, out)?;
    Ok(ExportSummary {
        count: keys.len() as u64,
        warnings,
    })
}

/// Writes the record together with its Images.
pub fn download(context: &ExportContext, key: RecordKey, out: &mut Output) -> Result<()> {
    let mut keys = vec![key];
    keys.extend(context.reader.members(key)?);
    write_records(context, &keys, out)?;
    Ok(())
}

pub fn oai_record(context: &ExportContext, key: RecordKey) -> Result<XmlElement> {
    Ok(vra::root_element().with_children([record_element(
        context,
        &context.reader.entry(key)?,
        &|_| false,
    )?]))
}

fn write_records(
    context: &ExportContext,
    keys: &[RecordKey],
    out: &mut Output,
) -> Result<Vec<Problem>> {
    let mut writer = XmlWriter::new(out, "");
    writer.open(&vra::root_element())?;
    let warnings = write_elements(context, keys, &mut writer, |_, _, element| {
        Ok(vec![element])
    })?;
    writer.close()?;
    Ok(warnings)
}

/// Builds the element of each record of one document, and writes the children of the root that
/// `wrap` makes of it. Returns any warnings.
pub fn write_elements(
    context: &ExportContext,
    keys: &[RecordKey],
    writer: &mut XmlWriter,
    wrap: impl Fn(&ExportContext, &Entry, XmlElement) -> Result<Vec<XmlElement>> + Sync,
) -> Result<Vec<Problem>> {
    let mut warnings = Vec::new();
    let written: HashSet<RecordKey> = keys.iter().copied().collect();
    let ranks = list_ranks(context.reader, keys)?;
    let serialize = |context: &ExportContext, key| {
        let mut entry = context.reader.entry(key)?;
        entry.list_order = ranks.get(&key).copied();
        let warning = add_transcriptions(context.reader, &mut entry, MAX_BYTES_IN_TEXT)?;
        let element = record_element(context, &entry, &|other| written.contains(&other.key))?;
        let fragments: Vec<String> = wrap(context, &entry, element)?
            .iter()
            .map(|element| serialize_fragment(element, 1))
            .collect();
        Ok((fragments, warning))
    };
    context.map_records(keys, serialize, |(fragments, warning)| {
        warnings.extend(warning);
        fragments
            .iter()
            .try_for_each(|fragment| writer.write_fragment(fragment))
    })?;
    Ok(warnings)
}

/// `is_written` says whether another record is in the same file.
fn record_element(
    context: &ExportContext,
    entry: &Entry,
    is_written: &dyn Fn(&RecordRef) -> bool,
) -> Result<XmlElement> {
    let reader = context.reader;
    let mut members = Vec::new();
    if entry.record.kind == Kind::Collection {
        for member in reader.children(entry.key)? {
            members.push(reader.record_ref(member)?);
        }
    }
    let path = context.paths.path_for_record(&entry.record)?;
    Ok(vra::to_xml(
        entry,
        &members,
        path,
        reader.audience(),
        is_written,
    ))
}
