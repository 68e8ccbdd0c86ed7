//! Reads records and containers one at a time, within one transaction and for one audience.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::Hash;
use std::ops::Deref;
use std::rc::Rc;

use foldhash::HashMap;
use rusqlite::params;
use uuid::Uuid;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::{ContainerKey, Label};
use crate::model::file::{name_of, shared_ending, stem_of};
use crate::model::id::Id;
use crate::model::location::Container;
use crate::model::record::{Audience, Key, Link, Record};
use crate::model::settings::Settings;
use crate::model::term::{Term, TermKey};
use crate::model::text::{caseless, natural, nearest, quoted, tidy};
use crate::model::visible::{VisibleContainer, VisibleRecord};
use crate::store::database::connection::{Db, damaged};
use crate::store::tables::{containers, records};

pub struct Reader<'a> {
    pub(in crate::store) db: &'a Db,
    pub(in crate::store) audience: Audience,
    today: OnceCell<String>,
    pub(in crate::store) records: Cache<Key, Record>,
    pub(in crate::store) containers: Cache<ContainerKey, Container>,
    /// By a heading's text, the terms that have it as a label.
    pub(in crate::store) labels: Cache<String, Vec<(TermKey, Term)>>,
    /// What the rows of a sheet ask for again and again. A batch forgets them when it changes or deletes anything.
    pub(in crate::store) ids: Cache<String, Key>,
    pub(in crate::store) codes: Cache<(Option<Key>, String), Vec<Key>>,
    pub(in crate::store) labelled: Cache<(Key, Option<ContainerKey>, Label), ContainerKey>,
    /// These two are for pages, and so are not kept up with a batch.
    pub(in crate::store) covers: Cache<Key, Option<Key>>,
    pub(in crate::store) branches: Cache<Key, Vec<Key>>,
    pub(in crate::store) has_terms: Cell<Option<bool>>,
}

/// A reader that is known to read as the public. The site, IIIF and OAI-PMH take this type, so
/// that they cannot be given a staff reader by mistake.
pub struct PublicReader<'a>(Reader<'a>);

impl<'a> PublicReader<'a> {
    pub(in crate::store) fn begin(db: &'a Db) -> Result<Self> {
        Reader::begin(db, Audience::Public, "BEGIN").map(Self)
    }
}

impl<'a> Deref for PublicReader<'a> {
    type Target = Reader<'a>;

    fn deref(&self) -> &Reader<'a> {
        &self.0
    }
}

/// What was read lately. An Image's Work and collections are asked for again and again.
pub(in crate::store) struct Cache<K, T>(RefCell<HashMap<K, Rc<T>>>, usize);

impl<K: Eq + Hash, T> Cache<K, T> {
    fn new(capacity: usize) -> Self {
        Self(RefCell::default(), capacity)
    }

    pub fn held(&self, key: &K) -> Option<Rc<T>> {
        self.0.borrow().get(key).cloned()
    }

    pub fn get(&self, key: K, load: impl FnOnce() -> Result<Option<T>>) -> Result<Option<Rc<T>>> {
        if let Some(found) = self.held(&key) {
            return Ok(Some(found));
        }
        Ok(load()?.map(|loaded| self.put(key, loaded)))
    }

    pub fn put(&self, key: K, item: T) -> Rc<T> {
        let mut held = self.0.borrow_mut();
        if held.len() >= self.1 {
            held.clear();
        }
        Rc::clone(held.entry(key).insert_entry(Rc::new(item)).get())
    }

    pub fn forget(&self, key: &K) {
        self.0.borrow_mut().remove(key);
    }

    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }
}

pub(in crate::store) fn dangling() -> Error {
    damaged(&"a link leads to no record")
}

/// Ends the transaction. A batch that was not committed is rolled back here.
impl Drop for Reader<'_> {
    fn drop(&mut self) {
        if !self.db.0.is_autocommit() {
            // Should this fail, SQLite rolls back when the file is closed or next opened.
            let _ = self.db.0.execute_batch("ROLLBACK");
        }
    }
}

impl<'a> Reader<'a> {
    pub(in crate::store) fn begin(db: &'a Db, audience: Audience, begin: &str) -> Result<Self> {
        db.0.execute_batch(begin)?;
        Ok(Self {
            db,
            audience,
            today: OnceCell::new(),
            records: Cache::new(256),
            containers: Cache::new(256),
            labels: Cache::new(20_000),
            ids: Cache::new(256),
            codes: Cache::new(256),
            labelled: Cache::new(256),
            covers: Cache::new(4096),
            branches: Cache::new(4096),
            has_terms: Cell::new(None),
        })
    }

    /// It is found only when it is needed, since finding the time zone is a good part of a short command.
    pub(in crate::store) fn today(&self) -> &str {
        self.today
            .get_or_init(|| jiff::ZonedDateTime::now().date().to_string())
    }

