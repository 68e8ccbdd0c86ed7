//! Lists batches of changes, and undoes them.

use maud::html;
use uuid::Uuid;

use crate::error::{Problem, ProblemKind, Result};
use crate::model::account::Role;
use crate::model::change::BatchInfo;
use crate::pages::site::HtmlPage;
use crate::pages::site::components::pager;
use crate::pages::staff::write_report::{MAX_CHANGES_SHOWN, OutcomeView, batch_list, batch_page};
use crate::tasks::history;
use crate::tasks::write::transaction::WriteOptions;
use crate::views::cards::paginate;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

/// A larger batch is undone in a background job.
const MAX_CHANGES_FOR_INLINE_UNDO: u64 = 2_000;

/// A contributor or a cataloguer may undo their own batches, and an admin may undo anyone's.
pub fn may_undo(request: &RequestContext, batch: &BatchInfo) -> bool {
    let required_role = if batch.who == request.user_name() {
        Role::Contributor
    } else {
        Role::Admin
    };
    request.site.has_role(required_role)
}

pub fn list_batches(request: &RequestContext) -> Result<Response> {
    let batches = request.read()?.batches()?;
    let paged = paginate(
        &batches,
        request.page_number(),
        MAX_CHANGES_SHOWN,
        |batch| Ok(batch.clone()),
    )?;
    let body = html! {
        header.heading { h1 { "Changes" } }
        (batch_list(&request.site, &paged.items, |batch| may_undo(request, batch)))
        (pager(&paged, |page| request.site.paged_url("batches", page)))
    };
    Ok(Response::Page(HtmlPage::new("Changes", "dashboard", body)))
}

pub fn show_batch(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let batch = history::find_batch(&reader, Some(request.parse_path_param()?))?;
    let changes = reader.batch_changes(batch.batch, MAX_CHANGES_SHOWN + 1)?;
    let page = batch_page(&request.site, &batch, may_undo(request, &batch), &changes);
    Ok(Response::Page(page))
}

pub fn undo(request: &RequestContext) -> Result<Response> {
    let batch = history::find_batch(&request.read()?, Some(request.parse_path_param()?))?;
    if !may_undo(request, &batch) {
        let problem = Problem::new(ProblemKind::Forbidden, "this change is someone else's");
        return Err(problem.hint("ask them, or an admin, to undo it").into());
    }
    let options = request.write_options(&format!("undo batch {}", batch.batch));
    if batch.touched as u64 > MAX_CHANGES_FOR_INLINE_UNDO {
        return jobs::start_job(request, "Undo", move |_| Ok(undo_batch(&options, &batch)));
    }
    let outcome = undo_batch(&options, &batch);
    Ok(request.redirect_with_notice(url_after_undo(request)?, outcome))
}

fn undo_batch(options: &WriteOptions, batch: &BatchInfo) -> OutcomeView {
    let result = history::undo(options, Some(batch.batch));
    let report = report_or_failure(result.map(|(report, _)| report));
    let summary = if report.created + report.updated + report.deleted == 0 {
        format!("Undid “{}”.", batch.what)
    } else {
        format!("Undid “{}”: {}.", batch.what, report.counts_summary())
    };
    // The notice has no Undo button, so a second click cannot reverse the undo. That can be done
    // from the list of changes.
    OutcomeView {
        undo_batch: None,
        ..outcome_view(report, &summary)
    }
}

/// Returns the page that the user came from. If that showed a job, or a record that no longer
/// exists, returns the dashboard instead.
fn url_after_undo(request: &RequestContext) -> Result<String> {
    let url = request.return_url();
    let is_obsolete = match record_uuid_in(&url) {
        Some(uuid) => request.read()?.find_by_uuid(uuid)?.is_none(),
        None => url.starts_with("/jobs/"),
    };
    if is_obsolete {
        return Ok("/dashboard".to_owned());
    }
    Ok(url)
}

fn record_uuid_in(url: &str) -> Option<Uuid> {
    let path = url.strip_prefix("/records/")?;
    path.get(..uuid::fmt::Hyphenated::LENGTH)?.parse().ok()
}
