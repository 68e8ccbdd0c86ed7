//! Works out the dates and the extent of a component from what is beneath it.

use super::component_tree::{ComponentNode, ComponentSource};
use crate::error::Result;
use crate::model::container::{BOX, ContainerKey, FOLDER};
use crate::model::date::DateSpan;
use crate::model::record::{Kind, Record};
use crate::model::text::format_count;
use crate::store::Reader;
use foldhash::HashSet;

/// The fields that give the date of the material itself.
pub const CONTENT_DATE_FIELDS: [&str; 3] = ["date", "date.inclusive", "date.creation"];

/// The dates, items and containers of everything under a component.
#[derive(Default)]
pub(super) struct ContentTotals {
    pub date_span: Option<DateSpan>,
    item_count: u64,
    boxes: HashSet<ContainerKey>,
    folders: HashSet<ContainerKey>,
}

impl ContentTotals {
    /// Adds a node and its descendants.
    pub fn add(&mut self, reader: &Reader, node: &ComponentNode) -> Result<()> {
        if let ComponentSource::Record(key) = node.source {
            let record = reader.record(key)?;
            self.add_dates(&record);
            let is_item = record.kind != Kind::Collection
                && (!record.containers.is_empty() || node.children.is_empty());
            self.item_count += u64::from(is_item);
            let mut pending = record.containers.clone();
            while let Some(key) = pending.pop() {
                let container = reader.container(key)?;
                if container.name.kind == BOX {
                    self.boxes.insert(key);
                } else if container.name.kind == FOLDER {
                    self.folders.insert(key);
                }
                if let Some(parent) = container.parent {
                    pending.push(parent);
                }
            }
        }
        for child in &node.children {
            self.add(reader, child)?;
        }
        Ok(())
    }

    fn add_dates(&mut self, record: &Record) {
        for value in &record.values {
            if value.is_public()
                && CONTENT_DATE_FIELDS.contains(&value.field.name())
                && let Some(span) = DateSpan::from_bounds(value.earliest, value.latest)
            {
                let span = span.without_open_ends();
                let total = self.date_span.unwrap_or(span);
                self.date_span = Some(DateSpan {
                    first: total.first.min(span.first),
                    last: total.last.max(span.last),
                });
            }
        }
    }

    /// Returns an extent such as "2 boxes, 9 folders, 40 items". A folder counts only its items.
    /// ArchivesSpace reads the first extent as a number and a unit, and a second as a summary.
    pub fn extent_texts(&self, source: &ComponentSource) -> Vec<String> {
        let mut counts = Vec::new();
        if let ComponentSource::Record(_) = source {
            counts.push((self.boxes.len() as u64, BOX));
            counts.push((self.folders.len() as u64, FOLDER));
        }
        counts.push((self.item_count, "item"));
        counts.retain(|(count, _)| *count > 0);
        let mut counts = counts
            .into_iter()
            .map(|(count, noun)| format_count(count, noun));
        let mut texts = Vec::from_iter(counts.next().map(|first| first.replace(',', "")));
        let summary = counts.collect::<Vec<_>>().join(", ");
        if !summary.is_empty() {
            texts.push(summary);
        }
        texts
    }
}
