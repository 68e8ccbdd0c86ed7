//! Loads exhibits. An exhibit is the records of one theme, with an introduction and an order that
//! staff can edit.

use foldhash::HashMap;

use super::cards::{CARDS_PER_PAGE, load_card, paginate};
use super::types::{Card, ExhibitSection, ExhibitSummary, ExhibitView, Paged};
use crate::error::Result;
use crate::model::exhibit::{Exhibit, SubTheme, slug};
use crate::model::field::Field;
use crate::model::query::{Query, QueryCondition};
use crate::model::record::RecordKey;
use crate::model::selector::Selector;
use crate::model::text::{natural_sort_key, one_line};
use crate::store::{Facet, Reader, SearchOrder, Selection};

const CARDS_PER_EXHIBIT_PAGE: usize = CARDS_PER_PAGE * 2;

fn theme_selector() -> Selector {
    Selector::Element(Field::from_name("theme"))
}

fn selection_where(condition: QueryCondition) -> Selection {
    Selection {
        query: Query::Is(condition),
        ..Selection::default()
    }
}

/// Returns each theme with its number of records, largest first.
pub fn themes(reader: &Reader) -> Result<Vec<(String, u64)>> {
    let selection = selection_where(QueryCondition::Has(theme_selector()));
    let counts = reader.count_facet(&selection, &Facet::Heading(theme_selector()))?;
    Ok(counts
        .into_iter()
        .map(|theme| (theme.text, theme.count))
        .collect())
}

pub fn find_theme_by_slug(reader: &Reader, theme_slug: &str) -> Result<Option<String>> {
    Ok(themes(reader)?
        .into_iter()
        .map(|(theme, _)| theme)
        .find(|theme| slug(theme) == theme_slug))
}

/// Returns the `limit` largest exhibits, in alphabetical order.
pub fn exhibit_summaries(reader: &Reader, limit: usize) -> Result<Vec<ExhibitSummary>> {
    let mut summaries = Vec::new();
    for (theme, record_count) in themes(reader)?.into_iter().take(limit) {
        let exhibit = reader.exhibit(&slug(&theme))?;
        let mut keys = records_by_date(reader, &theme)?;
        let first_saved = exhibit
            .sections
            .iter()
            .find(|section| !section.order.is_empty());
        sort_in_saved_order(reader, &mut keys, first_saved)?;
        let mut cover_scan = None;
        for &key in keys.iter().take(CARDS_PER_PAGE) {
            if let Some(scan) = reader.cover_scan(key)? {
                cover_scan = Some(scan.uuid);
                break;
            }
        }
        summaries.push(ExhibitSummary {
            theme,
            introduction: one_line(&exhibit.introduction),
            record_count,
            cover_scan,
        });
    }
    summaries.sort_by_cached_key(|summary| natural_sort_key(&summary.theme));
    Ok(summaries)
}

fn records_by_date(reader: &Reader, theme: &str) -> Result<Vec<RecordKey>> {
    let selection = selection_where(QueryCondition::Heading(theme_selector(), theme.to_owned()));
    reader.select_sorted(&selection, SearchOrder::Date, usize::MAX)
}

/// Moves the records that staff have ordered in the section to the front, in that order.
fn sort_in_saved_order(
    reader: &Reader,
    keys: &mut [RecordKey],
    section: Option<&SubTheme>,
) -> Result<()> {
    let Some(section) = section else {
        return Ok(());
    };
    let mut positions = HashMap::default();
    for (position, uuid) in section.order.iter().enumerate() {
        if let Some(key) = reader.find_by_uuid(*uuid)? {
            positions.entry(key).or_insert(position);
        }
    }
    keys.sort_by_key(|key| positions.get(key).copied().unwrap_or(usize::MAX));
    Ok(())
}

/// Returns `(section name, record)` pairs in display order.
///
/// A record appears once for each of its sub-themes, or under an empty name if it has none. A
/// section with no records does not appear.
pub fn records_by_section(
    reader: &Reader,
    theme: &str,
    exhibit: &Exhibit,
) -> Result<Vec<(String, RecordKey)>> {
    // Sub-themes with the same slug are one section, which takes the first spelling seen.
    let mut sections_by_slug: HashMap<String, (String, Vec<RecordKey>)> = HashMap::default();
    for key in records_by_date(reader, theme)? {
        let mut names: Vec<String> = reader
            .record(key)?
            .texts("sub_theme")
            .map(one_line)
            .collect();
        if names.is_empty() {
            names.push(String::new());
        }
        for name in names {
            let (_, keys) = sections_by_slug
                .entry(slug(&name))
                .or_insert((name, Vec::new()));
            if keys.last() != Some(&key) {
                keys.push(key);
            }
        }
    }
    let mut sections: Vec<_> = sections_by_slug.into_values().collect();
    sections.sort_by_cached_key(|(name, _)| {
        let index = exhibit.section_index(name).unwrap_or(usize::MAX);
        (!name.is_empty(), index, natural_sort_key(name))
    });
    let mut records = Vec::new();
    for (name, mut keys) in sections {
        sort_in_saved_order(reader, &mut keys, saved_section(exhibit, &name))?;
        records.extend(keys.into_iter().map(|key| (name.clone(), key)));
    }
    Ok(records)
}

fn saved_section<'a>(exhibit: &'a Exhibit, name: &str) -> Option<&'a SubTheme> {
    exhibit.sections.get(exhibit.section_index(name)?)
}

/// Loads one page of an exhibit, or all of it if `page` is `None`. `records` comes from
/// [`records_by_section`].
pub fn exhibit_view(
    reader: &Reader,
    theme: &str,
    exhibit: &Exhibit,
    records: &[(String, RecordKey)],
    page: Option<usize>,
) -> Result<ExhibitView> {
    let page_size = if page.is_some() {
        CARDS_PER_EXHIBIT_PAGE
    } else {
        usize::MAX
    };
    let cards = paginate(records, page.unwrap_or(1), page_size, |(section, key)| {
        Ok((section.clone(), load_card(reader, *key)?))
    })?;
    let sections = cards
        .items
        .chunk_by(|(a, _), (b, _)| a == b)
        .map(|cards| build_section(exhibit, cards))
        .collect();
    Ok(ExhibitView {
        theme: theme.to_owned(),
        introduction: exhibit.introduction.clone(),
        sections: Paged {
            items: sections,
            page: cards.page,
            page_count: cards.page_count,
        },
    })
}

/// `cards` is not empty, and its pairs all have the same section name.
fn build_section(exhibit: &Exhibit, cards: &[(String, Card)]) -> ExhibitSection {
    let (name, _) = &cards[0];
    let introduction = match saved_section(exhibit, name) {
        Some(section) => section.introduction.clone(),
        None => String::new(),
    };
    ExhibitSection {
        name: name.clone(),
        introduction,
        cards: cards.iter().map(|(_, card)| card.clone()).collect(),
    }
}
