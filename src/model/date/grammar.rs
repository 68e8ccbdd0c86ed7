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

/// Beyond this, a number with no era beside it is not a year.
const LAST_YEAR: i32 = 2200;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct DatePoint {
    year: Option<i32>,
    /// How many more years it covers: 9 for a decade.
    extra_years: i32,
    month: u8,
    is_season: bool,
    /// A number of one or two digits: a day, a century or a short year, as its neighbours decide.
    short_number: Option<u32>,
    day: u8,
    is_century: bool,
    bce: Option<bool>,
    open_start: bool,
    open_end: bool,
    /// Whether it ends a range that the point before it began.
    ends_range: bool,
}

impl DatePoint {
    fn is_empty(&self) -> bool {
        self.year.is_none() && self.short_number.is_none() && self.month == 0 && !self.is_season
    }
}

/// The earliest and latest bounds, each `None` where open; or nothing, if the text is no date.
pub fn parse_bounds(tokens: &[DateToken]) -> Option<(Option<DateBound>, Option<DateBound>)> {
    let mut points = points(tokens)?;
    read_small_numbers(&mut points)?;
    borrow_from_neighbours(&mut points)?;
    let has_strange_words = tokens.contains(&DateToken::UnknownWord);
    let mut spans: Vec<(DateBound, DateBound)> = Vec::new();
    for point in &points {
        let (start, end) = bounds(point, has_strange_words)?;
        if point.ends_range && spans.last()?.0.is_after(end) {
            return None;
        }
        spans.push((start, end));
    }
    let first = (0..spans.len()).min_by_key(|at| spans[*at].0)?;
    let last = (0..spans.len()).max_by_key(|at| spans[*at].1.end_sort_key())?;
    let earliest = (!points[first].open_start).then_some(spans[first].0);
    let latest = (!points[last].open_end).then_some(spans[last].1);
    (earliest.is_some() || latest.is_some()).then_some((earliest, latest))
}

fn points(tokens: &[DateToken]) -> Option<Vec<DatePoint>> {
    let mut points: Vec<DatePoint> = Vec::new();
    let mut point = DatePoint::default();
    let mut between = false;
    for (at, token) in tokens.iter().enumerate() {
        let rest = &tokens[at + 1..];
        let negated = at > 0 && tokens[at - 1] == DateToken::Not;
        if starts_new_point(&point, token, rest) {
            points.push(std::mem::take(&mut point));
        }
        match *token {
            DateToken::NumericDate(year, month, day) => {
                (point.year, point.month, point.day) = (Some(year.abs()), month, day);
                point.bce = (year < 0).then_some(true);
            }
            DateToken::Number(small, 1..=2) | DateToken::Ordinal(small) => {
                point.short_number = Some(small)
            }
            DateToken::Number(year, _) => point.year = Some(year as i32),
            DateToken::Years(first, count) if first < 100 => {
                (point.short_number, point.extra_years) = (Some(first), count as i32 - 1)
            }
            DateToken::Years(first, count) => {
                (point.year, point.extra_years) = (Some(first as i32), count as i32 - 1)
            }
            DateToken::Month(month) => point.month = month,
            DateToken::Season => point.is_season = true,
            DateToken::Century => point.is_century = true,
            DateToken::Bce | DateToken::Ce => point.bce = Some(*token == DateToken::Bce),
            DateToken::OtherEra => return None,
            DateToken::Between => between = true,
            DateToken::Before | DateToken::After | DateToken::Earlier | DateToken::Later => {
                let trails = !rest.iter().any(|token| {
                    token.is_date_part() || matches!(token, DateToken::NumericDate(..))
                });
                let target = if point.is_empty() && trails {
                    points.last_mut()?
                } else {
                    &mut point
                };
                let opens_start =
                    matches!(token, DateToken::Before | DateToken::Earlier) != negated;
                *if opens_start {
                    &mut target.open_start
                } else {
                    &mut target.open_end
                } = true;
            }
            DateToken::To | DateToken::OpenEnd if points.is_empty() => point.open_start = true,
            DateToken::To | DateToken::OpenEnd => point.ends_range = true,
            DateToken::And => point.ends_range = std::mem::take(&mut between),
            DateToken::Comma | DateToken::Semicolon | DateToken::Undated
                if point.is_empty() && point.ends_range =>
            {
                points.last_mut()?.open_end = true;
                point.ends_range = false;
            }
            _ => {}
        }
    }
    if !point.is_empty() {
        points.push(point);
    } else if point.ends_range {
        points.last_mut()?.open_end = true;
    }
    Some(points)
}

