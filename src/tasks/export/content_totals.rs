//! Works out the dates and the extent of a component from what is beneath it.

use super::component_tree::{ComponentNode, ComponentSource};
use crate::error::Result;
use crate::model::container::{BOX, ContainerKey, FOLDER};
use crate::model::date::DateSpan;
use crate::model::text::format_count;
use crate::store::Reader;
use foldhash::HashSet;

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
        let content = &node.content;
        let spans = self.date_span.into_iter().chain(content.date_span);
        self.date_span = spans.reduce(DateSpan::union);
        let is_item =
            content.can_be_item && (!content.containers.is_empty() || node.children.is_empty());
        self.item_count += u64::from(is_item);
        let mut pending = content.containers.clone();
        while let Some(key) = pending.pop() {
            let container = reader.container(key)?;
            if container.name.kind == BOX {
                self.boxes.insert(key);
            } else if container.name.kind == FOLDER {
                self.folders.insert(key);
            }
            pending.extend(container.parent);
        }
        for child in &node.children {
            self.add(reader, child)?;
        }
        Ok(())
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
