//! A batch: one transaction, with its history and the refresh that ends it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;
use std::rc::Rc;

use rusqlite::params;

use super::access::{self, OpenRequest, OpenRequests, Restriction};
use super::journal::{self, Entity};
use crate::error::Result;
use crate::model::container::{ContainerKey, Label};
use crate::model::location::Container;
use crate::model::record::{Audience, Key, Record};
use crate::model::settings::Settings;
use crate::model::term::{Term, TermKey};
use crate::store::database::connection::{Db, now};
use crate::store::derived::derive::{Deriver, last_derived};
use crate::store::derived::refresh::{self, HeadStart};
use crate::store::read::reader::Reader;
use crate::store::tables::observations::{self, Observation};
use crate::store::tables::{containers, records, terms};

/// Who is making a change, and with what command.
#[derive(Clone, Debug)]
pub struct Stamp {
    pub who: String,
    pub what: String,
    /// The batch that this one goes on with.
    pub part_of: Option<i64>,
}

impl Stamp {
    /// A long command is cut short.
    pub fn new(who: String, what: &str) -> Self {
        Self {
            who,
            what: what.chars().take(500).collect(),
            part_of: None,
        }
    }
}

/// Drops a thing's change row from a batch, if it has ended up as it began.
type Forget = fn(&Reader, i64, i64) -> Result<()>;

/// What a batch did, once it has passed the access check and the refresh.
#[derive(Default)]
pub struct FinishedBatch {
    /// `None` if it changed nothing, and so is not worth committing.
    pub number: Option<i64>,
    /// How many records the public can see now and could not before, new ones included.
    pub made_public: u64,
    /// What the access check kept closed.
    pub restrictions: Vec<Restriction>,
}

/// Dropping a batch rolls it back, which is all that a dry run is.
pub struct Batch<'a> {
    reader: Reader<'a>,
    pub(in crate::store) number: i64,
    /// The first of the latest creations. Their change rows are written together, before any other record's.
    unnoted: Option<Key>,
    was_empty: bool,
    /// For the refresh's [`HeadStart`].
    deriver: Option<Deriver>,
    /// What may have ended up as it began, having been touched more than once.
    retouched: BTreeMap<(&'static str, i64), Forget>,
    /// What has lost a dependant or an occupant, and may now stand for nothing.
    pub(in crate::store) left_records: BTreeSet<Key>,
    pub(in crate::store) left_containers: BTreeSet<ContainerKey>,
    pub(in crate::store) open_requests: OpenRequests,
}

impl<'a> Deref for Batch<'a> {
    type Target = Reader<'a>;

    fn deref(&self) -> &Reader<'a> {
        &self.reader
    }
}

impl<'a> Batch<'a> {
    pub(in crate::store) fn begin(db: &'a Db, stamp: &Stamp) -> Result<Self> {
        // A statement may keep a small journal of its own, which need never touch the disk.
        let reader = Reader::begin(
            db,
            Audience::Staff,
            "PRAGMA temp_store = MEMORY; BEGIN IMMEDIATE",
        )?;
        db.run(
            "INSERT INTO batch (at, who, what, part_of) VALUES (?, ?, ?, ?)",
            params![now(), stamp.who, stamp.what, stamp.part_of],
        )?;
        Ok(Self {
            reader,
            number: db.0.last_insert_rowid(),
            unnoted: None,
            was_empty: last_derived(db)?.is_none(),
            deriver: None,
            retouched: BTreeMap::new(),
            left_records: BTreeSet::new(),
            left_containers: BTreeSet::new(),
            open_requests: OpenRequests::default(),
        })
    }

    pub fn create(&mut self, record: Record) -> Result<Key> {
        let key = records::insert(self.db, None, &record)?;
        self.unnoted.get_or_insert(key);
        self.ids.put(record.id.to_string(), key);
        if record.code.is_some() {
            self.codes.clear();
        }
        let record = self.records.put(key, record);
        if std::mem::take(&mut self.was_empty) {
            self.deriver = Some(Deriver::default());
        }
        if let Some(deriver) = &mut self.deriver {
            deriver.add(&self.reader, key, &record, self.number)?;
        }
        Ok(key)
    }

