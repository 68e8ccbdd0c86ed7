//! Keeps the server's working state in a folder beside the catalog, so that it survives a restart.
//!
//! None of it is part of the catalog: deleting the folder only logs everyone out and closes their
//! lists.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A file that has not been written for this long is removed when the server starts.
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 60 * 60);

#[derive(Clone)]
pub struct StateFolder(PathBuf);

impl StateFolder {
    pub fn open(folder: PathBuf) -> Self {
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            if age(&entry.path()).is_some_and(|age| age > KEPT_FOR) {
                let _ = fs::remove_file(entry.path());
            }
        }
        Self(folder)
    }

    /// `name` may come from a request, so anything but letters, digits and hyphens names nothing.
    pub fn load<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        if !name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        {
            return None;
        }
        serde_json::from_slice(&fs::read(self.path(name)).ok()?).ok()
    }

    /// Writes atomically, to a file that only the server's own account may read.
    pub fn save(&self, name: &str, state: &impl Serialize) -> Result<()> {
        let write = || -> std::io::Result<()> {
            fs::create_dir_all(&self.0)?;
            let mut file = NamedTempFile::new_in(&self.0)?;
            file.write_all(&serde_json::to_vec(state)?)?;
            file.persist(self.path(name))?;
            Ok(())
        };
        write().map_err(|cause| Error::writing(&self.0, &cause))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.json"))
    }
}

/// Returns the time since a file or folder was last written.
pub fn age(path: &Path) -> Option<Duration> {
    path.metadata().ok()?.modified().ok()?.elapsed().ok()
}
