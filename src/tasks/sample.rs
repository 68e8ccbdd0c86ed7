//! Writes and imports the sample sheet and its scans, which are embedded in the program.

use std::fs;
use std::path::{Path, PathBuf};

use super::import::{ImportOptions, import};
use super::progress::Progress;
use super::report::Report;
use super::write::transaction::WriteOptions;
use crate::error::{Error, Problem, ProblemKind, Result};
use crate::formats::input::ImportFile;

macro_rules! embedded_files {
    ($($name:literal),+) => {
        &[$(($name, include_bytes!(concat!("../../sample_data/", $name)))),+]
    };
}

/// The name and content of each file. The sheet is first.
const FILES: &[(&str, &[u8])] = embedded_files!(
    "catalog.csv",
    "scans/manuscript-1.jpg",
    "scans/photo-1.jpg",
    "scans/plan-1-back.tif",
    "scans/plan-1-front.tif",
    "scans/postcard-1.jpg",
    "scans/poster-1.jpg"
);

/// Writes the `sample_data` folder beside a catalog, and returns the sheet's path. No existing file
/// is overwritten.
pub fn write_files(catalog_path: &Path) -> Result<PathBuf> {
    let folder = catalog_path.with_file_name("sample_data");
    for &(name, content) in FILES {
        let path = folder.join(name);
        if fs::read(&path).is_ok_and(|existing| existing != content) {
            let message = "the sample has a file of this name, but this is another";
            let problem = Problem::new(ProblemKind::Exists, message)
                .in_file(&path)
                .hint("move it away, or start in an empty folder");
            return Err(problem.into());
        }
    }
    for &(name, content) in FILES {
        let path = folder.join(name);
        if !path.exists() {
            let to_error = |cause| Error::writing(&path, &cause);
            fs::create_dir_all(path.parent().unwrap_or(&path)).map_err(to_error)?;
            fs::write(&path, content).map_err(to_error)?;
        }
    }
    let (sheet_name, _) = FILES[0];
    Ok(folder.join(sheet_name))
}

pub fn import_sample(
    options: &WriteOptions,
    sheet: &Path,
    progress: &dyn Progress,
) -> Result<Report> {
    let input = ImportFile::open(sheet, &Default::default(), None, &[])?;
    import(options, &mut [input], &ImportOptions::default(), progress)
}
