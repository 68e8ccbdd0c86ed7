//! A record's row of the search index.
//!
//! Each value is a mark that names its field, then its words, then the other labels of its term and
//! a mark for that term. The marks answer `has:` and narrower terms, and keep a phrase within one value.
//! Unless its column alone tells its field, its words then come again, each tied to the mark: `¦§date§creation¦1932`.

use std::fmt::Write;
use std::sync::LazyLock;

use crate::error::Result;
use crate::model::container::looks_like_number;
use crate::model::field::Field;
use crate::model::query::Phrase;
use crate::model::record::{Key, Record};
use crate::model::selector::Selector;
use crate::model::term::{TermKey, main_heading};
use crate::model::text::{bare, push_searchable};
use crate::model::value::{Part, Value};
use crate::store::database::connection::Db;
use crate::store::read::reader::Reader;

/// As in the schema. All before [`OTHER`] are named for an element.
pub const COLUMNS: [&str; 13] = [
    "title",
    "subject",
    "type",
    "creator",
    "material",
    "technique",
    "location",
    "culture",
    "description",
    "rights",
    "theme",
    "other",
    "staff",
];
pub const OTHER: usize = COLUMNS.len() - 2;
pub const STAFF: usize = COLUMNS.len() - 1;

/// A word that every record has, since FTS5 can only take hits away from others.
pub const EVERY: &str = "¶";

/// A word in a title counts most, then one in a subject.
pub const RANK: &str = "bm25(search, 8, 3, 2, 2)";

/// By listed field, its column and its mark.
static LISTED: LazyLock<Vec<(usize, String)>> = LazyLock::new(|| {
    let describe = |field: Field| {
        let own = COLUMNS[..OTHER]
            .iter()
            .position(|name| *name == field.element());
        let qualifier = field
            .name()
            .split_once('.')
            .map_or("", |(_, qualifier)| qualifier);
        let mark = format!("§{}§{qualifier}", field.element()).replace('_', "");
        (
            if field.is_public() {
                own.unwrap_or(OTHER)
            } else {
                STAFF
            },
            mark,
        )
    };
    Field::listed().map(describe).collect()
});

/// The column that holds a field's public values.
pub fn column(field: &Field) -> usize {
    if let Field::Listed(at) = field {
        LISTED[usize::from(*at)].0
    } else {
        STAFF
    }
}

/// `§date§creation`, or `§creator§§role`. Folding leaves no § or ¦ in users' text.
fn push_mark(words: &mut String, field: &Field, part: Option<Part>) {
    match field {
        Field::Listed(at) => words.push_str(&LISTED[usize::from(*at)].1),
        Field::Local(name) => words.extend([
            "§local§",
            &bare(name.split_once('.').map_or("", |(_, own)| own)),
        ]),
    }
    words.extend(part.into_iter().flat_map(|part| ["§", part.name()]));
}

fn push_tied(tied: &mut String, mark: &str, words: &str) {
    for word in words
        .split_ascii_whitespace()
        .filter(|word| !word.starts_with('¤'))
    {
        ["¦", mark, "¦", word, " "]
            .into_iter()
            .for_each(|piece| tied.push_str(piece));
    }
}

/// The marks of a selector's values, and with `with_parts` of all that may stand beside them.
fn marks(selector: &Selector, with_parts: bool) -> Vec<String> {
    let own = selector.field();
    let mut marked: Vec<(Field, Option<Part>)> = match selector {
        Selector::Element(_) => Field::listed()
            .filter(|field| selector.covers(field.name()))
            .map(|field| (field, None))
            .collect(),
        Selector::Field(_) => vec![(own.clone(), None)],
        Selector::Part(part) => vec![(own.clone(), Some(*part))],
    };
    if with_parts && *selector == Selector::Element(Field::named("creator")) {
        marked.extend(Part::ALL.map(|part| (own.clone(), Some(part))));
    }
    let mark = |(field, part): (Field, Option<Part>)| {
        let mut mark = String::new();
        push_mark(&mut mark, &field, part);
        mark
    };
    marked.into_iter().map(mark).collect()
}

/// The FTS5 query for a phrase anywhere.
pub fn anywhere(phrase: &Phrase) -> String {
    in_quotes(&phrase.words, phrase)
}

fn in_quotes(words: &str, phrase: &Phrase) -> String {
    format!("\"{words}\"{}", if phrase.is_open { "*" } else { "" })
}

/// The FTS5 query for the records that have any of a selector's values.
pub fn having(selector: &Selector) -> String {
    format!("(\"{}\")", marks(selector, false).join("\" OR \""))
}

