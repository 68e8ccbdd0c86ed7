//! Formats a date's bounds in words, for use in a title.

use super::bound::DateBound;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

/// Formats bounds as `1860 January 20`, `1856 January-May`, `probably 1929`,
/// `approximately 1885-1900` or `before 1865`. `text` is the date as written, which distinguishes
/// an uncertain date from an estimate.
pub fn format_for_title(
    text: &str,
    bounds: (Option<DateBound>, Option<DateBound>),
    approximate: bool,
) -> Option<String> {
    let (first, last) = match bounds {
        (Some(first), Some(last)) => (words(first), words(last)),
        (Some(first), None) => return Some(format!("after {}", words(first).join(" "))),
        (None, Some(last)) => return Some(format!("before {}", words(last).join(" "))),
        (None, None) => return None,
    };
    let is_uncertain = text.contains('?') || text.to_lowercase().contains("prob");
    let qualifier = if !approximate {
        ""
    } else if is_uncertain && first == last {
        "probably "
    } else {
        "approximately "
    };
    let start = first.join(" ");
    if first == last {
        return Some(format!("{qualifier}{start}"));
    }
    // The end omits what it shares with the start, but keeps at least one word.
    let shared_count = first.iter().zip(&last).take_while(|(a, b)| a == b).count();
    let end = last[shared_count.min(last.len() - 1)..].join(" ");
    Some(format!("{qualifier}{start}-{end}"))
}

/// Returns the year, followed by the month's name and the day where they are known.
fn words(bound: DateBound) -> Vec<String> {
    let (year, month, day) = bound.parts();
    let mut words = Vec::new();
    if year < 0 {
        words.push(format!("{} BCE", -year));
    } else {
        words.push(year.to_string());
    }
    if month > 0 {
        words.push(MONTHS[usize::from(month) - 1].to_owned());
    }
    if day > 0 {
        words.push(day.to_string());
    }
    words
}

#[cfg(test)]
mod tests {
    use super::super::parse;
    use super::*;

    #[test]
    fn a_controlled_date_is_written_in_words_for_a_title() {
        for (controlled, expected) in [
            ("1860-01-20", "1860 January 20"),
            ("1856-01 - 1856-05", "1856 January-May"),
            ("1851 - 1852", "1851-1852"),
            ("1929?", "probably 1929"),
            ("ca. 1929", "approximately 1929"),
            ("1885? - 1900?", "approximately 1885-1900"),
            ("before 1865", "before 1865"),
        ] {
            let date = parse(controlled, None);
            assert_eq!(
                format_for_title(controlled, (date.earliest, date.latest), date.approximate)
                    .unwrap(),
                expected
            );
        }
    }
}
