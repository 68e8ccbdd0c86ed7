//! Named formats, such as `iso-date`, that a profile can require of any field.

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
    IsoDateOrRange,
    ControlledDate,
    TitleDate,
    NoDate,
    Unit,
    Count,
    OneParagraph,
}

/// The way in which a value breaks its format.
pub struct FormatViolation {
    pub kind: ProblemKind,
    pub message: &'static str,
    /// What to write instead: the corrected text if it can be worked out, or else an example.
    pub suggestion: String,
}

impl ValueFormat {
    /// Returns `None` if the value is in this format.
    pub fn check(self, value: &Value) -> Option<FormatViolation> {
        if self.accepts(value) {
            return None;
        }
        let (kind, message) = self.problem();
        Some(FormatViolation {
            kind,
            message,
            suggestion: self.suggestion(value),
        })
    }

    fn accepts(self, value: &Value) -> bool {
        let text = value.text.as_str();
        match self {
            Self::Year => is_year(text),
            Self::IsoDate => is_iso(text) || is_century(text),
            Self::IsoDateOrRange => {
                let is_range = |(first, last): (&str, &str)| is_iso(first) && is_iso(last);
                is_iso(text)
                    || is_century(text)
                    || text.split_once('/').is_some_and(is_range)
                    || text
                        .split_once('-')
                        .is_some_and(|(first, last)| is_year(first) && is_year(last))
            }
            Self::ControlledDate => text.splitn(2, " - ").all(is_controlled_bound),
            Self::TitleDate => !has_forbidden_date_wording(text),
            Self::NoDate => !ends_with_date(text),
            Self::Unit => has_unit(value) || !needs_unit(value),
            Self::Count => starts_with_count(text),
            Self::OneParagraph => !text.contains("\n\n"),
        }
    }

    fn problem(self) -> (ProblemKind, &'static str) {
        match self {
            Self::Year => (ProblemKind::DateNotYear, "is not a year alone"),
            Self::IsoDate | Self::IsoDateOrRange => (ProblemKind::DateNotIso, "is not in ISO form"),
            Self::ControlledDate => (
                ProblemKind::DateNotControlled,
                "is not in a controlled form",
            ),
            Self::TitleDate => (
                ProblemKind::TitleDateWording,
                "words its date in a way that is not allowed",
            ),
            Self::NoDate => (ProblemKind::DateInTitle, "ends in its dates"),
            Self::Unit => (ProblemKind::UnitMissing, "has no unit that is allowed"),
            Self::Count => (ProblemKind::NotACount, "is not a number and a form"),
            Self::OneParagraph => (
                ProblemKind::SeveralParagraphs,
                "has more than one paragraph",
            ),
        }
    }

    fn suggestion(self, value: &Value) -> String {
        match self.corrected_text(value) {
            Some(text) => format!("\"{text}\""),
            None => self.example().to_owned(),
        }
    }

    fn corrected_text(self, value: &Value) -> Option<String> {
        match self {
            Self::Year => Some(value.earliest.or(value.latest)?.year().to_string()),
            Self::IsoDate => Some(value.earliest?.to_string()),
            Self::IsoDateOrRange => match (value.earliest?, value.latest) {
                (first, Some(last)) if last != first => Some(format!("{first}/{last}")),
                (first, _) => Some(first.to_string()),
            },
            Self::ControlledDate => format_controlled_date(value),
            _ => None,
        }
    }

