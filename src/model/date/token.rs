//! Splits a date's text into tokens.

use super::words::{is_filler, parse_month, parse_ordinal, parse_roman_numeral};
use crate::model::text::fold_for_search;

/// Longer text is treated as prose, even if it mentions dates.
pub const MAX_TEXT_LENGTH: usize = 1000;

/// Why a date's bounds are missing or less exact than its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateWarning {
    NotUnderstood,
    /// 3/4/1950, with nothing to say which is the month.
    DayOrMonth,
    /// 1911-12, which is read as December, or 1952-3, which is read as two years.
    MonthOrYears,
    /// A spreadsheet has cut the century off, or left a serial number.
    SpreadsheetDamage,
    /// The year is so early or so late that it is probably a slip.
    ImplausibleYear,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateToken {
    /// A value, and how many digits it was written with.
    Number(u32, usize),
    Ordinal(u32),
    /// A first year and a count of years: `1790s`, `196?`, `19--`.
    Years(u32, u32),
    /// A year, a month and a day written in digits, with 0 for a part that is not known.
    NumericDate(i32, u8, u8),
    Month(u8),

    /// A season or a feast, with the month in which it begins in the northern hemisphere.
    Season(u8),
    Century,
    /// A Roman numeral, until its neighbours show whether it is a month or a century.
    Roman(u32),
    /// "années", before a year.
    Decade,
    /// A year of some other calendar.
    OtherEra,
    Bce,
    Ce,
    /// `-`, `/`, `.` or `:` with no space on either side.
    Separator(char),
    /// A spaced dash, or "to".
    To,
    Comma,
    And,
    /// A semicolon or a line break.
    Semicolon,
    Between,
    Before,
    After,
    /// "or earlier", after a date.
    Earlier,
    /// "or later", "onwards".
    Later,
    /// "present", or EDTF's `..`.
    OpenEnd,
    Not,
    Circa,
    Undated,
    /// A word that the parser does not know.
    UnknownWord,
}

impl DateToken {
    pub fn is_date_part(&self) -> bool {
        matches!(
            self,
            Self::Number(..) | Self::Ordinal(_) | Self::Years(..) | Self::Month(_)
        )
    }
}

pub fn tokenize(text: &str) -> Vec<DateToken> {
    let mut chars: Vec<char> = text.chars().flat_map(char::to_lowercase).collect();
    remove_brackets_within_years(&mut chars);
    let mut tokens = Vec::new();
    let mut position = 0;
    while position < chars.len() {
        let (before, remaining) = chars.split_at(position);
        position += read_token(remaining, before.last().copied(), &mut tokens);
    }
    resolve_roman_numerals(&mut tokens);
    tokens
}

/// Cataloguers bracket the digits that they supply, as in `194[5]`, `[19]45` and `195[-]`.
fn remove_brackets_within_years(chars: &mut Vec<char>) {
    let is_bracket = |c: char| matches!(c, '[' | ']');
    let mut start = 0;
    while start < chars.len() {
        let digit_count = count_leading(&chars[start..], |c| c.is_ascii_digit());
        let end = start + digit_count;
        if (1..4).contains(&digit_count) && chars.get(end).is_some_and(|c| is_bracket(*c)) {
            let mut following = chars[end + 1..].iter().filter(|c| !is_bracket(**c));
            let completes_year = (digit_count..4).all(|_| {
                following
                    .next()
                    .is_some_and(|c| c.is_ascii_digit() || is_unknown_digit(*c))
            });
            if completes_year && !following.next().is_some_and(char::is_ascii_digit) {
                chars.remove(end);
                continue;
            }
        }
        start = end + 1;
    }
}

fn is_unknown_digit(mark: char) -> bool {
    matches!(mark, '?' | '-' | '_' | 'x' | 'u' | '–' | '—')
}

/// A numeral is a month beside a year, as in `12.VI.1931`, and otherwise a century.
fn resolve_roman_numerals(tokens: &mut Vec<DateToken>) {
    use DateToken::{Century, Number, Separator};
    for index in (0..tokens.len()).rev() {
        let DateToken::Roman(number) = tokens[index] else {
            continue;
        };
        let is_word = |token: &&DateToken| !matches!(token, Separator(_));
        let previous = tokens[..index].iter().rfind(is_word);
        let next = tokens[index + 1..].iter().find(is_word);
        // On its own, "v. 1930" is French for "about 1930".
        let is_single_letter = matches!(number, 1 | 5 | 10);
        let is_month = number <= 12
            && match (previous, next) {
                (Some(Number(_, 1..=2)), Some(Number(_, 4)))
                | (Some(Number(_, 4)), Some(Number(_, 1..=2))) => true,
                (_, Some(Number(_, 4))) | (Some(Number(_, 4)), None) => !is_single_letter,
                _ => false,
            };
        if is_month {
            tokens[index] = DateToken::Month(number as u8);
        } else if number > 10 || tokens.contains(&Century) {
            tokens.splice(index..=index, [DateToken::Ordinal(number), Century]);
        } else {
            tokens[index] = DateToken::UnknownWord;
        }
    }
}

