//! Offers the text of public pages through IIIF: as annotations, and to Content Search.

use serde_json::Value as Json;

use super::iiif::canvas_id;
use crate::error::Result;
use crate::formats::iiif::PixelDimensions;
use crate::formats::iiif_text::{TextCanvas, TextHit, annotation_page, annotations_path};
use crate::model::page_text::{PlacedWord, without_soft_hyphens};
use crate::model::query::Phrase;
use crate::model::text_match::find_phrases;
use crate::pages::site::Site;
use crate::store::PublicReader;
use crate::views::types::ScanPage;

const CONTEXT_WORDS: usize = 6;

/// `size` is that of the page's canvas.
pub fn build_annotations(
    reader: &PublicReader,
    site: &Site,
    page: &ScanPage,
    size: PixelDimensions,
) -> Result<Json> {
    let words = reader
        .page_text(page.scan_key, page.page)?
        .map(|text| text.words)
        .unwrap_or_default();
    let canvas = TextCanvas {
        id: canvas_id(site, page),
        size,
    };
    let url = site.absolute_url(&annotations_path(page.scan, page.page));
    Ok(annotation_page(
        &url,
        &canvas,
        &words.lines(reader.record(page.scan_key)?.display),
    ))
}

/// Returns those of the pages that have any of the phrases.
pub fn pages_with_phrases<'a>(
    reader: &PublicReader,
    pages: &'a [ScanPage],
    phrases: &[Phrase],
) -> Result<Vec<&'a ScanPage>> {
    let Some(hits) = reader.page_hits(phrases)? else {
        return Ok(Vec::new());
    };
    let mut found = Vec::new();
    for pages in pages.chunk_by(|a, b| a.scan == b.scan) {
        for (number, _) in reader.matching_pages(pages[0].scan_key, &hits)? {
            found.extend(pages.get(number as usize));
        }
    }
    Ok(found)
}

pub fn hits_on_page(
    reader: &PublicReader,
    site: &Site,
    page: &ScanPage,
    size: PixelDimensions,
    phrases: &[Phrase],
) -> Result<Vec<TextHit>> {
    let text = reader
        .page_text(page.scan_key, page.page)?
        .map(|text| text.words)
        .unwrap_or_default();
    let lines = text.lines(reader.record(page.scan_key)?.display);
    let words: Vec<&PlacedWord> = lines.iter().flatten().collect();
    let texts: Vec<&str> = words.iter().map(|word| word.text).collect();
    let quote = |texts: &[&str]| without_soft_hyphens(&texts.join(" "));
    let canvas = TextCanvas {
        id: canvas_id(site, page),
        size,
    };

    let mut hits = Vec::new();
    for range in find_phrases(&texts, phrases) {
        let before = &texts[range.start.saturating_sub(CONTEXT_WORDS)..range.start];
        let after = &texts[range.end..texts.len().min(range.end + CONTEXT_WORDS)];
        hits.push(TextHit {
            annotation: canvas.annotation(
                &format!("words-{}-{}", range.start + 1, range.end),
                &words[range],
            ),
            before: quote(before) + " ",
            after: format!(" {}", quote(after)),
        });
    }
    Ok(hits)
}
