//! What `check` and `verify` have to say of one record.

use serde::Serialize;

use super::id::Id;
use super::record::Record;
use crate::error::Hint;
use crate::error::ProblemKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    #[serde(rename = "code")]
    pub kind: ProblemKind,
    pub severity: Severity,
    pub id: Id,
    pub field: String,
    pub message: String,
    pub hint: Hint,
    pub file: Option<String>,
}

impl Finding {
    /// The hint's remedies are for this record, unless they name another.
    pub fn new(
        kind: ProblemKind,
        severity: Severity,
        record: &Record,
        field: &str,
        message: String,
        hint: impl Into<Hint>,
    ) -> Self {
        let file = record.file.as_ref().map(|file| file.path.clone());
        Self {
            kind,
            severity,
            id: record.id.clone(),
            field: field.to_owned(),
            message,
            hint: hint.into().about(record.id.as_str()),
            file,
        }
    }
}
