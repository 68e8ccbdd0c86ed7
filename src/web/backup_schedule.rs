//! Makes the daily backup on a thread of its own, and remembers why the last attempt failed.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::Duration;

use super::app::AppState;
use crate::model::date::today;
use crate::store::Catalog;

const CHECK_INTERVAL: Duration = Duration::from_secs(60);
/// A backup that fails may have read the entire catalog, so it is not tried again at once.
const RETRY_INTERVAL: Duration = Duration::from_secs(3600);

pub struct BackupSchedule {
    /// Nothing is sent. Dropping it wakes the thread.
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

impl BackupSchedule {
    pub fn start(app: Arc<AppState>) -> Self {
        let (stop, stopped) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            let Some(backups) = &app.daily_backups else {
                return;
            };
            loop {
                let result = Catalog::open(&app.options.catalog_path)
                    .and_then(|catalog| backups.make_if_due(&catalog, today()));
                let interval = if result.is_ok() {
                    CHECK_INTERVAL
                } else {
                    RETRY_INTERVAL
                };
                *app.backup_failure.lock() = result.err().map(|error| error.to_string());
                if stopped.recv_timeout(interval) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        });
        Self { stop, thread }
    }

    /// Waits for any backup that is being made.
    pub fn stop(self) {
        drop(self.stop);
        let _ = self.thread.join();
    }
}