    /// A batch changes records, so unlike [`Reader::record`] this gives the stored record itself.
    pub fn record(&self, key: Key) -> Result<Rc<Record>> {
        self.stored_record(key)
    }

    pub fn container(&self, key: ContainerKey) -> Result<Rc<Container>> {
        self.stored_container(key)
    }

    /// Changes a record in place.
    pub fn change(&mut self, key: Key, change: impl FnOnce(&mut Record)) -> Result<()> {
        let before = self.stored_record(key)?;
        let mut record = Record::clone(&before);
        change(&mut record);
        if record != *before {
            self.note(key.0, Some(&*before))?;
            self.note_departure(&before);
            records::update(self.db, key, &record)?;
            self.records.put(key, record);
        }
        Ok(())
    }

    /// Deletes a record with its links. What depends on it must be deleted in the same batch.
    pub fn delete(&mut self, key: Key) -> Result<()> {
        self.defer_keys()?;
        for link in self.links_to(key)? {
            self.change(link.target, |other| {
                other.links.retain(|link| link.target != key)
            })?;
        }
        let before = self.stored_record(key)?;
        self.note(key.0, Some(&*before))?;
        self.note_departure(&before);
        Record::erase(self, key.0)
    }

    /// The innermost of a line of containers, each of which is made if need be.
    pub fn containers_for(
        &mut self,
        scope: Key,
        labels: Vec<Label>,
    ) -> Result<Option<ContainerKey>> {
        let mut parent = None;
        for name in labels {
            parent = match self.find_container(scope, parent, &name)? {
                None => Some(self.create_container(Container {
                    scope,
                    parent,
                    name,
                    barcode: None,
                    shelf: None,
                })?),
                found => found,
            };
        }
        Ok(parent)
    }

    fn create_container(&mut self, container: Container) -> Result<ContainerKey> {
        let key = containers::put(self.db, None, &container)?;
        self.note::<Container>(key.0, None)?;
        self.containers.put(key, container);
        Ok(key)
    }

    pub fn change_container(
        &mut self,
        key: ContainerKey,
        change: impl FnOnce(&mut Container),
    ) -> Result<()> {
        let before = self.stored_container(key)?;
        let mut container = Container::clone(&before);
        change(&mut container);
        if container != *before {
            self.note(key.0, Some(&*before))?;
            self.left_containers.extend(before.parent);
            self.left_records.insert(before.scope);
            containers::put(self.db, Some(key), &container)?;
            self.containers.put(key, container);
        }
        Ok(())
    }

    /// Stores a new term, or another state of an old one, and says whether that changed anything.
    pub fn put_term(&mut self, key: Option<TermKey>, term: &Term) -> Result<bool> {
        let before = key.map(|key| self.term(key)).transpose()?;
        if before.as_ref() == Some(term) {
            return Ok(false);
        }
        key.iter().try_for_each(|key| Term::erase(self, key.0))?;
        let key = terms::insert(self.db, key, term)?;
        self.forget_terms();
        self.note(key.0, before.as_ref()).map(|()| true)
    }

    pub fn delete_term(&mut self, key: TermKey) -> Result<()> {
        self.note(key.0, Some(&self.term(key)?))?;
        Term::erase(self, key.0)
    }

    pub fn set_settings(&mut self, settings: &Settings) -> Result<()> {
        self.note(Settings::KEY, Some(&self.settings()?))?;
        self.retouch::<Settings>(Settings::KEY);
        Settings::erase(self, Settings::KEY)?;
        settings.restore(self, Settings::KEY)
    }

    /// Lets a dry run see what it has observed, which is rolled back with the rest.
    pub fn observe(&mut self, observations: &[Observation]) -> Result<()> {
        observations::store(self.db, observations)
    }

    /// Whether this batch created the record.
    pub fn has_created(&self, key: Key) -> Result<bool> {
        let sql = "SELECT 1 FROM change WHERE batch = ? AND entity = 'record' AND entity_key = ? AND before IS NULL";
        Ok(self.unnoted.is_some_and(|first| key >= first)
            || self
                .db
                .value::<bool>(sql, params![self.number, key])?
                .is_some())
    }

    /// Tells the access check that the user asked for something that may make the record public.
    pub fn request_opening(&mut self, key: Key, request: OpenRequest) {
        self.open_requests.by_record.insert((key, request));
    }

