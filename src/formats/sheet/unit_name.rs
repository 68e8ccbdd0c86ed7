//! Parses the name of a series or a subseries, such as "Series 2: Correspondence".

use super::cell_words::CELL_WORDS;
use crate::model::draft::NamedUnit;
use crate::model::location::{SERIES, SUBSERIES};
use crate::model::text::one_line;

const PUNCTUATION: [char; 7] = [' ', ':', '.', ',', '-', '–', '—'];

/// Parses a text that starts with a word for "series" or "subseries", and then a code or a colon.
pub fn parse_labelled(text: &str) -> Option<NamedUnit> {
    let (level, after_word) = match strip_word(text, &CELL_WORDS.subseries) {
        Some(after_word) => (SUBSERIES, after_word),
        None => (SERIES, strip_word(text, &CELL_WORDS.series)?),
    };
    let name = one_line(after_word.trim_start_matches(PUNCTUATION));
    let code_end = name.find([' ', ':', ',', '–', '—']).unwrap_or(name.len());
    let code = name[..code_end].trim_end_matches(PUNCTUATION);
    let follows_colon = after_word.trim_start().starts_with(':');
    if is_code(code) && !follows_colon {
        return Some(NamedUnit {
            level: level.to_owned(),
            code: Some(code.to_owned()),
            title: name[code_end..].trim_start_matches(PUNCTUATION).to_owned(),
        });
    }
    if !follows_colon || name.is_empty() {
        return None;
    }
    Some(NamedUnit {
        level: level.to_owned(),
        code: None,
        title: name,
    })
}

/// Parses any text. One that does not state its level is a title at `default_level`.
pub fn parse(text: &str, default_level: &str) -> NamedUnit {
    parse_labelled(text).unwrap_or_else(|| NamedUnit {
        level: default_level.to_owned(),
        code: None,
        title: one_line(text),
    })
}

fn strip_word<'a>(text: &'a str, words: &[String]) -> Option<&'a str> {
    words.iter().find_map(|word| {
        let (start, remaining) = text.split_at_checked(word.len())?;
        let is_match = start.to_lowercase() == *word && !remaining.starts_with(char::is_alphabetic);
        is_match.then_some(remaining)
    })
}

/// Whether the word is a number, a Roman numeral or a single capital, or several joined by dots.
fn is_code(word: &str) -> bool {
    word.split('.').all(|part| {
        let is_number = part.starts_with(|c: char| c.is_ascii_digit()) && part.len() <= 4;
        let is_numeral = !part.is_empty() && part.chars().all(|c| "IVXL".contains(c));
        is_number || is_numeral || (part.len() == 1 && part.chars().all(char::is_uppercase))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_needs_a_code_or_a_colon() {
        for (text, expected) in [
            ("Series 2: Letters", Some((SERIES, Some("2"), "Letters"))),
            (
                "SERIES IV. Maps, 1900-1950",
                Some((SERIES, Some("IV"), "Maps, 1900-1950")),
            ),
            (
                "Sub-series 1.A - Deeds",
                Some((SUBSERIES, Some("1.A"), "Deeds")),
            ),
            ("Série B", Some((SERIES, Some("B"), ""))),
            (
                "Series: A life in letters",
                Some((SERIES, None, "A life in letters")),
            ),
            ("Series of lectures", None),
            ("Series", None),
        ] {
            let unit = parse_labelled(text);
            let actual = unit.as_ref().map(|unit| {
                (
                    unit.level.as_str(),
                    unit.code.as_deref(),
                    unit.title.as_str(),
                )
            });
            assert_eq!(actual, expected, "{text}");
        }
    }
}
