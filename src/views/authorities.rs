//! Gathers an authority record with the works that name it, by role.
//!
//! The public knows of an authority record only if a public record names it.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::cards::{CARDS_PER_PAGE, load_card, paginate};
use super::types::{Card, Paged};
use crate::error::Result;
use crate::model::authority::NAME_ELEMENTS;
use crate::model::exhibit::slug;
use crate::model::field::Field;
use crate::model::query::{Query, QueryCondition};
use crate::model::record::{Audience, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::{Term, TermKey, label_key};
use crate::model::text::capitalise;
use crate::model::value::Part;
use crate::store::{Facet, Reader, SearchOrder, Selection};

pub struct AuthorityView {
    pub term: Term,
    /// Each role with a record, in order of role.
    pub works: Vec<(String, RecordKey)>,
}

pub fn name_path(label: &str) -> String {
    format!("names/{}", slug(label))
}

fn name_selectors() -> [Selector; 3] {
    NAME_ELEMENTS.map(|element| Selector::Element(Field::from_name(element)))
}

/// Returns the authority records that the audience may know of, in order.
pub fn visible_authorities(reader: &Reader) -> Result<Vec<(TermKey, String)>> {
    let mut names = reader.authority_names()?;
    if reader.audience() == Audience::Staff || names.is_empty() {
        return Ok(names);
    }
    let mut in_use = HashSet::default();
    for selector in name_selectors() {
        let headings = reader.count_facet(&Selection::default(), &Facet::Heading(selector))?;
        in_use.extend(headings.iter().map(|heading| label_key(&heading.text)));
    }
    names.retain(|(_, label)| in_use.contains(&label_key(label)));
    Ok(names)
}

/// Returns `None` if there is no such authority record, or the audience may not know of it.
pub fn find_by_slug(reader: &Reader, wanted: &str) -> Result<Option<AuthorityView>> {
    let Some((key, _)) = reader
        .authority_names()?
        .into_iter()
        .find(|(_, label)| slug(label) == wanted)
    else {
        return Ok(None);
    };
    let view = authority_view(reader, key)?;
    Ok((reader.audience() == Audience::Staff || !view.works.is_empty()).then_some(view))
}

pub fn authority_view(reader: &Reader, key: TermKey) -> Result<AuthorityView> {
    let term = reader.term(key)?;
    let label_keys: HashSet<String> = term.labels().map(|label| label_key(label)).collect();
    let mut works = Vec::new();
    for selector in name_selectors() {
        let selection = Selection {
            query: Query::Is(QueryCondition::Heading(
                selector.clone(),
                term.label.clone(),
            )),
            ..Selection::default()
        };
        let mut by_role: BTreeMap<String, Vec<RecordKey>> = BTreeMap::new();
        for key in reader.select_sorted(&selection, SearchOrder::Created, usize::MAX)? {
            // A record that only inherits the name has no such value, and is left out.
            for value in &reader.record(key)?.values {
                if value.headings().any(|(field, text)| {
                    selector.covers(field) && label_keys.contains(&label_key(text))
                }) {
                    let role = value.part(Part::Role).unwrap_or(value.field.element());
                    by_role
                        .entry(capitalise(&role.to_lowercase()))
                        .or_default()
                        .push(key);
                }
            }
        }
        for (role, mut keys) in by_role {
            keys.dedup();
            works.extend(keys.into_iter().map(|key| (role.clone(), key)));
        }
    }
    Ok(AuthorityView { term, works })
}

impl AuthorityView {
    pub fn page_of_works(&self, reader: &Reader, page: usize) -> Result<Paged<(String, Card)>> {
        paginate(&self.works, page, CARDS_PER_PAGE, |(role, key)| {
            Ok((role.clone(), load_card(reader, *key)?))
        })
    }
}

pub fn page_of_names(names: &[(TermKey, String)], page: usize) -> Result<Paged<String>> {
    const NAMES_PER_PAGE: usize = 500;
    paginate(names, page, NAMES_PER_PAGE, |(_, name)| Ok(name.clone()))
}
