//! Reads the files in which OCR programs and transcribers deliver text: ALTO, hOCR and plain text.

pub mod alto;
pub mod hocr;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::page_layout::PageWordsBuilder;
use crate::model::page_text::{MAX_PAGE_BYTES, PageWords};
use crate::model::text::format_number;
use crate::scan::text_encoding;

const MAX_FILE_MB: u64 = 50;
/// How much of a file's start tells its format.
const START_BYTES: u64 = 16_384;

/// The formats, with those that give the positions of words first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TextFormat {
    Alto,
    Hocr,
    Plain,
}

impl TextFormat {
    /// Returns `None` for any other file, such as a MODS record or a web page.
    pub fn of_file(path: &Path) -> Option<Self> {
        let extension = path.extension()?.to_string_lossy().to_lowercase();
        match extension.as_str() {
            _ if !path.is_file() => None,
            "txt" => Some(Self::Plain),
            "alto" => Some(Self::Alto),
            "hocr" => Some(Self::Hocr),
            "xml" | "html" | "htm" | "xhtml" => {
                let mut start = Vec::new();
                File::open(path)
                    .ok()?
                    .take(START_BYTES)
                    .read_to_end(&mut start)
                    .ok()?;
                let start = text_encoding::decode_short(&start);
                if start.contains("<alto") || start.contains(":alto ") {
                    Some(Self::Alto)
                } else {
                    start.contains("ocr_page").then_some(Self::Hocr)
                }
            }
            _ => None,
        }
    }
}

/// Returns the words of each page. A doubt about the file's encoding is added to `warnings`.
pub fn read_pages(
    path: &Path,
    format: TextFormat,
    warnings: &mut Vec<Problem>,
) -> Result<Vec<PageWords>> {
    let read_error = |cause| Error::reading(path, &cause);
    let refusal = |message: String, hint: &str| -> Error {
        Problem::new(ProblemKind::BadTextFile, message)
            .in_file(path)
            .hint(hint)
            .into()
    };
    let file = File::open(path).map_err(read_error)?;
    if file.metadata().map_err(read_error)?.len() > MAX_FILE_MB * 1_000_000 {
        return Err(refusal(
            format!("it is over the limit of {MAX_FILE_MB} MB"),
            "save a file for each page",
        ));
    }
    let pages = if format == TextFormat::Alto {
        alto::read_pages(path)?
    } else {
        let save_again = "save it as UTF-8 text";
        let detected =
            text_encoding::identify(&file, path, None, None).map_err(|error| match error {
                Error::Refused(problem) if problem.kind == ProblemKind::NotASheet => {
                    refusal("it is not text".to_owned(), save_again)
                }
                Error::Refused(problem) => refusal(problem.message, save_again),
                other => other,
            })?;
        warnings.extend(
            detected
                .warning
                .map(|warning| warning.hint(format!("if they look wrong, {save_again}"))),
        );
        let mut text = String::new();
        text_encoding::utf8_reader(file, detected.encoding)
            .read_to_string(&mut text)
            .map_err(read_error)?;
        if format == TextFormat::Hocr {
            hocr::read_pages(&text, 0.0)
                .map_err(|reason| refusal(reason, "save it again from the OCR program"))?
        } else {
            // A form feed ends a page.
            let text = text.trim_end_matches(['\n', '\r']);
            text.split_terminator('\x0c')
                .map(PageWordsBuilder::from_plain_text)
                .collect()
        }
    };
    if pages.iter().any(|page| page.text.len() > MAX_PAGE_BYTES) {
        let message = format!(
            "one of its pages is over the limit of {} bytes of text",
            format_number(MAX_PAGE_BYTES as u64)
        );
        return Err(refusal(message, "save a file for each page"));
    }
    Ok(pages)
}
