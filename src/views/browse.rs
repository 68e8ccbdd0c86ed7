//! Loads the data for browsing: the home page, the collection outline, containers and headings.

use super::cards::{
    CARDS_PER_PAGE, load_card, load_cards, page_of_cards, paginate, replace_scans_with_works,
};
use super::exhibits::exhibit_summaries;
use super::types::{
    CollectionNode, ContainerSummary, ContainerView, ContentsView, FieldHeading, HomeView, Paged,
};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::query::{Query, QueryCondition};
use crate::model::record::{Kind, RecordKey};
use crate::model::term::label_key;
use crate::model::text::natural_sort_key;
use crate::store::{Facet, Reader, SearchOrder, Selection};

/// An outline includes another level only if it then has at most this many lines.
const MAX_OUTLINE_LINES: usize = 1500;
/// The equivalent limit for the outline of the entire catalog.
const MAX_TOP_OUTLINE_LINES: usize = 150;
const HEADINGS_PER_PAGE: usize = 600;
const RECORDS_ON_HOME_PAGE: usize = CARDS_PER_PAGE / 4;
const EXHIBITS_ON_HOME_PAGE: usize = 4;

/// Selects the records that are counted and listed under a heading. Images are excluded because
/// they repeat the headings of their Work.
pub fn selection_without_images() -> Selection {
    Selection {
        query: Query::Not(Query::Is(QueryCondition::Kind(Kind::Image)).into()),
        ..Selection::default()
    }
}

pub fn home_view(reader: &Reader) -> Result<HomeView> {
    let mut recent = reader.recently_scanned(RECORDS_ON_HOME_PAGE)?;
    if recent.is_empty() {
        let works = Selection {
            query: Query::Is(QueryCondition::Kind(Kind::Work)),
            ..Selection::default()
        };
        recent = reader.select_sorted(&works, SearchOrder::Created, RECORDS_ON_HOME_PAGE)?;
    }
    Ok(HomeView {
        counts: reader.count_by_kind(&Selection::default())?,
        recent: load_cards(reader, &recent)?,
        exhibits: exhibit_summaries(reader, EXHIBITS_ON_HOME_PAGE)?,
    })
}

/// Returns the tree of collections under `parent`, or from the top if `parent` is `None`.
pub fn collection_outline(
    reader: &Reader,
    parent: Option<RecordKey>,
) -> Result<Vec<CollectionNode>> {
    outline_nodes(reader, parent, outline_depth(reader, parent)?)
}

/// Returns how many levels of the outline fit on a readable page. The first level always fits.
fn outline_depth(reader: &Reader, parent: Option<RecordKey>) -> Result<usize> {
    let max_lines = if parent.is_some() {
        MAX_OUTLINE_LINES
    } else {
        MAX_TOP_OUTLINE_LINES
    };
    let mut depth = 0;
    let mut line_count = 0;
    let mut level = reader.child_collections(parent)?;
    while !level.is_empty() {
        line_count += level.len();
        if depth > 0 && line_count > max_lines {
            break;
        }
        depth += 1;
        let mut next_level = Vec::new();
        for key in level {
            next_level.extend(reader.child_collections(Some(key))?);
        }
        level = next_level;
    }
    Ok(depth)
}

fn outline_nodes(
    reader: &Reader,
    parent: Option<RecordKey>,
    depth: usize,
) -> Result<Vec<CollectionNode>> {
    if depth == 0 {
        return Ok(Vec::new());
    }
    let mut nodes = Vec::new();
    for key in reader.child_collections(parent)? {
        nodes.push(CollectionNode {
            card: load_card(reader, key)?,
            code: reader.record(key)?.code.clone(),
            record_count: reader.count_in_collection(key)?,
            children: outline_nodes(reader, Some(key), depth - 1)?,
        });
    }
    Ok(nodes)
}

fn container_summary(reader: &Reader, key: ContainerKey) -> Result<ContainerSummary> {
    Ok(ContainerSummary {
        key,
        name: reader.container(key)?.name.describe(),
        record_count: reader.count_records_in(key)?,
    })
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
            let summary = container_summary(reader, key)?;
            if summary.record_count > 0 {
                summaries.push(summary);
            }
        } else {
            summaries.extend(child_containers(reader, scope, Some(key))?);
        }
    }
    Ok(summaries)
}

/// Returns `parent` and the containers around it, outermost first, skipping hidden ones.
fn outer_containers(
    reader: &Reader,
    mut parent: Option<ContainerKey>,
) -> Result<Vec<ContainerSummary>> {
    let mut summaries = Vec::new();
    while let Some(key) = parent {
        if reader.is_container_visible(key)? {
            summaries.push(container_summary(reader, key)?);
        }
        parent = reader.container(key)?.parent;
    }
    summaries.reverse();
    Ok(summaries)
}

/// Returns the records directly in a collection, excluding its child collections.
pub fn collection_items(reader: &Reader, collection: RecordKey) -> Result<Vec<RecordKey>> {
    let child_collections: foldhash::HashSet<RecordKey> = reader
        .child_collections(Some(collection))?
        .into_iter()
        .collect();
    let mut items = reader.children(collection)?;
    items.retain(|key| !child_collections.contains(key));
    Ok(items)
}

pub fn container_items(reader: &Reader, container: ContainerKey) -> Result<Vec<RecordKey>> {
    replace_scans_with_works(reader, reader.records_anywhere_in(container)?)
}

pub fn collection_contents(
    reader: &Reader,
    collection: RecordKey,
    page: usize,
) -> Result<ContentsView> {
    Ok(ContentsView {
        collections: collection_outline(reader, Some(collection))?,
        containers: child_containers(reader, collection, None)?,
        items: page_of_cards(reader, &collection_items(reader, collection)?, page)?,
    })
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
    if let Some(innermost) = place.containers.last()
        && let Some(barcode) = &innermost.barcode
    {
        shelf_and_barcode.push(format!("Barcode {barcode}"));
    }
    Ok(Some(ContainerView {
        key,
        name: container.name.describe(),
        collections: load_cards(reader, &collections)?,
        outer_containers: outer_containers(reader, container.parent)?,
        shelf_and_barcode,
        contents: ContentsView {
            collections: Vec::new(),
            containers: child_containers(reader, container.scope, Some(key))?,
            items: page_of_cards(reader, &container_items(reader, key)?, page)?,
        },
    }))
}

/// Returns every value of a facet with its count: decades in chronological order, and other
/// facets in alphabetical order.
pub fn heading_counts(reader: &Reader, facet: &Facet) -> Result<Vec<(FieldHeading, u64)>> {
    let mut values = reader.count_facet(&selection_without_images(), facet)?;
    if *facet != Facet::Decade {
        values.sort_by_cached_key(|value| natural_sort_key(&label_key(&value.text)));
    }
    let mut headings = Vec::new();
    for value in values {
        let heading = FieldHeading {
            field: value.field,
            text: value.text,
        };
        headings.push((heading, value.count));
    }
    Ok(headings)
}

pub fn page_of_headings(
    headings: &[(FieldHeading, u64)],
    page: usize,
) -> Result<Paged<(FieldHeading, u64)>> {
    paginate(headings, page, HEADINGS_PER_PAGE, |item| Ok(item.clone()))
}
