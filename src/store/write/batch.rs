//! Changes the catalog in one transaction, records the history, and refreshes the derived data.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::rc::Rc;

use rusqlite::params;

use super::access::{self, OpenRequest, OpenRequests, Restriction};
use super::journal::{self, Journaled};
use super::{contributor, review};
use crate::error::Result;
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::custody::Custody;
use crate::model::draft::Origin;
use crate::model::exhibit::Exhibit;
use crate::model::location::Container;
use crate::model::record::Material;
use crate::model::record::{Audience, Record, RecordKey};
use crate::model::review::ReviewStatus;
use crate::model::settings::Settings;
use crate::model::term::DistinctHeadings;
use crate::model::term::{Term, TermKey};
use crate::store::database::connection::{Db, current_timestamp};
use crate::store::derived::derive::{DerivedDataWriter, last_derived_key};
use crate::store::derived::refresh::{self, EagerRefresh};
use crate::store::read::reader::Reader;
use crate::store::tables::observations::{self, Observation};
use crate::store::tables::{containers, records, terms};
use crate::store::write::limits;

/// The number of characters of a command that the history keeps.
const MAX_COMMAND_CHARS: usize = 500;

/// Who is making a change, and with what command.
#[derive(Clone, Debug)]
pub struct BatchLabel {
    pub who: String,
    pub what: String,
    /// The earlier batch that this one continues.
    pub part_of: Option<i64>,
    /// Whether the change must keep within what a contributor may do.
    pub is_contributor: bool,
}

impl BatchLabel {
    /// Creates a label, truncating a long command.
    pub fn new(who: String, what: &str) -> Self {
        Self {
            who,
            what: what.chars().take(MAX_COMMAND_CHARS).collect(),
            part_of: None,
            is_contributor: false,
        }
    }
}

/// [`journal::delete_if_unchanged`] for one kind of entity.
type DeleteIfUnchangedFn = fn(&Reader, i64, i64) -> Result<()>;

/// What a batch did, once it has passed the access check and the refresh.
#[derive(Default)]
pub struct FinishedBatch {
    /// `None` if the batch changed nothing, and so need not be committed.
    pub number: Option<i64>,
    /// How many records the public can see now and could not before, new ones included.
    pub made_public: u64,
    /// What the access check kept closed.
    pub restrictions: Vec<Restriction>,
    /// The records that were approved, each with a record above it that has not been.
    pub held_back: Vec<(RecordKey, RecordKey)>,
    /// The containers that were out or lost, and have been removed because they were left empty.
    pub removed_while_away: Vec<Rc<Container>>,
}

/// An open write transaction. Dropping a batch rolls it back, which is how a dry run works.
pub struct Batch<'a> {
    reader: Reader<'a>,
    pub(in crate::store) number: i64,
    /// The first created record that has no change row yet. The rows of created records are
    /// written together, before that of any other record.
    first_unjournaled: Option<RecordKey>,
    /// Whether the catalog was empty when the batch began, and no record has been created since.
    is_catalog_empty: bool,
    /// Derives each record as it is created, if the catalog was empty. See [`EagerRefresh`].
    eager_writer: Option<DerivedDataWriter>,
    /// The entities that were changed more than once, and so may be back in their first state.
    changed_again: BTreeMap<(&'static str, i64), DeleteIfUnchangedFn>,
    /// The records that have been given another source or collection.
    relinked: BTreeSet<RecordKey>,
    /// The records that have lost a dependant, and may no longer be needed.
    pub(in crate::store) records_to_prune: BTreeSet<RecordKey>,
    /// The containers that have lost some of their contents, and may now be empty.
    pub(in crate::store) containers_to_prune: BTreeSet<ContainerKey>,
    pub(in crate::store) open_requests: OpenRequests,
    removed_while_away: Vec<Rc<Container>>,
    /// The review statuses that the user has stated. They are set when the batch finishes.
    stated_statuses: BTreeMap<RecordKey, ReviewStatus>,
    /// The user's name, if they are a contributor.
    contributor: Option<String>,
}

