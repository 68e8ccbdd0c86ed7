//! The names of months and ordinals, and the words that the date parser ignores.
//!
//! Every function expects a word in lower case and without accents.

/// In English, French, Spanish, German, Italian, Portuguese and Dutch.
const MONTHS: [&[&str]; 12] = [
    &[
        "january", "janvier", "enero", "januar", "gennaio", "janeiro", "januari",
    ],
    &[
        "february",
        "fevrier",
        "febrero",
        "februar",
        "febbraio",
        "fevereiro",
        "februari",
    ],
    &["march", "mars", "marzo", "marz", "marco", "maart"],
    &["april", "avril", "abril", "aprile"],
    &["may", "mai", "mayo", "maggio", "maio", "mei"],
    &["june", "juin", "junio", "juni", "giugno", "junho"],
    &["july", "juillet", "julio", "juli", "luglio", "julho"],
    &["august", "aout", "agosto", "augustus"],
    &[
        "september",
        "septembre",
        "septiembre",
        "settembre",
        "setembro",
    ],
    &[
        "october", "octobre", "octubre", "oktober", "ottobre", "outubro",
    ],
    &["november", "novembre", "noviembre", "novembro"],
    &[
        "december",
        "decembre",
        "diciembre",
        "dezember",
        "dicembre",
        "dezembro",
    ],
];

const ORDINALS: [&str; 20] = [
    "first",
    "second",
    "third",
    "fourth",
    "fifth",
    "sixth",
    "seventh",
    "eighth",
    "ninth",
    "tenth",
    "eleventh",
    "twelfth",
    "thirteenth",
    "fourteenth",
    "fifteenth",
    "sixteenth",
    "seventeenth",
    "eighteenth",
    "nineteenth",
    "twentieth",
];

const ROMAN_NUMERALS: [&str; 21] = [
    "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv",
    "xvi", "xvii", "xviii", "xix", "xx", "xxi",
];

/// Parts of a period, which have no agreed years.
const VAGUE_PARTS: &[&str] = &[
    "early",
    "mid",
    "middle",
    "late",
    "beginning",
    "end",
    "half",
    "quarter",
];
const CONNECTIVES: &[&str] = &[
    "the", "of", "in", "on", "from", "de", "del", "dated", "date", "than", "s",
];
const TIME_WORDS: &[&str] = &["am", "pm", "utc", "gmt", "z", "at", "uhr", "uur"];
const WEEKDAYS: &[&str] = &[
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
    "mon",
    "tue",
    "wed",
    "thu",
    "fri",
    "sat",
    "sun",
];

/// Whether the word has no effect on a date's bounds.
pub fn is_filler(word: &str) -> bool {
    [VAGUE_PARTS, CONNECTIVES, TIME_WORDS, WEEKDAYS]
        .iter()
        .any(|list| list.contains(&word))
}

/// Parses a month's name, or at least its first three letters, to a number from 1 to 12.
pub fn parse_month(word: &str) -> Option<u8> {
    if word.len() < 3 {
        return None;
    }
    let index = MONTHS
        .iter()
        .position(|names| names.iter().any(|name| name.starts_with(word)))?;
    Some(index as u8 + 1)
}

pub fn parse_ordinal(word: &str) -> Option<u32> {
    let index = ORDINALS.iter().position(|ordinal| *ordinal == word)?;
    Some(index as u32 + 1)
}

/// Parses `xix`, `xixe` or `xixeme`.
pub fn parse_roman_numeral(word: &str) -> Option<u32> {
    let numeral = word.trim_end_matches("eme").trim_end_matches('e');
    let index = ROMAN_NUMERALS.iter().position(|known| *known == numeral)?;
    Some(index as u32 + 1)
}