    /// Whether a record that is public from this day, or always if it is empty, is so today.
    pub(in crate::store) fn has_come(&self, public_from: Option<&str>) -> bool {
        public_from.is_some_and(|day| day.is_empty() || day <= self.today())
    }

    pub(in crate::store) fn forget_lookups(&self) {
        self.ids.clear();
        self.codes.clear();
        self.labelled.clear();
    }

    pub(in crate::store) fn forget_terms(&self) {
        self.labels.clear();
        self.has_terms.set(None);
    }

    pub fn audience(&self) -> Audience {
        self.audience
    }

    /// A record's own content, as much of it as the audience may see. It is an error if the audience may not see the record.
    pub fn record(&self, key: Key) -> Result<VisibleRecord> {
        let stored = self.stored_record(key)?;
        if !self.may_see(key)? {
            return Err(Problem::new(ProblemKind::NotFound, "there is no such record").into());
        }
        Ok(VisibleRecord::record(stored, self.audience))
    }

    /// The record, unless it has been deleted or the audience may not see it.
    pub fn existing_record(&self, key: Key) -> Result<Option<VisibleRecord>> {
        match self.record_if_any(key)? {
            Some(stored) if self.may_see(key)? => {
                Ok(Some(VisibleRecord::record(stored, self.audience)))
            }
            _ => Ok(None),
        }
    }

    /// The record with nothing filtered out. Only the store and a batch may read this.
    pub(in crate::store) fn stored_record(&self, key: Key) -> Result<Rc<Record>> {
        self.record_if_any(key)?.ok_or_else(dangling)
    }

    pub(in crate::store) fn record_if_any(&self, key: Key) -> Result<Option<Rc<Record>>> {
        self.records.get(key, || records::load(self.db, key))
    }

    pub fn container(&self, key: ContainerKey) -> Result<VisibleContainer> {
        Ok(VisibleContainer::container(
            self.stored_container(key)?,
            self.audience,
        ))
    }

    pub(in crate::store) fn stored_container(&self, key: ContainerKey) -> Result<Rc<Container>> {
        self.container_if_any(key)?
            .ok_or_else(|| damaged(&"a link leads to no container"))
    }

    pub(in crate::store) fn container_if_any(
        &self,
        key: ContainerKey,
    ) -> Result<Option<Rc<Container>>> {
        self.containers.get(key, || containers::load(self.db, key))
    }

    pub fn is_public(&self, key: Key) -> Result<bool> {
        let day = self
            .db
            .value::<Option<String>>("SELECT public_from FROM derived WHERE record = ?", [key])?;
        Ok(self.has_come(day.flatten().as_deref()))
    }

    pub fn may_see(&self, key: Key) -> Result<bool> {
        Ok(self.audience == Audience::Staff || self.is_public(key)?)
    }

    /// The keys that a query gives, less those that the audience may not see.
    pub(in crate::store) fn keys(
        &self,
        sql: &str,
        params: impl rusqlite::Params,
    ) -> Result<Vec<Key>> {
        let mut visible = Vec::new();
        for key in self.db.column(sql, params)? {
            if self.may_see(key)? {
                visible.push(key);
            }
        }
        Ok(visible)
    }

    pub fn find(&self, id: &str) -> Result<Option<Key>> {
        let find = || {
            Ok(self
                .keys("SELECT key FROM record WHERE id_key = ?", [caseless(id)])?
                .pop())
        };
        Ok(self.ids.get(id.to_owned(), find)?.map(|key| *key))
    }

    pub fn find_id_or_uuid(&self, id: &str) -> Result<Option<Key>> {
        let by_uuid = || id.parse().map_or(Ok(None), |uuid| self.find_uuid(uuid));
        self.find(id)?.map_or_else(by_uuid, |key| Ok(Some(key)))
    }

    /// The record with this id or UUID, as a person has typed it; or the one scan with this file name;
    /// or the collection with this path of codes.
    pub fn require(&self, id: &str) -> Result<Key> {
        if let Some(key) = self.find_id_or_uuid(&tidy(id))? {
            return Ok(key);
        }
        match self.find_name(id)?[..] {
            [only]
                if self
                    .stored_record(only)?
                    .file
                    .as_ref()
                    .is_some_and(|file| shared_ending(&file.path, id) > 0) =>
            {
                Ok(only)
            }
            _ => self
                .find_unit(id)?
                .map_or_else(|| Err(self.unknown(id)?.into()), Ok),
        }
    }

