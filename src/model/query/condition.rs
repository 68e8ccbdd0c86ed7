//! What one word of a query, or one `name:value`, asks of a record.

use std::ops::RangeInclusive;

use super::tree::{Phrase, Query, QueryCondition, StructuralCondition};
use crate::error::Problem;
use crate::error::ProblemKind;
use crate::model::container::{BOX, ContainerLabel, FOLDER};
use crate::model::date::{self, DateSpan};
use crate::model::field::{Field, ValueType};
use crate::model::location::{CODED_LEVELS, normalize_level};
use crate::model::record::{Access, Kind};
use crate::model::selector::Selector;
use crate::model::text::{closest_match, fold_to_alphanumeric, quoted};

const NAMES: &str = "kind has missing is id of made_from level in group sub_group series box folder shelf barcode file \
                     status format compression color ppi width height bits pages access under";

/// What `name:text` asks, or `None` if the name means nothing and they are only words.
pub fn parse_named_condition(name: &str, text: &str, warnings: &mut Vec<Problem>) -> Option<Query> {
    let mut warn = |message: String, hint: String| {
        warnings.push(Problem::new(ProblemKind::DoubtfulQuery, message).hint(hint))
    };
    let (plain, own) = (fold_to_alphanumeric(name), || text.to_owned());
    let test = match plain.as_str() {
        _ if let Some(feature) = feature(&plain, text) => feature.map(QueryCondition::Structural),
        "kind" | "recordtype" => Kind::parse(text)
            .map(QueryCondition::Kind)
            .ok_or("write work, intermediate, image or collection"),
        "access" => Access::parse(text)
            .map(QueryCondition::Access)
            .ok_or("write public or staff"),
        "has" | "missing" => {
            has(text).ok_or("name a field, or file, image, scan, source, box or the like")
        }
        "in" => Ok(QueryCondition::InCollection(own())),
        "under" => Ok(QueryCondition::UnderTerm(own())),
        "decade" => span(text)
            .map(|span| QueryCondition::Date(Selector::Element(Field::from_name("date")), span))
            .ok_or("write 1930s"),
        _ => match (
            coded_level(name),
            container_kind(name),
            Selector::parse(name),
        ) {
            (Some(level), ..) => Ok(QueryCondition::LevelCode(level, own())),
            (_, Some(kind), _) => Ok(QueryCondition::Structural(StructuralCondition::Container(
                ContainerLabel::new(&kind, text),
            ))),
            (.., Some(selector)) => in_field(selector, text),
            _ => {
                let names = NAMES
                    .split(' ')
                    .map(String::from)
                    .chain(Field::all_standard().map(|field| field.name().into()));
                if name.len() > 2 && name.starts_with(char::is_alphabetic) && !text.starts_with('/')
                {
                    let hint =
                        closest_match(name, names).map(|near| format!("did you mean {near}:?"));
                    warn(
                        format!(
                            "there is no field {}, so it was searched for as a word",
                            quoted(name)
                        ),
                        hint.unwrap_or_else(|| {
                            "use the name of a field, such as title, subject or date".into()
                        }),
                    );
                }
                return None;
            }
        },
    };
    Some(match test {
        Ok(test) if plain == "missing" => Query::Not(Query::Is(test).into()),
        Ok(test) => Query::Is(test),
        Err(hint) => {
            warn(
                format!("{} matches nothing", quoted(&format!("{name}:{text}"))),
                hint.to_owned(),
            );
            Query::NOTHING
        }
    })
}

/// `None` if the name is not that of a feature, and an error is a hint.
fn feature(name: &str, text: &str) -> Option<Result<StructuralCondition, &'static str>> {
    let (own, range) = (
        text.to_owned(),
        numbers(text).ok_or("write 300, <300, >=300 or 300..600"),
    );
    Some(match name {
        "is" if fold_to_alphanumeric(text) == "provisional" => Ok(StructuralCondition::Provisional),
        "id" => Ok(StructuralCondition::Id(own)),
        "of" => Ok(StructuralCondition::Of(own)),
        "madefrom" => Ok(StructuralCondition::MadeFrom(own)),
        "level" => Ok(StructuralCondition::Level(normalize_level(text))),
        "shelf" => Ok(StructuralCondition::Shelf(own)),
        "barcode" => Ok(StructuralCondition::Barcode(own)),
        "file" => Phrase::new(text)
            .map(StructuralCondition::Path)
            .ok_or("write a word of its name or folder"),
        "status" => Some(fold_to_alphanumeric(text))
            .filter(|status| {
                ["present", "awaited", "missing", "changed"].contains(&status.as_str())
            })
            .map(StructuralCondition::Status)
            .ok_or("write present, awaited, missing or changed"),
        "format" => Ok(StructuralCondition::FileText("format", format_name(text))),
        "compression" => Ok(StructuralCondition::FileText("compression", own)),
        "color" | "colour" => Ok(StructuralCondition::FileText("color", own)),
        "ppi" | "dpi" => range.map(StructuralCondition::Ppi),
        _ => {
            let column = ["width", "height", "bits", "pages"]
                .into_iter()
                .find(|column| *column == name)?;
            range.map(|range| StructuralCondition::FileNumber(column, range))
        }
    })
}

