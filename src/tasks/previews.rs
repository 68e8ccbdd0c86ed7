//! Generates and caches JPEG previews of scans.
//!
//! The cache is a folder beside the catalog. Its files are named by checksum, and are generated
//! again when they are missing.

use std::cell::Cell;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::progress::Progress;
use super::report::Report;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::model::display::ScanDisplay;
use crate::model::file::ScanFile;
use crate::model::file::{FileContent, FileStatus, PreviewSize};
use crate::model::record::{Audience, RecordKey};
use crate::model::text::{format_count, quoted};
use crate::model::visible::VisibleRecord;
use crate::scan::Picture;
use crate::scan::features::{Plane, SCAN_SIDE, encode_scan};
use crate::scan::fingerprint::Fingerprint;
use crate::scan::{AcceptedFiles, Scan};
use crate::store::PageFeatures;
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Catalog, Observation, Reader, RecordedFile};
use crate::views::originals::scans_of;
use crate::{atomic_file, file_system};

pub const THUMBNAIL_SIZE: u32 = PreviewSize::Thumbnail.max_side();
const PREVIEW_SIZE: u32 = PreviewSize::Preview.max_side();

/// A file's pages beyond this many are decoded only when they are asked for.
const MAX_PAGES_AT_INGEST: u32 = 1000;

/// Fingerprints are stored after this many files.
const FILES_PER_CHUNK: usize = 64;

#[derive(Clone)]
pub struct PreviewCache {
    folder: PathBuf,
    base: BaseFolder,
}

impl PreviewCache {
    pub fn new(catalog: &Catalog) -> Self {
        Self {
            folder: catalog.preview_folder(),
            base: BaseFolder::new(&catalog.folder()),
        }
    }

    /// Returns `None` if the record has no file, or still awaits it.
    pub fn for_scan<'a>(&'a self, scan: &'a VisibleRecord) -> Option<ScanPreviews<'a>> {
        self.for_file(scan.file_to_open()?, scan.display)
    }

    /// Returns `None` if the file is awaited.
    pub fn for_file<'a>(
        &'a self,
        file: &'a ScanFile,
        display: ScanDisplay,
    ) -> Option<ScanPreviews<'a>> {
        let content = file.content.as_deref()?;
        Some(ScanPreviews {
            cache: self,
            path: self.base.resolve(&file.path),
            content,
            display,
            is_verified: Cell::new(false),
        })
    }

    /// Whether the thumbnail and the preview of a file's first page are both cached.
    pub fn contains(&self, sha256: &str) -> bool {
        self.path(sha256, 0, THUMBNAIL_SIZE).is_file()
            && self.path(sha256, 0, PREVIEW_SIZE).is_file()
    }

    /// `tag` is a checksum, followed by the suffix of the display.
    fn path(&self, tag: &str, page: u32, max_side: u32) -> PathBuf {
        self.folder
            .join(&tag[..2])
            .join(format!("{tag}-{}-{max_side}.jpg", page + 1))
    }
}

/// Writes atomically, so that an interruption leaves no truncated picture to be served.
fn write_jpeg(path: &Path, jpeg: &[u8]) -> Result<()> {
    let to_error = |cause| Error::writing(path, &cause);
    fs::create_dir_all(atomic_file::parent_folder(path)).map_err(to_error)?;
    atomic_file::write_to_cache(path, jpeg)
}

/// The previews and fingerprint of each page of a file, or why the page could not be decoded.
pub struct DecodedPages(Vec<Result<DecodedPage, String>>);

struct DecodedPage {
    features: Vec<u8>,
    fingerprint: Option<Fingerprint>,
    /// Each JPEG with the maximum side that it was scaled to.
    jpegs: Vec<(u32, Vec<u8>)>,
}

/// The first page has a preview anyway. The others get one only as large as their features need.
fn compared_side(page: u32) -> u32 {
    if page == 0 { PREVIEW_SIZE } else { SCAN_SIDE }
}

