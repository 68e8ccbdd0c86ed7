//! Opens or creates a catalog file, and starts read and write transactions on it.

use super::feature_index::FeatureIndex;
use crate::store::database::connection::damaged_catalog;
use crate::store::write::schema_1_exhibits;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use rusqlite::{Connection, Transaction, TransactionBehavior};
use tempfile::TempPath;

use super::database::connection::{Db, PROGRESS_HANDLER_STEPS};
use super::database::{backup, schema};
use super::derived::rebuild;
use super::derived::version::DerivedVersions;
use super::read::reader::{PublicReader, Reader};
use super::tables::observations::{self, Observation};
use super::write::batch::{Batch, BatchLabel};
use crate::atomic_file::{self, parent_folder};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::file_system;
use crate::model::record::Audience;

/// The catalogs that this process has already opened and checked.
///
/// On Unix, closing a file releases every lock that the process holds on it. The header is
/// therefore read only before the first connection, so a server's other connections keep their
/// locks.
///
/// Each path is stored with whether its file was truncated.
static CHECKED_PATHS: Mutex<BTreeMap<PathBuf, bool>> = Mutex::new(BTreeMap::new());

pub struct Catalog {
    pub(in crate::store) db: Db,
    path: PathBuf,
    /// A truncated file can still be read, so that its records can be exported.
    is_truncated: bool,
    /// A new catalog is built in a temporary file, so that a failed first command or a dry run
    /// leaves nothing behind. Declared after `db` because Windows cannot delete an open file.
    unsaved: Option<TempPath>,
}

impl Catalog {
    /// Opens an existing catalog. An older catalog is not upgraded until it is written to, so that
    /// reading never needs write access. See [`Catalog::upgrade`].
    pub fn open(path: &Path) -> Result<Self> {
        if file_system::metadata(path)?.is_none() {
            let hint = Hint::new("name your catalog", Remedy::Flag("--catalog PATH"))
                .or("or start one", Remedy::command("init", &[]));
            let problem = Problem::new(ProblemKind::NoCatalog, "there is no catalog here");
            return Err(problem.in_file(path).hint(hint).into());
        }
        let mut checked_paths = CHECKED_PATHS.lock().unwrap_or_else(PoisonError::into_inner);
        let db = if checked_paths.contains_key(path) {
            Db::open(path)?
        } else {
            let db = check_and_open(path)?;
            checked_paths.insert(path.to_owned(), db.is_truncated(path)?);
            db
        };
        Ok(Self {
            db,
            path: path.to_owned(),
            is_truncated: checked_paths[path],
            unsaved: None,
        })
    }

    /// Opens the catalog, or creates one in a temporary file until [`Catalog::save_new`] is called.
    pub fn open_or_create(path: &Path) -> Result<Self> {
        if file_system::metadata(path)?.is_some() {
            return Self::open(path);
        }
        let unsaved = atomic_file::create_temp_beside(path)?.into_temp_path();
        let mut db = Db::open(&unsaved)?;
        // Twice SQLite's default size makes an import about 10% faster, and a long search more so.
        db.0.execute_batch("PRAGMA page_size = 8192")?;
        schema::migrate(&mut db, schema::migration_runner())?;
        DerivedVersions::store_current(&db)?;
        Ok(Self {
            db,
            path: path.to_owned(),
            is_truncated: false,
            unsaved: Some(unsaved),
        })
    }

    /// Whether the path holds a catalog or a backup of one. It must not be one that is open.
    pub fn is_catalog_file(path: &Path) -> bool {
        schema::check_is_catalog(path).is_ok()
    }

    /// Fails if the end of the file is missing, as it is after an interrupted copy.
    pub fn check_is_complete(&self) -> Result<()> {
        if self.is_truncated {
            return Err(damaged_catalog(&"the end of its file is missing"));
        }
        Ok(())
    }

