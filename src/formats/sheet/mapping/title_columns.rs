//! Chooses the column that holds the titles.

use std::cmp::Reverse;

use super::column_guess::ColumnGuess;
use super::heading_score::{CERTAIN, CONFIDENT};
use super::rule::SpecialTarget;
use crate::formats::sheet::column::Column;
use crate::model::container::FOLDER;

pub fn choose_title_column(guesses: &mut [ColumnGuess], is_box_list: bool) {
    let title = Column::from_field_name("title");
    if is_box_list {
        arrange_by_series_title(guesses);
    }
    let best = guesses
        .iter()
        .filter(|guess| guess.maps_to(&title) && guess.is_in_use() && !guess.target().is_for_image)
        .min_by_key(|guess| {
            (
                guess.stats.is_constant(),
                Reverse((guess.is_fixed, guess.score.min(CERTAIN))),
            )
        })
        .map(|guess| {
            (
                guess.words.terms_except(&[]),
                guess.stats.is_constant(),
                guess.score,
            )
        });
    let stand_in = best_stand_in(guesses, is_box_list);

    // A title that never changes names the collection or the repository, if any other column can
    // name the items.
    let best = best.filter(|&(_, is_constant, score)| {
        !is_constant || (stand_in.is_none() && score >= CERTAIN)
    });
    for guess in guesses.iter_mut() {
        if !guess.is_open_to_change() || !guess.maps_to(&title) || guess.target().is_for_image {
            continue;
        }
        match &best {
            Some((_, false, _)) | None if guess.stats.is_constant() && !guess.is_exact => {
                guess.keep_local("it is the same in every row")
            }
            Some((terms, ..))
                if guess.score < CONFIDENT && guess.words.terms_except(&[]) != *terms =>
            {
                guess.keep_local("another column is a likelier title")
            }
            _ => {}
        }
    }
    let has_title = guesses
        .iter()
        .any(|guess| guess.maps_to(&title) && guess.is_in_use());
    if !has_title && let Some(index) = stand_in {
        let has_other_folder_column = guesses
            .iter()
            .filter(|guess| guess.maps_to_container(FOLDER) && guess.is_in_use())
            .count()
            > 1;
        let guess = &mut guesses[index];
        if guess.maps_to_container(FOLDER) && !has_other_folder_column {
            guess.rule.to.push(guess.on_same_record(title));
        } else {
            guess.set_target(title);
        }
        guess.explain_doubt("the sheet has no other title");
    }
}

/// Returns the index of the column, such as "Label" or "Caption", that is the next best to a title.
fn best_stand_in(guesses: &[ColumnGuess], is_box_list: bool) -> Option<usize> {
    let candidates = guesses.iter().enumerate().filter(|(_, guess)| {
        let stats = &guess.stats;
        let is_description = guess.words.terms_except(&[]) == ["description"];
        let names_collections = guess.element() == "related";
        guess.is_open_to_change()
            && guess.title_rank.is_some()
            && !guess.maps_to_special(SpecialTarget::Joined)
            && stats.filled > stats.integers
            && !stats.is_constant()
            && stats.urls == 0
            && (!is_description || is_box_list)
            && (!names_collections || stats.has_more_distinct_values)
    });
    candidates
        .min_by_key(|(_, guess)| guess.title_rank)
        .map(|(index, _)| index)
}

/// In a box list with no series codes, a series title is the series that the row is in.
fn arrange_by_series_title(guesses: &mut [ColumnGuess]) {
    if guesses
        .iter()
        .any(|guess| guess.maps_to(&Column::CollectionCode(2)) && guess.is_in_use())
    {
        return;
    }
    let series_title = Column::from_field_name("title.series");
    for guess in guesses {
        if guess.is_open_to_change()
            && !guess.is_exact
            && guess.maps_to(&series_title)
            && guess.words.has_term("series")
        {
            guess.set_target(SpecialTarget::ParentTitle);
        }
    }
}
