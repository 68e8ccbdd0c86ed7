//! Joins a date's tokens into one span.
//!
//! ```text
//! list  = range { ("," | ";" | "and") range }
//! range = [point] ["to" [point]]
//! point = ["before" | "after"] (day, month, season, year, decade or century, in any order) [era]
//! ```
//!
//! A point may leave out what its neighbour says, as in "April 30-May 1, 1938".

use super::bound::DateBound;
use super::token::DateToken;

/// A larger number is not a year, unless an era is stated with it.
const MAX_YEAR: i32 = 2200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct DatePoint {
    year: Option<i32>,
    /// The number of further years that the point covers: 9 for a decade.
    extra_years: i32,
    month: u8,
    is_season: bool,
    /// A number of one or two digits: a day, a century or a short year, as its neighbours decide.
    short_number: Option<u32>,
    day: u8,
    is_century: bool,
    /// `None` if no era is stated.
    bce: Option<bool>,
    open_start: bool,
    open_end: bool,
    /// Whether the point ends a range that the previous point began.
    ends_range: bool,
}

impl DatePoint {
    /// Records a day, month, season, year, century or era. Any other token is ignored.
    fn add(&mut self, token: DateToken) {
        match token {
            DateToken::NumericDate(year, month, day) => {
                self.year = Some(year.abs());
                self.month = month;
                self.day = day;
                self.bce = if year < 0 { Some(true) } else { None };
            }
            DateToken::Number(number, 1..=2) | DateToken::Ordinal(number) => {
                self.short_number = Some(number);
            }
            DateToken::Number(year, _) => self.year = Some(year as i32),
            DateToken::Years(first, count) => {
                if first < 100 {
                    self.short_number = Some(first);
                } else {
                    self.year = Some(first as i32);
                }
                self.extra_years = count as i32 - 1;
            }
            DateToken::Month(month) => self.month = month,
            DateToken::Season(_) => self.is_season = true,
            DateToken::Century => self.is_century = true,
            DateToken::Bce => self.bce = Some(true),
            DateToken::Ce => self.bce = Some(false),
            _ => {}
        }
    }

    fn is_empty(&self) -> bool {
        self.year.is_none() && self.short_number.is_none() && self.month == 0 && !self.is_season
    }
}

/// Returns the earliest and latest bounds, with `None` for an open end. Returns `None` if the
/// tokens are not a date.
pub fn parse_bounds(tokens: &[DateToken]) -> Option<(Option<DateBound>, Option<DateBound>)> {
    let mut points = parse_points(tokens)?;
    propagate_century_and_era(&mut points);
    resolve_short_numbers(&mut points)?;
    fill_missing_years(&mut points)?;

    // Among unknown words, a small number is more likely to be something other than a year.
    let min_year = if tokens.contains(&DateToken::UnknownWord) {
        1000
    } else {
        1
    };
    let mut spans: Vec<(DateBound, DateBound)> = Vec::new();
    for point in &points {
        let (start, end) = point_bounds(point, min_year)?;
        if point.ends_range {
            let (range_start, _) = spans.last()?;
            if range_start.is_after(end) {
                return None;
            }
        }
        spans.push((start, end));
    }

    let (first, &(earliest, _)) = points
        .iter()
        .zip(&spans)
        .min_by_key(|(_, (start, _))| *start)?;
    let (last, &(_, latest)) = points
        .iter()
        .zip(&spans)
        .max_by_key(|(_, (_, end))| end.end_sort_key())?;
    match (first.open_start, last.open_end) {
        (false, false) => Some((Some(earliest), Some(latest))),
        (true, false) => Some((None, Some(latest))),
        (false, true) => Some((Some(earliest), None)),
        (true, true) => None,
    }
}

/// Groups the tokens into points. Returns `None` if they cannot be a date.
fn parse_points(tokens: &[DateToken]) -> Option<Vec<DatePoint>> {
    let mut points: Vec<DatePoint> = Vec::new();
    let mut point = DatePoint::default();
    let mut follows_between = false;
    for (index, token) in tokens.iter().enumerate() {
        let following = &tokens[index + 1..];
        if starts_new_point(&point, token, following) {
            points.push(std::mem::take(&mut point));
        }
        match token {
            DateToken::OtherEra => return None,
            DateToken::Between => follows_between = true,
            DateToken::Before | DateToken::After | DateToken::Earlier | DateToken::Later => {
                // In "1931 or before", the word applies to the previous point.
                let target = if point.is_empty() && !has_date_part(following) {
                    points.last_mut()?
                } else {
                    &mut point
                };
                let is_negated = tokens[..index].last() == Some(&DateToken::Not);
                let means_before = matches!(token, DateToken::Before | DateToken::Earlier);
                if means_before != is_negated {
                    target.open_start = true;
                } else {
                    target.open_end = true;
                }
            }
            DateToken::To | DateToken::OpenEnd if points.is_empty() => point.open_start = true,
            DateToken::To | DateToken::OpenEnd => point.ends_range = true,
            DateToken::And => point.ends_range = std::mem::take(&mut follows_between),
            DateToken::Comma | DateToken::Semicolon | DateToken::Undated => {
                // A range that has been started but has no end is open.
                if point.is_empty() && point.ends_range {
                    points.last_mut()?.open_end = true;
                    point.ends_range = false;
                }
            }
            _ => point.add(*token),
        }
    }
    if !point.is_empty() {
        points.push(point);
    } else if point.ends_range {
        points.last_mut()?.open_end = true;
    }
    Some(points)
}

fn has_date_part(tokens: &[DateToken]) -> bool {
    tokens
        .iter()
        .any(|token| token.is_date_part() || matches!(token, DateToken::NumericDate(..)))
}

