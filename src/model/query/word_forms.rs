//! The other spellings that a search tries: English plurals, and "and" for an ampersand.
//!
//! They are added to the query rather than to the index, so a word in quotation marks stays exact.
//! Words with apostrophes, and initials, are also joined up, both in the query and in the index.

use super::tree::Phrase;
use crate::model::text::{fold_for_search, push_folded_words};

const IRREGULAR_PLURALS: [(&str, &str); 11] = [
    ("man", "men"),
    ("child", "children"),
    ("person", "people"),
    ("foot", "feet"),
    ("goose", "geese"),
    ("mouse", "mice"),
    ("leaf", "leaves"),
    ("loaf", "loaves"),
    ("ife", "ives"),
    ("lf", "lves"),
    ("rf", "rves"),
];
/// Words whose meaning changes if an `s` is added or removed.
const INVARIABLE_WORDS: [&str; 8] = ["new", "news", "the", "and", "his", "its", "was", "has"];
/// The endings that take `es` in the plural.
const ES_ENDINGS: [&str; 6] = ["s", "x", "z", "ch", "sh", "o"];

/// Returns the phrase's folded words, followed by their other spellings.
pub fn spellings(phrase: &Phrase) -> Vec<String> {
    let mut spellings = vec![phrase.words.clone()];
    // Folding drops an ampersand, so "Vale & Sons" is indexed as "vale sons".
    for other in [
        phrase.words.replace(" and ", " "),
        fold_for_search(&phrase.typed.replace(" & ", " and ")),
        fold_for_search(&join_words(&phrase.typed)),
    ] {
        if !spellings.contains(&other) {
            spellings.push(other);
        }
    }
    if !phrase.is_quoted && !phrase.is_prefix {
        let start = phrase.words.rfind(' ').map_or(0, |space| space + 1);
        let (first_words, last_word) = phrase.words.split_at(start);
        for form in other_forms(last_word) {
            spellings.push(format!("{first_words}{form}"));
        }
    }
    spellings
}

/// Whether the character is an apostrophe, or a letter such as the ʻokina that is often left out.
fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '`' | '´' | '‘' | '’' | 'ʹ'..='ʿ')
}

/// Returns a word such as `Miller's`, `Hawaiʻi` or `U.S.S.` without its marks. Returns `None` for a
/// word that has none. Must match `joinWord` in `finder.js`.
fn join_word(word: &str) -> Option<String> {
    let inner = word.trim_matches(|c: char| !c.is_alphanumeric());
    let is_initial =
        |piece: &str| piece.chars().count() == 1 && piece.chars().all(char::is_alphabetic);
    if inner.contains('.') && inner.split('.').all(is_initial) {
        return Some(inner.replace('.', ""));
    }
    inner
        .contains(is_apostrophe)
        .then(|| inner.replace(is_apostrophe, ""))
}

fn join_words(text: &str) -> String {
    let words = text
        .split_whitespace()
        .map(|word| join_word(word).unwrap_or_else(|| word.to_owned()));
    words.collect::<Vec<_>>().join(" ")
}

/// Appends the folded, joined form of each word that has one, so that an index has both forms.
pub fn push_joined_words(words: &mut String, text: &str) {
    let has_marks = |word: &&str| {
        word.bytes()
            .any(|byte| matches!(byte, b'.' | b'\'' | b'`' | 0x80..))
    };
    for word in text.split(' ').filter(has_marks) {
        if let Some(joined) = join_word(word) {
            push_folded_words(words, &joined);
        }
    }
}

/// Returns the possible singulars and plurals of a word. One that is no real word finds nothing.
/// Must match `otherForms` in `finder.js`.
fn other_forms(word: &str) -> Vec<String> {
    let is_english = word.len() >= 3 && word.bytes().all(|byte| byte.is_ascii_lowercase());
    if !is_english || INVARIABLE_WORDS.contains(&word) {
        return Vec::new();
    }
    let takes_es = |stem: &str| ES_ENDINGS.iter().any(|ending| stem.ends_with(ending));
    let mut forms = Vec::new();
    for (singular, plural) in IRREGULAR_PLURALS {
        if let Some(stem) = word.strip_suffix(singular) {
            forms.push(format!("{stem}{plural}"));
        } else if let Some(stem) = word.strip_suffix(plural) {
            forms.push(format!("{stem}{singular}"));
        }
    }
    if let Some(stem) = word.strip_suffix("ies") {
        forms.push(format!("{stem}y"));
    }
    if let Some(stem) = word.strip_suffix('y') {
        forms.push(format!("{stem}ies"));
    }
    if let Some(stem) = word.strip_suffix("es")
        && takes_es(stem)
    {
        forms.push(stem.to_owned());
    }
    if takes_es(word) {
        forms.push(format!("{word}es"));
    }
    match word.strip_suffix('s') {
        Some(stem) if !stem.ends_with('s') => forms.push(stem.to_owned()),
        Some(_) => {}
        None => forms.push(format!("{word}s")),
    }
    forms.retain(|form| form.len() >= 3);
    forms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_singular_and_its_plural_lead_to_each_other() {
        for pair in [
            "bridge bridges",
            "library libraries",
            "church churches",
            "glass glasses",
            "woman women",
            "wharf wharves",
            "photo photos",
            "movie movies",
            "bus buses",
        ] {
            let (singular, plural) = pair.split_once(' ').unwrap();
            assert!(other_forms(singular).contains(&plural.to_owned()), "{pair}");
            assert!(other_forms(plural).contains(&singular.to_owned()), "{pair}");
        }
        assert!(other_forms("news").is_empty() && other_forms("1950s").is_empty());
    }
}
