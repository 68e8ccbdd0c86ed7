//! Proposes the spellings in a field that are probably one heading, and which of them to keep.

use std::cmp::Reverse;

use foldhash::HashSet;

use crate::error::Result;
use crate::model::heading_clusters::{HeadingKind, cluster_headings};
use crate::model::selector::Selector;
use crate::model::term::DistinctHeadings;
use crate::store::{Reader, Spelling};

pub struct Cluster {
    /// The first is the suggested form, and the rest follow by their number of records.
    pub members: Vec<Spelling>,
}

/// Returns the clusters with the most records first.
pub fn find_clusters(reader: &Reader, selector: &Selector) -> Result<Vec<Cluster>> {
    let field = selector.to_string();
    let spellings = reader.spellings(selector)?;
    let texts: Vec<&str> = spellings
        .iter()
        .map(|spelling| spelling.text.as_str())
        .collect();
    let kind = match field.as_str() {
        "creator" | "contributor" | "publisher" | "subject.name" => HeadingKind::Name,
        _ => HeadingKind::Topic,
    };
    let found = cluster_headings(&texts, kind);
    let dismissed = reader.distinct_heading_keys()?;
    let mut spellings: Vec<Option<Spelling>> = spellings.into_iter().map(Some).collect();
    let mut clusters = Vec::new();
    for indexes in found {
        let mut members: Vec<Spelling> = indexes
            .into_iter()
            .filter_map(|index| spellings[index].take())
            .collect();
        members.sort_by_key(|member| Reverse((member.records.len(), form_quality(&member.text))));
        for members in split_dismissed(&field, members, &dismissed) {
            clusters.extend(with_suggestion_first(reader, &field, members)?);
        }
    }
    clusters.sort_by_key(|cluster| {
        Reverse(
            cluster
                .members
                .iter()
                .map(|member| member.records.len())
                .sum::<usize>(),
        )
    });
    Ok(clusters)
}

/// Among equally common spellings, prefers mixed case, then dates, inversion, accents and length.
fn form_quality(text: &str) -> ([bool; 4], usize) {
    let is_mixed_case = text.contains(char::is_uppercase) && text.contains(char::is_lowercase);
    let length = text.chars().filter(|c| c.is_alphanumeric()).count();
    (
        [
            is_mixed_case,
            text.contains(char::is_numeric),
            text.contains(", "),
            !text.is_ascii(),
        ],
        length,
    )
}

/// Puts each member in the first group that has none from which staff have kept it apart.
fn split_dismissed(
    field: &str,
    members: Vec<Spelling>,
    dismissed: &HashSet<i64>,
) -> Vec<Vec<Spelling>> {
    if dismissed.is_empty() {
        return vec![members];
    }
    let mut groups: Vec<Vec<Spelling>> = Vec::new();
    for member in members {
        let is_kept_apart = |other: &Spelling| {
            dismissed.contains(&DistinctHeadings::new(field, &member.text, &other.text).key())
        };
        match groups
            .iter()
            .position(|group| !group.iter().any(is_kept_apart))
        {
            Some(index) => groups[index].push(member),
            None => groups.push(vec![member]),
        }
    }
    groups
}

/// Prefers a term's own label. Returns `None` if there is nothing to merge: there is one member, all
/// are labels of one term, or each is a different published term.
fn with_suggestion_first(
    reader: &Reader,
    field: &str,
    mut members: Vec<Spelling>,
) -> Result<Option<Cluster>> {
    let mut terms = Vec::new();
    for member in &members {
        terms.push(reader.term_for_heading(field, &member.text, |_| true)?);
    }
    let published_uris: HashSet<&String> = terms
        .iter()
        .flatten()
        .filter_map(|term| term.uri.as_ref())
        .collect();
    let is_one_term = terms.iter().all(|term| term.is_some() && *term == terms[0]);
    if members.len() < 2 || is_one_term || published_uris.len() == members.len() {
        return Ok(None);
    }
    let preferred = members
        .iter()
        .zip(&terms)
        .position(|(member, term)| term.as_ref().is_some_and(|term| term.label == member.text));
    members[..=preferred.unwrap_or(0)].rotate_right(1);
    Ok(Some(Cluster { members }))
}
