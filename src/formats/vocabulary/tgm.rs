//! Reads the Thesaurus for Graphic Materials (TGM) in its tagged text format, which has each term
//! on a line of its own, followed by indented `TAG: text` fields.

use std::io::{BufRead, Read};
use std::path::Path;

use encoding_rs::Encoding;

use super::fact::{FactSink, TermFact, TermLabel, bad_vocabulary_error};
use crate::error::{Error, Result};
use crate::model::term::label_key;
use crate::model::text::normalize;

const BASE_URI: &str = "http://id.loc.gov/vocabulary/graphicMaterials/";
/// The Library of Congress publishes the file in ISO-8859-1, of which this is a superset.
pub const ENCODING: &Encoding = encoding_rs::WINDOWS_1252;
const MAX_LINE_BYTES: u64 = 100_000;
const DOWNLOAD_HINT: &str = "download the file again";

/// Whether the start of a file has an indented `TNR:` (term number) field.
pub fn is_tgm(start: &str) -> bool {
    start
        .lines()
        .any(|line| line.starts_with([' ', '\t']) && line.trim_start().starts_with("TNR:"))
}

/// Emits the facts of every entry. `content` must be UTF-8.
pub fn read(path: &Path, mut content: impl BufRead, emit: FactSink) -> Result<()> {
    let mut entry = TgmEntry::default();
    let mut field_indent = usize::MAX;
    let mut bytes = Vec::new();
    for line_number in 1_u64.. {
        bytes.clear();
        let length = content
            .by_ref()
            .take(MAX_LINE_BYTES)
            .read_until(b'\n', &mut bytes)
            .map_err(|cause| Error::reading(path, &cause))?;
        if length == 0 {
            break;
        }
        if length as u64 == MAX_LINE_BYTES {
            let message = format!("line {line_number} is longer than {MAX_LINE_BYTES} bytes");
            return Err(bad_vocabulary_error(path, message, DOWNLOAD_HINT));
        }
        let line = String::from_utf8_lossy(&bytes);
        let text = normalize(&line);
        if text.is_empty() {
            continue;
        }
        let indent = line.len() - line.trim_start().len();
        if indent == 0 {
            entry.emit_facts(emit)?;
            entry = TgmEntry {
                label: text.into_owned(),
                fields: Vec::new(),
            };
        } else if indent > field_indent
            && let Some(field) = entry.fields.last_mut()
        {
            // A long text is wrapped onto lines with a deeper indent.
            field.text.extend([" ", &text]);
        } else if let Some((tag, text)) = text.split_once(':') {
            field_indent = indent;
            entry.fields.push(TgmField {
                tag: tag.to_owned(),
                text: text.trim().to_owned(),
            });
        } else {
            let message = format!("line {line_number} is indented, but has no tag such as BT:");
            return Err(bad_vocabulary_error(path, message, DOWNLOAD_HINT));
        }
    }
    entry.emit_facts(emit)
}

#[derive(Default)]
struct TgmEntry {
    label: String,
    fields: Vec<TgmField>,
}

struct TgmField {
    tag: String,
    text: String,
}

impl TgmEntry {
    fn non_empty_fields(&self) -> impl Iterator<Item = &TgmField> {
        self.fields.iter().filter(|field| !field.text.is_empty())
    }

    fn emit_facts(&self, emit: FactSink) -> Result<()> {
        // The timestamp at the top of the file looks like a term without fields.
        if self.fields.is_empty() {
            return Ok(());
        }
        let to_label = |text: &str| TermLabel::Text(text.to_owned(), 0);

        // An entry with USE fields is only a variant of the terms that they name.
        let mut is_variant = false;
        for preferred in self.non_empty_fields().filter(|field| field.tag == "USE") {
            is_variant = true;
            emit(&preferred.text, TermFact::Variant(to_label(&self.label)))?;
        }
        if is_variant {
            return Ok(());
        }

        emit(&self.label, TermFact::Label(to_label(&self.label)))?;
        for TgmField { tag, text } in self.non_empty_fields() {
            let fact = match tag.as_str() {
                "UF" => TermFact::Variant(to_label(text)),
                "BT" => TermFact::Broader(label_key(text)),
                "SN" => TermFact::Note(text.clone()),
                "TNR" => TermFact::Uri(format!("{BASE_URI}{text}")),
                "TTCSubj" | "TTCSubd" => TermFact::UsedInField("subject".to_owned()),
                "TTCForm" => TermFact::UsedInField("type".to_owned()),
                _ => continue,
            };
            emit(&self.label, fact)?;
        }
        Ok(())
    }
}
