//! Work that may take longer than a browser waits. It runs on a thread of its own, and has a page to watch it on.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::job_list::Job;
use super::request::{Visit, outcome, settled};
use super::response::{Reply, internal, not_found};
use super::sessions::random_text;
use crate::error::Result;
use crate::pages::staff::write_report::{Outcome, finished, under_way};
use crate::tasks::progress::Progress;

/// A job that is done within this time is never seen under way.
const MOMENT: Duration = Duration::from_millis(1500);

pub fn start(
    visit: &Visit,
    title: &str,
    work: impl FnOnce(&dyn Progress) -> Result<Outcome> + Send + 'static,
) -> Result<Reply> {
    let job = Arc::new(Job {
        id: random_text()?,
        owner: visit.name().to_owned(),
        title: title.to_owned(),
        ..Job::default()
    });
    job.stage("Starting", 0);
    let (address, own) = (format!("/jobs/{}", job.id), Arc::clone(&job));
    let (running, ended) = mpsc::channel::<()>();
    let thread = std::thread::spawn(move || {
        let done =
            catch_unwind(AssertUnwindSafe(|| work(&*own))).unwrap_or_else(|_| Err(internal()));
        own.outcome
            .get_or_init(|| done.unwrap_or_else(|error| outcome(settled(Err(error)), "")));
        drop(running);
    });
    visit.app.jobs.add(job, thread);
    let _ = ended.recv_timeout(MOMENT);
    Ok(Reply::See(address))
}

pub fn watch(visit: &Visit) -> Result<Reply> {
    let id: String = visit.step()?;
    let job = visit
        .app
        .jobs
        .find(&id, visit.name())
        .ok_or_else(not_found)?;
    let (stage, done, total) = job.progress.lock().clone();
    Ok(Reply::Page(match job.outcome.get() {
        Some(outcome) => finished(&visit.site, &job.title, outcome),
        None => under_way(&visit.site, &job.title, &stage, done, total),
    }))
}
