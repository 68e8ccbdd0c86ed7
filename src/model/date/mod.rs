//! Reads the earliest and latest bounds from a date as archivists write it.
//!
//! Years are literal: circa does not widen them, the 19th century is 1800 to 1899, and a list
//! gives its outer span. The text is cut into tokens (`token`), runs of digits are read as
//! calendar dates (`numeric`), and a small grammar joins the resulting points (`grammar`).

mod bound;
mod grammar;
mod numeric;
#[cfg(test)]
mod tests;
mod title_format;
mod token;

pub use bound::{DateBound, DateSpan};
pub use numeric::DayOrder;
pub use title_format::format_for_title;
use token::DateToken;
pub use token::DateWarning;

/// Longer text is prose, whatever dates it mentions.
const LONGEST_DATE: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ParsedDate {
    pub earliest: Option<DateBound>,
    pub latest: Option<DateBound>,
    pub approximate: bool,
    pub warning: Option<DateWarning>,
}

/// `order` settles a date such as 3/4/1950. Without it, only the year of such a date is kept.
pub fn parse(text: &str, order: Option<DayOrder>) -> ParsedDate {
    let unread = |doubt| ParsedDate {
        warning: doubt,
        ..ParsedDate::default()
    };
    if text.len() > LONGEST_DATE {
        return unread(Some(DateWarning::NotUnderstood));
    }
    let tokens = token::tokenize(text);
    if !tokens.iter().any(DateToken::is_date_part) {
        let says_undated =
            tokens.contains(&DateToken::Undated) || !text.contains(char::is_alphanumeric);
        return unread((!says_undated).then_some(DateWarning::NotUnderstood));
    }
    let approximate = tokens.contains(&DateToken::Circa);
    let (tokens, doubt) = numeric::merge_numeric_dates(&tokens, order);
    match grammar::parse_bounds(&tokens) {
        Some((earliest, latest)) => ParsedDate {
            earliest,
            latest,
            approximate,
            warning: doubt,
        },
        None if is_spreadsheet_date(text) || is_serial_number(text) => {
            unread(Some(DateWarning::SpreadsheetDamage))
        }
        None => unread(Some(DateWarning::NotUnderstood)),
    }
}

/// The order of day and month that the text proves, as 24/12/1954 does.
pub fn detect_day_order(text: &str) -> Option<DayOrder> {
    let could_be_numeric = text.len() <= LONGEST_DATE
        && text.matches(['/', '-', '.']).nth(1).is_some()
        && !is_iso(text);
    could_be_numeric.then(|| numeric::detect_day_order(&token::tokenize(text)))?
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

/// Spreadsheets count days from 1900, and show the count when a cell loses its format.
fn is_serial_number(text: &str) -> bool {
    text.parse::<f64>()
        .is_ok_and(|days| (3000.0..80_000.0).contains(&days))
}