impl DecodedPage {
    /// Every page gets a thumbnail, and a larger picture with which copies are compared.
    fn decode(scan: &Scan, page: u32) -> Result<Self, String> {
        let larger = scan.decode_page(page, compared_side(page))?;
        let thumbnail = larger.resized_to_fit(THUMBNAIL_SIZE)?;
        let jpegs = vec![
            (compared_side(page), larger.encode_jpeg()?),
            (THUMBNAIL_SIZE, thumbnail.encode_jpeg()?),
        ];
        Ok(Self {
            features: encode_scan(&Plane::from_picture(&larger.resized_to_fit(SCAN_SIDE)?)),
            fingerprint: Fingerprint::from_picture(&thumbnail),
            jpegs,
        })
    }
}

impl DecodedPages {
    pub fn decode(scan: &Scan) -> Self {
        // A file that has no pages gets the reason, as if for its first.
        let page_count = scan.facts().viewable_pages().clamp(1, MAX_PAGES_AT_INGEST);
        let pages = (0..page_count).map(|page| DecodedPage::decode(scan, page));
        Self(pages.collect())
    }

    /// Writes the previews to the cache, if given, and returns the fingerprints for the catalog.
    pub fn save(self, sha256: &str, cache: Option<&PreviewCache>) -> Result<Vec<Observation>> {
        let mut observations = Vec::new();
        for (result, page) in self.0.into_iter().zip(0..) {
            if let Some(cache) = cache
                && let Ok(decoded) = &result
            {
                for (max_side, jpeg) in &decoded.jpegs {
                    write_jpeg(&cache.path(sha256, page, *max_side), jpeg)?;
                }
            }
            let features = result.as_ref().ok().map(|decoded| PageFeatures {
                sha256: sha256.to_owned(),
                page,
                encoded: decoded.features.clone(),
            });
            observations.push(Observation::Page {
                sha256: sha256.to_owned(),
                page,
                fingerprint: result.map(|decoded| decoded.fingerprint),
            });
            observations.extend(features.map(Observation::Features));
        }
        Ok(observations)
    }
}

/// Generates the previews and fingerprints of files that have none, such as those that a sheet
/// attached. The records are already stored, so a failure is only a warning, and the next call
/// tries again.
pub fn generate_missing(catalog: &mut Catalog, report: &mut Report, progress: &dyn Progress) {
    let files = catalog
        .read(Audience::Staff)
        .and_then(|reader| reader.files_without_observations());
    if let Err(error) = files.and_then(|files| generate(catalog, &files, progress)) {
        let message = format!("previews were not made: {error}");
        let hint = Hint::new(
            "the records are stored; to make the previews, rebuild",
            Remedy::command("rebuild", &[]),
        );
        let warning = Problem::new(ProblemKind::NoPreview, message).hint(hint);
        report.warnings.push(warning);
    }
}

/// The number of files with each result of [`generate`].
#[derive(Default)]
pub struct PreviewCounts {
    pub generated: u64,
    pub undecodable: u64,
    /// Missing, changed or unreadable.
    pub unavailable: u64,
}

/// Generates the previews and fingerprints of these files, in parallel.
pub fn generate(
    catalog: &mut Catalog,
    files: &[RecordedFile],
    progress: &dyn Progress,
) -> Result<PreviewCounts> {
    let cache = PreviewCache::new(catalog);
    let mut counts = PreviewCounts::default();
    progress.start_stage("Making previews", files.len() as u64);
    for chunk in files.chunks(FILES_PER_CHUNK) {
        let observations_by_file: Vec<Vec<Observation>> = chunk
            .par_iter()
            .map(|file| generate_for_file(&cache, file, progress))
            .collect::<Result<_>>()?;
        let mut observations = Vec::new();
        for file_observations in observations_by_file {
            match file_observations.first() {
                None => counts.unavailable += 1,
                Some(Observation::Page { fingerprint, .. }) if fingerprint.is_ok() => {
                    counts.generated += 1;
                }
                Some(_) => counts.undecodable += 1,
            }
            observations.extend(file_observations);
        }
        catalog.save_observations(&observations)?;
    }
    Ok(counts)
}