fn starts_new_point(point: &DatePoint, token: &DateToken, rest: &[DateToken]) -> bool {
    let is_year = |token: &DateToken| {
        matches!(
            token,
            DateToken::Number(_, 3..) | DateToken::NumericDate(..) | DateToken::Years(..)
        )
    };
    !point.is_empty()
        && match token {
            // "April 15, 1794" and "1794, April 15" are one point each; "1939, 1940" is two.
            DateToken::Comma => match rest.first() {
                Some(DateToken::Number(_, 3..) | DateToken::Circa) => {
                    point.year.is_some() || point.is_century
                }
                Some(DateToken::Month(_)) if point.month == 0 => {
                    point.year.is_some() && rest.iter().any(is_year)
                }
                _ => true,
            },
            // "19th-century"
            DateToken::To => rest.first() != Some(&DateToken::Century),
            DateToken::And | DateToken::Semicolon | DateToken::OpenEnd => true,
            DateToken::Number(_, 1..=2) | DateToken::Ordinal(_) => point.short_number.is_some(),
            DateToken::Month(_) => point.month > 0,
            other => is_year(other) && point.year.is_some(),
        }
}

/// Decides whether each small number is a century, a year in an era, a day or a shortened year.
fn read_small_numbers(points: &mut [DatePoint]) -> Option<()> {
    for at in (0..points.len()).rev() {
        if let Some(next) = points.get(at + 1).copied() {
            let point = &mut points[at];
            point.is_century |= next.is_century && point.year.is_none() && point.month == 0;
            if next.ends_range || next.is_century {
                point.bce = point.bce.or(next.bce);
            }
        }
    }
    for at in 0..points.len() {
        let Some(small) = points[at].short_number.take() else {
            continue;
        };
        let previous = at.checked_sub(1).map(|before| points[before]);
        let month_after = points[at..]
            .iter()
            .map(|point| point.month)
            .find(|month| *month > 0);
        let point = &mut points[at];
        let day = u8::try_from(small)
            .ok()
            .filter(|day| (1..=31).contains(day) && point.extra_years == 0);
        let month_before = previous
            .filter(|previous| previous.day > 0)
            .map(|previous| previous.month);
        if point.is_century {
            (point.year, point.extra_years) = (Some((small.checked_sub(1)? * 100) as i32), 99);
        } else if point.bce.is_some() && point.year.is_none() && point.month == 0 {
            point.year = Some(small as i32);
        } else if point.month > 0 {
            point.day = day?;
        } else if let (Some(day), Some(month)) = (day, month_before.or(month_after)) {
            (point.month, point.day) = (month, day);
        } else if point.year.is_none()
            && small <= 12
            && previous.is_some_and(|previous| previous.month > 0)
        {
            (point.year, point.month) = (previous?.year, small as u8);
        } else if point.year.is_none() {
            let (earlier, unit) = (
                previous?.year?,
                if small < 10 && point.extra_years == 0 {
                    10
                } else {
                    100
                },
            );
            // Only the turn of a century, as in 1999-00, lets the short year be the smaller.
            let turn = if small == 0 && earlier % 100 == 99 {
                unit
            } else {
                0
            };
            point.year =
                Some(earlier - earlier % unit + turn + small as i32).filter(|year| *year > earlier);
            point.year?;
        } else {
            return None;
        }
    }
    Some(())
}

/// Gives a year to each point without one: from before it where years lead, as in
/// "1856 January-May", else from after it.
fn borrow_from_neighbours(points: &mut [DatePoint]) -> Option<()> {
    let years_lead = points.first()?.year.is_some() && points.last()?.year.is_none();
    for at in 0..points.len() {
        if points[at].year.is_none() {
            let lender = if years_lead {
                points[at - 1]
            } else {
                *points[at..].iter().find(|p| p.year.is_some())?
            };
            // "December-January 1941" began in the year before.
            let wraps = !years_lead
                && lender.ends_range
                && lender.month > 0
                && points[at].month > lender.month;
            points[at].year = lender.year.map(|year| year - i32::from(wraps));
        }
    }
    Some(())
}

fn bounds(point: &DatePoint, has_strange_words: bool) -> Option<(DateBound, DateBound)> {
    let (year, last) = (point.year?, point.year? + point.extra_years);
    // Beside words that mean nothing to us, only an ordinary year is taken for one.
    let lowest = if has_strange_words { 1000 } else { 1 };
    if last == 0
        || (point.bce.is_none() && !point.is_century && !(lowest..=LAST_YEAR).contains(&year))
    {
        return None;
    }
    let (first, last) = if point.bce == Some(true) {
        (-last, (-year).min(-1))
    } else {
        (year, last)
    };
    Some((
        DateBound::new(first, point.month, point.day)?,
        DateBound::new(last, point.month, point.day)?,
    ))
}
