//! Looks up collections and containers, and lists their contents.

use std::rc::Rc;

use foldhash::HashSet;
use rusqlite::params;

use super::reader::Reader;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::{ContainerKey, ContainerLabel};
use crate::model::location::{Unit, unit_path};
use crate::model::record::{Audience, Kind, RecordKey};
use crate::model::text::{fold_case, natural_sort_key, quoted};

impl Reader<'_> {
    /// Returns the collection that has this path of codes (`99/1/15`), or else this id.
    pub fn find_unit(&self, unit: &str) -> Result<Option<RecordKey>> {
        let by_codes = self.follow_codes(None, unit.trim_matches('/'))?;
        let by_id = self.find_by_id(unit)?;
        if by_codes.is_none()
            && let Some(key) = by_id
            && self.stored_record(key)?.kind == Kind::Collection
        {
            return Ok(Some(key));
        }
        Ok(by_codes)
    }

    pub fn require_unit(&self, unit: &str) -> Result<RecordKey> {
        self.find_unit(unit)?.ok_or_else(|| {
            Problem::new(
                ProblemKind::UnknownUnit,
                format!("no collection has the path or id {}", quoted(unit)),
            )
            .hint(Hint::new(
                "give a path such as 99/1/15, or an id, from the list of collections",
                Remedy::ListCollections,
            ))
            .into()
        })
    }

    /// Resolves a path of codes beneath `parent`. A code may itself contain a slash, so every way
    /// of splitting the path is tried.
    fn follow_codes(&self, parent: Option<RecordKey>, path: &str) -> Result<Option<RecordKey>> {
        let slashes = path.match_indices('/').map(|(index, _)| index);
        for code_end in slashes.chain([path.len()]) {
            for key in self.find_collections_by_code(parent, path[..code_end].trim())? {
                let Some(subpath) = path.get(code_end + 1..) else {
                    return Ok(Some(key));
                };
                if let Some(descendant) = self.follow_codes(Some(key), subpath)? {
                    return Ok(Some(descendant));
                }
            }
        }
        Ok(None)
    }

    /// Returns the collections with this code directly beneath `parent`, whatever their level.
    pub fn find_collections_by_code(
        &self,
        parent: Option<RecordKey>,
        code: &str,
    ) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record
                   WHERE kind = 'collection' AND coalesce(parent, 0) = ? AND code_key = ?";
        let cache_key = (parent, code.to_owned());
        let keys = self.collections_by_code.get_or_load(cache_key, || {
            let params = params![parent.map_or(0, |key| key.0), natural_sort_key(code)];
            self.query_visible_keys(sql, params).map(Some)
        })?;
        Ok(keys.map(Rc::unwrap_or_clone).unwrap_or_default())
    }

    /// Returns the collections of a level that have this code, id or path of codes. If there are
    /// none, returns those with this title, or with this path as a facet shows it.
    pub fn find_collections_at_level(&self, level: &str, name: &str) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record INDEXED BY collection_by_code
                   WHERE kind = 'collection' AND level = ? AND (code_key = ? OR key = ?)";
        let keys = self.query_visible_keys(
            sql,
            params![level, natural_sort_key(name), self.find_unit(name)?],
        )?;
        if !keys.is_empty() {
            return Ok(keys);
        }
        let name = fold_case(name);
        self.find_collections_by_path(level, |units| {
            let title = units.last().and_then(|unit| unit.title.as_deref());
            fold_case(&unit_path(units)) == name
                || title.is_some_and(|title| fold_case(title) == name)
        })
    }

    /// Returns the collections of a level whose chain of collections, from the top down, is wanted.
    pub fn find_collections_by_path(
        &self,
        level: &str,
        is_wanted: impl Fn(&[Unit]) -> bool,
    ) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record INDEXED BY collection_by_code
                   WHERE kind = 'collection' AND level = ?";
        let mut keys = Vec::new();
        for key in self.query_visible_keys(sql, [level])? {
            if is_wanted(&self.unit_path(Some(key))?) {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    pub fn find_container(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
        name: &ContainerLabel,
    ) -> Result<Option<ContainerKey>> {
        let sql = "SELECT key FROM container
                   WHERE scope = ? AND coalesce(parent, 0) = ? AND type = ? AND label_key = ?";
        let cache_key = (scope, parent, name.clone());
        let key = self.containers_by_label.get_or_load(cache_key, || {
            let parent = parent.map_or(0, |key| key.0);
            let label_key = natural_sort_key(&name.label);
            self.db
                .query_value(sql, params![scope, parent, name.kind, label_key])
        })?;
        Ok(key.map(|key| *key))
    }

    /// Returns the container with this barcode. Only staff can look up barcodes.
    pub fn find_container_by_barcode(&self, barcode: &str) -> Result<Option<ContainerKey>> {
        if self.audience != Audience::Staff {
            return Ok(None);
        }
        let sql = "SELECT key FROM container WHERE barcode = ?";
        self.db.query_value(sql, [barcode])
    }

    /// Returns the collections directly beneath `parent`, in shelf order.
    pub fn child_collections(&self, parent: Option<RecordKey>) -> Result<Vec<RecordKey>> {
        let order = self.arrangement_order_sql()?;
        let sql = format!(
            "SELECT key FROM record r WHERE kind = 'collection' AND coalesce(parent, 0) = ?
             ORDER BY {order}"
        );
        self.query_visible_keys(&sql, [parent.map_or(0, |key| key.0)])
    }

    /// Returns the records of every kind that are arranged directly in a collection, in order.
    pub fn children(&self, collection: RecordKey) -> Result<Vec<RecordKey>> {
        let order = self.arrangement_order_sql()?;
        let sql = format!("SELECT key FROM record r WHERE parent = ? ORDER BY {order}");
        self.query_visible_keys(&sql, [collection])
    }

    /// Records with a sequence come first, then collections with a code, and then the others by
    /// list position. The sequence of an Image is ignored, since it counts within its Work.
    fn arrangement_order_sql(&self) -> Result<String> {
        let position = self.db.list_position_sql("r")?;
        Ok(format!(
            "iif(of_key IS NULL, sequence, NULL) NULLS LAST, code_key NULLS LAST, {position}, key"
        ))
    }

    /// Whether any record is arranged directly in a collection.
    pub fn has_children(&self, collection: RecordKey) -> Result<bool> {
        Ok(self
            .db
            .query_value::<bool>(
                "SELECT 1 FROM record WHERE parent = ? LIMIT 1",
                [collection],
            )?
            .is_some())
    }

    /// Returns the containers directly inside `parent`, or the outermost containers that `scope`
    /// numbers, in shelf order.
    pub fn child_containers(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
    ) -> Result<Vec<ContainerKey>> {
        self.db.query_column(
            "SELECT key FROM container WHERE scope = ? AND coalesce(parent, 0) = ?
             ORDER BY type, label_key",
            [scope.0, parent.map_or(0, |key| key.0)],
        )
    }

    /// Returns the records directly inside a container, in shelf order.
    pub fn records_directly_in(&self, container: ContainerKey) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM housing WHERE container = ?";
        self.in_list_order(&self.query_visible_keys(sql, [container])?)
    }

    pub fn outermost_container(&self, mut key: ContainerKey) -> Result<ContainerKey> {
        while let Some(parent) = self.stored_container(key)?.parent {
            key = parent;
        }
        Ok(key)
    }

    /// Returns a container and those around it, outermost first.
    pub fn container_path(&self, mut key: ContainerKey) -> Result<Vec<ContainerKey>> {
        let mut path = vec![key];
        while let Some(parent) = self.stored_container(key)?.parent {
            path.insert(0, parent);
            key = parent;
        }
        Ok(path)
    }

    /// Returns the other containers beside this one whose labels share a number with its own, as
    /// `3-5` and `4` do.
    pub fn overlapping_containers(&self, key: ContainerKey) -> Result<Vec<ContainerKey>> {
        let container = self.stored_container(key)?;
        let mut overlapping = Vec::new();
        for sibling in self.child_containers(container.scope, container.parent)? {
            if sibling != key
                && self
                    .stored_container(sibling)?
                    .name
                    .overlaps(&container.name)
            {
                overlapping.push(sibling);
            }
        }
        Ok(overlapping)
    }

    /// Returns a container and every container inside it, in shelf order.
    pub fn container_subtree(&self, outermost: ContainerKey) -> Result<Vec<ContainerKey>> {
        let scope = self.stored_container(outermost)?.scope;
        let mut subtree = vec![outermost];
        for child in self.child_containers(scope, Some(outermost))? {
            subtree.extend(self.container_subtree(child)?);
        }
        Ok(subtree)
    }

    /// Returns the records inside a container at any depth, without duplicates.
    pub fn records_anywhere_in(&self, container: ContainerKey) -> Result<Vec<RecordKey>> {
        let mut records = Vec::new();
        let mut seen = HashSet::default();
        for container in self.container_subtree(container)? {
            for key in self.records_directly_in(container)? {
                if seen.insert(key) {
                    records.push(key);
                }
            }
        }
        Ok(records)
    }

    /// Returns the container with this barcode, or with this
    /// [`Place::address`](crate::model::location::Place::address).
    pub fn find_container_by_barcode_or_address(&self, text: &str) -> Result<Option<ContainerKey>> {
        if let Some(key) = self.find_container_by_barcode(text)? {
            return Ok(Some(key));
        }
        for (comma, _) in text.match_indices(", ").take(10) {
            let Some(scope) = self.find_unit(&text[..comma])? else {
                continue;
            };
            let mut candidates = self.child_containers(scope, None)?;
            while let Some(key) = candidates.pop() {
                let description = self.place(key)?.describe_containers();
                match text[comma + 2..].strip_prefix(&description) {
                    Some("") => return Ok(Some(key)),
                    Some(_) => candidates.extend(self.child_containers(scope, Some(key))?),
                    None => {}
                }
            }
        }
        Ok(None)
    }

    /// Fails if another container has this barcode.
    pub fn check_barcode_is_unique(&self, barcode: &str, container: ContainerKey) -> Result<()> {
        if let Some(holder) = self.find_container_by_barcode(barcode)?
            && holder != container
        {
            let place = self.place(holder)?.describe();
            let message = format!("{place} has this barcode already");
            let problem = Problem::new(ProblemKind::DuplicateBarcode, message)
                .in_column("barcode")
                .hint("give each box a barcode of its own");
            return Err(problem.into());
        }
        Ok(())
    }

    /// Returns the number of digits in the highest label, among the containers of one type anywhere
    /// in a collection.
    pub fn max_label_digits(&self, collection: RecordKey, kind: &str) -> Result<usize> {
        let sql = "WITH RECURSIVE below (key) AS (
                       SELECT ? UNION ALL
                       SELECT r.key FROM below CROSS JOIN record r
                           ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
                   )
                   SELECT length(max(CAST(label AS INTEGER))) FROM container
                   WHERE scope IN below AND type = ?";
        Ok(self
            .db
            .query_value::<Option<u32>>(sql, params![collection, kind])?
            .flatten()
            .unwrap_or(0) as usize)
    }
}
