//! Recognizes a PDF as the access copy of an item's scans, rather than as more pages of it.

use super::destination::{ScanDestination, ScanLinks};
use super::pending_file::PendingFile;
use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::access::Access;
use crate::model::file::{FileContent, file_name_of, folder_of, stem_of};
use crate::model::page_name::group_name;
use crate::model::page_text::{PageText, TextSource};
use crate::model::record::RecordKey;
use crate::model::text::fold_case;
use crate::scan::fingerprint::{Fingerprint, MIN_SIMILARITY};
use crate::store::{Batch, Reader};
use crate::tasks::report::Report;
use crate::views::placed_file::Placement;

/// How many recorded files each way of looking for a PDF's scans examines.
const MAX_CANDIDATES: u32 = 50;

struct RecordedScan {
    key: RecordKey,
    path: String,
    content: FileContent,
}

impl RecordedScan {
    /// Returns `None` unless the record has an image or a PDF.
    fn load(reader: &Reader, key: RecordKey) -> Result<Option<Self>> {
        let record = reader.record(key)?;
        Ok(match (&record.file, record.file_content()) {
            (Some(file), Some(content)) if !content.facts.is_other_file() => Some(Self {
                key,
                path: file.path.clone(),
                content: content.clone(),
            }),
            _ => None,
        })
    }

    /// Whether this is `a.tif` or `a_001.tif`, beside the PDF `a.pdf`.
    fn is_named_like(&self, pdf_path: &str) -> bool {
        let pdf_stem = fold_case(stem_of(file_name_of(pdf_path)));
        folder_of(&self.path) == folder_of(pdf_path)
            && [stem_of(file_name_of(&self.path)), group_name(&self.path)]
                .iter()
                .any(|name| fold_case(name) == pdf_stem)
    }
}

fn is_same_picture(
    reader: &Reader,
    a: (&FileContent, u32),
    b: (&FileContent, u32),
) -> Result<bool> {
    match (
        reader.page_fingerprint(&a.0.sha256, a.1)?,
        reader.page_fingerprint(&b.0.sha256, b.1)?,
    ) {
        (Some(Ok(Some(a))), Some(Ok(Some(b)))) => {
            Ok(Fingerprint::similarity(&a, &b) >= MIN_SIMILARITY)
        }
        _ => Ok(false),
    }
}

/// Returns a master of the item that a new PDF shows: one that is named like it or, nearby or under a
/// similar name, one that looks like its first page.
pub fn find_master(reader: &Reader, path: &str, pdf: &FileContent) -> Result<Option<RecordKey>> {
    let mut keys = reader.find_by_path_prefix(stem_of(path), MAX_CANDIDATES)?;
    keys.extend(reader.find_by_stem_prefix(stem_of(file_name_of(path)), MAX_CANDIDATES)?);
    keys.extend(reader.find_by_path_prefix(folder_of(path), MAX_CANDIDATES)?);
    let mut masters = Vec::new();
    for key in keys {
        if reader.is_master(key)? {
            masters.extend(
                RecordedScan::load(reader, key)?.filter(|scan| !scan.content.facts.is_pdf()),
            );
        }
    }
    if let Some(named) = masters.iter().find(|master| master.is_named_like(path)) {
        return Ok(Some(named.key));
    }
    for master in &masters {
        if is_same_picture(reader, (pdf, 0), (&master.content, 0))? {
            return Ok(Some(master.key));
        }
    }
    Ok(None)
}

/// Returns the record that a PDF shows, if that PDF is named like a new scan, in whichever folder, and
/// has a page that looks like it.
pub fn find_item_with_pdf(
    reader: &Reader,
    path: &str,
    scan: &FileContent,
) -> Result<Option<RecordKey>> {
    for key in reader
        .find_by_file_name(&format!("{}.pdf", group_name(path)))?
        .into_iter()
        .take(MAX_CANDIDATES as usize)
    {
        let Some(pdf) = RecordedScan::load(reader, key)?.filter(|pdf| pdf.content.facts.is_pdf())
        else {
            continue;
        };
        for page in 0..pdf.content.facts.viewable_pages() {
            if is_same_picture(reader, (&pdf.content, page), (scan, 0))? {
                return Ok(reader.record(key)?.of);
            }
        }
    }
    Ok(None)
}

