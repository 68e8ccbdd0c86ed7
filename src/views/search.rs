//! A search as a browser asks for it.

use super::cards::{CARDS_ON_A_PAGE, cards};
use super::search_params::Asked;
use super::selection::{Asking, Sort, most_counted, not_ranked, only_first_counted, search};
use super::types::{Card, Heading, Paged};
use crate::error::{Problem, Result};
use crate::model::query::{Query, Test, named};
use crate::model::record::{Key, Kind};
use crate::store::{Facet, Order, Reader, Selection};

/// What can be shown, with its tab's label. The first three are in the order of a search's counts.
pub const KINDS: [(&str, &str); 4] = [
    ("works", "Works"),
    ("images", "Images"),
    ("collections", "Collections"),
    ("all", "All"),
];

/// Each facet's name, with its commonest values and their counts.
pub type Facets = Vec<(String, Vec<(String, u64)>)>;

pub struct Found {
    /// With `show` settled.
    pub asked: Asked,
    pub counts: [u64; 3],
    pub cards: Paged<Card>,
    /// `None` if they take too long to count for the page to wait.
    pub facets: Option<Facets>,
    pub notes: Vec<Problem>,
}

const FACETS: [&str; 7] = [
    "type", "subject", "creator", "decade", "series", "theme", "format",
];
const VALUES_OF_A_FACET: usize = 10;

/// With more hits than these, a page does not wait for its facets, and does not rank.
const MOST_COUNTED_AT_ONCE: u64 = 500;
const MOST_RANKED: u64 = 5000;

/// The records that a facet counts under one of its values.
pub fn under(Heading { field, text }: &Heading, warnings: &mut Vec<Problem>) -> Query {
    match Facet::parse(field) {
        Some(Facet::Heading(selector)) => Query::Is(Test::Heading(selector, text.clone())),
        _ => named(field, text, warnings).unwrap_or(Query::NOTHING),
    }
}

/// Records of every kind, and whatever in the search is in doubt.
fn every_kind(reader: &Reader, asked: &Asked) -> Result<(Selection, Vec<Problem>)> {
    let (mut selection, mut warnings) = Asking {
        query: asked.q.clone(),
        ..Asking::default()
    }
    .selection(reader)?;
    let years = Heading {
        field: "date".to_owned(),
        text: format!("{}..{}", asked.from, asked.to),
    };
    let dated = (years.text != "..")
        .then(|| named(&years.field, &years.text, &mut warnings))
        .flatten();
    let chosen: Vec<Query> = asked
        .chosen
        .iter()
        .map(|heading| under(heading, &mut warnings))
        .collect();
    selection.query = chosen
        .into_iter()
        .chain(dated)
        .fold(selection.query, Query::both);
    Ok((selection, warnings))
}

fn of_kind(selection: Selection, show: &str) -> Selection {
    let kinds: &[Kind] = match KINDS.iter().position(|(name, _)| *name == show) {
        Some(0) => &[Kind::Work, Kind::Intermediate],
        Some(1) => &[Kind::Image],
        Some(2) => &[Kind::Collection],
        _ => return selection,
    };
    Selection {
        query: selection.query.both(Query::of_kinds(kinds)),
        ..selection
    }
}

pub fn selection(reader: &Reader, asked: &Asked) -> Result<Selection> {
    Ok(of_kind(every_kind(reader, asked)?.0, &asked.show))
}

/// The first so many of `count` hits, and whether there were too many to rank.
pub fn hits(
    reader: &Reader,
    selection: &Selection,
    sort: &str,
    count: u64,
    most: usize,
) -> Result<(Vec<Key>, bool)> {
    let sort = match sort {
        "title" => Sort::By(Order::Title),
        "date" => Sort::By(Order::Date),
        "shelf" => Sort::Shelf,
        _ => Sort::By(if count > MOST_RANKED {
            Order::Entered
        } else {
            Order::Rank
        }),
    };
    Ok((
        search(reader, selection, sort, most)?,
        sort == Sort::By(Order::Entered),
    ))
}

pub fn find(reader: &Reader, mut asked: Asked) -> Result<Found> {
    let (selection, mut notes) = every_kind(reader, &asked)?;
    let counts = reader.count_kinds(&selection)?;
    let count_of = |tab: usize| counts.get(tab).copied().unwrap_or(counts.iter().sum());
    let wanted = KINDS.iter().position(|(name, _)| *name == asked.show);
    let tab = wanted
        .into_iter()
        .chain(0..KINDS.len())
        .find(|tab| count_of(*tab) > 0)
        .unwrap_or(0);
    KINDS[tab].0.clone_into(&mut asked.show);
    let (selection, count) = (of_kind(selection, &asked.show), count_of(tab));
    let pages = (count as usize).div_ceil(CARDS_ON_A_PAGE).max(1);
    asked.page = asked.page.clamp(1, pages);
    let (keys, is_unranked) = hits(
        reader,
        &selection,
        &asked.sort,
        count,
        asked.page * CARDS_ON_A_PAGE,
    )?;
    if is_unranked && !asked.q.is_empty() {
        notes.push(not_ranked(MOST_RANKED));
    }
    let most = most_counted(reader)?;
    notes.extend(
        (count > most)
            .then(|| only_first_counted(most).hint("narrow the search to count them all")),
    );
    let items = cards(
        reader,
        keys.get((asked.page - 1) * CARDS_ON_A_PAGE..)
            .unwrap_or_default(),
    )?;
    let is_quick =
        count <= MOST_COUNTED_AT_ONCE && counts.iter().sum::<u64>() <= MOST_COUNTED_AT_ONCE * 3;
    let facets = is_quick.then(|| facets(reader, &selection)).transpose()?;
    Ok(Found {
        counts,
        cards: Paged {
            items,
            page: asked.page,
            pages,
        },
        facets,
        notes,
        asked,
    })
}

pub fn facets(reader: &Reader, selection: &Selection) -> Result<Facets> {
    let facets: Vec<Facet> = FACETS.into_iter().filter_map(Facet::parse).collect();
    let counted = reader.facets(selection, &facets, most_counted(reader)?)?;
    let shown = facets
        .into_iter()
        .zip(counted.tallies)
        .map(|(facet, mut tallies)| {
            // Decades keep their own order, so the rarest are taken out, and of those the earliest.
            while facet == Facet::Decade && tallies.len() > VALUES_OF_A_FACET {
                tallies.remove(
                    (0..tallies.len())
                        .min_by_key(|at| tallies[*at].count)
                        .unwrap_or(0),
                );
            }
            (
                facet.name(),
                tallies
                    .into_iter()
                    .take(VALUES_OF_A_FACET)
                    .map(|tally| (tally.text, tally.count))
                    .collect(),
            )
        });
    Ok(shown.collect())
}
