//! Writes the site's JPEGs and their IIIF image services. Pictures are rendered in parallel, and
//! only for scans that have changed.

use std::collections::BTreeMap;

use rayon::prelude::*;
use uuid::Uuid;

use super::site_folder::SiteFolder;
use crate::error::{Problem, Result};
use crate::formats::iiif::{PixelDimensions, image_info_json, service_path, size_names};
use crate::model::file::PreviewSize;
use crate::model::file::ScanFile;
use crate::model::id::short_digest;
use crate::model::record::Record;
use crate::pages::site::Site;
use crate::scan::{Picture, image_size_of};
use crate::store::PublicReader;
use crate::tasks::previews::{PreviewCache, ScanPreviews};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;

/// How many pages are rendered and held in memory at once. A multi-page file may exceed this.
const PAGES_PER_BATCH: usize = 16;

/// The dimensions of the largest picture, by scan and page.
pub type PictureSizes = BTreeMap<(Uuid, u32), PixelDimensions>;

/// A scan, and those of its pages that need rendering.
struct PendingScan {
    scan: Record,
    file: ScanFile,
    pages: Vec<u32>,
}

struct RenderedPage {
    /// One JPEG for each of [`PreviewSize::ALL`].
    jpegs: [Vec<u8>; 3],
    /// Why some of the JPEGs are substitutes, if any are.
    problem: Option<Problem>,
}

pub struct PictureWriter<'a> {
    pub site: &'a Site,
    pub previews: &'a PreviewCache,
    pub folder: &'a SiteFolder,
    pub report: &'a mut Report,
    pub picture_sizes: PictureSizes,
}

impl PictureWriter<'_> {
    pub fn write_all(
        mut self,
        reader: &PublicReader,
        progress: &dyn Progress,
    ) -> Result<PictureSizes> {
        let keys = reader.viewable_scans()?;
        progress.start_stage("Making pictures", keys.len() as u64);
        let mut batch = Vec::new();
        for key in keys {
            let scan = reader.record(key)?;
            let Some(file) = scan.file_to_open() else {
                continue;
            };
            let page_count = scan
                .file_content()
                .map_or(0, |content| content.facts.viewable_pages());
            let mut pages = Vec::new();
            for page in 0..page_count {
                if !self.keep_if_current(&scan, page)? {
                    pages.push(page);
                }
            }
            if !pages.is_empty() {
                batch.push(PendingScan {
                    scan: Record::clone(&scan),
                    file: file.clone(),
                    pages,
                });
            }
            let batch_pages: usize = batch.iter().map(|pending| pending.pages.len()).sum();
            if batch_pages >= PAGES_PER_BATCH {
                self.write_batch(&batch)?;
                batch.clear();
            }
            progress.advance(1);
        }
        self.write_batch(&batch)?;
        Ok(self.picture_sizes)
    }

    /// Keeps a page's files if they were all made from the current scan. Returns whether they were.
    fn keep_if_current(&mut self, scan: &Record, page: u32) -> Result<bool> {
        let sizes = PreviewSize::ALL.map(|size| {
            let header = self.folder.read_header(&size.path(scan.uuid, page));
            image_size_of(&header).unwrap_or_default()
        });
        let tag = content_tag(scan);
        let files = page_files(scan.uuid, page, &sizes);
        if !files
            .iter()
            .all(|(name, _)| self.folder.has_tagged_file(name, &tag))
        {
            return Ok(false);
        }
        for (name, _) in &files {
            self.folder.keep_file(name, &tag)?;
        }
        self.write_image_info(scan.uuid, page, &sizes)?;
        Ok(true)
    }

    fn write_batch(&mut self, batch: &[PendingScan]) -> Result<()> {
        crate::interrupt::check()?;
        let previews = self.previews;
        let rendered_scans: Vec<Vec<RenderedPage>> = batch
            .par_iter()
            .map(|pending| render_scan(previews, pending))
            .collect();
        for (pending, rendered_pages) in batch.iter().zip(rendered_scans) {
            for (&page, rendered) in pending.pages.iter().zip(rendered_pages) {
                self.write_page(&pending.scan, page, rendered)?;
            }
        }
        Ok(())
    }

    fn write_page(&mut self, scan: &Record, page: u32, rendered: RenderedPage) -> Result<()> {
        let tag = if let Some(problem) = rendered.problem {
            self.report.warn(problem);
            // Without a tag, the substitutes are rendered again next time.
            String::new()
        } else {
            content_tag(scan)
        };
        let jpegs = rendered.jpegs;
        let sizes = jpegs
            .each_ref()
            .map(|jpeg| image_size_of(jpeg).unwrap_or_default());
        for (name, size) in page_files(scan.uuid, page, &sizes) {
            let preview = size.path(scan.uuid, page);
            let same_as = if name == preview {
                None
            } else {
                Some(preview.as_str())
            };
            self.folder
                .write_tagged_file(&name, &tag, &jpegs[size as usize], same_as)?;
        }
        self.write_image_info(scan.uuid, page, &sizes)
    }

    /// Writes a page's `info.json`, and records its dimensions for the manifests.
    fn write_image_info(
        &mut self,
        scan: Uuid,
        page: u32,
        sizes: &[PixelDimensions; 3],
    ) -> Result<()> {
        let service = service_path(scan, page);
        self.picture_sizes.insert((scan, page), sizes[2]);
        let info = image_info_json(&self.site.absolute_url(&service), sizes);
        self.folder.write_tagged_file(
            &format!("{service}/info.json"),
            "",
            info.to_string().as_bytes(),
            None,
        )
    }
}

/// Identifies the file content and the display that a picture was made from.
fn content_tag(scan: &Record) -> String {
    short_digest(scan.file_content().map(|content| content.sha256.as_str()))
        + &scan.display.suffix()
}

/// Returns the path and size of each JPEG of a page: first the previews, then their IIIF copies.
fn page_files(scan: Uuid, page: u32, sizes: &[PixelDimensions; 3]) -> Vec<(String, PreviewSize)> {
    let mut files = Vec::from(PreviewSize::ALL.map(|size| (size.path(scan, page), size)));
    let service = service_path(scan, page);
    for (name, size) in size_names(sizes) {
        files.push((format!("{service}/full/{name}/0/default.jpg"), size));
    }
    files
}

fn render_scan(cache: &PreviewCache, pending: &PendingScan) -> Vec<RenderedPage> {
    let Some(previews) = cache.for_file(&pending.file, pending.scan.display) else {
        return Vec::new();
    };
    pending
        .pages
        .iter()
        .map(|&page| render_page(&previews, page))
        .collect()
}

/// A size that cannot be rendered is replaced by the next smaller one, or by a grey picture, so
/// that no link is broken.
fn render_page(previews: &ScanPreviews, page: u32) -> RenderedPage {
    let mut jpegs: [Vec<u8>; 3] = Default::default();
    let mut last_problem = None;
    for (index, size) in PreviewSize::ALL.into_iter().enumerate() {
        let result = match previews.read_cached(page, size.max_side()) {
            Some(jpeg) => Ok(jpeg),
            None => previews.render(page, size.max_side()),
        };
        jpegs[index] = match result {
            Ok(jpeg) => jpeg,
            Err(error) => {
                let mut problem = error.into_problem();
                problem
                    .message
                    .push_str(", so the site has a poorer picture or none");
                last_problem = Some(problem);
                jpegs[..index]
                    .last()
                    .cloned()
                    .unwrap_or_else(Picture::grey_jpeg)
            }
        };
    }
    RenderedPage {
        jpegs,
        problem: last_problem,
    }
}