    /// The scans with this file name: those that agree in most of the path, and with the very ending if any do.
    pub fn find_name(&self, typed: &str) -> Result<Vec<Key>> {
        let path = tidy(typed).replace('\\', "/");
        let mut found = Vec::new();
        for key in self.find_stem(stem_of(name_of(&path)))? {
            found.push((
                key,
                self.stored_record(key)?
                    .file
                    .as_ref()
                    .map_or(0, |file| shared_ending(&file.path, &path)),
            ));
        }
        let best = found.iter().map(|(_, agreement)| *agreement).max();
        Ok(found
            .into_iter()
            .filter(|(_, agreement)| Some(*agreement) == best)
            .map(|(key, _)| key)
            .collect())
    }

    /// That no record has the id, with a near miss if there is one.
    pub fn unknown(&self, id: &str) -> Result<Problem> {
        Ok(Id::unknown(id).hint(match self.nearest_id(id)? {
            Some((_, near)) => Hint::from(format!("did you mean {}?", quoted(near.as_str()))),
            None => Hint::new(
                "look for the record",
                Remedy::Search {
                    query: id.to_owned(),
                },
            ),
        }))
    }

    /// The id that `typed` is most likely a slip for, among the latest records.
    pub fn nearest_id(&self, typed: &str) -> Result<Option<(Key, Id)>> {
        let ids: Vec<Id> = self
            .db
            .column("SELECT id FROM record ORDER BY key DESC LIMIT 50000", [])?;
        let Some(near) = nearest(typed, ids.into_iter().rev()) else {
            return Ok(None);
        };
        Ok(self.find(near.as_str())?.map(|key| (key, near)))
    }

    /// A made id, or one made from it if a record has kept that while its code or file changed.
    pub fn free_id(&self, mut id: Id) -> Result<Id> {
        while self.find(id.as_str())?.is_some() {
            id = Id::made(id.as_str().chars().nth(1).unwrap_or('w'), [id.as_str()]);
        }
        Ok(id)
    }

    pub fn find_uuid(&self, uuid: Uuid) -> Result<Option<Key>> {
        Ok(self
            .keys("SELECT key FROM record WHERE uuid = ?", [uuid.as_bytes()])?
            .pop())
    }

    pub fn find_file(&self, path: &str) -> Result<Option<Key>> {
        Ok(self
            .keys("SELECT record FROM file WHERE path = ?", [path])?
            .pop())
    }

    /// The scans whose file has this name, whatever its folder, ending or letter case.
    pub fn find_stem(&self, stem: &str) -> Result<Vec<Key>> {
        self.keys(
            "SELECT record FROM file WHERE stem_key = ? ORDER BY record",
            [caseless(stem)],
        )
    }

    /// The same, among the scans of one record.
    pub fn find_stem_of(&self, of: Key, stem: &str) -> Result<Vec<Key>> {
        let sql = "SELECT key FROM record CROSS JOIN file ON file.record = key WHERE of_key = ? AND stem_key = ?";
        self.keys(sql, params![of, caseless(stem)])
    }

    /// The same, with their paths: those that have arrived, or else those that are awaited.
    pub fn paths_with_stem(&self, stem: &str, have_arrived: bool) -> Result<Vec<(Key, String)>> {
        let sql = "SELECT record, path FROM file WHERE stem_key = ? AND (sha256 IS NOT NULL) = ? ORDER BY record";
        self.db
            .rows(sql, params![caseless(stem), have_arrived], |row| {
                row.try_into()
            })
    }

    pub fn paths_starting(&self, start: &str, most: u32) -> Result<Vec<Key>> {
        self.keys(
            "SELECT record FROM file WHERE path BETWEEN ?1 AND ?1 || char(0x10ffff) LIMIT ?2",
            params![start, most],
        )
    }

    /// The scan that has just been given this path.
    pub fn require_file(&self, path: &str) -> Result<Key> {
        self.find_file(path)?
            .ok_or_else(|| damaged(&"a file has no record"))
    }

    /// Whether the record has a file that is not made from another file.
    pub fn is_master(&self, key: Key) -> Result<bool> {
        let record = self.stored_record(key)?;
        Ok(record.file.is_some()
            && record
                .made_from
                .map(|source| self.stored_record(source))
                .transpose()?
                .is_none_or(|source| source.file.is_none()))
    }

    pub fn find_checksum(&self, sha256: &str) -> Result<Vec<Key>> {
        self.keys(
            "SELECT record FROM file WHERE sha256 = ? ORDER BY record",
            [sha256],
        )
    }

    /// The collections with this code directly beneath `parent`, at any level.
    pub fn find_code(&self, parent: Option<Key>, code: &str) -> Result<Vec<Key>> {
        let sql = "SELECT key FROM record WHERE kind = 'collection' AND coalesce(parent, 0) = ? AND code_key = ?";
        let find = || {
            self.keys(sql, params![parent.map_or(0, |key| key.0), natural(code)])
                .map(Some)
        };
        Ok(self
            .codes
            .get((parent, code.to_owned()), find)?
            .map(Rc::unwrap_or_clone)
            .unwrap_or_default())
    }

