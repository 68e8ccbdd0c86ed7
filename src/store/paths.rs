//! Paths as the catalog stores them.
//!
//! A stored path has `/` between its parts and is relative to the catalog's folder, so that
//! moving the two together breaks nothing. A file on another volume, or with no folder in common
//! with the catalog, would not move with it, so its path is absolute.

use std::path::{Component, Path, PathBuf};

use crate::error::ProblemKind;
use crate::error::{Problem, Result};

/// The folder that stored paths, or a sheet's paths, are relative to.
#[derive(Clone, Debug)]
pub struct BaseFolder(PathBuf);

impl BaseFolder {
    pub fn new(folder: &Path) -> Self {
        Self(real(folder))
    }

    /// The folder that a file is in.
    pub fn from_parent_of(file: &Path) -> Self {
        Self::new(file.parent().unwrap_or(Path::new("")))
    }

    pub fn folder(&self) -> &Path {
        &self.0
    }

    /// The stored form of a file's path. A link to a file counts as a file of its own.
    pub fn to_stored_path(&self, file: &Path) -> Result<String> {
        self.canonical_to_stored_path(
            &Self::from_parent_of(file)
                .0
                .join(file.file_name().unwrap_or_default()),
        )
    }

    /// The same, for a path that is already absolute and free of links.
    pub fn canonical_to_stored_path(&self, file: &Path) -> Result<String> {
        let shared = self
            .0
            .components()
            .zip(file.components())
            .take_while(|(a, b)| a == b)
            .count();
        let shares_a_folder = self
            .0
            .components()
            .take(shared)
            .any(|part| matches!(part, Component::Normal(_)));
        let catalog_is_at_root = self.0.parent().is_none() && shared > 0;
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

    /// Where a stored path leads.
    pub fn resolve(&self, stored: &str) -> PathBuf {
        path_clean::clean(self.0.join(stored))
    }
}

/// A file's time of modification, in nanoseconds.
pub fn modified_nanos(metadata: &std::fs::Metadata) -> Option<i64> {
    metadata
        .modified()
        .ok()?
        .duration_since(std::time::UNIX_EPOCH)
        .ok()?
        .as_nanos()
        .try_into()
        .ok()
}

pub fn to_slash_string(path: &Path) -> Option<String> {
    let text = path.to_str()?;
    if !cfg!(windows) {
        return Some(text.to_owned());
    }
    // Windows resolves to a "verbatim" form, in which a slash would not part folders.
    Some(
        text.replacen(r"\\?\UNC\", r"\\", 1)
            .replacen(r"\\?\", "", 1)
            .replace('\\', "/"),
    )
}

/// The absolute path with links followed, as far as it exists.
fn real(path: &Path) -> PathBuf {
    let absolute =
        std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned());
    let resolved = absolute.ancestors().find_map(|start| {
        let rest = absolute.strip_prefix(start).ok()?;
        Some(start.canonicalize().ok()?.join(rest))
    });
    path_clean::clean(resolved.unwrap_or(absolute))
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
