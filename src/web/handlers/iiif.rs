//! The IIIF Presentation endpoints. They serve only public data, even to staff.

use crate::error::Result;
use crate::formats::iiif::PixelDimensions;
use crate::model::file::PreviewSize;
use crate::model::record::Kind;
use crate::scan::{first_page_size, image_size_of};
use crate::store::PublicReader;
use crate::tasks::iiif;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::views::exhibits;
use crate::views::record::record_view;
use crate::views::types::{RecordView, ScanPage};
use crate::web::request::RequestContext;
use crate::web::response::{JSON_MEDIA_TYPE, Response, not_found};

fn json_response(document: &serde_json::Value) -> Response {
    Response::from_bytes(JSON_MEDIA_TYPE, document.to_string().into_bytes())
}

fn requested_record(request: &RequestContext, reader: &PublicReader) -> Result<RecordView> {
    let profile = request.active_profile(reader)?;
    record_view(reader, &profile, request.record_key(reader)?, 1)
}

pub fn dimensions(
    previews: &ScanPreviews,
    page: u32,
    size: PreviewSize,
) -> Result<PixelDimensions> {
    // The first page's size is in the catalog, so a book's manifest need not render every scan.
    if page == 0 && size == PreviewSize::Research {
        return Ok(previews
            .display
            .shown_size(first_page_size(&previews.content.facts, size.max_side())));
    }
    image_size_of(&previews.get_or_render(page, size.max_side())?).ok_or_else(not_found)
}

fn largest_dimensions(
    reader: &PublicReader,
    cache: &PreviewCache,
    scan_page: &ScanPage,
) -> Result<PixelDimensions> {
    let key = reader.find_by_uuid(scan_page.scan)?.ok_or_else(not_found)?;
    let scan = reader.record(key)?;
    let previews = cache.for_scan(&scan).ok_or_else(not_found)?;
    dimensions(&previews, scan_page.page, PreviewSize::Research)
}

pub fn manifest(request: &RequestContext) -> Result<Response> {
    let reader = request.read_as_public()?;
    let cache = PreviewCache::new(&request.catalog);
    let view = requested_record(request, &reader)?;
    if view.scan_pages.is_empty() {
        return Err(not_found());
    }
    request.catalog.disable_timeout();
    let manifest = iiif::build_manifest(&request.site, &view, |scan_page| {
        largest_dimensions(&reader, &cache, scan_page)
    })?;
    Ok(json_response(&manifest))
}

pub fn collection(request: &RequestContext) -> Result<Response> {
    let reader = request.read_as_public()?;
    let view = requested_record(request, &reader)?;
    if view.card.kind != Kind::Collection {
        return Err(not_found());
    }
    let collection = iiif::build_collection(&reader, &request.site, &view)?;
    Ok(json_response(&collection))
}

pub fn exhibit(request: &RequestContext) -> Result<Response> {
    let reader = request.read_as_public()?;
    let slug: String = request.parse_path_param()?;
    let theme = exhibits::find_theme_by_slug(&reader, &slug)?.ok_or_else(not_found)?;
    let exhibit = reader.exhibit(&slug)?;
    let sections = exhibits::records_by_section(&reader, &theme, &exhibit)?;
    let collection =
        iiif::build_exhibit_collection(&reader, &request.site, &theme, &exhibit, &sections)?;
    Ok(json_response(&collection))
}
