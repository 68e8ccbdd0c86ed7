//! Turns a user's query into a selection of records, and sorts the results.

use foldhash::{HashMap, HashSet};

use super::originals::find_housed_originals;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::container::ContainerKey;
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
    let mut by_container: HashMap<ContainerKey, Vec<(RecordKey, RecordKey)>> = HashMap::default();
    let mut unhoused = Vec::new();
    for key in keys {
        let originals = find_housed_originals(reader, key)?;
        match originals.first_container() {
            Some(container) => by_container
                .entry(container)
                .or_default()
                .push((originals.keys[0], key)),
            None => unhoused.push(key),
        }
    }
    let mut containers = Vec::new();
    for (container, mut records) in by_container {
        let mut originals: Vec<RecordKey> = records.iter().map(|(original, _)| *original).collect();
        originals.dedup();
        let ranks: HashMap<RecordKey, usize> = reader
            .in_list_order(&originals)?
            .into_iter()
            .zip(0..)
            .collect();
        records.sort_by_key(|(original, _)| ranks[original]);
        containers.push((
            reader.place(container)?.shelf_order_key(),
            container,
            records,
        ));
    }
    containers.sort();
    let housed = containers
        .into_iter()
        .flat_map(|(.., records)| records)
        .map(|(_, key)| key);
    Ok(housed.chain(unhoused).collect())
}