/// Returns an observation for each page and then one for the file. Returns none if the file is
/// missing, changed or unreadable, which is for `verify` to report.
fn generate_for_file(
    cache: &PreviewCache,
    file: &RecordedFile,
    progress: &dyn Progress,
) -> Result<Vec<Observation>> {
    crate::interrupt::check()?;
    let path = cache.base.resolve(&file.path);
    let modified = path.metadata().ok().as_ref().and_then(modified_nanos);
    let result = decode_file(&path);
    crate::interrupt::check()?;
    progress.advance(1);
    let Ok((pages, content)) = result else {
        return Ok(Vec::new());
    };
    if content.sha256 != file.sha256 {
        return Ok(Vec::new());
    }
    let mut observations = pages.save(&file.sha256, Some(cache))?;
    observations.push(Observation::File {
        path: file.path.clone(),
        sha256: content.sha256,
        condition: FileStatus::Present,
        modified,
    });
    Ok(observations)
}

fn decode_file(path: &Path) -> Result<(DecodedPages, FileContent)> {
    let scan = Scan::open_with_checksum(path, AcceptedFiles::All)?;
    let pages = DecodedPages::decode(&scan);
    Ok((pages, scan.into_content()?))
}

/// Returns a JPEG of a record's page, and the widest audience that may see it. Pages count from 1,
/// within the record's own file if it has one, or else across its scans in order.
pub fn page_preview(
    catalog: &Catalog,
    id: &str,
    page: u32,
    max_side: u32,
) -> Result<(Vec<u8>, Audience)> {
    let reader = catalog.read(Audience::Staff)?;
    let cache = PreviewCache::new(catalog);
    let (key, page_index) = find_page(&reader, id, page)?;
    let audience = if reader.is_public(key)? {
        Audience::Public
    } else {
        Audience::Staff
    };
    let scan = reader.record(key)?;
    let jpeg = match cache.for_scan(&scan) {
        Some(previews) => previews.get_or_render(page_index, max_side)?,
        None => Vec::new(),
    };
    Ok((jpeg, audience))
}

/// The previews of one scan. Pages count from 0.
pub struct ScanPreviews<'a> {
    cache: &'a PreviewCache,
    path: PathBuf,
    pub content: &'a FileContent,
    pub display: ScanDisplay,
    /// Whether the file has been found to match its checksum, which is checked only once.
    is_verified: Cell<bool>,
}

