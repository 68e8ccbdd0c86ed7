//! Parses one text that a person has typed: a kind, a number, a day, a relation or a value.
//!
//! Sheets, forms and file names share these, so that each accepts the same things.

use std::sync::LazyLock;

use super::access::Access;
use super::date::{self, DateContext, DateWarning, DayOrder};
use super::field::Field;
use super::id::Id;
use super::input_problems::InputProblems;
use super::quality::QualityVerdict;
use super::record::Kind;
use super::relation::RelationType;
use super::review::ReviewStatus;
use super::text::{closest_match, one_line, quoted};
use super::value::Value;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};

static THIS_YEAR: LazyLock<i32> = LazyLock::new(|| jiff::ZonedDateTime::now().year().into());

/// Returns an error that says `"TEXT" is not EXPECTED`.
pub fn invalid_input(
    kind: ProblemKind,
    text: &str,
    expected: &str,
    hint: impl Into<Hint>,
) -> Error {
    Problem::new(kind, format!("{} is not {expected}", quoted(text)))
        .hint(hint)
        .into()
}

/// Parses `partOf A`, `Document for A`, or the ALA paper's `Has Document B Has Document C`.
pub fn relations(text: &str) -> Result<Vec<(RelationType, Id)>> {
    let Some((relation, name, ids)) = split_relation_type(text) else {
        if RelationType::parse(text).is_some() {
            let message = format!("{} names no record", quoted(text));
            return Err(Problem::new(ProblemKind::UnknownId, message)
                .hint("put an id after it")
                .into());
        }
        let name = text.rsplit_once(' ').map_or(text, |(name, _)| name);
        return Err(RelationType::unknown_problem(name).into());
    };
    let ids = ids.strip_prefix(':').unwrap_or(ids);
    // Only a type of several words, as the paper writes them, may be repeated between ids.
    let separator = if name.contains(' ') {
        format!(" {name} ")
    } else {
        "\n".to_owned()
    };
    let mut links = Vec::new();
    for id in ids.split(&separator) {
        links.push((relation, Id::parse(id.trim())?));
    }
    Ok(links)
}

/// Returns the relation type at the start of the text, its name as written, and the remaining text.
fn split_relation_type(text: &str) -> Option<(RelationType, &str, &str)> {
    const MAX_WORDS: usize = 5;
    for (end, _) in text.match_indices([' ', ':']).take(MAX_WORDS) {
        let (name, remaining) = text.split_at(end);
        if let Some(relation) = RelationType::parse(name) {
            return Some((relation, name, remaining));
        }
    }
    None
}

/// Normalizes a code or a container's label to one line. A trailing `.0` is removed, because
/// programs that store numbers as floats write 4 as `4.0`.
pub fn label(text: &str) -> String {
    match text.split_once('.') {
        Some((integer, "0" | "00")) if integer.parse::<u32>().is_ok() => one_line(integer),
        _ => one_line(text),
    }
}

pub fn kind(text: &str) -> Result<Kind> {
    Kind::parse(text).ok_or_else(|| {
        let hint = match closest_match(text, Kind::ALL.map(Kind::name)) {
            Some(suggestion) => Hint::from(format!("did you mean \"{suggestion}\"?")),
            None => Hint::from("write work, intermediate, image or collection").or(
                "if the column says what each thing is, send it to \"type\"",
                Remedy::ImportWithMap,
            ),
        };
        invalid_input(ProblemKind::UnknownKind, text, "a kind of record", hint)
    })
}

pub fn sequence(text: &str) -> Result<u32> {
    label(text).parse().map_err(|_| {
        invalid_input(
            ProblemKind::BadSequence,
            text,
            "a whole number",
            "number the Images 1, 2, 3",
        )
    })
}

pub fn access(text: &str) -> Result<Access> {
    Access::from_word(&text.to_lowercase()).ok_or_else(|| {
        invalid_input(
            ProblemKind::BadAccess,
            text,
            "a kind of access",
            "write public or staff",
        )
    })
}

/// Parses one day, and returns it as `YYYY-MM-DD`. A year or a month means its first day.
pub fn day(text: &str, order: Option<DayOrder>) -> Result<String> {
    if text.len() == "YYYY-MM-DD".len()
        && let Ok(day) = jiff::civil::Date::strptime("%Y-%m-%d", text)
    {
        return Ok(day.to_string());
    }
    let parsed = date::parse(text, order);
    let is_exact =
        parsed.earliest == parsed.latest && !parsed.approximate && parsed.warning.is_none();
    if is_exact
        && let Some(bound) = parsed.earliest
        && let Some(padded) = format!("{bound}-01-01").get(.."YYYY-MM-DD".len())
        && let Ok(day) = padded.parse::<jiff::civil::Date>()
    {
        return Ok(day.to_string());
    }
    Err(invalid_input(
        ProblemKind::BadAccess,
        text,
        "one exact day",
        "write it as 2040-01-31",
    ))
}

