//! Work that may take longer than a browser waits. It runs on a thread of its own, and has a page to watch it on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::job_list::Job;
use super::request::{RequestContext, outcome_view, report_or_failure};
use super::response::{Response, internal_error, not_found};
use super::sessions::random_token;
use crate::error::Result;
use crate::pages::staff::write_report::{OutcomeView, job_progress_page, job_result_page};
use crate::tasks::progress::Progress;

/// A job that is done within this time is never seen under way.
const MOMENT: Duration = Duration::from_millis(1500);

pub fn start_job(
    visit: &RequestContext,
    title: &str,
    work: impl FnOnce(&dyn Progress) -> Result<OutcomeView> + Send + 'static,
) -> Result<Response> {
    let job = Arc::new(Job {
        id: random_token()?,
        owner: visit.user_name().to_owned(),
        title: title.to_owned(),
        ..Job::default()
    });
    job.start_stage("Starting", 0);
    let (address, own) = (format!("/jobs/{}", job.id), Arc::clone(&job));
    let (running, ended) = mpsc::channel::<()>();
    let thread = std::thread::spawn(move || {
        let done = catch_unwind(AssertUnwindSafe(|| work(&*own)))
            .unwrap_or_else(|_| Err(internal_error()));
        own.outcome.get_or_init(|| {
            done.unwrap_or_else(|error| outcome_view(report_or_failure(Err(error)), ""))
        });
        drop(running);
    });
    visit.app.jobs.add(job, thread);
    let _ = ended.recv_timeout(MOMENT);
    Ok(Response::Redirect(address))
}

pub fn show_job(visit: &RequestContext) -> Result<Response> {
    let id: String = visit.parse_path_param()?;
    let job = visit
        .app
        .jobs
        .find(&id, visit.user_name())
        .ok_or_else(not_found)?;
    let (stage, done, total) = job.progress.lock().clone();
    Ok(Response::Page(match job.outcome.get() {
        Some(outcome) => job_result_page(&visit.site, &job.title, outcome),
        None => job_progress_page(&visit.site, &job.title, &stage, done, total),
    }))
}
