//! Flattens records, containers and other entities to the cells that the history compares and shows.

use super::reader::Reader;
use crate::error::Result;
use crate::model::authority::authority_properties;
use crate::model::change::FlatFields;
use crate::model::container::ContainerKey;
use crate::model::custody::Custody;
use crate::model::exhibit::Exhibit;
use crate::model::location::Container;
use crate::model::record::{Access, Record, RecordKey};
use crate::model::term::Term;
use crate::model::value::Value;
use crate::store::write::journal;
use crate::store::write::journal::AFTER_LATEST_BATCH;

impl Reader<'_> {
    /// Returns a record's content by column, for showing how two of its states differ.
    pub fn record_columns(&self, record: &Record) -> Result<FlatFields> {
        self.record_cells(record, AFTER_LATEST_BATCH)
    }

    /// Returns a record's content by column, with its containers as they were after batch `as_of`.
    pub(super) fn record_cells(&self, record: &Record, as_of: i64) -> Result<FlatFields> {
        let id_of = |key: Option<RecordKey>| key.map(|key| self.last_known_id(key)).transpose();
        let of = id_of(record.of)?;
        let made_from = id_of(record.made_from)?;
        let collection = match record.parent {
            Some(parent) => Some(self.describe_collection(parent)?),
            None => None,
        };
        let mut places = Vec::new();
        for &container in &record.containers {
            places.push(self.describe_container(container, as_of)?);
        }
        let mut links = Vec::new();
        for link in &record.links {
            let target = self.last_known_id(link.target)?;
            links.push(format!("{} {target}", link.relation));
        }
        let access = if record.access == Access::Public {
            None
        } else {
            Some(record.access.name().to_owned())
        };
        let status = if record.review.is_approved() && !self.is_review_on()? {
            None
        } else {
            Some(record.review.status.name().to_owned())
        };
        let sha256 = record.file_content().map(|content| content.sha256.clone());

        let mut cells = vec![
            ("id", Some(record.id.to_string())),
            ("kind", Some(record.kind.name().to_owned())),
            ("of", of),
            ("made_from", made_from),
            ("sequence", record.sequence.map(|number| number.to_string())),
            ("collection", collection),
            ("level", record.level.clone()),
            ("code", record.code.clone()),
            ("numbers_boxes", flag_cell(record.numbers_boxes)),
            ("place", Some(places.join(" | "))),
            ("access", access),
            ("access_until", record.access_until.clone()),
            ("provisional", flag_cell(record.provisional)),
            ("review.status", status),
            ("review.assignee", record.review.assignee.clone()),
            ("review.note", record.review.note.clone()),
            (
                "display.rotation",
                (record.display.rotation != 0).then(|| record.display.rotation.to_string()),
            ),
            ("display.mirror", flag_cell(record.display.mirror)),
            ("display.negative", flag_cell(record.display.negative)),
            ("file", record.file.as_ref().map(|file| file.path.clone())),
            ("sha256", sha256),
            ("relation", Some(links.join(" | "))),
        ];
        cells.extend(custody_cells(&record.custody));
        for values in record.values.chunk_by(|a, b| a.field == b.field) {
            let texts: Vec<String> = values.iter().map(describe_value).collect();
            cells.push((values[0].field.name(), Some(texts.join(" | "))));
        }
        Ok(non_empty_cells(cells))
    }

    pub(super) fn container_cells(&self, container: &Container, as_of: i64) -> Result<FlatFields> {
        let inside = match container.parent {
            Some(parent) => Some(self.describe_container(parent, as_of)?),
            None => None,
        };
        let collection = self.describe_collection(container.scope)?;
        let mut cells = vec![
            ("label", Some(container.name.describe())),
            ("inside", inside),
            ("collection", Some(collection)),
            ("shelf", container.shelf.clone()),
            ("barcode", container.barcode.clone()),
        ];
        cells.extend(custody_cells(&container.custody));
        Ok(non_empty_cells(cells))
    }

    /// Returns a collection's path. Unlike a location's description, this also works for
    /// collections that have since been deleted.
    fn describe_collection(&self, key: RecordKey) -> Result<String> {
        const MAX_DEPTH: usize = 100;

        let mut names = Vec::new();
        let mut next = Some(key);
        while names.len() < MAX_DEPTH
            && let Some(key) = next
            && let Some(record) = journal::last_known_state::<Record>(self, key.0)?
        {
            let code_or_title = record.code.as_deref().or(record.texts("title").next());
            names.push(code_or_title.unwrap_or(record.id.as_str()).to_owned());
            next = record.parent;
        }
        names.reverse();
        Ok(names.join("/"))
    }

    /// Describes where a container was after batch `as_of`. If it did not exist then, describes
    /// its last known location.
    pub(in crate::store) fn describe_container(
        &self,
        key: ContainerKey,
        as_of: i64,
    ) -> Result<String> {
        let mut state = journal::state_after::<Container>(self, as_of, key.0)?;
        if state.is_none() {
            state = journal::last_known_state::<Container>(self, key.0)?;
        }
        let Some(container) = state else {
            return Ok(String::new());
        };
        let outer = match container.parent {
            Some(parent) => self.describe_container(parent, as_of)?,
            None => self.describe_collection(container.scope)?,
        };
        let name = container.name.describe();
        Ok(match &container.shelf {
            Some(shelf) => format!("{outer}, {name} (shelf {shelf})"),
            None => format!("{outer}, {name}"),
        })
    }

    pub(super) fn exhibit_cells(&self, exhibit: &Exhibit) -> Result<FlatFields> {
        let names: Vec<&str> = exhibit
            .sections
            .iter()
            .map(|section| section.name.as_str())
            .filter(|name| !name.is_empty())
            .collect();
        let mut cells = vec![
            ("introduction".to_owned(), exhibit.introduction.clone()),
            ("sections".to_owned(), names.join(" | ")),
        ];
        for section in &exhibit.sections {
            let mut records = Vec::new();
            for uuid in &section.order {
                if let Some(key) = self.find_by_uuid(*uuid)? {
                    records.push(self.stored_record(key)?.display_name().to_owned());
                }
            }
            let name = if section.name.is_empty() {
                "items"
            } else {
                &section.name
            };
            cells.push((
                format!("introduction to {name}"),
                section.introduction.clone(),
            ));
            cells.push((format!("order of {name}"), records.join(" | ")));
        }
        cells.retain(|(_, text)| !text.is_empty());
        Ok(cells)
    }
}

