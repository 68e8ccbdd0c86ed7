//! Checks the target that a heading suggests against the column's cells, one column at a time.

use super::heading_score::CONFIDENT;
use crate::model::file::{has_image_extension, is_document_name};

use super::column_guess::ColumnGuess;
use super::rule::{SpecialTarget, TargetKind};
use crate::formats::sheet::column::Column;
use crate::model::container::{BOX, FOLDER};
use crate::model::field::Field;
use crate::model::quality::QualityVerdict;

const NOT_DATES: &str = "its cells are not dates";
const NOT_WHOLE_NUMBERS: &str = "its cells are not whole numbers";

/// Changes a guessed rule if the column's cells do not fit its target.
pub fn validate_guess(guess: &mut ColumnGuess) {
    if let Some(reason) = reason_to_keep_from_public(guess) {
        guess.keep_local(reason);
        return;
    }
    match guess.target().kind.clone() {
        TargetKind::Special(special) => validate_special_target(guess, special),
        TargetKind::Column(Column::Value(field)) => validate_field(guess, &field),
        TargetKind::Column(column) => validate_native_column(guess, &column),
    }
}

/// Returns a reason if the guess would put something that is meant for staff in a public field.
fn reason_to_keep_from_public(guess: &ColumnGuess) -> Option<&'static str> {
    if !guess.target().field().is_some_and(Field::is_public) {
        return None;
    }
    let sample = &guess.stats.sample;
    let element = guess.element();
    let may_be_storage = matches!(element, "location" | "source" | "coverage" | "id_number");
    let reason = if sample.is_majority(sample.amounts) {
        "it holds amounts of money, which are for staff only"
    } else if sample.is_majority(sample.contacts) && element != "rights" {
        "it holds contact details, which are for staff only"
    } else if may_be_storage && sample.storage * 4 > sample.count {
        "it says where things are stored, which is for staff only"
    } else if element == "link" && !guess.words.has_term("public") && sample.private_addresses > 0 {
        "its web addresses may be meant for staff"
    } else if guess.words.has_term("private") && element != "id_number" {
        "its heading says that it is for staff"
    } else {
        return None;
    };
    Some(reason)
}

