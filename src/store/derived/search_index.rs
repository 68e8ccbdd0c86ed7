//! Builds a record's row in the search index, and the FTS5 queries that match such rows.
//!
//! Each value is indexed as a marker token that names its field, then its words, then the other
//! labels of its term and a token for that term. These tokens answer `has:` and narrower-term
//! queries, and stop a phrase from matching across two values.
//!
//! If the column alone does not identify the field, each word is indexed a second time, qualified
//! by the marker: `¦§k3fa¦1932`.

use std::ops::Range;
use std::sync::LazyLock;

use crate::error::Result;
use crate::model::container::looks_like_number;
use crate::model::field::Field;
use crate::model::id::short_digest;
use crate::model::query::Phrase;
use crate::model::query::word_forms::{push_joined_words, spellings};
use crate::model::record::{Record, RecordKey};
use crate::model::selector::Selector;
use crate::model::term::{TermKey, main_heading};
use crate::model::text::{fold_to_alphanumeric, push_folded_words};
use crate::model::value::{Part, Value};
use crate::store::read::reader::Reader;

/// The index's columns in schema order. Those before [`OTHER_COLUMN`] are named after an element.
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

/// A token that every row has. FTS5's `NOT` is binary, so negation subtracts from this token.
pub const MATCH_ALL_TOKEN: &str = "¶";

/// SQL expression: a row's rank. Title words weigh most, then subject words.
pub const RANK_SQL: &str = "bm25(search, 8, 3, 2, 2)";

/// How a standard field is indexed.
struct IndexedField {
    /// The column for the field's public values.
    column: usize,
    marker: String,
}

impl IndexedField {
    fn new(field: Field) -> Self {
        let element = field.element();
        let column = if field.is_public() {
            COLUMNS[..OTHER_COLUMN]
                .iter()
                .position(|name| *name == element)
                .unwrap_or(OTHER_COLUMN)
        } else {
            STAFF_COLUMN
        };
        // FTS5 hashes and compares every byte of every token, so a short marker speeds up an import.
        let marker = format!("§{}", &short_digest([field.name()])[..4]);
        Self { column, marker }
    }
}

/// Indexed by the number in [`Field::Standard`].
static STANDARD_FIELDS: LazyLock<Vec<IndexedField>> =
    LazyLock::new(|| Field::all_standard().map(IndexedField::new).collect());

/// Returns the part of a field name after the first dot, if any.
fn qualifier(name: &str) -> &str {
    name.split_once('.').map_or("", |(_, qualifier)| qualifier)
}

/// The column that holds a field's public values.
pub fn column_for_field(field: &Field) -> usize {
    match field {
        Field::Standard(index) => STANDARD_FIELDS[usize::from(*index)].column,
        Field::Local(_) => STAFF_COLUMN,
    }
}

/// Appends a marker such as `§k3fa`, `§k3fa§role` or `§local§donor`. Folding removes `§` and `¦` from
/// users' text, so a marker never collides with a word.
fn push_marker(output: &mut String, field: &Field, part: Option<Part>) {
    match field {
        Field::Standard(index) => output.push_str(&STANDARD_FIELDS[usize::from(*index)].marker),
        Field::Local(name) => output.extend(["§local§", &fold_to_alphanumeric(qualifier(name))]),
    }
    if let Some(part) = part {
        output.extend(["§", part.name()]);
    }
}

/// Returns the markers to search for. A catalog of schema 1 is searched as it is until its first
/// write, and its markers spell out the field's name.
fn markers(field: &Field, part: Option<Part>) -> Vec<String> {
    let mut marker = String::new();
    push_marker(&mut marker, field, part);
    if matches!(field, Field::Local(_)) {
        return vec![marker];
    }
    let mut spelled_out =
        format!("§{}§{}", field.element(), qualifier(field.name())).replace('_', "");
    if let Some(part) = part {
        spelled_out.extend(["§", part.name()]);
    }
    vec![marker, spelled_out]
}

/// Appends each word qualified by the marker. Term tokens are skipped.
fn push_qualified_words(output: &mut String, marker: &str, words: &str) {
    for word in words.split_ascii_whitespace() {
        if !word.starts_with('¤') {
            output.extend(["¦", marker, "¦", word, " "]);
        }
    }
}

/// Returns the markers of the values that a selector covers.
fn selector_markers(selector: &Selector) -> Vec<String> {
    match selector {
        Selector::Element(_) => Field::all_standard()
            .filter(|field| selector.covers(field.name()))
            .flat_map(|field| markers(&field, None))
            .collect(),
        Selector::Field(_) => markers(&selector.field(), None),
        Selector::Part(part) => markers(&selector.field(), Some(*part)),
    }
}

/// The FTS5 query for a phrase anywhere.
pub fn phrase_query(phrase: &Phrase) -> String {
    let alternatives: Vec<String> = spellings(phrase)
        .iter()
        .map(|words| quote_phrase(words, phrase))
        .collect();
    format!("({})", alternatives.join(" OR "))
}

/// Quotes `words` for FTS5, as a prefix query if the phrase is one.
fn quote_phrase(words: &str, phrase: &Phrase) -> String {
    let wildcard = if phrase.is_prefix { "*" } else { "" };
    format!("\"{words}\"{wildcard}")
}

