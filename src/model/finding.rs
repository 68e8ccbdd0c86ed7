//! [`Finding`]: a problem that `check` or `verify` reports about one record.

use serde::Serialize;

use super::id::Id;
use super::record::Record;
use crate::error::{Hint, ProblemKind};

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
    /// The other scan of a pair.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other: Option<Id>,
}

impl Finding {
    /// Creates a finding. The hint's remedies apply to `record`, unless they name another record.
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
            other: None,
        }
    }
}
