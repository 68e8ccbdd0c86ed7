//! A date's bounds in words, as a title gives them.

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

/// `1860 January 20`, `1856 January-May`, `probably 1929`, `approximately 1885-1900`, `before 1865`.
/// `written` is the date's own text, which tells a doubt from an estimate.
pub fn format_for_title(
    written: &str,
    bounds: (Option<DateBound>, Option<DateBound>),
    approximate: bool,
) -> Option<String> {
    let parts = |bound: DateBound| {
        let (year, month, day) = bound.parts();
        let month = usize::from(month)
            .checked_sub(1)
            .map(|month| MONTHS[month].to_owned());
        let year = if year < 0 {
            format!("{} BCE", -year)
        } else {
            year.to_string()
        };
        [Some(year), month, (day > 0).then(|| day.to_string())]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
    };
    let (first, last) = match bounds {
        (Some(first), Some(last)) => (parts(first), parts(last)),
        (Some(first), None) => return Some(format!("after {}", parts(first).join(" "))),
        (None, last) => return Some(format!("before {}", parts(last?).join(" "))),
    };
    let shared = first.iter().zip(&last).take_while(|(a, b)| a == b).count();
    let is_doubted = written.contains('?') || written.to_lowercase().contains("prob");
    let qualifier = match approximate {
        false => "",
        true if is_doubted && first == last => "probably ",
        true => "approximately ",
    };
    let until = if first == last {
        String::new()
    } else {
        format!("-{}", last[shared.min(last.len() - 1)..].join(" "))
    };
    Some(format!("{qualifier}{}{until}", first.join(" ")))
}

#[cfg(test)]
mod tests {
    use super::super::parse;
    use super::*;

    #[test]
    fn a_controlled_date_is_loosened_for_a_title() {
        for (controlled, loose) in [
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
                loose
            );
        }
    }
}
