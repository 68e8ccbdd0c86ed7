//! Looks up what is out, missing or deaccessioned, and what stands on a shelf.

use super::reader::Reader;
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::custody::Custody;
use crate::model::query::CustodyCondition;
use crate::model::record::{Audience, Material};
use crate::store::database::key_set::KeySet;
use crate::store::tables::custody;

impl Reader<'_> {
    /// Returns the material's own custody, whatever that of its container.
    pub fn custody(&self, material: Material) -> Result<Custody> {
        Ok(match material {
            Material::Item(key) => self.record(key)?.custody.clone(),
            Material::Container(key) => self.container(key)?.custody.clone(),
        })
    }

    /// Returns the items and containers that are themselves out, missing or deaccessioned.
    pub fn material_away(&self) -> Result<Vec<(Material, Custody)>> {
        if self.audience != Audience::Staff {
            return Ok(Vec::new());
        }
        custody::load_all(self.db)
    }

    pub fn has_material_away(&self) -> Result<bool> {
        Ok(self.audience == Audience::Staff
            && !self.db.is_schema_1()?
            && self.db.has_row("SELECT 1 FROM custody", [])?)
    }

    /// Returns who had a container before each of the latest changes to containers, latest first.
    pub fn recent_borrowers(&self) -> Result<Vec<String>> {
        if self.audience != Audience::Staff {
            return Ok(Vec::new());
        }
        let sql = "SELECT before ->> '$.v1.custody.out.to' AS borrower
                   FROM (SELECT key FROM batch WHERE changes <= 500 ORDER BY key DESC LIMIT 500) recent
                   CROSS JOIN change ON change.batch = recent.key AND entity = 'container'
                   WHERE borrower IS NOT NULL";
        self.db.query_column(sql, [])
    }

    /// Returns each outermost container that has a shelf, with that shelf.
    pub fn shelved_containers(&self) -> Result<Vec<(ContainerKey, String)>> {
        if self.audience != Audience::Staff {
            return Ok(Vec::new());
        }
        let sql = "SELECT key, shelf FROM container WHERE parent IS NULL AND shelf IS NOT NULL ORDER BY scope, type, label_key";
        self.db.query_rows(sql, [], |row| row.try_into())
    }

    /// Returns the records that meet the condition themselves, or are in a container that does.
    pub(in crate::store) fn records_in_custody(
        &self,
        condition: CustodyCondition,
    ) -> Result<KeySet> {
        if self.db.is_schema_1()? {
            return Ok(KeySet::default());
        }
        let (test, text) = match condition {
            CustodyCondition::Out => ("out_to IS NOT ?1", None),
            CustodyCondition::Overdue => ("due < ?1", Some(self.today())),
            CustodyCondition::Lost(status) => ("loss = ?1", Some(status.name())),
        };
        let sql = format!(
            "WITH RECURSIVE inside (key) AS (
                 SELECT container FROM custody WHERE container IS NOT NULL AND {test}
                 UNION SELECT c.key FROM inside JOIN container c ON c.parent = inside.key
             )
             SELECT record FROM inside CROSS JOIN housing ON container = inside.key
             UNION ALL SELECT record FROM custody WHERE record IS NOT NULL AND {test}"
        );
        self.db.query_key_set(&sql, [text])
    }
}
