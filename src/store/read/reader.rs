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
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::file::{common_suffix_components, file_name_of, stem_of};
use crate::model::id::Id;
use crate::model::location::Container;
use crate::model::record::{Audience, Link, Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::{Term, TermKey};
use crate::model::text::{closest_match, fold_case, natural_sort_key, normalize, quoted};
use crate::model::visible::{VisibleContainer, VisibleRecord};
use crate::store::database::connection::{Db, damaged_catalog};
use crate::store::tables::{containers, records};

pub struct Reader<'a> {
    pub(in crate::store) db: &'a Db,
    pub(in crate::store) audience: Audience,
    today: OnceCell<String>,
    pub(in crate::store) records: Cache<RecordKey, Record>,
    pub(in crate::store) containers: Cache<ContainerKey, Container>,
    /// By a heading's text, the terms that have it as a label.
    pub(in crate::store) terms_by_label: Cache<String, Vec<(TermKey, Term)>>,
    /// What the rows of a sheet ask for again and again. A batch forgets them when it changes or deletes anything.
    pub(in crate::store) keys_by_id: Cache<String, RecordKey>,
    pub(in crate::store) collections_by_code: Cache<(Option<RecordKey>, String), Vec<RecordKey>>,
    pub(in crate::store) containers_by_label:
        Cache<(RecordKey, Option<ContainerKey>, ContainerLabel), ContainerKey>,
    /// These two are for pages, and so are not kept up with a batch.
    pub(in crate::store) covers: Cache<RecordKey, Option<RecordKey>>,
    pub(in crate::store) branches: Cache<RecordKey, Vec<RecordKey>>,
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

    pub fn get(&self, key: &K) -> Option<Rc<T>> {
        self.0.borrow().get(key).cloned()
    }

    pub fn get_or_load(
        &self,
        key: K,
        load: impl FnOnce() -> Result<Option<T>>,
    ) -> Result<Option<Rc<T>>> {
        if let Some(found) = self.get(&key) {
            return Ok(Some(found));
        }
        Ok(load()?.map(|loaded| self.insert(key, loaded)))
    }

    pub fn insert(&self, key: K, item: T) -> Rc<T> {
        let mut held = self.0.borrow_mut();
        if held.len() >= self.1 {
            held.clear();
        }
        Rc::clone(held.entry(key).insert_entry(Rc::new(item)).get())
    }

    pub fn remove(&self, key: &K) {
        self.0.borrow_mut().remove(key);
    }

    pub fn clear(&self) {
        self.0.borrow_mut().clear();
    }
}

