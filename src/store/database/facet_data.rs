//! Encodes and decodes the headings and dates that the refresh stores for each record.
//!
//! Each heading or date is one line: the field name, a tab, and the text. A staff-only line starts
//! with `!`. Facets and date ranges read these lines, so inheritance is resolved in only one place.

use crate::model::date;
use crate::model::date::DateSpan;
use crate::model::field::ValueType;
use crate::model::record::Audience;
use crate::model::value::Value;

/// SQL expression: a record's stored headings. Expects the alias `d` for `derived`.
pub const HEADINGS_SQL: &str =
    "coalesce((SELECT lines FROM derived_headings h WHERE h.record = d.record), '')";

#[derive(Default)]
pub struct FacetData {
    pub headings: String,
    pub dates: String,
    pub decade_mask: i64,
}

impl FacetData {
    pub fn clear(&mut self) {
        self.headings.clear();
        self.dates.clear();
        self.decade_mask = 0;
    }

    pub fn add(&mut self, value: &Value) {
        let prefix = if value.is_public() { "" } else { "!" };
        for (field, text) in value.headings() {
            let text = if text.contains('\n') {
                &text.replace('\n', " ")
            } else {
                text
            };
            self.headings.extend([prefix, field, "\t", text, "\n"]);
        }
        if let Some(span) = DateSpan::from_bounds(value.earliest, value.latest)
            && value.field.value_type() == ValueType::Date
        {
            let field = value.field.name();
            let mut line = format!("{prefix}{field}\t{} {}", span.first, span.last);
            // A season is bounded by its year, so its line ends with the day by which it sorts.
            if let Some(earliest) = value.earliest
                && let (year, 0, _) = earliest.parts()
                && let Some(month) = date::season_month(&value.text)
            {
                line += &format!(" {}", i64::from(year) * 10_000 + i64::from(month) * 100 + 1);
            }
            line.push('\n');
            // Records sort by the first line, so an unqualified date goes first, even if inherited.
            if field == "date" && !self.has_unqualified_date() {
                self.dates.insert_str(0, &line);
            } else {
                self.dates.push_str(&line);
            }
            self.decade_mask |= decade_mask(span);
        }
    }

    fn has_unqualified_date(&self) -> bool {
        visible_lines(&self.dates, Audience::Staff).any(|(field, _)| field == "date")
    }
}

/// Returns a mask with a bit set for each decade that the span touches, from the 1490s to the
/// 2110s. The first and last bits also represent all earlier and later decades.
///
/// Spans whose masks share no bit cannot overlap, so a search can skip parsing most dates.
pub fn decade_mask(span: DateSpan) -> i64 {
    // A day is the number YYYYMMDD.
    let bit_for = |day: i64| (day.div_euclid(100_000) - 149).clamp(0, 62);
    let lowest_bit = bit_for(span.first.min(span.last));
    let highest_bit = bit_for(span.first.max(span.last));
    (-1 << lowest_bit) & (i64::MAX >> (62 - highest_bit))
}

/// Returns the field name and the text of each line that the audience may see.
pub fn visible_lines(stored: &str, audience: Audience) -> impl Iterator<Item = (&str, &str)> {
    let mut remaining = stored;
    let lines = std::iter::from_fn(move || {
        let (line, tail) = split_at_byte(remaining, b'\n')?;
        remaining = tail;
        Some(line)
    });
    lines.filter_map(move |line| parse_line(line, audience))
}

fn parse_line(line: &str, audience: Audience) -> Option<(&str, &str)> {
    match (line.strip_prefix('!'), audience) {
        (None, _) => split_at_byte(line, b'\t'),
        (Some(staff_only), Audience::Staff) => split_at_byte(staff_only, b'\t'),
        (Some(_), Audience::Public) => None,
    }
}

/// Like `split_once`, but much faster on short texts, of which a search may split millions.
fn split_at_byte(text: &str, separator: u8) -> Option<(&str, &str)> {
    let index = text.bytes().position(|byte| byte == separator)?;
    Some((&text[..index], &text[index + 1..]))
}

/// Returns the dates in a field. `date` selects every date field except `date.digitized`, which
/// says nothing about the age of the picture.
pub fn visible_date_spans<'a>(
    stored: &'a str,
    field: &'a str,
    audience: Audience,
) -> impl Iterator<Item = DateSpan> + 'a {
    visible_dates(stored, field, audience).filter_map(parse_span)
}

/// Returns the day by which a record sorts, which is that of its first date.
pub fn sort_day(stored: &str, audience: Audience) -> Option<i64> {
    let text = visible_dates(stored, "date", audience).next()?;
    match text.split(' ').nth(2) {
        Some(day) => day.parse().ok(),
        None => Some(parse_span(text)?.without_open_ends().first),
    }
}

fn visible_dates<'a>(
    stored: &'a str,
    field: &'a str,
    audience: Audience,
) -> impl Iterator<Item = &'a str> + 'a {
    visible_lines(stored, audience)
        .filter(move |(name, _)| *name == field || (field == "date" && *name != "date.digitized"))
        .map(|(_, text)| text)
}

fn parse_span(text: &str) -> Option<DateSpan> {
    let (first, remaining) = split_at_byte(text, b' ')?;
    let (last, _) = split_at_byte(remaining, b' ').unwrap_or((remaining, ""));
    Some(DateSpan {
        first: first.parse().ok()?,
        last: last.parse().ok()?,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_that_overlap_share_a_decade_and_distant_ones_do_not() {
        let days = [
            i64::MIN,
            -5_000_101,
            14_991_231,
            15_000_101,
            19_391_231,
            19_400_101,
            25_000_101,
            i64::MAX,
        ];
        let mut spans = Vec::new();
        for first in days {
            for last in days {
                spans.push(DateSpan { first, last });
            }
        }
        for &a in &spans {
            for &b in &spans {
                if a.overlaps(b) {
                    assert_ne!(decade_mask(a) & decade_mask(b), 0, "{a:?} {b:?}");
                }
            }
        }
        let until_1939 = DateSpan {
            first: i64::MIN,
            last: 19_391_231,
        };
        let from_1940 = DateSpan {
            first: 19_400_101,
            last: i64::MAX,
        };
        assert_eq!(decade_mask(until_1939) & decade_mask(from_1940), 0);
    }
}
