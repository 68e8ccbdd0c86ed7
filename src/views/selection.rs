//! From what a person asks for to the records, in the order that they want.

use foldhash::{HashMap, HashSet};

use super::originals::holders;
use crate::error::ProblemKind;
use crate::error::{Hint, Remedy};
use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::model::query::parse;
use crate::model::record::{Key, Kind};
use crate::model::text::grouped;
use crate::store::{Order, Reader, Selection};

/// Of more hits than these, a screenful is not ranked.
pub const MOST_WEIGHED: u64 = 100_000;

/// A selection as it is typed.
#[derive(Clone, Debug, Default)]
pub struct Asking {
    pub query: String,
    pub unit: Option<String>,
    pub narrower: bool,
}

impl Asking {
    /// With a warning for each part that may not be what was meant.
    pub fn selection(&self, reader: &Reader) -> Result<(Selection, Vec<Problem>)> {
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
                narrower: self.narrower,
            },
            warnings,
        ))
    }

    /// For a change, which a query that is in doubt must not make.
    pub fn exactly(&self, reader: &Reader) -> Result<Selection> {
        let (selection, warnings) = self.selection(reader)?;
        warnings
            .into_iter()
            .next()
            .map_or(Ok(selection), |warning| Err(warning.into()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    By(Order),
    /// By where the original is kept.
    Shelf,
}

/// How many hits a facet counts. In a large catalog they lie far apart on the disk, and each costs more.
pub fn most_counted(reader: &Reader) -> Result<u64> {
    Ok(if reader.rough_size()? > 250_000 {
        20_000
    } else {
        100_000
    })
}

pub fn only_first_counted(most: u64) -> Problem {
    let message = format!(
        "there are more than {0} hits, so facets count only the first {0}",
        grouped(most)
    );
    Problem::new(ProblemKind::FacetsCapped, message)
        .hint(Hint::from("narrow the search").or("or count every hit", Remedy::Flag("--exact")))
}

pub fn not_ranked(most: u64) -> Problem {
    let message = format!(
        "there are more than {} hits, so they stand in the order of their entry",
        grouped(most)
    );
    Problem::new(ProblemKind::NotRanked, message).hint("add a word to see the best matches first")
}

pub fn search(reader: &Reader, selection: &Selection, sort: Sort, most: usize) -> Result<Vec<Key>> {
    match sort {
        Sort::By(order) => reader.sorted(selection, order, most),
        Sort::Shelf => Ok(in_shelf_order(reader, reader.in_order(selection)?)?
            .into_iter()
            .take(most)
            .collect()),
    }
}

/// Each record once, and after a collection all that is arranged in it.
pub fn with_contents(reader: &Reader, named: Vec<Key>) -> Result<Vec<Key>> {
    let mut keys = Vec::new();
    for key in named {
        keys.push(key);
        if reader.record(key)?.kind == Kind::Collection {
            keys.extend(reader.in_order(&Selection {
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
pub fn in_shelf_order(reader: &Reader, keys: Vec<Key>) -> Result<Vec<Key>> {
    let (mut orders, mut placed) = (HashMap::default(), Vec::new());
    for key in keys {
        let container = holders(reader, key)?
            .containers(reader)?
            .first()
            .map(|(container, _)| *container);
        if let Some(container) = container.filter(|container| !orders.contains_key(container)) {
            orders.insert(container, reader.place(container)?.walking_order());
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
