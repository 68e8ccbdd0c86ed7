//! Finds the records that meet a structural condition: on their links, containers or file.
//!
//! Each condition takes one pass through a narrow index or table, which costs far less than
//! testing each record in turn.

use std::ops::RangeInclusive;

use rusqlite::{Params, params};

use crate::error::Result;
use crate::model::query::StructuralCondition;
use crate::model::record::Audience;
use crate::model::review::ReviewStatus;
use crate::model::text::fold_case;
use crate::store::database::connection::Json;
use crate::store::database::key_set::KeySet;
use crate::store::read::reader::Reader;

/// The files that have been ingested, as a table and the start of its `WHERE` clause.
pub const INGESTED_FILES_SQL: &str = "file INDEXED BY file_by_facts WHERE facts IS NOT NULL";

const ID_BETWEEN_SQL: &str = "SELECT key FROM record WHERE id_key BETWEEN ? AND ?";

const AT_LEVEL_SQL: &str = "
    SELECT key FROM record INDEXED BY collection_by_code WHERE kind = 'collection' AND level = ?";

const IN_BATCH_SQL: &str = "
    SELECT entity_key FROM batch CROSS JOIN change ON change.batch = batch.key
    WHERE batch.key >= ?1 AND ?1 IN (batch.key, part_of) AND entity = 'record'";

// In the next three queries, `?1` is the set of records hidden from the audience, or NULL.

const HAS_IMAGE_SQL: &str = "
    SELECT of_key FROM record NOT INDEXED
    WHERE kind = 'image' AND (?1 IS NULL OR NOT is_among(key, ?1))
    UNION ALL
    SELECT target FROM link
    WHERE type = 'imageOf' AND (?1 IS NULL OR NOT is_among(record, ?1))";

const HAS_SCAN_SQL: &str = "
    SELECT of_key, made_from FROM file INDEXED BY file_by_facts CROSS JOIN record ON key = record
    WHERE facts IS NOT NULL AND (?1 IS NULL OR NOT is_among(key, ?1))
    UNION ALL
    SELECT target, NULL FROM link CROSS JOIN file USING (record)
    WHERE type = 'imageOf' AND facts IS NOT NULL AND (?1 IS NULL OR NOT is_among(record, ?1))";

const HAS_RELATION_SQL: &str = "
    SELECT key, of_key FROM record
    WHERE of_key IS NOT NULL AND (?1 IS NULL OR NOT is_among(key, ?1))
    UNION ALL
    SELECT record, target FROM link
    WHERE ?1 IS NULL OR NOT (is_among(record, ?1) OR is_among(target, ?1))";

/// Returns the lowest and highest `id_key` that match an id, or a prefix such as `photo-*`.
fn id_bounds(id: &str) -> [String; 2] {
    match id.strip_suffix('*') {
        Some(prefix) => [fold_case(prefix), fold_case(prefix) + "\u{10ffff}"],
        None => [fold_case(id), fold_case(id)],
    }
}

