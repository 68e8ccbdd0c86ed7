//! Translates a column's heading into English terms, by `import/words/headings.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use foldhash::HashMap;
use serde::Deserialize;

use super::meaning_table::MEANINGS;
use crate::model::text::fold_for_search;

const MAX_HEADING_CHARS: usize = 200;
/// Brackets that hold more words than this hold an instruction, not a part of the heading.
const MAX_BRACKETED_WORDS: usize = 2;
const MAX_COMPOUND_BYTES: usize = 40;
/// A known word of this length is recognised even at the end of an unknown one.
const MIN_SUFFIX_BYTES: usize = 5;
/// A word of this length is recognised in spite of one wrong letter.
const MIN_MISSPELT_BYTES: usize = 9;
const PLURAL_ENDINGS: [&str; 5] = ["", "s", "es", "n", "en"];
/// The only words of fewer than three letters that count as part of a compound.
const SHORT_COMPOUND_PARTS: [&str; 6] = ["id", "no", "nr", "fk", "of", "by"];

const ACCESS_POINT_WORDS: &str = "point points punto puntos punti ponto pontos de di d";

/// Each text is a list of words, separated by white space.
#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct HeadingWordsFile {
    ignored: String,
    prepositions: String,
    neutral: String,
    qualifiers: String,
    terms: BTreeMap<String, String>,
}

static FILE: LazyLock<HeadingWordsFile> = LazyLock::new(|| {
    toml::from_str(include_str!("../../../../import/words/headings.toml")).unwrap_or_default()
});

/// Each known word, with the terms that it stands for, separated by spaces.
static TERMS_BY_WORD: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let mut terms_by_word = HashMap::default();
    let own_terms = MEANINGS.iter().flat_map(|meaning| meaning.all_headings());
    for text in own_terms.chain(FILE.terms.keys()).chain([&FILE.neutral]) {
        terms_by_word.extend(text.split_whitespace().map(|term| (term, term)));
    }
    for text in [&FILE.ignored, &FILE.prepositions] {
        terms_by_word.extend(text.split_whitespace().map(|word| (word, "")));
    }
    for (terms, words) in &FILE.terms {
        terms_by_word.extend(words.split_whitespace().map(|word| (word, terms.as_str())));
    }
    terms_by_word
});

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

pub fn is_neutral(term: &str) -> bool {
    is_in(&FILE.neutral, term)
}

pub fn is_qualifier(term: &str) -> bool {
    is_in(&FILE.qualifiers, term)
}

/// The term for a word that is not known.
pub const UNKNOWN: &str = "?";

#[derive(Clone, Default)]
pub struct HeadingWords {
    /// The words as written, in lower case, with camel case split and numbers removed.
    pub words: Vec<String>,
    pub terms: Vec<&'static str>,
    /// The term of the heading's main noun: the last, or the last before a preposition.
    pub main_term: Option<&'static str>,
    /// The number in a heading such as `Agent2Role`.
    pub number: Option<u32>,
    /// Whether the heading is an attribute in a flattened XML path.
    pub is_xml_attribute: bool,
}

impl HeadingWords {
    pub fn new(heading: &str) -> Self {
        let spaced = insert_word_breaks(&without_instructions(heading))
            .replace("#text", "")
            .replace(['#', '°', 'º'], " number ");
        let mut parsed = Self {
            is_xml_attribute: heading.contains('@'),
            ..Self::default()
        };
        for word in fold_for_search(&spaced).split_whitespace() {
            if matches!(word, "ex" | "eg") {
                break;
            }
            match word.parse::<u32>() {
                Ok(number) => parsed.number = parsed.number.or(Some(number)),
                Err(_) => parsed.words.push(word.to_owned()),
            }
        }
        parsed.translate();
        parsed
    }

    /// Sets the terms from the words.
    pub fn translate(&mut self) {
        self.terms.clear();
        self.main_term = None;
        let mut is_main_term_final = false;
        for (index, word) in self.words.iter().enumerate() {
            let word = disambiguate(&self.words, index).unwrap_or(word);
            is_main_term_final |= self.main_term.is_some() && is_in(&FILE.prepositions, word);
            for term in terms_of_word(word) {
                if !is_main_term_final && !is_neutral(term) {
                    self.main_term = Some(term);
                }
                if term == UNKNOWN || !self.terms.contains(&term) {
                    self.terms.push(term);
                }
            }
        }
        // Beside another noun, as in "Title value", this word says nothing.
        let has_noun = self
            .terms
            .iter()
            .any(|term| *term != UNKNOWN && !is_neutral(term));
        if self.has_word("value") && !has_noun {
            self.terms.push("money");
        }
    }

    pub fn has_word(&self, wanted: &str) -> bool {
        self.words.iter().any(|word| word == wanted)
    }

    pub fn has_any_word(&self, wanted: &[&str]) -> bool {
        wanted.iter().any(|word| self.has_word(word))
    }

    pub fn has_term(&self, wanted: &str) -> bool {
        self.terms.contains(&wanted)
    }

    pub fn has_any_term(&self, wanted: &[&str]) -> bool {
        wanted.iter().any(|term| self.has_term(term))
    }

    /// Returns the terms that are neither neutral nor among `except`, in alphabetical order.
    pub fn terms_except(&self, except: &[&str]) -> Vec<&'static str> {
        let mut terms = self.terms.clone();
        terms.retain(|term| !is_neutral(term) && !except.contains(term));
        terms.sort_unstable();
        terms
    }
}

