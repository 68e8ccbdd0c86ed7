//! The state that all requests share, including the pool of catalog connections.

use std::net::SocketAddr;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::job_list::JobList;
use super::lock::NonPoisoningMutex;
use super::sessions::SessionStore;
use super::state_folder::StateFolder;
use crate::error::Result;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::tasks::daily_backups::DailyBackups;
use crate::tasks::tiles::TileCache;
use crate::views::dashboard::DashboardSummary;
use std::collections::VecDeque;

/// Each connection has its own page cache, so only a few are kept open.
const MAX_IDLE_CONNECTIONS: usize = 8;

pub struct ServerOptions {
    pub catalog_path: PathBuf,
    pub listen: SocketAddr,
    /// Whether anonymous visitors may see the public records.
    pub is_public: bool,
    pub allowed_hosts: Vec<String>,
    pub scan_root: Option<PathBuf>,
    /// Where the browser publishes to, if not beside the catalog.
    pub site_folder: Option<PathBuf>,
    /// Where the daily backups go, if not beside the catalog.
    pub backup_folder: Option<PathBuf>,
    /// With 0, no backups are made.
    pub kept_backups: usize,
    pub max_upload_bytes: u64,
    pub query_timeout: Duration,
    pub session_duration: Duration,
    /// The user name to record in history when the catalog has no accounts.
    pub local_user_name: String,
}

pub struct AppState {
    pub options: ServerOptions,
    /// Fixed at startup, so that removing the last account never opens a running server to all.
    pub started_without_accounts: bool,
    pub scan_root: Option<BaseFolder>,
    pub upload_root: BaseFolder,
    pub sessions: SessionStore,
    pub jobs: JobList,
    pub daily_backups: Option<DailyBackups>,
    /// Why the last daily backup was not made, if it was not.
    pub backup_failure: NonPoisoningMutex<Option<String>>,
    pub state_folder: StateFolder,
    /// Scans at full size, for staff.
    pub staff_tiles: TileCache,
    /// Kept apart, so that visitors cannot push out what staff are looking at.
    pub public_tiles: TileCache,
    /// Keyed by user name.
    pub staff_states: NonPoisoningMutex<HashMap<String, StaffState>>,
    /// The summary, with the number of the latest batch when it was computed.
    pub dashboard_cache: NonPoisoningMutex<Option<(i64, Arc<DashboardSummary>)>>,
    pub idle_connections: NonPoisoningMutex<Vec<Catalog>>,
}

/// What is remembered from one of a staff user's requests to the next.
#[derive(Default)]
pub struct StaffState {
    /// A message to show at the top of the user's next page.
    pub notice: Option<OutcomeView>,

    /// JPEGs of the pictures that the user has traced, newest first, each with the id in its URL.
    pub traced_copies: VecDeque<(String, Vec<u8>)>,
    pub latest_submission: Arc<Submission>,
}

/// A form that a user has sent, kept in case the same click sends it again.
#[derive(Default)]
pub struct Submission {
    pub digest: String,
    pub result: NonPoisoningMutex<Option<SubmissionResult>>,
}

pub struct SubmissionResult {
    pub redirect_url: String,
    pub notice: Option<OutcomeView>,
    pub finished_at: Instant,
}

/// A connection for reading, which returns to the pool when it is dropped.
pub struct PooledCatalog<'a> {
    catalog: Option<Catalog>,
    app: &'a AppState,
    has_timeout: Arc<AtomicBool>,
}

impl AppState {
    /// The session cookie's name. It includes the port, since browsers share cookies between ports.
    pub fn cookie_name(&self) -> String {
        format!("vracat-{}", self.options.listen.port())
    }

    /// Takes a connection from the pool, or opens one. Its queries are interrupted at the timeout.
    pub fn pooled_catalog(&self) -> Result<PooledCatalog<'_>> {
        let idle = self.idle_connections.lock().pop();
        let mut catalog = match idle {
            Some(catalog) => catalog,
            None => Catalog::open(&self.options.catalog_path)?,
        };
        let deadline = Instant::now() + self.options.query_timeout;
        let has_timeout = Arc::new(AtomicBool::new(true));
        catalog.interrupt_queries_when({
            let has_timeout = Arc::clone(&has_timeout);
            move || has_timeout.load(Relaxed) && Instant::now() > deadline
        })?;
        Ok(PooledCatalog {
            catalog: Some(catalog),
            app: self,
            has_timeout,
        })
    }
}

impl PooledCatalog<'_> {
    pub fn disable_timeout(&self) {
        self.has_timeout.store(false, Relaxed);
    }
}

impl Deref for PooledCatalog<'_> {
    type Target = Catalog;

    fn deref(&self) -> &Catalog {
        self.catalog
            .as_ref()
            .expect("the connection is taken only in drop")
    }
}

impl Drop for PooledCatalog<'_> {
    fn drop(&mut self) {
        let mut idle = self.app.idle_connections.lock();
        if idle.len() < MAX_IDLE_CONNECTIONS
            && let Some(catalog) = self.catalog.take()
        {
            idle.push(catalog);
        }
    }
}
