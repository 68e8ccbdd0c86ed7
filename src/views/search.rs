//! Runs the search behind the search page: tabs, sorting, pagination and facets.

use foldhash::HashMap;
use uuid::Uuid;

use super::cards::{CARDS_PER_PAGE, load_cards};
use super::page_matches::{PageMatcher, PageMatches};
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

/// The name and label of each tab. The first three are in the order of [`SearchResults::counts`].
pub const RESULT_TABS: [(&str, &str); 5] = [
    ("works", "Works"),
    ("images", "Images"),
    ("collections", "Collections"),
    ("all", "All"),
    (WITHOUT_IMAGES_TAB, "Works and collections"),
];

/// The tab that the lists of subjects and decades count and link to. It is shown only if chosen.
pub const WITHOUT_IMAGES_TAB: &str = "without-images";

/// Returns the number of hits for each of [`RESULT_TABS`].
pub fn tab_counts([works, images, collections]: [u64; 3]) -> [u64; 5] {
    [
        works,
        images,
        collections,
        works + images + collections,
        works + collections,
    ]
}

/// Each facet's name, with its commonest values and their counts.
pub type FacetLists = Vec<(String, Vec<(String, u64)>)>;

pub struct SearchResults {
    /// The request's parameters, with `tab` and `page` set to the ones shown.
    pub params: SearchParams,
    /// The numbers of Works, Images and collections that match.
    pub counts: [u64; 3],
    pub cards: Paged<Card>,
    /// By the UUID of a card, for each that has the words on a page.
    pub page_matches: HashMap<Uuid, PageMatches>,
    /// `None` if counting would delay the page, which then fetches the facets separately.
    pub facets: Option<FacetLists>,
    pub warnings: Vec<Problem>,
}

const FACETS: [&str; 7] = [
    "type", "subject", "creator", "decade", "series", "theme", "format",
];
const MAX_FACET_VALUES: usize = 10;
const MAX_SNIPPETS: usize = 3;

/// With more hits than this, the page is sent before its facets are counted.
const MAX_HITS_FOR_INLINE_FACETS: u64 = 500;

/// With more hits than this, results are in order of creation instead of relevance.
const MAX_HITS_FOR_RANKING: u64 = 5000;

/// Returns the query for the records that a facet counts under one of its values.
pub fn facet_value_query(heading: &FieldHeading, warnings: &mut Vec<Problem>) -> Query {
    let FieldHeading { field, text } = heading;
    match Facet::parse(field) {
        Some(Facet::Heading(selector)) => {
            Query::Is(QueryCondition::Heading(selector, text.clone()))
        }
        Some(Facet::Level(level)) => Query::Is(QueryCondition::LevelPath(level, text.clone())),
        _ => parse_named_condition(field, text, warnings).unwrap_or(Query::NOTHING),
    }
}

/// Returns the selection for all tabs together, and any warnings about the query.
fn select_all_kinds(reader: &Reader, params: &SearchParams) -> Result<(Selection, Vec<Problem>)> {
    let search = SearchRequest {
        query: params.query.clone(),
        ..SearchRequest::default()
    };
    let (mut selection, mut warnings) = search.to_selection(reader)?;
    let date_filter = if params.date_from.is_empty() && params.date_to.is_empty() {
        None
    } else {
        let range = format!("{}..{}", params.date_from, params.date_to);
        parse_named_condition("date", &range, &mut warnings)
    };
    for heading in &params.facet_filters {
        let facet_filter = facet_value_query(heading, &mut warnings);
        selection.query = selection.query.and_query(facet_filter);
    }
    if let Some(date_filter) = date_filter {
        selection.query = selection.query.and_query(date_filter);
    }
    Ok((selection, warnings))
}

fn restrict_to_tab(mut selection: Selection, tab: &str) -> Selection {
    let kinds: &[Kind] = match tab {
        "works" => &[Kind::Work, Kind::Intermediate],
        "images" => &[Kind::Image],
        "collections" => &[Kind::Collection],
        WITHOUT_IMAGES_TAB => &[Kind::Work, Kind::Intermediate, Kind::Collection],
        _ => return selection,
    };
    selection.query = selection.query.and_query(Query::of_kinds(kinds));
    selection
}

pub fn build_selection(reader: &Reader, params: &SearchParams) -> Result<Selection> {
    let (selection, _) = select_all_kinds(reader, params)?;
    Ok(restrict_to_tab(selection, &params.tab))
}

