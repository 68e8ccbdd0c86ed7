//! Loads the contents of a collection or a container, one page at a time.

use super::custody::{enclosing_containers, material_name};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::{Kind, RecordKey};
use crate::store::Reader;
use crate::views::cards::{
    load_card, load_cards, page_of_cards, paginate, replace_scans_with_works,
};
use crate::views::types::{
    CollectionNode, ContainerSummary, ContainerView, ContentsList, ContentsView,
};

/// An outline includes another level only if it then has at most this many lines. A longer first
/// level is split into pages.
const MAX_OUTLINE_LINES: usize = 1500;
/// The equivalent limit for the outline of the entire catalog.
const MAX_TOP_OUTLINE_LINES: usize = 150;
const MAX_OUTLINE_DEPTH: usize = 4;

/// Returns the records on the level of an outline that is beneath a collection.
type ChildLoader = fn(&Reader, RecordKey) -> Result<Vec<RecordKey>>;

/// Returns a collection's parts and its items as one list, or nothing if it has only items.
fn parts_and_items(reader: &Reader, key: RecordKey) -> Result<Vec<RecordKey>> {
    if reader.child_collections(Some(key))?.is_empty() {
        return Ok(Vec::new());
    }
    reader.children(key)
}

/// Returns the tree of all collections, without their items.
pub fn catalog_outline(reader: &Reader) -> Result<Vec<CollectionNode>> {
    let children: ChildLoader = |reader, key| reader.child_collections(Some(key));
    let top = reader.child_collections(None)?;
    let depth = outline_depth(reader, &top, children, MAX_TOP_OUTLINE_LINES)?;
    top.iter()
        .map(|key| outline_node(reader, *key, children, depth))
        .collect()
}

/// Returns how many levels of the outline fit on a readable page. The first level always fits.
fn outline_depth(
    reader: &Reader,
    top: &[RecordKey],
    children: ChildLoader,
    max_lines: usize,
) -> Result<usize> {
    let mut depth = 1;
    let mut line_count = top.len();
    let mut level = top.to_vec();
    while depth < MAX_OUTLINE_DEPTH && line_count <= max_lines {
        let mut next_level = Vec::new();
        for key in level {
            next_level.extend(children(reader, key)?);
        }
        line_count += next_level.len();
        if next_level.is_empty() || line_count > max_lines {
            break;
        }
        depth += 1;
        level = next_level;
    }
    Ok(depth)
}

fn outline_node(
    reader: &Reader,
    key: RecordKey,
    children: ChildLoader,
    depth: usize,
) -> Result<CollectionNode> {
    let card = load_card(reader, key)?;
    // A line shows its containers in place of a count.
    let is_counted = card.kind == Kind::Collection && card.place.is_empty();
    let mut node = CollectionNode {
        code: reader.record(key)?.code.clone(),
        record_count: if is_counted {
            reader.count_in_collection(key)?
        } else {
            0
        },
        children: Vec::new(),
        card,
    };
    if depth > 1 {
        for child in children(reader, key)? {
            node.children
                .push(outline_node(reader, child, children, depth - 1)?);
        }
    }
    Ok(node)
}

/// Everything in a collection or a container, from which any of its pages can be loaded.
pub struct Contents {
    keys: Vec<RecordKey>,
    /// `None` if the records are shown as cards.
    outline_depth: Option<usize>,
    /// The collection that numbers the containers to list, and the container that holds them.
    scope: RecordKey,
    container: Option<ContainerKey>,
    can_be_ordered: bool,
}

impl Contents {
    pub fn of_collection(reader: &Reader, key: RecordKey) -> Result<Self> {
        let keys = reader.children(key)?;
        let outline_depth = if reader.child_collections(Some(key))?.is_empty() {
            None
        } else {
            Some(outline_depth(
                reader,
                &keys,
                parts_and_items,
                MAX_OUTLINE_LINES,
            )?)
        };
        Ok(Self {
            can_be_ordered: keys.len() > 1,
            keys,
            outline_depth,
            scope: key,
            container: None,
        })
    }

