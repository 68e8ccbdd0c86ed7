//! Image files: their headers, checksums, pixels and fingerprints. Nothing here knows of the catalog.

mod bounded_reader;
mod error;
pub mod fingerprint;
mod hashing_file;
mod headers;
mod pixels;
pub mod text_encoding;
pub mod walk;

use std::fs::File;
use std::path::Path;

use error::ScanError;

use bounded_reader::BoundedReader;
use hashing_file::HashingFile;
use headers::ImageHeaders;
pub use pixels::{Picture, first_page_size};

use crate::error::{Error, Result};
use crate::model::file::{FileContent, FileFacts};

/// An image file whose headers have been read.
pub struct Scan<'a> {
    path: &'a Path,
    master: HashingFile,
    headers: ImageHeaders,
}

impl<'a> Scan<'a> {
    /// Opens a file to look at.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::new(path, false)
    }

    /// Opens a file to record, which it must be whole for. [`Scan::content`] then gives its checksum.
    pub fn open_with_checksum(path: &'a Path) -> Result<Self> {
        let scan = Self::new(path, true)?;
        if scan.headers.truncated {
            Err(ScanError::Truncated.into_error(path))
        } else {
            Ok(scan)
        }
    }

    fn new(path: &'a Path, wants_checksum: bool) -> Result<Self> {
        let master = open(path, wants_checksum)?;
        let headers = BoundedReader::new(&mut master.reader())
            .and_then(|mut source| headers::read(&mut source));
        Ok(Self {
            path,
            headers: headers.map_err(|fault| fault.into_error(path))?,
            master,
        })
    }

    pub fn facts(&self) -> &FileFacts {
        &self.headers.facts
    }

    /// A page, counted from 0, upright and in sRGB, with no side longer than `longest`; or why
    /// it cannot be decoded.
    pub fn decode_page(&self, page: u32, longest: u32) -> Result<Picture, String> {
        pixels::decode(&self.master, &self.headers, page, longest)
    }

    pub fn into_content(self) -> Result<FileContent> {
        let sha256 = self
            .master
            .checksum()
            .map_err(|cause| Error::reading(self.path, &cause))?;
        Ok(FileContent {
            sha256,
            facts: self.headers.facts,
        })
    }
}

/// A file's facts, from its headers alone.
pub fn probe(path: &Path) -> Result<FileFacts> {
    Ok(Scan::open(path)?.headers.facts)
}

/// The same, of a file that is in memory.
pub fn probe_bytes(bytes: &[u8]) -> Option<FileFacts> {
    let headers = BoundedReader::new(&mut std::io::Cursor::new(bytes))
        .and_then(|mut source| headers::read(&mut source));
    headers.ok().map(|headers| headers.facts)
}

pub fn image_size_of(bytes: &[u8]) -> Option<(u32, u32)> {
    probe_bytes(bytes).map(|facts| facts.upright_size())
}

/// Any file's digest, as `sha256sum` prints it.
pub fn sha256(path: &Path) -> Result<String> {
    open(path, true)?
        .checksum()
        .map_err(|cause| Error::reading(path, &cause))
}

/// Opens an ordinary file. Opening a pipe or a device could wait for ever.
fn open(path: &Path, wants_checksum: bool) -> Result<HashingFile> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => {
            Err(ScanError::NotAnImage("it is not an ordinary file").into_error(path))
        }
        found => found
            .and_then(|_| HashingFile::new(File::open(path)?, wants_checksum))
            .map_err(|cause| Error::reading(path, &cause)),
    }
}
