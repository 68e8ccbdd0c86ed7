//! Writes records out, one at a time and in a fixed order.

use std::io::Write;

use foldhash::HashSet;

use super::house::House;
use super::paths::{Base, with_slashes};
use crate::error::Result;
use crate::formats::json;
use crate::formats::sheet::column::Column;
use crate::formats::sheet::export::{cells, layout};
use crate::formats::sheet::save::{Csv, Rows, Xlsx};
use crate::model::file::File;
use crate::model::record::Key;
use crate::store::{Reader, Selection};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Csv,
    Xlsx,
    Jsonl,
    Manifest,
}

/// Where a sheet's file paths start from.
pub struct Paths {
    pub catalog: Base,
    /// The sheet's folder. Where that is not known, paths are written in full.
    pub sheet: Option<Base>,
}

impl Paths {
    /// A file's path as the export gives it. The public is given none.
    fn written(&self, file: &File) -> Result<Option<String>> {
        let path = self.catalog.resolve(&file.path);
        match &self.sheet {
            _ if file.path.is_empty() => Ok(None),
            Some(sheet) => sheet.store_real(&path).map(Some),
            None => Ok(with_slashes(&path)),
        }
    }
}

/// Returns how many records it wrote.
pub fn export(
    reader: &Reader,
    house: &House,
    selection: &Selection,
    format: Format,
    paths: &Paths,
    out: &mut (dyn Write + Send),
) -> Result<u64> {
    let keys = reader.in_order(selection)?;
    match format {
        Format::Manifest => return manifest(reader, &keys, paths, out),
        Format::Csv => sheet(reader, &keys, paths, Box::new(Csv::new(out)?))?,
        Format::Xlsx => sheet(reader, &keys, paths, Box::new(Xlsx::new(out)?))?,
        Format::Jsonl => {
            keys.iter().try_for_each(|key| json::write_line(out, &json::record(&house.entry(reader, *key)?)))?
        }
    }
    Ok(keys.len() as u64)
}

fn sheet(reader: &Reader, keys: &[Key], paths: &Paths, mut rows: Box<dyn Rows + '_>) -> Result<()> {
    let cells_of = |key: Key| -> Result<Vec<(Column, String)>> {
        let entry = reader.entry(key)?;
        let file = entry.record.file.as_ref().map(|file| paths.written(file)).transpose()?.flatten();
        Ok(cells(&entry, file, reader.audience()))
    };
    // The headings come first, so the records are gone through once to learn which are needed.
    let mut used = HashSet::default();
    for key in keys {
        used.extend(cells_of(*key)?.into_iter().map(|(column, _)| column));
    }
    let columns = layout(used, reader.audience());
    let headings: Vec<String> = columns.iter().map(Column::name).collect();
    rows.row(&headings.iter().map(String::as_str).collect::<Vec<_>>())?;
    for key in keys {
        let cells = cells_of(*key)?;
        let text = |column: &Column| cells.iter().find(|(own, _)| own == column).map_or("", |(_, text)| text.as_str());
        rows.row(&columns.iter().map(text).collect::<Vec<_>>())?;
    }
    rows.finish()
}

/// A line for each file that has arrived, as `sha256sum` writes them.
fn manifest(reader: &Reader, keys: &[Key], paths: &Paths, out: &mut dyn Write) -> Result<u64> {
    let mut count = 0;
    for key in keys {
        let Some(file) = reader.entry(*key)?.record.file else { continue };
        if let Some((path, content)) = paths.written(&file)?.zip(file.content) {
            let escaped = path.replace('\\', "\\\\").replace('\n', "\\n").replace('\r', "\\r");
            writeln!(out, "{}{}  {escaped}", if escaped == path { "" } else { "\\" }, content.sha256)?;
            count += 1;
        }
    }
    Ok(count)
}