    /// Migrates an older schema, and recomputes derived data that older code produced.
    /// Called before every write.
    pub(in crate::store) fn upgrade(&mut self) -> Result<()> {
        self.check_is_complete()?;
        schema::upgrade(&mut self.db, &self.path)?;
        if DerivedVersions::load(&self.db)? != DerivedVersions::CURRENT {
            let reader = Reader::begin(&self.db, Audience::Staff, "BEGIN IMMEDIATE")?;
            schema_1_exhibits::migrate(&reader)?;
            self.db.0.execute_batch("COMMIT")?;
            drop(reader);
            self.rebuild_derived(true)?;
        }
        Ok(())
    }

    /// Moves a newly created catalog to its final path. Returns `false` if the catalog is not new.
    pub fn save_new(&mut self) -> Result<bool> {
        let Some(unsaved) = self.unsaved.take() else {
            return Ok(false);
        };
        // Windows cannot rename an open file.
        self.db = Db(Connection::open_in_memory()?);
        unsaved.persist_noclobber(&self.path).map_err(|cause| {
            let problem = Problem::new(
                ProblemKind::Unwritable,
                format!("the new catalog could not be saved: {}", cause.error),
            );
            Error::failed(
                problem
                    .in_file(&self.path)
                    .hint("if someone else has just created it, run the command again"),
            )
        })?;
        atomic_file::sync_folder(parent_folder(&self.path))?;
        self.db = Db::open(&self.path)?;
        Ok(true)
    }

    /// Lets readers continue during a write, until [`Catalog::disable_wal`] is called.
    /// Does nothing on read-only media, where there can be no writer.
    pub fn enable_wal(&self) -> Result<()> {
        if self.is_truncated {
            return Ok(());
        }
        let enable = || {
            self.db
                .query_value::<String>("PRAGMA journal_mode = WAL", [])
        };
        let mut result = enable();
        // Unlike a transaction, this pragma does not wait for another writer.
        if matches!(&result, Err(Error::Failed(problem)) if problem.kind == ProblemKind::Locked) {
            self.db.0.execute_batch("BEGIN IMMEDIATE; ROLLBACK")?;
            result = enable();
        }
        match result {
            Ok(_) => {}
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly => return Ok(()),
            Err(error) => return Err(error),
        }
        // A connection stops other programs from leaving WAL mode only after its first read.
        self.read(Audience::Staff)?.latest_batch()?;
        Ok(())
    }

    /// Leaves WAL mode, so that the catalog is a single file again. All other connections must be
    /// closed first.
    pub fn disable_wal(&self) -> Result<()> {
        self.db.disable_wal()
    }

    /// Shrinks the page cache. For work that reads each page once, filling a large cache costs more
    /// time than it saves.
    pub fn use_small_cache(&self) -> Result<()> {
        Ok(self.db.0.execute_batch("PRAGMA cache_size = -2048")?)
    }

    /// Interrupts any running query once `is_overdue` returns `true`.
    pub fn interrupt_queries_when(
        &mut self,
        is_overdue: impl Fn() -> bool + Send + 'static,
    ) -> Result<()> {
        Ok(self
            .db
            .0
            .progress_handler(PROGRESS_HANDLER_STEPS, Some(is_overdue))?)
    }

    /// The folder that stored paths are relative to.
    pub fn folder(&self) -> PathBuf {
        match self.path.canonicalize() {
            Ok(canonical) => parent_folder(&canonical).to_owned(),
            // A new catalog is not at its path yet.
            Err(_) => parent_folder(&self.path).canonicalize().unwrap_or_default(),
        }
    }