    pub fn find_container(
        &self,
        scope: Key,
        parent: Option<ContainerKey>,
        name: &Label,
    ) -> Result<Option<ContainerKey>> {
        let sql = "SELECT key FROM container WHERE scope = ? AND coalesce(parent, 0) = ? AND type = ? AND label_key = ?";
        let find = || {
            self.db.value(
                sql,
                params![
                    scope,
                    parent.map_or(0, |key| key.0),
                    name.kind,
                    natural(&name.label)
                ],
            )
        };
        Ok(self
            .labelled
            .get((scope, parent, name.clone()), find)?
            .map(|key| *key))
    }

    pub fn find_barcode(&self, barcode: &str) -> Result<Option<ContainerKey>> {
        let found = self
            .db
            .value("SELECT key FROM container WHERE barcode = ?", [barcode])?;
        Ok(found.filter(|_| self.audience == Audience::Staff))
    }

    /// The Images and Intermediate Sets of a record, in their order.
    pub fn members(&self, of: Key) -> Result<Vec<Key>> {
        self.keys(
            "SELECT key FROM record LEFT JOIN file ON file.record = key WHERE of_key = ?
             ORDER BY kind, sequence, shelf_order(iif(id GLOB '_i-*', coalesce(path, id), id)), id",
            [of],
        )
    }

    /// Those of them that are in a container.
    pub fn housed_members(&self, of: Key) -> Result<Vec<Key>> {
        self.keys(
            "SELECT key FROM record WHERE of_key = ? AND EXISTS (SELECT 1 FROM housing WHERE housing.record = key)
             ORDER BY sequence, id_order(id) NULLS LAST, key",
            [of],
        )
    }

    /// The Images made from a record.
    pub fn derivatives(&self, source: Key) -> Result<Vec<Key>> {
        self.keys(
            "SELECT key FROM record WHERE made_from = ? ORDER BY sequence, id_order(id) NULLS LAST, key",
            [source],
        )
    }

    /// The records that cannot stand without this one: those that are of it, are made from it,
    /// are arranged in it, or are in a container that it numbers.
    pub fn dependants(&self, key: Key, most: u32) -> Result<Vec<Key>> {
        self.keys(
            "SELECT DISTINCT key FROM (
                 SELECT key FROM record WHERE of_key = ?1
                 UNION ALL SELECT key FROM record WHERE made_from = ?1
                 UNION ALL SELECT key FROM record WHERE parent = ?1
                 UNION ALL SELECT record FROM container JOIN housing ON housing.container = container.key
                           WHERE scope = ?1 AND record <> ?1
             ) LIMIT ?2",
            params![key, most],
        )
    }

    /// A record's links other than `of` and `made_from`, read from its own end.
    pub fn links(&self, key: Key) -> Result<Vec<Link>> {
        let mut links = self.links_to(key)?;
        links.extend(&self.stored_record(key)?.links);
        Ok(links)
    }

    /// The links to a record that are stored at their other end.
    pub fn links_to(&self, key: Key) -> Result<Vec<Link>> {
        let stored = self.db.rows(
            "SELECT type, record FROM link WHERE target = ?",
            [key],
            |row| {
                Ok(Link {
                    relation: row.get(0)?,
                    target: row.get(1)?,
                })
            },
        )?;
        Ok(stored
            .into_iter()
            .map(|link| Link {
                relation: link.relation.reciprocal(),
                ..link
            })
            .collect())
    }

    pub fn settings(&self) -> Result<Settings> {
        Ok(Settings(
            self.db
                .rows("SELECT name, text FROM setting", [], |row| row.try_into())?
                .into_iter()
                .collect(),
        ))
    }

    /// The scans whose file's name starts so, and whose Work is provisional.
    pub fn lone_scans(&self, start: &str) -> Result<Vec<Key>> {
        self.keys(
            "SELECT r.key FROM file CROSS JOIN record r ON r.key = file.record JOIN record o ON o.key = r.of_key
             WHERE stem_key BETWEEN ?1 AND ?1 || char(0x10ffff) AND o.provisional AND r.id GLOB '_i-*' ORDER BY r.key",
            [caseless(start)],
        )
    }

    pub fn has_files(&self) -> Result<bool> {
        Ok(!self
            .keys(
                "SELECT record FROM file WHERE sha256 IS NOT NULL LIMIT 1",
                [],
            )?
            .is_empty())
    }

    pub fn has_provisional(&self) -> Result<bool> {
        Ok(!self
            .keys("SELECT key FROM record WHERE provisional LIMIT 1", [])?
            .is_empty())
    }
}
