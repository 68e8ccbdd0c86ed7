//! What is not a page: JSON, sheets, pictures, and the pages' own style and scripts.

use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::json;
use crate::model::file::PreviewSize;
use crate::model::id::short_digest;
use crate::pages::site::assets::{SERVER_ASSETS, SITE_ASSETS};
use crate::tasks::export::{ExportContext, ExportPaths, downloads_of, find_format};
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::views;
use crate::views::search_params::SearchParams;
use crate::web::request::RequestContext;
use crate::web::response::{JSON_MEDIA_TYPE, Response, not_found};

const USUAL_HITS: usize = 100;
const MOST_HITS: usize = 1000;

fn object(object: &impl serde::Serialize) -> Result<Response> {
    let mut bytes = Vec::new();
    json::write_line(&mut bytes, object).map(|()| Response::from_bytes(JSON_MEDIA_TYPE, bytes))
}

pub fn asset(visit: &RequestContext) -> Result<Response> {
    let asset = SITE_ASSETS
        .iter()
        .chain(&SERVER_ASSETS)
        .find(|asset| asset.name == visit.path_params[0])
        .ok_or_else(not_found)?;
    Response::from_etag(
        &short_digest([asset.text]),
        &visit.if_none_match,
        asset.media_type,
        || Ok(asset.text.into()),
    )
}

/// Only ever a JPEG that the program has made, found by its record.
pub fn picture(visit: &RequestContext) -> Result<Response> {
    let scan = visit
        .read()
        .and_then(|reader| reader.record(visit.record_key(&reader)?))?;
    let (previews, (size, page)) = (
        PreviewCache::new(&visit.catalog),
        PreviewSize::parse_file_name(&visit.path_params[1]).ok_or_else(not_found)?,
    );
    jpeg_response(
        visit,
        &previews.for_scan(&scan).ok_or_else(not_found)?,
        page,
        size,
    )
}

pub fn jpeg_response(
    visit: &RequestContext,
    pictures: &ScanPreviews,
    page: u32,
    size: PreviewSize,
) -> Result<Response> {
    if page >= pictures.content.facts.viewable_pages() {
        return Err(not_found());
    }
    Response::from_etag(
        &pictures.content.sha256,
        &visit.if_none_match,
        "image/jpeg",
        || pictures.get_or_render(page, size.max_side()),
    )
}

pub fn download_record(visit: &RequestContext) -> Result<Response> {
    visit.disable_timeout_for_staff();
    let reader = visit.read()?;
    let key = visit.record_key(&reader)?;
    let (format, download) = downloads_of(&*reader.record(key)?)
        .into_iter()
        .find(|(_, download)| download.file_name == visit.path_params[1])
        .ok_or_else(not_found)?;
    let (house, paths) = (
        visit.active_profile(&reader)?,
        ExportPaths::absolute(&visit.catalog),
    );
    let context = ExportContext::new(&reader, &house, &paths);
    Ok(Response::from_bytes(
        format.media_type,
        download.bytes(&context, key)?,
    ))
}

pub fn record_json(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    object(&json::record_json(
        &visit
            .active_profile(&reader)?
            .entry(&reader, visit.record_key(&reader)?)?,
    ))
}

/// A record on each line, as `search --json` prints them.
pub fn search_json(visit: &RequestContext) -> Result<Response> {
    let (reader, asked) = (visit.read()?, SearchParams::from_pairs(&visit.query.0));
    let (house, selection) = (
        visit.active_profile(&reader)?,
        views::search::build_selection(&reader, &asked)?,
    );
    let limit = visit
        .query
        .get("limit")
        .parse()
        .unwrap_or(USUAL_HITS)
        .min(MOST_HITS);
    let (count, before) = (
        reader.count(&selection)?,
        asked.page.saturating_sub(1).saturating_mul(limit),
    );
    let mut lines = Vec::new();
    for key in views::search::sorted_hits(
        &reader,
        &selection,
        &asked.sort,
        count,
        before.saturating_add(limit),
    )?
    .0
    .into_iter()
    .skip(before)
    {
        json::write_line(&mut lines, &json::record_json(&house.entry(&reader, key)?))?;
    }
    Ok(Response::from_bytes("application/x-ndjson", lines)
        .with_header("x-total-count", count.to_string()))
}

pub fn suggest(visit: &RequestContext) -> Result<Response> {
    let [what, typed, unit] = ["for", "q", "in"].map(|name| visit.query.get(name).trim());
    object(&views::suggest::suggest(&visit.read()?, what, typed, unit)?)
}

pub fn interpret_date(visit: &RequestContext) -> Result<Response> {
    object(&serde_json::json!({ "reading": views::suggest::explain_date(visit.query.get("q")) }))
}

pub fn download_search_csv(visit: &RequestContext) -> Result<Response> {
    search_results(visit, "csv", "records.csv")
}

pub fn download_search_xlsx(visit: &RequestContext) -> Result<Response> {
    search_results(visit, "xlsx", "records.xlsx")
}

/// The file is written whole first, so that a failure is an error and never a short download.
fn search_results(
    visit: &RequestContext,
    format: &str,
    file_name: &'static str,
) -> Result<Response> {
    let format = find_format(format).ok_or_else(not_found)?;
    visit.disable_timeout_for_staff();
    let reader = visit.read()?;
    let selection =
        views::search::build_selection(&reader, &SearchParams::from_pairs(&visit.query.0))?;
    let (house, paths) = (
        visit.active_profile(&reader)?,
        ExportPaths::absolute(&visit.catalog),
    );
    let unwritten = |cause| Error::writing(Path::new("a temporary file"), &cause);
    let mut file = tempfile::tempfile().map_err(unwritten)?;
    let mut out = BufWriter::new(&file);
    (format.write)(
        &ExportContext::new(&reader, &house, &paths),
        &selection,
        &mut out,
    )?;
    out.flush().map_err(unwritten)?;
    drop(out);
    file.rewind().map_err(unwritten)?;
    Ok(Response::Download(file_name, format.media_type, file))
}