impl<'a> Deref for Batch<'a> {
    type Target = Reader<'a>;

    fn deref(&self) -> &Reader<'a> {
        &self.reader
    }
}

impl<'a> Batch<'a> {
    pub(in crate::store) fn begin(db: &'a Db, label: &BatchLabel) -> Result<Self> {
        // A statement may keep a small journal of its own, which need never touch the disk.
        let reader = Reader::begin(
            db,
            Audience::Staff,
            "PRAGMA temp_store = MEMORY; BEGIN IMMEDIATE",
        )?;
        db.execute(
            "INSERT INTO batch (at, who, what, part_of) VALUES (?, ?, ?, ?)",
            params![current_timestamp(), label.who, label.what, label.part_of],
        )?;
        Ok(Self {
            reader,
            number: db.0.last_insert_rowid(),
            first_unjournaled: None,
            is_catalog_empty: last_derived_key(db)?.is_none(),
            eager_writer: None,
            changed_again: BTreeMap::new(),
            relinked: BTreeSet::new(),
            records_to_prune: BTreeSet::new(),
            containers_to_prune: BTreeSet::new(),
            open_requests: OpenRequests::default(),
            removed_while_away: Vec::new(),
            stated_statuses: BTreeMap::new(),
            contributor: label.is_contributor.then(|| label.who.clone()),
        })
    }

    /// Returns a list position that follows those of all earlier batches, and within this batch
    /// follows the order of the inputs and their rows.
    pub fn list_position(&self, origin: Origin) -> i64 {
        (self.number << 40) + (i64::from(origin.source) << 28) + i64::from(origin.row)
    }

    /// Whether a record that is created now starts as a draft.
    pub fn creates_drafts(&self) -> Result<bool> {
        Ok(self.contributor.is_some() || self.is_review_on()?)
    }

    pub fn create(&mut self, mut record: Record) -> Result<RecordKey> {
        if self.creates_drafts()? && record.review.is_approved() {
            record.review.status = ReviewStatus::Draft;
        }
        limits::check_size(None, &record)?;
        self.housed_images.clear();
        let key = records::insert(self.db, None, &record)?;
        self.first_unjournaled.get_or_insert(key);
        self.keys_by_id.insert(record.id.to_string(), key);
        if record.code.is_some() {
            self.collections_by_code.clear();
        }
        let record = self.records.insert(key, record);
        if std::mem::take(&mut self.is_catalog_empty) {
            self.eager_writer = Some(DerivedDataWriter::default());
        }
        if let Some(writer) = &mut self.eager_writer {
            writer.add(&self.reader, key, &record, self.number)?;
        }
        Ok(key)
    }

    /// Returns the record as stored, unlike [`Reader::record`], because a batch may change it.
    pub fn record(&self, key: RecordKey) -> Result<Rc<Record>> {
        self.stored_record(key)
    }

    pub fn container(&self, key: ContainerKey) -> Result<Rc<Container>> {
        self.stored_container(key)
    }

    pub fn container_exists(&self, key: ContainerKey) -> Result<bool> {
        Ok(self.get_container(key)?.is_some())
    }

    /// Whether this batch created the container.
    pub fn has_created_container(&self, key: ContainerKey) -> Result<bool> {
        Ok(journal::state_after::<Container>(self, self.number - 1, key.0)?.is_none())
    }

    /// Changes a record in place.
    pub fn update(&mut self, key: RecordKey, change: impl FnOnce(&mut Record)) -> Result<()> {
        let before = self.stored_record(key)?;
        let mut record = Record::clone(&before);
        change(&mut record);
        // No one has seen a file that arrives for an approved record, so it needs approval of its own.
        if before.file_content().is_none()
            && record.file_content().is_some()
            && record.review.is_approved()
            && self.creates_drafts()?
        {
            record.review.status = ReviewStatus::Draft;
        }
        if record != *before {
            limits::check_size(Some(&before), &record)?;
            if (record.made_from, record.parent) != (before.made_from, before.parent) {
                self.relinked.insert(key);
            }
            self.journal_change(key.0, Some(&*before))?;
            self.mark_parents_for_pruning(&before);
            records::update(self.db, key, &record)?;
            self.records.insert(key, record);
        }
        Ok(())
    }

