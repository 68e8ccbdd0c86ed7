//! What other institutions' programs ask for: IIIF and OAI-PMH. Whoever asks, it is the public's view.

use super::api::jpeg_response;
use crate::error::Result;
use crate::formats::iiif::{PixelDimensions, image_info_json, service_path, size_names};
use crate::model::file::PreviewSize;
use crate::model::record::Kind;
use crate::scan::{first_page_size, image_size_of};
use crate::store::PublicReader;
use crate::tasks::export::ExportPaths;
use crate::tasks::harvest::OaiRepository;
use crate::tasks::iiif;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::views::types::{RecordView, ScanPage};
use crate::views::{self, exhibits};
use crate::web::request::RequestContext;
use crate::web::response::{JSON_MEDIA_TYPE, Response, XML_MEDIA_TYPE, not_found};

fn json(document: &serde_json::Value) -> Response {
    Response::from_bytes(JSON_MEDIA_TYPE, document.to_string().into_bytes())
}

fn view(
    visit: &RequestContext,
    reader: &PublicReader,
    is_wanted: fn(&RecordView) -> bool,
) -> Result<RecordView> {
    Some(views::record::record_view(
        reader,
        &visit.active_profile(reader)?,
        visit.record_key(reader)?,
        1,
    )?)
    .filter(is_wanted)
    .ok_or_else(not_found)
}

fn measure(pictures: &ScanPreviews, page: u32, size: PreviewSize) -> Result<PixelDimensions> {
    // The first page is measured already, so a book's manifest need not wait for every picture to be made.
    if page == 0 && size == PreviewSize::Research {
        return Ok(first_page_size(&pictures.content.facts, size.max_side()));
    }
    image_size_of(&pictures.get_or_render(page, size.max_side())?).ok_or_else(not_found)
}

fn sizes(pictures: &ScanPreviews, page: u32) -> Result<[PixelDimensions; 3]> {
    let [thumbnail, preview, research] = PreviewSize::ALL.map(|size| measure(pictures, page, size));
    Ok([thumbnail?, preview?, research?])
}

pub fn iiif_manifest(visit: &RequestContext) -> Result<Response> {
    let (reader, previews) = (visit.read_as_public()?, PreviewCache::new(&visit.catalog));
    let view = view(visit, &reader, |view| !view.scan_pages.is_empty())?;
    let largest = |leaf: &ScanPage| {
        let scan = reader.record(reader.find_by_uuid(leaf.scan)?.ok_or_else(not_found)?)?;
        measure(
            &previews.for_scan(&scan).ok_or_else(not_found)?,
            leaf.page,
            PreviewSize::Research,
        )
    };
    visit.catalog.disable_timeout();
    Ok(json(&iiif::build_manifest(&visit.site, &view, largest)?))
}

pub fn iiif_collection(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read_as_public()?;
    let view = view(visit, &reader, |view| view.card.kind == Kind::Collection)?;
    Ok(json(&iiif::build_collection(&reader, &visit.site, &view)?))
}

pub fn iiif_exhibit(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read_as_public()?;
    let theme = exhibits::find_theme_by_slug(&reader, &visit.parse_path_param::<String>()?)?
        .ok_or_else(not_found)?;
    let exhibit = visit.site.settings.exhibit(&theme);
    Ok(json(&iiif::build_exhibit_collection(
        &reader,
        &visit.site,
        &theme,
        &exhibit,
        &exhibits::records_by_section(&reader, &theme, &exhibit)?,
    )?))
}

/// A page's `info.json`, or with a size in the path its picture.
pub fn iiif_image(visit: &RequestContext) -> Result<Response> {
    let scan = visit
        .read_as_public()
        .and_then(|reader| reader.record(visit.record_key(&reader)?))?;
    let previews = PreviewCache::new(&visit.catalog);
    let pictures = previews.for_scan(&scan).ok_or_else(not_found)?;
    let page = (0..pictures.content.facts.viewable_pages())
        .find(|page| (page + 1).to_string() == visit.path_params[1]);
    let page = page.ok_or_else(not_found)?;
    let sizes = sizes(&pictures, page)?;
    let Some(wanted) = visit.path_params.get(2) else {
        return Ok(json(&image_info_json(
            &visit.site.absolute_url(&service_path(scan.uuid, page)),
            &sizes,
        )));
    };
    let (_, size) = size_names(&sizes)
        .into_iter()
        .find(|(name, _)| name == wanted)
        .ok_or_else(not_found)?;
    jpeg_response(visit, &pictures, page, size)
}

pub fn oai_pmh(visit: &RequestContext) -> Result<Response> {
    let reader = &visit.read_as_public()?;
    let (house, paths) = (
        &visit.active_profile(reader)?,
        &ExportPaths::absolute(&visit.catalog),
    );
    let arguments = [&visit.query.0[..], &visit.form.0].concat();
    Ok(Response::from_bytes(
        XML_MEDIA_TYPE,
        OaiRepository {
            reader,
            active_profile: house,
            site: &visit.site,
            paths,
        }
        .respond(&arguments)?,
    ))
}
