//! The arrangement, containers, and lists of headings.

use super::cards::{CARDS_ON_A_PAGE, card, cards, page_of, page_of_cards, without_scans};
use super::exhibits::posters;
use super::types::{ContainerView, Contents, Heading, Holder, HomeView, Paged, Part};
use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::query::{Query, Test};
use crate::model::record::{Key, Kind};
use crate::model::term::label_key;
use crate::model::text::natural;
use crate::store::{Facet, Order, Reader, Selection};

/// An outline goes down a further level only while it stays within this many lines.
const MOST_PARTS: usize = 1500;
const HEADINGS_ON_A_PAGE: usize = 600;

/// A search by heading counts and lists these, since an Image repeats its Work's.
pub fn no_images() -> Selection {
    Selection {
        query: Query::Not(Query::Is(Test::Kind(Kind::Image)).into()),
        ..Selection::default()
    }
}

pub fn home(reader: &Reader) -> Result<HomeView> {
    let mut lately = reader.lately_scanned(CARDS_ON_A_PAGE / 4)?;
    if lately.is_empty() {
        let works = Selection {
            query: Query::Is(Test::Kind(Kind::Work)),
            ..Selection::default()
        };
        lately = reader.sorted(&works, Order::Entered, CARDS_ON_A_PAGE / 4)?;
    }
    Ok(HomeView {
        counts: reader.count_kinds(&Selection::default())?,
        recent: cards(reader, &lately)?,
        posters: posters(reader, 4)?,
    })
}

/// The collections beneath one, or the top ones, with as many levels as make a readable page.
pub fn outline(reader: &Reader, parent: Option<Key>) -> Result<Vec<Part>> {
    let (mut level, mut depth, mut lines) = (reader.collections(parent)?, 0, 0);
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
            .map(|key| reader.collections(Some(*key)))
            .collect::<Result<Vec<_>>>()?
            .concat();
    }
    parts(reader, parent, depth)
}

fn parts(reader: &Reader, parent: Option<Key>, depth: usize) -> Result<Vec<Part>> {
    let part = |key: Key| {
        let (card, code) = (card(reader, key)?, reader.record(key)?.code.clone());
        Ok(Part {
            card,
            code,
            count: reader.count_arranged(key)?,
            within: parts(reader, Some(key), depth - 1)?,
        })
    };
    if depth == 0 {
        Ok(Vec::new())
    } else {
        reader.collections(parent)?.into_iter().map(part).collect()
    }
}

fn holder(reader: &Reader, key: ContainerKey) -> Result<Holder> {
    Ok(Holder {
        key,
        name: reader.container(key)?.name.describe(),
        count: reader.count_housed(key)?,
    })
}

/// Those that hold anything which the audience may see.
fn holders(reader: &Reader, scope: Key, parent: Option<ContainerKey>) -> Result<Vec<Holder>> {
    let mut found = Vec::new();
    for key in reader.containers_in(scope, parent)? {
        match reader.may_see_container(key)? {
            true => found.extend(Some(holder(reader, key)?).filter(|holder| holder.count > 0)),
            false => found.extend(holders(reader, scope, Some(key))?),
        }
    }
    Ok(found)
}

/// The records arranged directly in a collection, less its parts.
pub fn items_of(reader: &Reader, collection: Key) -> Result<Vec<Key>> {
    let parts: foldhash::HashSet<Key> = reader.collections(Some(collection))?.into_iter().collect();
    Ok(reader
        .children(collection)?
        .into_iter()
        .filter(|key| !parts.contains(key))
        .collect())
}

pub fn items_in(reader: &Reader, container: ContainerKey) -> Result<Vec<Key>> {
    without_scans(reader, reader.housed_within(container)?)
}

pub fn contents_of(reader: &Reader, collection: Key, page: usize) -> Result<Contents> {
    Ok(Contents {
        parts: outline(reader, Some(collection))?,
        holders: holders(reader, collection, None)?,
        items: page_of_cards(reader, &items_of(reader, collection)?, page)?,
    })
}

pub fn container(reader: &Reader, key: ContainerKey, page: usize) -> Result<Option<ContainerView>> {
    if !reader.may_see_container(key)? || reader.count_housed(key)? == 0 {
        return Ok(None);
    }
    let (own, place) = (reader.container(key)?, reader.place(key)?);
    let (mut around, mut next) = (Vec::new(), own.parent);
    while let Some(outer) = next {
        around.splice(
            ..0,
            reader
                .may_see_container(outer)?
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
    let items = page_of_cards(reader, &items_in(reader, key)?, page)?;
    Ok(Some(ContainerView {
        key,
        name: own.name.describe(),
        above: cards(
            reader,
            &place.scope.iter().map(|unit| unit.key).collect::<Vec<_>>(),
        )?,
        around,
        marks: marks.collect(),
        contents: Contents {
            parts: Vec::new(),
            holders: holders(reader, own.scope, Some(key))?,
            items,
        },
    }))
}

/// Every value of a facet, in alphabetical order or that of time.
pub fn headings(reader: &Reader, facet: &Facet) -> Result<Vec<(Heading, u64)>> {
    let mut tallies = reader.facet(&no_images(), facet)?;
    if *facet != Facet::Decade {
        tallies.sort_by_cached_key(|tally| natural(&label_key(&tally.text)));
    }
    Ok(tallies
        .into_iter()
        .map(|tally| {
            (
                Heading {
                    field: tally.field,
                    text: tally.text,
                },
                tally.count,
            )
        })
        .collect())
}

pub fn page_of_headings(all: &[(Heading, u64)], page: usize) -> Result<Paged<(Heading, u64)>> {
    page_of(all, page, HEADINGS_ON_A_PAGE, |heading| Ok(heading.clone()))
}
