//! Defines [`Reader`], which loads records and containers and decides what its audience may see.
//!
//! The other modules in this folder add queries to it.

use std::cell::{Cell, OnceCell};
use std::ops::Deref;
use std::rc::Rc;

use foldhash::HashMap;

use super::cache::Cache;
use super::read_log::ReadLog;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::date::today;
use crate::model::location::{Container, HousedRecords};
use crate::model::record::{Audience, Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::{Term, TermKey};
use crate::model::visible::{VisibleContainer, VisibleRecord};
use crate::store::database::connection::Json;
use crate::store::database::connection::{Db, damaged_catalog};
use crate::store::database::key_set::KeySet;
use crate::store::tables::{containers, records};

/// An open transaction that reads the catalog for one audience.
pub struct Reader<'a> {
    pub(in crate::store) db: &'a Db,
    pub(in crate::store) audience: Audience,
    today: OnceCell<String>,
    is_review_on: OnceCell<bool>,
    pub(in crate::store) read_log: ReadLog,
    pub(in crate::store) records: Cache<RecordKey, Record>,
    pub(in crate::store) containers: Cache<ContainerKey, Container>,
    /// Only for the public, whose reader is never part of a batch.
    public_records: Cache<RecordKey, VisibleRecord>,
    /// Maps a heading's text to the terms that have it as a label.
    pub(in crate::store) terms_by_label: Cache<String, Vec<(TermKey, Term)>>,
    pub(in crate::store) has_terms: Cell<Option<bool>>,

    // Lookups that the rows of a sheet repeat. A batch clears these caches when it changes or
    // deletes anything.
    pub(in crate::store) keys_by_id: Cache<String, RecordKey>,
    pub(in crate::store) collections_by_code: Cache<(Option<RecordKey>, String), Vec<RecordKey>>,
    pub(in crate::store) containers_by_label:
        Cache<(RecordKey, Option<ContainerKey>, ContainerLabel), ContainerKey>,

    pub(in crate::store) housed_images: Cache<(RecordKey, bool), HousedRecords>,
    // Only pages use these caches, so a batch does not keep them up to date.
    pub(in crate::store) covers: Cache<RecordKey, Option<RecordKey>>,
    pub(in crate::store) branches: Cache<RecordKey, Vec<RecordKey>>,
    pub(in crate::store) collection_sizes: Cache<RecordKey, u64>,
    /// A page compiles its query several times.
    pub(in crate::store) records_by_page_text: Cache<Option<String>, KeySet>,
    /// For each Work, the number of the first page of each of its scans.
    pub(in crate::store) page_numbers: Cache<RecordKey, HashMap<RecordKey, u32>>,
}

/// A reader whose audience is the public. The site, IIIF and OAI-PMH take this type, so that they
/// cannot be given a staff reader by mistake.
pub struct PublicReader<'a>(pub(super) Reader<'a>);

impl<'a> PublicReader<'a> {
    pub(in crate::store) fn begin(db: &'a Db) -> Result<Self> {
        Reader::begin(db, Audience::Public, "BEGIN").map(Self)
    }

    /// Runs `work`, and also returns the records whose values it read. Returns `None` for them if
    /// its result could depend on other records' values, or on history. Calls cannot be nested.
    pub fn log_reads<T>(
        &self,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<(T, Option<Vec<RecordKey>>)> {
        self.read_log.start();
        let result = work();
        let records = self.read_log.finish();
        Ok((result?, records))
    }
}

impl<'a> Deref for PublicReader<'a> {
    type Target = Reader<'a>;

    fn deref(&self) -> &Reader<'a> {
        &self.0
    }
}

pub(in crate::store) fn dangling_link_error() -> Error {
    damaged_catalog(&"a link leads to no record")
}

/// Ends the transaction. A batch that was not committed is rolled back here.
impl Drop for Reader<'_> {
    fn drop(&mut self) {
        if !self.db.0.is_autocommit() {
            // If this fails, SQLite rolls back when the file is closed or next opened.
            let _ = self.db.0.execute_batch("ROLLBACK");
        }
    }
}

impl<'a> Reader<'a> {
    pub(in crate::store) fn begin(db: &'a Db, audience: Audience, begin_sql: &str) -> Result<Self> {
        db.0.execute_batch(begin_sql)?;
        Ok(Self::in_transaction(db, audience))
    }

    /// Takes over a transaction that has begun.
    pub(super) fn in_transaction(db: &'a Db, audience: Audience) -> Self {
        Self {
            db,
            audience,
            today: OnceCell::new(),
            is_review_on: OnceCell::new(),
            read_log: ReadLog::default(),
            records: Cache::new(256),
            containers: Cache::new(256),
            public_records: Cache::new(1024),
            collection_sizes: Cache::new(4096),
            records_by_page_text: Cache::new(64),
            terms_by_label: Cache::new(20_000),
            has_terms: Cell::new(None),
            keys_by_id: Cache::new(256),
            collections_by_code: Cache::new(256),
            containers_by_label: Cache::new(256),
            covers: Cache::new(4096),
            housed_images: Cache::new(256),
            page_numbers: Cache::new(256),
            branches: Cache::new(4096),
        }
    }

    /// Fixes the date, so that readers which share a job agree on which embargoes have ended.
    pub(super) fn on_day(self, today: &str) -> Self {
        self.today.get_or_init(|| today.to_owned());
        self
    }

