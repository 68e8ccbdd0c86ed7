//! Converts file paths to and from the form that the catalog stores.
//!
//! A stored path is separated by `/` and is relative to the catalog's folder, so that the catalog
//! and its files can be moved together. A file on another volume, or with no folder in common with
//! the catalog, would not move with it, so its path is absolute.

use std::path::{Component, Path, PathBuf};

use crate::error::ProblemKind;
use crate::error::{Problem, Result};

/// The folder that stored paths, or a sheet's paths, are relative to.
#[derive(Clone, Debug)]
pub struct BaseFolder(PathBuf);

impl BaseFolder {
    pub fn new(folder: &Path) -> Self {
        Self(canonicalize_existing_part(folder))
    }

    /// The folder that a file is in.
    pub fn from_parent_of(file: &Path) -> Self {
        Self::new(file.parent().unwrap_or(Path::new("")))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// Returns the stored form of a file's path. A symbolic link to a file is not followed.
    pub fn to_stored_path(&self, file: &Path) -> Result<String> {
        let parent = Self::from_parent_of(file);
        let name = file.file_name().unwrap_or_default();
        self.canonical_to_stored_path(&parent.folder().join(name))
    }

    /// Returns the stored form of a path that is already absolute and free of symbolic links.
    pub fn canonical_to_stored_path(&self, file: &Path) -> Result<String> {
        let common_count = self
            .0
            .components()
            .zip(file.components())
            .take_while(|(a, b)| a == b)
            .count();
        let shares_a_folder = self
            .0
            .components()
            .take(common_count)
            .any(|part| matches!(part, Component::Normal(_)));
        let catalog_is_at_root = self.0.parent().is_none() && common_count > 0;
        let path = match pathdiff::diff_paths(file, &self.0) {
            Some(relative) if shares_a_folder || catalog_is_at_root => relative,
            _ => file.to_owned(),
        };
        to_slash_string(&path).ok_or_else(|| {
            Problem::new(
                ProblemKind::BadFileName,
                "its name or folder is not valid Unicode, so it cannot be recorded",
            )
            .in_file(file)
            .hint("rename it")
            .into()
        })
    }

    /// Returns the absolute path for a stored path.
    pub fn resolve(&self, stored: &str) -> PathBuf {
        path_clean::clean(self.0.join(stored))
    }
}

/// Returns a file's modification time in nanoseconds since the Unix epoch.
pub fn modified_nanos(metadata: &std::fs::Metadata) -> Option<i64> {
    let modified = metadata.modified().ok()?;
    let since_epoch = modified.duration_since(std::time::UNIX_EPOCH).ok()?;
    i64::try_from(since_epoch.as_nanos()).ok()
}

/// Returns the path with `/` as its separator, or `None` if it is not valid Unicode.
pub fn to_slash_string(path: &Path) -> Option<String> {
    let text = path.to_str()?;
    if !cfg!(windows) {
        return Some(text.to_owned());
    }
    // Windows canonicalizes to a "verbatim" path, in which a slash is not a separator.
    Some(
        text.replacen(r"\\?\UNC\", r"\\", 1)
            .replacen(r"\\?\", "", 1)
            .replace('\\', "/"),
    )
}

/// Makes the path absolute, and resolves symbolic links in as much of it as exists.
fn canonicalize_existing_part(path: &Path) -> PathBuf {
    let absolute =
        std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    for ancestor in absolute.ancestors() {
        if let Ok(remainder) = absolute.strip_prefix(ancestor)
            && let Ok(canonical) = ancestor.canonicalize()
        {
            return path_clean::clean(canonical.join(remainder));
        }
    }
    path_clean::clean(absolute)
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_relative_only_when_it_could_move_with_the_catalog() {
        let base = BaseFolder(PathBuf::from("/archive/catalog"));
        for (file, stored) in [
            ("/archive/catalog/scans/a.tif", "scans/a.tif"),
            ("/archive/scans/a.tif", "../scans/a.tif"),
            ("/mnt/scans/a.tif", "/mnt/scans/a.tif"),
        ] {
            assert_eq!(
                base.canonical_to_stored_path(Path::new(file)).unwrap(),
                stored
            );
            assert_eq!(base.resolve(stored), Path::new(file));
        }
    }
}
