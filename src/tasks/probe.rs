//! Measures files without recording them.

use std::path::PathBuf;

use crate::error::{Problem, Result};
use crate::model::file::FileFacts;
use crate::scan::{self, walk};

/// A file with its facts, or the reason that it could not be measured.
type ProbedFile = Result<(PathBuf, FileFacts), Problem>;

/// Measures each file at or beneath `paths`. The outer error is one that should end the command.
pub fn probe(paths: &[PathBuf]) -> impl Iterator<Item = Result<ProbedFile>> {
    walk::files(paths).map(|path| match path.and_then(probe_file) {
        Ok(file) => Ok(Ok(file)),
        Err(error) => Ok(Err(error.into_refusal()?)),
    })
}

fn probe_file(path: PathBuf) -> Result<(PathBuf, FileFacts)> {
    let facts = scan::probe(&path)?;
    Ok((path, facts))
}
