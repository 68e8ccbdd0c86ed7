//! The IIIF Image API services of a scan's page.
//!
//! The one under `/iiif` serves only public scans, and no larger than the research copy. The one under
//! `/tiles` is for staff, and serves every pixel.

use super::iiif::dimensions;
use super::media::jpeg_response;
use crate::error::Result;
use crate::formats::iiif::{service_path, size_names};
use crate::formats::iiif_image::{ImageRequest, tiled_info_json};
use crate::model::file::PreviewSize;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::tasks::tiles::Pyramid;
use crate::web::request::RequestContext;
use crate::web::response::{JSON_MEDIA_TYPE, Response, not_found};

const JSON_LD_MEDIA_TYPE: &str =
    "application/ld+json;profile=\"http://iiif.io/api/image/3/context.json\"";

pub fn redirect_to_info(request: &RequestContext) -> Result<Response> {
    let path = request
        .site
        .current_url
        .split('?')
        .next()
        .unwrap_or_default();
    Ok(Response::Redirect(format!("{path}/info.json")))
}

/// Serves a page's `info.json`, or its image if the path includes a region and a size.
pub fn public_service(request: &RequestContext) -> Result<Response> {
    let scan = {
        let reader = request.read_as_public()?;
        reader.record(request.record_key(&reader)?)?
    };
    let cache = PreviewCache::new(&request.catalog);
    let previews = cache.for_scan(&scan).ok_or_else(not_found)?;
    let page = requested_page(request, &previews)?;
    let [thumbnail, preview, research] =
        PreviewSize::ALL.map(|size| dimensions(&previews, page, size));
    let sizes = [thumbnail?, preview?, research?];
    let [_, _, region, size] = &request.path_params[..] else {
        let service_url = request.site.absolute_url(&service_path(scan.uuid, page));
        return Ok(info_response(
            request,
            &tiled_info_json(&service_url, &sizes),
        ));
    };
    if region == "full"
        && let Some((_, size)) = size_names(&sizes)
            .into_iter()
            .find(|(name, _)| name == size)
    {
        return jpeg_response(request, &previews, page, size);
    }
    // A request that is not valid is refused before anything is decoded.
    ImageRequest::parse(region, size, sizes[2])?;
    let pyramid =
        request
            .app
            .public_tiles
            .pyramid(&previews, page, PreviewSize::Research.max_side())?;
    tile_response(request, &previews, &pyramid, region, size)
}

/// Like [`public_service`], at full size.
pub fn staff_service(request: &RequestContext) -> Result<Response> {
    let scan = {
        let reader = request.read()?;
        reader.record(request.record_key(&reader)?)?
    };
    let cache = PreviewCache::new(&request.catalog);
    let previews = cache.for_scan(&scan).ok_or_else(not_found)?;
    let page = requested_page(request, &previews)?;
    let pyramid = request.app.staff_tiles.pyramid(&previews, page, u32::MAX)?;
    let [_, _, region, size] = &request.path_params[..] else {
        let service_url = request
            .site
            .absolute_url(&format!("tiles/{}/{}", scan.uuid, page + 1));
        return Ok(info_response(
            request,
            &tiled_info_json(&service_url, &[pyramid.full_size()]),
        ));
    };
    let response = tile_response(request, &previews, &pyramid, region, size)?;
    Ok(response.with_header("cache-control", "private, no-store"))
}

/// Pages are numbered from 1 in the URL, and from 0 in the result.
fn requested_page(request: &RequestContext, previews: &ScanPreviews) -> Result<u32> {
    (0..previews.content.facts.viewable_pages())
        .find(|page| (page + 1).to_string() == request.path_params[1])
        .ok_or_else(not_found)
}

fn info_response(request: &RequestContext, info: &serde_json::Value) -> Response {
    let media_type = if request.accepts_json_ld {
        JSON_LD_MEDIA_TYPE
    } else {
        JSON_MEDIA_TYPE
    };
    Response::from_bytes(media_type, info.to_string().into_bytes())
}

fn tile_response(
    request: &RequestContext,
    previews: &ScanPreviews,
    pyramid: &Pyramid,
    region: &str,
    size: &str,
) -> Result<Response> {
    let wanted = ImageRequest::parse(region, size, pyramid.full_size())?;
    Response::from_etag(
        &previews.tag(),
        &request.if_none_match,
        "image/jpeg",
        || pyramid.jpeg(&wanted),
    )
}