/// Returns the first `limit` of `hit_count` hits, and whether there were too many to rank.
pub fn sorted_hits(
    reader: &Reader,
    selection: &Selection,
    sort: &str,
    hit_count: u64,
    limit: usize,
) -> Result<(Vec<RecordKey>, bool)> {
    let default_order = if hit_count > MAX_HITS_FOR_RANKING {
        SearchOrder::Created
    } else {
        SearchOrder::Relevance
    };
    let sort = match sort {
        "title" => ResultSort::By(SearchOrder::Title),
        "date" => ResultSort::By(SearchOrder::Date),
        "shelf" => ResultSort::Shelf,
        _ => ResultSort::By(default_order),
    };
    let keys = select_records(reader, selection, sort, limit)?;
    let is_unranked = sort == ResultSort::By(SearchOrder::Created);
    Ok((keys, is_unranked))
}

/// Returns the name and hit count of the requested tab or, if that is empty, of the first tab that
/// has hits.
fn choose_tab(requested: &str, counts: [u64; 3]) -> (&'static str, u64) {
    let tab_counts = tab_counts(counts);
    let index = RESULT_TABS
        .iter()
        .position(|(name, _)| *name == requested)
        .filter(|index| tab_counts[*index] > 0)
        .or_else(|| tab_counts.iter().position(|count| *count > 0))
        .unwrap_or(0);
    let (name, _) = RESULT_TABS[index];
    (name, tab_counts[index])
}

pub fn run_search(reader: &Reader, mut params: SearchParams) -> Result<SearchResults> {
    let (selection, mut warnings) = select_all_kinds(reader, &params)?;
    let counts = reader.count_by_kind(&selection)?;
    let (tab, hit_count) = choose_tab(&params.tab, counts);
    let selection = restrict_to_tab(selection, tab);
    let page_count = (hit_count as usize).div_ceil(CARDS_PER_PAGE).max(1);
    let page = params.page.clamp(1, page_count);
    params.tab = tab.to_owned();
    params.page = page;

    let limit = page * CARDS_PER_PAGE;
    let (keys, is_unranked) = sorted_hits(reader, &selection, &params.sort, hit_count, limit)?;
    if is_unranked && !params.query.is_empty() {
        warnings.push(not_ranked_warning(MAX_HITS_FOR_RANKING));
    }
    let facet_limit = max_facet_hits(reader)?;
    if hit_count > facet_limit {
        let warning = facets_capped_warning(facet_limit);
        warnings.push(warning.hint("narrow the search to count them all"));
    }

    let keys_on_page = keys.get((page - 1) * CARDS_PER_PAGE..).unwrap_or_default();
    let cards = Paged {
        items: load_cards(reader, keys_on_page)?,
        page,
        page_count,
    };
    let matcher = PageMatcher::new(reader, &selection.query)?;
    let mut page_matches = HashMap::default();
    for (key, card) in keys_on_page.iter().zip(&cards.items) {
        let matches = matcher.matches(*key, MAX_SNIPPETS)?;
        if matches.page_count > 0 {
            page_matches.insert(card.uuid, matches);
        }
    }
    let total: u64 = counts.iter().sum();
    let is_quick_to_count =
        hit_count <= MAX_HITS_FOR_INLINE_FACETS && total <= MAX_HITS_FOR_INLINE_FACETS * 3;
    let facets = if is_quick_to_count {
        Some(facet_lists(reader, &selection)?)
    } else {
        None
    };
    Ok(SearchResults {
        params,
        counts,
        cards,
        page_matches,
        facets,
        warnings,
    })
}

pub fn facet_lists(reader: &Reader, selection: &Selection) -> Result<FacetLists> {
    let facets: Vec<Facet> = FACETS.into_iter().filter_map(Facet::parse).collect();
    let counted = reader.count_facets(selection, &facets, max_facet_hits(reader)?)?;
    let mut lists = Vec::new();
    for (facet, counts) in facets.into_iter().zip(counted.counts) {
        let mut values: Vec<(String, u64)> = counts
            .into_iter()
            .map(|value| (value.text, value.count))
            .collect();
        if facet == Facet::Decade {
            remove_rarest(&mut values);
        } else {
            values.truncate(MAX_FACET_VALUES);
        }
        lists.push((facet.name(), values));
    }
    Ok(lists)
}

/// Shortens a list that is in chronological order rather than by count. Of equally rare values,
/// the earliest is removed first.
fn remove_rarest(values: &mut Vec<(String, u64)>) {
    while values.len() > MAX_FACET_VALUES {
        let rarest = (0..values.len()).min_by_key(|index| values[*index].1);
        values.remove(rarest.unwrap_or(0));
    }
}
