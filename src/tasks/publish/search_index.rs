//! The index that `finder.js` searches. Words are in files by their first two letters, and cards by their record's number.

use std::collections::BTreeMap;

use foldhash::HashMap;
use maud::html;
use serde::Serialize;

use super::site_folder::SiteFolder;
use crate::error::Result;
use crate::model::entry::ValueOrigin;
use crate::model::record::{Kind, RecordKey};
use crate::model::text::{fold_for_search, push_folded_words};
use crate::model::value::Part;
use crate::pages::site::Site;
use crate::pages::site::components::card_row;
use crate::pages::site::search::CARDS_PER_FILE;
use crate::views::types::{Card, RecordView};

/// Each is prime, or letters would fall unevenly. A site takes the first that keeps its files small.
const SHARDS: [usize; 4] = [1, 13, 127, 1021];
const ENTRIES_IN_A_SHARD: usize = 4000;

#[derive(Default)]
pub struct SearchIndexWriter {
    /// By word: twice each record's key, and one more if the word is in its title.
    postings: HashMap<Box<str>, Vec<u32>>,
    /// Those of the file that is being filled.
    pending_cards: BTreeMap<i64, String>,
}

fn put_part(folder: &mut SiteFolder, name: &str, part: &impl Serialize) -> Result<()> {
    folder.write_file(
        &format!("search/{name}.js"),
        format!("indexPart(\"{name}\", {});\n", serde_json::json!(part)).as_bytes(),
    )
}

impl SearchIndexWriter {
    /// Records must come in the order of their keys. An Image's words find what it shows.
    pub fn add_record(
        &mut self,
        folder: &mut SiteFolder,
        site: &Site,
        RecordView { entry, card, .. }: &RecordView,
    ) -> Result<()> {
        let key = entry.record.image_of().unwrap_or(entry.key);
        let mut words = String::new();
        for shown in entry
            .shown_values
            .iter()
            .filter(|shown| shown.origin == ValueOrigin::Own)
        {
            let parts = Part::ALL
                .into_iter()
                .filter_map(|part| shown.value.part(part));
            let labels = shown
                .term
                .iter()
                .flat_map(|term| term.labels())
                .map(String::as_str);
            parts
                .chain(labels)
                .chain([&*shown.value.text])
                .for_each(|text| push_folded_words(&mut words, text));
        }
        [&card.id, &card.place]
            .into_iter()
            .for_each(|text| push_folded_words(&mut words, text));
        self.note(&words, key, false);
        if card.kind != Kind::Image {
            self.note(&fold_for_search(&card.title), key, true);
            self.add_card(folder, site, key, card)?;
        }
        Ok(())
    }

    fn note(&mut self, words: &str, key: RecordKey, is_title: bool) {
        for word in words.split(' ').filter(|word| !word.is_empty()) {
            let entry = key.0 as u32 * 2 + u32::from(is_title);
            match self.postings.get_mut(word) {
                Some(entries) => entries.extend((entries.last() != Some(&entry)).then_some(entry)),
                None => _ = self.postings.insert(word.into(), vec![entry]),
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
        if self
            .pending_cards
            .keys()
            .next()
            .is_some_and(|first| first / CARDS_PER_FILE != key.0 / CARDS_PER_FILE)
        {
            self.put_cards(folder)?;
        }
        self.pending_cards
            .insert(key.0, html! { li { (card_row(site, card)) } }.into_string());
        Ok(())
    }

    fn put_cards(&mut self, folder: &mut SiteFolder) -> Result<()> {
        let cards = std::mem::take(&mut self.pending_cards);
        cards.keys().take(1).try_for_each(|first| {
            put_part(folder, &format!("cards-{}", first / CARDS_PER_FILE), &cards)
        })
    }

    /// Returns the number of files of words.
    pub fn finish(mut self, folder: &mut SiteFolder) -> Result<usize> {
        self.put_cards(folder)?;
        let entries: usize = self.postings.values().map(Vec::len).sum();
        let count = SHARDS
            .into_iter()
            .find(|count| entries <= count * ENTRIES_IN_A_SHARD)
            .unwrap_or(SHARDS[3]);
        let mut shards = vec![BTreeMap::new(); count];
        for (word, mut entries) in self.postings {
            let letter = |at| word.chars().nth(at).map_or(0, |letter| letter as usize);
            entries.sort_unstable_by_key(|entry| (entry / 2, entry % 2 == 0));
            entries.dedup_by_key(|entry| *entry / 2);
            let at = (letter(0) * 131 + letter(1)) % count;
            shards[at].insert(word, entries);
        }
        shards
            .iter()
            .enumerate()
            .try_for_each(|(at, shard)| put_part(folder, &format!("words-{at}"), shard))?;
        Ok(count)
    }
}