/// Reads one item from the start of `chars` into `tokens`, and returns the number of characters
/// consumed. `previous` is the character before `chars`.
fn read_token(chars: &[char], previous: Option<char>, tokens: &mut Vec<DateToken>) -> usize {
    let first = chars[0];
    if matches!(previous, None | Some(' ' | 't'))
        && let Some(length) = time_of_day_length(chars)
    {
        return length;
    }
    if first.is_ascii_digit() {
        return read_number(chars, tokens);
    }
    // The T of 1931-07-04T10:30 is not a word.
    if first == 't'
        && matches!(previous, Some('0'..='9'))
        && time_of_day_length(&chars[1..]).is_some()
    {
        return 1;
    }
    if first.is_alphabetic() {
        return read_word(chars, tokens);
    }
    if let Some(length) = plus_or_minus_length(chars) {
        tokens.push(DateToken::Circa);
        return length;
    }
    if chars.starts_with(&['.', '.']) {
        tokens.push(DateToken::OpenEnd);
        return 2;
    }
    if let Some(token) = punctuation_token(previous, first, chars.get(1).copied()) {
        tokens.push(token);
    }
    1
}

fn punctuation_token(previous: Option<char>, mark: char, next: Option<char>) -> Option<DateToken> {
    let is_unspaced =
        previous.is_some_and(|c| !c.is_whitespace()) && next.is_some_and(char::is_alphanumeric);
    let follows_digit = matches!(previous, Some('0'..='9'));
    Some(match mark {
        '-' | '/' if is_unspaced => DateToken::Separator(mark),
        '.' | ':' | '_' if is_unspaced && follows_digit => DateToken::Separator('.'),
        '-' | '/' | '‐'..='―' | '−' | '\u{96}' | '\u{97}' => DateToken::To,
        ',' => DateToken::Comma,
        ';' | '\n' => DateToken::Semicolon,
        '&' => DateToken::And,
        '?' | '~' | '%' => DateToken::Circa,
        '<' => DateToken::Before,
        '>' => DateToken::After,
        _ => return None,
    })
}

fn count_leading(chars: &[char], is_wanted: impl Fn(char) -> bool) -> usize {
    chars.iter().take_while(|&&c| is_wanted(c)).count()
}

/// Returns the length of a leading time of day with its zone, such as `10:30:00-05:00`.
fn time_of_day_length(chars: &[char]) -> Option<usize> {
    let hour_length = count_leading(chars, |c| c.is_ascii_digit());
    if !matches!(hour_length, 1 | 2) {
        return None;
    }
    let clock_length = count_leading(chars, |c| matches!(c, '0'..='9' | ':' | '.'));
    let after_clock = &chars[clock_length..];
    let word = &after_clock[usize::from(after_clock.first() == Some(&' '))..];
    let has_time_word = matches!(word, ['a' | 'p', '.', 'm', ..] | ['u', 'h' | 'u', 'r', ..])
        || (matches!(word, ['a' | 'p', 'm', ..]) && word_ends_at(word, 2));
    match chars[hour_length..] {
        [':', '0'..='9', ..] => Some(count_leading(chars, |c| {
            matches!(c, '0'..='9' | ':' | '.' | '+' | '-')
        })),
        ['h', '0'..='5', '0'..='9', ..] => Some(hour_length + 3),
        _ if has_time_word && clock_length <= 5 => Some(clock_length),
        _ => None,
    }
}

/// Returns the length of a leading margin of error, such as `± 5` or `+/- 5`.
fn plus_or_minus_length(chars: &[char]) -> Option<usize> {
    let sign_length = match chars {
        ['±', ..] => 1,
        ['+', '/', '-', ..] => 3,
        _ => return None,
    };
    Some(sign_length + count_leading(&chars[sign_length..], |c| matches!(c, '0'..='9' | ' ')))
}

/// Whether a word that reaches `index` ends there.
fn word_ends_at(chars: &[char], index: usize) -> bool {
    !chars.get(index).is_some_and(|c| c.is_alphanumeric())
}

