//! Writes records out, one at a time and in a fixed order.

mod crosswalk;
mod finding_aid;

use std::io::Write;

pub use crosswalk::simple_dublin_core;
use foldhash::HashSet;

use crate::error::{Problem, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::export::{cells, layout};
use crate::formats::sheet::save::{Csv, Rows, Xlsx};
use crate::formats::xml::{Node, Writer};
use crate::formats::{json, vra};
use crate::model::crosswalk::Download;
use crate::model::entry::{Entry, Named};
use crate::model::file::File;
use crate::model::record::{Key, Kind};
use crate::store::paths::{Base, with_slashes};
use crate::store::{Catalog, Reader, Selection};
use crate::views::profile::House;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// `is_native` is false for the profile's own columns.
    Sheet {
        is_workbook: bool,
        is_native: bool,
    },
    Jsonl,
    Manifest,
    Vra,
    Ead {
        is_dtd: bool,
    },
    Dc,
    Marc,
}

#[derive(Default)]
pub struct Exported {
    pub count: u64,
    pub warnings: Vec<Problem>,
}

/// Where a sheet's file paths start from.
pub struct Paths {
    pub catalog: Base,
    /// The sheet's folder. Where that is not known, paths are written in full.
    pub sheet: Option<Base>,
}

impl Paths {
    pub fn in_full(catalog: &Catalog) -> Self {
        Self {
            catalog: Base::new(&catalog.folder()),
            sheet: None,
        }
    }

    /// A file's path as the export gives it. The public is given none.
    fn written(&self, file: &File) -> Result<Option<String>> {
        let path = self.catalog.resolve(&file.path);
        match &self.sheet {
            _ if file.path.is_empty() => Ok(None),
            Some(sheet) => sheet.store_real(&path).map(Some),
            None => Ok(with_slashes(&path)),
        }
    }

    fn of(&self, entry: &Entry) -> Result<Option<String>> {
        Ok(entry
            .record
            .file
            .as_ref()
            .map(|file| self.written(file))
            .transpose()?
            .flatten())
    }
}

pub fn export(
    reader: &Reader,
    house: &House,
    selection: &Selection,
    format: Format,
    paths: &Paths,
    out: &mut (dyn Write + Send),
) -> Result<Exported> {
    if let Format::Ead { is_dtd } = format {
        return finding_aid::write(reader, house, selection, paths, is_dtd, out);
    }
    let keys = reader.in_order(selection)?;
    let mut exported = Exported {
        count: keys.len() as u64,
        ..Exported::default()
    };
    match format {
        Format::Manifest => exported.count = manifest(reader, &keys, paths, out)?,
        Format::Sheet {
            is_workbook,
            is_native,
        } => {
            let rows: Box<dyn Rows> = if is_workbook {
                Box::new(Xlsx::new(out)?)
            } else {
                Box::new(Csv::new(out)?)
            };
            if is_native {
                sheet(reader, &keys, paths, rows)?
            } else {
                exported.count = crosswalk::sheet(reader, house, &keys, rows)?
            }
        }
        Format::Jsonl => keys.iter().try_for_each(|key| {
            json::write_line(out, &json::record(&house.entry(reader, *key)?))
        })?,
        Format::Vra => core(reader, &keys, paths, out)?,
        Format::Dc => exported.warnings = crosswalk::dublin_core(reader, house, &keys, out)?,
        Format::Marc => crosswalk::marc(reader, house, &keys, out)?,
        Format::Ead { .. } => {}
    }
    Ok(exported)
}

fn core(reader: &Reader, keys: &[Key], paths: &Paths, out: &mut dyn Write) -> Result<()> {
    let written: HashSet<Key> = keys.iter().copied().collect();
    let mut writer = Writer::new(out, "");
    writer.open(&vra::root())?;
    for &key in keys {
        writer.write(&core_record(reader, key, paths, &|other| {
            written.contains(&other.key)
        })?)?;
    }
    writer.close()
}

/// `is_written` says whether another record is in the same file.
pub fn core_record(
    reader: &Reader,
    key: Key,
    paths: &Paths,
    is_written: &dyn Fn(&Named) -> bool,
) -> Result<Node> {
    let entry = reader.entry(key)?;
    let members = if entry.record.kind == Kind::Collection {
        reader.children(key)?
    } else {
        Vec::new()
    };
    let members = members
        .into_iter()
        .map(|member| reader.named(member))
        .collect::<Result<Vec<_>>>()?;
    Ok(vra::record(
        &entry,
        &members,
        paths.of(&entry)?,
        reader.audience(),
        is_written,
    ))
}

/// One of the files that a record's page offers. VRA has the record's Images with it.
pub fn download(
    reader: &Reader,
    house: &House,
    key: Key,
    download: Download,
    paths: &Paths,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match download {
        Download::Vra => core(
            reader,
            &[vec![key], reader.members(key)?].concat(),
            paths,
            &mut bytes,
        )?,
        Download::Dc => _ = crosswalk::dublin_core(reader, house, &[key], &mut bytes)?,
        Download::Ead => {
            let selection = Selection {
                within: Some(key),
                ..Selection::default()
            };
            finding_aid::write(reader, house, &selection, paths, false, &mut bytes)?;
        }
    }
    Ok(bytes)
}

fn sheet(reader: &Reader, keys: &[Key], paths: &Paths, mut rows: Box<dyn Rows + '_>) -> Result<()> {
    let cells_of = |key: Key| -> Result<Vec<(Column, String)>> {
        let entry = reader.entry(key)?;
        Ok(cells(&entry, paths.of(&entry)?, reader.audience()))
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
        let text = |column: &Column| {
            cells
                .iter()
                .find(|(own, _)| own == column)
                .map_or("", |(_, text)| text.as_str())
        };
        rows.row(&columns.iter().map(text).collect::<Vec<_>>())?;
    }
    rows.finish()
}

/// A line for each file that has arrived, as `sha256sum` writes them.
fn manifest(reader: &Reader, keys: &[Key], paths: &Paths, out: &mut dyn Write) -> Result<u64> {
    let mut count = 0;
    for key in keys {
        let Some(file) = reader.entry(*key)?.record.file else {
            continue;
        };
        if let Some((path, content)) = paths.written(&file)?.zip(file.content) {
            let escaped = path
                .replace('\\', "\\\\")
                .replace('\n', "\\n")
                .replace('\r', "\\r");
            writeln!(
                out,
                "{}{}  {escaped}",
                if escaped == path { "" } else { "\\" },
                content.sha256
            )?;
            count += 1;
        }
    }
    Ok(count)
}
