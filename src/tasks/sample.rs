//! The sample sheet and its scans, which the program carries for those who have no checkout.

use std::fs;
use std::path::{Path, PathBuf};

use super::import::{ImportOptions, import};
use super::progress::Progress;
use super::report::Report;
use super::write::transaction::WriteOptions;
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::input::ImportFile;

macro_rules! carried {
    ($($name:literal),+) => {
        &[$(($name, include_bytes!(concat!("../../sample_data/", $name)))),+]
    };
}

/// The sheet comes first.
const FILES: &[(&str, &[u8])] = carried!(
    "catalog.csv",
    "scans/manuscript-1.jpg",
    "scans/photo-1.jpg",
    "scans/plan-1-back.tif",
    "scans/plan-1-front.tif",
    "scans/postcard-1.jpg",
    "scans/poster-1.jpg"
);

/// Writes `sample_data` beside a catalog, over nothing, and returns the sheet's path.
pub fn write_files(catalog: &Path) -> Result<PathBuf> {
    let path_of = |name: &str| catalog.with_file_name("sample_data").join(name);
    let differs =
        |(name, bytes): &&(&str, &[u8])| fs::read(path_of(name)).is_ok_and(|held| held != *bytes);
    if let Some((name, _)) = FILES.iter().find(differs) {
        let problem = Problem::new(
            ProblemKind::Exists,
            "the sample has a file of this name, but this is another",
        );
        return Err(problem
            .in_file(&path_of(name))
            .hint("move it away, or start in an empty folder")
            .into());
    }
    for (path, bytes) in FILES
        .iter()
        .map(|(name, bytes)| (path_of(name), bytes))
        .filter(|(path, _)| !path.exists())
    {
        let written = fs::create_dir_all(path.parent().unwrap_or(&path))
            .and_then(|()| fs::write(&path, bytes));
        written.map_err(|cause| Error::writing(&path, &cause))?;
    }
    Ok(path_of(FILES[0].0))
}

pub fn import_sample(
    writing: &WriteOptions,
    sheet: &Path,
    progress: &dyn Progress,
) -> Result<Report> {
    import(
        writing,
        &mut [ImportFile::open(sheet, &Default::default(), None, &[])?],
        &ImportOptions::default(),
        progress,
    )
}
