//! Finds the pages on which a search's words stand, for each of its hits.

use std::cmp::Reverse;

use serde::{Serialize, Serializer};
use uuid::Uuid;

use crate::error::Result;
use crate::model::id::Id;
use crate::model::query::{Phrase, Query};
use crate::model::record::RecordKey;
use crate::model::text_match::Snippet;
use crate::store::{PageHits, Reader};

#[derive(Serialize)]
pub struct PageMatch {
    /// The id of the scan.
    pub id: Id,
    /// Counted from 1 within the scan.
    pub page: u32,
    #[serde(serialize_with = "serialize_snippet")]
    pub snippet: Snippet,
    #[serde(skip)]
    pub scan: Uuid,
    /// Counted from 1 among all the pages of the record that the scan shows.
    #[serde(skip)]
    pub page_of_item: u32,
    #[serde(skip)]
    pub is_in_copy: bool,
}

fn serialize_snippet<S: Serializer>(snippet: &Snippet, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&snippet.plain_text())
}

#[derive(Default)]
pub struct PageMatches {
    /// The pages with the most of the words come first.
    pub best: Vec<PageMatch>,
    pub page_count: usize,
}

pub struct PageMatcher<'a> {
    reader: &'a Reader<'a>,
    phrases: Vec<Phrase>,
    hits: Option<PageHits>,
}

impl<'a> PageMatcher<'a> {
    pub fn new(reader: &'a Reader<'a>, query: &Query) -> Result<Self> {
        let phrases = query.page_phrases();
        Ok(Self {
            reader,
            hits: reader.page_hits(&phrases)?,
            phrases,
        })
    }

    pub fn matches(&self, key: RecordKey, limit: usize) -> Result<PageMatches> {
        let reader = self.reader;
        let mut pages = self.matching_pages(key)?;
        pages.sort_by_key(|(_, _, phrase_count)| Reverse(*phrase_count));
        let mut best = Vec::new();
        for &(scan_key, page, _) in pages.iter().take(limit) {
            let scan = reader.record(scan_key)?;
            if let Some(text) = reader.page_text(scan_key, page)? {
                best.push(PageMatch {
                    id: scan.id.clone(),
                    page: page + 1,
                    snippet: Snippet::new(&text.words.text, &self.phrases),
                    scan: scan.uuid,
                    is_in_copy: !reader.is_master(scan_key)?,
                    page_of_item: reader.first_page_number(scan_key)? + page,
                });
            }
        }
        Ok(PageMatches {
            best,
            page_count: pages.len(),
        })
    }

    /// Returns each page with its scan and how many of the phrases it has. Access copies repeat their
    /// masters, so they count only if no master matches.
    fn matching_pages(&self, key: RecordKey) -> Result<Vec<(RecordKey, u32, usize)>> {
        let Some(hits) = &self.hits else {
            return Ok(Vec::new());
        };
        let scans = if self.reader.record(key)?.file.is_some() {
            vec![key]
        } else {
            self.reader.members(key)?
        };
        let (mut in_masters, mut in_copies) = (Vec::new(), Vec::new());
        for scan in scans {
            let pages = if self.reader.is_master(scan)? {
                &mut in_masters
            } else {
                &mut in_copies
            };
            for (page, phrase_count) in self.reader.matching_pages(scan, hits)? {
                pages.push((scan, page, phrase_count));
            }
        }
        Ok(if in_masters.is_empty() {
            in_copies
        } else {
            in_masters
        })
    }
}
