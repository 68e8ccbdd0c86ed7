//! What every vocabulary reader produces: facts about subjects, how it read the file, or an error.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TermFact {
    /// A preferred label. Of several, the one with the lowest rank is preferred and the rest are variants.
    Label(TermLabel),
    Variant(TermLabel),
    /// The text of a subject that is itself a label, as in SKOS-XL and MADS.
    Form(String, u8),
    /// A URI, or a label's key.
    Broader(String),
    Note(String),
    Uri(String),
    Serves(String),
    /// It belongs to the vocabulary that the file is about, and is not merely mentioned.
    Member,
    /// It is the vocabulary itself, or has been withdrawn.
    NoTerm,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum TermLabel {
    /// With its rank by language: English, then none stated, then any other.
    Text(String, u8),
    /// The subject that has its [`Fact::Form`]. The flag marks the publisher's own choice among all languages.
    Of(String, bool),
}

/// How a file was read.
#[derive(Default)]
pub struct Reading {
    /// A line for each file or archive member, which names it and gives its format and encoding.
    pub descriptions: Vec<String>,
    pub warnings: Vec<Problem>,
}

pub type FactSink<'a> = &'a mut dyn FnMut(&str, TermFact) -> Result<()>;

pub fn bad_vocabulary_error(path: &Path, message: String, hint: &str) -> Error {
    Problem::new(ProblemKind::BadVocabulary, message)
        .in_file(path)
        .hint(hint)
        .into()
}
