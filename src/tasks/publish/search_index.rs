//! Writes the index that `finder.js` searches in the browser. Words are split into files by their
//! first two letters, and result cards by their record's key.

use std::collections::BTreeMap;

use foldhash::HashMap;
use maud::html;
use serde::{Deserialize, Serialize};

use super::parts::PartWriter;
use crate::error::Result;
use crate::model::entry::ValueOrigin;
use crate::model::query::word_forms::push_joined_words;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::{fold_for_search, push_folded_words};
use crate::model::value::{DISPLAY, Part};
use crate::pages::site::Site;
use crate::pages::site::components::card_row;
use crate::pages::site::page_text::text_path;
use crate::pages::site::search::CARDS_PER_FILE;
use crate::store::{PublicReader, Spool, quick_digest};
use crate::views::page_text::PageTextView;
use crate::views::types::RecordView;

/// The possible numbers of word files. Those above 1 are prime, so that letters spread evenly. A
/// site uses the first that keeps its files small.
const SHARD_COUNTS: [usize; 4] = [1, 13, 127, 1021];
const WORDS_PER_SHARD: usize = 5000;

/// A record's key, and where in the record a word is: [`IN_TITLE`], [`IN_DESCRIPTION`], or the number of
/// a page's file. The lowest is the best.
type WordOccurrence = [u32; 2];
const IN_TITLE: u32 = 0;
const IN_DESCRIPTION: u32 = 1;
const FIRST_PAGE_FILE: u32 = 2;

/// The word files are made in groups of about this many words, each in one pass over the texts.
const MAX_WORDS_IN_MEMORY: usize = 8_000_000;
const TEXTS_PER_LOT: usize = 1000;

type Postings = HashMap<Box<str>, Vec<WordOccurrence>>;

/// Folded words that are all in one place.
#[derive(Serialize, Deserialize)]
pub struct IndexedText {
    occurrence: WordOccurrence,
    words: String,
}

/// A record's part of the index. An Image's words are indexed under the record that it shows.
#[derive(Serialize, Deserialize)]
pub struct IndexedRecord {
    texts: Vec<IndexedText>,
    /// The HTML of the card. An Image has none.
    card: Option<(RecordKey, String)>,
}

/// The number of some words, and a digest of them and their occurrences that ignores their order.
#[derive(Clone, Copy, Default, Hash)]
struct WordTotal {
    count: usize,
    digest: i64,
}

pub struct SearchIndexWriter<'a> {
    reader: &'a PublicReader<'a>,
    files: PartWriter<'a>,
    stored_texts: Spool<Vec<IndexedText>>,
    pending_texts: Vec<IndexedText>,
    /// By [`prefix_number`].
    totals: HashMap<usize, WordTotal>,
    /// The HTML of the cards for the current card file, by record key.
    pending_cards: BTreeMap<i64, String>,
}

fn write_index_file(files: PartWriter, name: &str, part: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(part).map_err(std::io::Error::from)?;
    let script = format!("indexPart(\"{name}\", {json});\n");
    files.write_file(&format!("search/{name}.js"), script.as_bytes())
}

/// `finder.js` finds a word's file in the same way.
fn prefix_number(word: &str) -> usize {
    let letter = |index| word.chars().nth(index).map_or(0, |letter| letter as usize);
    letter(0) * 131 + letter(1)
}

impl WordTotal {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.digest = self.digest.wrapping_add(other.digest);
    }
}

impl IndexedText {
    fn new(key: RecordKey, place: u32, words: String) -> Self {
        Self {
            occurrence: [key.0 as u32, place],
            words,
        }
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.words.split_ascii_whitespace()
    }
}

/// Writes the file from which a page's snippets are made, and returns its words to index under the
/// record `key`. `index` counts the site's pages of text from 0.
pub fn write_snippet_file(
    files: PartWriter,
    index: u32,
    key: RecordKey,
    view: &PageTextView,
) -> Result<IndexedText> {
    let number = FIRST_PAGE_FILE + index;
    let page = view.page();
    let part = serde_json::json!({
        "url": format!("../{}", Site::static_file_path(&text_path(page.scan, page.page), 1)),
        "number": view.index + 1,
        "text": view.words.plain_text(),
    });
    write_index_file(files, &format!("page-{number}"), &part)?;
    Ok(IndexedText::new(key, number, view.words.folded_words()))
}

impl IndexedRecord {
    pub fn new(site: &Site, view: &RecordView) -> Self {
        let RecordView { entry, card, .. } = view;
        let key = entry.record.image_of().unwrap_or(entry.key);
        let mut words = String::new();
        for shown in &entry.shown_values {
            if shown.origin != ValueOrigin::Own {
                continue;
            }
            for part in Part::ALL {
                if let Some(text) = shown.value.part(part) {
                    push_folded_words(&mut words, text);
                }
            }
            for name in [DISPLAY, "notes"] {
                if let Some(text) = shown.value.attribute(name) {
                    push_folded_words(&mut words, text);
                }
            }
            if let Some(term) = &shown.term {
                for label in term.labels() {
                    push_folded_words(&mut words, label);
                }
            }
            push_folded_words(&mut words, &shown.value.text);
            push_joined_words(&mut words, &shown.value.text);
        }
        if !entry.record.id.is_generated() {
            push_folded_words(&mut words, entry.record.id.as_str());
        }
        if let Some(code) = &entry.record.code {
            push_folded_words(&mut words, code);
        }
        for place in &entry.location.places {
            push_folded_words(&mut words, &place.describe_containers());
        }
        let mut indexed = Self {
            texts: vec![IndexedText::new(key, IN_DESCRIPTION, words)],
            card: None,
        };
        if card.kind != Kind::Image {
            let title = fold_for_search(&card.title);
            indexed.texts.push(IndexedText::new(key, IN_TITLE, title));
            indexed.card = Some((key, html! { li { (card_row(site, card)) } }.into_string()));
        }
        indexed
    }
}

