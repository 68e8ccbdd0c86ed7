//! Stores the text of a page within a batch.

use super::batch::Batch;
use super::journal::Journaled;
use crate::error::Result;
use crate::model::page_text::PageText;
use crate::store::tables::page_texts;

impl Batch<'_> {
    /// Stores the text, unless the page has one from a more trusted source. Returns whether anything
    /// changed.
    pub fn save_page_text(&mut self, text: &PageText) -> Result<bool> {
        let key = page_texts::find(self.db, &text.sha256, text.page)?;
        let mut before = None;
        if let Some(key) = key {
            before = PageText::load(self, key)?;
            if before
                .as_deref()
                .is_some_and(|before| before == text || before.source > text.source)
            {
                return Ok(false);
            }
            PageText::delete(self, key)?;
        }
        let key = page_texts::insert(self.db, key, text)?;
        self.journal_change(key, before.as_deref())?;
        Ok(true)
    }
}
