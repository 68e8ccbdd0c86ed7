//! What every export writer is given, and what it returns.

use std::io::Write;

use crate::error::{Problem, Result};
use crate::model::entry::Entry;
use crate::model::file::ScanFile;
use crate::store::paths::{BaseFolder, to_slash_string};
use crate::store::{Catalog, Reader};
use crate::views::profile::ActiveProfile;

pub type Output<'a> = dyn Write + Send + 'a;

pub struct ExportContext<'a> {
    pub reader: &'a Reader<'a>,
    pub house: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    /// A sheet has the profile's columns, if it defines any, instead of the native ones.
    pub profile_columns: bool,
    /// EAD is written for the DTD instead of the schema.
    pub dtd: bool,
}

impl<'a> ExportContext<'a> {
    pub fn new(reader: &'a Reader<'a>, house: &'a ActiveProfile, paths: &'a ExportPaths) -> Self {
        Self {
            reader,
            house,
            paths,
            profile_columns: false,
            dtd: false,
        }
    }
}

pub struct ExportSummary {
    pub count: u64,
    pub warnings: Vec<Problem>,
}

impl ExportSummary {
    pub fn without_warnings(count: usize) -> Self {
        Self {
            count: count as u64,
            warnings: Vec::new(),
        }
    }
}

/// Where a sheet's file paths start from.
pub struct ExportPaths {
    pub catalog_folder: BaseFolder,
    /// The sheet's folder. Where that is not known, paths are written in full.
    pub sheet_folder: Option<BaseFolder>,
}

impl ExportPaths {
    pub fn absolute(catalog: &Catalog) -> Self {
        Self {
            catalog_folder: BaseFolder::new(&catalog.folder()),
            sheet_folder: None,
        }
    }

    /// A file's path as the export gives it. The public is given none.
    pub(super) fn path_for_file(&self, file: &ScanFile) -> Result<Option<String>> {
        let path = self.catalog_folder.resolve(&file.path);
        match &self.sheet_folder {
            _ if file.path.is_empty() => Ok(None),
            Some(sheet) => sheet.canonical_to_stored_path(&path).map(Some),
            None => Ok(to_slash_string(&path)),
        }
    }

    pub(super) fn path_for_entry(&self, entry: &Entry) -> Result<Option<String>> {
        Ok(entry
            .record
            .file
            .as_ref()
            .map(|file| self.path_for_file(file))
            .transpose()?
            .flatten())
    }
}
