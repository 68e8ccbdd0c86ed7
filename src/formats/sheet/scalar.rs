//! Reads the cells that hold one thing of a fixed form: a kind, a number, a day, a relation.

use crate::error::{Error, Problem, Result};
use crate::model::date::{self, DayOrder};
use crate::model::id::Id;
use crate::model::record::{Access, Kind};
use crate::model::relation::RelationType;
use crate::model::text::{nearest, one_line, quoted};

/// `partOf A`, `Document for A`, or the paper's `Has Document B Has Document C`.
pub fn relations(text: &str) -> Result<Vec<(RelationType, Id)>> {
    let cuts = text.match_indices([' ', ':']).map(|(at, _)| at).take(5);
    let typed = cuts
        .filter_map(|at| Some((RelationType::parse(&text[..at])?, text.split_at(at))))
        .next();
    let Some((relation, (name, ids))) = typed else {
        return Err(match RelationType::parse(text) {
            Some(_) => Problem::new("unknown-id", format!("{} names no record", quoted(text)))
                .hint("put an id after it"),
            None => RelationType::unknown(text.rsplit_once(' ').map_or(text, |(name, _)| name)),
        }
        .into());
    };
    let ids = ids.strip_prefix(':').unwrap_or(ids);
    let again = if name.contains(' ') {
        format!(" {name} ")
    } else {
        "\n".to_owned()
    };
    ids.split(&again)
        .map(|id| Ok((relation, Id::parse(id.trim())?)))
        .collect()
}

/// A code or a container's label, on one line. Programs that keep numbers as fractions write 4 as `4.0`.
pub fn label(text: &str) -> String {
    let is_whole = |(whole, zeros): &(&str, &str)| {
        whole.parse::<u32>().is_ok() && matches!(*zeros, "0" | "00")
    };
    one_line(
        text.split_once('.')
            .filter(is_whole)
            .map_or(text, |(whole, _)| whole),
    )
}

pub fn refuse(code: &'static str, text: &str, is_not: &str, hint: impl Into<String>) -> Error {
    Problem::new(code, format!("{} is not {is_not}", quoted(text)))
        .hint(hint)
        .into()
}

pub fn kind(text: &str) -> Result<Kind> {
    Kind::parse(text).ok_or_else(|| {
        let near = nearest(text, Kind::ALL.map(Kind::name)).map(|near| format!("did you mean \"{near}\"?"));
        let hint =
            near.unwrap_or("write work, intermediate, image or collection; what the thing is goes in \"type\", where --write-map lets you send this column".into());
        refuse("unknown-kind", text, "a kind of record", hint)
    })
}

pub fn sequence(text: &str) -> Result<u32> {
    label(text).parse().map_err(|_| {
        refuse(
            "bad-sequence",
            text,
            "a whole number",
            "number the Images 1, 2, 3",
        )
    })
}

pub fn access(text: &str) -> Result<Access> {
    Access::from_word(&text.to_lowercase()).ok_or_else(|| {
        refuse(
            "bad-access",
            text,
            "a kind of access",
            "write public or staff",
        )
    })
}

/// A year or a month stands for its first day.
pub fn day(text: &str, order: Option<DayOrder>) -> Result<String> {
    if let Ok(day) = jiff::civil::Date::strptime("%Y-%m-%d", text)
        && text.len() == 10
    {
        return Ok(day.to_string());
    }
    let reading = date::read(text, order);
    let exact = reading.earliest.filter(|_| {
        reading.earliest == reading.latest && !reading.approximate && reading.doubt.is_none()
    });
    let day = exact.and_then(|bound| {
        format!("{bound}-01-01")
            .get(..10)?
            .parse::<jiff::civil::Date>()
            .ok()
    });
    day.map(|day| day.to_string()).ok_or_else(|| {
        refuse(
            "bad-access",
            text,
            "one exact day",
            "write it as 2040-01-31",
        )
    })
}

pub fn uuid(text: &str) -> Result<uuid::Uuid> {
    text.parse().map_err(|_| {
        refuse(
            "bad-uuid",
            text,
            "a UUID",
            "leave it as the export wrote it, or empty for a new record",
        )
    })
}
