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
use crate::views::page_text::PageTextView;
use crate::views::types::{Card, RecordView};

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

#[derive(Default)]
pub struct SearchIndexWriter {
    postings: HashMap<Box<str>, Vec<WordOccurrence>>,
    /// How many pages of text have been written.
    page_count: u32,
    /// The HTML of the cards for the current card file, by record key.
    pending_cards: BTreeMap<i64, String>,
}

fn write_index_file(folder: &mut SiteFolder, name: &str, part: &impl Serialize) -> Result<()> {
    let script = format!("indexPart(\"{name}\", {});\n", serde_json::json!(part));
    folder.write_file(&format!("search/{name}.js"), script.as_bytes())
}

impl SearchIndexWriter {
    /// Records must be added in key order. An Image's words are indexed under the record that it
    /// shows.
    pub fn add_record(
        &mut self,
        folder: &mut SiteFolder,
        site: &Site,
        view: &RecordView,
    ) -> Result<()> {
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
        self.add_words(&words, key, IN_DESCRIPTION);
        if card.kind != Kind::Image {
            self.add_words(&fold_for_search(&card.title), key, IN_TITLE);
            self.add_card(folder, site, key, card)?;
        }
        Ok(())
    }

    /// Indexes a page's words under a record, and writes the file from which a snippet is made.
    pub fn add_page(
        &mut self,
        folder: &mut SiteFolder,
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
                }
            } else {
                self.postings.insert(word.into(), vec![posting]);
            }
        }
    }

    fn add_card(
        &mut self,
        folder: &mut SiteFolder,
        site: &Site,
        key: RecordKey,
        card: &Card,
    ) -> Result<()> {
        if let Some(first) = self.pending_cards.keys().next()
            && first / CARDS_PER_FILE != key.0 / CARDS_PER_FILE
        {
            self.flush_cards(folder)?;
        }
        self.pending_cards
            .insert(key.0, html! { li { (card_row(site, card)) } }.into_string());
        Ok(())
    }

    fn flush_cards(&mut self, folder: &mut SiteFolder) -> Result<()> {
        let cards = std::mem::take(&mut self.pending_cards);
        let Some(first) = cards.keys().next() else {
            return Ok(());
        };
        write_index_file(folder, &format!("cards-{}", first / CARDS_PER_FILE), &cards)
    }

    /// Writes the remaining cards and all the words. Returns the number of word files.
    pub fn finish(mut self, folder: &mut SiteFolder) -> Result<usize> {
        self.flush_cards(folder)?;
        let total: usize = self.postings.values().map(Vec::len).sum();
        let count = SHARD_COUNTS
            .into_iter()
            .find(|count| total <= count * POSTINGS_PER_SHARD)
            .unwrap_or(SHARD_COUNTS[3]);
        let mut shards = vec![BTreeMap::new(); count];
        for (word, mut postings) in self.postings {
            // Keep the best posting for each record.
            postings.sort_unstable();
            postings.dedup_by_key(|[record, _]| *record);
            let letter = |index| word.chars().nth(index).map_or(0, |letter| letter as usize);
            let shard = (letter(0) * 131 + letter(1)) % count;
            shards[shard].insert(word, postings.into_flattened());
        }
        for (index, shard) in shards.iter().enumerate() {
            write_index_file(folder, &format!("words-{index}"), shard)?;
        }
        Ok(count)
    }
}