impl ScanPreviews<'_> {
    /// Identifies what the pictures show: the file's content, and its display.
    pub fn tag(&self) -> String {
        format!("{}{}", self.content.sha256, self.display.suffix())
    }

    pub fn read_cached(&self, page: u32, max_side: u32) -> Option<Vec<u8>> {
        const END_OF_IMAGE: &[u8] = b"\xff\xd9";
        let jpeg = fs::read(self.cache.path(&self.tag(), page, max_side)).ok()?;
        // A power cut can leave a cached file incomplete.
        jpeg.ends_with(END_OF_IMAGE).then_some(jpeg)
    }

    pub fn get_or_render(&self, page: u32, max_side: u32) -> Result<Vec<u8>> {
        if let Some(jpeg) = self.read_cached(page, max_side) {
            return Ok(jpeg);
        }
        let jpeg = self.render(page, max_side)?;
        let path = self.cache.path(&self.tag(), page, max_side);
        // A failure is ignored, so that a catalog on read-only media can still show its pictures.
        let _ = write_jpeg(&path, &jpeg);
        Ok(jpeg)
    }

    /// Renders a page without writing to the cache. A preview that is only to be turned is made from
    /// the cached one, which is far quicker than reading a master.
    pub fn render(&self, page: u32, max_side: u32) -> Result<Vec<u8>> {
        let mut cached = None;
        if self.display != ScanDisplay::default() {
            cached = self.decode_cached_as_scanned(page, max_side, max_side);
        }
        let picture = match cached {
            Some(picture) => picture.displayed(self.display),
            None => self.decode(page, max_side)?,
        };
        picture
            .encode_jpeg()
            .map_err(|reason| self.undecodable(&reason))
    }

    /// Returns a page at the size from which its features were taken.
    pub fn decode_for_comparison(&self, page: u32) -> Result<Picture> {
        match self.decode_cached_as_scanned(page, compared_side(page), SCAN_SIDE) {
            Some(picture) => Ok(picture.displayed(self.display)),
            None => self.decode(page, SCAN_SIDE),
        }
    }

    fn decode_cached_as_scanned(
        &self,
        page: u32,
        cached_side: u32,
        max_side: u32,
    ) -> Option<Picture> {
        let path = self.cache.path(&self.content.sha256, page, cached_side);
        Scan::open_with_checksum(&path, AcceptedFiles::Scans)
            .ok()?
            .decode_page(0, max_side)
            .ok()
    }

    fn undecodable(&self, reason: &str) -> Error {
        let message = format!("it has no preview: {reason}");
        self.error(
            ProblemKind::NoPreview,
            &message,
            Hint::from("ingest a TIFF or JPEG copy beside it"),
        )
    }

    /// Decodes a page from the scan itself, as it is to be shown.
    pub fn decode(&self, page: u32, max_side: u32) -> Result<Picture> {
        if file_system::metadata(&self.path)?.is_none() {
            let hint = Hint::new("if it has moved, relink it", Remedy::Relink);
            let message = "the scan is not where it was recorded";
            return Err(self.error(ProblemKind::FileMissing, message, hint));
        }
        let scan = Scan::reopen(&self.path, &self.content.facts, !self.is_verified.get())?;
        let picture = scan
            .decode_page(page, max_side)
            .map_err(|reason| self.undecodable(&reason))?;
        // A file with different content must never be shown, or cached, as this scan.
        if !self.is_verified.get() && scan.into_content()?.sha256 != self.content.sha256 {
            let hint = Hint::from("restore it from a copy").or(
                "if it was scanned again, record the new file",
                Remedy::IngestAndReplace,
            );
            let message = "the scan has changed since it was recorded";
            return Err(self.error(ProblemKind::FileChanged, message, hint));
        }
        self.is_verified.set(true);
        Ok(picture.displayed(self.display))
    }

    fn error(&self, kind: ProblemKind, message: &str, hint: Hint) -> Error {
        Problem::new(kind, message)
            .in_file(&self.path)
            .hint(hint)
            .into()
    }
}

/// Returns the scan that holds a record's page, and the page's index within that scan.
pub fn find_page(reader: &Reader, id: &str, page: u32) -> Result<(RecordKey, u32)> {
    let key = reader.require_record(id)?;
    let record = reader.record(key)?;
    let scan_keys = if record.file.is_some() {
        vec![key]
    } else {
        scans_of(reader, key)?
    };
    let mut pages_before = 0;
    for scan_key in scan_keys {
        // An access copy shows the same pages as its master.
        if scan_key != key && !reader.is_master(scan_key)? {
            continue;
        }
        let scan = reader.record(scan_key)?;
        let Some(content) = scan.file_content() else {
            continue;
        };
        let page_count = content
            .facts
            .pages
            .min(content.facts.viewable_pages().max(1));
        if (pages_before + 1..=pages_before + page_count).contains(&page) {
            return Ok((scan_key, page - pages_before - 1));
        }
        pages_before += page_count;
    }

    let id = quoted(record.display_name());
    let message = if pages_before == 0 {
        format!("{id} has no scan that has arrived and has pages")
    } else {
        let pages = format_count(pages_before.into(), "page");
        format!("{id} has only {pages}")
    };
    let hint = Hint::new("see the record's Images", Remedy::Show { id: None });
    let problem = Problem::new(ProblemKind::NoPreview, message).hint(hint);
    Err(problem.into())
}