    /// Deletes a record with its links. Its dependants must be deleted in the same batch.
    pub fn delete(&mut self, key: RecordKey) -> Result<()> {
        self.defer_foreign_keys()?;
        for link in self.incoming_links(key)? {
            self.update(link.target, |other| {
                other.links.retain(|link| link.target != key)
            })?;
        }
        let before = self.stored_record(key)?;
        self.journal_change(key.0, Some(&*before))?;
        self.mark_parents_for_pruning(&before);
        Record::delete(self, key.0)
    }

    /// Finds or creates nested containers, given outermost first, and returns the innermost.
    pub fn find_or_create_containers(
        &mut self,
        scope: RecordKey,
        labels: Vec<ContainerLabel>,
    ) -> Result<Option<ContainerKey>> {
        let mut parent = None;
        for name in labels {
            let key = match self.find_container(scope, parent, &name)? {
                Some(key) => key,
                None => self.create_container(Container {
                    scope,
                    parent,
                    name,
                    barcode: None,
                    shelf: None,
                    custody: Custody::default(),
                })?,
            };
            parent = Some(key);
        }
        Ok(parent)
    }

    fn create_container(&mut self, container: Container) -> Result<ContainerKey> {
        let key = containers::upsert(self.db, None, &container)?;
        self.journal_change::<Container>(key.0, None)?;
        self.containers.insert(key, container);
        Ok(key)
    }

    pub fn update_container(
        &mut self,
        key: ContainerKey,
        change: impl FnOnce(&mut Container),
    ) -> Result<()> {
        let before = self.stored_container(key)?;
        let mut container = Container::clone(&before);
        change(&mut container);
        if container != *before {
            self.journal_change(key.0, Some(&*before))?;
            self.containers_to_prune.extend(before.parent);
            self.records_to_prune.insert(before.scope);
            containers::upsert(self.db, Some(key), &container)?;
            self.containers.insert(key, container);
        }
        Ok(())
    }

    pub fn set_custody(&mut self, material: Material, custody: Custody) -> Result<()> {
        match material {
            Material::Item(key) => self.update(key, |record| record.custody = custody),
            Material::Container(key) => {
                self.update_container(key, |container| container.custody = custody)
            }
        }
    }

    /// Inserts a term, or replaces the one with `key`. Returns whether anything changed.
    pub fn save_term(&mut self, key: Option<TermKey>, term: &Term) -> Result<bool> {
        let before = match key {
            Some(key) => Some(self.term(key)?),
            None => None,
        };
        if before.as_ref() == Some(term) {
            return Ok(false);
        }
        if let Some(key) = key {
            Term::delete(self, key.0)?;
        }
        let key = terms::insert(self.db, key, term)?;
        self.clear_term_cache();
        self.journal_change(key.0, before.as_ref())?;
        Ok(true)
    }

    pub fn delete_term(&mut self, key: TermKey) -> Result<()> {
        self.journal_change(key.0, Some(&self.term(key)?))?;
        Term::delete(self, key.0)
    }

