//! Builds the IIIF manifests and collections of records and exhibits.

use foldhash::HashSet;
use serde_json::Value as Json;

use crate::error::Result;
use crate::formats::iiif::{
    self, About, Canvas, Pixels, collection_path, manifest_path, service_path,
};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::file::Size;
use crate::model::record::Key;
use crate::pages::site::Site;
use crate::store::PublicReader;
use crate::views::browse::items_of;
use crate::views::cards::card;
use crate::views::record::leaves;
use crate::views::types::{Card, Leaf, RecordView, Row};

fn in_brief(site: &Site, path: &str, card: &Card) -> About {
    let thumbnail = card
        .cover
        .map(|scan| site.whole(&Size::Thumbnail.path(scan, 0)));
    About {
        id: site.whole(path),
        label: card.title.clone(),
        thumbnail,
        ..About::default()
    }
}

fn in_full(site: &Site, path: &str, view: &RecordView) -> About {
    let row = |row: &Row| {
        (
            row.label.clone(),
            row.values.iter().map(|said| said.text.clone()).collect(),
        )
    };
    let mut metadata: Vec<(String, Vec<String>)> = view.rows.iter().map(row).collect();
    metadata.extend(
        view.entry
            .composed
            .iter()
            .map(|own| (own.heading(), vec![own.text.clone()])),
    );
    About {
        summary: view.card.description.clone(),
        metadata,
        rights: view.entry.rights().map(String::from).collect(),
        homepage: Some(site.permalink(&format!("records/{}", view.card.uuid))),
        ..in_brief(site, path, &view.card)
    }
}

/// The record must have pictures. `measure` gives the size of the largest that is made of a page.
pub fn manifest(
    site: &Site,
    view: &RecordView,
    measure: impl Fn(&Leaf) -> Result<Pixels>,
) -> Result<Json> {
    let mut whole = in_full(site, &manifest_path(view.card.uuid), view);
    if let [first, rest @ ..] = &view.leaves[..]
        && whole.rights.is_empty()
        && rest.iter().all(|leaf| leaf.rights == first.rights)
    {
        whole.rights.clone_from(&first.rights);
    }
    let canvas = |leaf: &Leaf| {
        let service = site.whole(&service_path(leaf.scan, leaf.page));
        let about = About {
            id: format!("{service}/canvas"),
            label: leaf.label.clone(),
            rights: if leaf.rights == whole.rights {
                Vec::new()
            } else {
                leaf.rights.clone()
            },
            thumbnail: Some(site.whole(&Size::Thumbnail.path(leaf.scan, leaf.page))),
            ..About::default()
        };
        Ok(Canvas {
            about,
            service,
            size: measure(leaf)?,
        })
    };
    Ok(iiif::manifest(
        &whole,
        &view.leaves.iter().map(canvas).collect::<Result<Vec<_>>>()?,
    ))
}

/// A collection's own pictures, its parts, and its Works with their Intermediate Sets.
pub fn collection(reader: &PublicReader, site: &Site, view: &RecordView) -> Result<Json> {
    let key = view.entry.key;
    let mut members = manifests(reader, site, [key])?;
    for part in reader.collections(Some(key))? {
        let card = card(reader, part)?;
        members.push(in_brief(site, &collection_path(card.uuid), &card));
    }
    let mut items = Vec::new();
    for item in items_of(reader, key)? {
        items.push(item);
        items.extend(reader.members(item)?);
    }
    members.extend(
        manifests(reader, site, items)?
            .into_iter()
            .filter(|own| own.id != site.whole(&manifest_path(view.card.uuid))),
    );
    Ok(iiif::collection(
        &in_full(site, &collection_path(view.card.uuid), view),
        &members,
    ))
}

pub fn exhibit(
    reader: &PublicReader,
    site: &Site,
    theme: &str,
    exhibit: &Exhibit,
    hung: &[(String, Key)],
) -> Result<Json> {
    let path = format!("exhibits/{}", slug(theme));
    let about = About {
        id: site.whole(&collection_path(&path)),
        label: theme.to_owned(),
        summary: exhibit.introduction.clone(),
        homepage: Some(site.permalink(&path)),
        ..About::default()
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
    keys: impl IntoIterator<Item = Key>,
) -> Result<Vec<About>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    for key in keys {
        let key = reader.record(key)?.image_of().unwrap_or(key);
        if seen.insert(key) && reader.cover(key)?.is_some() && !leaves(reader, key)?.is_empty() {
            let card = card(reader, key)?;
            found.push(in_brief(site, &manifest_path(card.uuid), &card));
        }
    }
    Ok(found)
}
