//! [`DateBound`], one end of a date range at the precision stated, and [`DateSpan`], a range of
//! days.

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
    /// Returns `None` for a day or month that the calendar does not have.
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

    /// Parses `YYYY`, `YYYY-MM` or `YYYY-MM-DD`, with a minus sign for BCE.
    pub fn parse(text: &str) -> Option<Self> {
        let (sign, unsigned) = match text.strip_prefix('-') {
            Some(unsigned) => (-1, unsigned),
            None => (1, text),
        };
        let mut parts = unsigned.splitn(3, '-');
        let year: i32 = parts.next()?.parse().ok()?;
        let month = parts.next().unwrap_or("0").parse().ok()?;
        let day = parts.next().unwrap_or("0").parse().ok()?;
        Self::new(sign * year, month, day)
    }

    /// Returns `YYYYMMDD` as a number, which sorts in the same order as the bounds.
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

    pub fn year(self) -> i32 {
        self.year
    }

    /// Returns the year, month and day. An unknown month or day is 0.
    pub fn parts(self) -> (i32, u8, u8) {
        (self.year, self.month, self.day)
    }

    /// Returns a key that sorts bounds by their last day, so that 1950 comes after 1950-06.
    pub fn end_sort_key(self) -> (i32, u8, u8) {
        // An unknown month or day wraps around to 255, which sorts last.
        (
            self.year,
            self.month.wrapping_sub(1),
            self.day.wrapping_sub(1),
        )
    }

    /// Whether this bound begins after `other` has ended.
    pub fn is_after(self, other: Self) -> bool {
        let start_key = (
            self.year,
            self.month.saturating_sub(1),
            self.day.saturating_sub(1),
        );
        start_key > other.end_sort_key()
    }

    /// Fills in the month and the day where they are unknown.
    fn with_defaults(mut self, month: u8, day: u8) -> Self {
        if self.month == 0 {
            self.month = month;
        }
        if self.day == 0 {
            self.day = day;
        }
        self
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

    /// Returns `None` if both ends are open.
    pub fn from_bounds(earliest: Option<DateBound>, latest: Option<DateBound>) -> Option<Self> {
        if earliest.is_none() && latest.is_none() {
            return None;
        }
        Some(Self {
            first: earliest.map_or(i64::MIN, |bound| bound.with_defaults(1, 1).to_number()),
            last: latest.map_or(i64::MAX, |bound| bound.with_defaults(12, 31).to_number()),
        })
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }

    /// Returns the shortest span that covers both.
    pub fn union(self, other: Self) -> Self {
        Self {
            first: self.first.min(other.first),
            last: self.last.max(other.last),
        }
    }

    /// Replaces an open end with the other end, for sorting and counting.
    pub fn without_open_ends(mut self) -> Self {
        if self.first == i64::MIN {
            self.first = self.last;
        }
        if self.last == i64::MAX {
            self.last = self.first;
        }
        self
    }
}

impl fmt::Display for DateBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.year < 0 { "-" } else { "" };
        write!(f, "{sign}{:04}", self.year.unsigned_abs())?;
        for part in [self.month, self.day] {
            if part > 0 {
                write!(f, "-{part:02}")?;
            }
        }
        Ok(())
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