    /// Returns false if the pair was already stored.
    pub fn add_distinct_headings(&mut self, pair: &DistinctHeadings) -> Result<bool> {
        if DistinctHeadings::load(self, pair.key())?.is_some() {
            return Ok(false);
        }
        self.journal_change::<DistinctHeadings>(pair.key(), None)?;
        pair.restore(self, pair.key())?;
        Ok(true)
    }

    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        self.journal_change(Settings::HISTORY_KEY, Some(&self.settings()?))?;
        self.mark_changed_again::<Settings>(Settings::HISTORY_KEY);
        Settings::delete(self, Settings::HISTORY_KEY)?;
        settings.restore(self, Settings::HISTORY_KEY)
    }

    /// Stores the exhibit under its slug. An empty exhibit is deleted.
    pub fn save_exhibit(&mut self, exhibit: &Exhibit) -> Result<()> {
        let key = exhibit.key();
        self.journal_change(key, Exhibit::load(self, key)?.as_deref())?;
        self.mark_changed_again::<Exhibit>(key);
        Exhibit::delete(self, key)?;
        if exhibit.is_empty() {
            return Ok(());
        }
        exhibit.restore(self, key)
    }

    /// Saves observations inside the batch, so that a dry run sees them and then rolls them back.
    pub fn save_observations(&mut self, observations: &[Observation]) -> Result<()> {
        observations::save(self.db, observations)
    }

    /// Whether this batch created the record.
    pub fn has_created(&self, key: RecordKey) -> Result<bool> {
        if self.first_unjournaled.is_some_and(|first| key >= first) {
            return Ok(true);
        }
        let sql = "SELECT 1 FROM change
                   WHERE batch = ? AND entity = 'record' AND entity_key = ? AND before IS NULL";
        let row: Option<bool> = self.db.query_value(sql, params![self.number, key])?;
        Ok(row.is_some())
    }

    /// Tells the access check that the user asked for something that may make the record public.
    pub fn request_opening(&mut self, key: RecordKey, request: OpenRequest) {
        self.open_requests.by_record.insert((key, request));
    }

    /// States a record's review status. Its Images follow it when the batch finishes.
    pub fn state_review_status(&mut self, key: RecordKey, status: ReviewStatus) {
        self.stated_statuses.insert(key, status);
    }

    /// Removes what the changes have left empty, applies the rules of review, checks access, and runs
    /// the refresh.
    pub fn finish(&mut self) -> Result<FinishedBatch> {
        self.journal_created_records()?;
        self.prune()?;
        for &key in &self.relinked {
            limits::check_chain_length(self, key)?;
        }
        let review = review::status_changes(self, &self.stated_statuses)?;
        if let Some(name) = self.contributor.clone() {
            // A record that is sent back then returns to the queue of whoever submitted it.
            for (key, status) in std::mem::take(&mut self.stated_statuses) {
                if status == ReviewStatus::Submitted && review.statuses.contains_key(&key) {
                    self.update(key, |record| record.review.assignee = Some(name.clone()))?;
                }
            }
        }
        for (key, status) in review.statuses {
            self.update(key, |record| record.review.status = status)?;
        }
        if let Some(name) = &self.contributor {
            contributor::check(self, self.number, name, &self.open_requests)?;
            // An access that is stated again, unchanged, must not open a record that has moved.
            self.open_requests
                .by_record
                .retain(|(_, request)| *request != OpenRequest::AccessStated);
        }
        let access = access::check(self, self.number, &self.open_requests)?;
        for restriction in &access.restrictions {
            self.update(restriction.key(), |record| restriction.apply_to(record))?;
        }
        let eager_refresh = self.eager_writer.take().map(|writer| EagerRefresh {
            writer,
            changed_again: self.changed_again.keys().copied().collect(),
        });
        for ((_, key), delete_if_unchanged) in std::mem::take(&mut self.changed_again) {
            delete_if_unchanged(self, self.number, key)?;
        }
        let updated_rows = self.db.execute(
            "UPDATE batch SET changes = (SELECT count(*) FROM change WHERE batch = ?1)
             WHERE key = ?1 AND EXISTS (SELECT 1 FROM change WHERE batch = ?1)",
            [self.number],
        )?;
        if updated_rows == 0 {
            return Ok(FinishedBatch {
                restrictions: access.restrictions,
                ..FinishedBatch::default()
            });
        }
        refresh::refresh_batch(self, self.number, eager_refresh)?;
        // Date the batch by its end, because a harvest that ran meanwhile has not seen it.
        self.db.execute(
            "UPDATE batch SET at = ? WHERE key = ?",
            params![current_timestamp(), self.number],
        )?;
        Ok(FinishedBatch {
            number: Some(self.number),
            made_public: access.made_public + access::count_created_public(self, self.number)?,
            restrictions: access.restrictions,
            held_back: review.held_back,
            removed_while_away: std::mem::take(&mut self.removed_while_away),
        })
    }

    /// Commits a finished batch if `keep` is true, and otherwise rolls it back.
    pub fn commit_if(self, keep: bool) -> Result<()> {
        let sql = if keep { "COMMIT" } else { "ROLLBACK" };
        Ok(self.db.0.execute_batch(sql)?)
    }

    /// Deletes the containers, and the automatically created records, that no longer hold anything.
    fn prune(&mut self) -> Result<()> {
        loop {
            self.prune_containers()?;
            let Some(key) = self.records_to_prune.pop_last() else {
                return Ok(());
            };
            self.delete_record_if_unused(key)?;
        }
    }

    /// Deletes the containers that the batch has emptied so far, which frees their barcodes.
    pub fn prune_containers(&mut self) -> Result<()> {
        while let Some(key) = self.containers_to_prune.pop_last() {
            self.delete_container_if_empty(key)?;
        }
        Ok(())
    }

    fn delete_record_if_unused(&mut self, key: RecordKey) -> Result<()> {
        let is_placeholder = self
            .get_record(key)?
            .is_some_and(|record| record.is_auto_created() && !record.has_staff_notes());
        if is_placeholder && self.dependants(key, 1)?.is_empty() && self.links(key)?.is_empty() {
            self.delete(key)?;
        }
        Ok(())
    }

    pub(in crate::store) fn delete_container_if_empty(&mut self, key: ContainerKey) -> Result<()> {
        if let Some(before) = self.get_container(key)?
            && !containers::is_in_use(self.db, key)?
        {
            self.journal_change(key.0, Some(&*before))?;
            self.containers_to_prune.extend(before.parent);
            self.records_to_prune.insert(before.scope);
            Container::delete(self, key.0)?;
            if !before.custody.is_in_place() {
                self.removed_while_away.push(before);
            }
        }
        Ok(())
    }

    fn mark_parents_for_pruning(&mut self, before: &Record) {
        self.containers_to_prune.extend(&before.containers);
        let parents = [before.of, before.made_from, before.parent];
        self.records_to_prune.extend(parents.into_iter().flatten());
    }

    fn journal_created_records(&mut self) -> Result<()> {
        if let Some(first) = self.first_unjournaled.take() {
            journal::record_creations(self.db, self.number, first)?;
        }
        Ok(())
    }

    /// Records an entity's earlier state, which is `None` if the entity did not exist.
    pub(in crate::store) fn journal_change<T: Journaled>(
        &mut self,
        key: i64,
        before: Option<&T>,
    ) -> Result<()> {
        if T::NAME == Record::NAME {
            self.journal_created_records()?;
        }
        if !journal::record_change(self.db, self.number, key, before)? {
            self.mark_changed_again::<T>(key);
        }
        if before.is_some() {
            self.clear_lookup_caches();
        }
        Ok(())
    }

    pub(in crate::store) fn mark_changed_again<T: Journaled>(&mut self, key: i64) {
        self.changed_again
            .insert((T::NAME, key), journal::delete_if_unchanged::<T>);
    }

    /// Lets links dangle until the commit, which then checks them all.
    pub(in crate::store) fn defer_foreign_keys(&self) -> Result<()> {
        // Setting it again would throw away every prepared statement.
        if self.db.query_value("PRAGMA defer_foreign_keys", [])? != Some(true) {
            self.db.0.execute_batch("PRAGMA defer_foreign_keys = ON")?;
        }
        Ok(())
    }
}
