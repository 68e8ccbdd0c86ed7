//! Themes as exhibits, and the introduction and order that staff give them.

use foldhash::HashMap;

use super::cards::{CARDS_PER_PAGE, load_card, paginate};
use super::types::{ExhibitSection, ExhibitSummary, ExhibitView, Paged};
use crate::error::Result;
use crate::model::exhibit::{Exhibit, slug};
use crate::model::field::Field;
use crate::model::query::{Query, QueryCondition};
use crate::model::record::RecordKey;
use crate::model::selector::Selector;
use crate::model::text::{natural_sort_key, one_line};

use crate::store::{Facet, Reader, SearchOrder, Selection};

fn selector() -> Selector {
    Selector::Element(Field::from_name("theme"))
}

fn selection(test: QueryCondition) -> Selection {
    Selection {
        query: Query::Is(test),
        ..Selection::default()
    }
}

/// Each theme with its count, the largest first.
pub fn themes(reader: &Reader) -> Result<Vec<(String, u64)>> {
    let tallies = reader.count_facet(
        &selection(QueryCondition::Has(selector())),
        &Facet::Heading(selector()),
    )?;
    Ok(tallies
        .into_iter()
        .map(|tally| (tally.text, tally.count))
        .collect())
}

pub fn find_theme_by_slug(reader: &Reader, wanted: &str) -> Result<Option<String>> {
    Ok(themes(reader)?
        .into_iter()
        .map(|(theme, _)| theme)
        .find(|theme| slug(theme) == wanted))
}

/// The largest exhibits, in alphabetical order.
pub fn exhibit_summaries(reader: &Reader, most: usize) -> Result<Vec<ExhibitSummary>> {
    let (settings, mut posters) = (reader.settings()?, Vec::new());
    for (theme, count) in themes(reader)?.into_iter().take(most) {
        let exhibit = settings.exhibit(&theme);
        let mut cover = None;
        for key in members(reader, &theme, &exhibit)?
            .into_iter()
            .take(CARDS_PER_PAGE)
        {
            if cover.is_none() {
                cover = reader.cover_scan(key)?.map(|scan| scan.uuid);
            }
        }
        posters.push(ExhibitSummary {
            theme,
            introduction: one_line(&exhibit.introduction),
            record_count: count,
            cover_scan: cover,
        });
    }
    posters.sort_by_cached_key(|poster| natural_sort_key(&poster.theme));
    Ok(posters)
}

/// First those that staff have put in order, and then the rest by date.
fn members(reader: &Reader, theme: &str, exhibit: &Exhibit) -> Result<Vec<RecordKey>> {
    let mut places = HashMap::default();
    for (at, uuid) in exhibit.order.iter().enumerate().rev() {
        places.extend(reader.find_by_uuid(*uuid)?.map(|key| (key, at)));
    }
    let mut keys = reader.select_sorted(
        &selection(QueryCondition::Heading(selector(), theme.to_owned())),
        SearchOrder::Date,
        usize::MAX,
    )?;
    keys.sort_by_key(|key| places.get(key).copied().unwrap_or(usize::MAX));
    Ok(keys)
}

/// Each record with the name of a section that it is in, in the order of the exhibit. A section is only shown if it has any.
pub fn records_by_section(
    reader: &Reader,
    theme: &str,
    exhibit: &Exhibit,
) -> Result<Vec<(String, RecordKey)>> {
    let (mut hung, mut names) = (Vec::new(), HashMap::default());
    for key in members(reader, theme, exhibit)? {
        let record = reader.record(key)?;
        let own = record
            .values
            .iter()
            .filter(|value| value.field.name() == "sub_theme");
        let own: Vec<String> = own.map(|value| one_line(&value.text)).collect();
        hung.extend(own.is_empty().then(|| (String::new(), key)));
        hung.extend(
            own.into_iter()
                .map(|name| (names.entry(slug(&name)).or_insert(name).clone(), key)),
        );
    }
    let place = |name: &str| {
        exhibit
            .sections
            .iter()
            .position(|(own, _)| slug(own) == slug(name))
            .unwrap_or(usize::MAX)
    };
    hung.sort_by_cached_key(|(name, _)| (!name.is_empty(), place(name), natural_sort_key(name)));
    Ok(hung)
}

/// With no `page`, all of it.
pub fn exhibit_view(
    reader: &Reader,
    theme: &str,
    exhibit: &Exhibit,
    hung: &[(String, RecordKey)],
    page: Option<usize>,
) -> Result<ExhibitView> {
    let size = if page.is_some() {
        CARDS_PER_PAGE * 2
    } else {
        usize::MAX
    };
    let Paged {
        items,
        page,
        page_count: pages,
    } = paginate(hung, page.unwrap_or(1), size, |(name, key)| {
        Ok((name.clone(), load_card(reader, *key)?))
    })?;
    let section = |same: &[(String, _)]| {
        let name: &String = &same[0].0;
        let introduction = exhibit
            .sections
            .iter()
            .find(|(own, _)| slug(own) == slug(name))
            .map(|(_, text)| text.clone());
        ExhibitSection {
            name: name.clone(),
            introduction: introduction.unwrap_or_default(),
            cards: same.iter().cloned().map(|(_, card)| card).collect(),
        }
    };
    let sections = Paged {
        items: items.chunk_by(|a, b| a.0 == b.0).map(section).collect(),
        page,
        page_count: pages,
    };
    Ok(ExhibitView {
        theme: theme.to_owned(),
        introduction: exhibit.introduction.clone(),
        sections,
    })
}