    /// Starts a read transaction. The reader sees one consistent snapshot until it is dropped.
    pub fn read(&self, audience: Audience) -> Result<Reader<'_>> {
        Reader::begin(&self.db, audience, "BEGIN")
    }

    pub fn read_as_public(&self) -> Result<PublicReader<'_>> {
        PublicReader::begin(&self.db)
    }

    /// Stores fixity results and fingerprints. They change no record, so no batch is recorded.
    pub fn save_observations(&mut self, observations: &[Observation]) -> Result<()> {
        if observations.is_empty() {
            return Ok(());
        }
        let has_fingerprints = observations
            .iter()
            .any(|observation| matches!(observation, Observation::Page { .. }));
        self.check_is_complete()?;
        if has_fingerprints {
            self.upgrade()?;
        }
        let mut features = Vec::new();
        for observation in observations {
            if let Observation::Features(page) = observation {
                features.push(page);
            }
        }
        if !features.is_empty() {
            FeatureIndex::add(&self.preview_folder(), &features)?;
        }
        let transaction = Transaction::new_unchecked(&self.db.0, TransactionBehavior::Immediate)?;
        observations::save(&self.db, observations)?;
        Ok(transaction.commit()?)
    }

    /// Whether an absolute path is the catalog, its journal, a backup of it, or something made
    /// from it.
    pub fn owns_path(&self, path: &Path) -> bool {
        let previews = self.preview_folder();
        if [
            &previews,
            &self.server_folder(),
            &self.site_folder(),
            &self.bag_folder(),
            &self.backup_folder(),
        ]
        .iter()
        .any(|folder| path.starts_with(folder))
        {
            return true;
        }
        if path.parent() != previews.parent() {
            return false;
        }
        let Some(catalog_name) = previews.file_stem().and_then(OsStr::to_str) else {
            return false;
        };
        let Some(file_name) = path.file_name().and_then(OsStr::to_str) else {
            return false;
        };
        match file_name.strip_prefix(catalog_name) {
            Some("" | "-journal" | "-wal" | "-shm") => true,
            Some(suffix) => suffix.ends_with(".bak"),
            None => false,
        }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder of previews, beside the catalog.
    pub fn preview_folder(&self) -> PathBuf {
        let canonical = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone());
        self.folder()
            .join(canonical.file_name().unwrap_or_default())
            .with_added_extension("previews")
    }

    /// The folder of scans uploaded through the browser, beside the catalog.
    pub fn upload_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("uploads")
    }

    /// The folder of what the server keeps across a restart: logins, and the lists being worked on.
    pub fn server_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("server")
    }

    /// The folder that the browser publishes to, unless the server was given another.
    pub fn site_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("site")
    }

    /// The folder of the server's daily backups, unless it was given another.
    pub fn backup_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("backups")
    }

    /// The folder of the bags that are made in the browser.
    pub fn bag_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("bags")
    }

    /// Writes a verified copy atomically, replacing any file at that path.
    pub fn back_up(&self, copy: &Path) -> Result<()> {
        backup::write(&self.db, copy)
    }

    /// Recomputes all derived data and returns the number of records. Rolls back unless `commit` is
    /// set. No record changes, so no batch is recorded.
    pub fn rebuild(&mut self, commit: bool) -> Result<u64> {
        self.check_is_complete()?;
        // This goes first, since a migration refuses a catalog whose search index is damaged.
        let count = self.rebuild_derived(commit)?;
        if commit {
            self.upgrade()?;
        }
        Ok(count)
    }

    fn rebuild_derived(&self, commit: bool) -> Result<u64> {
        let reader = Reader::begin(&self.db, Audience::Staff, "BEGIN IMMEDIATE")?;
        let count = rebuild::run(&reader)?;
        self.db
            .0
            .execute_batch(if commit { "COMMIT" } else { "ROLLBACK" })?;
        Ok(count)
    }

    /// Upgrades the catalog if necessary, and starts a write transaction.
    pub fn write(&mut self, label: &BatchLabel) -> Result<Batch<'_>> {
        self.upgrade()?;
        Batch::begin(&self.db, label)
    }
}

/// Opens the file if it is a catalog that this version can read.
fn check_and_open(path: &Path) -> Result<Db> {
    schema::check_is_catalog(path)?;
    let db = Db::open(path)?;
    schema::check_version(&db, path)?;
    DerivedVersions::load(&db)?;
    // A server that was killed leaves the catalog in WAL mode.
    db.disable_wal()?;
    Ok(db)
}
