//! Reads the TOML files that people edit by hand: maps and profiles.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::{Error, Hint, Problem, ProblemKind, Result};
use crate::scan::text_encoding;

/// Reads the file's text. Notepad may have saved it as UTF-16 or Windows-1252.
pub fn read(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, &cause))?;
    Ok(text_encoding::decode_short(&bytes).into_owned())
}

/// Parses the text of the file at `path`. An error names the line and carries the hint.
pub fn parse<T: DeserializeOwned>(text: &str, path: &Path, hint: impl Into<Hint>) -> Result<T> {
    toml::from_str(text).map_err(|cause| {
        let line = cause
            .span()
            .map_or(1, |span| text[..span.start].matches('\n').count() + 1);
        let message = format!("line {line}: {}", cause.message());
        Problem::new(ProblemKind::BadToml, message)
            .in_file(path)
            .hint(hint)
            .into()
    })
}
