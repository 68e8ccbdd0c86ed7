//! Finds many records at once: by words, by collection, by container; and counts them.

use foldhash::HashMap;
use rusqlite::named_params;
use serde::Serialize;

use super::reader::Reader;
use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::model::record::{Audience, Key, Kind};
use crate::model::text::{quoted, searchable};

#[derive(Clone, Debug, Default)]
pub struct Selection {
    /// Words that must all be found. None selects everything.
    pub words: String,
    /// The collection in which, or beneath which, the records are arranged.
    pub within: Option<Key>,
}

#[derive(Debug, Serialize)]
pub struct Stats {
    pub works: u64,
    pub intermediates: u64,
    pub images: u64,
    pub collections: u64,
    pub files: u64,
    /// Files that a record names but that have not arrived. They are not counted in `files`.
    pub awaited: u64,
    pub boxes: u64,
    pub folders: u64,
}

/// Holds of `derived d` when the audience may see the record.
const VISIBLE: &str = "(:today IS NULL OR d.public_from <= :today)";

const WITHIN: &str = "d.collection IN (
    WITH RECURSIVE below (key) AS (
        SELECT :within UNION ALL
        SELECT r.key FROM below CROSS JOIN record r ON r.kind = 'collection' AND coalesce(r.parent, 0) = +below.key
    ) SELECT key FROM below)";

/// Collections first; then each Work in the natural order of ids, followed by its Images and its
/// Intermediate Sets with theirs.
const FAMILY_ORDER: &str = "
    JOIN record r ON r.key = d.record
    LEFT JOIN record o ON o.key = r.of_key
    LEFT JOIN record oo ON oo.key = o.of_key
    LEFT JOIN file f ON f.record = r.key
    WHERE {conditions}
    ORDER BY r.kind <> 'collection', shelf_order(coalesce(oo.id, o.id, r.id)), coalesce(oo.id, o.id, r.id),
             shelf_order(iif(r.kind = 'intermediate', r.id, iif(oo.key, o.id, NULL))),
             iif(r.kind = 'intermediate', r.id, iif(oo.key, o.id, NULL)), r.kind = 'image', r.sequence,
             shelf_order(iif(r.id GLOB '_i-*', coalesce(f.path, r.id), r.id)), r.id";