/// Reads a number with any suffix, and returns the number of characters consumed.
fn read_number(chars: &[char], tokens: &mut Vec<DateToken>) -> usize {
    let digit_count = count_leading(chars, |c| c.is_ascii_digit());
    let (digits, after) = chars.split_at(digit_count);
    let mut value = 0;
    for digit in digits.iter().filter_map(|c| c.to_digit(10)) {
        value = (value * 10 + digit).min(99_999_999);
    }

    if let Some(length) = unknown_digits_length(digit_count, after) {
        let year_count = if digit_count == 2 { 100 } else { 10 };
        tokens.push(DateToken::Years(value * year_count, year_count));
        return digit_count + length;
    }

    let follows_decade_word = tokens.pop_if(|last| *last == DateToken::Decade).is_some();
    let plural_length = plural_suffix_length(after);
    if (plural_length > 0 || follows_decade_word) && value % 10 == 0 {
        // "The 1800s" is a century, but in archives "the 1900s" and "the 2000s" are decades.
        let is_century = value % 100 == 0 && (100..1900).contains(&value);
        tokens.push(DateToken::Years(value, if is_century { 100 } else { 10 }));
        return digit_count + plural_length;
    }

    if digit_count <= 2 && starts_with_ordinal_suffix(after) {
        // In "C19th" the C means "century", not "circa".
        if after.len() == 2 && *tokens == [DateToken::Circa] {
            *tokens = vec![DateToken::Ordinal(value), DateToken::Century];
        } else {
            tokens.push(DateToken::Ordinal(value));
        }
        return digit_count + 2;
    }
    tokens.push(DateToken::Number(value, digit_count));
    digit_count
}

/// Returns the length of the marks that replace a year's last digits in `196?`, `19--`, `19uu` or
/// `193X`. One em dash can replace two digits.
fn unknown_digits_length(digit_count: usize, after: &[char]) -> Option<usize> {
    if !matches!(digit_count, 2 | 3) {
        return None;
    }
    let missing_count = 4 - digit_count;
    let length = count_leading(after, is_unknown_digit).min(missing_count);
    let completes_year = length == missing_count || after.first() == Some(&'—');
    let starts_range = matches!(after[length..], [' ', '0'..='9', ..]);
    if completes_year && word_ends_at(after, length) && !starts_range {
        Some(length)
    } else {
        None
    }
}

/// Returns the length of the suffix in `1930s`, `1930's` or the German `1930er`, or else 0.
fn plural_suffix_length(after: &[char]) -> usize {
    let length = match after {
        ['s', ..] => 1,
        ['\'' | '’', 's', ..] | ['e', 'r', ..] => 2,
        _ => return 0,
    };
    if word_ends_at(after, length) {
        length
    } else {
        0
    }
}

fn starts_with_ordinal_suffix(after: &[char]) -> bool {
    matches!(
        after,
        ['s', 't', ..] | ['n' | 'r', 'd', ..] | ['t', 'h', ..]
    ) && word_ends_at(after, 2)
}

/// Reads a word, and returns the number of characters consumed.
fn read_word(chars: &[char], tokens: &mut Vec<DateToken>) -> usize {
    let mut length = word_length(chars);
    let word = fold_for_search(&chars[..length].iter().collect::<String>()).replace(' ', "");
    // Before a year, "na" is Dutch for "after" rather than "not applicable".
    if word == "na" && matches!(chars[length..], [' ', '0'..='9', ..]) {
        tokens.push(DateToken::After);
    } else {
        push_word(&word, tokens);
    }
    // The hyphen in "mid-1930s" and the "to" in "early to mid 1960s" do not make a range.
    if matches!(word.as_str(), "early" | "mid" | "late") {
        length += connector_length(&chars[length..]);
    }
    // Nor does the hyphen in "pre-1900".
    let is_prefix = matches!(
        tokens.last(),
        Some(DateToken::Before | DateToken::After | DateToken::Circa)
    );
    if is_prefix && chars.get(length) == Some(&'-') {
        length += 1;
    }
    length
}

/// Returns the length of the leading word. Initials such as n.d., B.C.E. and n/a are one word.
fn word_length(chars: &[char]) -> usize {
    let letter_count = |chars: &[char]| count_leading(chars, char::is_alphabetic);
    let mut length = letter_count(chars);
    if length == 1 {
        while matches!(chars.get(length), Some('.' | '/'))
            && letter_count(&chars[length + 1..]) == 1
        {
            length += 2;
        }
    }
    length
}

