//! Finds the columns that may restrict access. A cell that is not clearly open closes its row.

use std::collections::BTreeMap;

use super::column_guess::ColumnGuess;
use super::headings::UNKNOWN;
use super::rule::{FALLBACK_KEY, SpecialTarget};
use crate::error::{Hint, Problem, ProblemKind, Remedy};
use crate::formats::sheet::cell_words::{parse_access_statement, parse_flag};
use crate::formats::sheet::column::Column;
use crate::model::access::Access;
use crate::model::text::{format_list, quoted};

/// What "yes" means under a heading.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    YesOpens,
    YesCloses,
}

fn polarity(guess: &ColumnGuess) -> Option<Polarity> {
    let words = &guess.words;
    let is_negated = words.has_term("not") || (words.words.len() > 1 && words.words[0] == "no");
    let closes = words.has_any_term(&["restriction", "private"])
        || (words.has_term("staff") && words.has_word("only"));
    let says_published = words.has_term("publication")
        && words.terms_except(&["publication", "status", "not"]).len() <= 1;
    let opens = words.has_any_term(&["public", "access"])
        || words.has_word("display")
        || guess.maps_to(&Column::Access)
        || says_published;
    if !closes && !opens {
        return None;
    }
    Some(if closes == is_negated {
        Polarity::YesOpens
    } else {
        Polarity::YesCloses
    })
}

/// Returns the access that a case-folded cell gives, if that is clear.
fn access_of(cell: &str, polarity: Polarity) -> Option<Access> {
    match parse_flag(cell) {
        Some(is_yes) if is_yes == (polarity == Polarity::YesOpens) => Some(Access::Public),
        Some(_) => Some(Access::Staff),
        None if polarity == Polarity::YesCloses && matches!(cell, "-" | "n/a" | "na") => {
            Some(Access::Public)
        }
        None => Access::from_word(cell),
    }
}

pub fn map_restrictions(guesses: &mut [ColumnGuess], warnings: &mut Vec<Problem>) {
    let mut has_access_column = guesses
        .iter()
        .any(|guess| guess.is_fixed && guess.maps_to(&Column::Access));
    for guess in guesses {
        if guess.is_fixed {
            continue;
        }
        let is_about_access = guess.maps_to(&Column::Access)
            || guess
                .target()
                .field()
                .is_some_and(|field| field.name() == "rights.access");
        // A built-in map has said what its other columns hold.
        if guess.is_exact && !is_about_access {
            continue;
        }
        if guess.stats.filled == 0 {
            if is_about_access && has_access_column {
                guess.map_to_local_field();
            }
            continue;
        }
        let Some(polarity) = polarity(guess).or(is_about_access.then_some(Polarity::YesCloses))
        else {
            continue;
        };
        if holds_opening_days(guess) {
            guess.set_target(SpecialTarget::Embargo);
            guess.add_local_field_target();
            guess.explain_doubt("it seems to say when each record may become public");
        } else if is_access_setting(guess, polarity) {
            map_setting(guess, polarity, has_access_column, warnings);
            has_access_column = true;
        } else if is_about_access || is_statement_of_access(guess) {
            map_statement(guess, polarity);
        }
    }
}

fn holds_opening_days(guess: &ColumnGuess) -> bool {
    let words = &guess.words;
    let sample = &guess.stats.sample;
    let has_embargo_heading =
        words.has_any_term(&["restriction", "until"]) || words.has_any_word(&["open", "opens"]);
    has_embargo_heading
        && sample.sentences == 0
        && sample.is_majority(sample.dates)
        && !guess.stats.holds_flags()
}

fn is_about_copyright(guess: &ColumnGuess) -> bool {
    let words = &guess.words;
    words.has_word("domain")
        || (words.has_any_term(&["use", "rights"])
            && !words.has_any_term(&["access", "public", "private", "staff"]))
}

/// Whether the cells are mostly from a short list of answers, such as yes and no.
fn is_access_setting(guess: &ColumnGuess, polarity: Polarity) -> bool {
    let cells = &guess.stats.distinct_values;
    if guess.words.has_word("domain") || (is_about_copyright(guess) && !guess.stats.holds_flags()) {
        return false;
    }
    let is_choice = |cell: &&String| access_of(cell, polarity).is_some();
    let choice_count = cells.iter().filter(is_choice).count();
    // A column of numbers has a 0 or a 1 among them too.
    let is_numeric =
        guess.stats.is_all(guess.stats.numbers) && choice_count < cells.len() && cells.len() > 3;
    let is_descriptive = !guess.is_local() && !matches!(guess.element(), "rights" | "");
    !is_numeric && choice_count > 0 && (!is_descriptive || choice_count == cells.len())
}

fn is_statement_of_access(guess: &ColumnGuess) -> bool {
    if is_about_copyright(guess) || !(guess.is_local() || guess.element() == "rights") {
        return false;
    }
    let words = &guess.words;
    let is_only_about_access = words
        .terms_except(&["public", "private", "access", "status", "not", "level"])
        .is_empty();
    let has_statement = guess
        .stats
        .distinct_values
        .iter()
        .any(|cell| parse_access_statement(cell).is_some());
    words.has_term("restriction") || (is_only_about_access && has_statement)
}

