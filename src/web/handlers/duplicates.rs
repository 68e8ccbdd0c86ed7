//! Shows where else a record's picture appears, and lets staff link or dismiss each pair.

use crate::error::Result;
use crate::model::relation::RelationType;
use crate::pages::staff::duplicates::{DuplicateView, duplicates_section};
use crate::tasks::duplicates::{dismiss, same_pictures};
use crate::tasks::link::link;
use crate::tasks::picture_search::PictureSearch;
use crate::views::cards::{load_card, original_locations};
use crate::views::record::master_scans;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

/// Each scan takes a search of its own, so a book is not searched page by page.
const MAX_SCANS_COMPARED: usize = 3;

/// The record's page fetches this after it has loaded.
pub fn list(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let key = request.record_key(&reader)?;
    let search = PictureSearch::open(&request.catalog)?;
    let mut duplicates = Vec::new();
    for scan in master_scans(&reader, key)?
        .into_iter()
        .take(MAX_SCANS_COMPARED)
    {
        for (other, _) in same_pictures(&search, &reader, scan)? {
            duplicates.push(DuplicateView {
                scan: reader.record(scan)?.uuid,
                other: load_card(&reader, other)?,
                originals: original_locations(&reader, other)?,
            });
        }
    }
    let mut site = request.site.clone();
    site.current_url = site.record_url(reader.record(key)?.uuid);
    Ok(Response::Fragment(duplicates_section(&site, &duplicates)))
}

/// The path names the scan, and the button names the other one.
pub fn link_or_dismiss(request: &RequestContext) -> Result<Response> {
    let scan = &request.path_params[0];
    if request.form.has("link") {
        let options = request.write_options("link two items that show one picture");
        let item = item_of(request, scan)?;
        let other = item_of(request, request.form.get("link"))?;
        let result = link(&options, &item, RelationType::RELATED_TO.name(), &other);
        let outcome = outcome_view(report_or_failure(result), "Linked the two items.");
        // The link is shown on the item's page, and not on its scan's.
        return Ok(request.redirect_with_notice(format!("/records/{item}"), outcome));
    }
    let options = request.write_options("mark two scans as not duplicates");
    let result = dismiss(&options, scan, request.form.get("dismiss"));
    let outcome = outcome_view(
        report_or_failure(result),
        "The pair will not be shown again.",
    );
    Ok(request.redirect_with_notice(request.return_url(), outcome))
}

/// Returns the UUID of the record that a scan shows.
fn item_of(request: &RequestContext, scan: &str) -> Result<String> {
    let reader = request.read()?;
    let key = reader.require_record(scan)?;
    Ok(reader
        .record(reader.record(key)?.of.unwrap_or(key))?
        .uuid
        .to_string())
}
