//! The words by which cells are recognised, from `import/words/cells.toml`.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use aho_corasick::AhoCorasick;
use serde::Deserialize;

use crate::model::access::Access;
use crate::model::text::{fold_case, fold_for_search};
use aho_corasick::AhoCorasickKind;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CellWords {
    pub yes: Vec<String>,
    pub no: Vec<String>,
    open: Vec<String>,
    closed: Vec<String>,
    closing_cells: Vec<String>,
    closing_phrases: Vec<String>,
    private_phrases: Vec<String>,
    storage: Vec<String>,
    private_hosts: Vec<String>,
    instructions: Vec<String>,
    units: Vec<String>,
    totals: Vec<String>,
    default_worksheets: Vec<String>,
    pub series: Vec<String>,
    pub subseries: Vec<String>,
    pub relators: BTreeMap<String, String>,
}

pub static CELL_WORDS: LazyLock<CellWords> = LazyLock::new(|| {
    toml::from_str(include_str!("../../../import/words/cells.toml")).unwrap_or_default()
});

static CLOSING_PHRASES: LazyLock<Option<AhoCorasick>> =
    LazyLock::new(|| phrase_finder(&CELL_WORDS.closing_phrases));
static PRIVATE_PHRASES: LazyLock<Option<AhoCorasick>> =
    LazyLock::new(|| phrase_finder(&CELL_WORDS.private_phrases));

fn phrase_finder(phrases: &[String]) -> Option<AhoCorasick> {
    AhoCorasick::builder()
        .ascii_case_insensitive(true)
        .kind(Some(AhoCorasickKind::DFA))
        .build(phrases)
        .ok()
}

/// Whether one of the phrases occurs in the cell, other than at the end of a longer word.
fn has_phrase(cell: &str, finder: &Option<AhoCorasick>) -> bool {
    finder
        .iter()
        .flat_map(|phrases| phrases.find_iter(cell))
        .any(|found| {
            let starts_word = cell[found.start()..].starts_with(char::is_alphabetic);
            !(starts_word && cell[..found.start()].ends_with(char::is_alphabetic))
        })
}

/// Whether the cell has a phrase such as "insured for".
pub fn has_private_phrase(cell: &str) -> bool {
    has_phrase(cell, &PRIVATE_PHRASES)
}

/// No cell that is longer than this is one of the listed words.
const MAX_WORD_BYTES: usize = 24;

fn is_listed(cell: &str, words: &[String]) -> bool {
    cell.len() <= MAX_WORD_BYTES && words.contains(&fold_for_search(cell))
}

/// Returns the folded words with a space at each end, so that whole words can be searched for.
fn padded(text: &str) -> String {
    format!(" {} ", fold_for_search(text))
}

/// Returns whether the cell says yes or no, if it says either.
pub fn parse_flag(cell: &str) -> Option<bool> {
    let says = |words: &[String]| words.contains(&fold_case(cell)) || is_listed(cell, words);
    if says(&CELL_WORDS.yes) {
        Some(true)
    } else if says(&CELL_WORDS.no) {
        Some(false)
    } else {
        None
    }
}

/// Returns the access that a statement such as "Open for research" gives, if it is clear.
pub fn parse_access_statement(cell: &str) -> Option<Access> {
    let mut text = padded(cell);
    let mut says_open = false;
    // Longer phrases go first, so that "no known restrictions" leaves no "restrictions" behind.
    let mut phrases: Vec<&String> = CELL_WORDS.open.iter().collect();
    phrases.sort_by_key(|phrase| std::cmp::Reverse(phrase.len()));
    for phrase in phrases {
        if text.contains(phrase.as_str()) {
            let remaining = text.replace(&format!(" {phrase} "), " ");
            says_open |= remaining != text;
            text = remaining;
        }
    }
    if text
        .split(' ')
        .any(|word| CELL_WORDS.closed.iter().any(|closed| closed == word))
    {
        Some(Access::Staff)
    } else if says_open {
        Some(Access::Public)
    } else {
        None
    }
}

/// Whether the whole cell is a word such as "Restricted".
pub fn is_closing_word(cell: &str) -> bool {
    let word = cell.trim_end_matches(['.', '!']);
    word.len() <= MAX_WORD_BYTES
        && CELL_WORDS
            .closing_cells
            .iter()
            .any(|closing| closing.eq_ignore_ascii_case(word))
}

/// Whether the cell has a phrase such as "do not publish", or RESTRICTED among lower-case words.
pub fn has_closing_phrase(cell: &str) -> bool {
    let is_emphasised = cell.contains("RESTRICTED")
        && !cell.contains("UNRESTRICTED")
        && cell.contains(char::is_lowercase);
    is_emphasised || has_phrase(cell, &CLOSING_PHRASES)
}

pub fn names_storage(cell: &str) -> bool {
    let folded = fold_for_search(cell);
    folded.contains(|c: char| c.is_ascii_digit()) == folded.contains(' ')
        && folded.split(' ').enumerate().any(|(index, word)| {
            // A bay is also a place, unless a number or a letter follows.
            let has_label = || {
                folded.split(' ').nth(index + 1).is_none_or(|next| {
                    next.len() == 1 || next.contains(|c: char| c.is_ascii_digit())
                })
            };
            CELL_WORDS.storage.iter().any(|known| known == word) && (word != "bay" || has_label())
        })
}

pub fn is_private_address(url: &str) -> bool {
    CELL_WORDS
        .private_hosts
        .iter()
        .any(|host| url.contains(host.as_str()))
}

pub fn is_instruction(cell: &str) -> bool {
    let text = padded(cell);
    CELL_WORDS
        .instructions
        .iter()
        .any(|word| text.starts_with(&format!(" {word} ")))
}

pub fn is_unit(cell: &str) -> bool {
    is_listed(cell, &CELL_WORDS.units)
}

pub fn is_total(cell: &str) -> bool {
    is_listed(cell, &CELL_WORDS.totals)
}

pub fn is_default_worksheet_name(name: &str) -> bool {
    let word = name.trim_end_matches(|c: char| !c.is_alphabetic());
    is_listed(word, &CELL_WORDS.default_worksheets)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statement_is_open_only_if_nothing_in_it_restricts() {
        for (text, access) in [
            ("Open for research.", Some(Access::Public)),
            ("There are no known restrictions", Some(Access::Public)),
            ("Öffentlich", Some(Access::Public)),
            ("Not open", Some(Access::Staff)),
            ("Open, except for student files", Some(Access::Staff)),
            ("Ask the archivist", None),
        ] {
            assert_eq!(parse_access_statement(text), access, "{text}");
        }
    }

    #[test]
    fn a_closing_phrase_starts_a_word() {
        assert!(has_closing_phrase("Personnel files [Restricted]"));
        assert!(has_closing_phrase("Faded. DO NOT PUBLISH"));
        assert!(!has_closing_phrase("Unrestricted access"));
    }
}
