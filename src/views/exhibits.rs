//! Themes as exhibits, and the introduction and order that staff give them.

use foldhash::HashMap;

use super::cards::{CARDS_ON_A_PAGE, card, page_of};
use super::types::{ExhibitView, Paged, Poster, Section};
use crate::error::Result;
use crate::model::exhibit::{Exhibit, slug};
use crate::model::field::Field;
use crate::model::query::{Query, Test};
use crate::model::record::Key;
use crate::model::selector::Selector;
use crate::model::text::{natural, one_line};

use crate::store::{Facet, Order, Reader, Selection};

fn selector() -> Selector {
    Selector::Element(Field::named("theme"))
}

fn selection(test: Test) -> Selection {
    Selection {
        query: Query::Is(test),
        ..Selection::default()
    }
}

/// Each theme with its count, the largest first.
pub fn themes(reader: &Reader) -> Result<Vec<(String, u64)>> {
    let tallies = reader.facet(
        &selection(Test::Has(selector())),
        &Facet::Heading(selector()),
    )?;
    Ok(tallies
        .into_iter()
        .map(|tally| (tally.text, tally.count))
        .collect())
}

pub fn find(reader: &Reader, wanted: &str) -> Result<Option<String>> {
    Ok(themes(reader)?
        .into_iter()
        .map(|(theme, _)| theme)
        .find(|theme| slug(theme) == wanted))
}

/// The largest exhibits, in alphabetical order.
pub fn posters(reader: &Reader, most: usize) -> Result<Vec<Poster>> {
    let (settings, mut posters) = (reader.settings()?, Vec::new());
    for (theme, count) in themes(reader)?.into_iter().take(most) {
        let exhibit = settings.exhibit(&theme);
        let mut cover = None;
        for key in members(reader, &theme, &exhibit)?
            .into_iter()
            .take(CARDS_ON_A_PAGE)
        {
            if cover.is_none() {
                cover = reader.cover(key)?.map(|scan| scan.uuid);
            }
        }
        posters.push(Poster {
            theme,
            introduction: one_line(&exhibit.introduction),
            count,
            cover,
        });
    }
    posters.sort_by_cached_key(|poster| natural(&poster.theme));
    Ok(posters)
}

/// First those that staff have put in order, and then the rest by date.
fn members(reader: &Reader, theme: &str, exhibit: &Exhibit) -> Result<Vec<Key>> {
    let mut places = HashMap::default();
    for (at, uuid) in exhibit.order.iter().enumerate().rev() {
        places.extend(reader.find_uuid(*uuid)?.map(|key| (key, at)));
    }
    let mut keys = reader.sorted(
        &selection(Test::Heading(selector(), theme.to_owned())),
        Order::Date,
        usize::MAX,
    )?;
    keys.sort_by_key(|key| places.get(key).copied().unwrap_or(usize::MAX));
    Ok(keys)
}

/// Each record with the name of a section that it is in, in the order of the exhibit. A section is only shown if it has any.
pub fn hung(reader: &Reader, theme: &str, exhibit: &Exhibit) -> Result<Vec<(String, Key)>> {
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
    hung.sort_by_cached_key(|(name, _)| (!name.is_empty(), place(name), natural(name)));
    Ok(hung)
}

/// With no `page`, all of it.
pub fn view(
    reader: &Reader,
    theme: &str,
    exhibit: &Exhibit,
    hung: &[(String, Key)],
    page: Option<usize>,
) -> Result<ExhibitView> {
    let size = if page.is_some() {
        CARDS_ON_A_PAGE * 2
    } else {
        usize::MAX
    };
    let Paged { items, page, pages } = page_of(hung, page.unwrap_or(1), size, |(name, key)| {
        Ok((name.clone(), card(reader, *key)?))
    })?;
    let section = |same: &[(String, _)]| {
        let name: &String = &same[0].0;
        let introduction = exhibit
            .sections
            .iter()
            .find(|(own, _)| slug(own) == slug(name))
            .map(|(_, text)| text.clone());
        Section {
            name: name.clone(),
            introduction: introduction.unwrap_or_default(),
            cards: same.iter().cloned().map(|(_, card)| card).collect(),
        }
    };
    let sections = Paged {
        items: items.chunk_by(|a, b| a.0 == b.0).map(section).collect(),
        page,
        pages,
    };
    Ok(ExhibitView {
        theme: theme.to_owned(),
        introduction: exhibit.introduction.clone(),
        sections,
    })
}
