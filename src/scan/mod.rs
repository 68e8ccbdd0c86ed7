//! Image files: their headers, checksums, pixels and fingerprints. Nothing here knows of the catalog.

mod fault;
pub mod fingerprint;
mod headers;
mod master;
mod pixels;
mod source;
pub mod text_encoding;
pub mod walk;

use std::fs::File;
use std::path::Path;

use fault::Fault;

use headers::Headers;
use master::Master;
pub use pixels::{Picture, first_size};
use source::Source;

use crate::error::{Error, Result};
use crate::model::file::{Content, Facts};

/// An image file whose headers have been read.
pub struct Scan<'a> {
    path: &'a Path,
    master: Master,
    headers: Headers,
}

impl<'a> Scan<'a> {
    /// Opens a file to look at.
    pub fn open(path: &'a Path) -> Result<Self> {
        Self::new(path, false)
    }

    /// Opens a file to record, which it must be whole for. [`Scan::content`] then gives its checksum.
    pub fn open_to_record(path: &'a Path) -> Result<Self> {
        let scan = Self::new(path, true)?;
        if scan.headers.truncated {
            Err(Fault::CutShort.about(path))
        } else {
            Ok(scan)
        }
    }

    fn new(path: &'a Path, wants_checksum: bool) -> Result<Self> {
        let master = open(path, wants_checksum)?;
        let headers =
            Source::new(&mut master.whole()).and_then(|mut source| headers::read(&mut source));
        Ok(Self {
            path,
            headers: headers.map_err(|fault| fault.about(path))?,
            master,
        })
    }

    pub fn facts(&self) -> &Facts {
        &self.headers.facts
    }

    /// A page, counted from 0, upright and in sRGB, with no side longer than `longest`; or why
    /// it cannot be decoded.
    pub fn picture(&self, page: u32, longest: u32) -> Result<Picture, String> {
        pixels::decode(&self.master, &self.headers, page, longest)
    }

    pub fn content(self) -> Result<Content> {
        let sha256 = self
            .master
            .checksum()
            .map_err(|cause| Error::reading(self.path, &cause))?;
        Ok(Content {
            sha256,
            facts: self.headers.facts,
        })
    }
}

/// A file's facts, from its headers alone.
pub fn probe(path: &Path) -> Result<Facts> {
    Ok(Scan::open(path)?.headers.facts)
}

/// The same, of a file that is in memory.
pub fn facts_of(bytes: &[u8]) -> Option<Facts> {
    let headers = Source::new(&mut std::io::Cursor::new(bytes))
        .and_then(|mut source| headers::read(&mut source));
    headers.ok().map(|headers| headers.facts)
}

pub fn size_of(bytes: &[u8]) -> Option<(u32, u32)> {
    facts_of(bytes).map(|facts| facts.upright())
}

/// Any file's digest, as `sha256sum` prints it.
pub fn sha256(path: &Path) -> Result<String> {
    open(path, true)?
        .checksum()
        .map_err(|cause| Error::reading(path, &cause))
}

/// Opens an ordinary file. Opening a pipe or a device could wait for ever.
fn open(path: &Path, wants_checksum: bool) -> Result<Master> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => {
            Err(Fault::NotAnImage("it is not an ordinary file").about(path))
        }
        found => found
            .and_then(|_| Master::new(File::open(path)?, wants_checksum))
            .map_err(|cause| Error::reading(path, &cause)),
    }
}
