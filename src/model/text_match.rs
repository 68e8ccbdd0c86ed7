//! Finds a query's words on a page, for highlighting them and for quoting the words around them.

use std::ops::Range;

use super::page_text::{SOFT_HYPHEN, without_soft_hyphens};
use super::query::Phrase;
use super::query::word_forms::{push_joined_words, spellings};
use super::text::{fold_for_search, push_folded_words};

/// How many words a snippet has on each side of its match.
const SNIPPET_CONTEXT: usize = 9;
/// Scripts without spaces have very long "words".
const MAX_SNIPPET_WORD_CHARS: usize = 80;

/// Returns the ranges of `words` that match any of the phrases, in order.
pub fn find_phrases(words: &[&str], phrases: &[Phrase]) -> Vec<Range<usize>> {
    // Each folded word with the number of the word that it came from. Other readings come last.
    let mut tokens = Vec::new();
    let mut other_readings = Vec::new();
    for (number, word) in words.iter().enumerate() {
        let folded = fold_for_search(&without_soft_hyphens(word));
        tokens.extend(
            folded
                .split_whitespace()
                .map(|token| (token.to_owned(), number)),
        );

        let mut others = String::new();
        push_joined_words(&mut others, word);
        if word.contains(SOFT_HYPHEN) {
            push_folded_words(&mut others, word);
        }
        if let (Some(start), Some(end)) = (word.strip_suffix('-'), words.get(number + 1)) {
            push_folded_words(&mut others, &format!("{start}{end}"));
        }
        other_readings.extend(
            others
                .split_whitespace()
                .map(|token| (token.to_owned(), number)),
        );
    }

    let mut ranges = Vec::new();
    for phrase in phrases {
        for spelling in spellings(phrase) {
            let wanted: Vec<&str> = spelling.split(' ').collect();
            for window in tokens
                .windows(wanted.len())
                .chain(other_readings.windows(wanted.len()))
            {
                if is_match(window, &wanted, phrase.is_prefix) {
                    ranges.push(window[0].1..window[window.len() - 1].1 + 1);
                }
            }
        }
    }
    ranges.sort_by_key(|range| (range.start, range.end));
    ranges.dedup();
    ranges
}

fn is_match(tokens: &[(String, usize)], wanted: &[&str], is_prefix: bool) -> bool {
    let last = wanted.len() - 1;
    tokens
        .iter()
        .zip(wanted)
        .enumerate()
        .all(|(index, ((token, _), word))| {
            token == word || (is_prefix && index == last && token.starts_with(word))
        })
}

/// The words around a match. Each comes with whether it matches.
pub struct Snippet(pub Vec<(String, bool)>);

impl Snippet {
    /// Quotes the words around the first match, or else the start of the text.
    pub fn new(text: &str, phrases: &[Phrase]) -> Self {
        let words: Vec<&str> = text.split_whitespace().collect();
        let matches = find_phrases(&words, phrases);
        let first = matches.first().cloned().unwrap_or_default();
        let start = first.start.saturating_sub(SNIPPET_CONTEXT);
        let end = words.len().min(first.end + SNIPPET_CONTEXT);

        let mut parts = Vec::new();
        if start > 0 {
            parts.push(("…".to_owned(), false));
        }
        for (word, number) in words[start..end].iter().zip(start..) {
            let shown = without_soft_hyphens(word)
                .chars()
                .take(MAX_SNIPPET_WORD_CHARS)
                .collect();
            parts.push((shown, matches.iter().any(|range| range.contains(&number))));
        }
        if end < words.len() {
            parts.push(("…".to_owned(), false));
        }
        Self(parts)
    }

    pub fn plain_text(&self) -> String {
        let words: Vec<&str> = self.0.iter().map(|(word, _)| word.as_str()).collect();
        words.join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_match_as_they_do_in_a_search() {
        let words = [
            "The",
            "Ferries,",
            "of",
            "Łódź",
            "O'Brien",
            "well\u{ad}known",
            "har-",
            "bour",
        ];
        let found = |typed| {
            let ranges = find_phrases(&words, &[Phrase::new(typed).unwrap()]);
            ranges.into_iter().flatten().collect::<Vec<usize>>()
        };
        assert_eq!(found("ferry"), [1]);
        assert_eq!(found("of lodz"), [2, 3]);
        assert_eq!(found("obrien"), [4]);
        assert_eq!(found("well-known"), [5]);
        assert_eq!(found("harbour"), [6]);
        assert_eq!(found("ferr*"), [1]);
        assert!(found("ferr").is_empty());
    }
}
