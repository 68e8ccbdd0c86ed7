//! Reads history back as people want it: batches, and each one's changes column by column.

use std::collections::BTreeSet;

use super::reader::Reader;
use crate::error::Result;
use crate::model::change::{BatchInfo, Change, ChangeAction, FlatFields, diff_fields};
use crate::model::container::ContainerKey;
use crate::model::location::Container;
use crate::model::record::{Access, Record, RecordKey};
use crate::model::settings::Settings;
use crate::model::term::Term;
use crate::model::text::fold_case;
use crate::model::value::Value;
use crate::store::write::journal::{self, Journaled};

/// In place of a batch's number: after the latest.
pub const AFTER_LATEST_BATCH: i64 = i64::MAX;

impl Reader<'_> {
    /// Every batch, latest first.
    pub fn batches(&self) -> Result<Vec<BatchInfo>> {
        let sql =
            "SELECT coalesce(part_of, key), min(at), who, what, sum(changes), undoes FROM batch
                   WHERE changes > 0 GROUP BY 1 ORDER BY 1 DESC";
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
        for at in 0..batches.len() {
            if let BatchInfo {
                batch,
                undoes: Some(undone),
                undone_by: None,
                ..
            } = batches[at]
                && let Ok(found) = batches.binary_search_by(|other| undone.cmp(&other.batch))
            {
                batches[found].undone_by = Some(batch);
            }
        }
        Ok(batches)
    }

    /// What a batch did to its records and containers, up to `most` of them.
    pub fn batch_changes(&self, batch: i64, most: usize) -> Result<Vec<Change>> {
        let mut changes = Vec::new();
        for part in journal::batch_parts(self.db, batch)? {
            changes.extend(self.changes_in_part(part, most.saturating_sub(changes.len()))?);
        }
        Ok(changes)
    }

    fn changes_in_part(&self, batch: i64, most: usize) -> Result<Vec<Change>> {
        let records = journal::changed_keys::<Record>(self.db, batch)?;
        let mut changes: Vec<Change> = records
            .into_iter()
            .take(most)
            .map(|key| self.record_change(batch, RecordKey(key)))
            .collect::<Result<_>>()?;
        for key in journal::changed_keys::<Settings>(self.db, batch)? {
            let cells = |settings: &Settings, _| Ok(settings.0.clone().into_iter().collect());
            changes.push(self.change_of(batch, key, "settings".to_owned(), cells)?);
        }
        for key in journal::changed_keys::<Container>(self.db, batch)? {
            if changes.len() >= most {
                break;
            }
            let name = self.describe_container(ContainerKey(key), batch - 1)?;
            let change = self.change_of(batch, key, name, |container: &Container, at| {
                self.container_cells(container, at)
            })?;
            // That a box came or went already shows in the records that it holds.
            changes.extend(Some(change).filter(|change| change.action == ChangeAction::Updated));
        }
        for key in journal::changed_keys::<Term>(self.db, batch)?
            .into_iter()
            .take(most.saturating_sub(changes.len()))
        {
            let name = format!("the term {}", self.last_known_term_label(key)?);
            changes.push(self.change_of(batch, key, name, |term: &Term, _| Ok(term_cells(term)))?);
        }
        Ok(changes)
    }

    /// Each batch that changed the record, or moved a container that it was in, latest first.
    pub fn record_history(&self, key: RecordKey) -> Result<Vec<(i64, Change)>> {
        let own = journal::batches_changing::<Record>(self.db, key.0)?;
        let mut batches: BTreeSet<i64> = own.iter().copied().collect();
        let (mut pending, mut seen) = (Vec::<ContainerKey>::new(), BTreeSet::new());
        for &batch in &own {
            pending.extend(
                journal::state_after::<Record>(self, batch, key.0)?
                    .iter()
                    .flat_map(|state| &state.containers),
            );
        }
        while let Some(container) = pending.pop() {
            for batch in journal::batches_changing::<Container>(self.db, container.0)? {
                let parent = journal::state_after::<Container>(self, batch, container.0)?
                    .and_then(|state| state.parent);
                pending.extend(parent.filter(|parent| seen.insert(*parent)));
                batches.insert(batch);
            }
        }
        let mut changes = Vec::new();
        for batch in batches.into_iter().rev() {
            let change = self.record_change(batch, key)?;
            if own.contains(&batch) || !change.fields.is_empty() {
                changes.push((journal::parent_batch(self.db, batch)?, change));
            }
        }
        Ok(changes)
    }

    /// The day on which a record was made, and the last on which it or anything that it inherits was changed.
    pub fn created_and_modified_dates(&self, key: RecordKey) -> Result<Option<(String, String)>> {
        let sql = "SELECT substr(first.at, 1, 10), substr(last.at, 1, 10) FROM derived JOIN batch last ON last.key = changed_in
                   JOIN batch first ON first.key = (SELECT min(batch) FROM change WHERE entity = 'record' AND entity_key = ?1)
                   WHERE record = ?1";
        self.db.query_row(sql, [key], |row| row.try_into())
    }

    /// The record that last had this id, before it was deleted or given another.
    pub fn find_in_history(&self, id: &str) -> Result<Option<RecordKey>> {
        let sql =
            "SELECT entity_key FROM change WHERE entity = 'record' AND lower(before ->> '$.v1.id') IN (lower(?), ?)
                   ORDER BY batch DESC LIMIT 1";
        self.db.query_value(sql, [id, &fold_case(id)])
    }

    fn record_change(&self, batch: i64, key: RecordKey) -> Result<Change> {
        self.change_of(batch, key.0, self.last_known_id(key)?, |record, at| {
            self.cells_at(record, at)
        })
    }

    fn change_of<T: Journaled>(
        &self,
        batch: i64,
        key: i64,
        id: String,
        cells: impl Fn(&T, i64) -> Result<FlatFields>,
    ) -> Result<Change> {
        let cells_at = |at: i64| {
            journal::state_after::<T>(self, at, key)?
                .map(|state| cells(&state, at))
                .transpose()
        };
        let (old, new) = (cells_at(batch - 1)?, cells_at(batch)?);
        let action = match (&old, &new) {
            (None, _) => ChangeAction::Created,
            (_, None) => ChangeAction::Deleted,
            _ => ChangeAction::Updated,
        };
        Ok(Change {
            id,
            action,
            fields: diff_fields(&old.unwrap_or_default(), &new.unwrap_or_default()),
        })
    }

    /// A record's content by column, for showing how two states of it differ.
    pub fn record_columns(&self, record: &Record) -> Result<FlatFields> {
        self.cells_at(record, AFTER_LATEST_BATCH)
    }

    /// The same, with its containers as the batch `at` left them.
    fn cells_at(&self, record: &Record, at: i64) -> Result<FlatFields> {
        let id = |key: Option<RecordKey>| key.map(|key| self.last_known_id(key)).transpose();
        let joined = |texts: Vec<String>| Some(texts.join(" | "));
        let links = record.links.iter().map(|link| {
            Ok(format!(
                "{} {}",
                link.relation,
                self.last_known_id(link.target)?
            ))
        });
        let places = record
            .containers
            .iter()
            .map(|key| self.describe_container(*key, at));
        let structure = [
            ("id", Some(record.id.to_string())),
            ("kind", Some(record.kind.name().to_owned())),
            ("of", id(record.of)?),
            ("made_from", id(record.made_from)?),
            (
                "sequence",
                record.sequence.map(|sequence| sequence.to_string()),
            ),
            (
                "collection",
                record
                    .parent
                    .map(|key| self.describe_collection(key))
                    .transpose()?,
            ),
            ("level", record.level.clone()),
            ("code", record.code.clone()),
            (
                "numbers_boxes",
                record.numbers_boxes.then(|| "yes".to_owned()),
            ),
            ("place", joined(places.collect::<Result<_>>()?)),
            (
                "access",
                (record.access != Access::Public).then(|| record.access.name().to_owned()),
            ),
            ("access_until", record.access_until.clone()),
            ("provisional", record.provisional.then(|| "yes".to_owned())),
            ("file", record.file.as_ref().map(|file| file.path.clone())),
            (
                "sha256",
                record.file_content().map(|content| content.sha256.clone()),
            ),
            ("relation", joined(links.collect::<Result<_>>()?)),
        ];
        let values = record.values.chunk_by(|a, b| a.field == b.field);
        let values = values.map(|values| {
            (
                values[0].field.name(),
                joined(values.iter().map(describe_value).collect()),
            )
        });
        Ok(filled(structure.into_iter().chain(values)))
    }

    fn container_cells(&self, container: &Container, at: i64) -> Result<FlatFields> {
        Ok(filled([
            ("label", Some(container.name.describe())),
            (
                "inside",
                container
                    .parent
                    .map(|key| self.describe_container(key, at))
                    .transpose()?,
            ),
            (
                "collection",
                Some(self.describe_collection(container.scope)?),
            ),
            ("shelf", container.shelf.clone()),
            ("barcode", container.barcode.clone()),
        ]))
    }

    pub(in crate::store) fn last_known_id(&self, key: RecordKey) -> Result<String> {
        Ok(journal::last_known_state::<Record>(self, key.0)?
            .map(|record| record.id.to_string())
            .unwrap_or_default())
    }

    /// Like a location's own description, but it also reaches what has been deleted since.
    fn describe_collection(&self, key: RecordKey) -> Result<String> {
        let mut steps = Vec::new();
        let mut next = Some(key);
        while let Some(record) = next
            .map(|key| journal::last_known_state::<Record>(self, key.0))
            .transpose()?
            .flatten()
        {
            steps.insert(
                0,
                record
                    .code
                    .as_deref()
                    .or(record.texts("title").next())
                    .unwrap_or(record.id.as_str())
                    .to_owned(),
            );
            next = record.parent.filter(|_| steps.len() < 100);
        }
        Ok(steps.join("/"))
    }

    /// Where it was when the batch `at` had ended; or, if it was not there then, where it last was.
    pub(in crate::store) fn describe_container(
        &self,
        key: ContainerKey,
        at: i64,
    ) -> Result<String> {
        let then = journal::state_after::<Container>(self, at, key.0)?;
        let Some(container) = then.map_or_else(
            || journal::last_known_state::<Container>(self, key.0),
            |then| Ok(Some(then)),
        )?
        else {
            return Ok(String::new());
        };
        let outside = match container.parent {
            Some(parent) => self.describe_container(parent, at)?,
            None => self.describe_collection(container.scope)?,
        };
        let shelf = container
            .shelf
            .as_ref()
            .map(|shelf| format!(" (shelf {shelf})"))
            .unwrap_or_default();
        Ok(format!("{outside}, {}{shelf}", container.name.describe()))
    }

    pub(in crate::store) fn last_known_term_label(&self, term: i64) -> Result<String> {
        Ok(journal::last_known_state::<Term>(self, term)?
            .map(|term| term.label.clone())
            .unwrap_or_default())
    }
}

fn term_cells(term: &Term) -> FlatFields {
    filled([
        ("vocabulary", Some(term.vocabulary.clone())),
        ("label", Some(term.label.clone())),
        ("variants", Some(term.variants.join(" | "))),
        ("broader", Some(term.broader.join(" | "))),
        ("uri", term.uri.clone()),
    ])
}

fn filled<'a>(cells: impl IntoIterator<Item = (&'a str, Option<String>)>) -> FlatFields {
    let filled = cells
        .into_iter()
        .filter_map(|(column, text)| Some((column.to_owned(), text?)));
    filled.filter(|(_, text)| !text.is_empty()).collect()
}

/// A change of the staff-only mark alone must show in history too.
fn describe_value(value: &Value) -> String {
    if value.staff_only {
        format!("{} [staff only]", value.text_with_parts())
    } else {
        value.text_with_parts()
    }
}
