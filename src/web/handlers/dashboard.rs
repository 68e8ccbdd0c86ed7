//! The staff dashboard and its cached summary of the catalog.

use std::sync::Arc;

use super::history::may_undo;
use crate::error::Result;
use crate::model::account::Role;
use crate::pages::staff::dashboard::group_label;
use crate::pages::staff::dashboard::{dashboard_page, summary_sections};
use crate::pages::staff::write_report::batch_list;
use crate::store::{Reader, Selection};
use crate::views::dashboard::to_do_list;
use crate::views::dashboard::{DashboardSummary, file_status_counts, summarize};
use crate::views::printouts::loans;
use crate::views::worklist::{Worklist, without_duplicates};
use crate::web::request::RequestContext;
use crate::web::response::Response;
use crate::web::worklists;

const RECENT_BATCH_COUNT: usize = 8;
/// For a larger catalog, the page is sent first and fetches its summary afterwards.
const MAX_RECORDS_FOR_INLINE_SUMMARY: u64 = 2_000;

pub fn dashboard(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let summary = if reader.count(&Selection::default())? <= MAX_RECORDS_FOR_INLINE_SUMMARY {
        Some(cached_summary(request, &reader)?)
    } else {
        None
    };
    let mut batches = reader.batches()?;
    batches.truncate(RECENT_BATCH_COUNT);
    let recent = batch_list(&request.site, &batches, |batch| may_undo(request, batch));
    let files = file_status_counts(&reader)?;
    let to_do = to_do_list(
        &reader,
        request.user_name(),
        request.site.has_role(Role::Cataloguer),
    )?;
    let page = dashboard_page(
        &request.site,
        &to_do,
        summary.as_deref(),
        &files,
        loans(&reader, None)?,
        recent,
    );
    Ok(Response::Page(page))
}

pub fn summary(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let summary = cached_summary(request, &request.read()?)?;
    Ok(Response::Fragment(summary_sections(&summary)))
}

/// Lists the records of one group of findings.
pub fn list_findings(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let summary = cached_summary(request, &request.read()?)?;
    let wanted = request.query.get("group");
    let Some(group) = summary
        .finding_groups
        .iter()
        .find(|group| group_label(group) == wanted)
    else {
        return Ok(Response::Redirect("/dashboard".to_owned()));
    };
    let list = Worklist {
        title: wanted.to_owned(),
        origin_url: "/dashboard".to_owned(),
        keys: without_duplicates(group.records.clone()),
    };
    worklists::save(request, &list)?;
    Ok(Response::Redirect(list.url()))
}

/// Returns the summary, which the first request after each change recomputes.
fn cached_summary(request: &RequestContext, reader: &Reader) -> Result<Arc<DashboardSummary>> {
    let mut cache = request.app.dashboard_cache.lock();
    let latest_batch = reader.latest_batch()?;
    if let Some((batch, summary)) = cache.as_ref()
        && *batch == latest_batch
    {
        return Ok(Arc::clone(summary));
    }
    let summary = Arc::new(summarize(reader, &request.active_profile(reader)?)?);
    *cache = Some((latest_batch, Arc::clone(&summary)));
    Ok(summary)
}
