//! Queries for web pages, which must not get slower with the size of a Work or a box.

use std::rc::Rc;

use foldhash::HashMap;

use rusqlite::{named_params, params};

use super::reader::Reader;
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::{Audience, Record, RecordKey};
use crate::model::text::{fold_case, natural_sort_key};

/// Counts of files by the result of their last fixity check.
#[derive(Debug, Default)]
pub struct FixitySummary {
    pub present: u64,
    pub missing: u64,
    pub changed: u64,
    pub awaited: u64,
    /// When the file that has gone longest without a check was last found intact.
    pub oldest_verified_at: Option<String>,
}

/// SQL condition: the record is visible to the audience. Expects the alias `d` for `derived`.
pub(in crate::store) const VISIBLE_SQL: &str = "(:today IS NULL OR d.public_from <= :today)";

/// SQL condition: the file has arrived and is not known to be undecodable. Expects the alias `f`.
pub(super) const VIEWABLE_SQL: &str = "f.sha256 IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM picture WHERE sha256 = f.sha256 AND page = 0 AND fault IS NOT NULL
)";

impl Reader<'_> {
    /// Returns the value to bind to `:today` in [`VISIBLE_SQL`].
    pub(in crate::store) fn visibility_date(&self) -> Option<&str> {
        match self.audience {
            Audience::Public => Some(self.today()),
            Audience::Staff => None,
        }
    }

    /// Returns the scan whose picture represents a record: the record itself, its first page, or
    /// the first page of one of its Intermediate Sets.
    pub fn cover_scan(&self, key: RecordKey) -> Result<Option<Rc<Record>>> {
        let cover = self
            .covers
            .get_or_load(key, || {
                self.find_cover(key, self.visibility_date()).map(Some)
            })?
            .and_then(|cover| *cover);
        cover.map(|scan| self.stored_record(scan)).transpose()
    }

    /// Like [`Self::cover_scan`], but among the public scans, whoever reads.
    pub fn public_cover(&self, key: RecordKey) -> Result<Option<RecordKey>> {
        self.find_cover(key, Some(self.today()))
    }

    fn find_cover(&self, key: RecordKey, today: Option<&str>) -> Result<Option<RecordKey>> {
        let sql = format!(
            "SELECT r.key FROM (
                 SELECT :key AS key, 0 AS distance
                 UNION ALL SELECT key, 1 FROM record WHERE of_key = :key
                 UNION ALL SELECT key, 1 FROM record WHERE made_from = :key
                 UNION ALL SELECT record, 2 FROM link WHERE target = :key AND type = 'imageOf'
                 UNION ALL SELECT o.key, 3 FROM record i
                     CROSS JOIN record o ON o.of_key = i.key WHERE i.of_key = :key
             ) near
             CROSS JOIN file f ON f.record = near.key
             CROSS JOIN record r ON r.key = near.key
             CROSS JOIN derived d ON d.record = near.key
             WHERE {VIEWABLE_SQL} AND {VISIBLE_SQL}
             ORDER BY distance, r.sequence, r.key LIMIT 1"
        );
        self.db
            .query_value(&sql, named_params! { ":key": key, ":today": today })
    }

    /// Returns a record's children in its family tree. An Image is a child of its source if both
    /// are Images of the same record, and otherwise a child of the record that it shows.
    pub fn tree_children(&self, key: RecordKey) -> Result<Rc<Vec<RecordKey>>> {
        let children = self
            .branches
            .get_or_load(key, || self.find_tree_children(key).map(Some))?;
        Ok(children.unwrap_or_default())
    }

    fn find_tree_children(&self, key: RecordKey) -> Result<Vec<RecordKey>> {
        let image_of = self.stored_record(key)?.image_of();
        let is_image = image_of.is_some();
        let subject = image_of.unwrap_or(key);
        let candidates = if is_image {
            self.derivatives(key)?
        } else {
            self.members(key)?
        };

        let mut children = Vec::new();
        for candidate in candidates {
            let record = self.stored_record(candidate)?;
            let source_shows_subject = match record.made_from {
                Some(source) => self.stored_record(source)?.image_of() == Some(subject),
                None => false,
            };
            if record.of == Some(subject) && source_shows_subject == is_image {
                children.push(candidate);
            }
        }
        Ok(children)
    }

    /// Returns the number of a scan's first page among the pages of its Work, counted from 1. An
    /// access copy has the number of its master.
    pub fn first_page_number(&self, scan: RecordKey) -> Result<u32> {
        let chain = self.stored_chain(Some(scan), |record| record.made_from)?;
        let Some(work) = self.stored_record(scan)?.of else {
            return Ok(1);
        };
        let numbers = self
            .page_numbers
            .get_or_load(work, || self.number_pages(work).map(Some))?
            .unwrap_or_default();
        Ok(chain
            .iter()
            .find_map(|(key, _)| numbers.get(key).copied())
            .unwrap_or(1))
    }

    fn number_pages(&self, work: RecordKey) -> Result<HashMap<RecordKey, u32>> {
        let mut numbers = HashMap::default();
        let mut next_page = 1;
        for member in self.members(work)? {
            if self.is_master(member)?
                && let Some(shown) = self.cover_scan(member)?
                && let Some(content) = shown.file_content()
            {
                numbers.insert(member, next_page);
                next_page += content.facts.viewable_pages();
            }
        }
        Ok(numbers)
    }

    /// Returns the scans whose files were missing or changed at their last check, by path.
    pub fn scans_with_file_problems(&self, limit: u32) -> Result<Vec<RecordKey>> {
        let sql = "SELECT record FROM fixity INDEXED BY fixity_in_trouble
                   CROSS JOIN file USING (path, sha256)
                   WHERE condition <> 'present' ORDER BY path LIMIT ?";
        self.query_visible_keys(sql, [limit])
    }

    /// Returns every scan that has a picture to show.
    pub fn viewable_scans(&self) -> Result<Vec<RecordKey>> {
        let sql = format!(
            "SELECT record FROM file f CROSS JOIN derived d USING (record)
             WHERE {VIEWABLE_SQL} AND {VISIBLE_SQL}"
        );
        self.db
            .query_column(&sql, named_params! { ":today": self.visibility_date() })
    }

    /// Returns the records that the latest scans show, latest first.
    pub fn recently_scanned(&self, limit: usize) -> Result<Vec<RecordKey>> {
        let sql = format!(
            "SELECT of_key FROM (
                 SELECT r.of_key, r.key FROM file f
                 CROSS JOIN record r ON r.key = f.record
                 CROSS JOIN derived d ON d.record = r.key
                 WHERE {VIEWABLE_SQL} AND {VISIBLE_SQL} ORDER BY f.record DESC LIMIT 2000
             ) GROUP BY of_key ORDER BY max(key) DESC LIMIT :limit"
        );
        self.db.query_column(
            &sql,
            named_params! { ":limit": limit as i64, ":today": self.visibility_date() },
        )
    }

    /// Counts the records inside a container, at any depth.
    pub fn count_records_in(&self, container: ContainerKey) -> Result<u64> {
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (
                 SELECT :key
                 UNION ALL SELECT c.key FROM inside JOIN container c ON c.parent = inside.key
             )
             SELECT count(DISTINCT record) FROM inside
             CROSS JOIN housing ON container = inside.key
             CROSS JOIN derived d USING (record)
             WHERE {VISIBLE_SQL}"
        );
        let count = self.db.query_value::<i64>(
            &sql,
            named_params! { ":key": container, ":today": self.visibility_date() },
        )?;
        Ok(count.unwrap_or(0) as u64)
    }

    /// Whether the container exists and is not a shelf that is hidden from the audience.
    pub fn is_container_visible(&self, key: ContainerKey) -> Result<bool> {
        let Some(container) = self.get_container(key)? else {
            return Ok(false);
        };
        Ok(self.audience == Audience::Staff || container.name.is_public())
    }

    pub fn find_by_id_prefix(&self, prefix: &str, limit: usize) -> Result<Vec<RecordKey>> {
        let sql = "SELECT key FROM record WHERE id_key BETWEEN ?1 AND ?1 || char(0x10ffff)
                   ORDER BY id_key LIMIT ?2";
        self.query_visible_keys(sql, params![fold_case(prefix), limit as i64])
    }

    /// Returns the labels that start with `prefix`, for one type of container. Searches the
    /// containers that `scope` numbers, or all of them if it is `None`.
    pub fn container_labels_with_prefix(
        &self,
        scope: Option<RecordKey>,
        kind: &str,
        prefix: &str,
        limit: usize,
    ) -> Result<Vec<String>> {
        let sql = "SELECT label FROM container WHERE coalesce(?1, scope) = scope AND type = ?2
                       AND (instr(lower(label), lower(?3)) = 1 OR label_key = ?4)
                   GROUP BY label_key LIMIT ?5";
        self.db.query_column(
            sql,
            params![scope, kind, prefix, natural_sort_key(prefix), limit as i64],
        )
    }

    pub fn fixity_summary(&self) -> Result<FixitySummary> {
        let sql = "SELECT
                       count(*) FILTER (
                           WHERE sha256 IS NOT NULL AND coalesce(condition, 'present') = 'present'
                       ),
                       count(*) FILTER (WHERE condition = 'missing'),
                       count(*) FILTER (WHERE condition = 'changed'),
                       count(*) FILTER (WHERE sha256 IS NULL),
                       min(whole_at)
                   FROM file LEFT JOIN fixity USING (path, sha256)";
        let summary = self.db.query_row(sql, [], |row| {
            let count = |column: usize| row.get::<_, u32>(column).map(u64::from);
            Ok(FixitySummary {
                present: count(0)?,
                missing: count(1)?,
                changed: count(2)?,
                awaited: count(3)?,
                oldest_verified_at: row.get(4)?,
            })
        })?;
        Ok(summary.unwrap_or_default())
    }

    /// Returns the number of the latest batch or part of a batch, or 0 if the catalog has never
    /// been changed.
    pub fn latest_batch(&self) -> Result<i64> {
        self.db.latest_batch()
    }
}
