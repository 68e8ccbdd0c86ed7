//! Quick answers for pages, which must not grow slower with the size of a Work or a box.

use std::rc::Rc;

use rusqlite::{named_params, params};

use super::reader::Reader;
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::{Audience, Key, Record};
use crate::model::text::{caseless, natural};

/// What the last check of each file found.
#[derive(Debug, Default)]
pub struct Wholeness {
    pub present: u64,
    pub missing: u64,
    pub changed: u64,
    pub awaited: u64,
    /// When the file that has gone longest without a check was last seen whole.
    pub oldest: Option<String>,
}

/// Holds of `derived d` when the audience may see the record.
pub(in crate::store) const VISIBLE: &str = "(:today IS NULL OR d.public_from <= :today)";

/// Holds of `file f` when it has arrived and is not known to be undecodable.
const PICTURED: &str = "f.sha256 IS NOT NULL AND NOT EXISTS (SELECT 1 FROM picture WHERE sha256 = f.sha256 AND page = 0 AND fault IS NOT NULL)";

impl Reader<'_> {
    /// What to bind as the `:today` of [`VISIBLE`].
    pub(in crate::store) fn public_today(&self) -> Option<&str> {
        (self.audience == Audience::Public).then(|| self.today())
    }

    /// The scan whose picture stands for a record: itself, its first page, or that of one of its Intermediate Sets.
    pub fn cover(&self, key: Key) -> Result<Option<Rc<Record>>> {
        let cover = self
            .covers
            .get(key, || self.find_cover(key).map(Some))?
            .and_then(|cover| *cover);
        cover.map(|scan| self.stored_record(scan)).transpose()
    }

    fn find_cover(&self, key: Key) -> Result<Option<Key>> {
        let sql = format!(
            "SELECT r.key FROM (
                 SELECT :key AS key, 0 AS remove
                 UNION ALL SELECT key, 1 FROM record WHERE of_key = :key
                 UNION ALL SELECT key, 1 FROM record WHERE made_from = :key
                 UNION ALL SELECT record, 2 FROM link WHERE target = :key AND type = 'imageOf'
                 UNION ALL SELECT o.key, 3 FROM record i CROSS JOIN record o ON o.of_key = i.key WHERE i.of_key = :key
             ) near CROSS JOIN file f ON f.record = near.key CROSS JOIN record r ON r.key = near.key
             CROSS JOIN derived d ON d.record = near.key
             WHERE {PICTURED} AND {VISIBLE} ORDER BY remove, r.sequence, r.key LIMIT 1"
        );
        self.db.value(
            &sql,
            named_params! { ":key": key, ":today": self.public_today() },
        )
    }

    /// What hangs from a record in its family tree. An Image hangs from its source, if that shows the same thing.
    pub fn branches(&self, key: Key) -> Result<Rc<Vec<Key>>> {
        let find = || {
            let image_of = self.stored_record(key)?.image_of();
            let (of, mut branches) = (image_of.unwrap_or(key), Vec::new());
            for next in if image_of.is_some() {
                self.derivatives(key)?
            } else {
                self.members(key)?
            } {
                let record = self.stored_record(next)?;
                let source = record
                    .made_from
                    .map(|source| self.stored_record(source))
                    .transpose()?;
                let has_source_here = source.is_some_and(|source| source.image_of() == Some(of));
                branches.extend(
                    (record.of == Some(of) && has_source_here == image_of.is_some())
                        .then_some(next),
                );
            }
            Ok(Some(branches))
        };
        Ok(self.branches.get(key, find)?.unwrap_or_default())
    }

    /// Every scan that has a picture to show.
    pub fn pictured(&self) -> Result<Vec<Key>> {
        let sql = format!(
            "SELECT record FROM file f CROSS JOIN derived d USING (record) WHERE {PICTURED} AND {VISIBLE}"
        );
        self.db
            .column(&sql, named_params! { ":today": self.public_today() })
    }

    /// What the latest scans show, latest first.
    pub fn lately_scanned(&self, most: usize) -> Result<Vec<Key>> {
        let sql = format!(
            "SELECT of_key FROM (
                 SELECT r.of_key, r.key FROM file f CROSS JOIN record r ON r.key = f.record CROSS JOIN derived d ON d.record = r.key
                 WHERE {PICTURED} AND {VISIBLE} ORDER BY f.record DESC LIMIT 2000
             ) GROUP BY of_key ORDER BY max(key) DESC LIMIT :most"
        );
        self.db.column(
            &sql,
            named_params! { ":most": most as i64, ":today": self.public_today() },
        )
    }

    /// How many records are anywhere inside a container.
    pub fn count_housed(&self, container: ContainerKey) -> Result<u64> {
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (SELECT :key UNION ALL SELECT c.key FROM inside JOIN container c ON c.parent = inside.key)
             SELECT count(DISTINCT record) FROM inside CROSS JOIN housing ON container = inside.key CROSS JOIN derived d USING (record)
             WHERE {VISIBLE}"
        );
        let count = self.db.value::<i64>(
            &sql,
            named_params! { ":key": container, ":today": self.public_today() },
        )?;
        Ok(count.unwrap_or(0) as u64)
    }

    /// Whether there is such a container, and it is not a shelf that the audience may not know of.
    pub fn may_see_container(&self, key: ContainerKey) -> Result<bool> {
        Ok(self
            .container_if_any(key)?
            .is_some_and(|own| self.audience == Audience::Staff || own.name.is_public()))
    }

    pub fn ids_starting(&self, start: &str, most: usize) -> Result<Vec<Key>> {
        let sql = "SELECT key FROM record WHERE id_key BETWEEN ?1 AND ?1 || char(0x10ffff) ORDER BY id_key LIMIT ?2";
        self.keys(sql, params![caseless(start), most as i64])
    }

    /// The labels of a type of container that begin so, in one collection's numbering or in any.
    pub fn labels_starting(
        &self,
        scope: Option<Key>,
        kind: &str,
        start: &str,
        most: usize,
    ) -> Result<Vec<String>> {
        let sql = "SELECT label FROM container WHERE coalesce(?1, scope) = scope AND type = ?2
                       AND (instr(lower(label), lower(?3)) = 1 OR label_key = ?4) GROUP BY label_key LIMIT ?5";
        self.db.column(
            sql,
            params![scope, kind, start, natural(start), most as i64],
        )
    }

    pub fn wholeness(&self) -> Result<Wholeness> {
        let sql = "SELECT count(*) FILTER (WHERE sha256 IS NOT NULL AND coalesce(condition, 'present') = 'present'),
                          count(*) FILTER (WHERE condition = 'missing'), count(*) FILTER (WHERE condition = 'changed'),
                          count(*) FILTER (WHERE sha256 IS NULL), min(whole_at) FROM file LEFT JOIN fixity USING (path, sha256)";
        let read = |row: &rusqlite::Row| {
            let count = |at: usize| row.get::<_, u32>(at).map(u64::from);
            Ok(Wholeness {
                present: count(0)?,
                missing: count(1)?,
                changed: count(2)?,
                awaited: count(3)?,
                oldest: row.get(4)?,
            })
        };
        Ok(self.db.row(sql, [], read)?.unwrap_or_default())
    }

    /// The number of the latest change, or part of one. It is 0 in a catalog that has never been changed.
    pub fn latest_batch(&self) -> Result<i64> {
        Ok(self
            .db
            .value("SELECT coalesce(max(key), 0) FROM batch", [])?
            .unwrap_or(0))
    }
}
