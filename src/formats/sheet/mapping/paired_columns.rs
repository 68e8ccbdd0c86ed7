//! Finds columns that belong together: those to join into one text, and a creator's name and parts.

use super::column_guess::ColumnGuess;
use super::rule::{ColumnJoin, ColumnRule, JoinPart, SpecialTarget};
use crate::formats::sheet::column::Column;
use crate::formats::sheet::place;

const DIMENSIONS: &str = "measurements.dimensions";

/// A column whose heading gives a role gets a creator group of its own, numbered from here.
const FIRST_ROLE_GROUP: u32 = 100;

/// Joins a column of container types to the column of their numbers, a height to a width, and a
/// size to the unit that its heading gives.
pub fn join_paired_columns(guesses: &mut [ColumnGuess], joins: &mut Vec<ColumnJoin>) {
    for index in 1..guesses.len() {
        if let Some(join) = container_join(guesses, index - 1, index) {
            add_join(join, guesses, joins);
        }
    }
    if let Some(join) = height_and_width_join(guesses) {
        add_join(join, guesses, joins);
    }
    for index in 0..guesses.len() {
        if let Some(join) = unit_join(&guesses[index], index) {
            add_join(join, guesses, joins);
        }
    }
}

fn add_join(join: ColumnJoin, guesses: &mut [ColumnGuess], joins: &mut Vec<ColumnJoin>) {
    for part in &join.parts {
        guesses[part.column].rule = ColumnRule::to(SpecialTarget::Joined);
    }
    joins.push(join);
}

fn container_join(
    guesses: &[ColumnGuess],
    type_index: usize,
    label_index: usize,
) -> Option<ColumnJoin> {
    let types = &guesses[type_index];
    let labels = &guesses[label_index];
    if types.is_fixed || labels.is_fixed || types.maps_to_special(SpecialTarget::Joined) {
        return None;
    }
    let have_matching_headings = types.words.has_any_word(&["container", "type"])
        && labels
            .words
            .has_any_word(&["number", "indicator", "value", "label"]);
    let holds_types = !types.stats.has_more_distinct_values
        && types
            .stats
            .distinct_values
            .iter()
            .any(|cell| names_container_type(cell));
    if !have_matching_headings || !holds_types {
        return None;
    }
    Some(ColumnJoin {
        target: SpecialTarget::Place.into(),
        parts: vec![
            JoinPart::new("", type_index),
            JoinPart::new(" ", label_index),
        ],
        suffix: String::new(),
    })
}

/// Whether the text, followed by a label, names a container. "Box" and "Box-folder" both do.
fn names_container_type(text: &str) -> bool {
    let parsed = place::parse_places(&format!("{text} 1:1"));
    !parsed.places.is_empty()
}

fn height_and_width_join(guesses: &[ColumnGuess]) -> Option<ColumnJoin> {
    let height = find_measurement_column(guesses, "height")?;
    let width = find_measurement_column(guesses, "width")?;
    let unit = unit_in_heading(&guesses[height])?;
    if height == width || unit_in_heading(&guesses[width]) != Some(unit) {
        return None;
    }
    Some(ColumnJoin {
        target: guesses[height].on_same_record(Column::from_field_name(DIMENSIONS)),
        parts: vec![JoinPart::new("", height), JoinPart::new(" x ", width)],
        suffix: format!(" {unit}"),
    })
}

fn find_measurement_column(guesses: &[ColumnGuess], word: &str) -> Option<usize> {
    guesses
        .iter()
        .position(|guess| !guess.is_fixed && guess.words.has_word(word) && guess.stats.filled > 0)
}

/// Returns a join that appends the heading's unit to a column of sizes that have none.
fn unit_join(guess: &ColumnGuess, index: usize) -> Option<ColumnJoin> {
    let lacks_unit = !guess.is_fixed
        && guess.maps_to(&Column::from_field_name(DIMENSIONS))
        && guess.stats.filled > 0
        && guess.stats.sizes == 0;
    if !lacks_unit {
        return None;
    }
    let unit = unit_in_heading(guess)?;
    Some(ColumnJoin {
        target: guess.target().clone(),
        parts: vec![JoinPart::new("", index)],
        suffix: format!(" {unit}"),
    })
}

fn unit_in_heading(guess: &ColumnGuess) -> Option<&'static str> {
    ["cm", "mm", "inches", "in"]
        .into_iter()
        .find(|unit| guess.words.has_word(unit))
}

/// Groups each column of creator names with its role and other parts. Columns are matched by the
/// numbers in their headings or, where headings simply repeat, by order of occurrence.
pub fn group_creator_columns(guesses: &mut [ColumnGuess]) {
    if guesses.iter().any(|guess| guess.target().creator_group > 0) {
        return;
    }
    let creator = Column::from_field_name("creator");
    let has_names = guesses
        .iter()
        .any(|guess| guess.maps_to(&creator) && guess.is_in_use());
    if !has_names {
        for guess in guesses.iter_mut() {
            if is_creator_part(guess) && !guess.is_fixed && !guess.words.has_word("creator") {
                guess.map_to_local_field();
            }
        }
    }

    let occurrences = occurrence_numbers(guesses);
    let has_parts = guesses.iter().any(is_creator_part);
    let has_numbered_parts = guesses
        .iter()
        .any(|guess| is_creator_part(guess) && guess.words.number.is_some());
    let has_repeated_parts = guesses
        .iter()
        .zip(&occurrences)
        .any(|(guess, occurrence)| is_creator_part(guess) && *occurrence > 1);
    for (index, guess) in guesses.iter_mut().enumerate() {
        if !is_creator_part(guess) && !guess.maps_to(&creator) {
            continue;
        }
        guess.rule.to[0].creator_group = if has_parts && guess.rule.role.is_some() {
            // The heading gives these names their role, so a role column must not apply to them.
            FIRST_ROLE_GROUP + index as u32
        } else if has_numbered_parts {
            guess.words.number.unwrap_or(0)
        } else if has_repeated_parts {
            occurrences[index]
        } else {
            0
        };
    }
}

fn is_creator_part(guess: &ColumnGuess) -> bool {
    matches!(guess.target().column(), Some(Column::CreatorPart(_)))
}

/// Numbers each column among those with the same target, from 1.
fn occurrence_numbers(guesses: &[ColumnGuess]) -> Vec<u32> {
    let mut numbers = Vec::new();
    for (index, guess) in guesses.iter().enumerate() {
        let earlier_count = guesses[..index]
            .iter()
            .filter(|earlier| earlier.target() == guess.target())
            .count();
        numbers.push(earlier_count as u32 + 1);
    }
    numbers
}
