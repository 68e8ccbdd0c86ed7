//! The named rules for how a value is written, which a profile can apply to any field.

use serde::Deserialize;

use super::date::DateBound;
use super::text::fold_for_search;
use super::value::Value;
use crate::error::ProblemKind;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ValueFormat {
    Year,
    IsoDate,
    ControlledDate,
    TitleDate,
    NoDate,
    Unit,
    Count,
    OneParagraph,
}

/// What is wrong with a value.
pub struct FormatViolation {
    pub kind: ProblemKind,
    pub message: &'static str,
    /// What to write instead: the very text, where it can be told.
    pub suggestion: String,
}

/// Those that a size in centimetres does not already prove.
const OTHER_UNITS: &str = "pixel pixels px dpi ppi bit bits byte bytes kb mb gb sec second seconds min minute minutes hr \
                           hour hours g kg lb lbs oz page pages leaves frames cm mm m km in inch inches ft feet";

impl ValueFormat {
    pub fn check(self, value: &Value) -> Option<FormatViolation> {
        let text = value.text.as_str();
        let words = fold_for_search(text);
        let or = |exact: Option<String>, example: &str| {
            exact.map_or_else(|| example.to_owned(), |exact| format!("\"{exact}\""))
        };
        let (is_right, kind, says, instead) = match self {
            Self::Year => {
                let year = value
                    .earliest
                    .or(value.latest)
                    .map(|bound| bound.parts().0.to_string());
                (
                    is_year(text),
                    ProblemKind::DateNotYear,
                    "is not a year alone",
                    or(year, "a year, such as 1932"),
                )
            }
            Self::IsoDate => {
                let is_century =
                    text.get(..2).is_some_and(is_digits) && matches!(&text[2..], "--" | "—" | "–");
                (
                    is_iso(text) || is_century,
                    ProblemKind::DateNotIso,
                    "is not in ISO form",
                    or(
                        value.earliest.map(|bound| bound.to_string()),
                        "1924, 1956-06, 1993-01-21 or 19--",
                    ),
                )
            }
            Self::ControlledDate => {
                let is_point = |point: &str| {
                    is_year(point.strip_suffix('?').unwrap_or(point))
                        || (point.len() == 10 && is_iso(point))
                };
                let example = "1794-04-15, 1945, 1922?, 1843 - 1879 or 1860? - 1869?";
                (
                    text.splitn(2, " - ").all(is_point),
                    ProblemKind::DateNotControlled,
                    "is not in a controlled form",
                    or(controlled(value), example),
                )
            }
            Self::TitleDate => {
                let example = "\"probably 1929\", \"approximately 1885-1900\", \"before 1865\" or \"19th century\"";
                (
                    !has_loose_date(text),
                    ProblemKind::TitleDateWording,
                    "words its date in a way that is not allowed",
                    example.to_owned(),
                )
            }
            Self::NoDate => {
                let last = text.rsplit_once(", ").map_or("", |(_, last)| last);
                let is_dated =
                    last.get(..4).is_some_and(is_digits) && !last.contains(char::is_alphabetic);
                (
                    !is_dated,
                    ProblemKind::DateInTitle,
                    "ends in its dates",
                    "the title alone, and the dates in date".to_owned(),
                )
            }
            Self::Unit => {
                let is_unit = |word: &str| {
                    OTHER_UNITS
                        .split(' ')
                        .any(|unit| unit == word.trim_start_matches(|c: char| c.is_ascii_digit()))
                };
                let has_unit = !value.details.cm.is_empty() || words.split(' ').any(is_unit);
                let needs_none = matches!(
                    value.field.name(),
                    "measurements.format" | "measurements.resolution"
                );
                (
                    has_unit || needs_none,
                    ProblemKind::UnitMissing,
                    "has no unit that is allowed",
                    "it with inch, cm, m, sec. or min.".to_owned(),
                )
            }
            Self::Count => {
                let is_count = text
                    .split_once(' ')
                    .is_some_and(|(number, _)| is_digits(&number.replace(',', "")));
                (
                    is_count,
                    ProblemKind::NotACount,
                    "is not a number and a form",
                    "\"35 items.\" or \"1 letter.\"".to_owned(),
                )
            }
            Self::OneParagraph => (
                !text.contains("\n\n"),
                ProblemKind::SeveralParagraphs,
                "has more than one paragraph",
                "just one".to_owned(),
            ),
        };
        (!is_right).then_some(FormatViolation {
            kind,
            message: says,
            suggestion: instead,
        })
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_year(text: &str) -> bool {
    is_digits(text) && (3..=4).contains(&text.len())
}

fn is_iso(text: &str) -> bool {
    DateBound::parse(text).is_some_and(|bound| bound.to_string() == text)
}

/// A decade or a century is an estimate, as circa is.
fn controlled(value: &Value) -> Option<String> {
    let (first, last) = (value.earliest?, value.latest?);
    let is_estimate = value.details.approximate
        || !value.text.contains(&last.parts().0.to_string()[..]) && first.parts().0 % 10 == 0;
    let point = |bound: DateBound| match bound.parts() {
        (year, ..) if is_estimate => format!("{year}?"),
        (year, _, 0) => year.to_string(),
        _ => bound.to_string(),
    };
    Some(if point(first) == point(last) {
        point(first)
    } else {
        format!("{} - {}", point(first), point(last))
    })
}

/// "Unknown" counts only where it stands for a date, and not in "Letter from an unknown soldier".
fn has_loose_date(title: &str) -> bool {
    let words = fold_for_search(title);
    let words: Vec<&str> = words.split(' ').collect();
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let is_loose = |pair: &[&str]| match *pair {
        ["n", "d"] | ["no" | "unknown", "date"] | ["date" | "year", "unknown"] => true,
        ["ca" | "c", next] => next.len() >= 4 && is_number(next),
        _ => false,
    };
    let is_capitalised = |word: &str| title.split(word).skip(1).any(is_number);
    words.windows(2).any(is_loose)
        || words
            .iter()
            .any(|word| matches!(*word, "circa" | "undated" | "nd"))
        || title
            .split([',', '.', '(', ')', '[', ']'])
            .skip(1)
            .any(|clause| clause.trim().eq_ignore_ascii_case("unknown"))
        || words.last() == Some(&"unknown")
        || ["Probably ", "Approximately "]
            .into_iter()
            .any(is_capitalised)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::field::Field;

    fn fault(form: ValueFormat, field: &str, text: &str) -> Option<String> {
        form.check(&Value::new(Field::from_name(field), text.to_owned()))
            .map(|fault| fault.suggestion)
    }

    #[test]
    fn the_date_field_takes_only_the_controlled_forms_and_the_right_one_is_offered() {
        for right in [
            "1794-04-15",
            "1945",
            "1843 - 1879",
            "1922?",
            "1860? - 1869?",
        ] {
            assert_eq!(fault(ValueFormat::ControlledDate, "date", right), None);
        }
        for (wrong, right) in [
            ("circa 1922", "1922?"),
            ("1843-1879", "1843 - 1879"),
            ("1860s", "1860? - 1869?"),
            ("April 15, 1794", "1794-04-15"),
        ] {
            assert_eq!(
                fault(ValueFormat::ControlledDate, "date", wrong).unwrap(),
                format!("\"{right}\"")
            );
        }
        assert!(fault(ValueFormat::ControlledDate, "date", "n.d.").is_some());
        assert!(fault(ValueFormat::ControlledDate, "date", "1794-13-45").is_some());
    }

    #[test]
    fn a_title_may_estimate_its_date_but_not_with_circa_or_unknown() {
        for right in [
            "Will, probably 1929.",
            "Diary, approximately 1790s",
            "Letter from an unknown soldier, 1862",
        ] {
            assert_eq!(
                fault(ValueFormat::TitleDate, "title", right),
                None,
                "{right}"
            );
        }
        for wrong in [
            "Will, circa 1929",
            "Will, ca. 1929",
            "Will, n.d.",
            "Will, date unknown.",
            "Will, unknown",
            "Will, Probably 1929",
        ] {
            assert!(
                fault(ValueFormat::TitleDate, "title", wrong).is_some(),
                "{wrong}"
            );
        }
    }
}
