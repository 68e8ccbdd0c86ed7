//! Undo: one routine that puts back whatever a batch touched, as a new batch.
//!
//! Everything touched is taken out and its earlier state put in, with keys unchecked until the
//! end, so that no order of restoring matters and ids may even have been swapped.

use super::batch::Batch;
use super::journal::{self, Journaled};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::model::container::ContainerKey;
use crate::model::location::Container;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::Term;
use crate::model::text::{format_list, quoted};
use crate::store::read::history::AFTER_LATEST_BATCH;
use crate::store::tables::containers;

impl Batch<'_> {
    /// Reverses an earlier batch, or refuses and names what stands in the way.
    /// Returns how many records it brought back, changed back and removed.
    pub fn undo(&mut self, undone: i64) -> Result<[u64; 3]> {
        self.defer_foreign_keys()?;
        self.open_requests.is_undo = true;
        self.db.execute(
            "UPDATE batch SET undoes = ? WHERE key = ?",
            [undone, self.number],
        )?;
        for part in journal::batch_parts(self.db, undone)?.into_iter().rev() {
            let obstacles = self.undo_part(part)?;
            if !obstacles.is_empty() {
                let message = format!(
                    "batch {undone} cannot be undone: {}",
                    format_list(&obstacles, 10)
                );
                let hint = Hint::new("undo the later batches first", Remedy::History);
                return Err(Problem::new(ProblemKind::UndoBlocked, message)
                    .hint(hint)
                    .into());
            }
        }
        // A collection that was empty before the batch must not be cleared away by its undo.
        while let Some(key) = self.containers_to_prune.pop_last() {
            self.delete_container_if_empty(key)?;
        }
        self.records_to_prune.clear();
        let sql = "SELECT total(before IS NULL AND key IS NOT NULL), total(before IS NOT NULL AND key IS NOT NULL), total(key IS NULL)
                   FROM change LEFT JOIN record ON key = entity_key WHERE batch = ? AND entity = 'record'";
        let counts: Option<(f64, f64, f64)> = self
            .db
            .query_row(sql, [self.number], |row| row.try_into())?;
        Ok(<[f64; 3]>::from(counts.unwrap_or_default()).map(|count| count as u64))
    }

    /// Returns what stands in the way, if anything does.
    fn undo_part(&mut self, undone: i64) -> Result<Vec<String>> {
        let records = journal::changed_keys::<Record>(self.db, undone)?;
        let containers = journal::changed_keys::<Container>(self.db, undone)?;
        let terms = journal::changed_keys::<Term>(self.db, undone)?;
        let settings = journal::changed_keys::<Settings>(self.db, undone)?;

        let mut obstacles = Vec::new();
        for key in self.take_out::<Record>(undone, &records)? {
            let latest = journal::batches_changing::<Record>(self.db, key)?
                .into_iter()
                .find(|batch| *batch != self.number);
            obstacles.push(format!(
                "{} was changed by batch {}",
                self.quoted_id(key)?,
                journal::parent_batch(self.db, latest.unwrap_or(undone))?
            ));
        }
        for key in self.take_out::<Container>(undone, &containers)? {
            obstacles.push(format!(
                "{} has changed since",
                self.describe_container(ContainerKey(key), AFTER_LATEST_BATCH)?
            ));
        }
        for key in self.take_out::<Term>(undone, &terms)? {
            obstacles.push(format!(
                "the term {} has changed since",
                quoted(&self.last_known_term_label(key)?)
            ));
        }
        if !self.take_out::<Settings>(undone, &settings)?.is_empty() {
            obstacles.push("the settings have changed since".to_owned());
        }
        if !obstacles.is_empty() {
            return Ok(obstacles);
        }
        settings
            .iter()
            .try_for_each(|key| self.put_back::<Settings>(undone, *key).map(drop))?;
        for &key in &terms {
            if !self.put_back::<Term>(undone, key)? {
                obstacles.push(format!(
                    "the term {} has been loaded again since",
                    quoted(&self.last_known_term_label(key)?)
                ));
            }
        }

        // A row states the kind of what it is of, so that must be back first.
        let sql = "SELECT entity_key FROM change WHERE batch = ? AND entity = 'record' AND before IS NOT NULL
                   ORDER BY before ->> '$.v1.of' IS NOT NULL, before ->> '$.v1.kind' = 'image', entity_key";
        let restored: Vec<i64> = self.db.query_column(sql, [undone])?;
        for &key in &restored {
            if !self.put_back::<Record>(undone, key)? {
                let clash = "its id, its file or a record that it links to has changed since";
                obstacles.push(format!(
                    "{} cannot be put back: {clash}",
                    self.quoted_id(key)?
                ));
            }
        }
        for &key in &containers {
            if !self.put_back::<Container>(undone, key)? {
                obstacles.push(format!(
                    "{} has been made anew since",
                    self.describe_container(ContainerKey(key), AFTER_LATEST_BATCH)?
                ));
            }
        }
        if !obstacles.is_empty() {
            return Ok(obstacles);
        }

        self.keep_shared(&records, &containers)?;
        for &key in &records {
            obstacles.extend(self.dangling(RecordKey(key))?);
        }
        Ok(obstacles)
    }

    /// Removes each thing, and returns those that no longer stood as the batch left them.
    fn take_out<T: Journaled>(&mut self, undone: i64, keys: &[i64]) -> Result<Vec<i64>> {
        let mut changed = Vec::new();
        // Forwards, so that a disk can read ahead.
        for &key in keys {
            let current = T::load(self, key)?;
            if journal::state_after::<T>(self, undone, key)? != current {
                changed.push(key);
            }
            self.journal_change(key, current.as_deref())?;
            self.containers_to_prune
                .extend(current.iter().flat_map(|state| state.containers()));
            T::delete(self, key)?;
        }
        Ok(changed)
    }

    /// Restores a thing as it was before `batch`. Returns false if the database will not have it.
    fn put_back<T: Journaled>(&self, batch: i64, key: i64) -> Result<bool> {
        self.clear_lookup_caches();
        match journal::state_before::<T>(self.db, batch, key)?.map(|state| state.restore(self, key))
        {
            Some(Err(Error::Failed(problem))) if problem.kind == ProblemKind::Constraint => {
                Ok(false)
            }
            outcome => outcome.transpose().map(|_| true),
        }
    }

    /// A box or a bare series that the batch made stays, if later batches have put things in it.
    fn keep_shared(&mut self, records: &[i64], containers: &[i64]) -> Result<()> {
        for &key in containers.iter().rev() {
            if Container::load(self, key)?.is_none()
                && containers::is_in_use(self.db, ContainerKey(key))?
            {
                self.put_back::<Container>(self.number, key)?;
                self.mark_changed_again::<Container>(key);
            }
        }
        for &key in records.iter().rev() {
            if Record::load(self, key)?.is_none()
                && !self.dependants(RecordKey(key), 1)?.is_empty()
                && journal::state_before::<Record>(self.db, self.number, key)?.is_some_and(
                    |record| record.kind == Kind::Collection && record.is_auto_created(),
                )
            {
                self.put_back::<Record>(self.number, key)?;
                self.mark_changed_again::<Record>(key);
            }
        }
        Ok(())
    }

    /// Why the record's links, or the links to it, would lead nowhere.
    fn dangling(&self, key: RecordKey) -> Result<Option<String>> {
        let Some(record) = self.get_record(key)? else {
            let mut others = self.dependants(key, 5)?;
            others.extend(self.incoming_links(key)?.iter().map(|link| link.target));
            let others: Vec<String> = others
                .iter()
                .map(|other| self.quoted_id(other.0))
                .collect::<Result<_>>()?;
            if others.is_empty() {
                return Ok(None);
            }
            return Ok(Some(format!(
                "{} is linked to by {}",
                self.quoted_id(key.0)?,
                format_list(&others, 5)
            )));
        };
        let id = quoted(record.id.as_str());
        let links = record.links.iter().map(|link| link.target);
        for target in [record.made_from, record.parent]
            .into_iter()
            .flatten()
            .chain(links)
        {
            if self.get_record(target)?.is_none() {
                return Ok(Some(format!(
                    "{id} links to {}, which has been deleted",
                    self.quoted_id(target.0)?
                )));
            }
        }
        for &container in &record.containers {
            if self.get_container(container)?.is_none() {
                return Ok(Some(format!(
                    "{id} was in {}, which has gone since",
                    self.describe_container(container, AFTER_LATEST_BATCH)?
                )));
            }
        }
        // Its kind may have gone back too, and those that are of it must be able to follow.
        let sql = "UPDATE OR IGNORE record SET of_kind = ?2 WHERE of_key = ?1 AND of_kind <> ?2";
        self.db.execute(sql, rusqlite::params![key, record.kind])?;
        let sql = "SELECT key FROM record WHERE of_key = ?1 AND of_kind <> ?2";
        let stranded: Option<i64> = self
            .db
            .query_value(sql, rusqlite::params![key, record.kind])?;
        stranded
            .map(|other| Ok(format!("{id} is linked to by {}", self.quoted_id(other)?)))
            .transpose()
    }

    fn quoted_id(&self, key: i64) -> Result<String> {
        Ok(quoted(&self.last_known_id(RecordKey(key))?))
    }
}
