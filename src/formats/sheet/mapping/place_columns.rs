//! Chooses the columns that say where a record is kept: its box, folder, shelf and barcode.

use std::cmp::Reverse;

use super::column_guess::ColumnGuess;
use super::column_stats::{BoxKeyColumns, has_one_value_per_box};
use super::rule::{ColumnJoin, MappingTarget, SpecialTarget};
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::table::SheetTable;
use crate::model::container::{BOX, FOLDER};

/// Elements whose text may mention a box other than the record's own.
const PROSE_ELEMENTS: [&str; 6] = [
    "title",
    "description",
    "rights",
    "subject",
    "link",
    "inscription",
];

const NOTE_WORDS: [&str; 6] = ["note", "notes", "remark", "remarks", "comment", "comments"];

/// In a sheet with no container column, reads the place from the column that most often names a
/// box or a folder.
pub fn choose_place_column(guesses: &mut [ColumnGuess], joins: &[ColumnJoin]) {
    let has_place_column = guesses
        .iter()
        .any(|guess| guess.is_in_use() && guess.rule.to.iter().any(is_place_target));
    if has_place_column || joins.iter().any(|join| is_place_target(&join.target)) {
        return;
    }
    let best = guesses
        .iter_mut()
        .filter(|guess| may_hold_places(guess))
        .min_by_key(|guess| Reverse((guess.stats.places, guess.stats.only_places)));
    let Some(guess) = best else {
        return;
    };
    if guess.target().field().is_none() || guess.stats.is_all(guess.stats.only_places) {
        guess.set_target(SpecialTarget::Place);
    } else {
        // The cells have other text too, so the column also keeps its field.
        let place = guess.on_same_record(SpecialTarget::Place);
        guess.rule.to.insert(0, place);
    }
}

fn is_place_target(target: &MappingTarget) -> bool {
    target.is_special(SpecialTarget::Place) || matches!(target.column(), Some(Column::Container(_)))
}

fn may_hold_places(guess: &ColumnGuess) -> bool {
    let stats = &guess.stats;
    let is_prose = PROSE_ELEMENTS.contains(&guess.element());
    let names_record = guess.maps_to(&Column::File)
        || guess.maps_to(&Column::Id)
        || guess.words.has_any_word(&["title", "caption", "label"]);
    // A note may say where a duplicate is kept.
    let is_note = guess.words.has_any_word(&NOTE_WORDS) && !stats.is_majority(stats.only_places);
    if guess.is_fixed || is_prose || names_record || is_note {
        return false;
    }
    stats.places * 4 > stats.filled && stats.image_names == 0
}

/// Handles two habits of box lists: a "File" column may number the folders, and each box may be
/// written only beside its first folder.
pub fn detect_box_list(guesses: &mut [ColumnGuess], warnings: &mut Vec<Problem>) {
    let Some(box_index) = guesses
        .iter()
        .position(|guess| guess.maps_to_container(BOX))
    else {
        return;
    };
    let has_folder_column = guesses.iter().any(|guess| guess.maps_to_container(FOLDER));
    if !has_folder_column
        && let Some(guess) = guesses.iter_mut().find(|guess| holds_file_numbers(guess))
    {
        guess.set_target(Column::Container(FOLDER.to_owned()));
    }

    let folder_count = guesses
        .iter()
        .find(|guess| guess.maps_to_container(FOLDER))
        .map_or(0, |guess| guess.stats.filled);
    let boxes = &mut guesses[box_index];
    let is_each_box_written_once =
        boxes.stats.first_duplicate.is_none() && (1..folder_count).contains(&boxes.stats.filled);
    if !boxes.is_fixed && is_each_box_written_once {
        boxes.rule.fill_down = true;
        let message = "each box is written only once, so the rows beneath it are taken to be in it";
        let hint = Hint::from("if they are not, fill those cells in the sheet").or(
            "or take fill_down out of the map",
            Remedy::Flag("--write-map FILE"),
        );
        let problem = Problem::new(ProblemKind::FilledDown, message);
        warnings.push(problem.in_column(&boxes.heading).hint(hint));
    }
}

fn holds_file_numbers(guess: &ColumnGuess) -> bool {
    let has_file_heading = matches!(
        guess.words.significant_words()[..],
        ["file"] | ["file", "number"]
    );
    has_file_heading && !guess.is_fixed && guess.stats.is_majority(guess.stats.integers)
}

/// Turns a guessed shelf or barcode column into a local field unless it has one value for each
/// box. A value that differs within a box describes something other than the box.
pub fn validate_shelf_and_barcode_columns(
    guesses: &mut [ColumnGuess],
    table: &mut SheetTable,
) -> Result<()> {
    let box_key = find_box_key_columns(guesses);
    for (index, guess) in guesses.iter_mut().enumerate() {
        let is_barcode = guess.maps_to(&Column::Barcode);
        if guess.is_fixed || !(is_barcode || guess.maps_to(&Column::Shelf)) {
            continue;
        }
        let describes_boxes = match &box_key {
            Some(box_key) => has_one_value_per_box(table, index, box_key, is_barcode)?,
            None => false,
        };
        if !describes_boxes {
            guess.map_to_local_field();
        }
    }
    Ok(())
}

fn find_box_key_columns(guesses: &[ColumnGuess]) -> Option<BoxKeyColumns> {
    let label = guesses.iter().position(|guess| {
        guess.maps_to_container(BOX) || guess.maps_to_special(SpecialTarget::Place)
    })?;
    let mut collection_codes = Vec::new();
    for (index, guess) in guesses.iter().enumerate() {
        if let Some(Column::CollectionCode(_)) = guess.target().column() {
            collection_codes.push(index);
        }
    }
    Some(BoxKeyColumns {
        label,
        collection_codes,
    })
}