    fn example(self) -> &'static str {
        match self {
            Self::Year => "a year, such as 1932",
            Self::IsoDate => "1924, 1956-06, 1993-01-21 or 19--",
            Self::IsoDateOrRange => "1924, 1956-06, 1993-01-21, 19-- or 1956/1957",
            Self::ControlledDate => "1794-04-15, 1945, 1922?, 1843 - 1879 or 1860? - 1869?",
            Self::TitleDate => {
                "\"probably 1929\", \"approximately 1885-1900\", \"before 1865\" \
                 or \"19th century\""
            }
            Self::NoDate => "the title alone, and the dates in date",
            Self::Unit => "it with inch, cm, m, sec. or min.",
            Self::Count => "\"35 items.\" or \"1 letter.\"",
            Self::OneParagraph => "just one",
        }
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

/// Whether the text is a century such as `19--`.
fn is_century(text: &str) -> bool {
    text.get(..2).is_some_and(is_digits) && matches!(&text[2..], "--" | "—" | "–")
}

/// Whether the text is a year, a year with a question mark, or a complete ISO date.
fn is_controlled_bound(text: &str) -> bool {
    is_year(text.strip_suffix('?').unwrap_or(text)) || (text.len() == 10 && is_iso(text))
}

fn ends_with_date(title: &str) -> bool {
    let Some((_, last_clause)) = title.rsplit_once(", ") else {
        return false;
    };
    last_clause.get(..4).is_some_and(is_digits) && !last_clause.contains(char::is_alphabetic)
}

fn starts_with_count(text: &str) -> bool {
    text.split_once(' ')
        .is_some_and(|(number, _)| is_digits(&number.replace(',', "")))
}

fn needs_unit(value: &Value) -> bool {
    !matches!(
        value.field.name(),
        "measurements.format" | "measurements.resolution"
    )
}

fn has_unit(value: &Value) -> bool {
    const UNITS: &[&str] = &[
        "pixel", "pixels", "px", "dpi", "ppi", "bit", "bits", "byte", "bytes", "kb", "mb", "gb",
        "sec", "second", "seconds", "min", "minute", "minutes", "hr", "hour", "hours", "g", "kg",
        "lb", "lbs", "oz", "page", "pages", "leaves", "frames", "cm", "mm", "m", "km", "in",
        "inch", "inches", "ft", "feet",
    ];
    // A size can only have been converted to centimetres if it has a unit.
    if !value.details.cm.is_empty() {
        return true;
    }
    fold_for_search(&value.text)
        .split(' ')
        .any(|word| UNITS.contains(&word.trim_start_matches(|c: char| c.is_ascii_digit())))
}

/// Formats a value's bounds as a controlled date. A decade or a century counts as an estimate, as
/// "circa" does.
fn format_controlled_date(value: &Value) -> Option<String> {
    let earliest = value.earliest?;
    let latest = value.latest?;
    let is_decade_or_century =
        earliest.year() % 10 == 0 && !value.text.contains(&latest.year().to_string());
    let is_estimate = value.details.approximate || is_decade_or_century;
    let first = format_controlled_bound(earliest, is_estimate);
    let last = format_controlled_bound(latest, is_estimate);
    if first == last {
        Some(first)
    } else {
        Some(format!("{first} - {last}"))
    }
}

fn format_controlled_bound(bound: DateBound, is_estimate: bool) -> String {
    let (year, _, day) = bound.parts();
    if is_estimate {
        format!("{year}?")
    } else if day == 0 {
        year.to_string()
    } else {
        bound.to_string()
    }
}

/// Whether a title has wording such as "circa", "n.d." or "Probably 1929". "Unknown" counts only in
/// place of a date, and not in "Letter from an unknown soldier".
fn has_forbidden_date_wording(title: &str) -> bool {
    let folded = fold_for_search(title);
    let words: Vec<&str> = folded.split(' ').collect();
    let has_forbidden_word = words
        .iter()
        .any(|word| matches!(*word, "circa" | "undated" | "nd"));
    let has_unknown_clause = title
        .split([',', '.', '(', ')', '[', ']'])
        .skip(1)
        .any(|clause| clause.trim().eq_ignore_ascii_case("unknown"));
    let has_capitalised_estimate = ["Probably ", "Approximately "]
        .into_iter()
        .any(|word| title.split(word).skip(1).any(starts_with_digit));
    has_forbidden_word
        || words.windows(2).any(is_forbidden_word_pair)
        || has_unknown_clause
        || words.last() == Some(&"unknown")
        || has_capitalised_estimate
}

fn is_forbidden_word_pair(pair: &[&str]) -> bool {
    match *pair {
        ["n", "d"] | ["no" | "unknown", "date"] | ["date" | "year", "unknown"] => true,
        ["ca" | "c", next] => next.len() >= 4 && starts_with_digit(next),
        _ => false,
    }
}

fn starts_with_digit(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::field::Field;

    fn suggestion_for(format: ValueFormat, field: &str, text: &str) -> Option<String> {
        let value = Value::new(Field::from_name(field), text.to_owned());
        Some(format.check(&value)?.suggestion)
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
            assert_eq!(
                suggestion_for(ValueFormat::ControlledDate, "date", right),
                None
            );
        }
        for (wrong, right) in [
            ("circa 1922", "1922?"),
            ("1843-1879", "1843 - 1879"),
            ("1860s", "1860? - 1869?"),
            ("April 15, 1794", "1794-04-15"),
        ] {
            assert_eq!(
                suggestion_for(ValueFormat::ControlledDate, "date", wrong).unwrap(),
                format!("\"{right}\"")
            );
        }
        assert!(suggestion_for(ValueFormat::ControlledDate, "date", "n.d.").is_some());
        assert!(suggestion_for(ValueFormat::ControlledDate, "date", "1794-13-45").is_some());
    }

    #[test]
    fn a_title_may_estimate_its_date_but_not_with_circa_or_unknown() {
        for right in [
            "Will, probably 1929.",
            "Diary, approximately 1790s",
            "Letter from an unknown soldier, 1862",
        ] {
            assert_eq!(
                suggestion_for(ValueFormat::TitleDate, "title", right),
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
                suggestion_for(ValueFormat::TitleDate, "title", wrong).is_some(),
                "{wrong}"
            );
        }
    }
}
