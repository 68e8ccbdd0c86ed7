//! Makes copies of scans for researchers: one picture, or several in a zip with a citation sheet.

use std::io::{Seek, Write};

use serde::Serialize;

use super::previews::PreviewCache;
use super::progress::Progress;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::embedded_description::EmbeddedDescription;
use crate::formats::reproduction::ReproductionFormat;
use crate::formats::sheet::writer::write_objects_as_csv;
use crate::formats::zip_archive;
use crate::model::record::{Audience, RecordKey};
use crate::model::text::{fold_for_search, quoted};
use crate::model::visible::VisibleRecord;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::views::page_list::distinct_pages;
use crate::views::profile::ActiveProfile;
use crate::views::reproduction::describe_reproduction;

/// A picture is held in memory, at three bytes a pixel.
const MAX_MEGAPIXELS: u64 = 300;
const MAX_NAME_CHARS: usize = 60;

#[derive(Clone, Copy)]
pub struct ReproductionOptions {
    pub format: ReproductionFormat,
    /// The longer side in pixels, or `None` for full size.
    pub max_side: Option<u32>,
}

/// One page of one scan, with what may be said of it.
pub struct ReproductionSource {
    pub scan: VisibleRecord,
    /// Counted from 0 within the scan's file.
    pub page: u32,
    /// Counted from 1 among all the pages of its Work.
    pub page_number: u32,
    pub is_public: bool,
    pub description: EmbeddedDescription,
}

/// Returns the pages of the records, in order and each once.
pub fn find_pages(catalog: &Catalog, keys: &[RecordKey]) -> Result<Vec<ReproductionSource>> {
    let reader = catalog.read(Audience::Staff)?;
    let mut pages = Vec::new();
    for (_, page) in distinct_pages(&reader, keys)? {
        let scan = reader.record(page.scan_key)?;
        let number = reader.first_page_number(page.scan_key)? + page.page;
        pages.push((page.scan_key, scan, page.page, number));
    }
    if pages.is_empty() {
        let hint = Hint::new("choose a record that has scans", Remedy::Show { id: None });
        return Err(
            Problem::new(ProblemKind::NoPreview, "there are no pages to reproduce")
                .hint(hint)
                .into(),
        );
    }
    drop(reader);

    let reader = catalog.read_as_public()?;
    let (profile, _) =
        ActiveProfile::load_or_default(&reader, &BaseFolder::new(&catalog.folder()), None)?;
    let mut sources = Vec::new();
    for (key, scan, page, page_number) in pages {
        let description = describe_reproduction(&reader, &profile, key, &scan)?;
        sources.push(ReproductionSource {
            scan,
            page,
            page_number,
            is_public: reader.is_public(key)?,
            description,
        });
    }
    Ok(sources)
}

/// Warns of each scan that is not public, once.
pub fn closed_scan_warnings(sources: &[ReproductionSource]) -> Vec<Problem> {
    let mut warnings = Vec::new();
    for pages in sources.chunk_by(|a, b| a.scan.uuid == b.scan.uuid) {
        if !pages[0].is_public {
            let message = format!(
                "{} is not public, so its own description is not embedded",
                quoted(pages[0].scan.display_name())
            );
            warnings.push(
                Problem::new(ProblemKind::NotPublic, message)
                    .hint("check that this copy may be given out"),
            );
        }
    }
    warnings
}

impl ReproductionSource {
    /// Returns a name of ASCII letters, digits and hyphens, made from the public title.
    pub fn file_name(&self, format: ReproductionFormat) -> String {
        let title = fold_for_search(&self.description.title);
        let words: Vec<&str> = title
            .split(|c: char| !c.is_ascii_alphanumeric())
            .filter(|word| !word.is_empty())
            .collect();
        let stem: String = words.join("-").chars().take(MAX_NAME_CHARS).collect();
        let stem = if stem.is_empty() {
            "picture"
        } else {
            stem.trim_end_matches('-')
        };
        format!("{stem}.{}", format.extension())
    }

    pub fn encode(&self, cache: &PreviewCache, options: ReproductionOptions) -> Result<Vec<u8>> {
        let refusal = |reason: &dyn std::fmt::Display| -> Error {
            let message = format!(
                "{} cannot be reproduced: {reason}",
                quoted(self.scan.display_name())
            );
            Problem::new(ProblemKind::NoPreview, message)
                .hint("choose a smaller size")
                .into()
        };
        let Some(previews) = cache.for_scan(&self.scan) else {
            return Err(refusal(&"its file has not arrived"));
        };
        let facts = &previews.content.facts;
        let size = facts
            .page_size(self.page)
            .unwrap_or_else(|| facts.first_page());
        let (width, height) = size.full_pixels();
        let full_side = f64::from(width.max(height));
        let max_side = options.max_side.unwrap_or(u32::MAX);
        let scale = (f64::from(max_side) / full_side).min(1.0);
        if f64::from(width) * f64::from(height) * scale * scale > MAX_MEGAPIXELS as f64 * 1e6 {
            return Err(refusal(&format_args!(
                "it is over the limit of {MAX_MEGAPIXELS} megapixels"
            )));
        }
        let picture = previews.decode(self.page, max_side)?;
        let shown_side = f64::from(picture.width.max(picture.height));
        let ppi = size
            .inches_along_longer_side()
            .map(|inches| shown_side / inches);
        options
            .format
            .encode(&picture, ppi, &self.description)
            .map_err(|cause| refusal(&cause))
    }
}

/// One row of the citation sheet.
#[derive(Default, Serialize)]
struct CitationRow {
    file: String,
    title: String,
    page: u32,
    creator: String,
    identifier: String,
    citation: String,
    credit: String,
    rights: String,
    address: String,
}

/// Writes the pictures, numbered in order, and `citations.csv`.
pub fn write_reproductions(
    cache: &PreviewCache,
    sources: &[ReproductionSource],
    options: ReproductionOptions,
    out: impl Write + Seek,
    progress: &dyn Progress,
) -> Result<()> {
    let to_error = |cause| Error::from(std::io::Error::from(cause));
    let file_options = zip_archive::file_options();
    let digits = sources.len().to_string().len();
    let mut zip = zip::ZipWriter::new(out);
    let mut rows = Vec::new();
    progress.start_stage("Reproducing", sources.len() as u64);
    for (source, number) in sources.iter().zip(1..) {
        crate::interrupt::check()?;
        let file = format!("{number:0digits$}-{}", source.file_name(options.format));
        let bytes = source.encode(cache, options)?;
        zip.start_file(file.as_str(), file_options)
            .map_err(to_error)?;
        zip.write_all(&bytes)?;
        let description = source.description.clone();
        rows.push(CitationRow {
            file,
            title: description.title,
            page: source.page_number,
            creator: description.creators.join("; "),
            identifier: description.identifier,
            citation: description.citation,
            credit: description.credit,
            rights: description.rights,
            address: description.page_url,
        });
        progress.advance(1);
    }
    zip.start_file("citations.csv", file_options)
        .map_err(to_error)?;
    write_objects_as_csv(&rows, &mut zip)?;
    Ok(zip.finish().map_err(to_error)?.flush()?)
}
