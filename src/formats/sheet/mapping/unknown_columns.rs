//! Finds a field for a column whose heading is missing or not known, from its cells and neighbours.

use super::column_guess::ColumnGuess;
use super::heading_score::PLAUSIBLE;
use super::headings::UNKNOWN;
use crate::formats::sheet::column::Column;
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;

pub fn map_unknown_columns(guesses: &mut [ColumnGuess]) {
    let has_known_heading = guesses.iter().any(|guess| guess.score > 0);
    for index in 0..guesses.len() {
        let (earlier, later) = guesses.split_at_mut(index);
        let guess = &mut later[0];
        if !guess.is_open_to_change() || !guess.is_local() || guess.is_exact {
            continue;
        }
        // Templates often leave the heading off the second and third column of subjects.
        if guess.words.words.is_empty()
            && let Some(previous) = earlier.last()
            && previous.element() == "subject"
            && guess.stats.numbers == 0
        {
            guess.set_target(previous.target().clone());
            guess.explain_doubt("it has no heading, and follows a column of subjects");
        } else if guess
            .words
            .terms_except(&[UNKNOWN, "authority", "url", "context", "digital"])
            .is_empty()
        {
            map_from_cells(guess);
        } else if guess.score < PLAUSIBLE {
            accept_suggestion_that_cells_confirm(guess);
        }
    }
    if !has_known_heading {
        map_list_without_headings(guesses);
    }
}

/// A heading that is only partly understood is enough if the cells are of a sort that cannot be mistaken.
fn accept_suggestion_that_cells_confirm(guess: &mut ColumnGuess) {
    let Some(suggestion) = guess.note.suggestion.clone() else {
        return;
    };
    let stats = &guess.stats;
    let is_for_staff =
        guess.words.has_any_term(&["private", "staff"]) || stats.sample.private_addresses > 0;
    if guess.words.has_term("url") && stats.is_all(stats.urls) && !is_for_staff {
        guess.map_to_field("link");
        guess.explain_doubt("its cells are web addresses");
    } else if stats.holds_only_image_names() {
        guess.map_to_files_by_cells();
    } else if suggestion.field().is_some_and(Field::is_content_date)
        && stats.sample.is_majority(stats.sample.early_dates)
        && !is_for_staff
    {
        guess.set_target(suggestion);
        guess.explain_doubt("part of the heading is understood, and its cells are dates");
    }
}

fn map_from_cells(guess: &mut ColumnGuess) {
    let stats = &guess.stats;
    let sample = &stats.sample;
    if stats.is_majority(stats.urls) {
        let may_be_for_staff = sample.private_addresses > 0;
        guess.map_to_field("link");
        guess.explain_doubt("its cells are web addresses");
        if may_be_for_staff {
            guess.keep_local("its web addresses may be meant for staff");
        }
    } else if stats.is_majority(stats.image_names) {
        guess.map_to_files_by_cells();
    } else if sample.is_majority(stats.sizes)
        && stats
            .distinct_values
            .iter()
            .any(|cell| cell.contains(['x', '×']))
    {
        guess.map_to_field("measurements.dimensions");
        guess.explain_doubt("its cells are sizes");
    } else if sample.is_majority(sample.early_dates) && sample.sentences == 0 && stats.integers == 0
    {
        guess.map_to_field("date");
        guess.keep_local("its cells look like dates, but the heading does not say of what");
    }
}

/// In a sheet with no known heading, takes the wordiest column for the titles, and suggests the
/// folder and the box.
fn map_list_without_headings(guesses: &mut [ColumnGuess]) {
    let titles = guesses
        .iter_mut()
        .filter(|guess| {
            guess.is_open_to_change() && guess.is_local() && guess.stats.has_more_distinct_values
        })
        .filter(|guess| !guess.stats.is_majority(guess.stats.numbers))
        .max_by_key(|guess| guess.stats.sample.sentences);
    if let Some(titles) = titles {
        titles.map_to_field("title");
        titles.explain_doubt("no heading is known, and this column has the most words");
    }
    let counts_upwards = |guess: &ColumnGuess| {
        guess.is_open_to_change()
            && guess
                .stats
                .sample
                .is_majority(guess.stats.sample.increments)
    };
    let Some(folders) = guesses.iter().rposition(counts_upwards) else {
        return;
    };
    let Some(boxes) = folders.checked_sub(1) else {
        return;
    };
    for (index, kind) in [(boxes, BOX), (folders, FOLDER)] {
        guesses[index].set_target(Column::Container(kind.to_owned()));
        guesses[index].keep_local("its numbers are like those of a box list");
    }
}
