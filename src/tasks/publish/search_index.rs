//! Writes the index that `finder.js` searches in the browser. Words are split into files by their
//! first two letters, and result cards by their record's key.

use std::collections::BTreeMap;

use foldhash::HashMap;
use maud::html;
use serde::Serialize;

use super::site_folder::SiteFolder;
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
use crate::store::Spool;
use crate::views::page_text::PageTextView;
use crate::views::types::RecordView;

/// The possible numbers of word files. Those above 1 are prime, so that letters spread evenly. A
/// site uses the first that keeps its files small.
const SHARD_COUNTS: [usize; 4] = [1, 13, 127, 1021];
const POSTINGS_PER_SHARD: usize = 4000;

/// A record's key, and where in the record a word is: [`IN_TITLE`], [`IN_DESCRIPTION`], or the number of
/// a page's file. The lowest is the best.
type WordOccurrence = [u32; 2];
const IN_TITLE: u32 = 0;
const IN_DESCRIPTION: u32 = 1;
const FIRST_PAGE_FILE: u32 = 2;

/// Beyond this many, the postings in memory are moved to disk.
const MAX_POSTINGS_IN_MEMORY: usize = 2_000_000;

type Postings = BTreeMap<Box<str>, Vec<WordOccurrence>>;

/// A record's part of the index. An Image's words are indexed under the record that it shows.
pub struct IndexedRecord {
    key: RecordKey,
    words: String,
    /// The words of the title, and the HTML of the card. An Image has neither.
    title_and_card: Option<(String, String)>,
}

pub struct SearchIndexWriter {
    postings: HashMap<Box<str>, Vec<WordOccurrence>>,
    postings_in_memory: usize,
    /// Earlier postings, each lot named by its words' [`prefix_number`].
    stored_postings: Spool<Postings>,
    stored_count: usize,
    /// How many pages of text have been written.
    page_count: u32,
    /// The HTML of the cards for the current card file, by record key.
    pending_cards: BTreeMap<i64, String>,
}

fn write_index_file(folder: &SiteFolder, name: &str, part: &impl Serialize) -> Result<()> {
    let json = serde_json::to_string(part).map_err(std::io::Error::from)?;
    let script = format!("indexPart(\"{name}\", {json});\n");
    folder.write_file(&format!("search/{name}.js"), script.as_bytes())
}

/// `finder.js` finds a word's file in the same way.
fn prefix_number(word: &str) -> usize {
    let letter = |index| word.chars().nth(index).map_or(0, |letter| letter as usize);
    letter(0) * 131 + letter(1)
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
        let title_and_card = (card.kind != Kind::Image).then(|| {
            (
                fold_for_search(&card.title),
                html! { li { (card_row(site, card)) } }.into_string(),
            )
        });
        Self {
            key,
            words,
            title_and_card,
        }
    }
}

impl SearchIndexWriter {
    pub fn new() -> Result<Self> {
        Ok(Self {
            postings: HashMap::default(),
            postings_in_memory: 0,
            stored_postings: Spool::new()?,
            stored_count: 0,
            page_count: 0,
            pending_cards: BTreeMap::new(),
        })
    }

    /// Records must be added in key order.
    pub fn add_record(&mut self, folder: &SiteFolder, record: &IndexedRecord) -> Result<()> {
        if self.postings_in_memory > MAX_POSTINGS_IN_MEMORY {
            self.store_postings()?;
        }
        self.add_words(&record.words, record.key, IN_DESCRIPTION);
        if let Some((title, card)) = &record.title_and_card {
            self.add_words(title, record.key, IN_TITLE);
            self.add_card(folder, record.key, card)?;
        }
        Ok(())
    }

