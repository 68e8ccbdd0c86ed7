//! A search as a browser asks for it.

use super::cards::{CARDS_PER_PAGE, load_cards};
use super::search_params::SearchParams;
use super::selection::{
    ResultSort, SearchRequest, facets_capped_warning, max_facet_hits, not_ranked_warning,
    select_records,
};
use super::types::{Card, FieldHeading, Paged};
use crate::error::{Problem, Result};
use crate::model::query::{Query, QueryCondition, parse_named_condition};
use crate::model::record::{Kind, RecordKey};
use crate::store::{Facet, Reader, SearchOrder, Selection};

/// What can be shown, with its tab's label. The first three are in the order of a search's counts.
pub const RESULT_TABS: [(&str, &str); 4] = [
    ("works", "Works"),
    ("images", "Images"),
    ("collections", "Collections"),
    ("all", "All"),
];

/// Each facet's name, with its commonest values and their counts.
pub type FacetLists = Vec<(String, Vec<(String, u64)>)>;

pub struct SearchResults {
    /// With `show` settled.
    pub params: SearchParams,
    pub counts: [u64; 3],
    pub cards: Paged<Card>,
    /// `None` if they take too long to count for the page to wait.
    pub facets: Option<FacetLists>,
    pub warnings: Vec<Problem>,
}

const FACETS: [&str; 7] = [
    "type", "subject", "creator", "decade", "series", "theme", "format",
];
const VALUES_OF_A_FACET: usize = 10;

/// With more hits than these, a page does not wait for its facets, and does not rank.
const MOST_COUNTED_AT_ONCE: u64 = 500;
const MOST_RANKED: u64 = 5000;

/// The records that a facet counts under one of its values.
pub fn facet_value_query(
    FieldHeading { field, text }: &FieldHeading,
    warnings: &mut Vec<Problem>,
) -> Query {
    match Facet::parse(field) {
        Some(Facet::Heading(selector)) => {
            Query::Is(QueryCondition::Heading(selector, text.clone()))
        }
        _ => parse_named_condition(field, text, warnings).unwrap_or(Query::NOTHING),
    }
}

/// Records of every kind, and whatever in the search is in doubt.
fn every_kind(reader: &Reader, asked: &SearchParams) -> Result<(Selection, Vec<Problem>)> {
    let (mut selection, mut warnings) = SearchRequest {
        query: asked.query.clone(),
        ..SearchRequest::default()
    }
    .to_selection(reader)?;
    let years = FieldHeading {
        field: "date".to_owned(),
        text: format!("{}..{}", asked.date_from, asked.date_to),
    };
    let dated = (years.text != "..")
        .then(|| parse_named_condition(&years.field, &years.text, &mut warnings))
        .flatten();
    let chosen: Vec<Query> = asked
        .facet_filters
        .iter()
        .map(|heading| facet_value_query(heading, &mut warnings))
        .collect();
    selection.query = chosen
        .into_iter()
        .chain(dated)
        .fold(selection.query, Query::and_query);
    Ok((selection, warnings))
}

fn of_kind(selection: Selection, show: &str) -> Selection {
    let kinds: &[Kind] = match RESULT_TABS.iter().position(|(name, _)| *name == show) {
        Some(0) => &[Kind::Work, Kind::Intermediate],
        Some(1) => &[Kind::Image],
        Some(2) => &[Kind::Collection],
        _ => return selection,
    };
    Selection {
        query: selection.query.and_query(Query::of_kinds(kinds)),
        ..selection
    }
}

pub fn build_selection(reader: &Reader, asked: &SearchParams) -> Result<Selection> {
    Ok(of_kind(every_kind(reader, asked)?.0, &asked.tab))
}

/// The first so many of `count` hits, and whether there were too many to rank.
pub fn sorted_hits(
    reader: &Reader,
    selection: &Selection,
    sort: &str,
    count: u64,
    most: usize,
) -> Result<(Vec<RecordKey>, bool)> {
    let sort = match sort {
        "title" => ResultSort::By(SearchOrder::Title),
        "date" => ResultSort::By(SearchOrder::Date),
        "shelf" => ResultSort::Shelf,
        _ => ResultSort::By(if count > MOST_RANKED {
            SearchOrder::Created
        } else {
            SearchOrder::Relevance
        }),
    };
    Ok((
        select_records(reader, selection, sort, most)?,
        sort == ResultSort::By(SearchOrder::Created),
    ))
}

pub fn run_search(reader: &Reader, mut asked: SearchParams) -> Result<SearchResults> {
    let (selection, mut notes) = every_kind(reader, &asked)?;
    let counts = reader.count_by_kind(&selection)?;
    let count_of = |tab: usize| counts.get(tab).copied().unwrap_or(counts.iter().sum());
    let wanted = RESULT_TABS.iter().position(|(name, _)| *name == asked.tab);
    let tab = wanted
        .into_iter()
        .chain(0..RESULT_TABS.len())
        .find(|tab| count_of(*tab) > 0)
        .unwrap_or(0);
    RESULT_TABS[tab].0.clone_into(&mut asked.tab);
    let (selection, count) = (of_kind(selection, &asked.tab), count_of(tab));
    let pages = (count as usize).div_ceil(CARDS_PER_PAGE).max(1);
    asked.page = asked.page.clamp(1, pages);
    let (keys, is_unranked) = sorted_hits(
        reader,
        &selection,
        &asked.sort,
        count,
        asked.page * CARDS_PER_PAGE,
    )?;
    if is_unranked && !asked.query.is_empty() {
        notes.push(not_ranked_warning(MOST_RANKED));
    }
    let most = max_facet_hits(reader)?;
    notes.extend(
        (count > most)
            .then(|| facets_capped_warning(most).hint("narrow the search to count them all")),
    );
    let items = load_cards(
        reader,
        keys.get((asked.page - 1) * CARDS_PER_PAGE..)
            .unwrap_or_default(),
    )?;
    let is_quick =
        count <= MOST_COUNTED_AT_ONCE && counts.iter().sum::<u64>() <= MOST_COUNTED_AT_ONCE * 3;
    let facets = is_quick
        .then(|| facet_lists(reader, &selection))
        .transpose()?;
    Ok(SearchResults {
        counts,
        cards: Paged {
            items,
            page: asked.page,
            page_count: pages,
        },
        facets,
        warnings: notes,
        params: asked,
    })
}

pub fn facet_lists(reader: &Reader, selection: &Selection) -> Result<FacetLists> {
    let facets: Vec<Facet> = FACETS.into_iter().filter_map(Facet::parse).collect();
    let counted = reader.count_facets(selection, &facets, max_facet_hits(reader)?)?;
    let shown = facets
        .into_iter()
        .zip(counted.counts)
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
