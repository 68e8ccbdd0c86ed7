//! A record's row of the search index.
//!
//! Each value is a mark that names its field, then its words, then the other labels of its term and
//! a mark for that term. The marks answer `has:` and narrower terms, and keep a phrase within one value.
//! Unless its column alone tells its field, its words then come again, each tied to the mark: `¦§date§creation¦1932`.

use std::ops::Range;
use std::sync::LazyLock;

use crate::error::Result;
use crate::model::container::looks_like_number;
use crate::model::field::Field;
use crate::model::query::Phrase;
use crate::model::record::{Record, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::{TermKey, main_heading};
use crate::model::text::{fold_to_alphanumeric, push_folded_words};
use crate::model::value::{Part, Value};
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
pub const OTHER_COLUMN: usize = COLUMNS.len() - 2;
pub const STAFF_COLUMN: usize = COLUMNS.len() - 1;

/// A word that every record has, since FTS5 can only take hits away from others.
pub const MATCH_ALL_TOKEN: &str = "¶";

/// A word in a title counts most, then one in a subject.
pub const RANK_SQL: &str = "bm25(search, 8, 3, 2, 2)";

/// By listed field, its column and its mark.
static LISTED: LazyLock<Vec<(usize, String)>> = LazyLock::new(|| {
    let describe = |field: Field| {
        let own = COLUMNS[..OTHER_COLUMN]
            .iter()
            .position(|name| *name == field.element());
        let qualifier = field
            .name()
            .split_once('.')
            .map_or("", |(_, qualifier)| qualifier);
        let mark = format!("§{}§{qualifier}", field.element()).replace('_', "");
        (
            if field.is_public() {
                own.unwrap_or(OTHER_COLUMN)
            } else {
                STAFF_COLUMN
            },
            mark,
        )
    };
    Field::all_standard().map(describe).collect()
});

/// The column that holds a field's public values.
pub fn column_for_field(field: &Field) -> usize {
    if let Field::Standard(at) = field {
        LISTED[usize::from(*at)].0
    } else {
        STAFF_COLUMN
    }
}

/// `§date§creation`, or `§creator§§role`. Folding leaves no § or ¦ in users' text.
fn push_mark(words: &mut String, field: &Field, part: Option<Part>) {
    match field {
        Field::Standard(at) => words.push_str(&LISTED[usize::from(*at)].1),
        Field::Local(name) => words.extend([
            "§local§",
            &fold_to_alphanumeric(name.split_once('.').map_or("", |(_, own)| own)),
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
        Selector::Element(_) => Field::all_standard()
            .filter(|field| selector.covers(field.name()))
            .map(|field| (field, None))
            .collect(),
        Selector::Field(_) => vec![(own.clone(), None)],
        Selector::Part(part) => vec![(own.clone(), Some(*part))],
    };
    if with_parts && *selector == Selector::Element(Field::from_name("creator")) {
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
pub fn phrase_query(phrase: &Phrase) -> String {
    in_quotes(&phrase.words, phrase)
}

fn in_quotes(words: &str, phrase: &Phrase) -> String {
    format!("\"{words}\"{}", if phrase.is_prefix { "*" } else { "" })
}

/// The FTS5 query for the records that have any of a selector's values.
pub fn has_field_query(selector: &Selector) -> String {
    format!("(\"{}\")", marks(selector, false).join("\" OR \""))
}

/// The FTS5 query for a phrase in one of a selector's values.
pub fn field_phrase_query(selector: &Selector, phrase: &Phrase) -> String {
    let tied = |mark: String| {
        let mut tied = String::new();
        push_tied(&mut tied, &mark, &phrase.words);
        in_quotes(tied.trim_end(), phrase)
    };
    let mut places: Vec<String> = marks(selector, true).into_iter().map(tied).collect();
    let own = column_for_field(&selector.field());
    if own < OTHER_COLUMN && matches!(selector, Selector::Element(_)) {
        places.push(format!("{}: {}", COLUMNS[own], phrase_query(phrase)));
    }
    format!("({})", places.join(" OR "))
}

pub fn term_token(term: TermKey) -> String {
    format!("¤{}", term.0)
}

/// Index rows as they are read from the catalog. Folding them needs no connection.
#[derive(Default)]
pub struct UnfoldedRows {
    /// Each record, with the position of its first item.
    records: Vec<(RecordKey, usize)>,
    items: Vec<Item>,
    /// The text of all the items.
    text: String,
}

/// One text by which a record is found.
struct Item {
    column: usize,
    /// `None` for what is not a value, such as the id.
    mark: Option<(Field, Option<Part>)>,
    text: Range<usize>,
    extras: Vec<Extra>,
}

/// What finds a value besides its own text.
enum Extra {
    Text(String),
    Term(TermKey),
}

impl UnfoldedRows {
    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    /// Begins a record's row, with what finds it besides its values.
    pub fn start(&mut self, reader: &Reader, key: RecordKey, record: &Record) -> Result<()> {
        self.records.push((key, self.items.len()));
        self.push(OTHER_COLUMN, record.id.as_str());
        if let Some(code) = &record.code {
            self.push(OTHER_COLUMN, code);
        }
        for innermost in &record.containers {
            let label = &reader.stored_container(*innermost)?.name;
            if !looks_like_number(&label.label) {
                let column = if label.is_public() {
                    OTHER_COLUMN
                } else {
                    STAFF_COLUMN
                };
                self.push(column, &label.label);
            }
        }
        if let Some(file) = &record.file {
            self.push(STAFF_COLUMN, file.name());
        }
        if let Some(content) = record.file_content() {
            // A scan's pixels would be found as years, so its measurements are only marked.
            for value in content.facts.measurements() {
                self.push(OTHER_COLUMN, "").mark = Some((value.field, None));
            }
        }
        Ok(())
    }

    /// Adds a value and its parts to the row that was begun last.
    pub fn add(&mut self, reader: &Reader, value: &Value) -> Result<()> {
        let own_column = if value.is_public() {
            column_for_field(&value.field)
        } else {
            STAFF_COLUMN
        };
        let item = self.push(own_column, &value.text);
        item.mark = Some((value.field.clone(), None));
        item.extras = term_extras(reader, value, &value.text)?;
        if value.details.attributes.is_empty() {
            return Ok(());
        }
        // Display text and notes that came with it from VRA are searched too.
        for name in ["display", "notes"] {
            if let Some(text) = value.attribute(name) {
                item.extras.push(Extra::Text(text.to_owned()));
            }
        }
        for part in Part::ALL {
            if let Some(text) = value.part(part) {
                let column = if part == Part::Email {
                    STAFF_COLUMN
                } else {
                    own_column
                };
                let item = self.push(column, text);
                item.mark = Some((value.field.clone(), Some(part)));
                item.extras = term_extras(reader, value, text)?;
            }
        }
        Ok(())
    }

    fn push(&mut self, column: usize, text: &str) -> &mut Item {
        let start = self.text.len();
        self.text.push_str(text);
        self.items.push_mut(Item {
            column,
            mark: None,
            text: start..self.text.len(),
            extras: Vec::new(),
        })
    }

    pub fn fold(&self) -> FoldedRows {
        let mut folded = FoldedRows::default();
        let mut columns: [String; COLUMNS.len()] = Default::default();
        let mut words = String::new();
        for (position, &(key, first_item)) in self.records.iter().enumerate() {
            let end = match self.records.get(position + 1) {
                Some(&(_, next_first_item)) => next_first_item,
                None => self.items.len(),
            };
            columns[OTHER_COLUMN].extend([MATCH_ALL_TOKEN, " "]);
            for item in &self.items[first_item..end] {
                self.fold_item(item, &mut columns[item.column], &mut words);
            }
            let ranges = columns.each_mut().map(|column| {
                let start = folded.text.len();
                folded.text.push_str(column);
                column.clear();
                start..folded.text.len()
            });
            folded.rows.push((key, ranges));
        }
        folded
    }

    /// `words` is only a buffer to reuse.
    fn fold_item(&self, item: &Item, column: &mut String, words: &mut String) {
        let text = &self.text[item.text.clone()];
        let Some((field, part)) = &item.mark else {
            push_folded_words(column, text);
            return;
        };
        words.clear();
        push_mark(words, field, *part);
        let mark_len = words.len();
        words.push(' ');
        push_folded_words(words, text);
        for extra in &item.extras {
            match extra {
                Extra::Text(text) => {
                    words.push_str("§ ");
                    push_folded_words(words, text);
                }
                Extra::Term(term) => words.extend([&term_token(*term), " "]),
            }
        }
        column.push_str(words);
        if part.is_some() || field.name() != COLUMNS[item.column] {
            push_tied(column, &words[..mark_len], &words[mark_len..]);
        }
    }
}

/// The terms that a text of a value stands for, each after its other labels.
fn term_extras(reader: &Reader, value: &Value, text: &str) -> Result<Vec<Extra>> {
    let mut extras = Vec::new();
    if !reader.has_terms()? {
        return Ok(extras);
    }
    for (field, _) in value.headings().filter(|(_, heading)| *heading == text) {
        // A term of any vocabulary serves to find it, whichever one it is said to be from.
        for text in [Some(text), main_heading(text)].into_iter().flatten() {
            for (key, term) in reader.terms_for_heading(field, text)? {
                for label in term.labels().filter(|label| *label != text) {
                    extras.push(Extra::Text(label.clone()));
                }
                extras.push(Extra::Term(key));
            }
        }
    }
    Ok(extras)
}

/// Index rows that are ready for FTS5.
#[derive(Default)]
pub struct FoldedRows {
    /// Each record, with where each of its columns is in `text`.
    rows: Vec<(RecordKey, [Range<usize>; COLUMNS.len()])>,
    text: String,
}

impl FoldedRows {
    pub fn iter(&self) -> impl Iterator<Item = (RecordKey, [&str; COLUMNS.len()])> {
        self.rows
            .iter()
            .map(|(key, ranges)| (*key, ranges.clone().map(|range| &self.text[range])))
    }
}
