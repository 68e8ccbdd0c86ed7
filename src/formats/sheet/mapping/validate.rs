//! Checks the target that a heading suggests against the column's cells, one column at a time.

use std::collections::BTreeMap;

use super::column_guess::ColumnGuess;
use super::rule::{FALLBACK_KEY, SpecialTarget, TargetKind};
use crate::formats::sheet::column::Column;
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::quality::QualityVerdict;
use crate::model::record::Access;

const YES_WORDS: [&str; 8] = ["y", "yes", "t", "true", "1", "x", "✓", "✔"];
const NO_WORDS: [&str; 5] = ["n", "no", "f", "false", "0"];

/// Words in the heading of an access column in which "yes" means staff only.
const RESTRICTING_WORDS: [&str; 6] = [
    "private",
    "restricted",
    "internal",
    "suppress",
    "suppressed",
    "hidden",
];

/// Changes a guessed rule if the column's cells do not fit its target.
pub fn validate_guess(guess: &mut ColumnGuess) {
    match guess.target().kind.clone() {
        TargetKind::Special(special) => validate_special_target(guess, special),
        TargetKind::Column(Column::Value(field)) => validate_field(guess, &field),
        TargetKind::Column(column) => validate_native_column(guess, &column),
    }
}

fn validate_special_target(guess: &mut ColumnGuess, special: SpecialTarget) {
    let stats = &guess.stats;
    match special {
        SpecialTarget::TreeDepth if !stats.is_all(stats.integers) => guess.map_to_local_field(),
        SpecialTarget::Place
            if stats.is_majority(stats.number_pairs) && !stats.is_majority(stats.places) =>
        {
            split_into_box_and_folder(guess);
        }
        // These cells are not always used, so they are also kept as they are.
        SpecialTarget::EarliestDate
        | SpecialTarget::LatestDate
        | SpecialTarget::ApproximateDate
        | SpecialTarget::TreeLevel => guess.add_local_field_target(),
        _ => {}
    }
}

fn validate_field(guess: &mut ColumnGuess, field: &Field) {
    let is_publication_status = matches!(field, Field::Local(_))
        && guess.words.has_word("status")
        && guess.words.has_any_word(&["publication", "publish"]);
    if is_publication_status {
        map_to_access(guess);
        return;
    }
    let stats = &guess.stats;
    let cells_fit = match field.name() {
        "quality" => stats
            .distinct_values
            .iter()
            .all(|cell| QualityVerdict::parse(cell).is_some()),
        "link" => stats.urls > 0 || stats.file_names() > 0,
        // A bare number means nothing without the unit and the side that other columns give.
        "measurements.dimensions" => stats.filled == 0 || !stats.is_all(stats.numbers),
        _ => true,
    };
    if !cells_fit {
        guess.map_to_local_field();
    }
}

fn validate_native_column(guess: &mut ColumnGuess, column: &Column) {
    let stats = &guess.stats;
    match column {
        Column::Parent => guess.set_target(SpecialTarget::TreeParent),
        Column::Level => {
            guess.set_target(SpecialTarget::TreeLevel);
            guess.add_local_field_target();
        }
        // Outside a native sheet, these headings mean something else.
        Column::Kind
        | Column::Code
        | Column::Revision
        | Column::Attributes
        | Column::LinkedTerms
        | Column::NotPublicBecause
        | Column::InheritedTitle
        | Column::InheritedDate
        | Column::BoxScope => guess.map_to_local_field(),
        Column::Uuid => guess.map_to_field("id_number"),
        Column::Sequence if !stats.is_all(stats.integers) => guess.map_to_local_field(),
        Column::Relation(None) if !stats.is_all(stats.relations) => guess.map_to_field("related"),
        Column::Access => map_to_access(guess),
        Column::File if stats.is_majority(stats.urls) => guess.map_to_field("link"),
        Column::File if !holds_file_names(guess) => guess.map_to_local_field(),
        Column::CollectionCode(_) if stats.urls > 0 || !stats.is_all(stats.id_like) => {
            guess.map_to_local_field();
        }
        Column::Container(_) if stats.urls > 0 => guess.map_to_local_field(),
        _ => {}
    }
}

/// A column headed "Image" or "File" may hold a count or a folder name instead. So names without
/// an extension are accepted only under a clearer heading.
fn holds_file_names(guess: &ColumnGuess) -> bool {
    let stats = &guess.stats;
    let has_clear_heading = guess.heading == "file"
        || guess
            .words
            .has_any_word(&["filename", "filenames", "name", "path"]);
    stats.is_majority(stats.file_names()) || (has_clear_heading && stats.is_all(stats.id_like))
}

/// Sets a rule that reads cells such as `1:3` as a box and a folder.
fn split_into_box_and_folder(guess: &mut ColumnGuess) {
    let separator = guess
        .stats
        .distinct_values
        .iter()
        .find_map(|cell| cell.chars().find(|c| ":/.-".contains(*c)));
    guess.rule.to = vec![
        Column::Container(BOX.to_owned()).into(),
        Column::Container(FOLDER.to_owned()).into(),
    ];
    guess.rule.split = separator.map(String::from);
}

/// Sets a rule that reads cells such as yes, no, published and draft as the record's access. An
/// unclear cell must never publish a record.
fn map_to_access(guess: &mut ColumnGuess) {
    let yes_means_staff = guess.words.has_any_word(&RESTRICTING_WORDS);
    let cells = std::mem::take(&mut guess.stats.distinct_values);
    let mut replacements = BTreeMap::new();
    for cell in &cells {
        if let Some(access) = parse_access(cell, yes_means_staff) {
            replacements.insert(cell.clone(), access.name().to_owned());
        }
    }
    if replacements.is_empty() && !cells.is_empty() {
        if guess.words.has_any_word(&["access", "restricted"]) {
            guess.map_to_field("rights.access");
        } else {
            guess.map_to_local_field();
        }
        return;
    }

    guess.set_target(Column::Access);
    let has_unclear_cells =
        replacements.len() < cells.len() || guess.stats.has_more_distinct_values;
    if has_unclear_cells {
        replacements.insert(FALLBACK_KEY.to_owned(), Access::Staff.name().to_owned());
        guess.add_local_field_target();
    } else {
        replacements.retain(|cell, replacement| cell != replacement);
    }
    // In a column of ticks, a row without a tick must not be published.
    let has_only_ticks =
        !cells.is_empty() && cells.iter().all(|cell| YES_WORDS.contains(&cell.as_str()));
    if has_only_ticks && !yes_means_staff {
        replacements.insert(String::new(), Access::Staff.name().to_owned());
    }
    guess.rule.replacements = replacements;
}

fn parse_access(cell: &str, yes_means_staff: bool) -> Option<Access> {
    let is_yes = YES_WORDS.contains(&cell);
    if !is_yes && !NO_WORDS.contains(&cell) {
        Access::from_word(cell)
    } else if is_yes == yes_means_staff {
        Some(Access::Staff)
    } else {
        Some(Access::Public)
    }
}
