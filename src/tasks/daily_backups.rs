//! Keeps a folder of dated backups: one for each day on which the server runs.

use std::fs;
use std::path::PathBuf;

use jiff::civil::Date;

use super::backup::{back_up, is_backup_of};
use crate::error::{Error, Result};
use crate::file_system;
use crate::model::record::Audience;
use crate::store::Catalog;

pub struct DailyBackups {
    pub folder: PathBuf,
    /// Each backup is named with this, followed by its date and `.db`.
    prefix: String,
    pub kept_count: usize,
}

impl DailyBackups {
    pub fn new(catalog: &Catalog, folder: Option<PathBuf>, kept_count: usize) -> Self {
        let stem = catalog.path().file_stem().unwrap_or_default();
        Self {
            folder: folder.unwrap_or_else(|| catalog.backup_folder()),
            prefix: format!("{}-", stem.display()),
            kept_count,
        }
    }

    pub fn path(&self, day: Date) -> PathBuf {
        self.folder.join(format!("{}{day}.db", self.prefix))
    }

    /// Returns the days that have a backup, latest first.
    pub fn days(&self) -> Result<Vec<Date>> {
        let mut days = Vec::new();
        for path in file_system::entries(&self.folder)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(text) = name
                .strip_prefix(&self.prefix)
                .and_then(|rest| rest.strip_suffix(".db"))
                && let Ok(day) = text.parse::<Date>()
                && day.to_string() == text
            {
                days.push(day);
            }
        }
        days.sort_by(|a, b| b.cmp(a));
        Ok(days)
    }

    /// Makes the day's backup unless it exists, or the catalog has never been changed. Old backups
    /// are removed only after a new one has passed its checks, and never those of another catalog.
    pub fn make_if_due(&self, catalog: &Catalog, today: Date) -> Result<()> {
        let path = self.path(today);
        if file_system::is_file(&path)? || catalog.read(Audience::Staff)?.latest_batch()? == 0 {
            return Ok(());
        }
        fs::create_dir_all(&self.folder).map_err(|cause| Error::writing(&self.folder, &cause))?;
        back_up(catalog, &path, false, false)?;

        // A clock that was once set ahead may have left later dates, which must not displace real ones.
        let days = self.days()?.into_iter().filter(|day| *day <= today);
        for old in days.skip(self.kept_count).map(|day| self.path(day)) {
            if is_backup_of(catalog, &old)? {
                fs::remove_file(&old).map_err(|cause| Error::writing(&old, &cause))?;
            }
        }
        Ok(())
    }
}
