//! Shows a list of scans for review, as a grid or one at a time.

use crate::error::Result;
use crate::pages::staff::scan_review::{review_grid_page, review_scan_page};
use crate::views::cards::{CARDS_PER_PAGE, paginate};
use crate::views::scan_review::scan_review;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};
use crate::web::worklists;

/// `at` in the query is the index of the scan that has the focus, and so decides the page.
pub fn grid(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let profile = request.active_profile(&reader)?.profile;
    let list = worklists::requested(request)?;
    let focus = request
        .query
        .get("at")
        .parse()
        .unwrap_or(0)
        .min(list.keys.len().saturating_sub(1));
    let indexes: Vec<usize> = (0..list.keys.len()).collect();
    let scans = paginate(
        &indexes,
        focus / CARDS_PER_PAGE + 1,
        CARDS_PER_PAGE,
        |&index| {
            let key = list.keys[index];
            match reader.existing_record(key)? {
                Some(_) => Ok(Some((index, scan_review(&reader, &profile, key)?))),
                None => Ok(None),
            }
        },
    )?;
    Ok(Response::Page(review_grid_page(
        &request.site,
        &list,
        &scans,
        focus,
    )))
}

pub fn scan(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let profile = request.active_profile(&reader)?.profile;
    let list = worklists::requested(request)?;
    let wanted: usize = request.path_params[1].parse().map_err(|_| not_found())?;
    let Some((index, key)) = list.first_existing(&reader, wanted..list.keys.len())? else {
        return Ok(Response::Redirect(format!("{}/review", list.url())));
    };
    let queue = list.position(&reader, index)?;
    let view = scan_review(&reader, &profile, key)?;
    let asks_for_note = request.query.has("note");
    Ok(Response::Page(review_scan_page(
        &request.site,
        &queue,
        &view,
        asks_for_note,
        request.app.options.max_upload_bytes,
    )))
}