/// The FTS5 query for a phrase in one of a selector's values.
pub fn in_field(selector: &Selector, phrase: &Phrase) -> String {
    let tied = |mark: String| {
        let mut tied = String::new();
        push_tied(&mut tied, &mark, &phrase.words);
        in_quotes(tied.trim_end(), phrase)
    };
    let mut places: Vec<String> = marks(selector, true).into_iter().map(tied).collect();
    let own = column(&selector.field());
    if own < OTHER && matches!(selector, Selector::Element(_)) {
        places.push(format!("{}: {}", COLUMNS[own], anywhere(phrase)));
    }
    format!("({})", places.join(" OR "))
}

pub fn term_mark(term: TermKey) -> String {
    format!("¤{}", term.0)
}

impl Reader<'_> {
    /// The words by which a value's own text is found, or those of one of its parts.
    fn push_words(&self, words: &mut String, value: &Value, part: Option<Part>) -> Result<()> {
        let text = part
            .map_or(Some(value.text.as_str()), |part| value.part(part))
            .unwrap_or_default();
        push_searchable(words, text);
        if !self.has_terms()? {
            return Ok(());
        }
        for (field, _) in value.headings().filter(|(_, heading)| *heading == text) {
            // A term of any vocabulary serves to find it, whichever one it is said to be from.
            for text in [Some(text), main_heading(text)].into_iter().flatten() {
                for (key, term) in self.terms_meant(field, text)? {
                    for label in term.labels().filter(|label| *label != text) {
                        words.push_str("§ ");
                        push_searchable(words, label);
                    }
                    let _ = write!(words, "{} ", term_mark(key));
                }
            }
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Row {
    columns: [String; COLUMNS.len()],
    /// The mark and the words in hand.
    value: String,
}

impl Row {
    /// Begins afresh, with what finds a record besides its values.
    pub fn start(&mut self, reader: &Reader, record: &Record) -> Result<()> {
        let columns = &mut self.columns;
        columns.iter_mut().for_each(String::clear);
        columns[OTHER].extend([EVERY, " "]);
        push_searchable(&mut columns[OTHER], record.id.as_str());
        push_searchable(
            &mut columns[OTHER],
            record.code.as_deref().unwrap_or_default(),
        );
        for innermost in &record.containers {
            let label = &reader.container(*innermost)?.name;
            if !looks_like_number(&label.label) {
                push_searchable(
                    &mut columns[if label.is_public() { OTHER } else { STAFF }],
                    &label.label,
                );
            }
        }
        if let Some(file) = &record.file {
            push_searchable(&mut columns[STAFF], file.name());
        }
        // A scan's pixels would be found as years, so its measurements are only marked.
        for value in record
            .content()
            .into_iter()
            .flat_map(|content| content.facts.measurements())
        {
            push_mark(&mut columns[OTHER], &value.field, None);
            columns[OTHER].push(' ');
        }
        Ok(())
    }

    pub fn add(&mut self, reader: &Reader, value: &Value) -> Result<()> {
        let own = if value.staff_only {
            STAFF
        } else {
            column(&value.field)
        };
        self.add_to(own, reader, value, None)?;
        for part in Part::ALL
            .into_iter()
            .filter(|part| value.part(*part).is_some())
        {
            self.add_to(
                if part == Part::Email { STAFF } else { own },
                reader,
                value,
                Some(part),
            )?;
        }
        Ok(())
    }

    fn add_to(
        &mut self,
        column: usize,
        reader: &Reader,
        value: &Value,
        part: Option<Part>,
    ) -> Result<()> {
        let words = &mut self.value;
        words.clear();
        push_mark(words, &value.field, part);
        let mark_ends = words.len();
        words.push(' ');
        reader.push_words(words, value, part)?;
        // Display text and notes that came with it from VRA are for reading too.
        for said in ["display", "notes"]
            .into_iter()
            .filter_map(|name| value.said(name))
            .filter(|_| part.is_none())
        {
            words.push_str("§ ");
            push_searchable(words, said);
        }
        self.columns[column].push_str(words);
        if part.is_some() || value.field.name() != COLUMNS[column] {
            push_tied(
                &mut self.columns[column],
                &words[..mark_ends],
                &words[mark_ends..],
            );
        }
        Ok(())
    }

    /// No column has a line break in it.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(String::as_str)
    }
}

/// Takes as many columns as a row has.
pub fn insert<'a>(db: &Db, key: Key, columns: impl Iterator<Item = &'a str>) -> Result<()> {
    let sql = "INSERT INTO search (title, subject, type, creator, material, technique, location, culture, description,
                                   rights, theme, other, staff, rowid)
               VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)";
    let mut statement = db.0.prepare_cached(sql)?;
    for (at, words) in (1..=COLUMNS.len()).zip(columns) {
        statement.raw_bind_parameter(at, Some(words).filter(|words| !words.is_empty()))?;
    }
    statement.raw_bind_parameter(COLUMNS.len() + 1, key)?;
    Ok(statement.raw_execute().map(drop)?)
}