/// Whether `token` ends the current point and begins another.
fn starts_new_point(point: &DatePoint, token: &DateToken, following: &[DateToken]) -> bool {
    if point.is_empty() {
        return false;
    }
    match token {
        // "April 15, 1794" and "1794, April 15" are one point each; "1939, 1940" is two.
        DateToken::Comma => match following.first() {
            Some(DateToken::Number(_, 3..) | DateToken::Circa) => {
                point.year.is_some() || point.is_century
            }
            Some(DateToken::Month(_)) if point.month == 0 => {
                point.year.is_some() && following.iter().any(is_year)
            }
            _ => true,
        },
        // "19th-century" is one point.
        DateToken::To => following.first() != Some(&DateToken::Century),
        DateToken::And | DateToken::Semicolon | DateToken::OpenEnd => true,
        DateToken::Number(_, 1..=2) | DateToken::Ordinal(_) => point.short_number.is_some(),
        DateToken::Month(_) => point.month > 0,
        other => is_year(other) && point.year.is_some(),
    }
}

fn is_year(token: &DateToken) -> bool {
    matches!(
        token,
        DateToken::Number(_, 3..) | DateToken::NumericDate(..) | DateToken::Years(..)
    )
}

/// Applies a trailing "centuries" or era to the points before it, as in "17th-18th centuries" and
/// "450-420 BCE".
fn propagate_century_and_era(points: &mut [DatePoint]) {
    for index in (1..points.len()).rev() {
        let next = points[index];
        let point = &mut points[index - 1];
        point.is_century |= next.is_century && point.year.is_none() && point.month == 0;
        if next.ends_range || next.is_century {
            point.bce = point.bce.or(next.bce);
        }
    }
}

/// Decides whether each short number is a century, a year in an era, a day, a month or an
/// abbreviated year. Returns `None` if one can be none of these.
fn resolve_short_numbers(points: &mut [DatePoint]) -> Option<()> {
    for index in 0..points.len() {
        let Some(number) = points[index].short_number.take() else {
            continue;
        };
        let previous = points[..index].last().copied().unwrap_or_default();
        // The month that a day with no month of its own would belong to.
        let nearby_month = if previous.day > 0 {
            Some(previous.month)
        } else {
            points[index..]
                .iter()
                .map(|point| point.month)
                .find(|month| *month > 0)
        };
        let point = &mut points[index];
        let could_be_day = (1..=31).contains(&number) && point.extra_years == 0;
        // In "1754-68 A.D." the era does not make 68 a year of its own.
        let shortens_year =
            point.bce == Some(false) && previous.bce != Some(true) && previous.year > Some(99);
        if point.is_century {
            point.year = Some((number.checked_sub(1)? * 100) as i32);
            point.extra_years = 99;
        } else if point.bce.is_some() && point.year.is_none() && point.month == 0 && !shortens_year
        {
            point.year = Some(number as i32);
        } else if point.month > 0 {
            if !could_be_day {
                return None;
            }
            point.day = number as u8;
        } else if could_be_day && let Some(month) = nearby_month {
            point.month = month;
            point.day = number as u8;
        } else if point.year.is_some() {
            return None;
        } else if number <= 12 && previous.month > 0 {
            point.year = previous.year;
            point.month = number as u8;
        } else {
            let is_last_digit = number < 10 && point.extra_years == 0;
            let modulus = if is_last_digit { 10 } else { 100 };
            point.year = Some(expand_short_year(number, modulus, previous.year?)?);
        }
    }
    Some(())
}

/// Expands the last one or two digits of a year (`modulus` is 10 or 100), as in 1952-3 or 1931-35.
/// Returns `None` unless the result is later than `previous_year`.
fn expand_short_year(short_year: u32, modulus: i32, previous_year: i32) -> Option<i32> {
    let mut year = previous_year - previous_year % modulus + short_year as i32;
    // The digits may wrap around only at the turn of a century, as in 1999-00.
    if short_year == 0 && previous_year % 100 == 99 {
        year += modulus;
    }
    if year > previous_year {
        Some(year)
    } else {
        None
    }
}

/// Gives a year to each point that has none. The year comes from the previous point if years are
/// written first, as in "1856 January-May", and otherwise from the next point that has one.
fn fill_missing_years(points: &mut [DatePoint]) -> Option<()> {
    let years_come_first = points.first()?.year.is_some() && points.last()?.year.is_none();
    for index in 0..points.len() {
        if points[index].year.is_some() {
            continue;
        }
        if years_come_first {
            points[index].year = points[index - 1].year;
            continue;
        }
        let next = *points[index..].iter().find(|point| point.year.is_some())?;
        // "December-January 1941" began in the year before.
        let crosses_new_year =
            next.ends_range && next.month > 0 && points[index].month > next.month;
        points[index].year = Some(next.year? - i32::from(crosses_new_year));
    }
    Some(())
}

/// Returns the start and the end of one point, or `None` if it is not a plausible date.
fn point_bounds(point: &DatePoint, min_year: i32) -> Option<(DateBound, DateBound)> {
    let first_year = point.year?;
    let last_year = first_year + point.extra_years;
    let is_plausible =
        point.bce.is_some() || point.is_century || (min_year..=MAX_YEAR).contains(&first_year);
    if last_year == 0 || !is_plausible {
        return None;
    }
    let bound = |year| DateBound::new(year, point.month, point.day);
    if point.bce == Some(true) {
        // BCE years count backwards, and there is no year 0.
        Some((bound(-last_year)?, bound((-first_year).min(-1))?))
    } else {
        Some((bound(first_year)?, bound(last_year)?))
    }
}
