//! Finds columns that belong together: those to join into one text, and a creator's name and parts.

use super::column_guess::ColumnGuess;
use super::rule::{ColumnJoin, ColumnRule, JoinPart, SpecialTarget};
use crate::formats::sheet::cell_words::is_unit;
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
    if let Some(join) = name_join(guesses) {
        add_join(join, guesses, joins);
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

pub fn add_join(join: ColumnJoin, guesses: &mut [ColumnGuess], joins: &mut Vec<ColumnJoin>) {
    for part in &join.parts {
        guesses[part.column].rule = ColumnRule::to(SpecialTarget::Joined);
        guesses[part.column].explain("it is one part of a value that has several columns");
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
    let have_matching_headings = !types.words.has_term("extent")
        && types.words.has_any_term(&["container", "type"])
        && (labels.words.has_term("number")
            || labels.words.has_any_word(&["indicator", "value", "label"]));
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

/// Joins a creator's last name and first name.
fn name_join(guesses: &[ColumnGuess]) -> Option<ColumnJoin> {
    let is_name = |guess: &ColumnGuess| {
        guess.is_open_to_change()
            && (guess.element() == "creator"
                || guess.words.terms_except(&["last", "given"]).is_empty())
    };
    let last = guesses
        .iter()
        .position(|guess| is_name(guess) && guess.words.has_term("last"))?;
    let first = guesses
        .iter()
        .position(|guess| is_name(guess) && guess.words.has_any_term(&["first", "given"]))?;
    let names_creator = guesses[last].element() == "creator"
        && !guesses[last].words.terms_except(&["last"]).is_empty();
    if first.abs_diff(last) != 1 || !names_creator {
        return None;
    }
    Some(ColumnJoin {
        target: guesses[last].target().clone(),
        parts: vec![JoinPart::new("", last), JoinPart::new(", ", first)],
        suffix: String::new(),
    })
}

/// Joins a height to the width and any depth in the same unit, and to a column of units.
fn height_and_width_join(guesses: &[ColumnGuess]) -> Option<ColumnJoin> {
    let has_term =
        |guess: &ColumnGuess, term| guess.is_open_to_change() && guess.words.has_term(term);
    let height = guesses.iter().position(|guess| has_term(guess, "height"))?;
    let unit = unit_in_heading(&guesses[height]);
    let find = |term| {
        guesses
            .iter()
            .position(|guess| has_term(guess, term) && unit_in_heading(guess) == unit)
    };
    let width = find("width")?;
    let is_in_pixels = guesses[height]
        .words
        .has_any_word(&["px", "pixel", "pixels"]);
    if height == width || is_in_pixels {
        return None;
    }
    let mut parts = vec![JoinPart::new("", height), JoinPart::new(" x ", width)];
    parts.extend(
        find("depth")
            .filter(|depth| ![height, width].contains(depth))
            .map(|depth| JoinPart::new(" x ", depth)),
    );
    if unit.is_none() {
        let holds_units = |guess: &ColumnGuess| {
            has_term(guess, "unit") && guess.stats.distinct_values.iter().all(|cell| is_unit(cell))
        };
        parts.extend(
            guesses
                .iter()
                .position(holds_units)
                .map(|units| JoinPart::new(" ", units)),
        );
    }
    Some(ColumnJoin {
        target: guesses[height].on_same_record(Column::from_field_name(DIMENSIONS)),
        parts,
        suffix: unit.map(|unit| format!(" {unit}")).unwrap_or_default(),
    })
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

/// Beside a column of creators, a column headed only "Names" lists whom the item shows or mentions.
pub fn take_names_for_subjects(guesses: &mut [ColumnGuess]) {
    let lists_names = |guess: &ColumnGuess| guess.words.words == ["names"];
    if !guesses
        .iter()
        .any(|guess| guess.element() == "creator" && !lists_names(guess))
    {
        return;
    }
    for guess in guesses {
        if guess.is_open_to_change() && guess.element() == "creator" && lists_names(guess) {
            guess.map_to_field("subject.name");
            guess.title_rank = None;
            guess.explain_doubt("another column names the creator");
        }
    }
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
            if guess.is_open_to_change()
                && guess.words.terms == ["attribution"]
                && guess.stats.sample.sentences == 0
            {
                guess.set_target(creator.clone());
                guess.explain_doubt("no other column names a creator");
            }
            if is_creator_part(guess) && !guess.is_fixed && !guess.words.has_word("creator") {
                guess.keep_local("no column names a creator");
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
