//! Finds the spellings that are probably one heading.
//!
//! Spellings are linked if they share a key, or differ by one typing slip. A set of linked spellings
//! is then split wherever its members cannot be the same person.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::heading_form::{HeadingForm, HeadingParser, LifeDates};

/// Sets that are larger than this are not compared pair by pair.
const MAX_COMPARED: usize = 100;
const MIN_SLIP_LETTERS: usize = 4;
/// Longer words and headings are matched only by their keys.
const MAX_SLIP_LETTERS: usize = 30;
const MAX_SLIP_WORDS: usize = 12;

#[derive(Clone, Copy, PartialEq)]
pub enum HeadingKind {
    Name,
    /// A subject, a type or the like. Many ordinary words differ by one letter, so fewer slips count.
    Topic,
}

/// Returns each cluster as indexes into `headings`, in order.
pub fn cluster_headings(headings: &[&str], kind: HeadingKind) -> Vec<Vec<usize>> {
    let parser = HeadingParser::default();
    let forms: Vec<HeadingForm> = headings.par_iter().map(|text| parser.parse(text)).collect();
    let mut sets = DisjointSets((0..forms.len()).collect());
    let mut first_with_key: HashMap<&str, usize> = HashMap::default();
    for (index, form) in forms.iter().enumerate() {
        for key in [
            Some(&form.key),
            form.inverted_key.as_ref(),
            form.transliterated_key.as_ref(),
        ]
        .into_iter()
        .flatten()
        {
            if !key.is_empty() {
                sets.join(index, *first_with_key.entry(key).or_insert(index));
            }
        }
    }
    for (first, second) in typing_slips(&forms, kind) {
        sets.join(first, second);
    }

    let mut linked: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for index in 0..forms.len() {
        linked.entry(sets.root(index)).or_default().push(index);
    }
    let mut clusters = Vec::new();
    for members in linked.values().filter(|members| members.len() > 1) {
        clusters.extend(split_by_identity(&forms, members));
    }
    clusters.retain(|cluster| cluster.len() > 1);
    clusters
        .iter_mut()
        .for_each(|cluster| cluster.sort_unstable());
    clusters
}

/// Holds each element's parent. A root is its own.
struct DisjointSets(Vec<usize>);

impl DisjointSets {
    fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] != index {
            self.0[index] = self.0[self.0[index]];
            index = self.0[index];
        }
        index
    }

    fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.0[first.max(second)] = first.min(second);
    }
}

/// Returns the pairs of headings that differ by one slip in one word.
///
/// Two words within one slip of each other become equal when at most one letter is left out of each.
/// So only the headings that share such a shortened form are compared.
fn typing_slips(forms: &[HeadingForm], kind: HeadingKind) -> Vec<(usize, usize)> {
    let hasher = foldhash::quality::FixedState::default();
    let mut seen = HashSet::default();
    let mut heading_counts: HashMap<&str, usize> = HashMap::default();
    let mut shortened = Vec::new();
    for (index, HeadingForm { words, .. }) in forms.iter().enumerate() {
        if words.len() > MAX_SLIP_WORDS || !seen.insert(words) {
            continue;
        }
        for (position, word) in words.iter().enumerate() {
            *heading_counts.entry(word).or_default() += 1;
            if !may_have_slip(word) {
                continue;
            }
            let others = hasher.hash_one((&words[..position], &words[position + 1..]));
            shortened.push((hasher.hash_one((others, word)), index, position));
            for (offset, letter) in word.char_indices() {
                let without = [&word[..offset], &word[offset + letter.len_utf8()..]].concat();
                shortened.push((hasher.hash_one((others, &without)), index, position));
            }
        }
    }
    shortened.par_sort_unstable();
    shortened.dedup();

    let mut pairs = Vec::new();
    for alike in shortened
        .chunk_by(|a, b| (a.0, a.2) == (b.0, b.2))
        .filter(|alike| alike.len() <= MAX_COMPARED)
    {
        for (number, &(_, first, position)) in alike.iter().enumerate() {
            for &(_, second, _) in &alike[number + 1..] {
                let (word, other) = (
                    &forms[first].words[position],
                    &forms[second].words[position],
                );
                // A word that several headings use is unlikely to be a mistake.
                let is_either_rare =
                    heading_counts[word.as_str()] == 1 || heading_counts[other.as_str()] == 1;
                if is_either_rare
                    && is_slip(
                        word,
                        other,
                        word_role(&forms[first], &forms[second], position, kind),
                    )
                {
                    pairs.push((first, second));
                }
            }
        }
    }
    pairs
}

