//! TOML files that people edit by hand: maps and profiles.

use std::path::Path;

use serde::de::DeserializeOwned;

use crate::error::Hint;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::scan::text_encoding;

/// The file's text. Notepad may have saved it as UTF-16 or Windows-1252.
pub fn read(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, &cause))?;
    Ok(text_encoding::decode_short(&bytes).into_owned())
}

pub fn parse<T: DeserializeOwned>(text: &str, path: &Path, hint: impl Into<Hint>) -> Result<T> {
    toml::from_str(text).map_err(|cause| {
        let line = cause
            .span()
            .map_or(1, |span| text[..span.start].matches('\n').count() + 1);
        Problem::new(
            ProblemKind::BadToml,
            format!("line {line}: {}", cause.message()),
        )
        .in_file(path)
        .hint(hint)
        .into()
    })
}