/// The FTS5 query for the records that have any of a selector's values.
pub fn has_field_query(selector: &Selector) -> String {
    format!("(\"{}\")", selector_markers(selector).join("\" OR \""))
}

/// The FTS5 query for a phrase in one of a selector's values.
pub fn field_phrase_query(selector: &Selector, phrase: &Phrase) -> String {
    let field = selector.field();
    let mut wanted = selector_markers(selector);
    // A search of `creator` also covers the creator's parts, such as the role.
    if *selector == Selector::Element(Field::from_name("creator")) {
        for part in Part::ALL {
            wanted.extend(markers(&field, Some(part)));
        }
    }
    let mut alternatives = Vec::new();
    for marker in wanted {
        for words in spellings(phrase) {
            let mut qualified = String::new();
            push_qualified_words(&mut qualified, &marker, &words);
            alternatives.push(quote_phrase(qualified.trim_end(), phrase));
        }
    }
    let column = column_for_field(&field);
    if column < OTHER_COLUMN && matches!(selector, Selector::Element(_)) {
        alternatives.push(format!("{}: {}", COLUMNS[column], phrase_query(phrase)));
    }
    format!("({})", alternatives.join(" OR "))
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

/// One indexed text of a record.
struct Item {
    column: usize,
    /// `None` for a text that is not a value, such as the id.
    marker: Option<(Field, Option<Part>)>,
    text: Range<usize>,
    extras: Vec<Extra>,
}

/// Something that is indexed with a value, in addition to the value's own text.
enum Extra {
    Text(String),
    Term(TermKey),
}

impl UnfoldedRows {
    pub fn text_len(&self) -> usize {
        self.text.len()
    }

    /// Starts a record's row with its id, code, container names and file name.
    pub fn start(&mut self, reader: &Reader, key: RecordKey, record: &Record) -> Result<()> {
        self.records.push((key, self.items.len()));
        self.push(OTHER_COLUMN, record.id.as_str());
        if let Some(code) = &record.code {
            self.push(OTHER_COLUMN, code);
        }
        for container in &record.containers {
            let label = &reader.stored_container(*container)?.name;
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
            // Pixel counts would match searches for years, so only the marker is indexed.
            for value in content.facts.measurements() {
                self.push(OTHER_COLUMN, "").marker = Some((value.field, None));
            }
        }
        Ok(())
    }

    /// Adds a value and its parts to the current row.
    pub fn add(&mut self, reader: &Reader, value: &Value) -> Result<()> {
        let value_column = if value.is_public() {
            column_for_field(&value.field)
        } else {
            STAFF_COLUMN
        };
        let item = self.push(value_column, &value.text);
        item.marker = Some((value.field.clone(), None));
        item.extras = term_extras(reader, value, &value.text)?;
        if value.details.attributes.is_empty() {
            return Ok(());
        }
        // Display text and notes imported from VRA Core are searchable too.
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
                    value_column
                };
                let item = self.push(column, text);
                item.marker = Some((value.field.clone(), Some(part)));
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
            marker: None,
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

    /// Appends the item's tokens to `column`. `words` is a scratch buffer.
    fn fold_item(&self, item: &Item, column: &mut String, words: &mut String) {
        let text = &self.text[item.text.clone()];
        let Some((field, part)) = &item.marker else {
            push_folded_words(column, text);
            return;
        };
        words.clear();
        push_marker(words, field, *part);
        let marker_len = words.len();
        words.push(' ');
        push_folded_words(words, text);
        push_joined_words(words, text);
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
            push_qualified_words(column, &words[..marker_len], &words[marker_len..]);
        }
    }
}

/// Returns the other labels and the key of each term that `text` matches as a heading of the value.
fn term_extras(reader: &Reader, value: &Value, text: &str) -> Result<Vec<Extra>> {
    let mut extras = Vec::new();
    if !reader.has_terms()? {
        return Ok(extras);
    }
    for (field, heading) in value.headings() {
        if heading != text {
            continue;
        }
        push_term_extras(&mut extras, reader, field, heading)?;
        if let Some(main) = main_heading(heading) {
            push_term_extras(&mut extras, reader, field, main)?;
        }
    }
    Ok(extras)
}

/// Terms from every vocabulary are indexed, even if the value names its own vocabulary.
fn push_term_extras(
    extras: &mut Vec<Extra>,
    reader: &Reader,
    field: &str,
    heading: &str,
) -> Result<()> {
    for (key, term) in reader.terms_for_heading(field, heading)? {
        for label in term.labels() {
            if label != heading {
                extras.push(Extra::Text(label.clone()));
            }
        }
        extras.push(Extra::Term(key));
    }
    Ok(())
}

/// Index rows that are ready for FTS5.
#[derive(Default)]
pub struct FoldedRows {
    /// Each record, with the range of each of its columns in `text`.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_two_fields_share_a_marker() {
        let distinct: foldhash::HashSet<&String> =
            STANDARD_FIELDS.iter().map(|field| &field.marker).collect();
        assert_eq!(
            distinct.len(),
            STANDARD_FIELDS.len(),
            "give the new field another name"
        );
    }
}
