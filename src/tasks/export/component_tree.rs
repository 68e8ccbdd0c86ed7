//! Arranges a collection's records and folders as the tree of components in a finding aid.

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::model::container::{ContainerKey, FOLDER};
use crate::model::date::DateSpan;
use crate::model::query::Query;
use crate::model::record::{Kind, Record, RecordKey};
use crate::store::{Reader, Selection};

pub enum ComponentSource {
    Record(RecordKey),
    /// A folder that no record describes.
    Folder(ContainerKey),
}

/// The fields that give the date of the material itself.
pub const CONTENT_DATE_FIELDS: [&str; 3] = ["date", "date.inclusive", "date.creation"];

/// What a component adds to the dates and the extent of those above it.
#[derive(Default)]
pub struct OwnContent {
    pub date_span: Option<DateSpan>,
    pub can_be_item: bool,
    pub containers: Vec<ContainerKey>,
}

impl OwnContent {
    fn of(record: &Record) -> Self {
        let dates = record
            .values
            .iter()
            .filter(|value| value.is_public() && CONTENT_DATE_FIELDS.contains(&value.field.name()));
        let spans = dates.filter_map(|value| DateSpan::from_bounds(value.earliest, value.latest));
        Self {
            date_span: spans
                .map(DateSpan::without_open_ends)
                .reduce(DateSpan::union),
            can_be_item: record.kind != Kind::Collection,
            containers: record.containers.clone(),
        }
    }
}

pub struct ComponentNode {
    pub source: ComponentSource,
    pub content: OwnContent,
    pub children: Vec<ComponentNode>,
}

impl ComponentNode {
    /// Returns the number of levels below this node.
    pub fn height(&self) -> usize {
        let heights = self.children.iter().map(|child| child.height() + 1);
        heights.max().unwrap_or(0)
    }

    /// Returns the nodes below this one in document order, each with its depth. A child's is 1.
    pub fn descendants(&self) -> Vec<(&Self, usize)> {
        let mut descendants = Vec::new();
        let mut pending = vec![(self, 0)];
        while let Some((node, depth)) = pending.pop() {
            if depth > 0 {
                descendants.push((node, depth));
            }
            pending.extend(node.children.iter().rev().map(|child| (child, depth + 1)));
        }
        descendants
    }
}

/// Builds the tree under `top`, limited to the selected records and their ancestors.
pub fn build(reader: &Reader, selection: &Selection, top: RecordKey) -> Result<ComponentNode> {
    let mut builder = ComponentTreeBuilder {
        reader,
        included_records: included_records(reader, selection)?,
        component_by_folder: HashMap::default(),
        moved_by_component: HashMap::default(),
    };
    builder.find_described_folders(top)?;
    let mut tree = builder.build_node(top, &*reader.record(top)?)?;
    builder.attach_moved_nodes(&mut tree);
    Ok(tree)
}

/// Returns the records that the query selects, with their ancestors. `None` means all records.
fn included_records(reader: &Reader, selection: &Selection) -> Result<Option<HashSet<RecordKey>>> {
    if selection.query == Query::default() {
        return Ok(None);
    }
    let mut included = HashSet::default();
    let mut pending = reader.select_in_export_order(selection)?;
    while let Some(key) = pending.pop() {
        if included.insert(key) {
            let record = reader.record(key)?;
            let ancestors = [record.parent, record.of, record.made_from];
            pending.extend(ancestors.iter().flatten());
        }
    }
    Ok(Some(included))
}

struct ComponentTreeBuilder<'a> {
    reader: &'a Reader<'a>,
    included_records: Option<HashSet<RecordKey>>,
    /// The collection record that describes each folder.
    component_by_folder: HashMap<ContainerKey, RecordKey>,
    /// For each such record, the Works that are in its folder but arranged elsewhere.
    moved_by_component: HashMap<RecordKey, Vec<ComponentNode>>,
}

impl ComponentTreeBuilder<'_> {
    fn is_included(&self, key: RecordKey) -> bool {
        self.included_records
            .as_ref()
            .is_none_or(|included| included.contains(&key))
    }

    /// Returns the records directly under a record, including scans. A member that has a parent of
    /// its own appears under that parent instead.
    fn child_records(&self, key: RecordKey, kind: Kind) -> Result<Vec<RecordKey>> {
        let mut children = Vec::new();
        if kind == Kind::Collection {
            children = self.reader.children(key)?;
        }
        if kind != Kind::Image {
            for member in self.reader.members(key)? {
                if self.reader.record(member)?.parent.is_none() {
                    children.push(member);
                }
            }
        }
        children.retain(|child| self.is_included(*child));
        Ok(children)
    }

    fn find_described_folders(&mut self, collection: RecordKey) -> Result<()> {
        for &container in &self.reader.record(collection)?.containers {
            self.component_by_folder.insert(container, collection);
        }
        for child in self.reader.child_collections(Some(collection))? {
            if self.is_included(child) {
                self.find_described_folders(child)?;
            }
        }
        Ok(())
    }

    /// Returns the folder to list a record under. A record that was imported from a finding aid
    /// keeps the position that it had there.
    fn folder_of(&self, record: &Record) -> Result<Option<ContainerKey>> {
        let keeps_position = record.kind == Kind::Collection
            || (record.id.is_generated() && record.sequence.is_some());
        if !keeps_position
            && let [container] = record.containers[..]
            && self.reader.container(container)?.name.kind == FOLDER
        {
            return Ok(Some(container));
        }
        Ok(None)
    }

    fn build_node(&mut self, key: RecordKey, record: &Record) -> Result<ComponentNode> {
        let mut children = Vec::new();
        let mut by_folder: HashMap<ContainerKey, Vec<ComponentNode>> = HashMap::default();
        for child_key in self.child_records(key, record.kind)? {
            let child = self.reader.record(child_key)?;
            // A scan is a link, not a component.
            if child.is_digital() {
                continue;
            }
            let node = self.build_node(child_key, &child)?;
            let folder = self.folder_of(&child)?.filter(|folder| {
                record.kind == Kind::Collection && !record.containers.contains(folder)
            });
            let Some(folder) = folder else {
                children.push(node);
                continue;
            };
            let siblings = match self.component_by_folder.get(&folder) {
                Some(&component) => self.moved_by_component.entry(component).or_default(),
                None => by_folder.entry(folder).or_default(),
            };
            siblings.push(node);
        }

        let mut folders = Vec::new();
        for (folder, works) in by_folder {
            let (_, steps) = self.reader.place(folder)?.shelf_order_key();
            let node = ComponentNode {
                source: ComponentSource::Folder(folder),
                content: OwnContent::default(),
                children: works,
            };
            // The first step is the shelf, which must not affect the order.
            folders.push((steps[1..].to_vec(), node));
        }
        folders.sort_by(|(a, _), (b, _)| a.cmp(b));
        children.extend(folders.into_iter().map(|(_, node)| node));
        // Most nodes have one child, for which a vector reserves room for four.
        children.shrink_to_fit();
        Ok(ComponentNode {
            source: ComponentSource::Record(key),
            content: OwnContent::of(record),
            children,
        })
    }

    fn attach_moved_nodes(&mut self, node: &mut ComponentNode) {
        if let ComponentSource::Record(key) = node.source
            && let Some(moved) = self.moved_by_component.remove(&key)
        {
            node.children.extend(moved);
        }
        for child in &mut node.children {
            self.attach_moved_nodes(child);
        }
    }
}
