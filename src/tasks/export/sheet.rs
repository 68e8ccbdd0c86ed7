//! Writes a sheet, as CSV or as a workbook, with the native columns or the profile's.

use foldhash::HashSet;

use super::context::{ExportContext, Exported, Output};
use super::crosswalk::take;
use crate::error::Result;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::export::{cells, layout};
use crate::formats::sheet::save::{Csv, Rows, Xlsx};
use crate::model::crosswalk::{Row, Taken};
use crate::model::record::Key;
use crate::store::Selection;
use crate::views::profile::Case;

pub fn write_csv(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    write(context, &keys, Box::new(Csv::new(out)?))
}

pub fn write_xlsx(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    write(context, &keys, Box::new(Xlsx::new(out)?))
}

fn write(context: &ExportContext, keys: &[Key], mut rows: Box<dyn Rows + '_>) -> Result<Exported> {
    let count = if context.profile_columns && !context.house.profile.sheet.is_empty() {
        write_profile_rows(context, keys, &mut *rows)?
    } else {
        write_native_rows(context, keys, &mut *rows)?;
        keys.len()
    };
    rows.finish()?;
    Ok(Exported::without_warnings(count))
}

fn write_native_rows(context: &ExportContext, keys: &[Key], rows: &mut dyn Rows) -> Result<()> {
    let audience = context.reader.audience();
    let cells_of = |key: Key| -> Result<Vec<(Column, String)>> {
        let entry = context.reader.entry(key)?;
        Ok(cells(&entry, context.paths.of(&entry)?, audience))
    };
    // The headings come first, so the records are read once to learn which are needed.
    let mut used = HashSet::default();
    for &key in keys {
        used.extend(cells_of(key)?.into_iter().map(|(column, _)| column));
    }
    let columns = layout(used, audience);
    let headings: Vec<String> = columns.iter().map(Column::name).collect();
    rows.row(&headings.iter().map(String::as_str).collect::<Vec<_>>())?;
    for &key in keys {
        let cells = cells_of(key)?;
        let text = |column: &Column| match cells.iter().find(|(own, _)| own == column) {
            Some((_, text)) => text.as_str(),
            None => "",
        };
        rows.row(&columns.iter().map(text).collect::<Vec<_>>())?;
    }
    Ok(())
}

/// Writes a row for each record that the profile applies to, and returns how many there were.
fn write_profile_rows(context: &ExportContext, keys: &[Key], rows: &mut dyn Rows) -> Result<usize> {
    let columns = &context.house.profile.sheet;
    let headings: Vec<&str> = columns.iter().map(|column| column.to.as_str()).collect();
    rows.row(&headings)?;
    let mut count = 0;
    for &key in keys {
        let case = context.house.case(context.reader, key)?;
        if !profile_applies_to(&case)? {
            continue;
        }
        let values = take(&case, columns)?;
        let cells: Vec<String> = columns
            .iter()
            .map(|column| profile_cell(column, &values))
            .collect();
        rows.row(&cells.iter().map(String::as_str).collect::<Vec<_>>())?;
        count += 1;
    }
    Ok(count)
}

/// A profile with no field rules applies to every record.
fn profile_applies_to(case: &Case) -> Result<bool> {
    let rules = &case.house.profile.fields;
    for rule in rules {
        if case.is_under(rule)? {
            return Ok(true);
        }
    }
    Ok(rules.is_empty())
}

fn profile_cell(column: &Row, values: &[Taken]) -> String {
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
