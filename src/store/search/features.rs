//! The records that have a feature: a link, a container or a fact of their file.
//!
//! Each is one pass through a narrow index or table, which costs far less than asking about each record in turn.

use rusqlite::{Params, params};

use crate::error::Result;
use crate::model::query::StructuralCondition;
use crate::model::record::Audience;
use crate::model::text::fold_case;
use crate::store::database::key_set::KeySet;
use crate::store::read::reader::Reader;

/// The files that have arrived, as a table and the start of its `WHERE`.
pub const INGESTED_FILES_SQL: &str = "file INDEXED BY file_by_facts WHERE facts IS NOT NULL";

/// The keys of the records whose id is between two.
const WITH_ID: &str = "SELECT key FROM record WHERE id_key BETWEEN ? AND ?";

/// The bounds of an id, or of all that begin as `photo-*` does.
fn id_bounds(id: &str) -> [String; 2] {
    let (start, end) = id
        .strip_suffix('*')
        .map_or((id, ""), |start| (start, "\u{10ffff}"));
    [fold_case(start), fold_case(start) + end]
}

impl Reader<'_> {
    pub(in crate::store) fn records_with_feature(
        &self,
        feature: &StructuralCondition,
    ) -> Result<KeySet> {
        if self.audience == Audience::Public && !feature.is_public() {
            return Ok(KeySet::default());
        }
        match feature {
            StructuralCondition::Id(id) => self.set(WITH_ID, id_bounds(id)),
            StructuralCondition::Of(id) => self.linked_to("of_key", id),
            StructuralCondition::MadeFrom(id) => self.linked_to("made_from", id),
            StructuralCondition::Level(level) => self.set(
                "SELECT key FROM record INDEXED BY collection_by_code WHERE kind = 'collection' AND level = ?",
                [level],
            ),
            StructuralCondition::Provisional => self.set("SELECT key FROM record WHERE provisional", []),
            StructuralCondition::AnySource => self.set("SELECT key FROM record WHERE made_from IS NOT NULL", []),
            StructuralCondition::AnyImage => self.through_visible(
                "SELECT of_key FROM record NOT INDEXED WHERE kind = 'image' AND (?1 IS NULL OR NOT is_among(key, ?1))
                 UNION ALL SELECT target FROM link WHERE type = 'imageOf' AND (?1 IS NULL OR NOT is_among(record, ?1))",
            ),
            StructuralCondition::AnyScan => self.through_visible(
                "SELECT of_key, made_from FROM file INDEXED BY file_by_facts CROSS JOIN record ON key = record
                 WHERE facts IS NOT NULL AND (?1 IS NULL OR NOT is_among(key, ?1))",
            ),
            StructuralCondition::AnyRelation => self.through_visible(
                "SELECT key, of_key FROM record WHERE of_key IS NOT NULL AND (?1 IS NULL OR NOT is_among(key, ?1))
                 UNION ALL SELECT record, target FROM link WHERE ?1 IS NULL OR NOT (is_among(record, ?1) OR is_among(target, ?1))",
            ),

            StructuralCondition::Container(label) => self.housed("type = ? AND label_meets(label, ?)", [&label.kind, &label.label]),
            StructuralCondition::Shelf(shelf) => self.housed("has_words(iif(type = 'shelf', label, shelf), ?)", [shelf]),
            StructuralCondition::Barcode(barcode) => self.housed("barcode = ?", [barcode]),
            StructuralCondition::AnyContainer(None) => self.set("SELECT record FROM housing", []),
            StructuralCondition::AnyContainer(Some(kind)) => self.housed("type = ?", [kind]),
            StructuralCondition::AnyShelf => self.housed("shelf IS NOT NULL OR type = 'shelf'", []),
            StructuralCondition::AnyBarcode => self.housed("barcode IS NOT NULL", []),

            StructuralCondition::Path(phrase) => self.set("SELECT record FROM file WHERE has_words(path, ?)", [&phrase.typed]),
            StructuralCondition::Status(status) => self.with_status(status),
            StructuralCondition::FileText(column, text) => self.arrived(&format!("{column} = ? COLLATE NOCASE"), [text]),
            StructuralCondition::FileNumber(column, range) => {
                self.arrived(&format!("{column} BETWEEN ? AND ?"), [range.start(), range.end()])
            }
            StructuralCondition::Ppi(range) => self.with_ppi([range.start(), range.end()]),
            StructuralCondition::AnyFile => self.arrived("1", []),
        }
    }

    fn set(&self, sql: &str, params: impl Params) -> Result<KeySet> {
        self.db.query_key_set(sql, params)
    }

    fn linked_to(&self, column: &str, id: &str) -> Result<KeySet> {
        let named = self.set(WITH_ID, id_bounds(id))?;
        let (first, last) = (named.iter().next(), named.iter().next_back());
        let sql = format!(
            "SELECT key FROM record WHERE {column} BETWEEN ? AND ? AND is_among({column}, ?)"
        );
        self.set(&sql, params![first, last, named.into_bitmap()])
    }

    /// Gives the query the records that the public may not see, or NULL for staff.
    fn through_visible(&self, sql: &str) -> Result<KeySet> {
        let hidden = "SELECT record FROM derived WHERE public_from IS NOT '' AND (public_from <= ?) IS NOT TRUE";
        let hidden = (self.audience == Audience::Public)
            .then(|| self.set(hidden, [self.today()]))
            .transpose()?;
        self.set(sql, [hidden.map(KeySet::into_bitmap)])
    }

    /// In a container of which a condition holds, or in one inside it.
    fn housed(&self, condition: &str, params: impl Params) -> Result<KeySet> {
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (
                 SELECT key FROM container WHERE {condition}
                 UNION SELECT c.key FROM inside JOIN container c ON c.parent = inside.key
             ) SELECT record FROM inside CROSS JOIN housing ON container = inside.key"
        );
        self.set(&sql, params)
    }

    fn arrived(&self, condition: &str, params: impl Params) -> Result<KeySet> {
        self.set(
            &format!("SELECT record FROM {INGESTED_FILES_SQL} AND {condition}"),
            params,
        )
    }

    fn with_status(&self, status: &str) -> Result<KeySet> {
        let in_trouble = "SELECT record FROM fixity INDEXED BY fixity_in_trouble CROSS JOIN file USING (path, sha256)
                          WHERE condition <> 'present' AND ? IN (condition, 'present')";
        Ok(match status {
            "awaited" => self
                .set("SELECT record FROM file", [])?
                .intersection(self.arrived("1", [])?.complement()),
            "present" => self
                .arrived("1", [])?
                .intersection(self.set(in_trouble, [status])?.complement()),
            _ => self.set(in_trouble, [status])?,
        })
    }

    /// What staff have stated overrules the file.
    fn with_ppi(&self, [low, high]: [&f64; 2]) -> Result<KeySet> {
        let stated = "SELECT record FROM value INDEXED BY stated_resolution CROSS JOIN file USING (record)
                      WHERE field = 'measurements.resolution' GROUP BY record HAVING max(stated_ppi(text)) BETWEEN ? AND ?";
        let measured = self.arrived("ppi BETWEEN ? AND ?", [low, high])?;
        Ok(measured
            .intersection(self.set(stated, params![0, f64::MAX])?.complement())
            .union(self.set(stated, [low, high])?))
    }
}
