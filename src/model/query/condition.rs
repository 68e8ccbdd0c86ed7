//! Parses one `name:value` condition of a query.

use std::ops::RangeInclusive;

use super::tree::CustodyCondition;
use super::tree::{Phrase, Query, QueryCondition, StructuralCondition};
use crate::error::{Problem, ProblemKind};
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::custody::LossStatus;
use crate::model::date::{self, DateSpan, Decade};
use crate::model::field::{Field, ValueType};
use crate::model::location::{CODED_LEVELS, normalize_level};
use crate::model::record::{Access, Kind};
use crate::model::review::ReviewStatus;
use crate::model::selector::Selector;
use crate::model::text::{closest_match, fold_to_alphanumeric, quoted};

/// The names, other than those of fields, that are suggested for a misspelled name.
const CONDITION_NAMES: &[&str] = &[
    "kind",
    "has",
    "missing",
    "is",
    "id",
    "of",
    "made_from",
    "level",
    "in",
    "group",
    "sub_group",
    "series",
    "box",
    "folder",
    "shelf",
    "barcode",
    "file",
    "status",
    "format",
    "compression",
    "color",
    "ppi",
    "width",
    "height",
    "bits",
    "pages",
    "access",
    "under",
    "review.status",
    "review.assignee",
    "review.note",
    "batch",
    "text",
];

/// A parsed condition, or a hint on how to write its value.
type ConditionOrHint<T> = Result<T, &'static str>;

/// Parses `name:text`. Returns `None` if the name is unknown, in which case the caller should
/// search for the name and the text as ordinary words.
pub fn parse_named_condition(name: &str, text: &str, warnings: &mut Vec<Problem>) -> Option<Query> {
    let folded_name = fold_to_alphanumeric(name);
    match parse_condition(name, &folded_name, text) {
        Some(Ok(condition)) if folded_name == "missing" => {
            Some(Query::Not(Box::new(Query::Is(condition))))
        }
        Some(Ok(condition)) => Some(Query::Is(condition)),
        Some(Err(hint)) => {
            let message = format!("{} matches nothing", quoted(&format!("{name}:{text}")));
            warnings.push(Problem::new(ProblemKind::DoubtfulQuery, message).hint(hint));
            Some(Query::NOTHING)
        }
        None => {
            // A time such as 12:30, or a URL, was not meant as a condition.
            if name.len() > 2 && name.starts_with(char::is_alphabetic) && !text.starts_with('/') {
                warnings.push(unknown_name_warning(name));
            }
            None
        }
    }
}

fn unknown_name_warning(name: &str) -> Problem {
    let mut known_names: Vec<String> = CONDITION_NAMES.iter().map(|&name| name.into()).collect();
    known_names.extend(Field::all_standard().map(|field| field.name().to_owned()));
    let hint = match closest_match(name, known_names) {
        Some(suggestion) => format!("did you mean {suggestion}:?"),
        None => "use the name of a field, such as title, subject or date".to_owned(),
    };
    let message = format!(
        "there is no field {}, so it was searched for as a word",
        quoted(name)
    );
    Problem::new(ProblemKind::DoubtfulQuery, message).hint(hint)
}

/// Returns `None` if the name is unknown.
fn parse_condition(
    name: &str,
    folded_name: &str,
    text: &str,
) -> Option<ConditionOrHint<QueryCondition>> {
    if let Some(result) = parse_structural(folded_name, text) {
        return Some(result.map(QueryCondition::Structural));
    }
    if let Some(result) = parse_keyword(folded_name, text) {
        return Some(result);
    }
    if let Some(level) = coded_level(name) {
        return Some(Ok(QueryCondition::LevelCode(level, text.to_owned())));
    }
    if let Some(kind) = container_kind(name) {
        let condition = StructuralCondition::Container(ContainerLabel::new(&kind, text));
        return Some(Ok(QueryCondition::Structural(condition)));
    }
    Some(parse_field_condition(Selector::parse(name)?, text))
}

