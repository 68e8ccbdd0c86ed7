//! The decades by which facets count dates.

use super::bound::DateSpan;

/// Days are stored as the number `YYYYMMDD`.
const DAY_NUMBERS_PER_DECADE: i64 = 100_000;

/// A decade, where 195 represents the 1950s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decade(pub i64);

impl Decade {
    pub fn containing(day: i64) -> Self {
        Self(day.div_euclid(DAY_NUMBERS_PER_DECADE))
    }

    pub fn label(self) -> String {
        let year = self.0 * 10;
        if year >= 0 {
            format!("{year}s")
        } else {
            format!("{}-{} BCE", -year, -year - 9)
        }
    }

    /// Parses a text that [`Decade::label`] returned.
    pub fn parse(label: &str) -> Option<Self> {
        let year: i32 = label.split(['s', '-']).next()?.parse().ok()?;
        let number = i64::from(year / 10);
        [Self(number), Self(-number)]
            .into_iter()
            .find(|decade| decade.label() == label)
    }

    pub fn span(self) -> DateSpan {
        let first = self.0 * DAY_NUMBERS_PER_DECADE;
        DateSpan {
            first,
            last: first + DAY_NUMBERS_PER_DECADE - 1,
        }
    }
}
