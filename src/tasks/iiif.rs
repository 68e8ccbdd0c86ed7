//! Builds the IIIF manifests and collections of records and exhibits.

use foldhash::HashSet;
use serde_json::Value as Json;

use crate::error::Result;
use crate::formats::iiif::{
    self, Canvas, IiifResource, PixelDimensions, collection_path, manifest_path, service_path,
};
use crate::formats::iiif_text::{annotations_path, search_services};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::file::PreviewSize;
use crate::model::record::{Kind, RecordKey};
use crate::pages::site::Site;
use crate::store::PublicReader;
use crate::views::cards::load_card;
use crate::views::record::scan_pages;
use crate::views::types::{Card, RecordView, ScanPage};

/// Describes a record with only its title and thumbnail.
fn brief_resource(site: &Site, path: &str, card: &Card) -> IiifResource {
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

/// Describes a record with all its metadata.
fn full_resource(site: &Site, path: &str, view: &RecordView) -> IiifResource {
    let mut metadata = Vec::new();
    for row in &view.rows {
        let texts = row.values.iter().map(|value| value.text.clone()).collect();
        metadata.push((row.label.clone(), texts));
    }
    for composed in &view.entry.composed_texts {
        metadata.push((composed.heading(), vec![composed.text.clone()]));
    }
    IiifResource {
        summary: view.card.description.clone(),
        metadata,
        rights: view.entry.rights().map(String::from).collect(),
        homepage: Some(site.permalink(&format!("records/{}", view.card.uuid))),
        ..brief_resource(site, path, &view.card)
    }
}

/// Builds the manifest of a record, which must have scans. `measure` returns the dimensions of a
/// page's largest preview.
pub fn build_manifest(
    site: &Site,
    view: &RecordView,
    measure: impl Fn(&ScanPage) -> Result<PixelDimensions>,
) -> Result<Json> {
    let mut manifest = full_resource(site, &manifest_path(view.card.uuid), view);
    if let [first, others @ ..] = &view.scan_pages[..]
        && manifest.rights.is_empty()
        && others.iter().all(|page| page.rights == first.rights)
    {
        manifest.rights.clone_from(&first.rights);
    }
    let mut canvases = Vec::new();
    for page in &view.scan_pages {
        let service = site.absolute_url(&service_path(page.scan, page.page));
        let resource = IiifResource {
            id: canvas_id(site, page),
            label: page.label.clone(),
            rights: if page.rights == manifest.rights {
                Vec::new()
            } else {
                page.rights.clone()
            },
            thumbnail: Some(site.absolute_url(&PreviewSize::Thumbnail.path(page.scan, page.page))),
            ..IiifResource::default()
        };
        canvases.push(Canvas {
            resource,
            service_url: service,
            service_profile: if site.is_static() { "level0" } else { "level1" },
            size: measure(page)?,
            text_url: page
                .has_text
                .then(|| site.absolute_url(&annotations_path(page.scan, page.page))),
        });
    }
    let mut json = iiif::manifest(&manifest, &canvases);
    if !site.is_static() && view.scan_pages.iter().any(|page| page.has_text) {
        json["service"] = search_services(&site.absolute_url(&format!("iiif/{}", view.card.uuid)));
    }
    Ok(json)
}

pub fn canvas_id(site: &Site, page: &ScanPage) -> String {
    format!(
        "{}/canvas",
        site.absolute_url(&service_path(page.scan, page.page))
    )
}

/// Builds a collection that lists the record's own scans, and then in order its child collections and
/// its Works with their Intermediate Sets.
pub fn build_collection(reader: &PublicReader, site: &Site, view: &RecordView) -> Result<Json> {
    let key = view.entry.key;
    let mut seen = HashSet::default();
    let mut members = manifest_references(reader, site, [key], &mut seen)?;
    for child in reader.children(key)? {
        if reader.record(child)?.kind == Kind::Collection {
            let card = load_card(reader, child)?;
            members.push(brief_resource(site, &collection_path(card.uuid), &card));
        } else {
            let keys = std::iter::once(child).chain(reader.members(child)?);
            members.extend(manifest_references(reader, site, keys, &mut seen)?);
        }
    }
    let resource = full_resource(site, &collection_path(view.card.uuid), view);
    Ok(iiif::collection(&resource, &members))
}

pub fn build_exhibit_collection(
    reader: &PublicReader,
    site: &Site,
    theme: &str,
    exhibit: &Exhibit,
    records: &[(String, RecordKey)],
) -> Result<Json> {
    let path = format!("exhibits/{}", slug(theme));
    let resource = IiifResource {
        id: site.absolute_url(&collection_path(&path)),
        label: theme.to_owned(),
        summary: exhibit.introduction.clone(),
        homepage: Some(site.permalink(&path)),
        ..IiifResource::default()
    };
    let keys = records.iter().map(|(_, key)| *key);
    let members = manifest_references(reader, site, keys, &mut HashSet::default())?;
    Ok(iiif::collection(&resource, &members))
}

/// Returns the manifests of the records that have one, without duplicates. An Image is represented
/// by the manifest of the record that it shows.
fn manifest_references(
    reader: &PublicReader,
    site: &Site,
    keys: impl IntoIterator<Item = RecordKey>,
    seen: &mut HashSet<RecordKey>,
) -> Result<Vec<IiifResource>> {
    let mut references = Vec::new();
    for key in keys {
        let key = reader.record(key)?.image_of().unwrap_or(key);
        if seen.insert(key)
            && reader.cover_scan(key)?.is_some()
            && !scan_pages(reader, key)?.is_empty()
        {
            let card = load_card(reader, key)?;
            references.push(brief_resource(site, &manifest_path(card.uuid), &card));
        }
    }
    Ok(references)
}
