//! The background jobs that are running or have recently finished.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;

use super::lock::NonPoisoningMutex;
use crate::pages::staff::write_report::OutcomeView;
use crate::tasks::progress::Progress;

const MAX_JOBS_KEPT: usize = 100;

#[derive(Default)]
pub struct Job {
    pub id: String,
    /// The name of the user who started the job.
    pub owner: String,
    pub title: String,
    pub progress: NonPoisoningMutex<JobProgress>,
    /// Set when the job finishes.
    pub outcome: OnceLock<OutcomeView>,
}

#[derive(Clone, Default)]
pub struct JobProgress {
    pub stage: String,
    pub steps_done: u64,
    pub total_steps: u64,
}

impl Progress for Job {
    fn start_stage(&self, name: &str, total: u64) {
        *self.progress.lock() = JobProgress {
            stage: name.to_owned(),
            steps_done: 0,
            total_steps: total,
        };
    }

    fn advance(&self, steps: u64) {
        self.progress.lock().steps_done += steps;
    }
}

#[derive(Default)]
pub struct JobList(NonPoisoningMutex<VecDeque<(Arc<Job>, JoinHandle<()>)>>);

impl JobList {
    /// Adds a job. If the list is full, the oldest job is dropped, provided that it has finished.
    pub fn add(&self, job: Arc<Job>, thread: JoinHandle<()>) {
        let mut jobs = self.0.lock();
        if jobs.len() >= MAX_JOBS_KEPT
            && let Some((_, oldest_thread)) = jobs.front()
            && oldest_thread.is_finished()
        {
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