fn in_field(selector: Selector, text: &str) -> Result<QueryCondition, &'static str> {
    match (
        span(text).filter(|_| selector.value_type() == ValueType::Date),
        Phrase::new(text),
    ) {
        (Some(span), _) => Ok(QueryCondition::Date(selector, span)),
        _ if selector.value_type() == ValueType::Date && text.contains("..") => {
            Err("write 1930..1939, the earlier date first")
        }
        (_, Some(phrase)) => Ok(QueryCondition::Field(selector, phrase)),
        _ if text == "*" => Ok(QueryCondition::Has(selector)),
        _ => Err("write a word after the colon"),
    }
}

fn has(name: &str) -> Option<QueryCondition> {
    Some(QueryCondition::Structural(
        match fold_to_alphanumeric(name).as_str() {
            "file" => StructuralCondition::AnyFile,
            "image" | "images" => StructuralCondition::AnyImage,
            "scan" | "scans" => StructuralCondition::AnyScan,
            "madefrom" => StructuralCondition::AnySource,
            "relation" => StructuralCondition::AnyRelation,
            "ppi" | "dpi" => StructuralCondition::Ppi(0.0..=f64::MAX),
            "container" => StructuralCondition::AnyContainer(None),
            "shelf" => StructuralCondition::AnyShelf,
            "barcode" => StructuralCondition::AnyBarcode,
            "collection" => return Some(QueryCondition::InAnyCollection(None)),
            _ if coded_level(name).is_some() => {
                return Some(QueryCondition::InAnyCollection(coded_level(name)));
            }
            _ if container_kind(name).is_some() => {
                StructuralCondition::AnyContainer(container_kind(name))
            }
            _ => return Selector::parse(name).map(QueryCondition::Has),
        },
    ))
}

fn coded_level(name: &str) -> Option<&'static str> {
    CODED_LEVELS
        .into_iter()
        .find(|level| *level == normalize_level(name))
}

fn container_kind(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    name.strip_prefix("container.")
        .or([BOX, FOLDER].into_iter().find(|kind| *kind == name))
        .map(String::from)
}

fn format_name(typed: &str) -> String {
    let name = fold_to_alphanumeric(typed.rsplit('/').next().unwrap_or(typed));
    let others = [
        ("tif", "tiff"),
        ("jpg", "jpeg"),
        ("jpeg2000", "jp2"),
        ("heif", "heic"),
    ];
    others
        .iter()
        .find(|(other, _)| *other == name)
        .map_or(name.clone(), |(_, own)| (*own).to_owned())
}

/// The two ends of `a..b`, `<b`, `>=a` or `a`, and whether an end is itself left out.
fn ends(text: &str) -> (&str, &str, bool) {
    if let Some((low, high)) = text.split_once("..") {
        return (low, high, false);
    }
    let Some(limit) = text.strip_prefix(['<', '>']) else {
        return (
            text.trim_start_matches('='),
            text.trim_start_matches('='),
            false,
        );
    };
    let (is_strict, limit) = (!limit.starts_with('='), limit.trim_start_matches('='));
    if text.starts_with('<') {
        ("", limit, is_strict)
    } else {
        (limit, "", is_strict)
    }
}

/// A resolution that a file states in centimetres is never quite whole, so a near miss counts as equal.
fn numbers(text: &str) -> Option<RangeInclusive<f64>> {
    let (low, high, is_strict) = ends(text);
    let leeway = if is_strict { -0.051 } else { 0.05 };
    let end = |text: &str, open: f64| {
        if text.is_empty() {
            Some(open)
        } else {
            text.parse().ok().filter(|n: &f64| n.is_finite())
        }
    };
    Some(end(low, f64::MIN)? - leeway..=end(high, f64::MAX)? + leeway)
}

fn span(text: &str) -> Option<DateSpan> {
    let (low, high, is_strict) = ends(text);
    let end = |text: &str| {
        let reading = date::parse(text, None);
        if text.is_empty() {
            Some(DateSpan::UNBOUNDED)
        } else {
            DateSpan::from_bounds(reading.earliest, reading.latest)
        }
    };
    let (from, to) = (end(low)?, end(high)?);
    let span = match is_strict {
        false => DateSpan {
            first: from.first,
            last: to.last,
        },
        true if low.is_empty() => DateSpan {
            last: to.first.saturating_sub(1),
            ..DateSpan::UNBOUNDED
        },
        true => DateSpan {
            first: from.last.saturating_add(1),
            ..DateSpan::UNBOUNDED
        },
    };
    (span.first <= span.last).then_some(span)
}
