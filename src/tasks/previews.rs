//! Previews: a cache beside the catalog, named by checksum and rebuilt when absent.

use std::cell::Cell;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::progress::Progress;
use super::report::Report;
use crate::atomic_file;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::error::{Hint, Remedy};
use crate::file_system;
use crate::model::file::{FileContent, FileStatus, PreviewSize};
use crate::model::record::{Audience, Record};
use crate::model::text::{format_count, quoted};
use crate::model::visible::VisibleRecord;
use crate::scan::fingerprint::Fingerprint;
use crate::scan::{Picture, Scan};
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::store::{Catalog, Observation, Reader, RecordedFile};

pub const THUMBNAIL_SIZE: u32 = PreviewSize::Thumbnail.max_side();
const PREVIEW: u32 = PreviewSize::Preview.max_side();

/// Further pages of one file are decoded only when they are asked for.
const MOST_PAGES_AT_INGEST: u32 = 200;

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

    /// `None` if the record has no file that has arrived.
    pub fn for_scan<'a>(&'a self, scan: &'a Record) -> Option<ScanPreviews<'a>> {
        let (file, content) = scan.file.as_ref().zip(scan.file_content())?;
        Some(ScanPreviews {
            cache: self,
            path: self.base.resolve(&file.path),
            content,
            is_verified: Cell::new(false),
        })
    }

    pub fn contains(&self, sha256: &str) -> bool {
        [THUMBNAIL_SIZE, PREVIEW]
            .iter()
            .all(|longest| self.path(sha256, 0, *longest).is_file())
    }

    fn path(&self, sha256: &str, page: u32, longest: u32) -> PathBuf {
        self.folder
            .join(&sha256[..2])
            .join(format!("{sha256}-{}-{longest}.jpg", page + 1))
    }

    /// Appears whole or not at all, so that an interruption leaves no broken picture to be served.
    fn put(path: &Path, jpeg: &[u8]) -> Result<()> {
        let failed = |cause| Error::writing(path, &cause);
        fs::create_dir_all(atomic_file::parent_folder(path)).map_err(failed)?;
        atomic_file::write(path, |mut file| file.write_all(jpeg).map_err(failed))
    }
}

/// What one decoding of each page of a file has given.
pub struct DecodedPages(Vec<Result<DecodedPage, String>>);

struct DecodedPage {
    fingerprint: Option<Fingerprint>,
    jpegs: Vec<(u32, Vec<u8>)>,
}

impl DecodedPages {
    pub fn decode(scan: &Scan) -> Self {
        let page = |number: u32| {
            let preview = (number == 0)
                .then(|| scan.decode_page(0, PREVIEW))
                .transpose()?;
            let thumbnail = preview.as_ref().map_or_else(
                || scan.decode_page(number, THUMBNAIL_SIZE),
                |preview| preview.resized_to_fit(THUMBNAIL_SIZE),
            )?;
            let sizes = preview
                .iter()
                .map(|preview| (PREVIEW, preview))
                .chain([(THUMBNAIL_SIZE, &thumbnail)]);
            let jpegs = sizes
                .map(|(longest, picture): (u32, &Picture)| Ok((longest, picture.encode_jpeg()?)))
                .collect::<Result<_, String>>()?;
            Ok(DecodedPage {
                fingerprint: Fingerprint::from_picture(&thumbnail),
                jpegs,
            })
        };
        Self(
            (0..scan.facts().viewable_pages().min(MOST_PAGES_AT_INGEST))
                .map(page)
                .collect(),
        )
    }

    /// Writes the previews to the cache, if there is one, and gives what the catalog is to keep.
    pub fn save(self, sha256: &str, previews: Option<&PreviewCache>) -> Result<Vec<Observation>> {
        let keep = |(decoded, page): (Result<DecodedPage, String>, u32)| {
            for (previews, (longest, jpeg)) in previews
                .iter()
                .cycle()
                .zip(decoded.iter().flat_map(|decoded| &decoded.jpegs))
            {
                PreviewCache::put(&previews.path(sha256, page, *longest), jpeg)?;
            }
            Ok(Observation::Page {
                sha256: sha256.to_owned(),
                page,
                fingerprint: decoded.map(|decoded| decoded.fingerprint),
            })
        };
        self.0.into_iter().zip(0..).map(keep).collect()
    }
}

/// Makes the previews and fingerprints of the files that have none, such as those that a sheet attached.
/// The records are stored already, so a failure here is only a warning, and the next call tries again.
pub fn generate_missing(catalog: &mut Catalog, report: &mut Report, progress: &dyn Progress) {
    let unseen = catalog
        .read(Audience::Staff)
        .and_then(|reader| reader.files_without_observations());
    if let Err(error) = unseen.and_then(|files| generate(catalog, &files, progress)) {
        let problem = Problem::new(
            ProblemKind::NoPreview,
            format!("previews were not made: {error}"),
        );
        report.warnings.push(problem.hint(Hint::new(
            "the records are stored; to make the previews, rebuild",
            Remedy::command("rebuild", &[]),
        )));
    }
}

/// What became of the files whose previews were wanted.
#[derive(Default)]
pub struct PreviewCounts {
    pub generated: u64,
    pub undecodable: u64,
    /// Missing, changed or unreadable.
    pub unavailable: u64,
}

