//! Works out which material a record stands for, and whether that material is in its place.

use super::originals::{find_housed_originals, physical_images};
use crate::error::{Problem, ProblemKind, Result};
use crate::model::container::ContainerKey;
use crate::model::custody::Custody;
use crate::model::record::{Kind, Material, RecordKey};
use crate::model::text::{format_list, one_line, quoted};
use crate::store::Reader;

/// Returns the physical items behind a record: itself, a Work's prints, or a scan's original.
/// A scan with no known source has several if its Work has.
pub fn items_of(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let sources = reader.follow_links(Some(key), |record| record.made_from)?;
    let physical = sources
        .iter()
        .find(|(_, record)| !record.is_digital() || !record.containers.is_empty());
    let item = match (physical, sources.last()) {
        (Some((source, _)), _) => *source,
        (None, Some((root, record))) => record.of.unwrap_or(*root),
        (None, None) => key,
    };
    if reader.record(item)?.containers.is_empty() {
        let mut images = physical_images(reader, item)?;
        if images.is_empty() && reader.record(item)?.kind != Kind::Collection {
            images = reader.housed_images(item, true)?.keys.clone();
        }
        if !images.is_empty() {
            return Ok(images);
        }
    }
    Ok(vec![item])
}

/// Like [`items_of`], but refuses a scan whose original is in doubt, and a series.
pub fn require_items(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    let record = reader.record(key)?;
    let name = quoted(record.display_name());
    let items = items_of(reader, key)?;
    let (message, hint) = if record.kind == Kind::Collection && record.containers.is_empty() {
        (
            format!("{name} is a collection, and is not in a box itself"),
            "name its boxes or its items",
        )
    } else if record.is_digital() && items.len() > 1 {
        let mut names = Vec::new();
        for &item in &items {
            names.push(quoted(reader.record(item)?.display_name()));
        }
        (
            format!("the original of {name} could be {}", format_list(&names, 5)),
            "name one of those",
        )
    } else {
        return Ok(items);
    };
    Err(Problem::new(ProblemKind::BadLoan, message)
        .hint(hint)
        .into())
}

/// Returns the innermost container of each place of an item. An item with no container of its own
/// may be in that of the file which it is arranged in.
pub fn containers_of(reader: &Reader, item: RecordKey) -> Result<Vec<ContainerKey>> {
    let own = reader.record(item)?.containers.clone();
    let originals = find_housed_originals(reader, item)?;
    if own.is_empty() && originals.is_certain {
        return Ok(originals.containers.clone());
    }
    Ok(own)
}

/// Returns the material's own loan and loss, or else those of the containers around it.
pub fn effective_custody(reader: &Reader, material: Material) -> Result<Custody> {
    let mut custody = reader.custody(material)?;
    let containers = match material {
        Material::Container(key) => vec![key],
        Material::Item(key) => containers_of(reader, key)?,
    };
    for container in containers {
        custody.inherit(&reader.place(container)?.custody());
    }
    Ok(custody)
}

/// Returns a sentence for each of a record's originals that is not in its place. If it has several
/// originals, each sentence names one.
pub fn custody_notes(reader: &Reader, key: RecordKey) -> Result<Vec<String>> {
    const MAX_NOTES: usize = 10;
    if !reader.has_material_away()? {
        return Ok(Vec::new());
    }
    let items = items_of(reader, key)?;
    let mut notes = Vec::new();
    for &item in &items {
        if let Some(note) = effective_custody(reader, Material::Item(item))?.describe() {
            notes.push((item, note));
        }
    }
    let is_true_of_all =
        notes.len() == items.len() && notes.iter().all(|(_, note)| *note == notes[0].1);
    if is_true_of_all {
        return Ok(notes.pop().map(|(_, note)| note).into_iter().collect());
    }
    notes.truncate(MAX_NOTES);
    let with_name = |(item, note)| Ok(format!("{}: {note}", reader.record(item)?.display_name()));
    notes.into_iter().map(with_name).collect()
}

/// Names material in a message.
pub fn material_name(reader: &Reader, material: Material) -> Result<String> {
    Ok(match material {
        Material::Container(key) => reader.place(key)?.describe_without_shelf(),
        Material::Item(key) => quoted(&one_line(reader.record(key)?.own_title_or_name())),
    })
}

/// Returns the containers that `inner` is in, at any depth.
pub fn enclosing_containers(reader: &Reader, inner: Material) -> Result<Vec<ContainerKey>> {
    let innermost = match inner {
        Material::Container(key) => Vec::from_iter(reader.container(key)?.parent),
        Material::Item(key) => containers_of(reader, key)?,
    };
    let mut containers = Vec::new();
    for container in innermost {
        containers.extend(reader.container_path(container)?);
    }
    Ok(containers)
}

/// Returns those who have something now, and those of the latest loans that have ended.
pub fn borrowers(reader: &Reader) -> Result<Vec<String>> {
    const MAX_BORROWERS: usize = 12;
    let present = reader
        .material_away()?
        .into_iter()
        .rev()
        .filter_map(|(_, custody)| Some(custody.out?.to));
    let mut names = Vec::new();
    for name in present.chain(reader.recent_borrowers()?) {
        if names.len() < MAX_BORROWERS && !names.contains(&name) {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}
