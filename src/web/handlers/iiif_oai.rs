//! What other institutions' programs ask for: IIIF and OAI-PMH. Whoever asks, it is the public's view.

use super::api::jpeg;
use crate::error::Result;
use crate::formats::iiif::{Pixels, image_information, service_path, size_names};
use crate::model::file::Size;
use crate::model::record::Kind;
use crate::scan::{first_size, size_of};
use crate::store::PublicReader;
use crate::tasks::export::Paths;
use crate::tasks::harvest::Repository;
use crate::tasks::iiif;
use crate::tasks::previews::{Pictures, Previews};
use crate::views::types::{Leaf, RecordView};
use crate::views::{self, exhibits};
use crate::web::request::Visit;
use crate::web::response::{JSON, Reply, XML, not_found};

fn json(document: &serde_json::Value) -> Reply {
    Reply::data(JSON, document.to_string().into_bytes())
}

fn view(
    visit: &Visit,
    reader: &PublicReader,
    is_wanted: fn(&RecordView) -> bool,
) -> Result<RecordView> {
    Some(views::record::view(
        reader,
        &visit.house(reader)?,
        visit.record(reader)?,
        1,
    )?)
    .filter(is_wanted)
    .ok_or_else(not_found)
}

fn measure(pictures: &Pictures, page: u32, size: Size) -> Result<Pixels> {
    // The first page is measured already, so a book's manifest need not wait for every picture to be made.
    if page == 0 && size == Size::Research {
        return Ok(first_size(&pictures.content.facts, size.longest()));
    }
    size_of(&pictures.jpeg(page, size.longest())?).ok_or_else(not_found)
}

fn sizes(pictures: &Pictures, page: u32) -> Result<[Pixels; 3]> {
    let [thumbnail, preview, research] = Size::ALL.map(|size| measure(pictures, page, size));
    Ok([thumbnail?, preview?, research?])
}

pub fn manifest(visit: &Visit) -> Result<Reply> {
    let (reader, previews) = (visit.read_as_public()?, Previews::of(&visit.catalog));
    let view = view(visit, &reader, |view| !view.leaves.is_empty())?;
    let largest = |leaf: &Leaf| {
        let scan = reader.record(reader.find_uuid(leaf.scan)?.ok_or_else(not_found)?)?;
        measure(
            &previews.of_scan(&scan).ok_or_else(not_found)?,
            leaf.page,
            Size::Research,
        )
    };
    visit.catalog.lift_time_limit();
    Ok(json(&iiif::manifest(&visit.site, &view, largest)?))
}

pub fn collection(visit: &Visit) -> Result<Reply> {
    let reader = visit.read_as_public()?;
    let view = view(visit, &reader, |view| view.card.kind == Kind::Collection)?;
    Ok(json(&iiif::collection(&reader, &visit.site, &view)?))
}

pub fn exhibit(visit: &Visit) -> Result<Reply> {
    let reader = visit.read_as_public()?;
    let theme = exhibits::find(&reader, &visit.step::<String>()?)?.ok_or_else(not_found)?;
    let exhibit = visit.site.settings.exhibit(&theme);
    Ok(json(&iiif::exhibit(
        &reader,
        &visit.site,
        &theme,
        &exhibit,
        &exhibits::hung(&reader, &theme, &exhibit)?,
    )?))
}

/// A page's `info.json`, or with a size in the path its picture.
pub fn image(visit: &Visit) -> Result<Reply> {
    let scan = visit
        .read_as_public()
        .and_then(|reader| reader.record(visit.record(&reader)?))?;
    let previews = Previews::of(&visit.catalog);
    let pictures = previews.of_scan(&scan).ok_or_else(not_found)?;
    let page = (0..pictures.content.facts.pictures())
        .find(|page| (page + 1).to_string() == visit.steps[1]);
    let page = page.ok_or_else(not_found)?;
    let sizes = sizes(&pictures, page)?;
    let Some(wanted) = visit.steps.get(2) else {
        return Ok(json(&image_information(
            &visit.site.whole(&service_path(scan.uuid, page)),
            &sizes,
        )));
    };
    let (_, size) = size_names(&sizes)
        .into_iter()
        .find(|(name, _)| name == wanted)
        .ok_or_else(not_found)?;
    jpeg(visit, &pictures, page, size)
}

pub fn oai(visit: &Visit) -> Result<Reply> {
    let reader = &visit.read_as_public()?;
    let (house, paths) = (&visit.house(reader)?, &Paths::in_full(&visit.catalog));
    let arguments = [&visit.query.0[..], &visit.form.0].concat();
    Ok(Reply::data(
        XML,
        Repository {
            reader,
            house,
            site: &visit.site,
            paths,
        }
        .answer(&arguments)?,
    ))
}
