//! Loads one page of a scan with its text, for reading and for transcribing.

use super::cards::load_card;
use super::record::scan_pages;
use super::types::{Card, ScanPage};
use crate::error::Result;
use crate::model::display::ScanDisplay;
use crate::model::id::short_digest;
use crate::model::page_text::{PageWords, TextSource};
use crate::model::record::RecordKey;
use crate::store::Reader;

pub struct PageTextView<'a> {
    /// The record whose pages these are.
    pub item: &'a Card,
    pub pages: &'a [ScanPage],
    pub index: usize,
    pub words: PageWords,
    pub source: Option<TextSource>,
    pub display: ScanDisplay,
}

impl<'a> PageTextView<'a> {
    pub fn load(
        reader: &Reader,
        item: &'a Card,
        pages: &'a [ScanPage],
        index: usize,
    ) -> Result<Self> {
        let ScanPage { scan_key, page, .. } = pages[index];
        let text = reader.page_text(scan_key, page)?;
        Ok(Self {
            item,
            pages,
            index,
            source: text.as_ref().map(|text| text.source),
            words: text.map(|text| text.words).unwrap_or_default(),
            display: reader.record(scan_key)?.display,
        })
    }

    pub fn page(&self) -> &ScanPage {
        &self.pages[self.index]
    }
}

/// Returns a digest that a form carries, to catch an edit of a text that has since changed.
pub fn text_revision(words: &PageWords) -> String {
    short_digest([words.text.as_str()])
}

/// Returns the record that a scan shows, and all its pages. An access copy has only its own.
pub fn item_and_pages(reader: &Reader, scan: RecordKey) -> Result<(Card, Vec<ScanPage>)> {
    let item = reader.record(scan)?.of.unwrap_or(scan);
    let mut pages = scan_pages(reader, item)?;
    if !pages.iter().any(|page| page.scan_key == scan) {
        pages = scan_pages(reader, scan)?;
    }
    Ok((load_card(reader, item)?, pages))
}