fn validate_special_target(guess: &mut ColumnGuess, special: SpecialTarget) {
    let stats = &guess.stats;
    match special {
        SpecialTarget::TreeDepth if !stats.is_all(stats.integers) => {
            guess.keep_local(NOT_WHOLE_NUMBERS)
        }
        SpecialTarget::EarliestDate | SpecialTarget::LatestDate if !may_hold_dates(guess) => {
            guess.keep_local(NOT_DATES)
        }
        SpecialTarget::ParentTitle if stats.urls > 0 || stats.is_all(stats.integers) => {
            guess.keep_local("its cells are not names")
        }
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
    let holds_prose = matches!(field.element(), "rights" | "description" | "source");
    if holds_prose && !guess.is_exact && guess.stats.holds_only_image_names() {
        guess.map_to_files_by_cells();
        return;
    }
    if let Some((name, reason)) = field_that_fits_better(guess, field) {
        guess.map_to_field(name);
        guess.explain_doubt(reason);
        // The cells may be unfit for the public in the new field.
        if let Some(reason) = reason_to_keep_from_public(guess) {
            guess.keep_local(reason);
        }
        return;
    }
    if let Some(reason) = contradiction(guess, field) {
        guess.keep_local(reason);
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
        guess.keep_local("its cells do not fit that field");
    }
}

/// Returns another field and the reason for it, if the heading has a second sense that the cells show.
fn field_that_fits_better(
    guess: &ColumnGuess,
    field: &Field,
) -> Option<(&'static str, &'static str)> {
    let stats = &guess.stats;
    if guess.is_exact || stats.filled == 0 {
        return None;
    }
    let is_short_list = !stats.has_more_distinct_values
        && stats.distinct_values.len() * 3 <= stats.filled
        && stats.sample.with_digits + stats.sample.sentences == 0
        && !stats.holds_flags();
    let names_file_format = |cell: &String| {
        cell.contains('/')
            || is_document_name(&format!(".{cell}"))
            || has_image_extension(&format!(".{cell}"))
    };
    match field.name() {
        "link"
            if stats.urls == 0
                && stats.is_all(stats.id_like)
                && guess.words.has_any_word(&["ark", "doi", "handle"])
                && !guess.words.has_term("parent") =>
        {
            Some(("id_number", "its cells are persistent identifiers"))
        }
        _ if matches!(field.element(), "id_number" | "measurements")
            && stats.is_all(stats.urls) =>
        {
            Some(("link", "its cells are web addresses"))
        }
        "measurements.format"
            if is_short_list && !stats.distinct_values.iter().any(names_file_format) =>
        {
            Some(("type", "its cells name kinds of material"))
        }
        "description" if is_short_list && guess.words.has_term("designation") => {
            Some(("type", "its cells name kinds of material"))
        }
        "description"
            if guess.words.terms_except(&[]).is_empty()
                && stats.sample.with_digits == stats.sample.count
                && stats.distinct_values.iter().all(|cell| !cell.contains(' ')) =>
        {
            Some(("id_number", "its cells are numbers or codes"))
        }
        "rights.holder" | "source"
            if stats
                .distinct_values
                .iter()
                .all(|cell| cell.starts_with('©')) =>
        {
            Some(("rights", "its cells are copyright notices"))
        }
        _ => None,
    }
}

/// Whether a column of whole numbers counts things, as "Number of images" does.
fn holds_counts(guess: &ColumnGuess) -> bool {
    let words = &guess.words;
    let names_things = words.terms.first() == Some(&"number")
        && words.words.iter().skip(1).any(|word| word.ends_with('s'));
    let stats = &guess.stats;
    stats.is_all(stats.integers)
        && (names_things || words.has_word("total") || (stats.is_constant() && stats.holds_flags()))
}

/// Returns how the cells contradict the field that a heading only suggests, if they do.
fn contradiction(guess: &ColumnGuess, field: &Field) -> Option<&'static str> {
    let stats = &guess.stats;
    if guess.is_exact || guess.is_local() || stats.filled == 0 {
        return None;
    }
    let holds_words = matches!(
        field.element(),
        "title"
            | "location"
            | "creator"
            | "contributor"
            | "publisher"
            | "type"
            | "material"
            | "technique"
            | "language"
            | "culture"
            | "related"
    );
    if stats.holds_flags() && !stats.is_all(stats.integers) && field.element() != "id_number" {
        Some("its cells only say yes or no")
    } else if field.element() == "date" && !may_hold_dates(guess) {
        Some(NOT_DATES)
    } else if field.element() == "id_number" && holds_counts(guess) {
        Some("its cells are counts")
    } else if field.element() == "id_number"
        && guess.words.has_term("repository")
        && stats.is_constant()
    {
        Some("it identifies the repository, not the item")
    } else if field.element() == "creator"
        && guess.words.terms_except(&[]).is_empty()
        && stats.sample.is_majority(stats.sample.with_digits)
        && !stats.sample.is_majority(stats.sample.dates)
    {
        Some("its cells are not people's names")
    } else if field.element() == "extent"
        && guess.words.has_word("page")
        && !guess.words.has_word("count")
        && (stats.is_all(stats.integers)
            || guess.words.terms_except(&["page", "number"]).is_empty())
    {
        Some("its cells may be the numbers of pages")
    } else if field.element() == "extent"
        && stats.sample.with_digits == 0
        && stats.distinct_values.iter().all(|cell| !cell.contains(' '))
    {
        Some("its cells are not amounts")
    } else if field.element() == "creator"
        && stats
            .distinct_values
            .iter()
            .all(|cell| cell.starts_with('©'))
    {
        Some("its cells are copyright notices")
    } else if field.element() == "theme" && stats.sample.is_majority(stats.sample.sentences) {
        Some("its cells are too long to be the names of exhibits")
    } else if holds_words && stats.is_all(stats.numbers) {
        Some("its cells are only numbers")
    } else if matches!(
        field.element(),
        "title" | "creator" | "id_number" | "technique" | "material"
    ) && stats.is_majority(stats.urls)
    {
        Some("its cells are web addresses")
    } else if field.element() == "title"
        && guess.words.has_term("file")
        && stats.is_majority(stats.file_names())
    {
        Some("its cells are file names")
    } else if field.name() == "measurements.dimensions" && stats.sample.with_digits == 0 {
        Some("its cells have no numbers")
    } else if field.element() == "id_number"
        && stats.sample.is_majority(stats.sample.sentences)
        && !(guess.words.has_term("call") && stats.sample.is_majority(stats.sample.with_digits))
    {
        Some("its cells are too long to be numbers")
    } else {
        None
    }
}

fn may_hold_dates(guess: &ColumnGuess) -> bool {
    let sample = &guess.stats.sample;
    let is_date_part = guess.words.has_any_term(&["month", "day"]);
    guess.is_exact || is_date_part || sample.dates * 3 >= sample.count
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
        Column::Sequence if !stats.is_all(stats.integers) => guess.keep_local(NOT_WHOLE_NUMBERS),
        Column::Relation(None) if !stats.is_all(stats.relations) => guess.map_to_field("related"),

        Column::File if stats.is_majority(stats.urls) => guess.map_to_field("link"),
        Column::File if !holds_file_names(guess) => {
            guess.keep_local("its cells are not file names")
        }
        Column::CollectionCode(_) if stats.urls > 0 || !stats.is_all(stats.id_like) => {
            guess.keep_local("its cells are not codes or short names");
        }
        // In a list of collections, each row has a code of its own.
        Column::CollectionCode(0)
            if !guess.is_exact
                && stats.has_more_distinct_values
                && stats.first_duplicate.is_none()
                && guess.words.has_any_term(&["id", "number", "code"]) =>
        {
            guess.map_to_field("id_number")
        }
        Column::Container(_) if stats.urls > 0 => guess.keep_local("its cells are web addresses"),
        Column::Container(_) if !guess.is_exact && stats.holds_flags() && stats.integers == 0 => {
            guess.keep_local("its cells only say yes or no")
        }
        _ => {}
    }
}

/// A column headed "Image" or "File" may hold a count or a folder name instead. So names without
/// an extension are accepted only under a clearer heading.
fn holds_file_names(guess: &ColumnGuess) -> bool {
    let stats = &guess.stats;
    let has_clear_heading = guess.heading == "file"
        || guess.stats.filled == 0
        || (guess.score >= CONFIDENT && guess.words.has_any_term(&["name", "path"]));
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