/// Parses a condition on a record's links, containers or file. Returns `None` for any other name.
fn parse_structural(folded_name: &str, text: &str) -> Option<ConditionOrHint<StructuralCondition>> {
    let range = || parse_number_range(text).ok_or("write 300, <300, >=300 or 300..600");
    let file_number = |column| Ok(StructuralCondition::FileNumber(column, range()?));
    Some(match folded_name {
        "is" => return parse_state(&fold_to_alphanumeric(text)).map(Ok),
        "reviewstatus" => ReviewStatus::parse(text)
            .map(StructuralCondition::InReviewStatus)
            .ok_or("write draft, submitted or approved"),
        "reviewassignee" if text == "*" => Ok(StructuralCondition::Assignee(None)),
        "reviewassignee" => Ok(StructuralCondition::Assignee(Some(text.to_owned()))),
        "reviewnote" => Ok(StructuralCondition::ReviewNote(Phrase::new(text))),
        "batch" => text
            .parse()
            .map(StructuralCondition::InBatch)
            .or(Err("write the number of a batch in the history")),
        "id" => Ok(StructuralCondition::Id(text.to_owned())),
        "of" => Ok(StructuralCondition::Of(text.to_owned())),
        "madefrom" => Ok(StructuralCondition::MadeFrom(text.to_owned())),
        "level" => Ok(StructuralCondition::Level(normalize_level(text))),
        "shelf" => Ok(StructuralCondition::Shelf(text.to_owned())),
        "barcode" => Ok(StructuralCondition::Barcode(text.to_owned())),
        "file" => Phrase::new(text)
            .map(StructuralCondition::Path)
            .ok_or("write a word of its name or folder"),
        "status" => parse_file_status(text),
        "format" => Ok(StructuralCondition::FileText(
            "format",
            normalize_format(text),
        )),
        "compression" => Ok(StructuralCondition::FileText(
            "compression",
            text.to_owned(),
        )),
        "color" | "colour" => Ok(StructuralCondition::FileText("color", text.to_owned())),
        "ppi" | "dpi" => range().map(StructuralCondition::Ppi),
        "width" => file_number("width"),
        "height" => file_number("height"),
        "bits" => file_number("bits"),
        "pages" => file_number("pages"),
        _ => return None,
    })
}

/// Parses the word after `is:`.
fn parse_state(word: &str) -> Option<StructuralCondition> {
    Some(match word {
        "provisional" => StructuralCondition::Provisional,
        "out" => StructuralCondition::Custody(CustodyCondition::Out),
        "overdue" => StructuralCondition::Custody(CustodyCondition::Overdue),
        _ => StructuralCondition::Custody(CustodyCondition::Lost(LossStatus::parse(word)?)),
    })
}

/// Parses the remaining conditions that have a fixed name. Returns `None` for any other name.
fn parse_keyword(folded_name: &str, text: &str) -> Option<ConditionOrHint<QueryCondition>> {
    Some(match folded_name {
        "kind" | "recordtype" => Kind::parse(text)
            .map(QueryCondition::Kind)
            .ok_or("write work, intermediate, image or collection"),
        "access" => Access::parse(text)
            .map(QueryCondition::Access)
            .ok_or("write public or staff"),
        "has" | "missing" => {
            parse_has(text).ok_or("name a field, or file, image, scan, source, box or the like")
        }
        "text" if text == "*" => Ok(QueryCondition::PageText(None)),
        "text" => match Phrase::new(text) {
            Some(phrase) => Ok(QueryCondition::PageText(Some(phrase))),
            None => Err("write a word after the colon"),
        },
        "in" => Ok(QueryCondition::InCollection(text.to_owned())),
        "under" => Ok(QueryCondition::UnderTerm(text.to_owned())),
        "decade" => Decade::parse(text)
            .map(Decade::span)
            .or_else(|| parse_date_span(text))
            .map(QueryCondition::Decade)
            .ok_or("write 1930s"),
        _ => return None,
    })
}

fn parse_file_status(text: &str) -> ConditionOrHint<StructuralCondition> {
    let status = fold_to_alphanumeric(text);
    match status.as_str() {
        "present" | "awaited" | "missing" | "changed" => Ok(StructuralCondition::Status(status)),
        _ => Err("write present, awaited, missing or changed"),
    }
}

fn parse_field_condition(selector: Selector, text: &str) -> ConditionOrHint<QueryCondition> {
    if selector.value_type() == ValueType::Date {
        if let Some(span) = parse_date_span(text) {
            return Ok(QueryCondition::Date(selector, span));
        }
        if text.contains("..") {
            return Err("write 1930..1939, the earlier date first");
        }
    }
    if text == "*" {
        return Ok(QueryCondition::Has(selector));
    }
    let phrase = Phrase::new(text).ok_or("write a word after the colon")?;
    Ok(QueryCondition::Field(selector, phrase))
}