fn may_have_slip(word: &str) -> bool {
    let is_roman_numeral = word.chars().all(|letter| "ivxlcdm".contains(letter));
    (MIN_SLIP_LETTERS..=MAX_SLIP_LETTERS).contains(&word.chars().count())
        && !word.contains(char::is_numeric)
        && !is_roman_numeral
}

#[derive(Clone, Copy, PartialEq)]
enum WordRole {
    Forename,
    Surname,
    Other,
}

fn word_role(
    first: &HeadingForm,
    second: &HeadingForm,
    position: usize,
    kind: HeadingKind,
) -> WordRole {
    const MAX_WORDS_IN_NAME: usize = 4;
    let is_name = kind == HeadingKind::Name
        || [first, second]
            .iter()
            .any(|form| form.inverted_key.is_some() || form.dates.count() > 0);
    if !is_name || !(2..=MAX_WORDS_IN_NAME).contains(&first.words.len()) {
        WordRole::Other
    } else if position + 1 == first.words.len() {
        WordRole::Surname
    } else {
        WordRole::Forename
    }
}

/// Whether one word is likely to be the other mistyped, rather than another word.
fn is_slip(word: &str, other: &str, role: WordRole) -> bool {
    let [mut shorter, mut longer]: [Vec<char>; 2] =
        [word.chars().collect(), other.chars().collect()];
    if shorter.len() > longer.len() {
        std::mem::swap(&mut shorter, &mut longer);
    }
    let same_start = shorter
        .iter()
        .zip(&longer)
        .take_while(|(a, b)| a == b)
        .count();
    if same_start == 0 || strsim::osa_distance(word, other) != 1 {
        return false;
    }
    let is_at_end = same_start + 1 == longer.len();
    if shorter.len() < longer.len() {
        let is_doubled = longer[same_start] == longer[same_start - 1];
        // Endings tell Robert from Roberta, and Julia from Julian.
        return is_doubled
            || match role {
                WordRole::Forename => longer.len() >= 6 && same_start + 2 < longer.len(),
                WordRole::Surname => longer.len() >= 5 && (!is_at_end || longer.len() >= 7),
                WordRole::Other => longer.len() >= 7 || (is_at_end && longer[same_start] == 's'),
            };
    }
    let is_transposed = shorter[same_start + 1..] != longer[same_start + 1..];
    match (role, is_transposed) {
        (WordRole::Other, true) => longer.len() >= 6,
        (_, true) => true,
        (WordRole::Forename, false) => longer.len() >= 9 && same_start + 2 < longer.len(),
        (WordRole::Surname, false) => longer.len() >= 6,
        (WordRole::Other, false) => longer.len() >= 9 && !is_at_end,
    }
}

/// What tells two people of one name apart.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Identity<'a> {
    dates: LifeDates,
    /// The key in direct order and as written, if the name is inverted.
    inversion: Option<(&'a str, &'a str)>,
}

impl Identity<'_> {
    fn conflicts_with(&self, other: &Self) -> bool {
        // "George, Henry" is not "Henry, George".
        let is_reversed = self.inversion.zip(other.inversion).is_some_and(
            |((direct, _), (other_direct, other_written))| {
                direct != other_direct && direct == other_written
            },
        );
        is_reversed || self.dates.conflicts_with(other.dates)
    }
}

