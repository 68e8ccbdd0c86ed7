//! What `check` and `verify` have to say of one record.

use serde::Serialize;

use super::id::Id;
use super::record::Record;
use super::text::shell_word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub code: &'static str,
    pub severity: Severity,
    pub id: Id,
    pub field: String,
    pub message: String,
    pub hint: String,
    pub file: Option<String>,
}

impl Finding {
    /// In a command in the hint, `ID` stands for the record's id.
    pub fn new(
        code: &'static str,
        severity: Severity,
        record: &Record,
        field: &str,
        message: String,
        hint: &str,
    ) -> Self {
        let file = record.file.as_ref().map(|file| file.path.clone());
        Self {
            code,
            severity,
            id: record.id.clone(),
            field: field.to_owned(),
            message,
            hint: ["edit", "merge", "move", "--of"].iter().fold(
                hint.to_owned(),
                |hint, command| {
                    hint.replace(
                        &format!("{command} ID "),
                        &format!("{command} {} ", shell_word(record.id.as_str())),
                    )
                },
            ),
            file,
        }
    }
}
