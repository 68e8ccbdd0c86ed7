//! Reads the pages that have no text by OCR.
//!
//! Pages are read on every core outside the write lock, and committed in parts that are undone
//! together. A page with no words gets a blank text, so the next run continues where this one ended.

use std::sync::Arc;

use foldhash::HashSet;
use rayon::prelude::*;

use super::tesseract;
pub use super::tesseract::installed_languages;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::display::ScanDisplay;
use crate::model::draft::Origin;
use crate::model::file::ScanFile;
use crate::model::page_text::{PageText, TextSource, WordBox};
use crate::model::query::{Query, QueryCondition, StructuralCondition};
use crate::model::record::Audience;
use crate::store::{Catalog, Reader};
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::{ListChanges, WriteOptions};
use crate::views::record::scan_pages;
use crate::views::selection::SearchRequest;

pub const DEFAULT_LANGUAGE: &str = "eng";

/// A newspaper page of this size has about 250 pixels to the inch.
const MAX_SIDE: u32 = 6000;
const PAGES_PER_CORE: usize = 4;

struct PendingPage {
    file: Arc<ScanFile>,
    display: ScanDisplay,
    page: u32,
}

pub struct OcrOptions {
    pub language: String,
    /// Whether to read the pages that OCR has read before, too.
    pub reads_again: bool,
}

/// Reads the pages of the selected records. A page that fails does not stop the others.
pub fn run_ocr(
    options: &WriteOptions,
    search: &SearchRequest,
    ocr: &OcrOptions,
    progress: &dyn Progress,
) -> Result<Report> {
    let language = &ocr.language;
    let mut catalog = Catalog::open(&options.catalog_path)?;
    tesseract::check_language(language)?;
    let cache = PreviewCache::new(&catalog);
    progress.start_stage("Looking for pages with no text", 0);
    let pages = pages_without_text(&catalog.read(Audience::Staff)?, search, ocr.reads_again)?;

    let mut report = Report::default();
    report.dry_run = options.dry_run;
    progress.start_stage("Reading pages", pages.len() as u64);
    for part in pages.chunks(PAGES_PER_CORE * rayon::current_num_threads()) {
        let results: Vec<Result<PageText>> = part
            .par_iter()
            .filter_map(|page| {
                Some(read_page(
                    &cache.for_file(&page.file, page.display)?,
                    page,
                    language,
                ))
            })
            .inspect(|_| progress.advance(1))
            .collect();
        crate::interrupt::check()?;
        options.run_batch_part(
            &mut catalog,
            &mut report,
            ListChanges::OnlyInDryRun,
            |batch, report| {
                for result in results {
                    match result {
                        Ok(text) => report.text_pages += u64::from(batch.save_page_text(&text)?),
                        Err(error) => report.add_error(Origin::default(), error.into_refusal()?),
                    }
                }
                Ok(())
            },
        )?;
    }
    report.finalize();
    Ok(report)
}

fn pages_without_text(
    reader: &Reader,
    search: &SearchRequest,
    reads_again: bool,
) -> Result<Vec<PendingPage>> {
    let mut selection = search.to_strict_selection(reader)?;
    let has_pages = [StructuralCondition::AnyFile, StructuralCondition::AnyScan]
        .map(|condition| Query::Is(QueryCondition::Structural(condition)));
    selection.query = selection.query.and_query(Query::Any(has_pages.into()));

    let mut seen_scans = HashSet::default();
    let mut pending = Vec::new();
    for key in reader.select_in_export_order(&selection)? {
        if reader.record(key)?.is_digital() && !reader.is_master(key)? {
            continue;
        }
        for pages in scan_pages(reader, key)?.chunk_by(|a, b| a.scan == b.scan) {
            let scan = reader.record(pages[0].scan_key)?;
            let (true, Some(file)) = (seen_scans.insert(scan.uuid), &scan.file) else {
                continue;
            };
            let file = Arc::new(file.clone());
            let done: HashSet<u32> = reader
                .text_pages(pages[0].scan_key)?
                .iter()
                .filter(|text| !(reads_again && text.source == TextSource::Ocr))
                .map(|text| text.page)
                .collect();
            for page in pages.iter().filter(|page| !done.contains(&page.page)) {
                pending.push(PendingPage {
                    file: Arc::clone(&file),
                    display: scan.display,
                    page: page.page,
                });
            }
        }
    }
    Ok(pending)
}

/// The page is read as it is shown, since staff have turned it the right way up.
fn read_page(previews: &ScanPreviews, pending: &PendingPage, language: &str) -> Result<PageText> {
    crate::interrupt::check()?;
    let picture = previews.decode(pending.page, MAX_SIDE)?;
    let mut words = tesseract::read_words(&picture, language).map_err(|reason| {
        Problem::new(
            ProblemKind::OcrFailed,
            format!("page {} was not read: {reason}", pending.page + 1),
        )
        .in_file(pending.file.path.as_ref())
        .hint("try again, or type its text")
    })?;
    for word_box in &mut words.boxes {
        *word_box = WordBox::new(
            word_box.word(),
            pending.display.scanned_region(word_box.region()),
        );
    }
    Ok(PageText {
        sha256: previews.content.sha256.clone(),
        page: pending.page,
        source: TextSource::Ocr,
        words,
    })
}