/// Makes the previews and fingerprints of these files.
pub fn generate(
    catalog: &mut Catalog,
    files: &[RecordedFile],
    progress: &dyn Progress,
) -> Result<PreviewCounts> {
    let (previews, mut counts) = (PreviewCache::new(catalog), PreviewCounts::default());
    progress.start_stage("Making previews", files.len() as u64);
    let observe = |file: &RecordedFile| {
        crate::interrupt::check()?;
        let path = previews.base.resolve(&file.path);
        let modified = path.metadata().ok().as_ref().and_then(modified_nanos);
        let read = Scan::open_with_checksum(&path)
            .and_then(|scan| Ok((DecodedPages::decode(&scan), scan.into_content()?)));
        progress.advance(1);
        // A file that is missing, changed or unreadable is for `verify` to report.
        let Some((pages, content)) = read
            .ok()
            .filter(|(_, content)| content.sha256 == file.sha256)
        else {
            return Ok(Vec::new());
        };
        let mut observations = pages.save(&file.sha256, Some(&previews))?;
        let (path, condition) = (file.path.clone(), FileStatus::Present);
        observations.push(Observation::File {
            path,
            sha256: content.sha256,
            condition,
            modified,
        });
        Ok(observations)
    };
    for part in files.chunks(64) {
        let observations: Vec<Vec<Observation>> =
            part.par_iter().map(observe).collect::<Result<_>>()?;
        for own in &observations {
            *match own.first() {
                None => &mut counts.unavailable,
                Some(Observation::Page {
                    fingerprint: Ok(_), ..
                }) => &mut counts.generated,
                Some(_) => &mut counts.undecodable,
            } += 1;
        }
        catalog.save_observations(&observations.into_iter().flatten().collect::<Vec<_>>())?;
    }
    Ok(counts)
}

/// A JPEG of a record's page, counted from 1: from its own file, or else through its scans in order.
pub fn page_preview(catalog: &Catalog, id: &str, page: u32, longest: u32) -> Result<Vec<u8>> {
    let reader = catalog.read(Audience::Staff)?;
    let (previews, (scan, page)) = (PreviewCache::new(catalog), find_page(&reader, id, page)?);
    previews.for_scan(&scan).map_or(Ok(Vec::new()), |pictures| {
        pictures.get_or_render(page, longest)
    })
}

/// The JPEGs of one scan. Its pages are counted from 0.
pub struct ScanPreviews<'a> {
    cache: &'a PreviewCache,
    path: PathBuf,
    pub content: &'a FileContent,
    is_verified: Cell<bool>,
}

impl ScanPreviews<'_> {
    pub fn read_cached(&self, page: u32, longest: u32) -> Option<Vec<u8>> {
        fs::read(self.cache.path(&self.content.sha256, page, longest)).ok()
    }

    pub fn get_or_render(&self, page: u32, longest: u32) -> Result<Vec<u8>> {
        let make_and_keep = || {
            let jpeg = self.render(page, longest)?;
            // A catalog on read-only media can still show its pictures.
            let _ = PreviewCache::put(&self.cache.path(&self.content.sha256, page, longest), &jpeg);
            Ok(jpeg)
        };
        self.read_cached(page, longest)
            .map_or_else(make_and_keep, Ok)
    }

    /// From the master, whatever the cache holds.
    pub fn render(&self, page: u32, longest: u32) -> Result<Vec<u8>> {
        let refuse = |code, message: &str, hint: Hint| {
            Error::from(Problem::new(code, message).in_file(&self.path).hint(hint))
        };
        if file_system::metadata(&self.path)?.is_none() {
            let hint = Hint::new(
                "if it has moved, relink it",
                Remedy::command("relink", &["DIR"]),
            );
            return Err(refuse(
                ProblemKind::FileMissing,
                "the scan is not where it was recorded",
                hint,
            ));
        }
        let scan = if self.is_verified.get() {
            Scan::open(&self.path)
        } else {
            Scan::open_with_checksum(&self.path)
        }?;
        let jpeg = scan
            .decode_page(page, longest)
            .and_then(|picture| picture.encode_jpeg())
            .map_err(|reason| {
                refuse(
                    ProblemKind::NoPreview,
                    &format!("it has no preview: {reason}"),
                    "ingest a TIFF or JPEG copy beside it".into(),
                )
            })?;
        // A picture of other content must never pass for this one.
        if !self.is_verified.get() && scan.into_content()?.sha256 != self.content.sha256 {
            let hint = Hint::from("restore it from a copy").or(
                "if it was scanned again, record the new file",
                Remedy::command("ingest", &["FILE", "--replace"]),
            );
            return Err(refuse(
                ProblemKind::FileChanged,
                "the scan has changed since it was recorded",
                hint,
            ));
        }
        self.is_verified.set(true);
        Ok(jpeg)
    }
}

/// The scan that holds the page, and the page's place in it from 0.
fn find_page(reader: &Reader, id: &str, page: u32) -> Result<(VisibleRecord, u32)> {
    let key = reader.require_record(id)?;
    let record = reader.record(key)?;
    let scans = if record.file.is_some() {
        vec![key]
    } else {
        [reader.members(key)?, reader.derivatives(key)?].concat()
    };
    let mut before = 0;
    for (at, &scan) in scans.iter().enumerate() {
        let is_further = !scans[..at].contains(&scan) && (scan == key || reader.is_master(scan)?);
        let scan = reader.record(scan)?;
        let Some(pages) = scan
            .file_content()
            .filter(|_| is_further)
            .map(|content| content.facts.pages)
        else {
            continue;
        };
        if (before + 1..=before + pages).contains(&page) {
            return Ok((scan, page - before - 1));
        }
        before += pages;
    }
    let id = quoted(record.id.as_str());
    let message = if before == 0 {
        format!("{id} has no scan that has arrived")
    } else {
        format!("{id} has only {}", format_count(before.into(), "page"))
    };
    Err(Problem::new(ProblemKind::NoPreview, message)
        .hint(Hint::new(
            "see the record's Images",
            Remedy::Show { id: None },
        ))
        .into())
}
