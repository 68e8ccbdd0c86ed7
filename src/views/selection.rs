//! Turns a user's query into a selection of records, and sorts the results.

use std::collections::hash_map::Entry;

use foldhash::{HashMap, HashSet};

use super::originals::find_housed_originals;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::query::parse;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::format_number;
use crate::store::{Reader, SearchOrder, Selection};

/// With more hits than this, the command line does not rank results by relevance.
pub const MAX_RANKED_HITS: u64 = 100_000;

/// A search as the user typed it, before parsing.
#[derive(Clone, Debug, Default)]
pub struct SearchRequest {
    pub query: String,
    pub unit: Option<String>,
    pub include_narrower: bool,
}

impl SearchRequest {
    /// Parses the request. Also returns a warning for each part that may be a mistake.
    pub fn to_selection(&self, reader: &Reader) -> Result<(Selection, Vec<Problem>)> {
        let (query, warnings) = parse(&self.query)?;
        let within = self
            .unit
            .as_deref()
            .map(|unit| reader.require_unit(unit))
            .transpose()?;
        let selection = Selection {
            query,
            within,
            include_narrower: self.include_narrower,
        };
        Ok((selection, warnings))
    }

    /// Parses the request, treating warnings as errors. A doubtful query must not change records.
    pub fn to_strict_selection(&self, reader: &Reader) -> Result<Selection> {
        let (selection, warnings) = self.to_selection(reader)?;
        match warnings.into_iter().next() {
            Some(warning) => Err(warning.into()),
            None => Ok(selection),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ResultSort {
    By(SearchOrder),
    /// By where the original is kept.
    Shelf,
}

/// Returns the maximum number of hits that facets count. It is lower in a large catalog, where hits
/// are far apart on disk and each costs more to read.
pub fn max_facet_hits(reader: &Reader) -> Result<u64> {
    let is_large = reader.estimated_record_count()? > 250_000;
    Ok(if is_large { 20_000 } else { 100_000 })
}

pub fn facets_capped_warning(limit: u64) -> Problem {
    let message = format!(
        "there are more than {0} hits, so facets count only the first {0}",
        format_number(limit)
    );
    Problem::new(ProblemKind::FacetsCapped, message)
        .hint(Hint::from("narrow the search").or("or count every hit", Remedy::Flag("--exact")))
}

pub fn not_ranked_warning(limit: u64) -> Problem {
    let message = format!(
        "there are more than {} hits, so they are listed in order of creation",
        format_number(limit)
    );
    Problem::new(ProblemKind::NotRanked, message).hint("add a word to see the best matches first")
}

pub fn select_records(
    reader: &Reader,
    selection: &Selection,
    sort: ResultSort,
    limit: usize,
) -> Result<Vec<RecordKey>> {
    match sort {
        ResultSort::By(order) => reader.select_sorted(selection, order, limit),
        ResultSort::Shelf => {
            let mut keys = sort_in_shelf_order(reader, reader.select_in_export_order(selection)?)?;
            keys.truncate(limit);
            Ok(keys)
        }
    }
}

/// Follows each collection with every record in it, and removes duplicates.
pub fn expand_collections(reader: &Reader, requested: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let mut keys = Vec::new();
    for key in requested {
        keys.push(key);
        if reader.record(key)?.kind == Kind::Collection {
            let contents = Selection {
                within: Some(key),
                ..Selection::default()
            };
            keys.extend(reader.select_in_export_order(&contents)?);
        }
    }
    let mut seen = HashSet::default();
    keys.retain(|key| seen.insert(*key));
    Ok(keys)
}

/// Sorts records by where their originals are kept, and then by their order as items. Records with
/// no known container come last, in their given order.
pub fn sort_in_shelf_order(reader: &Reader, keys: Vec<RecordKey>) -> Result<Vec<RecordKey>> {
    let mut shelf_orders = HashMap::default();
    let mut housed = Vec::new();
    let mut unhoused = Vec::new();
    for key in keys {
        let Some(container) = find_housed_originals(reader, key)?.first_container(reader)? else {
            unhoused.push(key);
            continue;
        };
        if let Entry::Vacant(slot) = shelf_orders.entry(container) {
            slot.insert(reader.place(container)?.shelf_order_key());
        }
        housed.push((container, reader.item_order(key)?, key));
    }
    housed.sort_by(|(a_container, a_order, _), (b_container, b_order, _)| {
        shelf_orders[a_container]
            .cmp(&shelf_orders[b_container])
            .then_with(|| a_order.cmp(b_order))
    });
    let housed = housed.into_iter().map(|(.., key)| key);
    Ok(housed.chain(unhoused).collect())
}
