//! Reads and stores the text that came with a scan: a PDF's text layer, or a text file beside it.

use super::sidecars::{Sidecar, SidecarFinder};
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::ocr;
use crate::model::file::FileContent;
use crate::model::page_text::{PageText, PageWords, TextSource};
use crate::model::text::format_count;
use crate::scan::Scan;
use crate::store::Batch;
use crate::store::paths::BaseFolder;
use crate::tasks::report::Report;

#[derive(Default)]
pub struct SuppliedText {
    pages: Vec<PageText>,
    warnings: Vec<Problem>,
}

impl SuppliedText {
    /// Uses the first sidecar that can be read, and the PDF's text for any page that it leaves blank.
    pub fn read(content: &FileContent, pdf_text: Vec<PageWords>, sidecars: &[Sidecar]) -> Self {
        let mut supplied = Self::default();
        let has_pdf_text = pdf_text.iter().any(|words| !words.is_blank());
        for sidecar in sidecars {
            match supplied.read_sidecar(sidecar, content.facts.viewable_pages(), has_pdf_text) {
                Ok(pages) => {
                    supplied.add(content, TextSource::Sidecar, pages);
                    break;
                }
                Err(error) => {
                    let mut problem = error.into_problem();
                    problem
                        .message
                        .push_str("; the scan is recorded without this text");
                    supplied.warnings.push(problem);
                }
            }
        }
        supplied.add(content, TextSource::Pdf, pdf_text);
        supplied
    }

    fn read_sidecar(
        &mut self,
        sidecar: &Sidecar,
        page_count: u32,
        has_pdf_text: bool,
    ) -> Result<Vec<PageWords>> {
        let mut pages = ocr::read_pages(&sidecar.path, sidecar.format, &mut self.warnings)?;
        let is_too_long = pages
            .iter()
            .skip(page_count as usize)
            .any(|words| !words.is_blank());
        // Undivided text would all go on the first page, so a PDF's own is better.
        if has_pdf_text && pages.len() < page_count as usize {
            pages.clear();
        } else if is_too_long {
            let message = format!(
                "it has {}, but its scan has {page_count}",
                format_count(pages.len() as u64, "page")
            );
            let problem = Problem::new(ProblemKind::BadTextFile, message)
                .in_file(&sidecar.path)
                .hint("save a text file for each scan, named like that scan");
            return Err(problem.into());
        }
        Ok(pages)
    }

    fn add(&mut self, content: &FileContent, source: TextSource, pages: Vec<PageWords>) {
        for (words, page) in pages.into_iter().zip(0..) {
            if !words.is_blank() {
                self.pages.push(PageText {
                    sha256: content.sha256.clone(),
                    page,
                    source,
                    words,
                });
            }
        }
    }

    /// Stores nothing if the scan itself was not recorded.
    pub fn save(self, batch: &mut Batch, report: &mut Report) -> Result<()> {
        for warning in self.warnings {
            report.warn(warning);
        }
        for text in &self.pages {
            if !batch.find_by_checksum(&text.sha256)?.is_empty() && batch.save_page_text(text)? {
                report.text_pages += 1;
            }
        }
        Ok(())
    }
}

/// Stores the text that came with the files which an import has just attached.
pub fn save_for_attached_files(
    batch: &mut Batch,
    report: &mut Report,
    base: &BaseFolder,
) -> Result<()> {
    let mut finder = SidecarFinder::default();
    for file in batch.files_without_observations()? {
        let record = batch.record(file.key)?;
        let Some(content) = record
            .file_content()
            .filter(|content| content.facts.viewable_pages() > 0)
        else {
            continue;
        };
        let path = base.resolve(&file.path);
        let mut pdf_text = Vec::new();
        if content.facts.is_pdf()
            && let Ok(scan) = Scan::open(&path)
        {
            pdf_text = scan.pdf_text;
        }
        SuppliedText::read(content, pdf_text, &finder.find(&path)).save(batch, report)?;
    }
    Ok(())
}
