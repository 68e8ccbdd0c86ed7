//! Undoes a batch by restoring, in a new batch, every entity that it changed.
//!
//! All the changed entities are deleted before their earlier states are inserted, and foreign keys
//! are checked only at the end. So the order of restoring does not matter, even if ids were
//! swapped.

use rusqlite::params;

use super::batch::Batch;
use super::journal::{self, Journaled};
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::ContainerKey;
use crate::model::exhibit::Exhibit;
use crate::model::location::Container;
use crate::model::page_text::PageText;
use crate::model::record::{Kind, Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::DistinctHeadings;
use crate::model::term::Term;
use crate::model::text::{format_list, quoted};
use crate::store::database::connection::Json;
use crate::store::tables::containers;
use crate::store::write::journal::AFTER_LATEST_BATCH;

/// The keys of the entities that a batch changed.
struct ChangedKeys {
    records: Vec<i64>,
    containers: Vec<i64>,
    terms: Vec<i64>,
    settings: Vec<i64>,
    exhibits: Vec<i64>,
    texts: Vec<i64>,
    distinct_headings: Vec<i64>,
}

impl Batch<'_> {
    /// Reverses an earlier batch, or fails with an error that lists the conflicts.
    /// Returns the numbers of records `[restored, reverted, deleted]`.
    pub fn undo(&mut self, batch: i64) -> Result<[u64; 3]> {
        self.defer_foreign_keys()?;
        self.open_requests.is_undo = true;
        let sql = "UPDATE batch SET undoes = ? WHERE key = ?";
        self.db.execute(sql, [batch, self.number])?;
        for part in journal::batch_parts(self.db, batch)?.into_iter().rev() {
            let conflicts = self.undo_part(part)?;
            if !conflicts.is_empty() {
                let conflicts = format_list(&conflicts, 10);
                let message = format!("batch {batch} cannot be undone: {conflicts}");
                let hint = Hint::new("undo the later batches first", Remedy::History);
                let problem = Problem::new(ProblemKind::UndoBlocked, message).hint(hint);
                return Err(problem.into());
            }
        }
        // Prune only containers: a collection that was empty before the batch must survive.
        self.prune_containers()?;
        self.records_to_prune.clear();
        self.count_undone_records()
    }

    fn count_undone_records(&self) -> Result<[u64; 3]> {
        let sql = "SELECT total(before IS NULL AND key IS NOT NULL),
                          total(before IS NOT NULL AND key IS NOT NULL),
                          total(key IS NULL)
                   FROM change LEFT JOIN record ON key = entity_key
                   WHERE batch = ? AND entity = 'record'";
        let counts = self
            .db
            .query_row(sql, [self.number], |row| row.try_into())?;
        let (restored, reverted, deleted): (f64, f64, f64) = counts.unwrap_or_default();
        Ok([restored as u64, reverted as u64, deleted as u64])
    }

    /// Undoes one part of a batch. Returns the conflicts of the first step that has any.
    fn undo_part(&mut self, part: i64) -> Result<Vec<String>> {
        let changed = ChangedKeys {
            records: journal::changed_keys::<Record>(self.db, part)?,
            containers: journal::changed_keys::<Container>(self.db, part)?,
            terms: journal::changed_keys::<Term>(self.db, part)?,
            settings: journal::changed_keys::<Settings>(self.db, part)?,
            exhibits: journal::changed_keys::<Exhibit>(self.db, part)?,
            texts: journal::changed_keys::<PageText>(self.db, part)?,
            distinct_headings: journal::changed_keys::<DistinctHeadings>(self.db, part)?,
        };
        let conflicts = self.delete_current_states(part, &changed)?;
        if !conflicts.is_empty() {
            return Ok(conflicts);
        }
        let conflicts = self.restore_earlier_states(part, &changed)?;
        if !conflicts.is_empty() {
            return Ok(conflicts);
        }
        self.restore_if_still_used(&changed)?;

        let mut conflicts = Vec::new();
        let keys: Vec<RecordKey> = changed.records.iter().copied().map(RecordKey).collect();
        for key in self.existing_keys(&keys)? {
            conflicts.extend(self.check_links(key)?);
        }
        for key in self.deleted_but_referred_to(&changed.records)? {
            conflicts.extend(self.check_links_to_deleted(key)?);
        }
        Ok(conflicts)
    }

    /// Deletes the entities that `part` changed. Returns a conflict for each that has changed
    /// again since.
    fn delete_current_states(&mut self, part: i64, changed: &ChangedKeys) -> Result<Vec<String>> {
        let mut conflicts = Vec::new();
        for key in self.delete_entities::<Record>(part, &changed.records)? {
            let id = self.quoted_name(key)?;
            let batch = self.latest_batch_changing::<Record>(key, part)?;
            conflicts.push(format!("{id} was changed by batch {batch}"));
        }
        for key in self.delete_entities::<Container>(part, &changed.containers)? {
            let container = self.describe_container(ContainerKey(key), AFTER_LATEST_BATCH)?;
            let batch = self.latest_batch_changing::<Container>(key, part)?;
            conflicts.push(format!("{container} has changed since, in batch {batch}"));
        }
        for key in self.delete_entities::<Term>(part, &changed.terms)? {
            let label = quoted(&self.last_known_term_label(key)?);
            let batch = self.latest_batch_changing::<Term>(key, part)?;
            conflicts.push(format!(
                "the term {label} has changed since, in batch {batch}"
            ));
        }
        for key in self.delete_entities::<Exhibit>(part, &changed.exhibits)? {
            let batch = self.latest_batch_changing::<Exhibit>(key, part)?;
            conflicts.push(format!(
                "{} was changed by batch {batch}",
                self.describe_exhibit(key)?
            ));
        }
        for key in self.delete_entities::<PageText>(part, &changed.texts)? {
            let batch = self.latest_batch_changing::<PageText>(key, part)?;
            conflicts.push(format!(
                "{} was changed by batch {batch}",
                self.describe_page_text(key)?
            ));
        }
        // A pair of headings has only one state, so it cannot conflict.
        self.delete_entities::<DistinctHeadings>(part, &changed.distinct_headings)?;
        for key in self.delete_entities::<Settings>(part, &changed.settings)? {
            let batch = self.latest_batch_changing::<Settings>(key, part)?;
            conflicts.push(format!("the settings were changed by batch {batch}"));
        }
        Ok(conflicts)
    }

    fn latest_batch_changing<T: Journaled>(&self, key: i64, part: i64) -> Result<i64> {
        let batches = journal::batches_changing::<T>(self.db, key)?;
        let latest = batches.into_iter().find(|batch| *batch != self.number);
        journal::parent_batch(self.db, latest.unwrap_or(part))
    }

    /// Restores the entities as they were before `part`. Returns a conflict for each that violates
    /// a constraint.
    fn restore_earlier_states(&self, part: i64, changed: &ChangedKeys) -> Result<Vec<String>> {
        let mut conflicts = Vec::new();
        for &key in &changed.settings {
            self.restore_entity::<Settings>(part, key)?;
        }
        for &key in &changed.exhibits {
            self.restore_entity::<Exhibit>(part, key)?;
        }
        for &key in &changed.distinct_headings {
            self.restore_entity::<DistinctHeadings>(part, key)?;
        }
        for &key in &changed.texts {
            if !self.restore_entity::<PageText>(part, key)? {
                conflicts.push(format!(
                    "{} has been stored again since",
                    self.describe_page_text(key)?
                ));
            }
        }
        for &key in &changed.terms {
            if !self.restore_entity::<Term>(part, key)? {
                let label = quoted(&self.last_known_term_label(key)?);
                conflicts.push(format!("the term {label} has been loaded again since"));
            }
        }

        // A record's row stores the kind of its `of` record, so that one must be restored first.
        let sql = "SELECT entity_key FROM change
                   WHERE batch = ? AND entity = 'record' AND before IS NOT NULL
                   ORDER BY before ->> '$.v1.of' IS NOT NULL,
                            before ->> '$.v1.kind' = 'image',
                            entity_key";
        let records: Vec<i64> = self.db.query_column(sql, [part])?;
        for key in records {
            if !self.restore_entity::<Record>(part, key)? {
                let earlier = journal::state_before::<Record>(self.db, part, key)?;
                let id = quoted(earlier.as_ref().map_or("", Record::display_name));
                conflicts.push(format!(
                    "{id} cannot be put back: \
                     its id, its file or a record that it links to has changed since"
                ));
            }
        }
        for &key in &changed.containers {
            if !self.restore_entity::<Container>(part, key)? {
                let container = self.describe_container(ContainerKey(key), AFTER_LATEST_BATCH)?;
                conflicts.push(format!("{container} has been created again since"));
            }
        }
        Ok(conflicts)
    }

    /// Deletes the entities, and returns the keys of those that were no longer as `part` left them.
    fn delete_entities<T: Journaled>(&mut self, part: i64, keys: &[i64]) -> Result<Vec<i64>> {
        let mut changed_since = Vec::new();
        // The keys are in ascending order, so that the disk can read ahead.
        for &key in keys {
            let current = T::load(self, key)?;
            if journal::state_after::<T>(self, part, key)? != current {
                changed_since.push(key);
            }
            self.journal_change(key, current.as_deref())?;
            if let Some(current) = &current {
                self.containers_to_prune.extend(current.containers());
            }
            T::delete(self, key)?;
        }
        Ok(changed_since)
    }

    /// Restores an entity as it was before `batch`. Returns false if that violates a constraint.
    fn restore_entity<T: Journaled>(&self, batch: i64, key: i64) -> Result<bool> {
        self.clear_lookup_caches();
        let Some(state) = journal::state_before::<T>(self.db, batch, key)? else {
            return Ok(true);
        };
        match state.restore(self, key) {
            Ok(()) => Ok(true),
            Err(Error::Failed(problem)) if problem.kind == ProblemKind::Constraint => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Restores the containers and automatically created collections that the undo deleted, if
    /// later batches have put something in them.
    fn restore_if_still_used(&mut self, changed: &ChangedKeys) -> Result<()> {
        for &key in changed.containers.iter().rev() {
            if Container::load(self, key)?.is_none()
                && containers::is_in_use(self.db, ContainerKey(key))?
            {
                self.restore_entity::<Container>(self.number, key)?;
                self.mark_changed_again::<Container>(key);
            }
        }
        // A collection that is restored needs the collection above it in turn.
        let mut pending = self.deleted_but_referred_to(&changed.records)?;
        while let Some(key) = pending.pop() {
            if self.get_record(key)?.is_none()
                && !self.dependants(key, 1)?.is_empty()
                && let Some(record) = journal::state_before::<Record>(self.db, self.number, key.0)?
                && record.kind == Kind::Collection
                && record.is_auto_created()
            {
                self.restore_entity::<Record>(self.number, key.0)?;
                self.mark_changed_again::<Record>(key.0);
                pending.extend(
                    record
                        .parent
                        .filter(|parent| changed.records.binary_search(&parent.0).is_ok()),
                );
            }
        }
        Ok(())
    }

    /// Returns those of the records that no longer exist, although something refers to them.
    fn deleted_but_referred_to(&self, keys: &[i64]) -> Result<Vec<RecordKey>> {
        let sql = "SELECT value FROM json_each(?)
               WHERE NOT EXISTS (SELECT 1 FROM record WHERE key = value) AND (
                   EXISTS (SELECT 1 FROM record WHERE of_key = value)
                   OR EXISTS (SELECT 1 FROM record WHERE made_from = value)
                   OR EXISTS (SELECT 1 FROM record WHERE parent = value)
                   OR EXISTS (SELECT 1 FROM link WHERE target = value)
                   OR EXISTS (SELECT 1 FROM container WHERE scope = value)
               )";
        self.db.query_column(sql, [Json(keys)])
    }

    /// Returns a conflict if the undo would break a link from or to the record.
    fn check_links(&self, key: RecordKey) -> Result<Option<String>> {
        let Some(record) = self.get_record(key)? else {
            return Ok(None);
        };
        let id = quoted(record.display_name());
        let parents = [record.made_from, record.parent].into_iter().flatten();
        let links = record.links.iter().map(|link| link.target);
        for target in parents.chain(links) {
            if self.get_record(target)?.is_none() {
                let target = self.quoted_name(target.0)?;
                return Ok(Some(format!(
                    "{id} links to {target}, which has been deleted"
                )));
            }
        }
        for &container in &record.containers {
            if self.get_container(container)?.is_none() {
                let container = self.describe_container(container, AFTER_LATEST_BATCH)?;
                return Ok(Some(format!(
                    "{id} was in {container}, which has gone since"
                )));
            }
        }

        // The undo may have changed the record's kind, which its dependants store as `of_kind`.
        // A dependant that cannot accept that kind is a conflict.
        let sql = "UPDATE OR IGNORE record SET of_kind = ?2 WHERE of_key = ?1 AND of_kind <> ?2";
        self.db.execute(sql, params![key, record.kind])?;
        let sql = "SELECT key FROM record WHERE of_key = ?1 AND of_kind <> ?2";
        let Some(dependant) = self.db.query_value(sql, params![key, record.kind])? else {
            return Ok(None);
        };
        let dependant = self.quoted_name(dependant)?;
        Ok(Some(format!("{id} is linked to by {dependant}")))
    }

    /// Returns a conflict if other records still refer to a record that the undo deleted.
    fn check_links_to_deleted(&self, key: RecordKey) -> Result<Option<String>> {
        let mut referrers = self.dependants(key, 5)?;
        referrers.extend(self.incoming_links(key)?.iter().map(|link| link.target));
        if referrers.is_empty() {
            return Ok(None);
        }
        let referrer_ids: Vec<String> = referrers
            .iter()
            .map(|referrer| self.quoted_name(referrer.0))
            .collect::<Result<_>>()?;
        let id = self.quoted_name(key.0)?;
        let referrer_ids = format_list(&referrer_ids, 5);
        Ok(Some(format!("{id} is linked to by {referrer_ids}")))
    }

    fn quoted_name(&self, key: i64) -> Result<String> {
        let record = journal::last_known_state::<Record>(self, key)?;
        Ok(quoted(
            record.as_ref().map_or("", |record| record.display_name()),
        ))
    }
}
