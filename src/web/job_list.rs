//! The background jobs that are running or have recently finished.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

use super::lock::NonPoisoningMutex;
use crate::pages::staff::write_report::OutcomeView;
use crate::tasks::progress::Progress;

const MAX_KEPT: usize = 100;

#[derive(Default)]
pub struct Job {
    pub id: String,
    pub owner: String,
    pub title: String,
    /// The stage's name, the steps done, and the steps in all.
    pub progress: NonPoisoningMutex<(String, u64, u64)>,
    pub outcome: OnceLock<OutcomeView>,
}

impl Progress for Job {
    fn start_stage(&self, name: &str, total: u64) {
        *self.progress.lock() = (name.to_owned(), 0, total);
    }

    fn advance(&self, steps: u64) {
        self.progress.lock().1 += steps;
    }
}

#[derive(Default)]
pub struct JobList(NonPoisoningMutex<VecDeque<(Arc<Job>, JoinHandle<()>)>>);

impl JobList {
    /// When the list is full, the oldest job is forgotten if it has finished.
    pub fn add(&self, job: Arc<Job>, thread: JoinHandle<()>) {
        let mut jobs = self.0.lock();
        if jobs.len() >= MAX_KEPT && jobs[0].1.is_finished() {
            jobs.pop_front();
        }
        jobs.push_back((job, thread));
    }

    /// Only the user who started a job can find it.
    pub fn find(&self, id: &str, owner: &str) -> Option<Arc<Job>> {
        let jobs = self.0.lock();
        let (job, _) = jobs
            .iter()
            .find(|(job, _)| job.id == id && job.owner == owner)?;
        Some(Arc::clone(job))
    }

    pub fn wait_for_all(&self) {
        let jobs = std::mem::take(&mut *self.0.lock());
        for (_, thread) in jobs {
            let _ = thread.join();
        }
    }
}
