//! Reads the text on a scan's pages. It is found only through a scan that the audience may see.

use super::reader::Reader;
use crate::error::Result;
use crate::model::page_text::{PageText, TextSource};
use crate::model::record::RecordKey;
use crate::store::tables::page_texts;

/// A page that has a text, which may be blank.
#[derive(Clone, Copy)]
pub struct TextPage {
    pub(in crate::store) key: u32,
    /// Counted from 0.
    pub page: u32,
    pub source: TextSource,
}

impl Reader<'_> {
    pub fn page_text(&self, scan: RecordKey, page: u32) -> Result<Option<PageText>> {
        if let Some(content) = self.record(scan)?.file_content()
            && let Some(key) = page_texts::find(self.db, &content.sha256, page)?
        {
            return page_texts::load(self.db, key);
        }
        Ok(None)
    }

    pub fn text_pages(&self, scan: RecordKey) -> Result<Vec<TextPage>> {
        let record = self.record(scan)?;
        let (Some(content), false) = (record.file_content(), self.db.is_schema_1()?) else {
            return Ok(Vec::new());
        };
        let sql = "SELECT key, page, source FROM page_text WHERE sha256 = ? ORDER BY page";
        self.db.query_rows(sql, [&content.sha256], |row| {
            Ok(TextPage {
                key: row.get(0)?,
                page: row.get(1)?,
                source: row.get(2)?,
            })
        })
    }

    /// Returns the numbers of a scan's pages that have any words, in order.
    pub fn pages_with_words(&self, scan: RecordKey) -> Result<Vec<u32>> {
        let mut pages = Vec::new();
        for text in self.text_pages(scan)? {
            let sql = "SELECT 1 FROM page_words WHERE page_text = ? AND text <> ''";
            if self.db.has_row(sql, [text.key])? {
                pages.push(text.page);
            }
        }
        Ok(pages)
    }

    /// Returns when text from a file beside the scan was last stored.
    pub fn sidecar_stored_at(&self, sha256: &str) -> Result<Option<jiff::Timestamp>> {
        if self.db.is_schema_1()? {
            return Ok(None);
        }
        let sql = "SELECT max(at) FROM page_text
                   CROSS JOIN change ON entity = 'text' AND entity_key = page_text.key
                   CROSS JOIN batch ON batch.key = change.batch
                   WHERE sha256 = ? AND source = 'sidecar'";
        let at: Option<String> = self.db.query_value(sql, [sha256])?.flatten();
        Ok(at.and_then(|at| at.parse().ok()))
    }
}
