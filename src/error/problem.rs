//! [`Problem`]: an error or warning as the user reads it, with its place, cause and hint.

use std::fmt;
use std::path::Path;

use serde::Serialize;

use super::hint::Hint;
use super::kind::ProblemKind;

/// One error or warning. Scripts can rely on `kind`; the other fields are for people to read.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Problem {
    #[serde(rename = "code")]
    pub kind: ProblemKind,
    pub message: String,
    pub file: Option<String>,
    pub row: Option<u32>,
    pub column: Option<String>,
    pub hint: Option<Hint>,
}

impl Problem {
    pub fn new(kind: ProblemKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            file: None,
            row: None,
            column: None,
            hint: None,
        }
    }

    pub fn hint(mut self, hint: impl Into<Hint>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    pub fn in_file(mut self, path: &Path) -> Self {
        self.file = Some(path.display().to_string());
        self
    }

    /// Turns a problem with a file into a problem with the cell that names that file.
    pub fn about_cell(self, column: &str, text: &str) -> Self {
        Self {
            message: format!("\"{text}\": {}", self.message),
            file: None,
            ..self
        }
        .in_column(column)
    }

    pub fn in_row(mut self, row: u32) -> Self {
        self.row = Some(row);
        self
    }

    pub fn in_column(mut self, column: impl Into<String>) -> Self {
        self.column = Some(column.into());
        self
    }
}

/// Writes the place and the message on one line. The caller prints the hint separately.
impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut place = Vec::new();
        if let Some(file) = &self.file {
            place.push(file.clone());
        }
        if let Some(row) = self.row {
            place.push(format!("row {row}"));
        }
        if let Some(column) = &self.column {
            let noun = if self.file.is_some() {
                "column"
            } else {
                "field"
            };
            place.push(format!("{noun} \"{column}\""));
        }
        if !place.is_empty() {
            write!(f, "{}: ", place.join(", "))?;
        }
        f.write_str(&self.message)
    }
}