/// Parses the name that follows `has:` or `missing:`.
fn parse_has(name: &str) -> Option<QueryCondition> {
    let condition = match fold_to_alphanumeric(name).as_str() {
        "file" => StructuralCondition::AnyFile,
        "image" | "images" => StructuralCondition::AnyImage,
        "scan" | "scans" => StructuralCondition::AnyScan,
        "madefrom" => StructuralCondition::AnySource,
        "relation" => StructuralCondition::AnyRelation,
        "ppi" | "dpi" => StructuralCondition::Ppi(0.0..=f64::MAX),
        "container" => StructuralCondition::AnyContainer(None),
        "shelf" => StructuralCondition::AnyShelf,
        "reviewassignee" => StructuralCondition::Assignee(None),
        "reviewnote" => StructuralCondition::ReviewNote(None),
        "barcode" => StructuralCondition::AnyBarcode,
        "text" => return Some(QueryCondition::PageText(None)),
        "collection" => return Some(QueryCondition::InAnyCollection(None)),
        _ => {
            if let Some(level) = coded_level(name) {
                return Some(QueryCondition::InAnyCollection(Some(level)));
            }
            match container_kind(name) {
                Some(kind) => StructuralCondition::AnyContainer(Some(kind)),
                None => return Selector::parse(name).map(QueryCondition::Has),
            }
        }
    };
    Some(QueryCondition::Structural(condition))
}

fn coded_level(name: &str) -> Option<&'static str> {
    let normalized = normalize_level(name);
    CODED_LEVELS.into_iter().find(|level| *level == normalized)
}

/// Returns the container type that `box`, `folder` or `container.TYPE` names.
fn container_kind(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    if name == BOX || name == FOLDER {
        return Some(name);
    }
    name.strip_prefix("container.").map(String::from)
}

/// Converts an extension or a media type, such as `tif` or `image/tiff`, to a format name.
fn normalize_format(text: &str) -> String {
    let name = fold_to_alphanumeric(text.rsplit('/').next().unwrap_or(text));
    match name.as_str() {
        "tif" => "tiff".to_owned(),
        "jpg" => "jpeg".to_owned(),
        "jpeg2000" => "jp2".to_owned(),
        "heif" => "heic".to_owned(),
        _ => name,
    }
}

/// The two ends of a range as typed. An open end is empty.
struct RangeEnds<'a> {
    low: &'a str,
    high: &'a str,
    /// Whether the stated end is itself outside the range, as in `<300`.
    is_exclusive: bool,
}

impl<'a> RangeEnds<'a> {
    /// Splits `a..b`, `<b`, `>=a` or `a`.
    fn split(text: &'a str) -> Self {
        if let Some((low, high)) = text.split_once("..") {
            return Self {
                low,
                high,
                is_exclusive: false,
            };
        }
        let Some(after_sign) = text.strip_prefix(['<', '>']) else {
            let value = text.trim_start_matches('=');
            return Self {
                low: value,
                high: value,
                is_exclusive: false,
            };
        };
        let is_exclusive = !after_sign.starts_with('=');
        let limit = after_sign.trim_start_matches('=');
        if text.starts_with('<') {
            Self {
                low: "",
                high: limit,
                is_exclusive,
            }
        } else {
            Self {
                low: limit,
                high: "",
                is_exclusive,
            }
        }
    }
}

/// A resolution that a file states per centimetre never converts to an exact integer, so numbers
/// within 0.05 of each other count as equal.
fn parse_number_range(text: &str) -> Option<RangeInclusive<f64>> {
    let ends = RangeEnds::split(text);
    let low = parse_number_end(ends.low, f64::MIN)?;
    let high = parse_number_end(ends.high, f64::MAX)?;
    let tolerance = if ends.is_exclusive { -0.051 } else { 0.05 };
    Some(low - tolerance..=high + tolerance)
}

fn parse_number_end(text: &str, if_open: f64) -> Option<f64> {
    if text.is_empty() {
        return Some(if_open);
    }
    text.parse::<f64>().ok().filter(|number| number.is_finite())
}

fn parse_date_span(text: &str) -> Option<DateSpan> {
    let ends = RangeEnds::split(text);
    let low = parse_date_end(ends.low)?;
    let high = parse_date_end(ends.high)?;
    let mut span = DateSpan::UNBOUNDED;
    if !ends.is_exclusive {
        span.first = low.first;
        span.last = high.last;
    } else if ends.low.is_empty() {
        span.last = high.first.saturating_sub(1);
    } else {
        span.first = low.last.saturating_add(1);
    }
    if span.first <= span.last {
        Some(span)
    } else {
        None
    }
}

fn parse_date_end(text: &str) -> Option<DateSpan> {
    if text.is_empty() {
        return Some(DateSpan::UNBOUNDED);
    }
    let parsed = date::parse(text, None);
    DateSpan::from_bounds(parsed.earliest, parsed.latest)
}