impl Reader<'_> {
    pub(in crate::store) fn records_with_feature(
        &self,
        feature: &StructuralCondition,
    ) -> Result<KeySet> {
        use StructuralCondition::*;

        if self.audience == Audience::Public && !feature.is_public() {
            return Ok(KeySet::default());
        }
        match feature {
            Id(id) => self.key_set(ID_BETWEEN_SQL, id_bounds(id)),
            Of(id) => self.keys_linked_to("of_key", id),
            MadeFrom(id) => self.keys_linked_to("made_from", id),
            Level(level) => self.key_set(AT_LEVEL_SQL, [level]),
            Provisional => self.key_set("SELECT key FROM record WHERE provisional", []),
            Custody(condition) => self.records_in_custody(*condition),
            InReviewStatus(ReviewStatus::Approved) => Ok(self
                .keys_in_review("status <> 'approved'", [])?
                .complement()),
            InReviewStatus(status) => self.keys_in_review("status = ?", [status]),
            Assignee(None) => self.keys_in_review("assignee IS NOT NULL", []),
            Assignee(Some(name)) => self.keys_assigned_to(name),
            ReviewNote(None) => self.keys_in_review("note IS NOT NULL", []),
            ReviewNote(Some(phrase)) => {
                self.keys_in_review("note IS NOT NULL AND has_words(note, ?)", [&phrase.typed])
            }
            InBatch(batch) => self.key_set(IN_BATCH_SQL, [batch]),
            AnySource => self.key_set("SELECT key FROM record WHERE made_from IS NOT NULL", []),
            AnyImage => self.keys_with_visible_link(HAS_IMAGE_SQL),
            AnyScan => self.keys_with_visible_link(HAS_SCAN_SQL),
            AnyRelation => self.keys_with_visible_link(HAS_RELATION_SQL),

            Container(label) => self.keys_in_containers(
                "type = ? AND label_meets(label, ?)",
                [&label.kind, &label.label],
            ),
            Shelf(shelf) => {
                self.keys_in_containers("has_words(iif(type = 'shelf', label, shelf), ?)", [shelf])
            }
            Barcode(barcode) => self.keys_in_containers("barcode = ?", [barcode]),
            AnyContainer(None) => self.key_set("SELECT record FROM housing", []),
            AnyContainer(Some(kind)) => self.keys_in_containers("type = ?", [kind]),
            AnyShelf => self.keys_in_containers("shelf IS NOT NULL OR type = 'shelf'", []),
            AnyBarcode => self.keys_in_containers("barcode IS NOT NULL", []),

            Path(phrase) => self.key_set(
                "SELECT record FROM file WHERE has_words(path, ?)",
                [&phrase.typed],
            ),
            Status(status) => self.keys_with_file_status(status),
            FileText(column, text) => {
                self.keys_with_ingested_file(&format!("{column} = ? COLLATE NOCASE"), [text])
            }
            FileNumber(column, range) => self.keys_with_ingested_file(
                &format!("{column} BETWEEN ? AND ?"),
                [range.start(), range.end()],
            ),
            Ppi(range) => self.keys_with_ppi(range),
            AnyFile => self.keys_with_ingested_file("1", []),
        }
    }

    fn key_set(&self, sql: &str, params: impl Params) -> Result<KeySet> {
        self.db.query_key_set(sql, params)
    }

    /// Returns the records whose row in `review` meets an SQL condition.
    fn keys_in_review(&self, condition: &str, params: impl Params) -> Result<KeySet> {
        if self.db.is_schema_1()? {
            return Ok(KeySet::default());
        }
        self.key_set(
            &format!("SELECT record FROM review WHERE {condition}"),
            params,
        )
    }

    /// Names are compared without regard to case, as those of accounts are.
    fn keys_assigned_to(&self, name: &str) -> Result<KeySet> {
        if self.db.is_schema_1()? {
            return Ok(KeySet::default());
        }
        let sql = "SELECT DISTINCT assignee FROM review WHERE assignee IS NOT NULL";
        let mut spellings: Vec<String> = self.db.query_column(sql, [])?;
        spellings.retain(|spelling| fold_case(spelling) == fold_case(name));
        self.keys_in_review(
            "assignee IN (SELECT value FROM json_each(?))",
            [Json(spellings)],
        )
    }

    /// Returns the records whose `column` refers to a record that matches `id`.
    fn keys_linked_to(&self, column: &str, id: &str) -> Result<KeySet> {
        let targets = self.key_set(ID_BETWEEN_SQL, id_bounds(id))?;
        let first = targets.iter().next();
        let last = targets.iter().next_back();
        let sql = format!(
            "SELECT key FROM record WHERE {column} BETWEEN ? AND ? AND is_among({column}, ?)"
        );
        self.key_set(&sql, params![first, last, targets.into_bitmap()])
    }

    /// Runs a query with `?1` bound to the records that the public may not see, or NULL for staff.
    fn keys_with_visible_link(&self, sql: &str) -> Result<KeySet> {
        let hidden = if self.audience == Audience::Public {
            let hidden_sql = "SELECT record FROM derived
                              WHERE public_from IS NOT '' AND (public_from <= ?) IS NOT TRUE";
            Some(self.key_set(hidden_sql, [self.today()])?.into_bitmap())
        } else {
            None
        };
        self.key_set(sql, [hidden])
    }

    /// Returns the records in the containers that meet an SQL condition, at any depth.
    fn keys_in_containers(&self, condition: &str, params: impl Params) -> Result<KeySet> {
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (
                 SELECT key FROM container WHERE {condition}
                 UNION SELECT c.key FROM inside JOIN container c ON c.parent = inside.key
             ) SELECT record FROM inside CROSS JOIN housing ON container = inside.key"
        );
        self.key_set(&sql, params)
    }

    /// Returns the records whose file has been ingested and meets an SQL condition.
    fn keys_with_ingested_file(&self, condition: &str, params: impl Params) -> Result<KeySet> {
        let sql = format!("SELECT record FROM {INGESTED_FILES_SQL} AND {condition}");
        self.key_set(&sql, params)
    }

    fn keys_with_file_status(&self, status: &str) -> Result<KeySet> {
        // Selects the files with the given fixity problem, or with any problem for 'present'.
        let problems_sql = "
            SELECT record FROM fixity INDEXED BY fixity_in_trouble
            CROSS JOIN file USING (path, sha256)
            WHERE condition <> 'present' AND ? IN (condition, 'present')";
        match status {
            "awaited" => {
                let with_file = self.key_set("SELECT record FROM file", [])?;
                let ingested = self.keys_with_ingested_file("1", [])?;
                Ok(with_file.intersection(ingested.complement()))
            }
            "present" => {
                let ingested = self.keys_with_ingested_file("1", [])?;
                let with_problem = self.key_set(problems_sql, [status])?;
                Ok(ingested.intersection(with_problem.complement()))
            }
            _ => self.key_set(problems_sql, [status]),
        }
    }

    /// Returns the records whose resolution is in the range. A resolution that staff have stated
    /// overrides the one in the file.
    fn keys_with_ppi(&self, range: &RangeInclusive<f64>) -> Result<KeySet> {
        let stated_sql = "
            SELECT record FROM value INDEXED BY stated_resolution CROSS JOIN file USING (record)
            WHERE field = 'measurements.resolution'
            GROUP BY record HAVING max(stated_ppi(text)) BETWEEN ? AND ?";
        let bounds = [range.start(), range.end()];
        let measured_in_range = self.keys_with_ingested_file("ppi BETWEEN ? AND ?", bounds)?;
        let stated = self.key_set(stated_sql, params![0, f64::MAX])?;
        let stated_in_range = self.key_set(stated_sql, bounds)?;
        Ok(measured_in_range
            .intersection(stated.complement())
            .union(stated_in_range))
    }
}
