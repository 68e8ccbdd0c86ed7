//! Chooses among columns that compete for one role: the file, the id and the parent.

use std::cmp::Reverse;

use super::column_guess::ColumnGuess;
use super::column_stats::ColumnStats;
use super::rule::SpecialTarget;
use crate::error::{Problem, ProblemKind};
use crate::formats::sheet::column::Column;
use crate::model::text::quoted;

/// Of several columns that name files, keeps the one most likely to name the scans. The others
/// become local fields.
pub fn choose_file_column(guesses: &mut [ColumnGuess]) {
    let chosen = guesses
        .iter()
        .filter(|guess| guess.maps_to(&Column::File))
        .min_by_key(|guess| {
            let names_images = guess.stats.image_names > 0;
            Reverse((guess.is_fixed, names_images, guess.stats.filled > 0))
        });
    let Some(chosen) = chosen else {
        return;
    };
    // Headings that differ only by a number, such as "File 1" and "File 2", are the pages of one
    // record, so all of them are kept.
    let chosen_words = chosen.words.words.clone();
    for guess in guesses {
        if !guess.is_fixed && guess.maps_to(&Column::File) && guess.words.words != chosen_words {
            guess.keep_local("another column names the scans");
        }
    }
}

/// How strongly a heading suggests that its column is the id, strongest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum IdHeadingRank {
    MappedToId,
    RecordId,
    Reference,
    OtherId,
    OtherNumber,
    BareNumber,
}

impl IdHeadingRank {
    fn of(guess: &ColumnGuess) -> Self {
        if guess.maps_to(&Column::Id) {
            return Self::MappedToId;
        }
        match guess.words.terms[..] {
            ["id"] if guess.words.has_word("id") => Self::RecordId,
            [
                "object" | "item" | "record" | "former" | "unique" | "digital" | "work",
                "id",
            ] if !guess.words.has_word("identifier") => Self::RecordId,
            ["id" | "reference"] | ["item" | "reference", "number"] => Self::Reference,
            ["number"] => Self::BareNumber,
            [.., "id"] => Self::OtherId,
            _ => Self::OtherNumber,
        }
    }
}

/// Uses as the id the likeliest column that tells the rows apart, or else the file name.
pub fn choose_id_column(
    guesses: &mut [ColumnGuess],
    row_count: usize,
    warnings: &mut Vec<Problem>,
) {
    // Where each row has an Image, the Work's id is repeated for each of its Images.
    let has_image_columns = guesses.iter().any(|guess| guess.target().is_for_image);
    let identifies_rows = |stats: &ColumnStats| {
        holds_ids(stats, row_count) && (has_image_columns || stats.first_duplicate.is_none())
    };

    let mut candidates: Vec<&mut ColumnGuess> = guesses
        .iter_mut()
        .filter(|guess| is_id_candidate(guess))
        .collect();
    candidates.sort_by_key(|guess| (!guess.is_fixed, IdHeadingRank::of(guess)));
    let chosen = candidates
        .iter()
        .position(|guess| guess.is_fixed || identifies_rows(&guess.stats));

    // Explain why a better candidate was rejected, if the user would expect it to be the id.
    for rejected in &candidates[..chosen.unwrap_or(candidates.len())] {
        let is_expected =
            chosen.is_none() || IdHeadingRank::of(rejected) <= IdHeadingRank::Reference;
        if is_expected && let Some(duplicate) = &rejected.stats.first_duplicate {
            warnings.push(duplicate_id_warning(&rejected.heading, duplicate));
            break;
        }
    }
    for (index, guess) in candidates.into_iter().enumerate() {
        let is_chosen = chosen == Some(index);
        if is_chosen && !guess.is_fixed {
            guess.rule.to[0] = Column::Id.into();
            guess.explain("it is different in every row");
        } else if !is_chosen && guess.maps_to(&Column::Id) {
            guess.map_to_field("id_number");
        }
    }

    let is_already_identified = chosen.is_some()
        || guesses.iter().any(|guess| {
            guess.maps_to(&Column::Kind) || guess.has_special_target(SpecialTarget::FileId)
        });
    if is_already_identified || has_image_columns {
        return;
    }
    for guess in guesses {
        if guess.maps_to(&Column::File) && !guess.is_fixed && identifies_rows(&guess.stats) {
            guess.rule.to.push(SpecialTarget::FileId.into());
            break;
        }
    }
}