/// Returns a plainer word for one whose meaning depends on the words around it.
fn disambiguate(words: &[String], index: usize) -> Option<&'static str> {
    let next = words.get(index + 1);
    let previous = words[..index].last().map_or("", String::as_str);
    match words[index].as_str() {
        // Portuguese, as in "Local de produção".
        "local" if index == 0 && next.is_none_or(|next| is_in(&FILE.prepositions, next)) => {
            Some("place")
        }
        "mm" if words.len() == 1 => Some("month"),
        // A vocabulary's name says nothing beside another word.
        "lcsh" | "tgm" | "fast" if words.len() == 1 => Some("subject"),
        "aat" if words.len() == 1 => Some("type"),
        // An access point is a heading, not a restriction.
        "access" | "acceso" | "acces" | "accesso" | "acesso"
            if words
                .iter()
                .all(|word| *word == words[index] || is_in(ACCESS_POINT_WORDS, word))
                && words.len() > 1 =>
        {
            Some("subject")
        }
        // As in "Workflow state".
        "state" if index > 0 && next.is_none() && terms_of_word(previous) == [UNKNOWN] => {
            Some("status")
        }
        "string" if previous == "display" && words.len() == 2 => Some("label"),
        "word" | "words" if previous == "key" => Some("subject"),
        "key" if matches!(previous, "unique" | "primary") => Some("id"),
        // As in "Text on photo".
        "text" if index == 0 && next.is_some_and(|next| matches!(next.as_str(), "in" | "on")) => {
            Some("inscription")
        }
        "text" if next.is_none() && matches!(previous, "" | "full" | "letter" | "document") => {
            Some("transcript")
        }
        _ => None,
    }
}

fn without_instructions(heading: &str) -> String {
    let mut kept = String::new();
    for (index, part) in heading.split(['(', ')', '[', ']']).enumerate() {
        if index.is_multiple_of(2) || part.split_whitespace().count() <= MAX_BRACKETED_WORDS {
            kept.extend([part, " "]);
        }
    }
    kept
}

fn terms_of_word(word: &str) -> Vec<&'static str> {
    let parts = match look_up(word) {
        Some(terms) => vec![terms],
        None if word.len() > MAX_COMPOUND_BYTES || !word.is_ascii() => vec![UNKNOWN],
        None => split_compound(word)
            .or_else(|| Some(vec![look_up_misspelt(word)?]))
            .or_else(|| Some(vec![UNKNOWN, look_up_suffix(word)?]))
            .unwrap_or_else(|| vec![UNKNOWN]),
    };
    parts.into_iter().flat_map(str::split_whitespace).collect()
}

fn look_up(word: &str) -> Option<&'static str> {
    PLURAL_ENDINGS.iter().find_map(|ending| {
        let stem = word.strip_suffix(ending)?;
        let is_long_enough = ending.is_empty() || stem.len() > 2 || (stem, *ending) == ("id", "s");
        TERMS_BY_WORD.get(stem).copied().filter(|_| is_long_enough)
    })
}

/// Splits an ASCII word into the fewest known words, and returns their terms.
fn split_compound(word: &str) -> Option<Vec<&'static str>> {
    // The best split of each prefix of the word, by its length.
    let mut splits: Vec<Option<Vec<&str>>> = vec![Some(Vec::new())];
    for end in 1..=word.len() {
        let candidates = (0..end).filter_map(|start| {
            let part = &word[start..end];
            if part.len() < 3 && !SHORT_COMPOUND_PARTS.contains(&part) {
                return None;
            }
            Some([splits[start].as_deref()?, &[look_up(part)?]].concat())
        });
        splits.push(candidates.min_by_key(Vec::len));
    }
    splits.pop()?
}

fn look_up_misspelt(word: &str) -> Option<&'static str> {
    if word.len() < MIN_MISSPELT_BYTES {
        return None;
    }
    let similar = TERMS_BY_WORD.iter().filter(|(known, _)| {
        known.len().abs_diff(word.len()) <= 1
            && known.get(..2) == word.get(..2)
            && strsim::osa_distance(known, word) == 1
    });
    similar.min().map(|(_, terms)| *terms)
}

fn look_up_suffix(word: &str) -> Option<&'static str> {
    (3..=word.len().checked_sub(MIN_SUFFIX_BYTES)?).find_map(|start| look_up(&word[start..]))
}

/// Inserts a space at each camel-case boundary, and between digits and other characters.
fn insert_word_breaks(heading: &str) -> String {
    let chars: Vec<char> = heading.chars().take(MAX_HEADING_CHARS).collect();
    let mut spaced = String::new();
    for (index, &current) in chars.iter().enumerate() {
        let previous = chars[index.saturating_sub(1)];
        let next = chars.get(index + 1).copied().unwrap_or(' ');
        // "XMLFile" is two words, but "URIs" is one.
        let follows_acronym = previous.is_uppercase() && next.is_lowercase() && next != 's';
        let starts_word = current.is_uppercase() && (previous.is_lowercase() || follows_acronym);
        if starts_word || current.is_ascii_digit() != previous.is_ascii_digit() {
            spaced.push(' ');
        }
        spaced.push(current);
    }
    spaced
}
