//! Measures files without recording them.

use std::path::PathBuf;

use crate::error::{Problem, Result};
use crate::model::file::FileFacts;
use crate::scan::{self, walk};

/// The facts of each file at or beneath the paths, or why it has none.
pub fn probe(
    paths: &[PathBuf],
) -> impl Iterator<Item = Result<Result<(PathBuf, FileFacts), Problem>>> {
    walk::files(paths).map(
        |found| match found.and_then(|path| Ok((scan::probe(&path)?, path))) {
            Ok((facts, path)) => Ok(Ok((path, facts))),
            Err(error) => error.into_refusal().map(Err),
        },
    )
}
