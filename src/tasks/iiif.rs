//! Builds the IIIF manifests and collections of records and exhibits.

use foldhash::HashSet;
use serde_json::Value as Json;

use crate::error::Result;
use crate::formats::iiif::{
    self, Canvas, IiifResource, PixelDimensions, collection_path, manifest_path, service_path,
};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::file::PreviewSize;
use crate::model::record::RecordKey;
use crate::pages::site::Site;
use crate::store::PublicReader;
use crate::views::browse::collection_items;
use crate::views::cards::load_card;
use crate::views::record::scan_pages;
use crate::views::types::{Card, FieldRow, RecordView, ScanPage};

fn in_brief(site: &Site, path: &str, card: &Card) -> IiifResource {
    let thumbnail = card
        .cover_scan
        .map(|scan| site.absolute_url(&PreviewSize::Thumbnail.path(scan, 0)));
    IiifResource {
        id: site.absolute_url(path),
        label: card.title.clone(),
        thumbnail,
        ..IiifResource::default()
    }
}

fn in_full(site: &Site, path: &str, view: &RecordView) -> IiifResource {
    let row = |row: &FieldRow| {
        (
            row.label.clone(),
            row.values.iter().map(|said| said.text.clone()).collect(),
        )
    };
    let mut metadata: Vec<(String, Vec<String>)> = view.rows.iter().map(row).collect();
    metadata.extend(
        view.entry
            .composed_texts
            .iter()
            .map(|own| (own.heading(), vec![own.text.clone()])),
    );
    IiifResource {
        summary: view.card.description.clone(),
        metadata,
        rights: view.entry.rights().map(String::from).collect(),
        homepage: Some(site.permalink(&format!("records/{}", view.card.uuid))),
        ..in_brief(site, path, &view.card)
    }
}

/// The record must have pictures. `measure` gives the size of the largest that is made of a page.
pub fn build_manifest(
    site: &Site,
    view: &RecordView,
    measure: impl Fn(&ScanPage) -> Result<PixelDimensions>,
) -> Result<Json> {
    let mut whole = in_full(site, &manifest_path(view.card.uuid), view);
    if let [first, rest @ ..] = &view.scan_pages[..]
        && whole.rights.is_empty()
        && rest.iter().all(|leaf| leaf.rights == first.rights)
    {
        whole.rights.clone_from(&first.rights);
    }
    let canvas = |leaf: &ScanPage| {
        let service = site.absolute_url(&service_path(leaf.scan, leaf.page));
        let about = IiifResource {
            id: format!("{service}/canvas"),
            label: leaf.label.clone(),
            rights: if leaf.rights == whole.rights {
                Vec::new()
            } else {
                leaf.rights.clone()
            },
            thumbnail: Some(site.absolute_url(&PreviewSize::Thumbnail.path(leaf.scan, leaf.page))),
            ..IiifResource::default()
        };
        Ok(Canvas {
            resource: about,
            service_url: service,
            size: measure(leaf)?,
        })
    };
    Ok(iiif::manifest(
        &whole,
        &view
            .scan_pages
            .iter()
            .map(canvas)
            .collect::<Result<Vec<_>>>()?,
    ))
}

/// A collection's own pictures, its parts, and its Works with their Intermediate Sets.
pub fn build_collection(reader: &PublicReader, site: &Site, view: &RecordView) -> Result<Json> {
    let key = view.entry.key;
    let mut members = manifests(reader, site, [key])?;
    for part in reader.child_collections(Some(key))? {
        let card = load_card(reader, part)?;
        members.push(in_brief(site, &collection_path(card.uuid), &card));
    }
    let mut items = Vec::new();
    for item in collection_items(reader, key)? {
        items.push(item);
        items.extend(reader.members(item)?);
    }
    members.extend(
        manifests(reader, site, items)?
            .into_iter()
            .filter(|own| own.id != site.absolute_url(&manifest_path(view.card.uuid))),
    );
    Ok(iiif::collection(
        &in_full(site, &collection_path(view.card.uuid), view),
        &members,
    ))
}

pub fn build_exhibit_collection(
    reader: &PublicReader,
    site: &Site,
    theme: &str,
    exhibit: &Exhibit,
    hung: &[(String, RecordKey)],
) -> Result<Json> {
    let path = format!("exhibits/{}", slug(theme));
    let about = IiifResource {
        id: site.absolute_url(&collection_path(&path)),
        label: theme.to_owned(),
        summary: exhibit.introduction.clone(),
        homepage: Some(site.permalink(&path)),
        ..IiifResource::default()
    };
    Ok(iiif::collection(
        &about,
        &manifests(reader, site, hung.iter().map(|(_, key)| *key))?,
    ))
}

/// Each that there is, once. An Image is in that of what it shows.
fn manifests(
    reader: &PublicReader,
    site: &Site,
    keys: impl IntoIterator<Item = RecordKey>,
) -> Result<Vec<IiifResource>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    for key in keys {
        let key = reader.record(key)?.image_of().unwrap_or(key);
        if seen.insert(key)
            && reader.cover_scan(key)?.is_some()
            && !scan_pages(reader, key)?.is_empty()
        {
            let card = load_card(reader, key)?;
            found.push(in_brief(site, &manifest_path(card.uuid), &card));
        }
    }
    Ok(found)
}
