//! Formats the value of a workbook's cell as the spreadsheet displays it.

use calamine::{Data, ExcelDateTime};

use crate::error::catch_panic;

/// Excel's own limit on the length of a number format.
const MAX_FORMAT_BYTES: usize = 255;
const DURATION_FORMAT: &str = "[h]:mm:ss";
const SECONDS_PER_DAY: f64 = 86_400.0;

#[derive(Default)]
pub struct CellText {
    pub shown: String,
    /// The bare value, if its format makes it look different.
    pub literal: Option<String>,
}

impl CellText {
    /// Dates are in ISO form, whatever their format.
    pub fn new(value: Data, format_code: &str) -> Self {
        let formatted = match &value {
            Data::Float(number) => format_without_rounding(*number, format_code),
            Data::Int(number) => format_without_rounding(*number as f64, format_code),
            Data::DateTime(duration) if duration.is_duration() => {
                apply_format(duration.as_f64(), format_code)
                    .or_else(|| apply_format(duration.as_f64(), DURATION_FORMAT))
            }
            Data::DurationIso(iso) => {
                iso.parse::<jiff::SignedDuration>()
                    .ok()
                    .and_then(|duration| {
                        apply_format(duration.as_secs_f64() / SECONDS_PER_DAY, DURATION_FORMAT)
                    })
            }
            _ => None,
        };
        let literal = match value {
            Data::Float(number) => number_text(number, format_code),
            Data::Int(number) => number_text(number as f64, format_code),
            Data::DateTime(datetime) if datetime.is_datetime() => {
                datetime_text(datetime, format_code)
            }
            Data::DateTimeIso(iso) => iso_datetime_text(&iso),
            Data::Bool(value) => value.to_string().to_uppercase(),
            Data::String(text) => text,
            other => other.to_string(),
        };
        match formatted {
            Some(shown) if shown != literal => Self {
                shown,
                literal: Some(literal),
            },
            _ => Self {
                shown: literal,
                literal: None,
            },
        }
    }
}

fn apply_format(number: f64, format_code: &str) -> Option<String> {
    if matches!(format_code, "" | "@" | "General") || format_code.len() > MAX_FORMAT_BYTES {
        return None;
    }
    let text = catch_panic(|| ssfmt::format_default(number, format_code))?.ok()?;
    Some(text.trim().to_owned())
}

/// Returns `None` if the format hides any of the number's digits.
fn format_without_rounding(number: f64, format_code: &str) -> Option<String> {
    let shown = apply_format(number, format_code)?;
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "");
    let exact = digits(&number_text(number, ""));
    let shown_digits = digits(&shown);
    let has_all_digits = !shown_digits.is_empty() && shown_digits.contains(exact.trim_matches('0'));
    let is_fraction = format_code.contains("?/");
    (is_fraction || (has_all_digits && !shown.contains("E+"))).then_some(shown)
}

/// Formats a number as `4` rather than `4.0`, with any zeros that its format pads it with.
fn number_text(number: f64, format_code: &str) -> String {
    // A spreadsheet keeps 15 digits. Any more are rounding errors from binary fractions.
    let number: f64 = format!("{number:.14e}").parse().unwrap_or(number);
    let is_zero_padded =
        !format_code.is_empty() && format_code.bytes().all(|byte| matches!(byte, b'0' | b'.'));
    if is_zero_padded {
        let width = format_code.len();
        let decimals = format_code
            .split_once('.')
            .map_or(0, |(_, decimals)| decimals.len());
        let padded = format!("{number:0width$.decimals$}");
        if padded.parse() == Ok(number) {
            return padded;
        }
    }
    number.to_string()
}

/// Formats a date in ISO form, with no more precision than its format shows.
fn datetime_text(datetime: ExcelDateTime, format_code: &str) -> String {
    let (year, month, day, hour, minute, second, _) = datetime.to_ymd_hms_milli();
    let time = format!("{hour:02}:{minute:02}:{second:02}");
    if datetime.as_f64() < 1.0 {
        return time;
    }
    // Text in brackets or quotes is a locale, a colour or a literal.
    let placeholders: String = format_code.split(['[', ']', '"']).step_by(2).collect();
    let placeholders = placeholders.to_lowercase();
    if !placeholders.contains('y') || placeholders.contains('d') {
        iso_datetime_text(&format!("{year:04}-{month:02}-{day:02}T{time}"))
    } else if placeholders.contains('m') {
        format!("{year:04}-{month:02}")
    } else {
        format!("{year:04}")
    }
}

/// Drops a time of midnight, and puts a space before any other time.
fn iso_datetime_text(iso: &str) -> String {
    iso.trim_end_matches("T00:00:00").replace('T', " ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_read_as_shown_unless_that_loses_digits() {
        for (number, format_code, text) in [
            (42.0, "\"MS \"0000", "MS 0042"),
            (42.0, "0000;@", "0042"),
            (12034.0, r"000\-000", "012-034"),
            (1200.5, "$#,##0.00", "$1,200.50"),
            (8.5, "# ?/?", "8 1/2"),
            (1987.125, "0.0", "1987.125"),
            (31924001234567.0, "0.00E+00", "31924001234567"),
            (4.0, "General", "4"),
        ] {
            assert_eq!(CellText::new(Data::Float(number), format_code).shown, text);
        }
    }
}
