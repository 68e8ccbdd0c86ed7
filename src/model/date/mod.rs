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
mod token;
mod words;

pub use bound::{Bound, Span};
pub use numeric::DayOrder;
pub use token::Doubt;
use token::Token;
pub use words::in_words;

/// Longer text is prose, whatever dates it mentions.
const LONGEST_DATE: usize = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    pub earliest: Option<Bound>,
    pub latest: Option<Bound>,
    pub approximate: bool,
    pub doubt: Option<Doubt>,
}

/// `order` settles a date such as 3/4/1950. Without it, only the year of such a date is kept.
pub fn read(text: &str, order: Option<DayOrder>) -> Reading {
    let unread = |doubt| Reading {
        doubt,
        ..Reading::default()
    };
    if text.len() > LONGEST_DATE {
        return unread(Some(Doubt::NotUnderstood));
    }
    let tokens = token::split(text);
    if !tokens.iter().any(Token::is_dateable) {
        let says_undated =
            tokens.contains(&Token::Undated) || !text.contains(char::is_alphanumeric);
        return unread((!says_undated).then_some(Doubt::NotUnderstood));
    }
    let approximate = tokens.contains(&Token::Circa);
    let (tokens, doubt) = numeric::gather(&tokens, order);
    match grammar::span(&tokens) {
        Some((earliest, latest)) => Reading {
            earliest,
            latest,
            approximate,
            doubt,
        },
        None if is_spreadsheet_date(text) || is_serial_number(text) => unread(Some(Doubt::Damaged)),
        None => unread(Some(Doubt::NotUnderstood)),
    }
}

/// The order of day and month that the text proves, as 24/12/1954 does.
pub fn proven_order(text: &str) -> Option<DayOrder> {
    let could_be_numeric = text.len() <= LONGEST_DATE
        && text.matches(['/', '-', '.']).nth(1).is_some()
        && !is_iso(text);
    could_be_numeric.then(|| numeric::proven_order(&token::split(text)))?
}

/// Whether a spreadsheet seems to have rewritten the text: `May-53`, `27-Aug`, `5/1/53`.
pub fn is_spreadsheet_date(text: &str) -> bool {
    use Token::{Joint, Month, Number};
    text.len() <= 12
        && text.contains(['-', '/'])
        && matches!(
            token::split(text)[..],
            [Month(_), Joint('-'), Number(_, 1..=2)]
                | [Number(_, 1..=2), Joint('-'), Month(_)]
                | [
                    Number(_, 1..=2),
                    Joint('-'),
                    Month(_),
                    Joint('-'),
                    Number(_, 2)
                ]
                | [
                    Number(1..=31, _),
                    Joint('/'),
                    Number(1..=31, _),
                    Joint('/'),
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
