//! The output types that all the vocabulary readers share.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::model::authority::Authority;

/// One statement about a subject, which is identified by a URI, a blank node id or a label.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TermFact {
    /// A preferred label. If there are several, the lowest rank wins and the rest become variants.
    Label(TermLabel),
    Variant(TermLabel),
    /// The text and rank of a subject that is itself a label, as in SKOS-XL and MADS.
    Form(String, u8),
    /// A broader term, given by its URI or by its label's key.
    Broader(String),
    Note(String),
    Uri(String),
    Authority(Authority),
    /// A field in which the term is used.
    UsedInField(String),
    /// The subject belongs to the file's own vocabulary, and is not merely mentioned.
    Member,
    /// The subject is not a term: it is the vocabulary itself, or has been withdrawn.
    NotATerm,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TermLabel {
    /// The text and its rank by language: English first, then no language, then any other.
    Text(String, u8),
    /// A reference to the subject whose [`TermFact::Form`] holds the text. The flag is set if the
    /// publisher prefers this label over those in all other languages.
    Of(String, bool),
}

/// A report on how a file was read.
#[derive(Default)]
pub struct VocabularyReadReport {
    /// A line for each file or archive member, which names it and gives its format and encoding.
    pub descriptions: Vec<String>,
    pub warnings: Vec<Problem>,
}

/// The callback that receives each subject and fact.
pub type FactSink<'a> = &'a mut dyn FnMut(&str, TermFact) -> Result<()>;

pub fn bad_vocabulary_error(path: &Path, message: String, hint: &str) -> Error {
    Problem::new(ProblemKind::BadVocabulary, message)
        .in_file(path)
        .hint(hint)
        .into()
}
