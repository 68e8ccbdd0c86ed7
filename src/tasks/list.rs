//! Lists collections and their containers as a tree, in shelf order.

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
    /// For a container, the records that it holds.
    pub records: Vec<RecordKey>,
}

impl ListNode {
    fn from_unit(unit: Unit, children: Vec<Self>) -> Self {
        Self {
            item: ListItem::Unit(unit),
            children,
            records: Vec::new(),
        }
    }

    /// Returns every record at or beneath the nodes, once each, in shelf order.
    pub fn all_records(nodes: &[Self]) -> Vec<RecordKey> {
        let mut keys = Vec::new();
        collect_records(nodes, &mut keys);
        let mut seen = HashSet::default();
        keys.retain(|key| seen.insert(*key));
        keys
    }
}

fn collect_records(nodes: &[ListNode], keys: &mut Vec<RecordKey>) {
    for node in nodes {
        keys.extend(&node.records);
        collect_records(&node.children, keys);
    }
}

/// Turns the `--box` and `--folder` options into container labels, outermost first.
pub fn box_and_folder_labels(
    box_label: &Option<String>,
    folder: &Option<String>,
) -> Vec<ContainerLabel> {
    let mut labels = Vec::new();
    for (container_type, label) in [(BOX, box_label), (FOLDER, folder)] {
        if let Some(label) = label {
            labels.push(ContainerLabel::new(container_type, &normalize(label)));
        }
    }
    labels
}

pub fn list(reader: &Reader, filter: &ListFilter) -> Result<Vec<ListNode>> {
    let labels = box_and_folder_labels(&filter.box_label, &filter.folder);
    let walker = ListWalker {
        reader,
        label_filter: &labels,
    };
    let Some(key) = filter.unit else {
        return walker.units(&reader.child_collections(None)?);
    };
    let mut nodes = walker.units(&[key])?;

    // The collection's records may also be in boxes that a collection above it numbers.
    let path = reader.unit_path(Some(key))?;
    let Some((unit, ancestors)) = path.split_last() else {
        return Ok(nodes);
    };
    for ancestor in ancestors.iter().rev() {
        let containers = walker.containers(ancestor.key, None, &labels, Some(key))?;
        if let Some(node) = nodes.first_mut() {
            node.children.extend(containers);
        } else if !containers.is_empty() {
            nodes.push(ListNode::from_unit(unit.clone(), containers));
        }
    }
    Ok(nodes)
}

struct ListWalker<'a> {
    reader: &'a Reader<'a>,
    label_filter: &'a [ContainerLabel],
}

impl ListWalker<'_> {
    /// Lists collections. With a label filter, those that have no matching container are omitted.
    fn units(&self, keys: &[RecordKey]) -> Result<Vec<ListNode>> {
        let mut nodes = Vec::new();
        for &key in keys {
            let mut children = self.containers(key, None, self.label_filter, None)?;
            children.extend(self.units(&self.reader.child_collections(Some(key))?)?);
            if children.is_empty() && !self.label_filter.is_empty() {
                continue;
            }
            if let Some(unit) = self.reader.unit_path(Some(key))?.pop() {
                nodes.push(ListNode::from_unit(unit, children));
            }
        }
        Ok(nodes)
    }

    /// Lists the containers in `parent` that are not empty. `labels` are those of the filter that
    /// no outer container has matched yet. With `within`, only that collection's records count.
    fn containers(
        &self,
        scope: RecordKey,
        parent: Option<ContainerKey>,
        labels: &[ContainerLabel],
        within: Option<RecordKey>,
    ) -> Result<Vec<ListNode>> {
        let mut nodes = Vec::new();
        for key in self.reader.child_containers(scope, parent)? {
            let container = self.reader.container(key)?;
            let name = &container.name;
            let (same_type, remaining): (Vec<_>, Vec<_>) = labels
                .iter()
                .cloned()
                .partition(|label| label.kind == name.kind);
            if !same_type.iter().all(|label| name.overlaps(label)) {
                continue;
            }
            let records = if remaining.is_empty() {
                self.records_in(key, within)?
            } else {
                Vec::new()
            };
            let children = self.containers(scope, Some(key), &remaining, within)?;
            if !records.is_empty() || !children.is_empty() {
                nodes.push(ListNode {
                    item: ListItem::Container(key),
                    children,
                    records,
                });
            }
        }
        Ok(nodes)
    }

    fn records_in(
        &self,
        container: ContainerKey,
        within: Option<RecordKey>,
    ) -> Result<Vec<RecordKey>> {
        let keys = self.reader.records_directly_in(container)?;
        let Some(within) = within else {
            return Ok(keys);
        };
        let mut records = Vec::new();
        for key in keys {
            let units = self.reader.unit_path(self.reader.collection_of(key)?)?;
            if units.iter().any(|unit| unit.key == within) {
                records.push(key);
            }
        }
        Ok(records)
    }
}
