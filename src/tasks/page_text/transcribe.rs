//! Stores the text that staff have typed or corrected.

use crate::error::{Problem, ProblemKind, Result};
use crate::model::page_text::{MAX_PAGE_BYTES, PageText, TextSource};
use crate::model::record::RecordKey;
use crate::model::text::{format_number, normalize};
use crate::store::{Batch, Catalog, Reader};
use crate::tasks::previews::find_page;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};
use crate::views::page_text::text_revision;

pub struct Transcription<'a> {
    /// A scan, or a record that has scans.
    pub id: &'a str,
    /// Counted from 1.
    pub page: u32,
    pub text: &'a str,
    /// That of the text which was shown for editing.
    pub revision: Option<&'a str>,
}

pub fn transcribe(options: &WriteOptions, typed: &Transcription) -> Result<Report> {
    let mut catalog = Catalog::open(&options.catalog_path)?;
    options.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
        let (scan, page) = find_page(batch, typed.id, typed.page)?;
        let stored = batch.page_text(scan, page)?;
        let stored_text = stored
            .as_ref()
            .map(|stored| stored.words.plain_text())
            .unwrap_or_default();
        if stored_text == normalize(typed.text) {
            return Ok(());
        }
        if let Some(stored) = &stored
            && stored.source == TextSource::Transcription
            && typed
                .revision
                .is_some_and(|revision| revision != text_revision(&stored.words))
        {
            let problem = Problem::new(
                ProblemKind::Conflict,
                "someone else has changed this page's text meanwhile",
            )
            .hint("compare theirs with yours, and save again");
            return Err(problem.into());
        }
        report.text_pages += u64::from(save(batch, scan, page, typed.text)?);
        Ok(())
    })
}

/// Makes `text` the transcription of a page, counted from 0. Returns whether anything changed.
pub fn save(batch: &mut Batch, scan: RecordKey, page: u32, text: &str) -> Result<bool> {
    if text.len() > MAX_PAGE_BYTES {
        let message = format!(
            "the text is over the limit of {} bytes for a page",
            format_number(MAX_PAGE_BYTES as u64)
        );
        return Err(Problem::new(ProblemKind::TextTooLong, message)
            .hint("give each page its own text")
            .into());
    }
    let Some(content) = batch.record(scan)?.file_content().cloned() else {
        return Ok(false);
    };
    let earlier = batch
        .page_text(scan, page)?
        .map(|text| text.words)
        .unwrap_or_default();
    batch.save_page_text(&PageText {
        sha256: content.sha256,
        page,
        source: TextSource::Transcription,
        words: earlier.corrected(normalize(text).into_owned()),
    })
}

/// Returns each transcribed page of a scan, counted from 0, with its text.
pub fn transcriptions(reader: &Reader, scan: RecordKey) -> Result<Vec<(u32, String)>> {
    let mut texts = Vec::new();
    for page in reader.text_pages(scan)? {
        if page.source == TextSource::Transcription
            && let Some(text) = reader.page_text(scan, page.page)?
        {
            texts.push((page.page, text.words.text));
        }
    }
    Ok(texts)
}