fn connector_length(chars: &[char]) -> usize {
    match chars {
        ['-', 't', 'o', '-', ..] | [' ', 't', 'o', ' ', ..] => 4,
        ['-' | '/', ..] => 1,
        _ => 0,
    }
}

/// Adds the token for a word. Some words depend on the previous token, or replace it.
fn push_word(word: &str, tokens: &mut Vec<DateToken>) {
    match (tokens.last(), word) {
        // "18th c."
        (Some(DateToken::Ordinal(_)), "c") => tokens.push(DateToken::Century),
        // "1931-XX-XX"
        (Some(DateToken::Separator(_)), "xx" | "uu") => tokens.push(DateToken::Number(0, 2)),
        // "no date"
        (Some(DateToken::Not), "date" | "dated") => {
            tokens.pop();
            tokens.push(DateToken::Undated);
        }
        // "1931-ish"
        (_, "ish") => {
            tokens.pop_if(|last| matches!(last, DateToken::Separator(_)));
            tokens.push(DateToken::Circa);
        }
        // In "first half of", the ordinal is not part of a date.
        (Some(DateToken::Ordinal(_)), "half" | "quarter") => {
            tokens.pop();
        }
        // "printed later"
        (Some(DateToken::UnknownWord), "later" | "earlier") => {}
        // "prior to"
        (Some(DateToken::Before), "to") => {}
        _ => {
            if !is_filler(word) {
                tokens.push(word_token(word));
            }
        }
    }
}

fn word_token(word: &str) -> DateToken {
    if let Some(token) = keyword_token(word) {
        token
    } else if let Some(number) = parse_roman_numeral(word) {
        DateToken::Roman(number)
    } else if let Some(number) = parse_ordinal(word) {
        DateToken::Ordinal(number)
    } else if let Some(month) = parse_month(word) {
        DateToken::Month(month)
    } else {
        DateToken::UnknownWord
    }
}

fn keyword_token(word: &str) -> Option<DateToken> {
    Some(match word {
        "c" | "ca" | "cca" | "cir" | "circ" | "circa" | "about" | "abt" | "approx"
        | "approximately" | "approximate" | "around" | "probably" | "prob" | "possibly"
        | "perhaps" | "likely" | "maybe" | "est" | "estimated" | "vers" | "env" | "environ"
        | "hacia" | "um" | "aprox" | "cerca" | "intorno" | "rond" | "omstreeks" | "ongeveer"
        | "etwa" => DateToken::Circa,
        "undated" | "unknown" | "nd" | "sd" | "sf" | "na" | "none" | "unk" | "unavailable"
        | "unidentified" => DateToken::Undated,
        "spring" => DateToken::Season(3),
        "easter" => DateToken::Season(4),
        "summer" => DateToken::Season(6),
        "autumn" | "fall" => DateToken::Season(9),
        "winter" | "christmas" => DateToken::Season(12),
        "century" | "centuries" | "cent" | "siecle" | "siglo" | "jahrhundert" | "jh"
        | "siecles" | "siglos" | "secolo" | "sec" | "seculo" | "eeuw" => DateToken::Century,
        "annees" | "anos" | "anni" | "decada" => DateToken::Decade,
        "ah" | "hijri" | "showa" | "meiji" | "taisho" | "heisei" => DateToken::OtherEra,
        "bce" | "bc" | "ac" => DateToken::Bce,
        "ce" | "ad" => DateToken::Ce,
        "to" | "through" | "thru" | "bis" | "hasta" | "tot" | "ate" => DateToken::To,
        "and" | "or" | "et" | "y" | "und" | "ou" => DateToken::And,
        "between" | "entre" | "zwischen" => DateToken::Between,
        "before" | "bef" | "pre" | "ante" | "prior" | "by" | "until" | "till" | "avant"
        | "antes" | "vor" | "voor" | "prima" | "anterior" | "anteriore" | "anterieur" => {
            DateToken::Before
        }
        "after" | "aft" | "post" | "since" | "apres" | "despues" | "nach" | "dopo" | "depois"
        | "apos" | "posterior" | "posteriore" | "posterieur" | "seit" | "depuis" | "sinds"
        | "vanaf" => DateToken::After,
        "earlier" => DateToken::Earlier,
        "later" | "onward" | "onwards" => DateToken::Later,
        "present" | "ongoing" | "current" | "now" => DateToken::OpenEnd,
        "not" | "no" => DateToken::Not,
        _ => return None,
    })
}
