//! Image files: their headers and checksums. Nothing here knows of the catalog.

mod checksum;
mod fault;
mod headers;
mod source;
pub mod walk;

use std::fs::File;
use std::path::Path;

pub use checksum::sha256;
use fault::Fault;
pub use fault::NOT_AN_IMAGE;
use source::Source;

use crate::error::{Error, Result};
use crate::model::file::{Content, Facts};

/// A file's facts, from its headers alone.
pub fn probe(path: &Path) -> Result<Facts> {
    let headers = Source::new(&mut open(path)?).and_then(|mut source| headers::read(&mut source));
    Ok(headers.map_err(|fault: Fault| fault.about(path))?.facts)
}

/// A file's facts and its checksum.
pub fn measure(path: &Path) -> Result<Content> {
    Ok(Content { facts: probe(path)?, sha256: sha256(path)? })
}

/// Opens an ordinary file. Opening a pipe or a device could wait for ever.
fn open(path: &Path) -> Result<File> {
    match path.metadata() {
        Ok(metadata) if !metadata.is_file() => Err(Fault::NotAnImage("it is not an ordinary file").about(path)),
        found => found.and_then(|_| File::open(path)).map_err(|cause| Error::reading(path, &cause)),
    }
}