/// Like [`day`], but refuses a month or a year.
fn calendar_day(text: &str) -> Result<jiff::civil::Date> {
    let names_a_month_or_year = date::parse(text, None)
        .earliest
        .is_some_and(|bound| bound.parts().2 == 0);
    match day(text, None).ok().and_then(|day| day.parse().ok()) {
        Some(day) if !names_a_month_or_year => Ok(day),
        _ => Err(invalid_input(
            ProblemKind::BadDay,
            text,
            "one exact day",
            "write it as 2040-01-31",
        )),
    }
}

/// Like [`calendar_day`], but an empty text is no day.
pub fn optional_day(text: &str) -> Result<Option<jiff::civil::Date>> {
    match text.trim() {
        "" => Ok(None),
        text => calendar_day(text).map(Some),
    }
}

pub fn uuid(text: &str) -> Result<uuid::Uuid> {
    let hint = "leave it as the export wrote it, or empty for a new record";
    text.parse()
        .map_err(|_| invalid_input(ProblemKind::BadUuid, text, "a UUID", hint))
}

/// Parses one value. Any problem with it is reported against `column`.
pub fn value(
    field: &Field,
    text: String,
    context: impl Into<DateContext>,
    column: &str,
    problems: &mut InputProblems,
) -> Value {
    if field.name() == "quality" && QualityVerdict::parse(&text).is_none() {
        let error = invalid_input(
            ProblemKind::BadQuality,
            &text,
            "a verdict on a scan",
            "write passed or rescan",
        );
        problems.add_error(column, error.into_problem());
    }
    let (value, mut warning) = Value::parse(field.clone(), text, context.into());
    if value
        .earliest
        .is_some_and(|start| start.year() > *THIS_YEAR + 1)
    {
        warning = Some(DateWarning::ImplausibleYear);
    }
    if let Some(warning) = warning {
        problems.add_warning(column, date_warning(&value.text, warning));
    }
    value
}

fn date_warning(text: &str, warning: DateWarning) -> Problem {
    let (kind, cause, hint) = match warning {
        DateWarning::NotUnderstood => (
            ProblemKind::DateNotUnderstood,
            "was not understood as a date, so it has no years to be found or sorted by",
            "forms such as 1932, ca. 1932, 1930s, 1932-04-15 and 1930-1939 are understood",
        ),
        DateWarning::DayOrMonth => (
            ProblemKind::DateAmbiguous,
            "could have the day or the month first, so only its year was read",
            "write it as YYYY-MM-DD, or with the month's name",
        ),
        DateWarning::MonthOrYears => (
            ProblemKind::DateMonthOrYears,
            "could end in a month or in a second year",
            "write a month by name, or both years in full",
        ),
        DateWarning::ImplausibleYear => (
            ProblemKind::DateImplausible,
            "was read as written, but its year is unlikely",
            "check for a missing or wrong digit; write an early year with CE or BCE",
        ),
        DateWarning::SpreadsheetDamage => (
            ProblemKind::SpreadsheetDamage,
            "looks like a date that a spreadsheet has rewritten, and its year is not certain",
            "format the column as Text, and type the year in full",
        ),
    };
    Problem::new(kind, format!("{} {cause}", quoted(text))).hint(hint)
}

pub fn rotation(text: &str) -> Result<u16> {
    match text.trim_end_matches('°').parse() {
        Ok(degrees @ (0 | 90 | 180 | 270)) => Ok(degrees),
        _ => Err(invalid_input(
            ProblemKind::BadDisplay,
            text,
            "a rotation",
            "write 0, 90, 180 or 270, clockwise",
        )),
    }
}

pub fn display_flag(text: &str) -> Result<bool> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" | "x" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(invalid_input(
            ProblemKind::BadDisplay,
            text,
            "yes or no",
            "write yes, or leave it empty",
        )),
    }
}

pub fn review_status(text: &str) -> Result<ReviewStatus> {
    ReviewStatus::parse(text).ok_or_else(|| {
        invalid_input(
            ProblemKind::BadReview,
            text,
            "a review status",
            "write draft, submitted or approved",
        )
    })
}
