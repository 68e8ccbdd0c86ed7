//! Merges dates written in digits, such as 1794-04-15 and 2/19/2014, into single tokens.

use super::token::DateToken::{Month, Number, NumericDate, Separator, To};
use super::token::{DateToken, DateWarning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DayOrder {
    DayFirst,
    MonthFirst,
}

/// What the two digits after a year mean, as in 2001/02.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ShortEnd {
    Year,
    /// A month, or one of EDTF's seasons and quarters.
    PartOfYear,
}

/// Replaces each date in digits with a [`NumericDate`] token, and each remaining separator with
/// [`To`] or a comma.
pub fn merge_numeric_dates(
    tokens: &[DateToken],
    order: Option<DayOrder>,
    short_end: Option<ShortEnd>,
) -> (Vec<DateToken>, Option<DateWarning>) {
    if let [Number(year, 4), Number(month, 1..=2), Number(day, 1..=2)] = *tokens {
        return (vec![numeric_date(year, month, day)], None);
    }
    let mut merger = NumericDateMerger {
        order: detect_day_order(tokens).or(order),
        short_end,
        merged: Vec::with_capacity(tokens.len()),
        warning: None,
    };
    let mut remaining = tokens;
    while !remaining.is_empty() {
        let (token, length) = merger.next_token(remaining);
        merger.merged.push(token);
        remaining = &remaining[length..];
    }
    (merger.merged, merger.warning)
}

/// Each method looks at the start of `tokens`, and returns the token to emit and the number of
/// tokens that it replaces.
struct NumericDateMerger {
    order: Option<DayOrder>,
    short_end: Option<ShortEnd>,
    merged: Vec<DateToken>,
    warning: Option<DateWarning>,
}

impl NumericDateMerger {
    fn next_token(&mut self, tokens: &[DateToken]) -> (DateToken, usize) {
        let date = self
            .year_first(tokens)
            .or_else(|| self.year_last(tokens))
            .or_else(|| self.with_month_name(tokens));
        if let Some(date) = date {
            return date;
        }
        match tokens[0] {
            Separator('.') => (DateToken::Comma, 1),
            Separator(_) => (To, 1),
            other => (other, 1),
        }
    }

    /// Matches `-0044`, `19310704`, `1931-07-04` and `1931-07`.
    fn year_first(&mut self, tokens: &[DateToken]) -> Option<(DateToken, usize)> {
        match *tokens {
            [To, Number(year @ 1..=999, 3..=4)] if self.merged.is_empty() => {
                Some((NumericDate(-(year as i32), 0, 0), 2))
            }
            [Number(digits @ 10_000_000..=21_001_231, 8), ..] => {
                let date = numeric_date(digits / 10_000, digits / 100 % 100, digits % 100);
                Some((date, 1))
            }
            [Number(digits @ 100_001..=210_012, 6), ..] if (1..=12).contains(&(digits % 100)) => {
                Some((numeric_date(digits / 100, digits % 100, 0), 1))
            }
            // A day in an unknown year, as in 156X-12-25, does not narrow the bounds.
            [
                DateToken::Years(..),
                Separator('-'),
                Number(..=12, 2),
                Separator('-'),
                Number(_, 2),
                ..,
            ] => Some((tokens[0], 5)),
            [DateToken::Years(..), Separator('-'), Number(1..=12, 2)] => Some((tokens[0], 3)),
            [
                Number(year, 4),
                Separator(a),
                Number(month, 1..=2),
                Separator(b),
                Number(day, 1..=2),
                ..,
            ] if a == b => Some((numeric_date(year, month, day), 5)),
            // In "1931-4 July" the short number is the day of the next date.
            [Number(_, 4), Separator(_), Number(..), Month(_), ..] => None,
            // 1952-3 means two years, since a month would be written 03.
            [Number(year, 4), Separator(_), Number(short, 1), ..] if short > year % 10 => {
                self.warning = Some(DateWarning::MonthOrYears);
                Some((tokens[0], 1))
            }
            [
                Number(year, 4),
                Separator(separator),
                Number(short, 1..=2),
                ..,
            ] => self.year_and_short_number(year, separator, short),
            _ => None,
        }
    }

    /// Matches a year with its month, season or quarter. Returns `None` for a range of years.
    fn year_and_short_number(
        &mut self,
        year: u32,
        separator: char,
        short: u32,
    ) -> Option<(DateToken, usize)> {
        let is_range = match self.short_end {
            Some(ShortEnd::Year) if short > year % 100 => true,
            Some(ShortEnd::PartOfYear) if matches!(short, 1..=12 | 21..=41) => false,
            _ => is_range_end(year, separator, short),
        };
        if is_range {
            return None;
        }
        let could_be_year = short == year % 100 + 1 || (short > 12 && short > year % 100);
        if could_be_year && self.short_end.is_none() && short < 33 {
            self.warning = Some(DateWarning::MonthOrYears);
        }

        // EDTF numbers its seasons from 21, and then the quarters, thirds and halves of a year.
        let (index, month_count) = match short {
            21..=32 => return Some((numeric_date(year, 0, 0), 3)),
            33..=36 => (short - 33, 3),
            37..=39 => (short - 37, 4),
            40..=41 => (short - 40, 6),
            month => return Some((numeric_date(year, month, 0), 3)),
        };
        self.merged
            .extend([numeric_date(year, index * month_count + 1, 0), To]);
        Some((numeric_date(year, (index + 1) * month_count, 0), 3))
    }