pub(in crate::store) fn dangling_link_error() -> Error {
    damaged_catalog(&"a link leads to no record")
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
            terms_by_label: Cache::new(20_000),
            keys_by_id: Cache::new(256),
            collections_by_code: Cache::new(256),
            containers_by_label: Cache::new(256),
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
    pub(in crate::store) fn is_public_today(&self, public_from: Option<&str>) -> bool {
        public_from.is_some_and(|day| day.is_empty() || day <= self.today())
    }

    pub(in crate::store) fn clear_lookup_caches(&self) {
        self.keys_by_id.clear();
        self.collections_by_code.clear();
        self.containers_by_label.clear();
    }

    pub(in crate::store) fn clear_term_cache(&self) {
        self.terms_by_label.clear();
        self.has_terms.set(None);
    }

    pub fn audience(&self) -> Audience {
        self.audience
    }

    /// A record's own content, as much of it as the audience may see. It is an error if the audience may not see the record.
    pub fn record(&self, key: RecordKey) -> Result<VisibleRecord> {
        let stored = self.stored_record(key)?;
        if !self.is_visible(key)? {
            return Err(Problem::new(ProblemKind::NotFound, "there is no such record").into());
        }
        Ok(VisibleRecord::record(stored, self.audience))
    }

    /// The record, unless it has been deleted or the audience may not see it.
    pub fn existing_record(&self, key: RecordKey) -> Result<Option<VisibleRecord>> {
        match self.get_record(key)? {
            Some(stored) if self.is_visible(key)? => {
                Ok(Some(VisibleRecord::record(stored, self.audience)))
            }
            _ => Ok(None),
        }
    }

    /// The record with nothing filtered out. Only the store and a batch may read this.
    pub(in crate::store) fn stored_record(&self, key: RecordKey) -> Result<Rc<Record>> {
        self.get_record(key)?.ok_or_else(dangling_link_error)
    }

    pub(in crate::store) fn get_record(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        self.records
            .get_or_load(key, || records::load(self.db, key))
    }

    pub fn container(&self, key: ContainerKey) -> Result<VisibleContainer> {
        Ok(VisibleContainer::container(
            self.stored_container(key)?,
            self.audience,
        ))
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
        let day = self.db.query_value::<Option<String>>(
            "SELECT public_from FROM derived WHERE record = ?",
            [key],
        )?;
        Ok(self.is_public_today(day.flatten().as_deref()))
    }

    pub fn is_visible(&self, key: RecordKey) -> Result<bool> {
        Ok(self.audience == Audience::Staff || self.is_public(key)?)
    }

    /// The keys that a query gives, less those that the audience may not see.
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

    pub fn find_by_id(&self, id: &str) -> Result<Option<RecordKey>> {
        let find = || {
            Ok(self
                .query_visible_keys("SELECT key FROM record WHERE id_key = ?", [fold_case(id)])?
                .pop())
        };
        Ok(self
            .keys_by_id
            .get_or_load(id.to_owned(), find)?
            .map(|key| *key))
    }

    pub fn find_by_id_or_uuid(&self, id: &str) -> Result<Option<RecordKey>> {
        let by_uuid = || id.parse().map_or(Ok(None), |uuid| self.find_by_uuid(uuid));
        self.find_by_id(id)?
            .map_or_else(by_uuid, |key| Ok(Some(key)))
    }

    /// The record with this id or UUID, as a person has typed it; or the one scan with this file name;
    /// or the collection with this path of codes.
    pub fn require_record(&self, id: &str) -> Result<RecordKey> {
        if let Some(key) = self.find_by_id_or_uuid(&normalize(id))? {
            return Ok(key);
        }
        match self.find_by_file_name(id)?[..] {
            [only]
                if self
                    .stored_record(only)?
                    .file
                    .as_ref()
                    .is_some_and(|file| common_suffix_components(&file.path, id) > 0) =>
            {
                Ok(only)
            }
            _ => self
                .find_unit(id)?
                .map_or_else(|| Err(self.unknown_id_problem(id)?.into()), Ok),
        }
    }

    /// The scans with this file name: those that agree in most of the path, and with the very ending if any do.
    pub fn find_by_file_name(&self, typed: &str) -> Result<Vec<RecordKey>> {
        let path = normalize(typed).replace('\\', "/");
        let mut found = Vec::new();
        for key in self.find_by_stem(stem_of(file_name_of(&path)))? {
            found.push((
                key,
                self.stored_record(key)?
                    .file
                    .as_ref()
                    .map_or(0, |file| common_suffix_components(&file.path, &path)),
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
    pub fn unknown_id_problem(&self, id: &str) -> Result<Problem> {
        Ok(
            Id::unknown_problem(id).hint(match self.most_similar_id(id)? {
                Some((_, near)) => Hint::from(format!("did you mean {}?", quoted(near.as_str()))),
                None => Hint::new(
                    "look for the record",
                    Remedy::Search {
                        query: id.to_owned(),
                    },
                ),
            }),
        )
    }

    /// The id that `typed` is most likely a slip for, among the latest records.
    pub fn most_similar_id(&self, typed: &str) -> Result<Option<(RecordKey, Id)>> {
        let ids: Vec<Id> = self
            .db
            .query_column("SELECT id FROM record ORDER BY key DESC LIMIT 50000", [])?;
        let Some(near) = closest_match(typed, ids.into_iter().rev()) else {
            return Ok(None);
        };
        Ok(self.find_by_id(near.as_str())?.map(|key| (key, near)))
    }

    /// A made id, or one made from it if a record has kept that while its code or file changed.
    pub fn unused_id(&self, mut id: Id) -> Result<Id> {
        while self.find_by_id(id.as_str())?.is_some() {
            id = Id::generate(id.as_str().chars().nth(1).unwrap_or('w'), [id.as_str()]);
        }
        Ok(id)
    }

    pub fn find_by_uuid(&self, uuid: Uuid) -> Result<Option<RecordKey>> {
        Ok(self
            .query_visible_keys("SELECT key FROM record WHERE uuid = ?", [uuid.as_bytes()])?
            .pop())
    }

    pub fn find_by_path(&self, path: &str) -> Result<Option<RecordKey>> {
        Ok(self
            .query_visible_keys("SELECT record FROM file WHERE path = ?", [path])?
            .pop())
    }

    /// The scans whose file has this name, whatever its folder, ending or letter case.
    pub fn find_by_stem(&self, stem: &str) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT record FROM file WHERE stem_key = ? ORDER BY record",
            [fold_case(stem)],
        )
    }

    /// The same, among the scans of one record.
    pub fn find_member_by_stem(&self, of: RecordKey, stem: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record CROSS JOIN file ON file.record = key WHERE of_key = ? AND stem_key = ?";
        self.query_visible_keys(sql, params![of, fold_case(stem)])
    }

    /// The same, with their paths: those that have arrived, or else those that are awaited.
    pub fn paths_with_stem(
        &self,
        stem: &str,
        have_arrived: bool,
    ) -> Result<Vec<(RecordKey, String)>> {
        let sql = "SELECT record, path FROM file WHERE stem_key = ? AND (sha256 IS NOT NULL) = ? ORDER BY record";
        self.db
            .query_rows(sql, params![fold_case(stem), have_arrived], |row| {
                row.try_into()
            })
    }

    pub fn find_by_path_prefix(&self, start: &str, most: u32) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT record FROM file WHERE path BETWEEN ?1 AND ?1 || char(0x10ffff) LIMIT ?2",
            params![start, most],
        )
    }

    /// The scan that has just been given this path.
    pub fn require_by_path(&self, path: &str) -> Result<RecordKey> {
        self.find_by_path(path)?
            .ok_or_else(|| damaged_catalog(&"a file has no record"))
    }

    /// Whether the record has a file that is not made from another file.
    pub fn is_master(&self, key: RecordKey) -> Result<bool> {
        let record = self.stored_record(key)?;
        Ok(record.file.is_some()
            && record
                .made_from
                .map(|source| self.stored_record(source))
                .transpose()?
                .is_none_or(|source| source.file.is_none()))
    }

    pub fn find_by_checksum(&self, sha256: &str) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT record FROM file WHERE sha256 = ? ORDER BY record",
            [sha256],
        )
    }

    /// The collections with this code directly beneath `parent`, at any level.
    pub fn find_collections_by_code(
        &self,
        parent: Option<RecordKey>,
        code: &str,
    ) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record WHERE kind = 'collection' AND coalesce(parent, 0) = ? AND code_key = ?";
        let find = || {
            self.query_visible_keys(
                sql,
                params![parent.map_or(0, |key| key.0), natural_sort_key(code)],
            )
            .map(Some)
        };
        Ok(self
            .collections_by_code
            .get_or_load((parent, code.to_owned()), find)?
            .map(Rc::unwrap_or_clone)
            .unwrap_or_default())
    }

    pub fn find_container(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
        name: &ContainerLabel,
    ) -> Result<Option<ContainerKey>> {
        let sql = "SELECT key FROM container WHERE scope = ? AND coalesce(parent, 0) = ? AND type = ? AND label_key = ?";
        let find = || {
            self.db.query_value(
                sql,
                params![
                    scope,
                    parent.map_or(0, |key| key.0),
                    name.kind,
                    natural_sort_key(&name.label)
                ],
            )
        };
        Ok(self
            .containers_by_label
            .get_or_load((scope, parent, name.clone()), find)?
            .map(|key| *key))
    }

    pub fn find_container_by_barcode(&self, barcode: &str) -> Result<Option<ContainerKey>> {
        let found = self
            .db
            .query_value("SELECT key FROM container WHERE barcode = ?", [barcode])?;
        Ok(found.filter(|_| self.audience == Audience::Staff))
    }

    /// The Images and Intermediate Sets of a record, in their order.
    pub fn members(&self, of: RecordKey) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT key FROM record LEFT JOIN file ON file.record = key WHERE of_key = ?
             ORDER BY kind, sequence, shelf_order(iif(id GLOB '_i-*', coalesce(path, id), id)), id",
            [of],
        )
    }

    /// Those of them that are in a container.
    pub fn members_in_containers(&self, of: RecordKey) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT key FROM record WHERE of_key = ? AND EXISTS (SELECT 1 FROM housing WHERE housing.record = key)
             ORDER BY sequence, id_order(id) NULLS LAST, key",
            [of],
        )
    }

    /// The Images made from a record.
    pub fn derivatives(&self, source: RecordKey) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT key FROM record WHERE made_from = ? ORDER BY sequence, id_order(id) NULLS LAST, key",
            [source],
        )
    }

    /// The records that cannot stand without this one: those that are of it, are made from it,
    /// are arranged in it, or are in a container that it numbers.
    pub fn dependants(&self, key: RecordKey, most: u32) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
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
    pub fn links(&self, key: RecordKey) -> Result<Vec<Link>> {
        let mut links = self.incoming_links(key)?;
        links.extend(&self.stored_record(key)?.links);
        Ok(links)
    }

    /// The links to a record that are stored at their other end.
    pub fn incoming_links(&self, key: RecordKey) -> Result<Vec<Link>> {
        let stored = self.db.query_rows(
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
                .query_rows("SELECT name, text FROM setting", [], |row| row.try_into())?
                .into_iter()
                .collect(),
        ))
    }

    /// The scans whose file's name starts so, and whose Work is provisional.
    pub fn provisional_scans_with_prefix(&self, start: &str) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT r.key FROM file CROSS JOIN record r ON r.key = file.record JOIN record o ON o.key = r.of_key
             WHERE stem_key BETWEEN ?1 AND ?1 || char(0x10ffff) AND o.provisional AND r.id GLOB '_i-*' ORDER BY r.key",
            [fold_case(start)],
        )
    }

    pub fn has_files(&self) -> Result<bool> {
        Ok(!self
            .query_visible_keys(
                "SELECT record FROM file WHERE sha256 IS NOT NULL LIMIT 1",
                [],
            )?
            .is_empty())
    }

    pub fn has_provisional(&self) -> Result<bool> {
        Ok(!self
            .query_visible_keys("SELECT key FROM record WHERE provisional LIMIT 1", [])?
            .is_empty())
    }
}
