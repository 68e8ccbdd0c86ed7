//! Reads dates written in digits, such as 1794-04-15 and 2/19/2014, as single tokens.

use super::token::DateToken::{Month, Number, NumericDate, Separator, To};
use super::token::{DateToken, DateWarning};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DayOrder {
    DayFirst,
    MonthFirst,
}

/// Replaces each date in digits by a [`Calendar`] token, and each remaining joint by what it means.
pub fn merge_numeric_dates(
    tokens: &[DateToken],
    order: Option<DayOrder>,
) -> (Vec<DateToken>, Option<DateWarning>) {
    if let [Number(year, 4), Number(month, 1..=2), Number(day, 1..=2)] = *tokens {
        return (vec![calendar(year, month, day)], None);
    }
    let order = detect_day_order(tokens).or(order);
    let mut gathered: Vec<DateToken> = Vec::with_capacity(tokens.len());
    let mut doubt = None;
    let mut rest = tokens;
    while let Some(&first) = rest.first() {
        let after_month = matches!(gathered.last(), Some(Month(_)));
        let (token, length) = match *rest {
            [To, Number(year @ 1..=999, 3..=4)] if gathered.is_empty() => {
                (NumericDate(-(year as i32), 0, 0), 2)
            }
            [Number(digits @ 10_000_000..=21_001_231, 8), ..] => (
                calendar(digits / 10_000, digits / 100 % 100, digits % 100),
                1,
            ),
            [
                Number(year, 4),
                Separator(a),
                Number(month, 1..=2),
                Separator(b),
                Number(day, 1..=2),
                ..,
            ] if a == b => (calendar(year, month, day), 5),
            // 1952-3 is how two years are written, since a month would be 03.
            [
                Number(year, 4),
                Separator(_),
                Number(short, 1),
                ref after @ ..,
            ] if short > year % 10 && !matches!(after, [Month(_), ..]) => {
                doubt = Some(DateWarning::MonthOrYears);
                (first, 1)
            }
            [
                Number(year, 4),
                Separator(joint),
                Number(short, 1..=2),
                ref after @ ..,
            ] if !matches!(after, [Month(_), ..]) && !is_range_end(year, joint, short) => {
                if short == year % 100 + 1 || (short > 12 && short > year % 100) {
                    doubt = Some(DateWarning::MonthOrYears);
                }
                // EDTF numbers its seasons and quarters from 21 to 41.
                (
                    calendar(year, if (21..=41).contains(&short) { 0 } else { short }, 0),
                    3,
                )
            }
            [
                Number(a, 1..=2),
                Separator(x),
                Number(b, 1..=2),
                Separator(y),
                Number(year, 4),
                ..,
            ] if x == y => {
                let date = match order_of(a, b).or(order) {
                    Some(DayOrder::DayFirst) => calendar(year, b, a),
                    Some(DayOrder::MonthFirst) => calendar(year, a, b),
                    None if a == b || a > 12 => calendar(year, a, b),
                    None => {
                        doubt = Some(DateWarning::DayOrMonth);
                        calendar(year, 0, 0)
                    }
                };
                (date, 5)
            }
            [
                Number(month @ 1..=12, 1..=2),
                Separator(_),
                Number(year, 4),
                ..,
            ] if !after_month => (calendar(year, month, 0), 3),
            [
                Number(day, 1..=2),
                Separator(_),
                Month(month),
                Separator(_),
                Number(year, 4),
                ..,
            ]
            | [
                Number(year, 4),
                Separator(_),
                Month(month),
                Separator(_),
                Number(day, 1..=2),
                ..,
            ]
            | [
                Month(month),
                Separator(_),
                Number(day, 1..=2),
                Separator(_),
                Number(year, 4),
                ..,
            ] => (calendar(year, month.into(), day), 5),
            [Month(month), Separator(_), Number(year, 4), ..]
                if !matches!(gathered.last(), Some(Number(_, 4))) =>
            {
                (calendar(year, month.into(), 0), 3)
            }
            [Separator('.'), ..] => (DateToken::Comma, 1),
            [Separator(_), ..] => (To, 1),
            _ => (first, 1),
        };
        gathered.push(token);
        rest = &rest[length..];
    }
    (gathered, doubt)
}

/// Whether the short number after a year is a later year (1920-25) rather than a month or season.
fn is_range_end(year: u32, joint: char, short: u32) -> bool {
    let years_on = short.checked_sub(year % 100).filter(|years| *years > 0);
    match short {
        0 => year % 100 == 99,
        1..=12 => joint == '/' && years_on == Some(1),
        21..=24 => years_on.is_some_and(|years| years <= 10),
        _ => years_on.is_some(),
    }
}

fn calendar(year: u32, month: u32, day: u32) -> DateToken {
    NumericDate(year as i32, month as u8, day as u8)
}

fn order_of(first: u32, second: u32) -> Option<DayOrder> {
    match (first, second) {
        (13..=31, 1..=12) => Some(DayOrder::DayFirst),
        (1..=12, 13..=31) => Some(DayOrder::MonthFirst),
        _ => None,
    }
}

pub fn detect_day_order(tokens: &[DateToken]) -> Option<DayOrder> {
    (0..tokens.len()).find_map(|at| match tokens[at..] {
        // In 1968-01-13-1970 the middle numbers belong to the year before them.
        _ if at >= 2 && matches!(tokens[at - 2..at], [Number(_, 4), Separator(_)]) => None,
        [
            Number(a, 1..=2),
            Separator(x),
            Number(b, 1..=2),
            Separator(y),
            Number(_, 4),
            ..,
        ] if x == y => order_of(a, b),
        _ => None,
    })
}
