//! Writes the pages of records as one searchable PDF.

use super::context::{ExportContext, ExportSummary, Output};
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::pdf::SearchablePdf;
use crate::model::file::{FileFacts, PreviewSize};
use crate::model::record::RecordKey;

use crate::scan::{Picture, probe_bytes};
use crate::store::Selection;
use crate::tasks::previews::ScanPreviews;
use crate::views::cards::load_card;
use crate::views::page_list::distinct_pages;
use crate::views::types::ScanPage;

/// The document is put together in memory, so a long one gets smaller pictures.
const MAX_PAGES_AT_RESEARCH_SIZE: usize = 100;

const POINTS_PER_INCH: f64 = 72.0;
/// For a scan that states no resolution, this is the longer side of US Letter paper.
const DEFAULT_INCHES: f64 = 11.0;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    out: &mut Output,
) -> Result<ExportSummary> {
    write_records(
        context,
        &context.reader.select_in_export_order(selection)?,
        out,
    )
}

pub fn download(context: &ExportContext, key: RecordKey, out: &mut Output) -> Result<()> {
    write_records(context, &[key], out)?;
    Ok(())
}

fn write_records(
    context: &ExportContext,
    keys: &[RecordKey],
    out: &mut Output,
) -> Result<ExportSummary> {
    let reader = context.reader;
    let (records, pages): (Vec<RecordKey>, Vec<ScanPage>) =
        distinct_pages(reader, keys)?.into_iter().unzip();
    let Some(&first_record) = records.first() else {
        let problem = Problem::new(ProblemKind::NoPreview, "there are no pages to put in a PDF");
        return Err(problem.hint("select a record that has scans").into());
    };
    let size = if pages.len() > MAX_PAGES_AT_RESEARCH_SIZE {
        PreviewSize::Preview
    } else {
        PreviewSize::Research
    };
    let mut pdf = SearchablePdf::new(&load_card(reader, first_record)?.title);
    let mut warnings = Vec::new();
    for pages in pages.chunk_by(|a, b| a.scan == b.scan) {
        let scan = reader.record(pages[0].scan_key)?;
        let Some(previews) = context.paths.previews.for_scan(&scan) else {
            continue;
        };
        for &ScanPage { scan_key, page, .. } in pages {
            crate::interrupt::check()?;
            let jpeg = best_jpeg(&previews, page, size, &mut warnings);
            let words = reader
                .page_text(scan_key, page)?
                .map(|text| text.words)
                .unwrap_or_default();
            let long_side = long_side_in_points(&previews.content.facts, page);
            pdf.add_page(
                &jpeg,
                &probe_bytes(&jpeg).unwrap_or_default(),
                long_side,
                &words.lines(scan.display),
            );
        }
    }
    out.write_all(&pdf.finish())?;
    Ok(ExportSummary {
        count: pages.len() as u64,
        warnings,
    })
}

/// A page whose scan cannot be read gets a smaller picture from the cache, or else a grey one.
fn best_jpeg(
    previews: &ScanPreviews,
    page: u32,
    size: PreviewSize,
    warnings: &mut Vec<Problem>,
) -> Vec<u8> {
    previews
        .get_or_render(page, size.max_side())
        .unwrap_or_else(|error| {
            let mut problem = error.into_problem();
            problem
                .message
                .push_str(", so the PDF has a poorer picture or none");
            warnings.push(problem);
            let cached = PreviewSize::ALL
                .into_iter()
                .rev()
                .find_map(|size| previews.read_cached(page, size.max_side()));
            cached.unwrap_or_else(Picture::grey_jpeg)
        })
}

fn long_side_in_points(facts: &FileFacts, page: u32) -> f32 {
    let inches = facts
        .page_size(page)
        .and_then(|size| size.inches_along_longer_side());
    // Readers accept pages of up to 200 inches.
    (inches.unwrap_or(DEFAULT_INCHES).clamp(1.0, 200.0) * POINTS_PER_INCH) as f32
}