/// Maps a column of answers to the record's access. Every such column after the first can only
/// close a row.
fn map_setting(
    guess: &mut ColumnGuess,
    polarity: Polarity,
    is_additional: bool,
    warnings: &mut Vec<Problem>,
) {
    let mut replacements = BTreeMap::new();
    let mut unclear_cells = Vec::new();
    let mut has_flags = false;
    for cell in &guess.stats.distinct_values {
        has_flags |= parse_flag(cell).is_some();
        match access_of(cell, polarity).or_else(|| parse_access_statement(cell)) {
            Some(access) => {
                replacements.insert(cell.clone(), access.name().to_owned());
            }
            None => unclear_cells.push(quoted(cell)),
        }
    }
    let has_unclear_cells = !unclear_cells.is_empty() || guess.stats.has_more_distinct_values;
    let has_other_text = has_unclear_cells
        || guess
            .stats
            .distinct_values
            .iter()
            .any(|cell| access_of(cell, polarity).is_none());
    if has_unclear_cells {
        replacements.insert(FALLBACK_KEY.to_owned(), Access::Staff.name().to_owned());
        warnings.push(unclear_cells_warning(&guess.heading, &unclear_cells));
    } else {
        replacements.retain(|cell, replacement| cell != replacement);
    }
    // A row that has not been answered "yes" must not be published.
    if has_flags && polarity == Polarity::YesOpens {
        replacements.insert(String::new(), Access::Staff.name().to_owned());
    }

    if is_additional {
        guess.set_target(SpecialTarget::Restriction);
    } else {
        guess.set_target(Column::Access);
    }
    if has_other_text || is_additional {
        guess.add_local_field_target();
    }
    guess.rule.replacements = replacements;
    guess.explain("it says which records the public may see");
    guess.note.is_doubtful = has_unclear_cells || !guess.is_exact;
}

/// Keeps a column of statements as the terms of access, and closes each row that is not clearly open.
fn map_statement(guess: &mut ColumnGuess, polarity: Polarity) {
    let is_note_for_staff = guess.is_local()
        && !guess.words.has_any_term(&["restriction", "access"])
        || guess.words.has_any_term(&["private", "staff"]);
    guess.set_target(SpecialTarget::Restriction);
    if is_note_for_staff {
        guess.add_local_field_target();
    } else {
        guess
            .rule
            .to
            .push(guess.on_same_record(Column::from_field_name("rights.access")));
    }
    for cell in ["none", "no", "n/a", "-"] {
        if access_of(cell, polarity) == Some(Access::Public) {
            guess
                .rule
                .replacements
                .insert(cell.to_owned(), Access::Public.name().to_owned());
        }
    }
    guess.explain_doubt("it may restrict access");
}

fn unclear_cells_warning(heading: &str, cells: &[String]) -> Problem {
    let message = match cells {
        [] => "a row whose cell does not clearly say that it is open is staff-only".to_owned(),
        _ => format!(
            "rows that say {} are staff-only, because that is not clearly open",
            format_list(cells, 5)
        ),
    };
    let hint = Hint::from("to publish them, write public in those cells")
        .or("or say what each answer means", Remedy::ImportWithMap);
    Problem::new(ProblemKind::MayBeRestricted, message)
        .in_column(heading)
        .hint(hint)
}

/// Makes any other column close the rows in which it says something like "do not publish".
///
/// With `is_watched_map`, the columns that the map names are watched too.
pub fn watch_for_mentions_of_restrictions(guesses: &mut [ColumnGuess], is_watched_map: bool) {
    for guess in guesses {
        let decides_access =
            guess.maps_to(&Column::Access) || guess.maps_to_special(SpecialTarget::Restriction);
        let is_watched = guess.has_special_target(SpecialTarget::RestrictionMention);
        if (guess.is_fixed && !is_watched_map)
            || is_watched
            || decides_access
            || guess.rule.split.is_some()
        {
            continue;
        }
        // "Private" may be a rank and "Draft" a type, so one word counts only in a note or a status.
        let is_note_or_status = match guess.element() {
            "local" => {
                !guess.is_exact
                    && (guess.words.has_any_term(&["status", "level", "note"])
                        || guess.words.terms_except(&[UNKNOWN]).is_empty())
            }
            "description" => guess.words.has_term("note"),
            "rights" => !is_about_copyright(guess) || guess.words.terms == ["rights"],
            _ => false,
        };
        if guess.stats.closing_phrases > 0 || (is_note_or_status && guess.stats.closing_words > 0) {
            guess
                .rule
                .to
                .push(guess.on_same_record(SpecialTarget::RestrictionMention));
            guess.explain_doubt("some of its cells seem to restrict access");
        }
    }
}
