//! SHA-256 of a whole file.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

/// The digest in lower-case hexadecimal, as `sha256sum` prints it.
pub fn sha256(path: &Path) -> Result<String> {
    digest(path).map_err(|cause| Error::reading(path, &cause))
}

fn digest(path: &Path) -> io::Result<String> {
    let mut reader = BufReader::with_capacity(128 * 1024, File::open(path)?);
    let mut hasher = Sha256::new();
    while let block @ [_, ..] = reader.fill_buf()? {
        hasher.update(block);
        let length = block.len();
        reader.consume(length);
    }
    Ok(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