pub(super) fn term_cells(term: &Term) -> FlatFields {
    let mut cells = vec![
        ("vocabulary", Some(term.vocabulary.clone())),
        ("label", Some(term.label.clone())),
        ("variants", Some(term.variants.join(" | "))),
        ("broader", Some(term.broader.join(" | "))),
        ("uri", term.uri.clone()),
    ];
    if let Some(authority) = &term.authority {
        cells.extend(
            authority_properties().map(|name| (name, authority.get(name).map(str::to_owned))),
        );
    }
    non_empty_cells(cells)
}

fn custody_cells(custody: &Custody) -> [(&'static str, Option<String>); 3] {
    let loan = custody.out.as_ref();
    [
        ("out_to", loan.map(|loan| loan.to.clone())),
        (
            "due",
            loan.and_then(|loan| loan.due).map(|due| due.to_string()),
        ),
        ("marked", custody.loss.as_ref().map(|loss| loss.describe())),
    ]
}

fn flag_cell(is_set: bool) -> Option<String> {
    is_set.then(|| "yes".to_owned())
}

pub(super) fn non_empty_cells<'a>(
    cells: impl IntoIterator<Item = (&'a str, Option<String>)>,
) -> FlatFields {
    cells
        .into_iter()
        .filter_map(|(column, text)| Some((column.to_owned(), text?)))
        .filter(|(_, text)| !text.is_empty())
        .collect()
}

/// Returns a value's text with its staff-only mark, so that a change to the mark alone also shows
/// in the history.
fn describe_value(value: &Value) -> String {
    if value.staff_only {
        format!("{} [staff only]", value.text_with_parts())
    } else {
        value.text_with_parts()
    }
}
