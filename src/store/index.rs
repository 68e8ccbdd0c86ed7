//! A record's row of the search index.
//!
//! Each value is a mark that names its field, then its words, then the other labels of its term and
//! a mark for that term. The marks answer `has:` and narrower terms, and keep a phrase within one value.

use std::fmt::Write;
use std::sync::LazyLock;

use super::db::Db;
use super::reader::Reader;
use crate::error::Result;
use crate::model::container::looks_like_number;
use crate::model::field::Field;
use crate::model::record::{Key, Record};
use crate::model::selector::Selector;
use crate::model::term::{TermKey, main_heading};
use crate::model::text::{bare, push_searchable};
use crate::model::value::{Part, Value};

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
        let own = COLUMNS[..OTHER].iter().position(|name| *name == field.element());
        let qualifier = field.name().split_once('.').map_or("", |(_, qualifier)| qualifier);
        let mark = format!("§{}§{qualifier}", field.element()).replace('_', "");
        (if field.is_public() { own.unwrap_or(OTHER) } else { STAFF }, mark)
    };
    Field::listed().map(describe).collect()
});

/// The column that holds a field's public values.
pub fn column(field: &Field) -> usize {
    if let Field::Listed(at) = field { LISTED[usize::from(*at)].0 } else { STAFF }
}

/// `§date§creation`. Folding leaves no § in users' text.
fn push_mark(words: &mut String, field: &Field) {
    match field {
        Field::Listed(at) => words.push_str(&LISTED[usize::from(*at)].1),
        Field::Local(name) => words.extend(["§local§", &bare(name.split_once('.').map_or("", |(_, own)| own))]),
    }
}

/// The FTS5 query for the marks of a selector's values.
pub fn marks(selector: &Selector) -> String {
    let mut mark = String::new();
    push_mark(&mut mark, &selector.field());
    match selector {
        Selector::Element(_) => format!("\"{mark}\"*"),
        Selector::Field(_) => format!("\"{mark}\""),
        Selector::Part(part) => format!("\"{mark}§{}\"", part.name()),
    }
}

pub fn term_mark(term: TermKey) -> String {
    format!("¤{}", term.0)
}

impl Reader<'_> {
    /// The words by which a value's own text is found, or those of one of its parts.
    pub(super) fn push_words(&self, words: &mut String, value: &Value, part: Option<Part>) -> Result<()> {
        let text = part.map_or(Some(value.text.as_str()), |part| value.part(part)).unwrap_or_default();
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
pub struct Row([String; COLUMNS.len()]);

impl Row {
    /// Begins afresh, with what finds a record besides its values.
    pub fn start(&mut self, reader: &Reader, record: &Record) -> Result<()> {
        self.0.iter_mut().for_each(String::clear);
        self.0[OTHER].extend([EVERY, " "]);
        push_searchable(&mut self.0[OTHER], record.id.as_str());
        push_searchable(&mut self.0[OTHER], record.code.as_deref().unwrap_or_default());
        for innermost in &record.containers {
            let label = &reader.container(*innermost)?.name;
            if !looks_like_number(&label.label) {
                push_searchable(&mut self.0[if label.is_public() { OTHER } else { STAFF }], &label.label);
            }
        }
        if let Some(file) = &record.file {
            push_searchable(&mut self.0[STAFF], file.name());
        }
        // A scan's pixels would be found as years, so its measurements are only marked.
        for value in record.content().into_iter().flat_map(|content| content.facts.measurements()) {
            push_mark(&mut self.0[OTHER], &value.field);
            self.0[OTHER].push(' ');
        }
        Ok(())
    }

    pub fn add(&mut self, reader: &Reader, value: &Value) -> Result<()> {
        let own = if value.staff_only { STAFF } else { column(&value.field) };
        push_mark(&mut self.0[own], &value.field);
        self.0[own].push(' ');
        reader.push_words(&mut self.0[own], value, None)?;
        if value.details.said.is_empty() {
            return Ok(());
        }
        // Display text and notes that came with it from VRA are for reading too.
        for said in ["display", "notes"].into_iter().filter_map(|name| value.said(name)) {
            self.0[own].push_str("§ ");
            push_searchable(&mut self.0[own], said);
        }
        for part in Part::ALL.into_iter().filter(|part| value.part(*part).is_some()) {
            let words = &mut self.0[if part == Part::Email { STAFF } else { own }];
            push_mark(words, &value.field);
            words.extend(["§", part.name(), " "]);
            reader.push_words(words, value, Some(part))?;
        }
        Ok(())
    }

    /// No column has a line break in it.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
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
