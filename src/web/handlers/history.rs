//! The dashboard, history and undo.

use std::sync::Arc;

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::account::Role;
use crate::model::change::BatchInfo;
use crate::pages::site::HtmlPage;
use crate::pages::site::components::pager;
use crate::pages::staff::dashboard;
use crate::pages::staff::write_report::{self as pages, MAX_CHANGES_SHOWN, OutcomeView};
use crate::store::{Reader, Selection};
use crate::tasks::history;
use crate::views::dashboard::DashboardSummary;
use crate::views::{self, cards};
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

const RECENT: usize = 8;
/// With more records than these, the dashboard does not wait for its survey; and a larger undo is watched.
const FEW: u64 = 2_000;

/// A cataloguer may undo their own work, and an admin anyone's.
fn may_undo(visit: &RequestContext, batch: &BatchInfo) -> bool {
    visit.site.has_role(if batch.who == visit.user_name() {
        Role::Cataloguer
    } else {
        Role::Admin
    })
}

/// It is made once after each change, by whoever asks first.
fn surveyed(visit: &RequestContext, reader: &Reader) -> Result<Arc<DashboardSummary>> {
    let (mut kept, latest) = (visit.app.dashboard_cache.lock(), reader.latest_batch()?);
    if let Some((_, survey)) = kept.as_ref().filter(|(batch, _)| *batch == latest) {
        return Ok(Arc::clone(survey));
    }
    let survey = Arc::new(views::dashboard::summarize(
        reader,
        &visit.active_profile(reader)?,
    )?);
    Ok(Arc::clone(&kept.insert((latest, survey)).1))
}

pub fn dashboard(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let survey = (reader.count(&Selection::default())? <= FEW)
        .then(|| surveyed(visit, &reader))
        .transpose()?;
    let recent: Vec<BatchInfo> = reader.batches()?.into_iter().take(RECENT).collect();
    let batches = pages::batch_list(&visit.site, &recent, |batch| may_undo(visit, batch));
    Ok(Response::Page(dashboard::dashboard_page(
        &visit.site,
        survey.as_deref(),
        &views::dashboard::file_status_counts(&reader)?,
        batches,
    )))
}

pub fn dashboard_summary(visit: &RequestContext) -> Result<Response> {
    visit.disable_timeout_for_staff();
    Ok(Response::Fragment(dashboard::summary_sections(&*surveyed(
        visit,
        &visit.read()?,
    )?)))
}

pub fn list_batches(visit: &RequestContext) -> Result<Response> {
    let paged = cards::paginate(
        &visit.read()?.batches()?,
        visit.page_number(),
        MAX_CHANGES_SHOWN,
        |batch| Ok(batch.clone()),
    )?;
    let body = html! {
        header.heading { h1 { "Changes" } }
        (pages::batch_list(&visit.site, &paged.items, |batch| may_undo(visit, batch)))
        (pager(&paged, |page| visit.site.paged_url("batches", page)))
    };
    Ok(Response::Page(HtmlPage::new("Changes", "dashboard", body)))
}

pub fn show_batch(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let batch = history::find_batch(&reader, Some(visit.parse_path_param()?))?;
    Ok(Response::Page(pages::batch_page(
        &visit.site,
        &batch,
        may_undo(visit, &batch),
        &reader.batch_changes(batch.batch, MAX_CHANGES_SHOWN + 1)?,
    )))
}

pub fn undo(visit: &RequestContext) -> Result<Response> {
    let batch = history::find_batch(&visit.read()?, Some(visit.parse_path_param()?))?;
    if !may_undo(visit, &batch) {
        return Err(
            Problem::new(ProblemKind::Forbidden, "this change is someone else's")
                .hint("ask them, or an admin, to undo it")
                .into(),
        );
    }
    let (writing, is_few) = (
        visit.write_options(&format!("undo batch {}", batch.batch)),
        batch.touched as u64 <= FEW,
    );
    let undo = move || {
        let report =
            report_or_failure(history::undo(&writing, Some(batch.batch)).map(|(report, _)| report));
        let summary = format!("Undid “{}”: {}.", batch.what, report.counts_summary());
        // It is undone in its turn from the list of changes, not by a second press of the same button.
        OutcomeView {
            undo_batch: None,
            ..outcome_view(report, &summary)
        }
    };
    if !is_few {
        return jobs::start_job(visit, "Undo", move |_| Ok(undo()));
    }
    let (undone, back) = (undo(), visit.return_url());
    let record = back
        .strip_prefix("/records/")
        .and_then(|rest| rest.get(..36)?.parse().ok());
    let is_gone = record
        .map(|uuid| visit.read()?.find_by_uuid(uuid))
        .transpose()?
        .is_some_and(|key| key.is_none());
    Ok(visit.redirect_with_notice(
        if is_gone || back.starts_with("/jobs/") {
            "/dashboard".to_owned()
        } else {
            back
        },
        undone,
    ))
}
