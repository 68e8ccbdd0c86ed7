//! Finds the pages that have some words, and the records that those pages belong to.

use std::rc::Rc;

use rusqlite::named_params;

use crate::error::Result;
use crate::model::query::Phrase;
use crate::model::record::RecordKey;
use crate::store::database::key_set::{KeySet, bitmap_contains};
use crate::store::derived::search_index::phrase_query;
use crate::store::read::page_queries::VISIBLE_SQL;
use crate::store::read::reader::Reader;

/// For each of a query's phrases, the pages that have it.
pub struct PageHits(Vec<Vec<u8>>);

impl Reader<'_> {
    /// Returns each scan that has the phrase, or any text, on a page, and the record that it shows.
    pub(super) fn records_with_page_text(&self, phrase: Option<&Phrase>) -> Result<KeySet> {
        if self.db.is_schema_1()? {
            return Ok(KeySet::default());
        }
        let query = phrase.map(phrase_query);
        let pages = match query {
            Some(_) => {
                "text_search CROSS JOIN page_text ON key = text_search.rowid WHERE text_search MATCH :query"
            }
            None => {
                "page_text JOIN page_words ON page_words.page_text = key WHERE :query IS NULL AND text <> ''"
            }
        };
        let sql = format!(
            "SELECT r.key, r.of_key FROM (SELECT DISTINCT sha256 FROM {pages}) found
             CROSS JOIN file ON file.sha256 = found.sha256
             CROSS JOIN record r ON r.key = file.record
             WHERE :today IS NULL OR EXISTS (SELECT 1 FROM derived d WHERE d.record = r.key AND {VISIBLE_SQL})"
        );
        let found = self.records_by_page_text.get_or_load(query.clone(), || {
            let params = named_params! { ":query": query, ":today": self.visibility_date() };
            self.db.query_key_set(&sql, params).map(Some)
        })?;
        Ok(found.map(Rc::unwrap_or_clone).unwrap_or_default())
    }

    /// Returns `None` if no page has any of the phrases.
    pub fn page_hits(&self, phrases: &[Phrase]) -> Result<Option<PageHits>> {
        if self.db.is_schema_1()? {
            return Ok(None);
        }
        let mut bitmaps = Vec::new();
        for phrase in phrases {
            let sql = "SELECT rowid FROM text_search WHERE text_search MATCH ?";
            let pages = self.db.query_key_set(sql, [phrase_query(phrase)])?;
            if !pages.is_empty() {
                bitmaps.push(pages.into_bitmap());
            }
        }
        Ok(if bitmaps.is_empty() {
            None
        } else {
            Some(PageHits(bitmaps))
        })
    }

    /// Returns each page of a scan that is among the hits, with how many of the phrases it has.
    pub fn matching_pages(&self, scan: RecordKey, hits: &PageHits) -> Result<Vec<(u32, usize)>> {
        let mut pages = Vec::new();
        for text in self.text_pages(scan)? {
            let count = hits
                .0
                .iter()
                .filter(|bitmap| bitmap_contains(bitmap, text.key))
                .count();
            if count > 0 {
                pages.push((text.page, count));
            }
        }
        Ok(pages)
    }
}