    /// Matches `24.7.1931`, `7/24/1931` and `07/1931`.
    fn year_last(&mut self, tokens: &[DateToken]) -> Option<(DateToken, usize)> {
        if let Some((first, second, year)) = two_numbers_and_year(tokens) {
            let date = match proven_order(first, second).or(self.order) {
                Some(DayOrder::DayFirst) => numeric_date(year, second, first),
                Some(DayOrder::MonthFirst) => numeric_date(year, first, second),
                None if first == second || first > 12 => numeric_date(year, first, second),
                None => {
                    self.warning = Some(DateWarning::DayOrMonth);
                    numeric_date(year, 0, 0)
                }
            };
            return Some((date, 5));
        }
        let follows_month = matches!(self.merged.last(), Some(Month(_)));
        if let [
            Number(month @ 1..=12, 1..=2),
            Separator(_),
            Number(year, 4),
            ..,
        ] = *tokens
            && !follows_month
        {
            return Some((numeric_date(year, month, 0), 3));
        }
        None
    }

    /// Matches `4-Jul-1931`, `1931-Jul-4`, `Jul-4-1931`, `1931:Jul` and `Jul-1931`.
    fn with_month_name(&self, tokens: &[DateToken]) -> Option<(DateToken, usize)> {
        if let [first, Separator(_), second, Separator(_), third, ..] = *tokens
            && let (Number(day, 1..=2), Month(month), Number(year, 4))
            | (Number(year, 4), Month(month), Number(day, 1..=2))
            | (Month(month), Number(day, 1..=2), Number(year, 4)) = (first, second, third)
        {
            return Some((numeric_date(year, month.into(), day), 5));
        }
        // In "June 1931-July 1932" the hyphen makes a range, but in "1931-July" it does not.
        if let [
            Number(year, 4),
            Separator(separator),
            Month(month),
            following @ ..,
        ] = tokens
        {
            let starts_date = !matches!(
                self.merged.last(),
                Some(Month(_) | Number(..) | DateToken::Comma)
            );
            let has_own_year = following
                .iter()
                .take_while(|token| !matches!(token, To | Separator('-' | '/')))
                .any(|token| matches!(token, Number(_, 4)));
            if *separator == '.' || (starts_date && !has_own_year) {
                return Some((numeric_date(*year, (*month).into(), 0), 3));
            }
        }

        let follows_year = matches!(self.merged.last(), Some(Number(_, 4)));
        if let [Month(month), Separator(_), Number(year, 4), ..] = *tokens
            && !follows_year
        {
            return Some((numeric_date(year, month.into(), 0), 3));
        }
        None
    }
}

/// Returns the three numbers of a date such as `3/4/1950` at the start of `tokens`.
fn two_numbers_and_year(tokens: &[DateToken]) -> Option<(u32, u32, u32)> {
    match *tokens {
        [
            Number(first, 1..=2),
            Separator(a),
            Number(second, 1..=2),
            Separator(b),
            Number(year, 4),
            ..,
        ] if a == b => Some((first, second, year)),
        _ => None,
    }
}

/// Whether the short number after a year is a later year (1920-25) rather than a month or season.
fn is_range_end(year: u32, separator: char, short: u32) -> bool {
    let years_later = short.checked_sub(year % 100).filter(|years| *years > 0);
    match short {
        0 => year % 100 == 99,
        1..=12 => separator == '/' && years_later == Some(1),
        21..=24 => years_later.is_some_and(|years| years <= 10),
        // Such a range would end in the future.
        33..=41 if year >= 2000 => false,
        _ => years_later.is_some(),
    }
}

fn numeric_date(year: u32, month: u32, day: u32) -> DateToken {
    NumericDate(year as i32, month as u8, day as u8)
}

/// Returns the order of day and month, if only one of the two numbers can be a month.
fn proven_order(first: u32, second: u32) -> Option<DayOrder> {
    match (first, second) {
        (13..=31, 1..=12) => Some(DayOrder::DayFirst),
        (1..=12, 13..=31) => Some(DayOrder::MonthFirst),
        _ => None,
    }
}

/// Returns the order of day and month from the first date that proves it.
pub fn detect_day_order(tokens: &[DateToken]) -> Option<DayOrder> {
    for index in 0..tokens.len() {
        // In 1968-01-13-1970 the middle numbers belong to the year before them.
        if matches!(tokens[..index], [.., Number(_, 4), Separator(_)]) {
            continue;
        }
        if let Some((first, second, _)) = two_numbers_and_year(&tokens[index..])
            && let Some(order) = proven_order(first, second)
        {
            return Some(order);
        }
    }
    None
}
