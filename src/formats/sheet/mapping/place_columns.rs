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

/// Whether any column or join gives the rows a container.
pub fn has_place_column(guesses: &[ColumnGuess], joins: &[ColumnJoin]) -> bool {
    guesses
        .iter()
        .any(|guess| guess.is_in_use() && guess.rule.to.iter().any(is_place_target))
        || joins.iter().any(|join| is_place_target(&join.target))
}

/// In a sheet with no container column, reads the place from the column that most often names a
/// box or a folder.
pub fn choose_place_column(guesses: &mut [ColumnGuess], joins: &[ColumnJoin]) {
    if has_place_column(guesses, joins) {
        return;
    }
    let best = guesses
        .iter_mut()
        .filter(|guess| may_hold_places(guess))
        .min_by_key(|guess| Reverse((guess.stats.places, guess.stats.only_places)));
    let Some(guess) = best else {
        return;
    };
    guess.explain("its cells name boxes or folders");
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
    let is_prose = PROSE_ELEMENTS.contains(&guess.element()) && !guess.words.has_term("note");
    let names_record = guess.maps_to(&Column::File)
        || guess.maps_to(&Column::Id)
        || guess.words.has_any_term(&["title", "caption", "label"]);
    // A note may say where a duplicate is kept.
    let is_note = guess.words.has_term("note") && !stats.is_majority(stats.only_places);
    if guess.is_fixed
        || guess.words.has_any_term(&["extent", "contact"])
        || is_prose
        || names_record
        || is_note
    {
        return false;
    }
    stats.places * 4 > stats.filled && stats.image_names == 0
}

/// Handles two habits of box lists: a "File" column may number the folders, and each box or series
/// may be written only in its first row.
pub fn detect_box_list(guesses: &mut [ColumnGuess], row_count: usize, warnings: &mut Vec<Problem>) {
    if !guesses.iter().any(|guess| guess.maps_to_container(BOX)) {
        return;
    }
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
    for guess in guesses {
        let stats = &guess.stats;
        let is_box = guess.maps_to_container(BOX);
        // A few boxes among many items without folders may as well be the only ones that are known.
        let is_sparse = (is_box && stats.filled < folder_count)
            || (stats.is_filled_in_first_row
                && stats.filled * 2 <= row_count
                && (stats.filled > 1 || !is_box));
        // Box numbers may start again in each series.
        let is_written_once = stats.first_duplicate.is_none()
            || (is_box
                && stats.filled < folder_count
                && stats.is_filled_in_first_row
                && !stats.repeats_cell_above);
        if guess.is_open_to_change() && may_be_written_once(guess) && is_written_once && is_sparse {
            fill_down(
                guess,
                if is_box {
                    "box"
                } else {
                    "collection or series"
                },
                warnings,
            );
        }
    }
}

/// Whether the column is one that a box list may fill in only where its value changes.
pub fn may_be_written_once(guess: &ColumnGuess) -> bool {
    guess.maps_to_container(BOX)
        || matches!(guess.target().column(), Some(Column::CollectionCode(_)))
}

fn fill_down(guess: &mut ColumnGuess, noun: &str, warnings: &mut Vec<Problem>) {
    guess.rule.fill_down = true;
    let message =
        format!("each {noun} is written only once, so the rows beneath it are taken to be in it");
    guess.explain_doubt(&message);
    let hint = Hint::from("if they are not, fill those cells in the sheet").or(
        "or choose the column's field yourself",
        Remedy::ImportWithMap,
    );
    let problem = Problem::new(ProblemKind::FilledDown, message);
    warnings.push(problem.in_column(&guess.heading).hint(hint));
}

fn holds_file_numbers(guess: &ColumnGuess) -> bool {
    let has_file_heading = matches!(guess.words.terms[..], ["file"] | ["file", "number"]);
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
            guess.explain("it is for staff only, and does not have one value for each box");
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
