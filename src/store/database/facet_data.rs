//! The headings and dates that a record shows, as the refresh stores them: a line each, with the
//! field's name, a tab and the rest. A line that the public may not see begins with `!`.
//!
//! Facets and ranges of dates read these, so that inheritance is worked out in one place only.

use crate::model::date::DateSpan;
use crate::model::field::ValueType;
use crate::model::record::Audience;
use crate::model::value::Value;

/// The headings of `derived d`, in SQL.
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
        let mark = if value.is_public() { "" } else { "!" };
        for (field, text) in value.headings() {
            let text = if text.contains('\n') {
                &text.replace('\n', " ")
            } else {
                text
            };
            for piece in [mark, field, "\t", text, "\n"] {
                self.headings.push_str(piece);
            }
        }
        if let Some(span) = DateSpan::from_bounds(value.earliest, value.latest)
            .filter(|_| value.field.value_type() == ValueType::Date)
        {
            let line = format!(
                "{mark}{}\t{} {}\n",
                value.field.name(),
                span.first,
                span.last
            );
            // The plain date goes first, even an inherited one, since the first is what sorts a record.
            let is_first = value.field.name() == "date"
                && visible_lines(&self.dates, Audience::Staff).all(|(field, _)| field != "date");
            self.dates
                .insert_str(if is_first { 0 } else { self.dates.len() }, &line);
            self.decade_mask |= decade_mask(span);
        }
    }
}

/// A bit for each decade from the 1490s to the 2110s, of which the first and last stand for all beyond.
/// Spans that share none do not overlap, which spares a search the reading of most dates.
pub fn decade_mask(span: DateSpan) -> i64 {
    let bit = |day: i64| (day.div_euclid(100_000) - 149).clamp(0, 62);
    (-1 << bit(span.first.min(span.last))) & (i64::MAX >> (62 - bit(span.first.max(span.last))))
}

/// Each line that the audience may see, as a field's name and the rest.
pub fn visible_lines(stored: &str, audience: Audience) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = stored;
    let all = std::iter::from_fn(move || {
        let line;
        (line, rest) = cut(rest, b'\n')?;
        Some(line)
    });
    all.filter_map(move |line| {
        cut(
            line.strip_prefix('!').map_or(Some(line), |own| {
                (audience == Audience::Staff).then_some(own)
            })?,
            b'\t',
        )
    })
}

/// On texts this short it is much quicker than `split_once`, and a search may go through millions.
fn cut(text: &str, mark: u8) -> Option<(&str, &str)> {
    text.bytes()
        .position(|byte| byte == mark)
        .map(|at| (&text[..at], &text[at + 1..]))
}

/// The dates in a field. `date` stands for all but the day of scanning, which dates no picture.
pub fn visible_date_spans<'a>(
    stored: &'a str,
    field: &'a str,
    audience: Audience,
) -> impl Iterator<Item = DateSpan> + 'a {
    let is_wanted = move |own: &str| own == field || (field == "date" && own != "date.digitized");
    visible_lines(stored, audience)
        .filter(move |(own, _)| is_wanted(own))
        .filter_map(|(_, ends)| {
            let (first, last) = cut(ends, b' ')?;
            Some(DateSpan {
                first: first.parse().ok()?,
                last: last.parse().ok()?,
            })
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
        let spans = || {
            days.into_iter()
                .flat_map(|first| days.map(|last| DateSpan { first, last }))
        };
        for (a, b) in spans()
            .flat_map(|a| spans().map(move |b| (a, b)))
            .filter(|(a, b)| a.overlaps(*b))
        {
            assert_ne!(decade_mask(a) & decade_mask(b), 0, "{a:?} {b:?}");
        }
        assert_eq!(
            decade_mask(DateSpan {
                first: days[0],
                last: days[4]
            }) & decade_mask(DateSpan {
                first: days[5],
                last: days[7]
            }),
            0
        );
    }
}
