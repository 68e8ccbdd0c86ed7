//! The headings and dates that a record shows, as the refresh stores them: a line each, with the
//! field's name, a tab and the rest. A line that the public may not see begins with `!`.
//!
//! Facets and ranges of dates read these, so that inheritance is worked out in one place only.

use crate::model::date::Span;
use crate::model::field::Shape;
use crate::model::record::Audience;
use crate::model::value::Value;

#[derive(Default)]
pub struct Summary {
    pub headings: String,
    pub dates: String,
}

impl Summary {
    pub fn clear(&mut self) {
        self.headings.clear();
        self.dates.clear();
    }

    pub fn add(&mut self, value: &Value) {
        let mark = if value.is_public() { "" } else { "!" };
        for (field, text) in value.headings() {
            let text = if text.contains('\n') { &text.replace('\n', " ") } else { text };
            for piece in [mark, field, "\t", text, "\n"] {
                self.headings.push_str(piece);
            }
        }
        if let Some(span) = Span::of(value.earliest, value.latest).filter(|_| value.field.shape() == Shape::Date) {
            let line = format!("{mark}{}\t{} {}\n", value.field.name(), span.first, span.last);
            // The plain date goes first, even an inherited one, since the first is what sorts a record.
            let is_first =
                value.field.name() == "date" && lines(&self.dates, Audience::Staff).all(|(field, _)| field != "date");
            self.dates.insert_str(if is_first { 0 } else { self.dates.len() }, &line);
        }
    }
}

/// Each line that the audience may see, as a field's name and the rest.
pub fn lines(stored: &str, audience: Audience) -> impl Iterator<Item = (&str, &str)> {
    let mut rest = stored;
    let all = std::iter::from_fn(move || {
        let line;
        (line, rest) = cut(rest, b'\n')?;
        Some(line)
    });
    all.filter_map(move |line| {
        cut(line.strip_prefix('!').map_or(Some(line), |own| (audience == Audience::Staff).then_some(own))?, b'\t')
    })
}

/// On texts this short it is much quicker than `split_once`, and a search may go through millions.
fn cut(text: &str, mark: u8) -> Option<(&str, &str)> {
    text.bytes().position(|byte| byte == mark).map(|at| (&text[..at], &text[at + 1..]))
}

/// The dates in a field. `date` stands for all but the day of scanning, which dates no picture.
pub fn spans<'a>(stored: &'a str, field: &'a str, audience: Audience) -> impl Iterator<Item = Span> + 'a {
    let is_wanted = move |own: &str| own == field || (field == "date" && own != "date.digitized");
    lines(stored, audience).filter(move |(own, _)| is_wanted(own)).filter_map(|(_, ends)| {
        let (first, last) = cut(ends, b' ')?;
        Some(Span { first: first.parse().ok()?, last: last.parse().ok()? })
    })
}
