//! Controlled vocabularies, in the forms that staff download.
//!
//! In RDF, what is said of one term may lie anywhere in a file, or in several files. So every
//! reader streams small facts, each about a subject, and a term is put together from its facts later.

mod fact;
mod list;
mod published;
mod rdf;
mod tgm;

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use fact::Take;
pub use fact::{Fact, Wording};
pub use published::{Published, namespace};

use crate::error::{Error, Problem, Result};

/// Streams the facts in a file, which is known by its content and may be packed. Returns its warnings.
pub fn read(path: &Path, take: Take) -> Result<Vec<Problem>> {
    let unreadable = |cause: std::io::Error| Error::reading(path, &cause);
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let start = file.fill_buf().map_err(unreadable)?;
    if start.starts_with(b"\x1f\x8b") {
        return unpacked(path, flate2::bufread::MultiGzDecoder::new(file), take);
    }
    if !start.starts_with(b"PK\x03\x04") {
        return match stream(path, file, take)? {
            true => Ok(Vec::new()),
            false => list::read(path, take),
        };
    }
    let mut archive = zip::ZipArchive::new(file).map_err(|cause| unreadable(cause.into()))?;
    if ["[Content_Types].xml", "mimetype"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some())
    {
        return list::read(path, take);
    }
    let mut warnings = Vec::new();
    for at in 0..archive.len() {
        let member = archive
            .by_index(at)
            .map_err(|cause| unreadable(cause.into()))?;
        let inner = path.join(member.mangled_name().unwrap_or_default());
        if member.is_file() && !stream(&inner, member, take)? {
            warnings.push(
                Problem::new(
                    "not-a-vocabulary",
                    "it was passed over, being neither RDF nor TGM",
                )
                .in_file(&inner),
            );
        }
    }
    Ok(warnings)
}

fn unpacked(path: &Path, content: impl Read, take: Take) -> Result<Vec<Problem>> {
    if stream(path, content, take)? {
        return Ok(Vec::new());
    }
    Err(
        Problem::new("not-a-vocabulary", "it holds neither RDF nor TGM")
            .in_file(path)
            .hint("if it is a list, unpack it first")
            .into(),
    )
}

/// Returns false if the content is neither RDF nor TGM.
fn stream(path: &Path, content: impl Read, take: Take) -> Result<bool> {
    let mut content = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(content);
    let mut start = Vec::new();
    content
        .by_ref()
        .take(16_384)
        .read_to_end(&mut start)
        .map_err(|cause| Error::reading(path, &cause))?;
    let (text, content) = (
        String::from_utf8_lossy(&start),
        BufReader::new(start.as_slice().chain(content)),
    );
    match rdf::Syntax::of(&text) {
        Some(syntax) => rdf::read(path, syntax, content, take)?,
        None if tgm::is_tgm(&text) => tgm::read(path, content, take)?,
        None => return Ok(false),
    }
    Ok(true)
}
