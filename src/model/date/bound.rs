//! One end of a date's span, to the precision that was stated.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A year, with a month and a day where known (0 where not). 44 BCE is the year -44.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DateBound {
    year: i32,
    month: u8,
    day: u8,
}

impl DateBound {
    /// `None` for a day or month that the calendar does not have.
    pub fn new(year: i32, month: u8, day: u8) -> Option<Self> {
        let days = match month {
            0 => 0,
            // Every fourth year, since older documents follow the Julian calendar.
            2 if year % 4 == 0 => 29,
            2 => 28,
            4 | 6 | 9 | 11 => 30,
            1..=12 => 31,
            _ => return None,
        };
        (day <= days).then_some(Self { year, month, day })
    }

    /// Reads `YYYY`, `YYYY-MM` or `YYYY-MM-DD`, with a minus sign for BCE.
    pub fn parse(text: &str) -> Option<Self> {
        let (sign, digits) = text
            .strip_prefix('-')
            .map_or((1, text), |digits| (-1, digits));
        let mut parts = digits.splitn(3, '-');
        let year: i32 = parts.next()?.parse().ok()?;
        let mut next = || parts.next().map_or(Some(0), |part| part.parse().ok());
        Self::new(sign * year, next()?, next()?)
    }

    /// `YYYYMMDD` as a number, which orders as the bounds do.
    pub fn to_number(self) -> i64 {
        i64::from(self.year) * 10_000 + i64::from(self.month) * 100 + i64::from(self.day)
    }

    pub fn from_number(number: i64) -> Option<Self> {
        let within_year = number.rem_euclid(10_000);
        Self::new(
            number.div_euclid(10_000).try_into().ok()?,
            (within_year / 100) as u8,
            (within_year % 100) as u8,
        )
    }

    /// The year, and the month and day or 0.
    pub fn parts(self) -> (i32, u8, u8) {
        (self.year, self.month, self.day)
    }

    /// Orders bounds by their last day, so that 1950 ends after 1950-06.
    pub fn end_sort_key(self) -> (i32, u8, u8) {
        (
            self.year,
            self.month.wrapping_sub(1),
            self.day.wrapping_sub(1),
        )
    }

    /// Whether it begins only after `other` has ended.
    pub fn is_after(self, other: Self) -> bool {
        (
            self.year,
            self.month.saturating_sub(1),
            self.day.saturating_sub(1),
        ) > other.end_sort_key()
    }
}

/// The first and last day that a date may mean, as `YYYYMMDD`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DateSpan {
    pub first: i64,
    pub last: i64,
}

impl DateSpan {
    pub const UNBOUNDED: Self = Self {
        first: i64::MIN,
        last: i64::MAX,
    };

    pub fn from_bounds(earliest: Option<DateBound>, latest: Option<DateBound>) -> Option<Self> {
        let filled = |bound: DateBound, month: u8, day: u8| {
            let known = |part: u8, otherwise| if part == 0 { otherwise } else { part };
            DateBound {
                month: known(bound.month, month),
                day: known(bound.day, day),
                ..bound
            }
            .to_number()
        };
        earliest.or(latest)?;
        Some(Self {
            first: earliest.map_or(i64::MIN, |bound| filled(bound, 1, 1)),
            last: latest.map_or(i64::MAX, |bound| filled(bound, 12, 31)),
        })
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    /// The span with an open end drawn in to the other, for sorting and counting.
    pub fn without_open_ends(self) -> Self {
        let first = if self.first == i64::MIN {
            self.last
        } else {
            self.first
        };
        Self {
            first,
            last: if self.last == i64::MAX {
                first
            } else {
                self.last
            },
        }
    }
}

impl fmt::Display for DateBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}{:04}",
            if self.year < 0 { "-" } else { "" },
            self.year.unsigned_abs()
        )?;
        [self.month, self.day]
            .iter()
            .filter(|part| **part > 0)
            .try_for_each(|part| write!(f, "-{part:02}"))
    }
}

impl Serialize for DateBound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for DateBound {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        Self::parse(&text).ok_or_else(|| {
            de::Error::custom(format!("\"{text}\" is not YYYY, YYYY-MM or YYYY-MM-DD"))
        })
    }
}
