//! Reads controlled vocabularies from RDF, the TGM's tagged text, or a sheet.
//!
//! In RDF, the statements about one term may be anywhere in a file, or in several files. So every
//! reader emits a stream of small facts about subjects, and the caller assembles terms from them.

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
pub use fact::{TermFact, TermLabel, VocabularyReadReport};
pub use known::{KnownVocabulary, namespace};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::scan::text_encoding;

/// How much of a file's start is examined to detect its format.
const START_BYTES: u64 = 16_384;

/// Emits the facts in a file, which may be gzipped or zipped. The format is detected from the
/// content. `encoding` is the text encoding that the user named, if any.
pub fn read(path: &Path, encoding: Option<&str>, emit: FactSink) -> Result<VocabularyReadReport> {
    let read_error = |cause: io::Error| Error::reading(path, &cause);
    let mut file = BufReader::new(File::open(path).map_err(read_error)?);
    let start = file.fill_buf().map_err(read_error)?;
    let is_gzip = start.starts_with(b"\x1f\x8b");
    let is_zip = start.starts_with(b"PK\x03\x04");
    if is_zip {
        return read_zip(path, file, encoding, emit);
    }
    let description = if is_gzip {
        let content = flate2::bufread::MultiGzDecoder::new(file);
        read_rdf_or_tgm(path, content, encoding, emit)?
    } else {
        read_rdf_or_tgm(path, file, encoding, emit)?
    };
    match description {
        Some(description) => Ok(VocabularyReadReport {
            descriptions: vec![description],
            warnings: Vec::new(),
        }),
        None if is_gzip => {
            let problem = Problem::new(ProblemKind::NotAVocabulary, "it holds neither RDF nor TGM")
                .in_file(path)
                .hint("if it is a list, unpack it first");
            Err(problem.into())
        }
        None => list::read(path, encoding, emit),
    }
}

/// Reads each member of an archive, or the list in a workbook.
fn read_zip(
    path: &Path,
    file: BufReader<File>,
    encoding: Option<&str>,
    emit: FactSink,
) -> Result<VocabularyReadReport> {
    let read_error = |cause: zip::result::ZipError| Error::reading(path, &cause.into());
    let mut archive = zip::ZipArchive::new(file).map_err(read_error)?;
    let is_workbook = ["[Content_Types].xml", "mimetype"]
        .iter()
        .any(|name| archive.index_for_name(name).is_some());
    if is_workbook {
        return list::read(path, encoding, emit);
    }
    let mut reading = VocabularyReadReport::default();
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(read_error)?;
        if !member.is_file() {
            continue;
        }
        let member_path = path.join(member.mangled_name().unwrap_or_default());
        match read_rdf_or_tgm(&member_path, member, encoding, emit)? {
            Some(description) => reading.descriptions.push(description),
            None => {
                let message = "it was skipped, because it is neither RDF nor TGM";
                let warning =
                    Problem::new(ProblemKind::NotAVocabulary, message).in_file(&member_path);
                reading.warnings.push(warning);
            }
        }
    }
    Ok(reading)
}

/// Reads RDF or the TGM. Returns a description of the format and encoding, or `None` if the
/// content is neither.
fn read_rdf_or_tgm(
    path: &Path,
    mut content: impl Read,
    encoding_label: Option<&str>,
    emit: FactSink,
) -> Result<Option<String>> {
    let mut start = Vec::new();
    content
        .by_ref()
        .take(START_BYTES)
        .read_to_end(&mut start)
        .map_err(|cause| Error::reading(path, &cause))?;
    let default_encoding = match encoding_label {
        Some(label) => text_encoding::from_label(label)?,
        None => UTF_8,
    };
    // A byte order mark overrides the default.
    let (start_text, start_encoding, _) = default_encoding.decode(&start);
    let content = start.as_slice().chain(content);
    let (format, encoding) = match rdf::RdfSyntax::detect(&start_text) {
        // RDF is Unicode by its standards and can run to gigabytes, so only its parser checks it.
        Some(syntax) if encoding_label.is_none() => {
            let text = text_encoding::utf8_reader(content, start_encoding);
            rdf::read(path, syntax, BufReader::new(text), emit)?;
            ("RDF", start_encoding)
        }
        Some(syntax) => {
            let (text, encoding) = validated_text(path, content, encoding_label, UTF_8)?;
            rdf::read(path, syntax, text, emit)?;
            ("RDF", encoding)
        }
        None if tgm::is_tgm(&start_text) => {
            let (text, encoding) = validated_text(path, content, encoding_label, tgm::ENCODING)?;
            tgm::read(path, text, emit)?;
            ("TGM text", encoding)
        }
        None => return Ok(None),
    };
    let encoding = text_encoding::display_name(encoding);
    Ok(Some(format!("{}: {format} in {encoding}.", path.display())))
}

/// Validates the content and returns it as UTF-8, along with its original encoding. It is copied
/// to a temporary file, because it is read twice and a decompressor cannot be rewound.
fn validated_text(
    path: &Path,
    mut content: impl Read,
    encoding_label: Option<&str>,
    declared: &'static Encoding,
) -> Result<(impl BufRead, &'static Encoding)> {
    let mut copy =
        tempfile::tempfile().map_err(|cause| Error::writing(&std::env::temp_dir(), &cause))?;
    io::copy(&mut content, &mut copy).map_err(|cause| Error::reading(path, &cause))?;
    let encoding = text_encoding::identify(&copy, path, encoding_label, Some(declared))?.encoding;
    let text = text_encoding::utf8_reader(copy, encoding);
    Ok((BufReader::new(text), encoding))
}
