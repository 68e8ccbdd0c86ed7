//! Counts what a column's first cells look like, by tests that are too slow for every cell.

use crate::formats::sheet::cell_words::{is_private_address, names_storage};
use crate::model::date;
use crate::model::file::is_url;

const SAMPLE_SIZE: usize = 300;
/// A cell with more words than this is a sentence.
const MAX_NAME_WORDS: usize = 5;
/// Catalogs have been kept on computers since about this year.
const FIRST_COMPUTER_YEAR: i32 = 1995;

#[derive(Clone, Default)]
pub struct CellSample {
    pub count: usize,
    /// Cells that are a date, or have a year in them, or say that there is no date.
    pub dates: usize,
    /// Cells that are one exact day.
    pub days: usize,
    /// Days on which a catalog record could have been typed.
    pub recent_days: usize,
    /// Dates that began before that.
    pub early_dates: usize,
    pub with_digits: usize,
    pub amounts: usize,
    /// Email addresses.
    pub contacts: usize,
    pub storage: usize,
    pub private_addresses: usize,
    pub sentences: usize,
    /// Whole numbers that are one more than the cell above.
    pub increments: usize,
    previous_number: Option<u32>,
}

impl CellSample {
    pub fn is_majority(&self, count: usize) -> bool {
        count * 2 > self.count
    }

    pub fn add(&mut self, cell: &str) {
        if self.count == SAMPLE_SIZE {
            return;
        }
        self.count += 1;
        let is_sentence = cell.split_whitespace().nth(MAX_NAME_WORDS).is_some();
        self.with_digits += usize::from(cell.contains(|c: char| c.is_ascii_digit()));
        self.sentences += usize::from(is_sentence);
        self.private_addresses += usize::from(is_url(cell) && is_private_address(cell));
        self.amounts += usize::from(!is_sentence && is_amount(cell));
        self.contacts += usize::from(cell.split_whitespace().any(is_email_address));
        self.storage += usize::from(cell.len() < 100 && names_storage(cell));
        let number = cell.parse::<u32>().ok();
        self.increments += usize::from(
            number.is_some()
                && number
                    == self
                        .previous_number
                        .map(|previous| previous.saturating_add(1)),
        );
        self.previous_number = number;
        self.add_date(cell);
    }

    fn add_date(&mut self, cell: &str) {
        let parsed = date::parse(cell, Some(date::DayOrder::MonthFirst));
        let has_year = cell
            .split(|c: char| !c.is_ascii_digit())
            .any(|digits| digits.len() == 4 && ("1000".."2100").contains(&digits));
        self.dates += usize::from(
            has_year || parsed.warning != Some(date::DateWarning::NotUnderstood) && cell.len() > 2,
        );
        let Some(earliest) = parsed.earliest else {
            return;
        };
        let (year, _, day) = earliest.parts();
        let is_day = day > 0 && parsed.earliest == parsed.latest;
        self.days += usize::from(is_day);
        self.recent_days += usize::from(is_day && year >= FIRST_COMPUTER_YEAR);
        self.early_dates += usize::from(year < FIRST_COMPUTER_YEAR);
    }
}

fn is_amount(cell: &str) -> bool {
    let has_currency = cell.contains(['$', '£', '€'])
        || cell
            .split(' ')
            .any(|word| matches!(word, "USD" | "GBP" | "EUR" | "CHF"));
    has_currency
        && cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().filter(|c| c.is_alphabetic()).count() <= 3
}

fn is_email_address(word: &str) -> bool {
    word.split_once('@')
        .is_some_and(|(user, host)| !user.is_empty() && host.contains('.'))
}
