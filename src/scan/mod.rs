//! Reads image files: headers, checksums, pixels and fingerprints. This module does not depend on
//! the catalog.

mod bounded_reader;
mod error;
pub mod features;
pub mod fingerprint;
mod hashing_file;
mod headers;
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
pub use pixels::{Picture, first_page_size};

use crate::error::{Error, Result};
use crate::model::file::{FileContent, FileFacts};

/// An open image file whose headers have been read.
pub struct Scan<'a> {
    path: &'a Path,
    file: HashingFile,
    headers: ImageHeaders,
}

impl<'a> Scan<'a> {
    /// Opens a file for viewing. No checksum is computed, and a truncated file is accepted.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::new(path, false)
    }

    /// Opens a file that is to be cataloged, and rejects it if it is truncated.
    /// [`Scan::into_content`] then returns its checksum.
    pub fn open_with_checksum(path: &'a Path) -> Result<Self> {
        let scan = Self::new(path, true)?;
        if scan.headers.truncated {
            return Err(ScanError::Truncated.into_error(path));
        }
        Ok(scan)
    }

    fn new(path: &'a Path, wants_checksum: bool) -> Result<Self> {
        let file = open_regular_file(path, wants_checksum)?;
        let headers = read_headers(&mut file.reader()).map_err(|error| error.into_error(path))?;
        Ok(Self {
            path,
            file,
            headers,
        })
    }

    pub fn facts(&self) -> &FileFacts {
        &self.headers.facts
    }

    /// Decodes a page, counted from 0, to an upright sRGB picture with no side longer than
    /// `max_side`. The error is the reason why the page cannot be decoded.
    pub fn decode_page(&self, page: u32, max_side: u32) -> Result<Picture, String> {
        pixels::decode(&self.file, &self.headers, page, max_side)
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

/// Returns a file's facts, reading only its headers.
pub fn probe(path: &Path) -> Result<FileFacts> {
    Ok(Scan::open(path)?.headers.facts)
}

/// Like [`probe`], for a file in memory. Returns `None` if it is not a readable image.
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