    pub fn of_container(reader: &Reader, key: ContainerKey) -> Result<Self> {
        Ok(Self {
            keys: replace_scans_with_works(reader, reader.records_anywhere_in(key)?)?,
            outline_depth: None,
            scope: reader.container(key)?.scope,
            container: Some(key),
            can_be_ordered: reader.records_directly_in(key)?.len() > 1,
        })
    }

    pub fn page(&self, reader: &Reader, page: usize) -> Result<ContentsView> {
        let list = match self.outline_depth {
            Some(depth) => {
                ContentsList::Outline(paginate(&self.keys, page, MAX_OUTLINE_LINES, |key| {
                    outline_node(reader, *key, parts_and_items, depth)
                })?)
            }
            None => ContentsList::Items(page_of_cards(reader, &self.keys, page)?),
        };
        let containers = if page <= 1 {
            child_containers(reader, self.scope, self.container)?
        } else {
            Vec::new()
        };
        Ok(ContentsView {
            containers,
            list,
            can_be_ordered: self.can_be_ordered,
        })
    }
}

/// Returns the child containers that hold records which the audience may see. A hidden container,
/// such as a shelf, is replaced by its own children.
fn child_containers(
    reader: &Reader,
    scope: RecordKey,
    parent: Option<ContainerKey>,
) -> Result<Vec<ContainerSummary>> {
    let mut summaries = Vec::new();
    for key in reader.child_containers(scope, parent)? {
        if reader.is_container_visible(key)? {
            let record_count = reader.count_records_in(key)?;
            if record_count > 0 {
                summaries.push(ContainerSummary {
                    key,
                    name: reader.container(key)?.name.describe(),
                    record_count,
                });
            }
        } else {
            summaries.extend(child_containers(reader, scope, Some(key))?);
        }
    }
    Ok(summaries)
}

/// Returns the key and name of `parent` and of the containers around it, outermost first, skipping
/// hidden ones.
fn outer_containers(
    reader: &Reader,
    mut parent: Option<ContainerKey>,
) -> Result<Vec<(ContainerKey, String)>> {
    let mut containers = Vec::new();
    while let Some(key) = parent {
        let container = reader.container(key)?;
        if reader.is_container_visible(key)? {
            containers.push((key, container.name.describe()));
        }
        parent = container.parent;
    }
    containers.reverse();
    Ok(containers)
}

/// Returns `None` if the container is hidden from the audience or holds no visible records.
pub fn container_view(
    reader: &Reader,
    key: ContainerKey,
    page: usize,
) -> Result<Option<ContainerView>> {
    if !reader.is_container_visible(key)? || reader.count_records_in(key)? == 0 {
        return Ok(None);
    }
    let container = reader.container(key)?;
    let place = reader.place(key)?;
    let collections: Vec<RecordKey> = place.scope.iter().map(|unit| unit.key).collect();
    let mut shelf_and_barcode = Vec::new();
    if let Some(shelf) = place.shelf() {
        shelf_and_barcode.push(format!("Shelf {shelf}"));
    }
    if let Some(barcode) = &container.barcode {
        shelf_and_barcode.push(format!("Barcode {barcode}"));
    }
    let mut custody_notes = Vec::from_iter(place.custody().describe());
    for (material, custody) in reader.material_away()? {
        if enclosing_containers(reader, material)?.contains(&key)
            && let Some(note) = custody.describe()
        {
            custody_notes.push(format!("{}: {note}", material_name(reader, material)?));
        }
    }
    Ok(Some(ContainerView {
        custody_notes,
        key,
        name: container.name.describe(),
        collections: load_cards(reader, &collections)?,
        outer_containers: outer_containers(reader, container.parent)?,
        shelf_and_barcode,
        contents: Contents::of_container(reader, key)?.page(reader, page)?,
    }))
}
