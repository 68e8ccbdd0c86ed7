//! The IIIF Presentation endpoints. They serve only public data, even to staff.

use crate::error::Result;
use crate::formats::iiif::PixelDimensions;
use crate::formats::iiif_text::{SearchResponse, SearchVersion};
use crate::model::file::PreviewSize;
use crate::model::query;
use crate::model::record::Kind;
use crate::scan::{decoded_size, image_size_of};
use crate::store::PublicReader;
use crate::tasks::iiif;
use crate::tasks::iiif_text;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::views::cards::paginate;
use crate::views::exhibits;
use crate::views::record::record_view;
use crate::views::record::scan_pages;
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
    // The size is usually in the catalog, so a book's manifest need not render every scan.
    if size == PreviewSize::Research
        && let Some(known) = decoded_size(&previews.content.facts, page, size.max_side())
    {
        return Ok(previews.display.shown_size(known));
    }
    image_size_of(&previews.get_or_render(page, size.max_side())?).ok_or_else(not_found)
}

fn largest_dimensions(
    reader: &PublicReader,
    cache: &PreviewCache,
    scan_page: &ScanPage,
) -> Result<PixelDimensions> {
    let scan = reader.record(scan_page.scan_key)?;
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

pub fn annotations(request: &RequestContext) -> Result<Response> {
    let reader = request.read_as_public()?;
    let pages = scan_pages(&reader, request.record_key(&reader)?)?;
    let page = pages
        .iter()
        .find(|page| (page.page + 1).to_string() == request.path_params[1])
        .ok_or_else(not_found)?;
    let size = largest_dimensions(&reader, &PreviewCache::new(&request.catalog), page)?;
    Ok(json_response(&iiif_text::build_annotations(
        &reader,
        &request.site,
        page,
        size,
    )?))
}

pub fn search(request: &RequestContext) -> Result<Response> {
    search_text(request, SearchVersion::Two)
}

pub fn search_version_1(request: &RequestContext) -> Result<Response> {
    search_text(request, SearchVersion::One)
}

fn search_text(request: &RequestContext, version: SearchVersion) -> Result<Response> {
    const CANVASES_PER_RESPONSE: usize = 50;

    let reader = request.read_as_public()?;
    let cache = PreviewCache::new(&request.catalog);
    let pages = scan_pages(&reader, request.record_key(&reader)?)?;
    let words = request.query.get("q");
    let phrases = query::parse(words)?.0.page_phrases();
    let found = iiif_text::pages_with_phrases(&reader, &pages, &phrases)?;
    let part = paginate(
        &found,
        request.page_number(),
        CANVASES_PER_RESPONSE,
        |page| {
            let size = largest_dimensions(&reader, &cache, page)?;
            iiif_text::hits_on_page(&reader, &request.site, page, size, &phrases)
        },
    )?;

    let url = request
        .site
        .absolute_url(request.site.current_url.trim_start_matches('/'));
    let mut next_query = form_urlencoded::Serializer::new(String::new());
    next_query
        .append_pair("q", words)
        .append_pair("page", &(part.page + 1).to_string());
    let service = url.split('?').next().unwrap_or_default();
    let response = SearchResponse {
        url: &url,
        next_url: (part.page < part.page_count)
            .then(|| format!("{service}?{}", next_query.finish())),
        hits: &part.items.into_iter().flatten().collect::<Vec<_>>(),
    };
    Ok(json_response(&response.to_json(version)))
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
