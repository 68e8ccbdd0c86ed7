//! Controlled vocabularies, in the forms that staff download.
//!
//! In RDF, what is said of one term may lie anywhere in a file, or in several files. So every
//! reader streams small facts, each about a subject, and a term is put together from its facts later.

mod fact;
mod known;
mod list;
mod rdf;
mod tgm;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8};
use fact::FactSink;
pub use fact::{Reading, TermFact, TermLabel};
pub use known::{KnownVocabulary, namespace};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::scan::text_encoding;

/// Streams the facts in a file, which is known by its content and may be packed.
/// `encoding` is the user's name for the encoding of its text.
pub fn read(path: &Path, encoding: Option<&str>, take: FactSink) -> Result<Reading> {
    let unreadable = |cause: io::Error| Error::reading(path, &cause);
    let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
    let start = file.fill_buf().map_err(unreadable)?;
    let is_gzip = start.starts_with(b"\x1f\x8b");
    let is_zip = start.starts_with(b"PK\x03\x04");
    if is_zip {
        return read_zip(path, file, encoding, take);
    }
    let description = if is_gzip {
        let content = flate2::bufread::MultiGzDecoder::new(file);
        read_published(path, content, encoding, take)?
    } else {
        read_published(path, file, encoding, take)?
    };
    match description {
        Some(description) => Ok(Reading {
            descriptions: vec![description],
            warnings: Vec::new(),
        }),
        None if is_gzip => {
            let problem = Problem::new(ProblemKind::NotAVocabulary, "it holds neither RDF nor TGM")
                .in_file(path)
                .hint("if it is a list, unpack it first");
            Err(problem.into())
        }
        None => list::read(path, encoding, take),
    }
}

/// Reads each member of an archive, or the list in a workbook.
fn read_zip(
    path: &Path,
    file: BufReader<File>,
    encoding: Option<&str>,
    take: FactSink,
) -> Result<Reading> {
    let unreadable = |cause: zip::result::ZipError| Error::reading(path, &cause.into());
    let mut archive = zip::ZipArchive::new(file).map_err(unreadable)?;
    let is_workbook = ["[Content_Types].xml", "mimetype"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some());
    if is_workbook {
        return list::read(path, encoding, take);
    }
    let mut reading = Reading::default();
    for at in 0..archive.len() {
        let member = archive.by_index(at).map_err(unreadable)?;
        if !member.is_file() {
            continue;
        }
        let inner = path.join(member.mangled_name().unwrap_or_default());
        match read_published(&inner, member, encoding, take)? {
            Some(description) => reading.descriptions.push(description),
            None => {
                let message = "it was passed over, being neither RDF nor TGM";
                let warning = Problem::new(ProblemKind::NotAVocabulary, message).in_file(&inner);
                reading.warnings.push(warning);
            }
        }
    }
    Ok(reading)
}

/// Reads RDF or the TGM, and says how. Returns `None` if the content is neither.
fn read_published(
    path: &Path,
    mut content: impl Read,
    stated: Option<&str>,
    take: FactSink,
) -> Result<Option<String>> {
    let mut start = Vec::new();
    content
        .by_ref()
        .take(16_384)
        .read_to_end(&mut start)
        .map_err(|cause| Error::reading(path, &cause))?;
    let unless_marked = stated.map_or(Ok(UTF_8), text_encoding::named)?;
    let (start_text, start_encoding, _) = unless_marked.decode(&start);
    let content = start.as_slice().chain(content);
    let (format, encoding) = match rdf::RdfSyntax::detect(&start_text) {
        // RDF is Unicode by its standards and can run to gigabytes, so only its parser checks it.
        Some(syntax) if stated.is_none() => {
            let text = text_encoding::utf8_reader(content, start_encoding);
            rdf::read(path, syntax, BufReader::new(text), take)?;
            ("RDF", start_encoding)
        }
        Some(syntax) => {
            let (text, encoding) = checked_text(path, content, stated, UTF_8)?;
            rdf::read(path, syntax, text, take)?;
            ("RDF", encoding)
        }
        None if tgm::is_tgm(&start_text) => {
            let (text, encoding) = checked_text(path, content, stated, tgm::ENCODING)?;
            tgm::read(path, text, take)?;
            ("TGM text", encoding)
        }
        None => return Ok(None),
    };
    let encoding = text_encoding::name_of(encoding);
    Ok(Some(format!("{}: {format} in {encoding}.", path.display())))
}

/// The content as UTF-8, and the encoding that it was in. It goes through a temporary file,
/// because it is read twice and packed content cannot be rewound.
fn checked_text(
    path: &Path,
    mut content: impl Read,
    stated: Option<&str>,
    declared: &'static Encoding,
) -> Result<(impl BufRead, &'static Encoding)> {
    let mut copy =
        tempfile::tempfile().map_err(|cause| Error::writing(&std::env::temp_dir(), &cause))?;
    io::copy(&mut content, &mut copy).map_err(|cause| Error::reading(path, &cause))?;
    let encoding = text_encoding::identify(&copy, path, stated, Some(declared))?.encoding;
    let text = text_encoding::utf8_reader(copy, encoding);
    Ok((BufReader::new(text), encoding))
}
