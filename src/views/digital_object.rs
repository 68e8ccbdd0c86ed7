//! Gathers what an aggregator needs to know of a record: its addresses, rights and type.

use super::originals::physical_images;
use crate::error::Result;
use crate::formats::iiif::manifest_path;
use crate::model::digital_object::DigitalObject;
use crate::model::entry::Entry;
use crate::model::field::Field;
use crate::model::file::PreviewSize;
use crate::model::record::{Kind, RecordKey};
use crate::model::resource_type::ResourceType;
use crate::model::rights::rights_uri;
use crate::model::settings::Settings;
use crate::store::Reader;

/// `base_url` is the address of the site. Only public values are used, whoever reads.
pub fn digital_object(
    reader: &Reader,
    entry: &Entry,
    settings: &Settings,
    base_url: Option<&str>,
) -> Result<DigitalObject> {
    let mut object = DigitalObject {
        rights: public_terms_of_use(reader, entry.key)?,
        resource_type: resource_type(reader, entry)?,
        provider: settings.get("repository").map(String::from),
        ..DigitalObject::default()
    };
    object.rights_uri = object.rights.iter().find_map(|text| rights_uri(text));
    for unit in entry
        .location
        .units
        .iter()
        .filter(|unit| unit.key != entry.key)
    {
        let titles = public_texts(reader, unit.key, |field| field.name() == "title")?;
        object.collections.extend(titles.into_iter().next());
    }
    let base_url = base_url
        .filter(|_| entry.public)
        .map(|url| url.trim_end_matches('/'));
    let uuid = entry.record.uuid;
    object.page_url = base_url.map(|base| format!("{base}/records/{uuid}"));

    let Some(cover_key) = reader.public_cover(entry.key)? else {
        return Ok(object);
    };
    let scan_rights = public_terms_of_use(reader, cover_key)?;
    if object.rights_uri.is_none() {
        object.rights_uri = scan_rights.iter().find_map(|text| rights_uri(text));
    }
    if object.rights.is_empty() {
        object.rights = scan_rights;
    }
    if let Some(base) = base_url {
        object.thumbnail_url =
            Some(PreviewSize::Thumbnail.url(Some(base), reader.record(cover_key)?.uuid));
        if reader.has_public_scan(entry.key)? {
            object.manifest_url = Some(format!("{base}/{}", manifest_path(uuid)));
        }
    }
    Ok(object)
}

pub fn public_terms_of_use(reader: &Reader, key: RecordKey) -> Result<Vec<String>> {
    public_texts(reader, key, Field::is_terms_of_use)
}

fn public_texts(
    reader: &Reader,
    key: RecordKey,
    is_wanted: fn(&Field) -> bool,
) -> Result<Vec<String>> {
    let values = reader.shown_values(key, is_wanted)?;
    Ok(values
        .iter()
        .filter(|value| value.is_public())
        .map(|value| value.text.clone())
        .collect())
}

/// The scans of a building are of its photographs, so their type serves if its own says nothing.
fn resource_type(reader: &Reader, entry: &Entry) -> Result<Option<ResourceType>> {
    let mut keys = vec![entry.key];
    match entry.record.made_from {
        Some(source) => keys.push(source),
        None if entry.record.kind != Kind::Collection => {
            keys.extend(physical_images(reader, entry.key)?)
        }
        None => {}
    }
    for key in keys {
        for text in public_texts(reader, key, |field| field.name() == "type")? {
            if let Some(found) = ResourceType::from_type_text(&text) {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}
