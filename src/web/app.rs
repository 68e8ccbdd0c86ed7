//! What all requests share.

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use uuid::Uuid;

use super::job_list::JobList;
use super::lock::NonPoisoningMutex;
use super::sessions::SessionStore;
use super::upload::Upload;
use crate::error::Result;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::views::dashboard::DashboardSummary;

/// Each keeps a cache of pages, so only a few are kept open.
const MOST_IDLE: usize = 8;

pub struct ServerOptions {
    pub catalog_path: PathBuf,
    pub listen: SocketAddr,
    pub is_public: bool,
    pub allowed_hosts: Vec<String>,
    pub scan_root: Option<PathBuf>,
    /// In bytes.
    pub max_upload_bytes: u64,
    pub query_timeout: Duration,
    pub session_duration: Duration,
    /// What history calls the one user of a catalog with no accounts.
    pub local_user_name: String,
}

pub struct AppState {
    pub options: ServerOptions,
    /// Whether it began with no accounts. Removing the last one never opens a running server.
    pub started_without_accounts: bool,
    pub scan_root: Option<BaseFolder>,
    pub upload_root: BaseFolder,
    pub sessions: SessionStore,
    pub jobs: JobList,
    /// By user's name.
    pub staff_states: NonPoisoningMutex<HashMap<String, StaffState>>,
    /// With the number of the batch after which it was made.
    pub dashboard_cache: NonPoisoningMutex<Option<(i64, Arc<DashboardSummary>)>>,
    pub idle_connections: NonPoisoningMutex<Vec<Catalog>>,
}

/// What a member of staff has in hand. It lasts as long as the server runs.
#[derive(Default)]
pub struct StaffState {
    pub pull_list: Vec<Uuid>,
    /// For the top of their next page.
    pub notice: Option<OutcomeView>,
    /// The latest files that they have sent to be imported.
    pub pending_imports: VecDeque<(String, Arc<Upload>)>,
}

/// A connection for reading, which goes back when it is dropped.
pub struct PooledCatalog<'a> {
    catalog: Option<Catalog>,
    app: &'a AppState,
    has_timeout: Arc<AtomicBool>,
}

impl AppState {
    /// The login cookie's name. It includes the port, because browsers share cookies between ports.
    pub fn cookie_name(&self) -> String {
        format!("vracat-{}", self.options.listen.port())
    }

    /// Its queries stop at the time limit.
    pub fn pooled_catalog(&self) -> Result<PooledCatalog<'_>> {
        let idle = self.idle_connections.lock().pop();
        let mut catalog = idle.map_or_else(|| Catalog::open(&self.options.catalog_path), Ok)?;
        let (deadline, is_limited) = (
            Instant::now() + self.options.query_timeout,
            Arc::new(AtomicBool::new(true)),
        );
        let own = Arc::clone(&is_limited);
        catalog.interrupt_queries_when(move || own.load(Relaxed) && Instant::now() > deadline)?;
        Ok(PooledCatalog {
            catalog: Some(catalog),
            app: self,
            has_timeout: is_limited,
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
            .expect("it is taken only when this is dropped")
    }
}

impl Drop for PooledCatalog<'_> {
    fn drop(&mut self) {
        let mut idle = self.app.idle_connections.lock();
        if idle.len() < MOST_IDLE {
            idle.extend(self.catalog.take());
        }
    }
}
