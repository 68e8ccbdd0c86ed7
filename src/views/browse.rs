//! Loads the data for browsing: the home page, and the lists of headings.

use super::cards::{CARDS_PER_PAGE, load_cards, paginate};
use super::exhibits::exhibit_summaries;
use super::types::{FieldHeading, HomeView, Paged};
use crate::error::Result;
use crate::model::query::{Query, QueryCondition};
use crate::model::record::Kind;
use crate::model::term::label_key;
use crate::model::text::natural_sort_key;
use crate::store::{Facet, Reader, SearchOrder, Selection};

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
