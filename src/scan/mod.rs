//! Reads scans: headers, checksums, pixels, fingerprints and the text of a PDF. This module does not depend on
//! the catalog.

mod bounded_reader;
mod error;
pub mod features;
pub mod fingerprint;
mod hashing_file;
mod headers;
pub mod pdf;
mod pixels;
pub mod text_encoding;
pub mod walk;

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use bounded_reader::{BoundedReader, ReadSeek};
use error::{ScanError, ScanResult};
use hashing_file::HashingFile;
use headers::ImageHeaders;
pub use pixels::{Picture, decoded_size};

use crate::error::{Error, Result};
use crate::model::file::{FileContent, FileFacts, master_rank};
use crate::model::page_text::PageWords;
use pdf::PdfDocument;

/// Which files are accepted.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum AcceptedFiles {
    /// Images and PDFs.
    #[default]
    Scans,
    /// Any other file too, unless it is named as a scan and is not one.
    All,
}

/// An open file that has been measured.
pub struct Scan<'a> {
    path: &'a Path,
    file: HashingFile,
    headers: ImageHeaders,
    pdf: Option<PdfDocument<'a>>,
    /// The text layer of each page of a PDF.
    pub pdf_text: Vec<PageWords>,
}

impl<'a> Scan<'a> {
    /// Opens a file for viewing. No checksum is computed, and a truncated file is accepted.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::new(path, false, AcceptedFiles::Scans)
    }

    /// Opens a file that is to be cataloged, and rejects an image that is truncated.
    /// [`Scan::into_content`] then returns its checksum.
    pub fn open_with_checksum(path: &'a Path, accepted: AcceptedFiles) -> Result<Self> {
        let scan = Self::new(path, true, accepted)?;
        if scan.headers.truncated {
            return Err(ScanError::Truncated.into_error(path));
        }
        Ok(scan)
    }

    /// Opens a file whose facts are recorded, so that a PDF's pages need not all be read again.
    pub fn reopen(path: &'a Path, facts: &FileFacts, wants_checksum: bool) -> Result<Self> {
        if facts.is_pdf() {
            Ok(Self {
                path,
                file: open_regular_file(path, wants_checksum)?,
                headers: ImageHeaders::from_facts(facts.clone()),
                pdf: Some(PdfDocument::new(path)),
                pdf_text: Vec::new(),
            })
        } else if wants_checksum {
            Self::open_with_checksum(path, AcceptedFiles::All)
        } else {
            Self::open(path)
        }
    }

    fn new(path: &'a Path, wants_checksum: bool, accepted: AcceptedFiles) -> Result<Self> {
        let read_error = |cause| Error::reading(path, &cause);
        let file = open_regular_file(path, wants_checksum)?;
        let mut pdf = None;
        let mut pdf_text = Vec::new();
        let is_named_as_scan = master_rank(&path.to_string_lossy()).is_some();
        let headers = match read_headers(&mut file.reader()) {
            Ok(headers) => headers,
            Err(ScanError::NotAnImage(_)) if pdf::is_pdf(file.reader()).map_err(read_error)? => {
                let document = pdf.insert(PdfDocument::new(path));
                let (facts, text) = document.inspect(file.length()).map_err(read_error)?;
                pdf_text = text;
                ImageHeaders::from_facts(facts)
            }
            Err(ScanError::NotAnImage(_))
                if accepted == AcceptedFiles::All && !is_named_as_scan =>
            {
                ImageHeaders::from_facts(other_file_facts(path, file.length()))
            }
            Err(error) => return Err(error.into_error(path)),
        };
        Ok(Self {
            path,
            file,
            headers,
            pdf,
            pdf_text,
        })
    }

    pub fn facts(&self) -> &FileFacts {
        &self.headers.facts
    }

    /// Decodes a page, counted from 0, to an upright sRGB picture with no side longer than
    /// `max_side`. The error is the reason why the page cannot be decoded.
    pub fn decode_page(&self, page: u32, max_side: u32) -> Result<Picture, String> {
        match &self.pdf {
            Some(pdf) => pdf.draw(self.facts(), page, max_side),
            None if self.facts().is_other_file() => Err("it is not a picture".to_owned()),
            None => pixels::decode(&self.file, &self.headers, page, max_side),
        }
    }

    /// Finishes the checksum and returns it with the file's facts.
    pub fn into_content(self) -> Result<FileContent> {
        let sha256 = self
            .file
            .checksum()
            .map_err(|cause| Error::reading(self.path, &cause))?;
        Ok(FileContent {
            sha256,
            facts: self.headers.facts,
        })
    }
}

/// Such a file is not read, so its extension gives its type.
fn other_file_facts(path: &Path, bytes: u64) -> FileFacts {
    let format = match path.extension() {
        Some(extension) => extension.to_string_lossy().to_uppercase(),
        None => "unknown".to_owned(),
    };
    FileFacts {
        format,
        mime: mime_guess::from_path(path)
            .first_or_octet_stream()
            .to_string(),
        bytes,
        ..FileFacts::default()
    }
}

/// Returns a file's facts, decoding no pixels.
pub fn probe(path: &Path) -> Result<FileFacts> {
    Ok(Scan::open(path)?.headers.facts)
}

/// Like [`probe`], but a PDF is refused like any other file that is not an image.
pub fn probe_image(path: &Path) -> Result<FileFacts> {
    let file = open_regular_file(path, false)?;
    let headers = read_headers(&mut file.reader()).map_err(|error| error.into_error(path))?;
    Ok(headers.facts)
}

/// Like [`probe_image`], for a file in memory. Returns `None` if it is not a readable image.
pub fn probe_bytes(bytes: &[u8]) -> Option<FileFacts> {
    let headers = read_headers(&mut Cursor::new(bytes)).ok()?;
    Some(headers.facts)
}

/// Returns the upright width and height of an image file in memory.
pub fn image_size_of(bytes: &[u8]) -> Option<(u32, u32)> {
    probe_bytes(bytes).map(|facts| facts.upright_size())
}

/// Returns the SHA-256 digest of any file in lowercase hex, like `sha256sum`.
pub fn sha256(path: &Path) -> Result<String> {
    open_regular_file(path, true)?
        .checksum()
        .map_err(|cause| Error::reading(path, &cause))
}

fn read_headers(input: &mut dyn ReadSeek) -> ScanResult<ImageHeaders> {
    headers::read(&mut BoundedReader::new(input)?)
}

/// Rejects pipes and devices, because opening one could block forever.
fn open_regular_file(path: &Path, wants_checksum: bool) -> Result<HashingFile> {
    let read_error = |cause| Error::reading(path, &cause);
    if !path.metadata().map_err(read_error)?.is_file() {
        return Err(ScanError::NotAnImage("it is not an ordinary file").into_error(path));
    }
    let file = File::open(path).map_err(read_error)?;
    HashingFile::new(file, wants_checksum).map_err(read_error)
}
