//! Parses the earliest and latest bounds from a date as archivists write it.
//!
//! Years are literal: circa does not widen them, the 19th century is 1800 to 1899, and a list
//! gives its outer span. The text is split into tokens (`token`), dates written in digits are
//! merged into single tokens (`numeric`), and a small grammar joins the resulting points
//! (`grammar`).

mod bound;
mod decade;
mod grammar;
mod numeric;
#[cfg(test)]
mod tests;
mod title_format;
mod token;
mod words;

pub use bound::{DateBound, DateSpan};
pub use decade::Decade;
pub use numeric::DayOrder;
pub use title_format::format_for_title;
use token::DateToken;
pub use token::DateWarning;

/// Longer text is treated as prose, even if it mentions dates.
const MAX_TEXT_LENGTH: usize = 1000;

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
    if text.len() > MAX_TEXT_LENGTH {
        return ParsedDate::without_bounds(DateWarning::NotUnderstood);
    }
    let tokens = token::tokenize(text);
    if !tokens.iter().any(DateToken::is_date_part) {
        let is_undated =
            tokens.contains(&DateToken::Undated) || !text.contains(char::is_alphanumeric);
        if is_undated {
            return ParsedDate::default();
        }
        return ParsedDate::without_bounds(DateWarning::NotUnderstood);
    }
    let approximate = tokens.contains(&DateToken::Circa);
    let (tokens, warning) = numeric::merge_numeric_dates(&tokens, order);
    if let Some((earliest, latest)) = grammar::parse_bounds(&tokens) {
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

/// Returns the order of day and month, if the text proves it, as 24/12/1954 does.
pub fn detect_day_order(text: &str) -> Option<DayOrder> {
    if text.len() > MAX_TEXT_LENGTH || is_iso(text) {
        return None;
    }
    let has_two_separators = text.matches(['/', '-', '.']).nth(1).is_some();
    if !has_two_separators {
        return None;
    }
    numeric::detect_day_order(&token::tokenize(text))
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

fn is_iso(text: &str) -> bool {
    text.len() == 10 && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-'
}

/// Whether the text looks like a spreadsheet's serial date. Spreadsheets count days from 1900, and
/// show the count when a cell loses its format.
fn is_serial_number(text: &str) -> bool {
    text.parse::<f64>()
        .is_ok_and(|days| (3000.0..80_000.0).contains(&days))
}