fn is_id_candidate(guess: &ColumnGuess) -> bool {
    let is_guessed_id_number =
        !guess.is_fixed && !guess.words.has_term("alternative") && guess.element() == "id_number";
    !guess.target().is_for_image && (guess.maps_to(&Column::Id) || is_guessed_id_number)
}

/// Whether at least nine rows in ten have a cell in the column, and every cell could be an id.
pub fn holds_ids(stats: &ColumnStats, row_count: usize) -> bool {
    stats.filled * 10 >= row_count * 9 && stats.is_all(stats.id_like) && stats.urls == 0
}

fn duplicate_id_warning(heading: &str, duplicate: &str) -> Problem {
    let message = format!(
        "{} comes more than once, so this column is not used as the id",
        quoted(duplicate)
    );
    Problem::new(ProblemKind::IdNotUnique, message)
        .in_column(heading)
        .hint("it is kept as an id_number")
}

/// Turns guessed hierarchy columns that cannot work into local fields. A parent column needs rows
/// with ids, and a level column needs a hierarchy.
pub fn validate_hierarchy_columns(guesses: &mut [ColumnGuess]) {
    let has_ids = guesses
        .iter()
        .flat_map(|guess| &guess.rule.to)
        .any(|target| {
            target.column() == Some(&Column::Id) || target.is_special(SpecialTarget::FileId)
        });
    for guess in guesses.iter_mut() {
        if guess.is_fixed || !guess.maps_to_special(SpecialTarget::TreeParent) {
            continue;
        }
        if !has_ids || guess.stats.filled == 0 || !guess.stats.is_all(guess.stats.id_like) {
            guess.keep_local("the rows have no ids that it could refer to");
        }
    }

    if guesses
        .iter()
        .any(|guess| guess.target().defines_hierarchy())
    {
        return;
    }
    for guess in guesses {
        if !guess.is_fixed && guess.maps_to_special(SpecialTarget::TreeLevel) {
            guess.keep_local("no column says which row is beneath which");
        }
    }
}

/// Turns a second column for a single-valued target, such as the id, box or series, into a local
/// field. Fixed columns take precedence, then non-empty ones, then those headed like a code.
pub fn resolve_duplicate_targets(guesses: &mut [ColumnGuess], warnings: &mut Vec<Problem>) {
    let mut by_precedence: Vec<&mut ColumnGuess> = guesses.iter_mut().collect();
    by_precedence.sort_by_key(|guess| {
        let is_code = guess.words.has_any_term(&["id", "number", "code"]);
        Reverse((guess.is_fixed, guess.stats.filled > 0, is_code))
    });
    let mut taken_targets = Vec::new();
    for guess in by_precedence {
        if guess
            .rule
            .to
            .iter()
            .any(|target| taken_targets.contains(target))
        {
            if guess.is_fixed {
                let message = format!(
                    "another column is the {} already, so this one is kept as a local field",
                    guess.target()
                );
                let problem = Problem::new(ProblemKind::RepeatedHeading, message);
                warnings.push(problem.in_column(&guess.heading));
            }
            if !guess.is_fixed && matches!(guess.target().column(), Some(Column::CollectionCode(0)))
            {
                guess.map_to_field("related.collection");
            } else {
                guess.keep_local("another column has that field already");
            }
        }
        for target in &guess.rule.to {
            if !target.is_repeatable() {
                taken_targets.push(target.clone());
            }
        }
    }
}
