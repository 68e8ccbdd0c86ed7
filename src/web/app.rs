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
use super::lock::Shared;
use super::sessions::Logins;
use super::upload::Upload;
use crate::error::Result;
use crate::pages::staff::write_report::Outcome;
use crate::store::Catalog;
use crate::store::paths::Base;
use crate::views::dashboard::Survey;

/// Each keeps a cache of pages, so only a few are kept open.
const MOST_IDLE: usize = 8;

pub struct Options {
    pub catalog: PathBuf,
    pub listen: SocketAddr,
    pub is_public: bool,
    pub hosts: Vec<String>,
    pub scan_root: Option<PathBuf>,
    /// In bytes.
    pub upload_limit: u64,
    pub time_limit: Duration,
    pub login_length: Duration,
    /// What history calls the one user of a catalog with no accounts.
    pub owner: String,
}

pub struct App {
    pub options: Options,
    /// Whether it began with no accounts. Removing the last one never opens a running server.
    pub began_open: bool,
    pub scan_root: Option<Base>,
    pub uploads: Base,
    pub logins: Logins,
    pub jobs: JobList,
    /// By user's name.
    pub desks: Shared<HashMap<String, Desk>>,
    /// With the number of the batch after which it was made.
    pub survey: Shared<Option<(i64, Arc<Survey>)>>,
    pub idle: Shared<Vec<Catalog>>,
}

/// What a member of staff has in hand. It lasts as long as the server runs.
#[derive(Default)]
pub struct Desk {
    pub pull_list: Vec<Uuid>,
    /// For the top of their next page.
    pub notice: Option<Outcome>,
    /// The latest files that they have sent to be imported.
    pub sheets: VecDeque<(String, Arc<Upload>)>,
}

/// A connection for reading, which goes back when it is dropped.
pub struct Lent<'a> {
    catalog: Option<Catalog>,
    app: &'a App,
    is_limited: Arc<AtomicBool>,
}

impl App {
    /// The login cookie's name. It includes the port, because browsers share cookies between ports.
    pub fn cookie_name(&self) -> String {
        format!("vracat-{}", self.options.listen.port())
    }

    /// Its queries stop at the time limit.
    pub fn lend(&self) -> Result<Lent<'_>> {
        let idle = self.idle.lock().pop();
        let mut catalog = idle.map_or_else(|| Catalog::open(&self.options.catalog), Ok)?;
        let (deadline, is_limited) = (
            Instant::now() + self.options.time_limit,
            Arc::new(AtomicBool::new(true)),
        );
        let own = Arc::clone(&is_limited);
        catalog.cut_off(move || own.load(Relaxed) && Instant::now() > deadline)?;
        Ok(Lent {
            catalog: Some(catalog),
            app: self,
            is_limited,
        })
    }
}

impl Lent<'_> {
    pub fn lift_time_limit(&self) {
        self.is_limited.store(false, Relaxed);
    }
}

impl Deref for Lent<'_> {
    type Target = Catalog;

    fn deref(&self) -> &Catalog {
        self.catalog
            .as_ref()
            .expect("it is taken only when this is dropped")
    }
}

impl Drop for Lent<'_> {
    fn drop(&mut self) {
        let mut idle = self.app.idle.lock();
        if idle.len() < MOST_IDLE {
            idle.extend(self.catalog.take());
        }
    }
}