impl Reader<'_> {
    /// The selected records, in the fixed order of an export: collections down the arrangement, then families.
    pub fn in_order(&self, selection: &Selection) -> Result<Vec<Key>> {
        let mut keys: Vec<Key> = self.select(selection, "d.record", FAMILY_ORDER)?;
        let collections =
            keys.partition_point(|key| self.record(*key).is_ok_and(|record| record.kind == Kind::Collection));
        let mut ranks = HashMap::default();
        let mut pending = self.collections(None)?;
        pending.reverse();
        while let Some(key) = pending.pop().filter(|_| collections > 1) {
            ranks.insert(key, ranks.len());
            pending.extend(self.collections(Some(key))?.into_iter().rev());
        }
        keys[..collections].sort_by_key(|key| ranks.get(key).copied());
        Ok(keys)
    }

    /// The selected records, best match first.
    pub fn ranked(&self, selection: &Selection, most: usize) -> Result<Vec<Key>> {
        let order = if selection.words.trim().is_empty() { "d.record" } else { "bm25(search, 5, 1, 1), d.record" };
        self.select(selection, "d.record", &format!("WHERE {{conditions}} ORDER BY {order} LIMIT {}", most as i64))
    }

    pub fn count(&self, selection: &Selection) -> Result<u64> {
        Ok(self.select::<i64>(selection, "count(*)", "WHERE {conditions}")?.iter().sum::<i64>() as u64)
    }

    /// How many records, other than collections, are arranged in a collection or beneath it.
    pub fn count_arranged(&self, collection: Key) -> Result<u64> {
        let selection = Selection { within: Some(collection), ..Selection::default() };
        Ok(self
            .select::<i64>(&selection, "count(*)", "WHERE {conditions} AND d.record <> d.collection")?
            .iter()
            .sum::<i64>() as u64)
    }

    fn select<T: rusqlite::types::FromSql>(&self, selection: &Selection, what: &str, rest: &str) -> Result<Vec<T>> {
        let phrases = self.phrases(&selection.words);
        let (from, matching) = match phrases {
            Some(_) => ("search CROSS JOIN derived d ON d.record = search.rowid", "search MATCH :phrases"),
            None => ("derived d", ":phrases IS NULL"),
        };
        let within = if selection.within.is_some() { WITHIN } else { ":within IS NULL" };
        let rest = rest.replace("{conditions}", &format!("{matching} AND {VISIBLE} AND {within}"));
        self.db.column(
            &format!("SELECT {what} FROM {from} {rest}"),
            named_params! { ":phrases": phrases, ":today": self.public_day(), ":within": selection.within },
        )
    }

    /// Each typed word as a quoted phrase. Folding leaves nothing that means anything to FTS5.
    fn phrases(&self, words: &str) -> Option<String> {
        let phrase = |word: &str| format!("\"{}\"{}", searchable(word), if word.ends_with('*') { "*" } else { "" });
        let phrases: Vec<String> = words.split_whitespace().map(phrase).collect();
        let columns = if self.audience == Audience::Public { "{title public}: " } else { "" };
        (!phrases.is_empty()).then(|| format!("{columns}({})", phrases.join(" ")))
    }

    fn public_day(&self) -> Option<&str> {
        (self.audience == Audience::Public).then_some(&self.today)
    }

    /// The collection that a path of codes (`99/1/15`) or an id names.
    pub fn find_unit(&self, unit: &str) -> Result<Option<Key>> {
        match (self.follow_codes(None, unit.trim_matches('/'))?, self.find(unit)?) {
            (None, Some(key)) => Ok((self.record(key)?.kind == Kind::Collection).then_some(key)),
            (by_codes, _) => Ok(by_codes),
        }
    }

    pub fn require_unit(&self, unit: &str) -> Result<Key> {
        self.find_unit(unit)?.ok_or_else(|| {
            Problem::new("unknown-unit", format!("no collection has the path or id {}", quoted(unit)))
                .hint("`vracat list` shows the collections; a path looks like 99/1/15")
                .into()
        })
    }

    /// A code may itself hold a slash, so each way of cutting the path is tried.
    fn follow_codes(&self, parent: Option<Key>, path: &str) -> Result<Option<Key>> {
        for cut in path.match_indices('/').map(|(at, _)| at).chain([path.len()]) {
            for key in self.find_code(parent, path[..cut].trim())? {
                let found = path.get(cut + 1..).map_or(Ok(Some(key)), |rest| self.follow_codes(Some(key), rest))?;
                if found.is_some() {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// The collections directly beneath `parent`, in shelf order.
    pub fn collections(&self, parent: Option<Key>) -> Result<Vec<Key>> {
        self.keys(
            "SELECT key FROM record WHERE kind = 'collection' AND coalesce(parent, 0) = ?
             ORDER BY sequence, code_key IS NULL, code_key, shelf_order(id)",
            [parent.map_or(0, |key| key.0)],
        )
    }

    /// The containers directly inside `parent`, or the outermost that `scope` numbers, in shelf order.
    pub fn containers_in(&self, scope: Key, parent: Option<ContainerKey>) -> Result<Vec<ContainerKey>> {
        self.db.column(
            "SELECT key FROM container WHERE scope = ? AND coalesce(parent, 0) = ? ORDER BY type, label_key",
            [scope.0, parent.map_or(0, |key| key.0)],
        )
    }

    /// The records directly inside a container, in shelf order.
    pub fn housed_in(&self, container: ContainerKey) -> Result<Vec<Key>> {
        self.keys(
            "SELECT key FROM housing JOIN record ON key = housing.record LEFT JOIN file ON file.record = key
             WHERE container = ? ORDER BY shelf_order(iif(id GLOB '_i-*', coalesce(path, id), id)), id",
            [container],
        )
    }

    pub fn stats(&self) -> Result<Stats> {
        let count = |from: &str| -> Result<u64> {
            let sql =
                format!("SELECT count(DISTINCT counted) FROM ({from}) JOIN derived d USING (record) WHERE {VISIBLE}");
            Ok(self.db.value::<i64>(&sql, named_params! { ":today": self.public_day() })?.unwrap_or(0) as u64)
        };
        let kind =
            |kind: &str| count(&format!("SELECT key AS counted, key AS record FROM record WHERE kind = '{kind}'"));
        let containers =
            |kind: &str| count(&format!("SELECT key AS counted, scope AS record FROM container WHERE type = '{kind}'"));
        Ok(Stats {
            works: kind("work")?,
            intermediates: kind("intermediate")?,
            images: kind("image")?,
            collections: kind("collection")?,
            files: count("SELECT record AS counted, record FROM file WHERE sha256 IS NOT NULL")?,
            awaited: count("SELECT record AS counted, record FROM file WHERE sha256 IS NULL")?,
            boxes: containers("box")?,
            folders: containers("folder")?,
        })
    }
}
