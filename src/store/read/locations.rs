//! Finds the way through the arrangement and the containers.

use super::reader::Reader;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::quoted;

impl Reader<'_> {
    /// The collection that a path of codes (`99/1/15`) or an id names.
    pub fn find_unit(&self, unit: &str) -> Result<Option<RecordKey>> {
        match (
            self.follow_codes(None, unit.trim_matches('/'))?,
            self.find_by_id(unit)?,
        ) {
            (None, Some(key)) => {
                Ok((self.stored_record(key)?.kind == Kind::Collection).then_some(key))
            }
            (by_codes, _) => Ok(by_codes),
        }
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

    /// A code may itself hold a slash, so each way of cutting the path is tried.
    fn follow_codes(&self, parent: Option<RecordKey>, path: &str) -> Result<Option<RecordKey>> {
        for cut in path
            .match_indices('/')
            .map(|(at, _)| at)
            .chain([path.len()])
        {
            for key in self.find_collections_by_code(parent, path[..cut].trim())? {
                let found = path
                    .get(cut + 1..)
                    .map_or(Ok(Some(key)), |rest| self.follow_codes(Some(key), rest))?;
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// The collections directly beneath `parent`, in shelf order.
    pub fn child_collections(&self, parent: Option<RecordKey>) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT key FROM record WHERE kind = 'collection' AND coalesce(parent, 0) = ?
             ORDER BY sequence, code_key IS NULL, code_key, id_order(id) NULLS LAST, key",
            [parent.map_or(0, |key| key.0)],
        )
    }

    /// The records arranged directly in a collection: first those that have a sequence, then collections,
    /// then by the ids that staff gave, and then as they were entered.
    pub fn children(&self, collection: RecordKey) -> Result<Vec<RecordKey>> {
        self.query_visible_keys(
            "SELECT key FROM record WHERE parent = ?
             ORDER BY sequence NULLS LAST, kind <> 'collection', code_key NULLS LAST, id_order(id) NULLS LAST, key",
            [collection],
        )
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

    /// The containers directly inside `parent`, or the outermost that `scope` numbers, in shelf order.
    pub fn child_containers(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
    ) -> Result<Vec<ContainerKey>> {
        self.db.query_column(
            "SELECT key FROM container WHERE scope = ? AND coalesce(parent, 0) = ? ORDER BY type, label_key",
            [scope.0, parent.map_or(0, |key| key.0)],
        )
    }

    /// The records directly inside a container, in shelf order.
    pub fn records_directly_in(&self, container: ContainerKey) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM housing WHERE container = ?";
        let mut ordered = Vec::new();
        for key in self.query_visible_keys(sql, [container])? {
            ordered.push((self.item_order(key)?, key));
        }
        ordered.sort_unstable();
        Ok(ordered.into_iter().map(|(_, key)| key).collect())
    }

    /// A container and all that are inside it, in shelf order.
    pub fn container_subtree(&self, outermost: ContainerKey) -> Result<Vec<ContainerKey>> {
        let mut found = vec![outermost];
        for inner in
            self.child_containers(self.stored_container(outermost)?.scope, Some(outermost))?
        {
            found.extend(self.container_subtree(inner)?);
        }
        Ok(found)
    }

    /// The records anywhere inside a container, once each.
    pub fn records_anywhere_in(&self, container: ContainerKey) -> Result<Vec<RecordKey>> {
        let (mut found, mut seen) = (Vec::new(), foldhash::HashSet::default());
        for container in self.container_subtree(container)? {
            found.extend(
                self.records_directly_in(container)?
                    .into_iter()
                    .filter(|key| seen.insert(*key)),
            );
        }
        Ok(found)
    }

    /// The container with this barcode, or with this [`Place::address`](crate::model::location::Place::address).
    pub fn find_container_by_barcode_or_address(&self, text: &str) -> Result<Option<ContainerKey>> {
        if let Some(found) = self.find_container_by_barcode(text)? {
            return Ok(Some(found));
        }
        for (at, _) in text.match_indices(", ").take(10) {
            let Some(scope) = self.find_unit(&text[..at])? else {
                continue;
            };
            let mut candidates = self.child_containers(scope, None)?;
            while let Some(key) = candidates.pop() {
                let own = self.place(key)?.describe_containers();
                match text[at + 2..].strip_prefix(&own) {
                    Some("") => return Ok(Some(key)),
                    Some(_) => candidates.extend(self.child_containers(scope, Some(key))?),
                    None => {}
                }
            }
        }
        Ok(None)
    }

    /// Refuses a barcode that another container has.
    pub fn check_barcode_is_unique(&self, barcode: &str, container: ContainerKey) -> Result<()> {
        let Some(holder) = self
            .find_container_by_barcode(barcode)?
            .filter(|holder| *holder != container)
        else {
            return Ok(());
        };
        let problem = Problem::new(
            ProblemKind::DuplicateBarcode,
            format!(
                "{} has this barcode already",
                self.place(holder)?.describe()
            ),
        );
        Err(problem
            .in_column("barcode")
            .hint("give each box a barcode of its own")
            .into())
    }

    /// How many digits the highest number has, among the containers of a type anywhere in a collection.
    pub fn max_label_digits(&self, collection: RecordKey, kind: &str) -> Result<usize> {
        let sql = "WITH RECURSIVE below (key) AS (
                       SELECT ? UNION ALL
                       SELECT r.key FROM below CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
                   )
                   SELECT length(max(CAST(label AS INTEGER))) FROM container WHERE scope IN below AND type = ?";
        Ok(self
            .db
            .query_value::<Option<u32>>(sql, rusqlite::params![collection, kind])?
            .flatten()
            .unwrap_or(0) as usize)
    }
}