    /// Returns the local date. It is computed on first use, because looking up the time zone takes
    /// a large share of a short command's time.
    pub(in crate::store) fn today(&self) -> &str {
        self.today.get_or_init(|| today().to_string())
    }

    /// Whether a record with this `public_from` date is public today. An empty date means always,
    /// and `None` means never.
    pub(in crate::store) fn is_public_today(&self, public_from: Option<&str>) -> bool {
        public_from.is_some_and(|date| date.is_empty() || date <= self.today())
    }

    pub(in crate::store) fn clear_lookup_caches(&self) {
        self.keys_by_id.clear();
        self.collections_by_code.clear();
        self.containers_by_label.clear();
        self.housed_images.clear();
    }

    pub(in crate::store) fn clear_term_cache(&self) {
        self.terms_by_label.clear();
        self.has_terms.set(None);
    }

    pub fn audience(&self) -> Audience {
        self.audience
    }

    /// Returns the part of a record's own content that the audience may see. Fails if the record
    /// is hidden from the audience.
    pub fn record(&self, key: RecordKey) -> Result<VisibleRecord> {
        if self.audience == Audience::Staff {
            return Ok(VisibleRecord::record(
                self.stored_record(key)?,
                self.audience,
            ));
        }
        self.read_log.add_record(key);
        let filtered = self
            .public_records
            .get_or_load(key, || self.existing_record(key))?;
        match filtered {
            Some(record) => Ok(Rc::unwrap_or_clone(record)),
            None => Err(Problem::new(ProblemKind::NotFound, "there is no such record").into()),
        }
    }

    /// Returns the record, or `None` if it has been deleted or is hidden from the audience.
    pub fn existing_record(&self, key: RecordKey) -> Result<Option<VisibleRecord>> {
        if let Some(stored) = self.get_record(key)?
            && self.is_visible(key)?
        {
            return Ok(Some(VisibleRecord::record(stored, self.audience)));
        }
        Ok(None)
    }

    /// Returns the record with nothing filtered out. Only the store and a batch may call this.
    pub(in crate::store) fn stored_record(&self, key: RecordKey) -> Result<Rc<Record>> {
        self.get_record(key)?.ok_or_else(dangling_link_error)
    }

    pub(in crate::store) fn get_record(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        self.read_log.add_record(key);
        self.records
            .get_or_load(key, || records::load(self.db, key))
    }

    pub fn container(&self, key: ContainerKey) -> Result<VisibleContainer> {
        let stored = self.stored_container(key)?;
        Ok(VisibleContainer::container(stored, self.audience))
    }

    pub(in crate::store) fn stored_container(&self, key: ContainerKey) -> Result<Rc<Container>> {
        self.get_container(key)?
            .ok_or_else(|| damaged_catalog(&"a link leads to no container"))
    }

    pub(in crate::store) fn get_container(
        &self,
        key: ContainerKey,
    ) -> Result<Option<Rc<Container>>> {
        self.containers
            .get_or_load(key, || containers::load(self.db, key))
    }

    pub fn is_public(&self, key: RecordKey) -> Result<bool> {
        if self.public_records.get(&key).is_some() {
            return Ok(true);
        }
        let sql = "SELECT public_from FROM derived WHERE record = ?";
        let public_from: Option<String> = self.db.query_value(sql, [key])?.flatten();
        Ok(self.is_public_today(public_from.as_deref()))
    }

    /// Whether the audience may see the record. For staff, this runs no query.
    pub fn is_visible(&self, key: RecordKey) -> Result<bool> {
        Ok(self.audience == Audience::Staff || self.is_public(key)?)
    }

    /// Runs a query for record keys, and returns the keys that the audience may see.
    pub(in crate::store) fn query_visible_keys(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
    ) -> Result<Vec<RecordKey>> {
        let mut visible = Vec::new();
        for key in self.db.query_column(sql, params)? {
            if self.is_visible(key)? {
                visible.push(key);
            }
        }
        Ok(visible)
    }

    pub fn settings(&self) -> Result<Settings> {
        let sql = "SELECT name, text FROM setting";
        let rows = self.db.query_rows(sql, [], |row| row.try_into())?;
        Ok(Settings(rows.into_iter().collect()))
    }

    /// Whether review was on when this was first asked in the transaction.
    pub fn is_review_on(&self) -> Result<bool> {
        if let Some(&is_on) = self.is_review_on.get() {
            return Ok(is_on);
        }
        let is_on = self.settings()?.is_review_on();
        Ok(*self.is_review_on.get_or_init(|| is_on))
    }

    /// Leaves out the records that have been deleted.
    pub fn existing_keys(&self, keys: &[RecordKey]) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record.key FROM json_each(?) listed CROSS JOIN record ON record.key = listed.value";
        self.query_visible_keys(sql, [Json(keys)])
    }

    pub fn count_unapproved(&self) -> Result<u64> {
        let count: Option<i64> = self
            .db
            .query_value("SELECT count(*) FROM review WHERE status <> 'approved'", [])?;
        Ok(count.unwrap_or(0).unsigned_abs())
    }

    pub fn has_provisional(&self) -> Result<bool> {
        let sql = "SELECT key FROM record WHERE provisional LIMIT 1";
        Ok(!self.query_visible_keys(sql, [])?.is_empty())
    }
}
