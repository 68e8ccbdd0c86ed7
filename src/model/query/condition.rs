//! What one word of a query, or one `name:value`, asks of a record.

use std::ops::RangeInclusive;

use super::tree::{Feature, Phrase, Query, Test};
use crate::error::Problem;
use crate::error::ProblemKind;
use crate::model::container::{BOX, FOLDER, Label};
use crate::model::date::{self, Span};
use crate::model::field::{Field, Shape};
use crate::model::location::{CODED_LEVELS, level_name};
use crate::model::record::{Access, Kind};
use crate::model::selector::Selector;
use crate::model::text::{bare, nearest, quoted};

const NAMES: &str = "kind has missing is id of made_from level in group sub_group series box folder shelf barcode file \
                     status format compression color ppi width height bits pages access under";

/// What `name:text` asks, or `None` if the name means nothing and they are only words.
pub fn named(name: &str, text: &str, warnings: &mut Vec<Problem>) -> Option<Query> {
    let mut warn = |message: String, hint: String| {
        warnings.push(Problem::new(ProblemKind::DoubtfulQuery, message).hint(hint))
    };
    let (plain, own) = (bare(name), || text.to_owned());
    let test = match plain.as_str() {
        _ if let Some(feature) = feature(&plain, text) => feature.map(Test::Feature),
        "kind" | "recordtype" => Kind::parse(text)
            .map(Test::Kind)
            .ok_or("write work, intermediate, image or collection"),
        "access" => Access::parse(text)
            .map(Test::Access)
            .ok_or("write public or staff"),
        "has" | "missing" => {
            has(text).ok_or("name a field, or file, image, scan, source, box or the like")
        }
        "in" => Ok(Test::In(own())),
        "under" => Ok(Test::Under(own())),
        "decade" => span(text)
            .map(|span| Test::Date(Selector::Element(Field::named("date")), span))
            .ok_or("write 1930s"),
        _ => match (
            coded_level(name),
            container_kind(name),
            Selector::parse(name),
        ) {
            (Some(level), ..) => Ok(Test::Coded(level, own())),
            (_, Some(kind), _) => Ok(Test::Feature(Feature::Container(Label::new(&kind, text)))),
            (.., Some(selector)) => in_field(selector, text),
            _ => {
                let names = NAMES
                    .split(' ')
                    .map(String::from)
                    .chain(Field::listed().map(|field| field.name().into()));
                if name.len() > 2 && name.starts_with(char::is_alphabetic) && !text.starts_with('/')
                {
                    let hint = nearest(name, names).map(|near| format!("did you mean {near}:?"));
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
fn feature(name: &str, text: &str) -> Option<Result<Feature, &'static str>> {
    let (own, range) = (
        text.to_owned(),
        numbers(text).ok_or("write 300, <300, >=300 or 300..600"),
    );
    Some(match name {
        "is" if bare(text) == "provisional" => Ok(Feature::Provisional),
        "id" => Ok(Feature::Id(own)),
        "of" => Ok(Feature::Of(own)),
        "madefrom" => Ok(Feature::MadeFrom(own)),
        "level" => Ok(Feature::Level(level_name(text))),
        "shelf" => Ok(Feature::Shelf(own)),
        "barcode" => Ok(Feature::Barcode(own)),
        "file" => Phrase::new(text)
            .map(Feature::Path)
            .ok_or("write a word of its name or folder"),
        "status" => Some(bare(text))
            .filter(|status| {
                ["present", "awaited", "missing", "changed"].contains(&status.as_str())
            })
            .map(Feature::Status)
            .ok_or("write present, awaited, missing or changed"),
        "format" => Ok(Feature::Fact("format", format_name(text))),
        "compression" => Ok(Feature::Fact("compression", own)),
        "color" | "colour" => Ok(Feature::Fact("color", own)),
        "ppi" | "dpi" => range.map(Feature::Ppi),
        _ => {
            let column = ["width", "height", "bits", "pages"]
                .into_iter()
                .find(|column| *column == name)?;
            range.map(|range| Feature::Number(column, range))
        }
    })
}

fn in_field(selector: Selector, text: &str) -> Result<Test, &'static str> {
    match (
        span(text).filter(|_| selector.shape() == Shape::Date),
        Phrase::new(text),
    ) {
        (Some(span), _) => Ok(Test::Date(selector, span)),
        _ if selector.shape() == Shape::Date && text.contains("..") => {
            Err("write 1930..1939, the earlier date first")
        }
        (_, Some(phrase)) => Ok(Test::Field(selector, phrase)),
        _ if text == "*" => Ok(Test::Has(selector)),
        _ => Err("write a word after the colon"),
    }
}

fn has(name: &str) -> Option<Test> {
    Some(Test::Feature(match bare(name).as_str() {
        "file" => Feature::AnyFile,
        "image" | "images" => Feature::AnyImage,
        "scan" | "scans" => Feature::AnyScan,
        "madefrom" => Feature::AnySource,
        "relation" => Feature::AnyRelation,
        "ppi" | "dpi" => Feature::Ppi(0.0..=f64::MAX),
        "container" => Feature::AnyContainer(None),
        "shelf" => Feature::AnyShelf,
        "barcode" => Feature::AnyBarcode,
        "collection" => return Some(Test::Arranged(None)),
        _ if coded_level(name).is_some() => return Some(Test::Arranged(coded_level(name))),
        _ if container_kind(name).is_some() => Feature::AnyContainer(container_kind(name)),
        _ => return Selector::parse(name).map(Test::Has),
    }))
}

fn coded_level(name: &str) -> Option<&'static str> {
    CODED_LEVELS
        .into_iter()
        .find(|level| *level == level_name(name))
}

fn container_kind(name: &str) -> Option<String> {
    let name = name.to_lowercase();
    name.strip_prefix("container.")
        .or([BOX, FOLDER].into_iter().find(|kind| *kind == name))
        .map(String::from)
}

fn format_name(typed: &str) -> String {
    let name = bare(typed.rsplit('/').next().unwrap_or(typed));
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

fn span(text: &str) -> Option<Span> {
    let (low, high, is_strict) = ends(text);
    let end = |text: &str| {
        let reading = date::read(text, None);
        if text.is_empty() {
            Some(Span::ALWAYS)
        } else {
            Span::of(reading.earliest, reading.latest)
        }
    };
    let (from, to) = (end(low)?, end(high)?);
    let span = match is_strict {
        false => Span {
            first: from.first,
            last: to.last,
        },
        true if low.is_empty() => Span {
            last: to.first.saturating_sub(1),
            ..Span::ALWAYS
        },
        true => Span {
            first: from.last.saturating_add(1),
            ..Span::ALWAYS
        },
    };
    (span.first <= span.last).then_some(span)
}