impl<'a> SearchIndexWriter<'a> {
    pub fn new(reader: &'a PublicReader<'a>, files: PartWriter<'a>) -> Result<Self> {
        Ok(Self {
            reader,
            files,
            stored_texts: Spool::new()?,
            pending_texts: Vec::new(),
            totals: HashMap::default(),
            pending_cards: BTreeMap::new(),
        })
    }

    /// Records must be added in key order.
    pub fn add_record(&mut self, record: IndexedRecord) -> Result<()> {
        for text in record.texts {
            self.add_text(text)?;
        }
        if let Some((key, card)) = record.card {
            if let Some(first) = self.pending_cards.keys().next()
                && first / CARDS_PER_FILE != key.0 / CARDS_PER_FILE
            {
                self.flush_cards()?;
            }
            self.pending_cards.insert(key.0, card);
        }
        Ok(())
    }

    pub fn add_text(&mut self, text: IndexedText) -> Result<()> {
        for word in text.words() {
            let digest = quick_digest((word, text.occurrence));
            let total = self.totals.entry(prefix_number(word)).or_default();
            total.add(WordTotal { count: 1, digest });
        }
        self.pending_texts.push(text);
        if self.pending_texts.len() == TEXTS_PER_LOT {
            self.flush_texts()?;
        }
        Ok(())
    }

    fn flush_texts(&mut self) -> Result<()> {
        let texts = std::mem::take(&mut self.pending_texts);
        self.stored_texts.push(None, None, &texts)
    }

    fn flush_cards(&mut self) -> Result<()> {
        let cards = std::mem::take(&mut self.pending_cards);
        let Some(first) = cards.keys().next() else {
            return Ok(());
        };
        let name = format!("cards-{}", first / CARDS_PER_FILE);
        self.files
            .keep_or_write(self.reader, (&name, &cards), |files| {
                write_index_file(files, &name, &cards)
            })
    }

    /// Writes the remaining cards and all the words. Returns the number of word files.
    pub fn finish(mut self) -> Result<usize> {
        self.flush_cards()?;
        self.flush_texts()?;
        let word_count: usize = self.totals.values().map(|total| total.count).sum();
        let shard_count = SHARD_COUNTS
            .into_iter()
            .find(|count| word_count <= count * WORDS_PER_SHARD)
            .unwrap_or(SHARD_COUNTS[3]);
        let mut shards = vec![WordTotal::default(); shard_count];
        for (prefix, total) in &self.totals {
            shards[prefix % shard_count].add(*total);
        }
        let mut group = Vec::new();
        let mut words_in_group = 0;
        for (index, total) in shards.iter().enumerate() {
            if self.files.keep::<()>(("words", index, total))?.is_some() {
                continue;
            }
            group.push(index);
            words_in_group += total.count;
            if words_in_group >= MAX_WORDS_IN_MEMORY {
                self.write_shards(&shards, &std::mem::take(&mut group))?;
                words_in_group = 0;
            }
        }
        if !group.is_empty() {
            self.write_shards(&shards, &group)?;
        }
        Ok(shard_count)
    }

    /// Writes the word files with these indexes.
    fn write_shards(&self, shards: &[WordTotal], indexes: &[usize]) -> Result<()> {
        let mut postings_by_shard: Vec<Option<Postings>> = vec![None; shards.len()];
        for &index in indexes {
            postings_by_shard[index] = Some(Postings::default());
        }
        for id in self.stored_texts.item_ids()? {
            for text in self.stored_texts.get(id)? {
                for word in text.words() {
                    let index = prefix_number(word) % shards.len();
                    if let Some(postings) = &mut postings_by_shard[index] {
                        add_posting(postings, word, text.occurrence);
                    }
                }
            }
        }
        for (index, postings) in postings_by_shard.into_iter().enumerate() {
            if let Some(postings) = postings {
                self.files
                    .write(self.reader, ("words", index, shards[index]), |files| {
                        write_index_file(files, &format!("words-{index}"), &best_postings(postings))
                    })?;
            }
        }
        Ok(())
    }
}

fn add_posting(postings: &mut Postings, word: &str, occurrence: WordOccurrence) {
    match postings.get_mut(word) {
        Some(occurrences) => occurrences.push(occurrence),
        None => {
            postings.insert(word.into(), vec![occurrence]);
        }
    }
}

/// Returns each word with its best occurrence in each of its records, flattened.
fn best_postings(postings: Postings) -> BTreeMap<Box<str>, Vec<u32>> {
    let mut best = BTreeMap::new();
    for (word, mut occurrences) in postings {
        occurrences.sort_unstable();
        occurrences.dedup_by_key(|[record, _]| *record);
        best.insert(word, occurrences.into_flattened());
    }
    best
}
