//! The Thesaurus for Graphic Materials as tagged text: a term on a line of its own, and its fields indented beneath.

use std::io::{BufRead, Read};
use std::path::Path;

use encoding_rs::Encoding;

use super::fact::{FactSink, TermFact, TermLabel, bad_vocabulary_error};
use crate::error::{Error, Result};
use crate::model::term::label_key;
use crate::model::text::normalize;

const ADDRESS: &str = "http://id.loc.gov/vocabulary/graphicMaterials/";
/// The Library of Congress publishes the file in ISO-8859-1, which this extends.
pub const ENCODING: &Encoding = encoding_rs::WINDOWS_1252;
const LONGEST_LINE: u64 = 100_000;

pub fn is_tgm(start: &str) -> bool {
    start
        .lines()
        .any(|line| line.starts_with([' ', '\t']) && line.trim_start().starts_with("TNR:"))
}

#[derive(Default)]
struct TgmEntry {
    label: String,
    fields: Vec<(String, String)>,
}

/// `content` is UTF-8.
pub fn read(path: &Path, mut content: impl BufRead, take: FactSink) -> Result<()> {
    let (mut entry, mut bytes, mut indent) = (TgmEntry::default(), Vec::new(), usize::MAX);
    for number in 1_u64.. {
        bytes.clear();
        let length = content
            .by_ref()
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut bytes)
            .map_err(|cause| Error::reading(path, &cause))?;
        if length as u64 == LONGEST_LINE {
            return Err(bad_vocabulary_error(
                path,
                format!("line {number} is longer than {LONGEST_LINE} bytes"),
                "download the file again",
            ));
        }
        let line = String::from_utf8_lossy(&bytes);
        let (text, depth) = (normalize(&line), line.len() - line.trim_start().len());
        match (text.split_once(':'), entry.fields.last_mut()) {
            _ if length == 0 => break,
            _ if text.is_empty() => {}
            _ if depth == 0 => std::mem::replace(
                &mut entry,
                TgmEntry {
                    label: text.into_owned(),
                    fields: Vec::new(),
                },
            )
            .give(take)?,
            // A long text is wrapped, and goes on further in.
            (_, Some((_, begun))) if depth > indent => begun.extend([" ", &text]),
            (Some((tag, text)), _) => {
                indent = depth;
                entry.fields.push((tag.to_owned(), text.trim().to_owned()));
            }
            (None, _) => {
                return Err(bad_vocabulary_error(
                    path,
                    format!("line {number} is indented, but has no tag such as BT:"),
                    "download the file again",
                ));
            }
        }
    }
    entry.give(take)
}

impl TgmEntry {
    fn texts<'a>(&'a self, wanted: &'a str) -> impl Iterator<Item = &'a String> {
        self.fields
            .iter()
            .filter(move |(tag, text)| tag == wanted && !text.is_empty())
            .map(|(_, text)| text)
    }

    /// The time stamp at the top has no fields, and so gives nothing.
    fn give(self, take: FactSink) -> Result<()> {
        let wording = |text: &String| TermLabel::Text(text.clone(), 0);
        if self.fields.is_empty() || self.texts("USE").next().is_some() {
            return self.texts("USE").try_for_each(|preferred| {
                take(preferred, TermFact::Variant(wording(&self.label)))
            });
        }
        take(&self.label, TermFact::Label(wording(&self.label)))?;
        for (tag, text) in self.fields.iter().filter(|(_, text)| !text.is_empty()) {
            let fact = match tag.as_str() {
                "UF" => TermFact::Variant(wording(text)),
                "BT" => TermFact::Broader(label_key(text)),
                "SN" => TermFact::Note(text.clone()),
                "TNR" => TermFact::Uri(format!("{ADDRESS}{text}")),
                "TTCSubj" | "TTCSubd" => TermFact::Serves("subject".to_owned()),
                "TTCForm" => TermFact::Serves("type".to_owned()),
                _ => continue,
            };
            take(&self.label, fact)?;
        }
        Ok(())
    }
}
