//! Quick answers for pages, which must not grow slower with the size of a Work or a box.

use std::rc::Rc;

use rusqlite::{named_params, params};

use super::reader::Reader;
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::{Audience, Record, RecordKey};
use crate::model::text::{fold_case, natural_sort_key};

/// What the last check of each file found.
#[derive(Debug, Default)]
pub struct FixitySummary {
    pub present: u64,
    pub missing: u64,
    pub changed: u64,
    pub awaited: u64,
    /// When the file that has gone longest without a check was last seen whole.
    pub oldest_verified_at: Option<String>,
}

/// Holds of `derived d` when the audience may see the record.
pub(in crate::store) const VISIBLE_SQL: &str = "(:today IS NULL OR d.public_from <= :today)";

/// Holds of `file f` when it has arrived and is not known to be undecodable.
const PICTURED: &str = "f.sha256 IS NOT NULL AND NOT EXISTS (SELECT 1 FROM picture WHERE sha256 = f.sha256 AND page = 0 AND fault IS NOT NULL)";

impl Reader<'_> {
    /// What to bind as the `:today` of [`VISIBLE`].
    pub(in crate::store) fn visibility_date(&self) -> Option<&str> {
        (self.audience == Audience::Public).then(|| self.today())
    }

    /// The scan whose picture stands for a record: itself, its first page, or that of one of its Intermediate Sets.
    pub fn cover_scan(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        let cover = self
            .covers
            .get_or_load(key, || self.find_cover(key).map(Some))?
            .and_then(|cover| *cover);
        cover.map(|scan| self.stored_record(scan)).transpose()
    }

    fn find_cover(&self, key: RecordKey) -> Result<Option<RecordKey>> {
        let sql = format!(
            "SELECT r.key FROM (
                 SELECT :key AS key, 0 AS remove
                 UNION ALL SELECT key, 1 FROM record WHERE of_key = :key
                 UNION ALL SELECT key, 1 FROM record WHERE made_from = :key
                 UNION ALL SELECT record, 2 FROM link WHERE target = :key AND type = 'imageOf'
                 UNION ALL SELECT o.key, 3 FROM record i CROSS JOIN record o ON o.of_key = i.key WHERE i.of_key = :key
             ) near CROSS JOIN file f ON f.record = near.key CROSS JOIN record r ON r.key = near.key
             CROSS JOIN derived d ON d.record = near.key
             WHERE {PICTURED} AND {VISIBLE_SQL} ORDER BY remove, r.sequence, r.key LIMIT 1"
        );
        self.db.query_value(
            &sql,
            named_params! { ":key": key, ":today": self.visibility_date() },
        )
    }

    /// What hangs from a record in its family tree. An Image hangs from its source, if that shows the same thing.
    pub fn tree_children(&self, key: RecordKey) -> Result<Rc<Vec<RecordKey>>> {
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
        Ok(self.branches.get_or_load(key, find)?.unwrap_or_default())
    }

    /// Every scan that has a picture to show.
    pub fn viewable_scans(&self) -> Result<Vec<RecordKey>> {
        let sql = format!(
            "SELECT record FROM file f CROSS JOIN derived d USING (record) WHERE {PICTURED} AND {VISIBLE_SQL}"
        );
        self.db
            .query_column(&sql, named_params! { ":today": self.visibility_date() })
    }

    /// What the latest scans show, latest first.
    pub fn recently_scanned(&self, most: usize) -> Result<Vec<RecordKey>> {
        let sql = format!(
            "SELECT of_key FROM (
                 SELECT r.of_key, r.key FROM file f CROSS JOIN record r ON r.key = f.record CROSS JOIN derived d ON d.record = r.key
                 WHERE {PICTURED} AND {VISIBLE_SQL} ORDER BY f.record DESC LIMIT 2000
             ) GROUP BY of_key ORDER BY max(key) DESC LIMIT :most"
        );
        self.db.query_column(
            &sql,
            named_params! { ":most": most as i64, ":today": self.visibility_date() },
        )
    }

    /// How many records are anywhere inside a container.
    pub fn count_records_in(&self, container: ContainerKey) -> Result<u64> {
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (SELECT :key UNION ALL SELECT c.key FROM inside JOIN container c ON c.parent = inside.key)
             SELECT count(DISTINCT record) FROM inside CROSS JOIN housing ON container = inside.key CROSS JOIN derived d USING (record)
             WHERE {VISIBLE_SQL}"
        );
        let count = self.db.query_value::<i64>(
            &sql,
            named_params! { ":key": container, ":today": self.visibility_date() },
        )?;
        Ok(count.unwrap_or(0) as u64)
    }

    /// Whether there is such a container, and it is not a shelf that the audience may not know of.
    pub fn is_container_visible(&self, key: ContainerKey) -> Result<bool> {
        Ok(self
            .get_container(key)?
            .is_some_and(|own| self.audience == Audience::Staff || own.name.is_public()))
    }

    pub fn find_by_id_prefix(&self, start: &str, most: usize) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record WHERE id_key BETWEEN ?1 AND ?1 || char(0x10ffff) ORDER BY id_key LIMIT ?2";
        self.query_visible_keys(sql, params![fold_case(start), most as i64])
    }

    /// The labels of a type of container that begin so, in one collection's numbering or in any.
    pub fn container_labels_with_prefix(
        &self,
        scope: Option<RecordKey>,
        kind: &str,
        start: &str,
        most: usize,
    ) -> Result<Vec<String>> {
        let sql = "SELECT label FROM container WHERE coalesce(?1, scope) = scope AND type = ?2
                       AND (instr(lower(label), lower(?3)) = 1 OR label_key = ?4) GROUP BY label_key LIMIT ?5";
        self.db.query_column(
            sql,
            params![scope, kind, start, natural_sort_key(start), most as i64],
        )
    }

    pub fn fixity_summary(&self) -> Result<FixitySummary> {
        let sql = "SELECT count(*) FILTER (WHERE sha256 IS NOT NULL AND coalesce(condition, 'present') = 'present'),
                          count(*) FILTER (WHERE condition = 'missing'), count(*) FILTER (WHERE condition = 'changed'),
                          count(*) FILTER (WHERE sha256 IS NULL), min(whole_at) FROM file LEFT JOIN fixity USING (path, sha256)";
        let read = |row: &rusqlite::Row| {
            let count = |at: usize| row.get::<_, u32>(at).map(u64::from);
            Ok(FixitySummary {
                present: count(0)?,
                missing: count(1)?,
                changed: count(2)?,
                awaited: count(3)?,
                oldest_verified_at: row.get(4)?,
            })
        };
        Ok(self.db.query_row(sql, [], read)?.unwrap_or_default())
    }

    /// The number of the latest change, or part of one. It is 0 in a catalog that has never been changed.
    pub fn latest_batch(&self) -> Result<i64> {
        Ok(self
            .db
            .query_value("SELECT coalesce(max(key), 0) FROM batch", [])?
            .unwrap_or(0))
    }
}
