//! Walks the arrangement and its containers in shelf order.

use foldhash::HashSet;

use crate::error::Result;
use crate::model::container::{BOX, ContainerKey, ContainerLabel, FOLDER};
use crate::model::location::Unit;
use crate::model::record::RecordKey;
use crate::model::text::normalize;
use crate::store::Reader;

#[derive(Debug, Default)]
pub struct ListFilter {
    pub unit: Option<RecordKey>,
    pub box_label: Option<String>,
    pub folder: Option<String>,
}

pub enum ListItem {
    Unit(Unit),
    Container(ContainerKey),
}

/// A collection or a container, with what is directly in it.
pub struct ListNode {
    pub item: ListItem,
    pub children: Vec<ListNode>,
    /// For a container, the records that it houses.
    pub records: Vec<RecordKey>,
}

impl ListNode {
    /// Every record housed at or beneath it, once each, in shelf order.
    pub fn all_records(branches: &[Self]) -> Vec<RecordKey> {
        fn gather(branch: &ListNode, keys: &mut Vec<RecordKey>) {
            keys.extend(&branch.records);
            branch
                .children
                .iter()
                .for_each(|branch| gather(branch, keys));
        }
        let mut keys = Vec::new();
        branches.iter().for_each(|branch| gather(branch, &mut keys));
        let mut seen = HashSet::default();
        keys.retain(|key| seen.insert(*key));
        keys
    }
}

/// A box and a folder as flags give them, outermost first.
pub fn box_and_folder_labels(
    box_label: &Option<String>,
    folder: &Option<String>,
) -> Vec<ContainerLabel> {
    [(BOX, box_label), (FOLDER, folder)]
        .iter()
        .filter_map(|(kind, label)| Some(ContainerLabel::new(kind, &normalize(label.as_ref()?))))
        .collect()
}

pub fn list(reader: &Reader, filter: &ListFilter) -> Result<Vec<ListNode>> {
    let wanted = box_and_folder_labels(&filter.box_label, &filter.folder);
    let walk = ListWalker {
        reader,
        label_filter: &wanted,
    };
    let Some(unit) = filter.unit else {
        return walk.units(&reader.child_collections(None)?);
    };
    let mut branches = walk.units(&[unit])?;
    // Its records may be in boxes that a collection above it numbers.
    let line = reader.unit_path(Some(unit))?;
    for above in line.iter().rev().skip(1) {
        let shared = walk.containers(above.key, None, &wanted, Some(unit))?;
        match (branches.first_mut(), line.last()) {
            (Some(branch), _) => branch.children.extend(shared),
            (None, Some(own)) if !shared.is_empty() => branches.push(ListNode {
                item: ListItem::Unit(own.clone()),
                children: shared,
                records: Vec::new(),
            }),
            _ => {}
        }
    }
    Ok(branches)
}

struct ListWalker<'a> {
    reader: &'a Reader<'a>,
    label_filter: &'a [ContainerLabel],
}

impl ListWalker<'_> {
    fn units(&self, keys: &[RecordKey]) -> Result<Vec<ListNode>> {
        let mut found = Vec::new();
        for &key in keys {
            let mut branches = self.containers(key, None, self.label_filter, None)?;
            branches.extend(self.units(&self.reader.child_collections(Some(key))?)?);
            if !branches.is_empty() || self.label_filter.is_empty() {
                let unit = self.reader.unit_path(Some(key))?.pop();
                found.extend(unit.map(|unit| ListNode {
                    item: ListItem::Unit(unit),
                    children: branches,
                    records: Vec::new(),
                }));
            }
        }
        Ok(found)
    }

    /// `wanted` are the labels still to be met on the way in. With `within`, only that collection's records count.
    fn containers(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
        wanted: &[ContainerLabel],
        within: Option<RecordKey>,
    ) -> Result<Vec<ListNode>> {
        let mut found = Vec::new();
        for key in self.reader.child_containers(scope, parent)? {
            let container = self.reader.container(key)?;
            let (same_type, further): (Vec<ContainerLabel>, Vec<ContainerLabel>) = wanted
                .iter()
                .cloned()
                .partition(|label| label.kind == container.name.kind);
            if same_type
                .iter()
                .any(|label| !container.name.overlaps(label))
            {
                continue;
            }
            let mut records = Vec::new();
            for record in if further.is_empty() {
                self.reader.records_directly_in(key)?
            } else {
                Vec::new()
            } {
                let is_within = |unit| {
                    Ok::<_, crate::error::Error>(
                        self.reader
                            .unit_path(self.reader.collection_of(record)?)?
                            .iter()
                            .any(|above| above.key == unit),
                    )
                };
                records.extend(within.map_or(Ok(true), is_within)?.then_some(record));
            }
            let branches = self.containers(scope, Some(key), &further, within)?;
            if !records.is_empty() || !branches.is_empty() {
                found.push(ListNode {
                    item: ListItem::Container(key),
                    children: branches,
                    records,
                });
            }
        }
        Ok(found)
    }
}
