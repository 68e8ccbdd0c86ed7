//! What the other dates in a column show about how an ambiguous one is meant.

use super::numeric::{self, DayOrder, ShortEnd};
use super::token::{MAX_TEXT_LENGTH, tokenize};

/// In a column of dates from this year on, a medieval one is probably a typing slip.
const FIRST_MODERN_YEAR: u32 = 1800;
const MIN_MODERN_DATES: u32 = 10;

#[derive(Clone, Copy, Debug, Default)]
pub struct DateContext {
    pub day_order: Option<DayOrder>,
    /// What the two digits after a year mean, as in 2001/02.
    pub short_end: Option<ShortEnd>,
    /// Whether nearly all the dates are from 1800 or later.
    pub is_modern: bool,
}

impl From<Option<DayOrder>> for DateContext {
    fn from(day_order: Option<DayOrder>) -> Self {
        Self {
            day_order,
            ..Self::default()
        }
    }
}

/// Collects evidence from the dates of one column that can be read in only one way.
#[derive(Clone, Default)]
pub struct ColumnDates {
    has_day_first: bool,
    has_month_first: bool,
    has_short_years: bool,
    has_parts_of_years: bool,
    modern_count: u32,
    early_count: u32,
}

impl ColumnDates {
    pub fn add(&mut self, text: &str) {
        match detect_day_order(text) {
            Some(DayOrder::DayFirst) => self.has_day_first = true,
            Some(DayOrder::MonthFirst) => self.has_month_first = true,
            None => {}
        }
        let mut numbers = text.split(|c: char| !c.is_ascii_digit());
        let Some(Ok(year)) = numbers
            .find(|digits| digits.len() == 4)
            .map(str::parse::<u32>)
        else {
            return;
        };
        self.modern_count += u32::from(year >= FIRST_MODERN_YEAR);
        self.early_count += u32::from(year < FIRST_MODERN_YEAR);

        if text.len() == "2001/02".len()
            && let Some(Ok(short)) = numbers.next().map(str::parse::<u32>)
        {
            let may_be_year = short > year % 100 || short == 0;
            let may_be_part = matches!(short, 1..=12 | 21..=41);
            self.has_short_years |= may_be_year && !may_be_part;
            self.has_parts_of_years |= may_be_part && !may_be_year;
        }
    }

    pub fn context(&self) -> DateContext {
        DateContext {
            day_order: match (self.has_day_first, self.has_month_first) {
                (true, false) => Some(DayOrder::DayFirst),
                (false, true) => Some(DayOrder::MonthFirst),
                _ => None,
            },
            short_end: match (self.has_short_years, self.has_parts_of_years) {
                (true, false) => Some(ShortEnd::Year),
                (false, true) => Some(ShortEnd::PartOfYear),
                _ => None,
            },
            is_modern: self.modern_count >= MIN_MODERN_DATES * self.early_count.max(1),
        }
    }
}

/// Returns the order of day and month, if the text proves it, as 24/12/1954 does.
pub fn detect_day_order(text: &str) -> Option<DayOrder> {
    let is_iso = text.len() == 10 && text.as_bytes()[4] == b'-' && text.as_bytes()[7] == b'-';
    let has_two_separators = text.matches(['/', '-', '.']).nth(1).is_some();
    if text.len() > MAX_TEXT_LENGTH || is_iso || !has_two_separators {
        return None;
    }
    numeric::detect_day_order(&tokenize(text))
}
