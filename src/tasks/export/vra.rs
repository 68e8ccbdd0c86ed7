//! Writes VRA Core 4.

use foldhash::HashSet;

use super::context::{ExportContext, Exported, Output};
use crate::error::Result;
use crate::formats::vra;
use crate::formats::xml::{Node, Writer};
use crate::model::entry::Named;
use crate::model::record::{Key, Kind};
use crate::store::Selection;

pub fn write(context: &ExportContext, selection: &Selection, out: &mut Output) -> Result<Exported> {
    let keys = context.reader.in_order(selection)?;
    write_records(context, &keys, out)?;
    Ok(Exported::without_warnings(keys.len()))
}

/// The record with its Images.
pub fn download(context: &ExportContext, key: Key, out: &mut Output) -> Result<()> {
    let mut keys = vec![key];
    keys.extend(context.reader.members(key)?);
    write_records(context, &keys, out)
}

pub fn oai_record(context: &ExportContext, key: Key, _page_url: &str) -> Result<Node> {
    Ok(vra::root().holding([record(context, key, &|_| false)?]))
}

fn write_records(context: &ExportContext, keys: &[Key], out: &mut Output) -> Result<()> {
    let written: HashSet<Key> = keys.iter().copied().collect();
    let mut writer = Writer::new(out, "");
    writer.open(&vra::root())?;
    for &key in keys {
        writer.write(&record(context, key, &|other| {
            written.contains(&other.key)
        })?)?;
    }
    writer.close()
}

/// `is_written` says whether another record is in the same file.
fn record(context: &ExportContext, key: Key, is_written: &dyn Fn(&Named) -> bool) -> Result<Node> {
    let reader = context.reader;
    let entry = reader.entry(key)?;
    let mut members = Vec::new();
    if entry.record.kind == Kind::Collection {
        for member in reader.children(key)? {
            members.push(reader.named(member)?);
        }
    }
    let path = context.paths.of(&entry)?;
    Ok(vra::record(
        &entry,
        &members,
        path,
        reader.audience(),
        is_written,
    ))
}