    /// Removes what the changes have left empty, checks access, and runs the refresh.
    pub fn finish(&mut self) -> Result<FinishedBatch> {
        self.note_created()?;
        self.clear_away()?;
        let access = access::check(self, self.number, &self.open_requests)?;
        for restriction in &access.restrictions {
            self.change(restriction.key(), |record| restriction.apply_to(record))?;
        }
        let head_start = self.deriver.take().map(|deriver| HeadStart {
            deriver,
            retouched: self.retouched.keys().copied().collect(),
        });
        for ((_, key), forget) in std::mem::take(&mut self.retouched) {
            forget(self, self.number, key)?;
        }
        let counted = self.db.run(
            "UPDATE batch SET changes = (SELECT count(*) FROM change WHERE batch = ?1)
             WHERE key = ?1 AND EXISTS (SELECT 1 FROM change WHERE batch = ?1)",
            [self.number],
        )?;
        if counted == 0 {
            return Ok(FinishedBatch {
                restrictions: access.restrictions,
                ..FinishedBatch::default()
            });
        }
        refresh::run(self, self.number, head_start)?;
        // A harvester who came while it ran has not seen it, so it is dated by its end.
        self.db.run(
            "UPDATE batch SET at = ? WHERE key = ?",
            params![now(), self.number],
        )?;
        Ok(FinishedBatch {
            number: Some(self.number),
            made_public: access.opened + access::count_created_public(self, self.number)?,
            restrictions: access.restrictions,
        })
    }

    /// Ends a finished batch, and makes it permanent if it is worth keeping.
    pub fn commit_if(self, keep: bool) -> Result<()> {
        Ok(self
            .db
            .0
            .execute_batch(if keep { "COMMIT" } else { "ROLLBACK" })?)
    }

    /// An empty container is not kept, nor a record that the program made only to hold others.
    fn clear_away(&mut self) -> Result<()> {
        loop {
            if let Some(key) = self.left_containers.pop_last() {
                self.delete_container_if_empty(key)?;
            } else if let Some(key) = self.left_records.pop_last() {
                let is_scaffolding = self
                    .record_if_any(key)?
                    .is_some_and(|record| record.is_scaffolding() && !record.has_staff_notes());
                if is_scaffolding
                    && self.dependants(key, 1)?.is_empty()
                    && self.links(key)?.is_empty()
                {
                    self.delete(key)?;
                }
            } else {
                return Ok(());
            }
        }
    }

    pub(in crate::store) fn delete_container_if_empty(&mut self, key: ContainerKey) -> Result<()> {
        if let Some(before) = self.container_if_any(key)?
            && !containers::is_in_use(self.db, key)?
        {
            self.note(key.0, Some(&*before))?;
            self.left_containers.extend(before.parent);
            self.left_records.insert(before.scope);
            Container::erase(self, key.0)?;
        }
        Ok(())
    }

    fn note_departure(&mut self, before: &Record) {
        self.left_containers.extend(&before.containers);
        self.left_records.extend(
            [before.of, before.made_from, before.parent]
                .into_iter()
                .flatten(),
        );
    }

    fn note_created(&mut self) -> Result<()> {
        self.unnoted.take().map_or(Ok(()), |first| {
            journal::note_created(self.db, self.number, first)
        })
    }

    pub(in crate::store) fn note<T: Entity>(&mut self, key: i64, before: Option<&T>) -> Result<()> {
        if T::NAME == Record::NAME {
            self.note_created()?;
        }
        if !journal::note(self.db, self.number, key, before)? {
            self.retouch::<T>(key);
        }
        if before.is_some() {
            self.forget_lookups();
        }
        Ok(())
    }

    pub(in crate::store) fn retouch<T: Entity>(&mut self, key: i64) {
        self.retouched
            .insert((T::NAME, key), journal::forget_if_unchanged::<T>);
    }

    /// Lets links dangle until the commit, which then checks them all.
    pub(in crate::store) fn defer_keys(&self) -> Result<()> {
        // Setting it again would throw away every prepared statement.
        if self.db.value("PRAGMA defer_foreign_keys", [])? != Some(true) {
            self.db.0.execute_batch("PRAGMA defer_foreign_keys = ON")?;
        }
        Ok(())
    }
}
