//! Reads the history for display: the batches, and each batch's changes column by column.

use std::collections::BTreeSet;

use super::history_cells::term_cells;
use super::reader::Reader;
use crate::error::Result;
use crate::model::change::{BatchInfo, Change, ChangeAction, FieldChange, FlatFields, diff_fields};
use crate::model::container::ContainerKey;
use crate::model::exhibit::Exhibit;
use crate::model::location::Container;
use crate::model::page_text::{PageText, TextSource};
use crate::model::record::{Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::DistinctHeadings;
use crate::model::term::Term;
use crate::model::text::fold_case;
use crate::model::text::format_count;
use crate::store::write::journal::{self, Journaled};

impl Reader<'_> {
    /// Returns every batch, latest first.
    pub fn batches(&self) -> Result<Vec<BatchInfo>> {
        let sql = "SELECT coalesce(part_of, key), min(at), who, what, sum(changes), undoes
                   FROM batch WHERE changes > 0
                   GROUP BY 1 ORDER BY 1 DESC";
        let mut batches = self.db.query_rows(sql, [], |row| {
            let (batch, at, who, what, touched, undoes) = row.try_into()?;
            Ok(BatchInfo {
                batch,
                at,
                who,
                what,
                touched,
                undoes,
                undone_by: None,
            })
        })?;
        for index in 0..batches.len() {
            let info = &batches[index];
            // An undo that was itself undone no longer counts.
            if info.undone_by.is_none()
                && let Some(undone) = info.undoes
                && let Ok(undone_index) = batches.binary_search_by(|other| undone.cmp(&other.batch))
            {
                batches[undone_index].undone_by = Some(info.batch);
            }
        }
        Ok(batches)
    }

    /// Returns the changes that a batch made, up to `limit`.
    pub fn batch_changes(&self, batch: i64, limit: usize) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for part in journal::batch_parts(self.db, batch)? {
            changes.extend(self.changes_in_part(part, limit.saturating_sub(changes.len()))?);
        }
        Ok(changes)
    }

    fn changes_in_part(&self, batch: i64, limit: usize) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        let record_keys = journal::changed_keys::<Record>(self.db, batch)?;
        for key in record_keys.into_iter().take(limit) {
            changes.push(self.record_change(batch, RecordKey(key))?);
        }
        for key in journal::changed_keys::<Settings>(self.db, batch)? {
            let cells = |settings: &Settings, _| Ok(settings.0.clone().into_iter().collect());
            changes.push(self.change_of(batch, key, "settings".to_owned(), cells)?);
        }
        for key in journal::changed_keys::<Exhibit>(self.db, batch)? {
            let name = self.describe_exhibit(key)?;
            changes
                .push(self.change_of(batch, key, name, |exhibit, _| self.exhibit_cells(exhibit))?);
        }
        for key in journal::changed_keys::<Container>(self.db, batch)? {
            if changes.len() >= limit {
                break;
            }
            let change = self.container_change(batch, ContainerKey(key))?;
            // A container's creation or deletion already shows in the records that it holds.
            if change.action == ChangeAction::Updated {
                changes.push(change);
            }
        }
        let text_keys = journal::changed_keys::<PageText>(self.db, batch)?;
        let remaining = limit.saturating_sub(changes.len());
        for key in text_keys.into_iter().take(remaining) {
            changes.push(self.page_text_change(batch, key)?);
        }
        let pair_keys = journal::changed_keys::<DistinctHeadings>(self.db, batch)?;
        for key in pair_keys
            .into_iter()
            .take(limit.saturating_sub(changes.len()))
        {
            let cells = |pair: &DistinctHeadings, _| {
                Ok(vec![(
                    pair.field.clone(),
                    format!("{} | {}", pair.first, pair.second),
                )])
            };
            changes.push(self.change_of(
                batch,
                key,
                "headings that are kept apart".to_owned(),
                cells,
            )?);
        }
        let term_keys = journal::changed_keys::<Term>(self.db, batch)?;
        let remaining = limit.saturating_sub(changes.len());
        for key in term_keys.into_iter().take(remaining) {
            let name = format!("the term {}", self.last_known_term_label(key)?);
            changes.push(self.change_of(batch, key, name, |term, _| Ok(term_cells(term)))?);
        }
        Ok(changes)
    }

    /// Returns each batch that changed the record, a transcribed page of it, or one of its containers,
    /// latest first.
    pub fn record_history(&self, key: RecordKey) -> Result<Vec<(i64, Change)>> {
        let record_batches = journal::batches_changing::<Record>(self.db, key.0)?;
        let mut containers = Vec::new();
        for &batch in &record_batches {
            if let Some(record) = journal::state_after::<Record>(self, batch, key.0)? {
                containers.extend(&record.containers);
            }
        }
        let mut batches = self.batches_changing_containers(containers)?;
        batches.extend(&record_batches);

        let mut changes = Vec::new();
        for batch in batches.into_iter().rev() {
            let change = self.record_change(batch, key)?;
            if record_batches.contains(&batch) || !change.fields.is_empty() {
                changes.push((journal::parent_batch(self.db, batch)?, change));
            }
        }
        let mut texts = Vec::new();
        if self.existing_record(key)?.is_some() {
            for scan in [key].into_iter().chain(self.members(key)?) {
                texts.extend(self.text_pages(scan)?);
            }
        }
        for text in texts {
            if text.source == TextSource::Transcription {
                for batch in journal::batches_changing::<PageText>(self.db, text.key.into())? {
                    let mut change = self.page_text_change(batch, text.key.into())?;
                    change.action = ChangeAction::Updated;
                    changes.push((journal::parent_batch(self.db, batch)?, change));
                }
            }
        }
        changes.sort_by_key(|(batch, _)| std::cmp::Reverse(*batch));
        Ok(changes)
    }

    /// Returns each batch that moved, relabelled or lent the container or one around it, latest first.
    pub fn container_history(&self, key: ContainerKey) -> Result<Vec<(i64, Change)>> {
        let mut changes = Vec::new();
        for batch in self
            .batches_changing_containers(vec![key])?
            .into_iter()
            .rev()
        {
            let mut next = Some(key);
            while let Some(key) = next
                && let Some(container) = journal::state_after::<Container>(self, batch, key.0)?
            {
                let change = self.container_change(batch, key)?;
                if !change.fields.is_empty() {
                    changes.push((journal::parent_batch(self.db, batch)?, change));
                    break;
                }
                next = container.parent;
            }
        }
        Ok(changes)
    }

    fn container_change(&self, batch: i64, key: ContainerKey) -> Result<Change> {
        let name = self.describe_container(key, batch - 1)?;
        self.change_of(batch, key.0, name, |container, as_of| {
            self.container_cells(container, as_of)
        })
    }

    /// Returns the batches that changed these containers, or any container that ever held them.
    fn batches_changing_containers(&self, mut pending: Vec<ContainerKey>) -> Result<BTreeSet<i64>> {
        let mut batches = BTreeSet::new();
        let mut seen_parents = BTreeSet::new();
        while let Some(key) = pending.pop() {
            for batch in journal::batches_changing::<Container>(self.db, key.0)? {
                if let Some(container) = journal::state_after::<Container>(self, batch, key.0)?
                    && let Some(parent) = container.parent
                    && seen_parents.insert(parent)
                {
                    pending.push(parent);
                }
                batches.insert(batch);
            }
        }
        Ok(batches)
    }

    /// Returns the date on which a record was created, and the last date on which it or anything
    /// that it inherits was changed.
    pub fn created_and_modified_dates(&self, key: RecordKey) -> Result<Option<(String, String)>> {
        self.read_log.add_open_query();
        let sql = "SELECT substr(first.at, 1, 10), substr(last.at, 1, 10) FROM derived
                   JOIN batch last ON last.key = changed_in
                   JOIN batch first ON first.key = (
                       SELECT min(batch) FROM change WHERE entity = 'record' AND entity_key = ?1
                   )
                   WHERE record = ?1";
        self.db.query_row(sql, [key], |row| row.try_into())
    }

    /// Returns the record that last had this id, before it was deleted or given another id.
    pub fn find_in_history(&self, id: &str) -> Result<Option<RecordKey>> {
        let sql = "SELECT entity_key FROM change
                   WHERE entity = 'record' AND lower(before ->> '$.v1.id') IN (lower(?), ?)
                   ORDER BY batch DESC LIMIT 1";
        self.db.query_value(sql, [id, &fold_case(id)])
    }

    fn record_change(&self, batch: i64, key: RecordKey) -> Result<Change> {
        let mut change =
            self.change_of(batch, key.0, self.last_known_id(key)?, |record, as_of| {
                self.record_cells(record, as_of)
            })?;
        let before = journal::state_before::<Record>(self.db, batch, key.0)?;
        let after = journal::state_after::<Record>(self, batch, key.0)?;
        if let Some(record) = after.as_deref().or(before.as_ref()) {
            change.name = record.display_name().to_owned();
        }
        if let (Some(before), Some(after)) = (before, after)
            && before.list_position != after.list_position
            && !before.provisional
        {
            change.fields.push(FieldChange {
                field: "order".to_owned(),
                old: None,
                new: Some("moved in its list".to_owned()),
            });
        }
        Ok(change)
    }

    /// Compares an entity's state before and after a batch. `to_cells` receives each state and the
    /// number of the batch that it follows.
    fn change_of<T: Journaled>(
        &self,
        batch: i64,
        key: i64,
        id: String,
        to_cells: impl Fn(&T, i64) -> Result<FlatFields>,
    ) -> Result<Change> {
        let cells_after = |as_of: i64| match journal::state_after::<T>(self, as_of, key)? {
            Some(state) => to_cells(&state, as_of).map(Some),
            None => Ok(None),
        };
        let old = cells_after(batch - 1)?;
        let new = cells_after(batch)?;
        let action = match (&old, &new) {
            (None, _) => ChangeAction::Created,
            (_, None) => ChangeAction::Deleted,
            _ => ChangeAction::Updated,
        };
        Ok(Change {
            name: id.clone(),
            id,
            action,
            fields: diff_fields(&old.unwrap_or_default(), &new.unwrap_or_default()),
        })
    }

    pub(in crate::store) fn last_known_id(&self, key: RecordKey) -> Result<String> {
        Ok(journal::last_known_state::<Record>(self, key.0)?
            .map(|record| record.id.to_string())
            .unwrap_or_default())
    }

    pub(in crate::store) fn describe_page_text(&self, key: i64) -> Result<String> {
        let Some(text) = journal::last_known_state::<PageText>(self, key)? else {
            return Ok(String::new());
        };
        let scan = match self.find_by_checksum(&text.sha256)?.first() {
            Some(&scan) => self.stored_record(scan)?.display_name().to_owned(),
            None => "a scan that is no longer recorded".to_owned(),
        };
        Ok(format!("the text on page {} of {scan}", text.page + 1))
    }

    /// Shows the words themselves only where staff typed or corrected them.
    fn page_text_change(&self, batch: i64, key: i64) -> Result<Change> {
        let is_typed = journal::state_after::<PageText>(self, batch, key)?
            .is_some_and(|text| text.source == TextSource::Transcription);
        self.change_of(
            batch,
            key,
            self.describe_page_text(key)?,
            |text: &PageText, _| {
                let shown = if is_typed || text.source == TextSource::Transcription {
                    text.words.plain_text()
                } else {
                    let count = text.words.text.split_whitespace().count();
                    format!(
                        "({}, {})",
                        format_count(count as u64, "word"),
                        text.source.describe()
                    )
                };
                Ok(vec![(format!("page {}", text.page + 1), shown)])
            },
        )
    }

    pub(in crate::store) fn describe_exhibit(&self, key: i64) -> Result<String> {
        let exhibit = journal::last_known_state::<Exhibit>(self, key)?.unwrap_or_default();
        Ok(format!("the exhibit {}", exhibit.slug))
    }

    pub(in crate::store) fn last_known_term_label(&self, term: i64) -> Result<String> {
        Ok(journal::last_known_state::<Term>(self, term)?
            .map(|term| term.label.clone())
            .unwrap_or_default())
    }
}