    fn store_postings(&mut self) -> Result<()> {
        let mut by_prefix: BTreeMap<usize, Postings> = BTreeMap::new();
        for (word, postings) in self.postings.drain() {
            by_prefix
                .entry(prefix_number(&word))
                .or_default()
                .insert(word, postings);
        }
        for (prefix, postings) in by_prefix {
            self.stored_postings
                .push(Some(&prefix.to_string()), None, &postings)?;
        }
        self.stored_count += std::mem::take(&mut self.postings_in_memory);
        Ok(())
    }

    /// Indexes a page's words under a record, and writes the file from which a snippet is made.
    pub fn add_page(
        &mut self,
        folder: &SiteFolder,
        key: RecordKey,
        view: &PageTextView,
    ) -> Result<()> {
        let number = FIRST_PAGE_FILE + self.page_count;
        self.page_count += 1;
        self.add_words(&view.words.folded_words(), key, number);
        let page = view.page();
        let part = serde_json::json!({
            "url": format!("../{}", Site::static_file_path(&text_path(page.scan, page.page), 1)),
            "number": view.index + 1,
            "text": view.words.plain_text(),
        });
        write_index_file(folder, &format!("page-{number}"), &part)
    }

    fn add_words(&mut self, words: &str, key: RecordKey, place: u32) {
        let posting = [key.0 as u32, place];
        for word in words.split(' ').filter(|word| !word.is_empty()) {
            if let Some(postings) = self.postings.get_mut(word) {
                if postings
                    .last()
                    .is_none_or(|last| last[0] != posting[0] || last[1] > place)
                {
                    postings.push(posting);
                    self.postings_in_memory += 1;
                }
            } else {
                self.postings.insert(word.into(), vec![posting]);
                self.postings_in_memory += 1;
            }
        }
    }

    fn add_card(&mut self, folder: &SiteFolder, key: RecordKey, card: &str) -> Result<()> {
        if let Some(first) = self.pending_cards.keys().next()
            && first / CARDS_PER_FILE != key.0 / CARDS_PER_FILE
        {
            self.flush_cards(folder)?;
        }
        self.pending_cards.insert(key.0, card.to_owned());
        Ok(())
    }

    fn flush_cards(&mut self, folder: &SiteFolder) -> Result<()> {
        let cards = std::mem::take(&mut self.pending_cards);
        let Some(first) = cards.keys().next() else {
            return Ok(());
        };
        write_index_file(folder, &format!("cards-{}", first / CARDS_PER_FILE), &cards)
    }

    /// Writes the remaining cards and all the words. Returns the number of word files.
    pub fn finish(mut self, folder: &SiteFolder) -> Result<usize> {
        self.flush_cards(folder)?;
        self.store_postings()?;
        let total = self.stored_count;
        let count = SHARD_COUNTS
            .into_iter()
            .find(|count| total <= count * POSTINGS_PER_SHARD)
            .unwrap_or(SHARD_COUNTS[3]);
        let mut prefixes_by_shard = vec![Vec::new(); count];
        for name in self.stored_postings.names()? {
            prefixes_by_shard[name.parse::<usize>().unwrap_or_default() % count].push(name);
        }
        for (index, prefixes) in prefixes_by_shard.iter().enumerate() {
            write_index_file(
                folder,
                &format!("words-{index}"),
                &self.load_shard(prefixes)?,
            )?;
        }
        Ok(count)
    }

    /// Returns each word with the best posting for each of its records, flattened.
    fn load_shard(&self, prefixes: &[String]) -> Result<BTreeMap<Box<str>, Vec<u32>>> {
        let mut merged = Postings::new();
        for prefix in prefixes {
            for (word, postings) in self
                .stored_postings
                .items_with_name(prefix)?
                .into_iter()
                .flatten()
            {
                merged.entry(word).or_default().extend(postings);
            }
        }
        let mut shard = BTreeMap::new();
        for (word, mut postings) in merged {
            postings.sort_unstable();
            postings.dedup_by_key(|[record, _]| *record);
            shard.insert(word, postings.into_flattened());
        }
        Ok(shard)
    }
}
