//! Serves stylesheets, scripts and the preview images of scans.

use crate::error::Result;
use crate::model::file::PreviewSize;
use crate::model::id::short_digest;
use crate::pages::site::assets::{SERVER_ASSETS, SITE_ASSETS};
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

pub fn asset(request: &RequestContext) -> Result<Response> {
    let asset = SITE_ASSETS
        .iter()
        .chain(&SERVER_ASSETS)
        .find(|asset| asset.name == request.path_params[0])
        .ok_or_else(not_found)?;
    Response::from_etag(
        &short_digest([asset.text]),
        &request.if_none_match,
        asset.media_type,
        || Ok(asset.text.into()),
    )
}

/// Serves a generated JPEG, looked up by the scan's record. The original file is never served.
pub fn preview(request: &RequestContext) -> Result<Response> {
    let (scan, is_public) = {
        let reader = request.read()?;
        let key = request.record_key(&reader)?;
        (reader.record(key)?, reader.is_public(key)?)
    };
    let cache = PreviewCache::new(&request.catalog);
    let file_name = &request.path_params[1];
    let (size, page) = PreviewSize::parse_file_name(file_name).ok_or_else(not_found)?;
    let previews = cache.for_scan(&scan).ok_or_else(not_found)?;
    let response = jpeg_response(request, &previews, page, size)?;
    if !is_public && request.site.has_accounts {
        return Ok(response.with_header("cache-control", "private, no-store"));
    }
    if is_public {
        // A IIIF viewer on another site loads the thumbnails that a manifest names.
        return Ok(response.with_header("access-control-allow-origin", "*"));
    }
    Ok(response)
}

pub fn jpeg_response(
    request: &RequestContext,
    previews: &ScanPreviews,
    page: u32,
    size: PreviewSize,
) -> Result<Response> {
    if page >= previews.content.facts.viewable_pages() {
        return Err(not_found());
    }
    Response::from_etag(
        &previews.tag(),
        &request.if_none_match,
        "image/jpeg",
        || previews.get_or_render(page, size.max_side()),
    )
}