/// A spelling that could be either of two people is put with neither.
fn split_by_identity(forms: &[HeadingForm], members: &[usize]) -> Vec<Vec<usize>> {
    let mut by_identity: BTreeMap<Identity, Vec<usize>> = BTreeMap::new();
    for &index in members {
        let form = &forms[index];
        let inversion = form
            .inverted_key
            .as_deref()
            .map(|written| (form.key.as_str(), written));
        by_identity
            .entry(Identity {
                dates: form.dates,
                inversion,
            })
            .or_default()
            .push(index);
    }
    if by_identity.len() > MAX_COMPARED {
        return by_identity.into_values().collect();
    }
    let mut identities: Vec<(Identity, Vec<usize>)> = by_identity.into_iter().collect();
    identities.sort_by_key(|(identity, _)| {
        std::cmp::Reverse((identity.dates.count(), identity.inversion.is_some()))
    });

    let mut groups: Vec<(Vec<Identity>, Vec<usize>)> = Vec::new();
    let mut in_doubt: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (identity, members) in identities {
        let mut fitting: Vec<usize> = (0..groups.len())
            .filter(|&group| {
                !groups[group]
                    .0
                    .iter()
                    .any(|other| identity.conflicts_with(other))
            })
            .collect();
        // A name in direct order belongs with the inverted name that reads the same.
        let reads_the_same = |group: &usize| {
            groups[*group].1.iter().any(|&other| {
                members
                    .iter()
                    .all(|&index| forms[index].key == forms[other].key)
            })
        };
        if fitting.iter().filter(|group| reads_the_same(group)).count() == 1 {
            fitting.retain(reads_the_same);
        }
        match fitting[..] {
            [] => groups.push((vec![identity], members)),
            [only] => {
                groups[only].0.push(identity);
                groups[only].1.extend(members);
            }
            _ => in_doubt.entry(fitting).or_default().extend(members),
        }
    }
    groups
        .into_iter()
        .map(|(_, members)| members)
        .chain(in_doubt.into_values())
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn are_one(first: &str, second: &str, kind: HeadingKind) -> bool {
        !cluster_headings(&[first, second], kind).is_empty()
    }

    #[test]
    fn spellings_of_one_name_are_joined_and_other_names_are_not() {
        for (first, second) in [
            ("Lange, Dorothea", "DOROTHEA LANGE."),
            ("Lange, Dorothea, 1895-1965", "Dorothea Lange (b. 1895)"),
            ("Lange Dorothea", "Lange, Dorothea"),
            ("Lange, Dorothea", "Lange, Dorthea"),
            ("Müller, Jürgen", "Juergen Mueller"),
            ("Kertész, André", "Andre Kertesz"),
            ("Detroit Publishing Co.", "The Detroit Publishing Company"),
            ("Harris & Ewing, Inc.", "Harris and Ewing Incorporated"),
            ("Jackson, Wm. Henry", "William Henry Jackson"),
            ("Stieglitz, Alfred", "Alfred Steiglitz"),
            ("King, Martin Luther, Jr.", "Martin Luther King Jr"),
            ("O'Sullivan, Timothy H.", "Timothy H OSullivan"),
        ] {
            assert!(are_one(first, second, HeadingKind::Name), "{first}");
        }
        for (first, second) in [
            ("Smith, John, 1850-1910", "Smith, John, 1880-1950"),
            ("Smith, John, b. 1900", "Smith, John, d. 1850"),
            ("Smith, John", "Smith, Joan"),
            ("Smith, Francis", "Smith, Frances"),
            ("Smith, Robert", "Smith, Roberta"),
            ("Smith, Martin", "Smith, Marvin"),
            ("Smith, John A.", "Smith, John B."),
            ("Smith, John, Jr.", "Smith, John, Sr."),
            ("George, Henry", "Henry, George"),
            ("Louis XVII", "Louis XVIII"),
            ("Local 1234", "Local 1235"),
            ("Unit 1 2", "Unit 12"),
            ("?", "-"),
            ("Andrews, Wesley", "Andrews, Wesley?"),
        ] {
            assert!(!are_one(first, second, HeadingKind::Name), "{first}");
        }
    }

    #[test]
    fn ordinary_words_need_more_to_be_taken_for_slips() {
        for (first, second) in [
            ("Photographs", "Photgraphs"),
            ("Bridge", "Bridges"),
            ("Art, American", "American art"),
            ("Main St.", "Main Street"),
        ] {
            assert!(are_one(first, second, HeadingKind::Topic), "{first}");
        }
        for (first, second) in [
            ("Houses", "Horses"),
            ("Painting", "Printing"),
            ("World War, 1914-1918", "World War"),
            ("Maps--1900-1950", "Maps"),
        ] {
            assert!(!are_one(first, second, HeadingKind::Topic), "{first}");
        }
    }

    #[test]
    fn an_undated_name_is_put_with_neither_of_two_people() {
        let names = [
            "Smith, John, 1850-1910",
            "John Smith",
            "Smith, John, 1880-1950",
            "John Smith (1880-)",
            "Smith, John",
        ];
        assert_eq!(
            cluster_headings(&names, HeadingKind::Name),
            [vec![2, 3], vec![1, 4]]
        );
    }
}