/// Makes each PDF of a record a copy of the scans that it repeats, and gives those scans its text.
pub fn link_copies(batch: &mut Batch, report: &mut Report, item: RecordKey) -> Result<()> {
    let (mut pdfs, mut masters) = (Vec::new(), Vec::new());
    for key in batch.members(item)? {
        match RecordedScan::load(batch, key)? {
            Some(scan) if scan.content.facts.is_pdf() => pdfs.push(scan),
            Some(scan) if batch.is_master(key)? => masters.push(scan),
            _ => {}
        }
    }
    for pdf in &pdfs {
        let record = batch.record(pdf.key)?;
        let mut first = masters
            .iter()
            .position(|master| Some(master.key) == record.made_from);
        // Staff have decided for themselves about a PDF that they have named.
        if record.id.is_generated() && batch.is_master(pdf.key)? {
            first = first_master_in(batch, pdf, &masters)?;
            if let Some(first) = first {
                make_copy(batch, report, pdf, &masters[first])?;
            }
        }
        if let Some(first) = first {
            share_text(batch, pdf, &masters[first..])?;
        }
    }
    Ok(())
}

/// Returns the position of the master with which the PDF begins.
fn first_master_in(
    reader: &Reader,
    pdf: &RecordedScan,
    masters: &[RecordedScan],
) -> Result<Option<usize>> {
    let named = masters
        .iter()
        .position(|master| master.is_named_like(&pdf.path));
    let (None, Some(first)) = (named, masters.first()) else {
        return Ok(named);
    };
    let facts = &pdf.content.facts;
    let master_pages: u32 = masters
        .iter()
        .map(|master| master.content.facts.viewable_pages())
        .sum();
    let is_scanned_alike = facts.width > 0 && facts.pages > 1 && facts.pages == master_pages;
    let is_copy =
        is_scanned_alike || is_same_picture(reader, (&pdf.content, 0), (&first.content, 0))?;
    Ok(is_copy.then_some(0))
}

fn make_copy(
    batch: &mut Batch,
    report: &mut Report,
    pdf: &RecordedScan,
    master: &RecordedScan,
) -> Result<()> {
    let sequence = batch.record(master.key)?.sequence;
    // A copy is closed along with its one source, so the other pages would stay public in it.
    let has_other_sources = pdf.content.facts.pages > master.content.facts.viewable_pages();
    let record = batch.record(pdf.key)?;
    let must_close = has_other_sources && record.access == Access::Public;
    batch.update(pdf.key, |copy| {
        copy.made_from = Some(master.key);
        copy.sequence = sequence;
        if must_close {
            copy.access = Access::Staff;
        }
    })?;
    if must_close {
        let message = "it is a copy of several scans, so it is for staff only: it would still show a page that you close";
        let hint = Hint::from("the public can download a PDF of the public pages")
            .or(
                "to publish this file too, change its access",
                Remedy::edit("access=public"),
            )
            .about(record.id.as_str());
        report.warn(
            Problem::new(ProblemKind::PdfCopyClosed, message)
                .in_file(pdf.path.as_ref())
                .hint(hint),
        );
    }
    if let Some(file) = report
        .files
        .iter_mut()
        .rfind(|file| file.id == record.id && file.placement == Placement::Added)
    {
        file.placement = Placement::AccessCopy;
    }
    Ok(())
}

/// A page takes the PDF's text only if it looks the same, so no closed page's words reach another.
fn share_text(batch: &mut Batch, pdf: &RecordedScan, masters: &[RecordedScan]) -> Result<()> {
    let master_pages = masters.iter().flat_map(|master| {
        (0..master.content.facts.viewable_pages()).map(move |page| (&master.content, page))
    });
    for (pdf_page, (master, page)) in (0..pdf.content.facts.pages).zip(master_pages) {
        if let Some(text) = batch.page_text(pdf.key, pdf_page)?
            && text.source == TextSource::Pdf
            && is_same_picture(batch, (&pdf.content, pdf_page), (master, page))?
        {
            batch.save_page_text(&PageText {
                sha256: master.sha256.clone(),
                page,
                ..text
            })?;
        }
    }
    Ok(())
}

/// If the file is a PDF of scans that are recorded, returns the links to their item.
pub fn links_of_pdf_copy(
    batch: &Batch,
    file: &PendingFile,
    content: &FileContent,
) -> Result<Option<ScanLinks>> {
    if content.facts.is_pdf()
        && let Some(master) = find_master(batch, &file.stored_path, content)?
    {
        return Ok(batch.record(master)?.of.map(|of| ScanLinks {
            of,
            made_from: None,
        }));
    }
    Ok(None)
}

/// In place of a new provisional Work, returns the item whose PDF has this scan as a page, if any.
pub fn or_item_with_pdf(
    batch: &Batch,
    destination: ScanDestination,
    file: &PendingFile,
    content: &FileContent,
) -> Result<ScanDestination> {
    if let ScanDestination::Provisional { id, .. } = &destination
        && batch.find_by_id(id.as_str())?.is_none()
        && !content.facts.is_pdf()
        && let Some(of) = find_item_with_pdf(batch, &file.stored_path, content)?
    {
        return Ok(ScanDestination::Existing(ScanLinks {
            of,
            made_from: None,
        }));
    }
    Ok(destination)
}
