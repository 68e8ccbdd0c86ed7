//! Opens a catalog file, or starts one.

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
use crate::model::record::Audience;

pub struct Catalog {
    pub(in crate::store) db: Db,
    path: PathBuf,
    /// A new catalog is built under another name, so that a refused or dry first run leaves
    /// nothing behind. It is declared after `db` because Windows deletes only a closed file.
    unsaved: Option<TempPath>,
}

impl Catalog {
    /// Leaves an older catalog as it is, so that reading never needs to write. See [`Catalog::upgrade`].
    pub fn open(path: &Path) -> Result<Self> {
        if !path.exists() {
            return Err(
                Problem::new(ProblemKind::NoCatalog, "there is no catalog here")
                    .in_file(path)
                    .hint(
                        Hint::new("name your catalog", Remedy::Flag("--catalog PATH"))
                            .or("or start one", Remedy::command("init", &[])),
                    )
                    .into(),
            );
        }
        // On Unix, closing a file drops every lock that the process has on it. So its header is read
        // only before the first connection, and a server's other connections keep theirs.
        static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
        let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
        if opened.iter().any(|earlier| earlier == path) {
            return Ok(Self {
                db: Db::open(path)?,
                path: path.to_owned(),
                unsaved: None,
            });
        }
        schema::check_is_catalog(path)?;
        let db = Db::open(path)?;
        schema::check_version(&db, path)?;
        DerivedVersions::load(&db)?;
        // A server that was killed has left it so.
        db.disable_wal()?;
        opened.push(path.to_owned());
        Ok(Self {
            db,
            path: path.to_owned(),
            unsaved: None,
        })
    }

    /// A catalog that is started here takes its name only at [`Catalog::save_new`].
    pub fn open_or_create(path: &Path) -> Result<Self> {
        if path.exists() {
            return Self::open(path);
        }
        let unsaved = atomic_file::create_temp_beside(path)?.into_temp_path();
        let mut db = Db::open(&unsaved)?;
        // Twice SQLite's usual size takes about a tenth off an import, and more off a long search.
        db.0.execute_batch("PRAGMA page_size = 8192")?;
        schema::migrate(&mut db, schema::migration_runner())?;
        DerivedVersions::store_current(&db)?;
        Ok(Self {
            db,
            path: path.to_owned(),
            unsaved: Some(unsaved),
        })
    }

    /// Migrates an older schema, and recomputes derived data that older code made. Every write begins with it.
    pub(in crate::store) fn upgrade(&mut self) -> Result<()> {
        schema::upgrade(&mut self.db, &self.path)?;
        if DerivedVersions::load(&self.db)? != DerivedVersions::CURRENT {
            self.rebuild_derived(true)?;
        }
        Ok(())
    }

    /// Gives a newly started catalog its name, and says whether there was one to give.
    pub fn save_new(&mut self) -> Result<bool> {
        let Some(unsaved) = self.unsaved.take() else {
            return Ok(false);
        };
        // Windows renames only a closed file.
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
        self.db = Db::open(&self.path)?;
        Ok(true)
    }

    /// Lets readers go on while someone writes, until [`Catalog::stop_sharing`]. On read-only media nobody will.
    pub fn enable_wal(&self) -> Result<()> {
        match self
            .db
            .query_value::<String>("PRAGMA journal_mode = WAL", [])
        {
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::ReadOnly => Ok(()),
            // Only once it has read does this connection keep other programs from switching back.
            outcome => outcome
                .and_then(|_| self.read(Audience::Staff)?.latest_batch())
                .map(drop),
        }
    }

    /// Makes the catalog one file again. Every other connection must have been closed.
    pub fn disable_wal(&self) -> Result<()> {
        self.db.disable_wal()
    }

    /// For work that reads each page once, and would spend longer in filling a large cache than it saved.
    pub fn use_small_cache(&self) -> Result<()> {
        Ok(self.db.0.execute_batch("PRAGMA cache_size = -2048")?)
    }

    /// Stops any query that is still running once `is_overdue` holds.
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
        let real = self
            .path
            .canonicalize()
            .map(|path| parent_folder(&path).to_owned());
        real.or_else(|_| parent_folder(&self.path).canonicalize())
            .unwrap_or_default()
    }

    /// One steady view of the catalog, for as long as the reader lives.
    pub fn read(&self, audience: Audience) -> Result<Reader<'_>> {
        Reader::begin(&self.db, audience, "BEGIN")
    }

    pub fn read_as_public(&self) -> Result<PublicReader<'_>> {
        PublicReader::begin(&self.db)
    }

    /// Stores what has been seen of files. That is no change to any record, so it is in no batch.
    pub fn save_observations(&mut self, observations: &[Observation]) -> Result<()> {
        if observations.is_empty() {
            return Ok(());
        }
        let has_fingerprints = observations
            .iter()
            .any(|observation| matches!(observation, Observation::Page { .. }));
        if has_fingerprints {
            self.upgrade()?;
        }
        let transaction = Transaction::new_unchecked(&self.db.0, TransactionBehavior::Immediate)?;
        observations::save(&self.db, observations)?;
        Ok(transaction.commit()?)
    }

    /// Whether an absolute path is the catalog itself, its journal, a copy of it, or one of its previews.
    pub fn owns_path(&self, path: &Path) -> bool {
        let previews = self.preview_folder();
        let is_named_after_it = |name: &str| {
            let ending = previews
                .file_stem()
                .and_then(|own| name.strip_prefix(own.to_str()?));
            ending.is_some_and(|ending| {
                ["", "-journal", "-wal", "-shm"].contains(&ending) || ending.ends_with(".bak")
            })
        };
        path.starts_with(&previews)
            || (path.parent() == previews.parent()
                && path
                    .file_name()
                    .and_then(|name| name.to_str())
                    .is_some_and(is_named_after_it))
    }

    /// The folder of previews, beside the catalog.
    pub fn preview_folder(&self) -> PathBuf {
        let real = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone());
        self.folder()
            .join(real.file_name().unwrap_or_default())
            .with_added_extension("previews")
    }

    /// The folder of the scans that came through a browser, beside the catalog.
    pub fn upload_folder(&self) -> PathBuf {
        self.preview_folder().with_extension("uploads")
    }

    /// Writes a checked copy, whole or not at all, over whatever has that name.
    pub fn back_up(&self, copy: &Path) -> Result<()> {
        backup::write(&self.db, copy)
    }

    /// Makes all that is derived afresh, and says for how many records. That is no change to any, so it is in no batch.
    pub fn rebuild(&mut self, is_kept: bool) -> Result<u64> {
        // This goes first, since a migration refuses a catalog whose search index is damaged.
        let count = self.rebuild_derived(is_kept)?;
        if is_kept {
            self.upgrade()?;
        }
        Ok(count)
    }

    fn rebuild_derived(&self, is_kept: bool) -> Result<u64> {
        let reader = Reader::begin(&self.db, Audience::Staff, "BEGIN IMMEDIATE")?;
        let count = rebuild::run(&reader)?;
        self.db
            .0
            .execute_batch(if is_kept { "COMMIT" } else { "ROLLBACK" })?;
        Ok(count)
    }

    pub fn write(&mut self, stamp: &BatchLabel) -> Result<Batch<'_>> {
        self.upgrade()?;
        Batch::begin(&self.db, stamp)
    }
}
