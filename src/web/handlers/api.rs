//! The JSON API.

use crate::error::Result;
use crate::formats::json;
use crate::views::page_matches::PageMatcher;
use crate::views::search::{build_selection, sorted_hits};
use crate::views::search_params::SearchParams;
use crate::views::suggest;
use crate::web::request::RequestContext;
use crate::web::response::{JSON_MEDIA_TYPE, Response};

const DEFAULT_PAGE_SIZE: usize = 100;
const MAX_PAGE_SIZE: usize = 1000;
/// How many pages with the words are listed for one record.
const MAX_MATCHES: usize = 20;

fn json_response(object: &impl serde::Serialize) -> Result<Response> {
    let mut bytes = Vec::new();
    json::write_line(&mut bytes, object)?;
    Ok(Response::from_bytes(JSON_MEDIA_TYPE, bytes))
}

pub fn record_json(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let profile = request.active_profile(&reader)?;
    let entry = profile.entry(&reader, request.record_key(&reader)?)?;
    json_response(&json::record_json(&entry))
}

/// Returns one record per line, as `search --json` prints them.
pub fn search_json(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let params = SearchParams::from_pairs(&request.query.0);
    let profile = request.active_profile(&reader)?;
    let selection = build_selection(&reader, &params)?;
    let total = reader.count(&selection)?;

    let limit = request.query.get("limit").parse();
    let page_size = limit.unwrap_or(DEFAULT_PAGE_SIZE).min(MAX_PAGE_SIZE);
    let start = params.page.saturating_sub(1).saturating_mul(page_size);
    let end = start.saturating_add(page_size);
    let (keys, _) = sorted_hits(&reader, &selection, &params.sort, total, end)?;

    let matcher = PageMatcher::new(&reader, &selection.query)?;
    let mut body = Vec::new();
    for key in keys.into_iter().skip(start) {
        let entry = profile.entry(&reader, key)?;
        let hit = json::HitJson {
            record: json::record_json(&entry),
            matches: matcher.matches(key, MAX_MATCHES)?.best,
        };
        json::write_line(&mut body, &hit)?;
    }
    let response = Response::from_bytes("application/x-ndjson", body);
    Ok(response.with_header("x-total-count", total.to_string()))
}

pub fn suggest(request: &RequestContext) -> Result<Response> {
    let input_name = request.query.get("for").trim();
    let text = request.query.get("q").trim();
    let unit = request.query.get("in").trim();
    json_response(&suggest::suggest(&request.read()?, input_name, text, unit)?)
}

pub fn interpret_date(request: &RequestContext) -> Result<Response> {
    let explanation = suggest::explain_date(request.query.get("q"));
    json_response(&serde_json::json!({ "reading": explanation }))
}
