//! The staff dashboard and its cached summary of the catalog.

use std::sync::Arc;

use super::history::may_undo;
use crate::error::Result;
use crate::formats::profile;
use crate::model::account::Role;
use crate::model::date::today;
use crate::pages::staff::dashboard::check_page;
use crate::pages::staff::dashboard::{BackupStatus, dashboard_page, group_label, summary_sections};
use crate::pages::staff::write_report::batch_list;
use crate::store::paths::BaseFolder;
use crate::store::{Reader, Selection};
use crate::views::dashboard::to_do_list;
use crate::views::dashboard::{DashboardSummary, file_status_counts, summarize};
use crate::views::printouts::loans;
use crate::views::profile::ActiveProfile;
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
        backup_status(request).as_ref(),
    );
    Ok(Response::Page(page))
}

fn backup_status(request: &RequestContext) -> Option<BackupStatus> {
    let backups = request.app.daily_backups.as_ref()?;
    Some(BackupStatus {
        // A folder that cannot be read also makes the backup fail, which is shown.
        latest: backups
            .days()
            .unwrap_or_default()
            .into_iter()
            .find(|day| *day <= today()),
        kept_count: backups.kept_count,
        folder: backups.folder.display().to_string(),
        failure: request.app.backup_failure.lock().clone(),
    })
}

pub fn summary(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let summary = cached_summary(request, &request.read()?)?;
    Ok(Response::Fragment(summary_sections(&summary)))
}

/// Shows the findings under any built-in profile.
pub fn check(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let summary = summary_for_chosen_profile(request)?;
    Ok(Response::Page(check_page(
        chosen_profile(request).unwrap_or_default(),
        &summary,
    )))
}

/// A custom profile is a path on the server, which a request must never name.
fn chosen_profile<'a>(request: &'a RequestContext) -> Option<&'a str> {
    Some(request.query.get("profile")).filter(|name| profile::is_built_in(name))
}

fn summary_for_chosen_profile(request: &RequestContext) -> Result<Arc<DashboardSummary>> {
    let reader = request.read()?;
    let Some(name) = chosen_profile(request) else {
        return cached_summary(request, &reader);
    };
    let profile = ActiveProfile::load(
        &reader,
        &BaseFolder::new(&request.catalog.folder()),
        Some(name),
    )?;
    Ok(Arc::new(summarize(&reader, &profile)?))
}

/// Lists the records of one group of findings.
pub fn list_findings(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let summary = summary_for_chosen_profile(request)?;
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
