//! The arrangement, containers, and lists of headings.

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

/// An outline goes down a further level only while it stays within this many lines.
const MOST_PARTS: usize = 1500;
const HEADINGS_ON_A_PAGE: usize = 600;

/// A search by heading counts and lists these, since an Image repeats its Work's.
pub fn selection_without_images() -> Selection {
    Selection {
        query: Query::Not(Query::Is(QueryCondition::Kind(Kind::Image)).into()),
        ..Selection::default()
    }
}

pub fn home_view(reader: &Reader) -> Result<HomeView> {
    let mut lately = reader.recently_scanned(CARDS_PER_PAGE / 4)?;
    if lately.is_empty() {
        let works = Selection {
            query: Query::Is(QueryCondition::Kind(Kind::Work)),
            ..Selection::default()
        };
        lately = reader.select_sorted(&works, SearchOrder::Created, CARDS_PER_PAGE / 4)?;
    }
    Ok(HomeView {
        counts: reader.count_by_kind(&Selection::default())?,
        recent: load_cards(reader, &lately)?,
        exhibits: exhibit_summaries(reader, 4)?,
    })
}

/// The collections beneath one, or the top ones, with as many levels as make a readable page.
pub fn collection_outline(
    reader: &Reader,
    parent: Option<RecordKey>,
) -> Result<Vec<CollectionNode>> {
    let (mut level, mut depth, mut lines) = (reader.child_collections(parent)?, 0, 0);
    while !level.is_empty()
        && (depth == 0
            || lines + level.len()
                <= if parent.is_some() {
                    MOST_PARTS
                } else {
                    MOST_PARTS / 10
                })
    {
        (depth, lines) = (depth + 1, lines + level.len());
        level = level
            .iter()
            .map(|key| reader.child_collections(Some(*key)))
            .collect::<Result<Vec<_>>>()?
            .concat();
    }
    parts(reader, parent, depth)
}

fn parts(reader: &Reader, parent: Option<RecordKey>, depth: usize) -> Result<Vec<CollectionNode>> {
    let part = |key: RecordKey| {
        let (card, code) = (load_card(reader, key)?, reader.record(key)?.code.clone());
        Ok(CollectionNode {
            card,
            code,
            record_count: reader.count_in_collection(key)?,
            children: parts(reader, Some(key), depth - 1)?,
        })
    };
    if depth == 0 {
        Ok(Vec::new())
    } else {
        reader
            .child_collections(parent)?
            .into_iter()
            .map(part)
            .collect()
    }
}

fn holder(reader: &Reader, key: ContainerKey) -> Result<ContainerSummary> {
    Ok(ContainerSummary {
        key,
        name: reader.container(key)?.name.describe(),
        record_count: reader.count_records_in(key)?,
    })
}

/// Those that hold anything which the audience may see.
fn holders(
    reader: &Reader,
    scope: RecordKey,
    parent: Option<ContainerKey>,
) -> Result<Vec<ContainerSummary>> {
    let mut found = Vec::new();
    for key in reader.child_containers(scope, parent)? {
        match reader.is_container_visible(key)? {
            true => {
                found.extend(Some(holder(reader, key)?).filter(|holder| holder.record_count > 0))
            }
            false => found.extend(holders(reader, scope, Some(key))?),
        }
    }
    Ok(found)
}

/// The records arranged directly in a collection, less its parts.
pub fn collection_items(reader: &Reader, collection: RecordKey) -> Result<Vec<RecordKey>> {
    let parts: foldhash::HashSet<RecordKey> = reader
        .child_collections(Some(collection))?
        .into_iter()
        .collect();
    Ok(reader
        .children(collection)?
        .into_iter()
        .filter(|key| !parts.contains(key))
        .collect())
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
        containers: holders(reader, collection, None)?,
        items: page_of_cards(reader, &collection_items(reader, collection)?, page)?,
    })
}

pub fn container_view(
    reader: &Reader,
    key: ContainerKey,
    page: usize,
) -> Result<Option<ContainerView>> {
    if !reader.is_container_visible(key)? || reader.count_records_in(key)? == 0 {
        return Ok(None);
    }
    let (own, place) = (reader.container(key)?, reader.place(key)?);
    let (mut around, mut next) = (Vec::new(), own.parent);
    while let Some(outer) = next {
        around.splice(
            ..0,
            reader
                .is_container_visible(outer)?
                .then(|| holder(reader, outer))
                .transpose()?,
        );
        next = reader.container(outer)?.parent;
    }
    let barcode = place
        .containers
        .last()
        .and_then(|own| own.barcode.as_deref());
    let marks = [("Shelf", place.shelf()), ("Barcode", barcode)]
        .into_iter()
        .filter_map(|(name, text)| Some(format!("{name} {}", text?)));
    let items = page_of_cards(reader, &container_items(reader, key)?, page)?;
    Ok(Some(ContainerView {
        key,
        name: own.name.describe(),
        collections: load_cards(
            reader,
            &place.scope.iter().map(|unit| unit.key).collect::<Vec<_>>(),
        )?,
        outer_containers: around,
        shelf_and_barcode: marks.collect(),
        contents: ContentsView {
            collections: Vec::new(),
            containers: holders(reader, own.scope, Some(key))?,
            items,
        },
    }))
}

/// Every value of a facet, in alphabetical order or that of time.
pub fn heading_counts(reader: &Reader, facet: &Facet) -> Result<Vec<(FieldHeading, u64)>> {
    let mut tallies = reader.count_facet(&selection_without_images(), facet)?;
    if *facet != Facet::Decade {
        tallies.sort_by_cached_key(|tally| natural_sort_key(&label_key(&tally.text)));
    }
    Ok(tallies
        .into_iter()
        .map(|tally| {
            (
                FieldHeading {
                    field: tally.field,
                    text: tally.text,
                },
                tally.count,
            )
        })
        .collect())
}

pub fn page_of_headings(
    all: &[(FieldHeading, u64)],
    page: usize,
) -> Result<Paged<(FieldHeading, u64)>> {
    paginate(all, page, HEADINGS_ON_A_PAGE, |heading| Ok(heading.clone()))
}
