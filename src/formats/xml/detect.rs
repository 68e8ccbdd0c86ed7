//! Examines the start of a file to tell whether it is XML, and which encoding it declares.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result};

const START_BYTES: u64 = 1024;

/// Whether a file looks like XML. A sheet's first heading may also start with `<`, but then a
/// delimiter follows it rather than another tag.
pub fn is_xml(path: &Path) -> Result<bool> {
    let start = read_start(path)?;
    if start.starts_with("<?") || start.starts_with("<!") {
        return Ok(true);
    }
    let after_tag = start
        .split_once('>')
        .map_or("", |(_, after)| after.trim_start());
    Ok(start.starts_with('<') && (after_tag.is_empty() || after_tag.starts_with('<')))
}

/// Returns the legacy encoding that a file's XML declaration names, if any. A declared Unicode
/// encoding is ignored, because Unicode is detected from the bytes alone.
pub fn declared_encoding(path: &Path) -> Result<Option<&'static Encoding>> {
    let declared = parse_declaration(&read_start(path)?);
    Ok(declared.filter(|encoding| ![UTF_8, UTF_16LE, UTF_16BE].contains(encoding)))
}

fn parse_declaration(start: &str) -> Option<&'static Encoding> {
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let (_, after_name) = declaration.split_once("encoding")?;
    let label = after_name.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes())
}

/// Returns the start of a file, decoded well enough to read its ASCII in any encoding.
fn read_start(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(START_BYTES).read_to_end(&mut bytes))
        .map_err(|cause| Error::reading(path, &cause))?;
    let (text, ..) = UTF_8.decode(&bytes);
    // UTF-16 without a byte order mark has a zero byte next to each ASCII character.
    Ok(text.replace('\0', "").trim_start().to_owned())
}
