//! Reads what a batch did to records and containers, and the counts of fixity checks.

use std::rc::Rc;

use super::reader::Reader;
use crate::error::Result;
use crate::model::location::Container;
use crate::model::record::{Audience, Record, RecordKey};
use crate::store::write::journal::{self, Journaled};

/// An entity before and after a batch.
pub struct Transition<T> {
    pub before: Option<T>,
    pub after: Option<Rc<T>>,
}

pub struct FixityCheck {
    pub at: String,
    pub files: u32,
    pub failed: u32,
}

impl Reader<'_> {
    pub fn for_each_record_transition(
        &self,
        batch: i64,
        mut visit: impl FnMut(RecordKey, Transition<Record>) -> Result<()>,
    ) -> Result<()> {
        self.for_each_transition(batch, |key, transition| visit(RecordKey(key), transition))
    }

    pub fn for_each_container_transition(
        &self,
        batch: i64,
        mut visit: impl FnMut(Transition<Container>) -> Result<()>,
    ) -> Result<()> {
        self.for_each_transition(batch, |_, transition| visit(transition))
    }

    fn for_each_transition<T: Journaled>(
        &self,
        batch: i64,
        mut visit: impl FnMut(i64, Transition<T>) -> Result<()>,
    ) -> Result<()> {
        if self.audience != Audience::Staff {
            return Ok(());
        }
        for part in journal::batch_parts(self.db, batch)? {
            for key in journal::changed_keys::<T>(self.db, part)? {
                let before = journal::state_before(self.db, part, key)?;
                let after = journal::state_after(self, part, key)?;
                visit(key, Transition { before, after })?;
            }
        }
        Ok(())
    }

    /// Returns the size of all recorded files together.
    pub fn stored_bytes(&self) -> Result<u64> {
        if self.audience != Audience::Staff {
            return Ok(0);
        }
        let total: Option<f64> = self
            .db
            .query_value("SELECT total(facts ->> '$.bytes') FROM file", [])?;
        Ok(total.unwrap_or_default() as u64)
    }

    pub fn fixity_checks(&self) -> Result<Vec<FixityCheck>> {
        if self.audience != Audience::Staff || self.db.is_schema_1()? {
            return Ok(Vec::new());
        }
        self.db
            .query_rows("SELECT at, files, failed FROM fixity_check", [], |row| {
                let (at, files, failed) = row.try_into()?;
                Ok(FixityCheck { at, files, failed })
            })
    }
}
