//! Runs work that may outlast a browser's timeout on its own thread, and shows its progress.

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

/// If a job finishes within this time, the user goes straight to its result.
const WAIT_BEFORE_REDIRECT: Duration = Duration::from_millis(1500);

/// Starts `work` in the background, and redirects to the job's page.
pub fn start_job(
    request: &RequestContext,
    title: &str,
    work: impl FnOnce(&dyn Progress) -> Result<OutcomeView> + Send + 'static,
) -> Result<Response> {
    let job = Arc::new(Job {
        id: random_token()?,
        owner: request.user_name().to_owned(),
        title: title.to_owned(),
        ..Job::default()
    });
    job.start_stage("Starting", 0);
    let url = format!("/jobs/{}", job.id);

    // Nothing is sent on this channel. Dropping the sender wakes the receiver.
    let (sender, finished) = mpsc::channel::<()>();
    let thread = std::thread::spawn({
        let job = Arc::clone(&job);
        move || {
            run_job(&job, work);
            drop(sender);
        }
    });
    request.app.jobs.add(job, thread);
    let _ = finished.recv_timeout(WAIT_BEFORE_REDIRECT);
    Ok(Response::Redirect(url))
}

/// Runs `work` and stores the job's outcome, even if `work` fails or panics.
fn run_job(job: &Job, work: impl FnOnce(&dyn Progress) -> Result<OutcomeView>) {
    let result =
        catch_unwind(AssertUnwindSafe(|| work(job))).unwrap_or_else(|_| Err(internal_error()));
    let outcome = match result {
        Ok(outcome) => outcome,
        Err(error) => outcome_view(report_or_failure(Err(error)), ""),
    };
    job.outcome.get_or_init(|| outcome);
}

pub fn show_job(request: &RequestContext) -> Result<Response> {
    let id: String = request.parse_path_param()?;
    let Some(job) = request.app.jobs.find(&id, request.user_name()) else {
        return Err(not_found());
    };
    let progress = job.progress.lock().clone();
    let page = match job.outcome.get() {
        Some(outcome) => job_result_page(&request.site, &job.title, outcome),
        None => job_progress_page(
            &request.site,
            &job.title,
            &progress.stage,
            progress.steps_done,
            progress.total_steps,
        ),
    };
    Ok(Response::Page(page))
}
