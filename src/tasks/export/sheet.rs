//! Writes a sheet, as CSV or as a workbook, with the native columns or the profile's.

use super::context::{ExportContext, ExportSummary, Output};
use super::crosswalk::apply_crosswalk;
use super::transcriptions::{MAX_BYTES_IN_TEXT, MAX_BYTES_IN_WORKBOOK, add_transcriptions};
use crate::error::Problem;
use crate::error::Result;
use crate::formats::sheet::export::{export_columns, inherited_cells, record_cells};
use crate::formats::sheet::pending_rows::PendingRows;
use crate::formats::sheet::writer::{CsvWriter, SheetWriter, XlsxWriter};
use crate::model::crosswalk::{CrosswalkRow, CrosswalkValue};
use crate::model::record::RecordKey;
use crate::store::Selection;
use crate::tasks::export::list_ranks::list_ranks;
use crate::views::profile::RecordContext;

pub fn write_csv(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    write(
        context,
        selection,
        Box::new(CsvWriter::new(out)?),
        MAX_BYTES_IN_TEXT,
    )
}

pub fn write_xlsx(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    write(
        context,
        selection,
        Box::new(XlsxWriter::new(out)?),
        MAX_BYTES_IN_WORKBOOK,
    )
}

fn write(
    context: &ExportContext,
    selection: &Selection,
    mut rows: Box<dyn SheetWriter + '_>,
    max_transcription_bytes: usize,
) -> Result<ExportSummary> {
    let keys = match context.search_results {
        Some(keys) => keys,
        None => &context.reader.select_in_export_order(selection)?,
    };
    let mut warnings = Vec::new();
    let count = if context.profile_columns && !context.active_profile.profile.sheet.is_empty() {
        write_profile_rows(context, keys, &mut *rows)?
    } else {
        warnings = write_native_rows(context, keys, &mut *rows, max_transcription_bytes)?;
        keys.len()
    };
    rows.finish()?;
    Ok(ExportSummary {
        count: count as u64,
        warnings,
    })
}

fn write_native_rows(
    context: &ExportContext,
    keys: &[RecordKey],
    rows: &mut dyn SheetWriter,
    max_transcription_bytes: usize,
) -> Result<Vec<Problem>> {
    let audience = context.reader.audience();
    let ranks = list_ranks(context.reader, keys)?;
    let cells_of = |context: &ExportContext, key: RecordKey| {
        let mut entry = context.reader.entry(key)?;
        entry.list_order = ranks.get(&key).copied();
        let warning = add_transcriptions(context.reader, &mut entry, max_transcription_bytes)?;
        let mut cells = record_cells(
            &entry,
            context.paths.path_for_record(&entry.record)?,
            audience,
        );
        if context.search_results.is_some() {
            cells.extend(inherited_cells(&entry));
        }
        Ok((cells, warning))
    };
    let mut warnings = Vec::new();
    let mut pending_rows = PendingRows::new()?;
    context.map_records(keys, cells_of, |(cells, warning)| {
        warnings.extend(warning);
        pending_rows.push(cells)
    })?;
    let columns = export_columns(pending_rows.used_columns(), audience);
    pending_rows.write(&columns, rows)?;
    Ok(warnings)
}

/// Writes a row for each record that the profile applies to, and returns how many there were.
fn write_profile_rows(
    context: &ExportContext,
    keys: &[RecordKey],
    rows: &mut dyn SheetWriter,
) -> Result<usize> {
    let columns = &context.active_profile.profile.sheet;
    let headings: Vec<&str> = columns.iter().map(|column| column.to.as_str()).collect();
    rows.write_row(&headings)?;
    let mut count = 0;
    for &key in keys {
        let record_context = context.active_profile.record_context(context.reader, key)?;
        if !profile_applies_to(&record_context)? {
            continue;
        }
        let values = apply_crosswalk(&record_context, columns)?;
        let cells: Vec<String> = columns
            .iter()
            .map(|column| profile_cell(column, &values))
            .collect();
        rows.write_row(&cells.iter().map(String::as_str).collect::<Vec<_>>())?;
        count += 1;
    }
    Ok(count)
}

/// A profile with no field rules applies to every record.
fn profile_applies_to(record_context: &RecordContext) -> Result<bool> {
    let rules = &record_context.active_profile.profile.fields;
    for rule in rules {
        if record_context.is_in_scope_of(rule)? {
            return Ok(true);
        }
    }
    Ok(rules.is_empty())
}

fn profile_cell(column: &CrosswalkRow, values: &[CrosswalkValue]) -> String {
    let mut texts = Vec::new();
    for value in values
        .iter()
        .filter(|value| std::ptr::eq(value.row, column))
    {
        let mut text = value.text.clone();
        if column.stop && !text.ends_with(['.', ')', '-', '?', '!']) {
            text.push('.');
        }
        texts.push(text);
    }
    texts.join("; ")
}
