//! Puts together dates that are split over columns, and tells the item's dates from other dates.

use super::column_guess::ColumnGuess;
use super::heading_score::CONFIDENT;
use super::paired_columns::add_join;
use super::rule::{ColumnJoin, JoinPart, MappingTarget, SpecialTarget};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::RawRow;
use crate::model::date;

/// The terms by which the columns of one date may differ.
const PART_TERMS: [&str; 4] = ["date", "year", "month", "day"];

/// Joins each year to its month and day, and each date to a column that qualifies it.
pub fn join_date_parts(guesses: &mut [ColumnGuess], joins: &mut Vec<ColumnJoin>) {
    for year in 0..guesses.len() {
        if let Some(join) = year_month_day_join(guesses, year) {
            add_join(join, guesses, joins);
        }
    }
    for index in 0..guesses.len() {
        if let Some(join) = qualifier_join(guesses, index) {
            add_join(join, guesses, joins);
        }
    }
    for guess in guesses {
        let is_lone_part =
            guess.words.has_any_term(&["month", "day"]) && guess.stats.sample.dates == 0;
        if guess.is_open_to_change() && guess.target().holds_dates() && is_lone_part {
            guess.keep_local("no column gives the year that it belongs to");
        }
    }
}

fn year_month_day_join(guesses: &[ColumnGuess], year: usize) -> Option<ColumnJoin> {
    let years = &guesses[year];
    if !years.is_open_to_change() || !years.words.has_term("year") {
        return None;
    }
    let terms = years.words.terms_except(&PART_TERMS);
    let find = |part| {
        let is_part = |&index: &usize| {
            let guess = &guesses[index];
            index != year
                && guess.is_open_to_change()
                && !guess.maps_to_special(SpecialTarget::Joined)
                && guess.words.has_term(part)
                && guess.words.terms_except(&PART_TERMS) == terms
        };
        (0..guesses.len())
            .filter(is_part)
            .min_by_key(|index| index.abs_diff(year))
    };
    let month = find("month")?;
    let mut parts = vec![JoinPart::new("", year), JoinPart::new("-", month)];
    // A day without its month would be read as a month.
    if let Some(day) = find("day")
        && guesses[day].stats.filled <= guesses[month].stats.filled
    {
        parts.push(JoinPart::new("-", day));
    }
    let target = years.target();
    target.holds_dates().then(|| ColumnJoin {
        target: target.clone(),
        parts,
        suffix: String::new(),
    })
}

/// Joins a column of words such as "before" and "ca." to the date beside it.
fn qualifier_join(guesses: &[ColumnGuess], index: usize) -> Option<ColumnJoin> {
    let qualifiers = &guesses[index];
    let is_qualifier = |cell: &&String| {
        let parsed = date::parse(&format!("{cell} 1900"), None);
        !cell.contains(|c: char| c.is_ascii_digit())
            && parsed.warning.is_none()
            && parsed != date::parse("1900", None)
    };
    let cells = &qualifiers.stats.distinct_values;
    let is_candidate = qualifiers.is_open_to_change()
        && qualifiers.is_local()
        && qualifiers.words.has_term("date");
    if !is_candidate || cells.iter().filter(is_qualifier).count() * 2 <= cells.len() {
        return None;
    }
    let dates = [index + 1, index.wrapping_sub(1)]
        .into_iter()
        .find(|&other| {
            guesses
                .get(other)
                .is_some_and(|guess| guess.is_open_to_change() && guess.element() == "date")
        })?;
    Some(ColumnJoin {
        target: guesses[dates].target().clone(),
        parts: vec![JoinPart::new("", index), JoinPart::new(" ", dates)],
        suffix: String::new(),
    })
}

fn dates_the_item(target: &MappingTarget) -> bool {
    target.holds_dates() && target.field().is_none_or(|field| field.is_content_date())
}

/// Beside a column that surely dates the items, keeps local a date whose heading is unclear, or
/// whose cells are all recent days although the items are old.
pub fn keep_only_dates_of_the_item(guesses: &mut [ColumnGuess], joins: &[ColumnJoin]) {
    let sure_columns = || {
        guesses.iter().filter(|guess| {
            guess.is_in_use() && dates_the_item(guess.target()) && guess.score >= CONFIDENT
        })
    };
    let has_sure_date =
        sure_columns().next().is_some() || joins.iter().any(|join| dates_the_item(&join.target));
    let has_varied_date = sure_columns().any(|guess| guess.stats.distinct_values.len() > 1);
    let are_items_old = sure_columns().any(|guess| {
        guess
            .stats
            .sample
            .is_majority(guess.stats.sample.early_dates)
    });
    for guess in guesses {
        if !guess.is_open_to_change()
            || !dates_the_item(guess.target())
            || guess.is_exact && !guess.words.has_term("creation")
        {
            continue;
        }
        let sample = &guess.stats.sample;
        let is_unclear = guess.score < CONFIDENT;
        let is_one_day = guess.stats.is_constant() && sample.days == sample.count;
        if is_one_day && has_varied_date {
            guess.keep_local("it is the same day in every row, so it may date the sheet");
        } else if sample.recent_days == sample.count && (are_items_old || is_unclear) {
            guess.keep_local("its days are all recent, so they may date the catalog record");
        } else if is_unclear && has_sure_date {
            guess.keep_local("another column is likelier to date the item");
        }
    }
}

/// In a list with no dates of its own, reads them from the ends of the titles.
pub fn find_dates_in_titles(guesses: &mut [ColumnGuess], joins: &[ColumnJoin], sample: &[RawRow]) {
    let has_dates = guesses
        .iter()
        .any(|guess| guess.is_in_use() && dates_the_item(guess.target()))
        || joins.iter().any(|join| dates_the_item(&join.target));
    if has_dates {
        return;
    }
    let title = Column::from_field_name("title");
    for (index, guess) in guesses.iter_mut().enumerate() {
        let has_title = guess
            .rule
            .to
            .iter()
            .any(|target| target.column() == Some(&title));
        if has_title
            && !guess.is_fixed
            && sample
                .iter()
                .any(|row| date::date_ending(row.cell(index)).is_some())
        {
            guess
                .rule
                .to
                .push(guess.on_same_record(SpecialTarget::DateInTitle));
            guess.explain("the sheet has no dates, so a date that ends a title is read too");
            return;
        }
    }
}
