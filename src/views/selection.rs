//! From what a person asks for to the records, in the order that they want.

use foldhash::{HashMap, HashSet};

use super::originals::find_housed_originals;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::model::query::parse;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::format_number;
use crate::store::{Reader, SearchOrder, Selection};

/// Of more hits than these, a screenful is not ranked.
pub const MAX_RANKED_HITS: u64 = 100_000;

/// A selection as it is typed.
#[derive(Clone, Debug, Default)]
pub struct SearchRequest {
    pub query: String,
    pub unit: Option<String>,
    pub include_narrower: bool,
}

impl SearchRequest {
    /// With a warning for each part that may not be what was meant.
    pub fn to_selection(&self, reader: &Reader) -> Result<(Selection, Vec<Problem>)> {
        let (query, warnings) = parse(&self.query)?;
        let within = self
            .unit
            .as_deref()
            .map(|unit| reader.require_unit(unit))
            .transpose()?;
        Ok((
            Selection {
                query,
                within,
                include_narrower: self.include_narrower,
            },
            warnings,
        ))
    }

    /// For a change, which a query that is in doubt must not make.
    pub fn to_strict_selection(&self, reader: &Reader) -> Result<Selection> {
        let (selection, warnings) = self.to_selection(reader)?;
        warnings
            .into_iter()
            .next()
            .map_or(Ok(selection), |warning| Err(warning.into()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResultSort {
    By(SearchOrder),
    /// By where the original is kept.
    Shelf,
}

/// How many hits a facet counts. In a large catalog they lie far apart on the disk, and each costs more.
pub fn max_facet_hits(reader: &Reader) -> Result<u64> {
    Ok(if reader.estimated_record_count()? > 250_000 {
        20_000
    } else {
        100_000
    })
}

pub fn facets_capped_warning(most: u64) -> Problem {
    let message = format!(
        "there are more than {0} hits, so facets count only the first {0}",
        format_number(most)
    );
    Problem::new(ProblemKind::FacetsCapped, message)
        .hint(Hint::from("narrow the search").or("or count every hit", Remedy::Flag("--exact")))
}

pub fn not_ranked_warning(most: u64) -> Problem {
    let message = format!(
        "there are more than {} hits, so they stand in the order of their entry",
        format_number(most)
    );
    Problem::new(ProblemKind::NotRanked, message).hint("add a word to see the best matches first")
}

pub fn select_records(
    reader: &Reader,
    selection: &Selection,
    sort: ResultSort,
    most: usize,
) -> Result<Vec<RecordKey>> {
    match sort {
        ResultSort::By(order) => reader.select_sorted(selection, order, most),
        ResultSort::Shelf => Ok(sort_in_shelf_order(
            reader,
            reader.select_in_export_order(selection)?,
        )?
        .into_iter()
        .take(most)
        .collect()),
    }
}

/// Each record once, and after a collection all that is arranged in it.
pub fn expand_collections(reader: &Reader, named: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    for key in named {
        keys.push(key);
        if reader.record(key)?.kind == Kind::Collection {
            keys.extend(reader.select_in_export_order(&Selection {
                within: Some(key),
                ..Selection::default()
            })?);
        }
    }
    let mut seen = HashSet::default();
    keys.retain(|key| seen.insert(*key));
    Ok(keys)
}

/// Records with no known place come last, and those in one place keep their order.
pub fn sort_in_shelf_order(reader: &Reader, keys: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let (mut orders, mut placed) = (HashMap::default(), Vec::new());
    for key in keys {
        let container = find_housed_originals(reader, key)?
            .containers(reader)?
            .first()
            .map(|(container, _)| *container);
        if let Some(container) = container.filter(|container| !orders.contains_key(container)) {
            orders.insert(container, reader.place(container)?.shelf_order_key());
        }
        placed.push((container, reader.item_order(key)?, key));
    }
    // Records with no container come last, in the order in which they were given.
    let (mut housed, loose): (Vec<_>, Vec<_>) = placed
        .into_iter()
        .partition(|(container, ..)| container.is_some());
    let place_order =
        |container: &Option<ContainerKey>| container.and_then(|container| orders.get(&container));
    housed.sort_by(|a, b| (place_order(&a.0), &a.1).cmp(&(place_order(&b.0), &b.1)));
    Ok(housed
        .into_iter()
        .chain(loose)
        .map(|(.., key)| key)
        .collect())
}
