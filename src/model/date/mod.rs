//! Parses the earliest and latest bounds from a date as archivists write it.
//!
//! Years are literal: circa does not widen them, the 19th century is 1800 to 1899, and a list
//! gives its outer span. The text is split into tokens (`token`), dates written in digits are
//! merged into single tokens (`numeric`), and a small grammar joins the resulting points
//! (`grammar`).

mod bound;
mod context;
mod decade;
mod grammar;
mod numeric;
#[cfg(test)]
mod tests;
mod title_format;
mod token;
mod words;

use crate::model::text::fold_to_alphanumeric;
pub use bound::{DateBound, DateSpan};
#[cfg(test)]
pub use context::detect_day_order;
pub use context::{ColumnDates, DateContext};
pub use decade::Decade;
pub use numeric::DayOrder;
pub use title_format::format_for_title;
pub use token::DateWarning;
use token::{DateToken, MAX_TEXT_LENGTH};

/// In a column of modern dates, an earlier year than this gets a warning.
const FIRST_YEAR_AMONG_MODERN: i32 = 1500;

/// A number that ends a title is taken for a year only within this range.
const YEARS_IN_TITLES: std::ops::RangeInclusive<i32> = 1500..=2099;
const MAX_DATE_WORDS: usize = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ParsedDate {
    pub earliest: Option<DateBound>,
    pub latest: Option<DateBound>,
    pub approximate: bool,
    pub warning: Option<DateWarning>,
}

impl ParsedDate {
    fn without_bounds(warning: DateWarning) -> Self {
        Self {
            warning: Some(warning),
            ..Self::default()
        }
    }
}

/// Parses a date. `order` resolves an ambiguous date such as 3/4/1950; without it, only the year of
/// such a date is kept.
pub fn parse(text: &str, order: Option<DayOrder>) -> ParsedDate {
    parse_in_context(text, order.into())
}

pub fn parse_in_context(text: &str, context: DateContext) -> ParsedDate {
    if text.len() > MAX_TEXT_LENGTH {
        return ParsedDate::without_bounds(DateWarning::NotUnderstood);
    }
    let tokens = token::tokenize(text);
    if !tokens.iter().any(DateToken::is_date_part) {
        // These may be written with spaces, as in "s. d." and "o. J.".
        let is_abbreviation = matches!(
            fold_to_alphanumeric(text).as_str(),
            "nd" | "sd" | "sf" | "oj" | "od" | "zd" | "zj"
        );
        let is_undated = is_abbreviation
            || tokens.contains(&DateToken::Undated)
            || !text.contains(char::is_alphanumeric);
        if is_undated {
            return ParsedDate::default();
        }
        return ParsedDate::without_bounds(DateWarning::NotUnderstood);
    }
    let approximate = tokens.contains(&DateToken::Circa);
    let (tokens, mut warning) =
        numeric::merge_numeric_dates(&tokens, context.day_order, context.short_end);
    if let Some((earliest, latest)) = grammar::parse_bounds(&tokens) {
        if earliest
            .or(latest)
            .is_some_and(|start| is_implausible(start, &tokens, context))
        {
            warning = Some(DateWarning::ImplausibleYear);
        }
        ParsedDate {
            earliest,
            latest,
            approximate,
            warning,
        }
    } else if is_spreadsheet_date(text) || is_serial_number(text) {
        ParsedDate::without_bounds(DateWarning::SpreadsheetDamage)
    } else {
        ParsedDate::without_bounds(DateWarning::NotUnderstood)
    }
}

/// If the date starts with a season, returns the month in which that season begins.
pub fn season_month(text: &str) -> Option<u8> {
    const SHORTEST_SEASON: usize = "fall".len();
    if text.len() > MAX_TEXT_LENGTH
        || text.bytes().filter(u8::is_ascii_alphabetic).count() < SHORTEST_SEASON
    {
        return None;
    }
    for token in token::tokenize(text) {
        match token {
            DateToken::Season(month) => return Some(month),
            DateToken::To | DateToken::Separator('-' | '/') => break,
            _ => {}
        }
    }
    None
}

/// Returns the date at the end of a title such as "Minutes, 1931-1935".
pub fn date_ending(title: &str) -> Option<&str> {
    let title = title.trim_end_matches(['.', ')', ' ']);
    let mut longest = None;
    let mut longest_after_punctuation = None;
    for (space, _) in title.rmatch_indices(' ').take(MAX_DATE_WORDS) {
        let ending = title[space + 1..].trim_start_matches('(');
        if is_only_a_date(ending) {
            longest = Some(ending);
            if title[..space].ends_with([',', ':', ';']) || title[space + 1..].starts_with('(') {
                longest_after_punctuation = longest;
            }
        }
    }
    // A number such as that of "Room 1620" needs a comma before it to be a year.
    longest_after_punctuation.or(longest.filter(|ending| {
        parse(ending, None)
            .earliest
            .is_some_and(|start| start.year() >= 1800)
    }))
}

fn is_only_a_date(text: &str) -> bool {
    let first_word = text.split(' ').next().unwrap_or_default();
    let starts_as_date = matches!(
        token::tokenize(first_word).first(),
        Some(
            DateToken::Number(..)
                | DateToken::Years(..)
                | DateToken::Month(_)
                | DateToken::Season(_)
                | DateToken::Circa
        )
    );
    if !starts_as_date || token::tokenize(text).contains(&DateToken::UnknownWord) {
        return false;
    }
    let parsed = parse(text, None);
    parsed
        .earliest
        .is_some_and(|start| YEARS_IN_TITLES.contains(&start.year()))
}

/// Whether a spreadsheet seems to have rewritten the text: `May-53`, `27-Aug`, `5/1/53`.
pub fn is_spreadsheet_date(text: &str) -> bool {
    use DateToken::{Month, Number, Separator};
    text.len() <= 12
        && text.contains(['-', '/'])
        && matches!(
            token::tokenize(text)[..],
            [Month(_), Separator('-'), Number(_, 1..=2)]
                | [Number(_, 1..=2), Separator('-'), Month(_)]
                | [
                    Number(_, 1..=2),
                    Separator('-'),
                    Month(_),
                    Separator('-'),
                    Number(_, 2)
                ]
                | [
                    Number(1..=31, _),
                    Separator('/'),
                    Number(1..=31, _),
                    Separator('/'),
                    Number(_, 2)
                ]
        )
}

/// Whether the year has too few digits, or is far earlier than those around it.
fn is_implausible(start: DateBound, tokens: &[DateToken], context: DateContext) -> bool {
    let states_period = tokens
        .iter()
        .any(|token| matches!(token, DateToken::Bce | DateToken::Ce | DateToken::Century));
    let first_plausible = if context.is_modern {
        FIRST_YEAR_AMONG_MODERN
    } else {
        1000
    };
    !states_period && (0..first_plausible).contains(&start.year())
}

/// Whether the text looks like a spreadsheet's serial date. Spreadsheets count days from 1900, and
/// show the count when a cell loses its format.
fn is_serial_number(text: &str) -> bool {
    text.parse::<f64>()
        .is_ok_and(|days| (3000.0..80_000.0).contains(&days))
}

/// Returns the present day on this computer's clock.
pub fn today() -> jiff::civil::Date {
    jiff::ZonedDateTime::now().date()
}
