//! The input and the result that all export writers share.

use std::io::Write;

use crate::error::{Problem, Result};
use crate::model::entry::Entry;
use crate::model::file::ScanFile;
use crate::model::record::RecordKey;
use crate::store::paths::{BaseFolder, to_slash_string};
use crate::store::{Catalog, Reader};
use crate::tasks::previews::PreviewCache;
use crate::views::profile::ActiveProfile;

pub type Output<'a> = dyn Write + Send + 'a;

pub struct ExportContext<'a> {
    pub reader: &'a Reader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    /// Whether a sheet uses the profile's columns, if it defines any, instead of the native ones.
    pub profile_columns: bool,
    /// Whether EAD is written for the DTD instead of the schema.
    pub dtd: bool,
    /// For a download of search results, the records in the order shown. A sheet keeps that order,
    /// and adds the titles and dates that Images inherit.
    pub search_results: Option<&'a [RecordKey]>,
}

impl<'a> ExportContext<'a> {
    pub fn new(
        reader: &'a Reader<'a>,
        active_profile: &'a ActiveProfile,
        paths: &'a ExportPaths,
    ) -> Self {
        Self {
            reader,
            active_profile,
            paths,
            profile_columns: false,
            dtd: false,
            search_results: None,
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

/// The folders that exported file paths are resolved against.
pub struct ExportPaths {
    pub catalog_folder: BaseFolder,
    /// The folder of the output file. If it is not known, paths are absolute.
    pub sheet_folder: Option<BaseFolder>,
    pub previews: PreviewCache,
}

impl ExportPaths {
    pub fn absolute(catalog: &Catalog) -> Self {
        Self {
            catalog_folder: BaseFolder::new(&catalog.folder()),
            sheet_folder: None,
            previews: PreviewCache::new(catalog),
        }
    }

    /// Returns a file's path as it is exported. A public reader's files have no path.
    pub(super) fn path_for_file(&self, file: &ScanFile) -> Result<Option<String>> {
        if file.path.is_empty() {
            return Ok(None);
        }
        let path = self.catalog_folder.resolve(&file.path);
        match &self.sheet_folder {
            Some(sheet) => sheet.canonical_to_stored_path(&path).map(Some),
            None => Ok(to_slash_string(&path)),
        }
    }

    pub(super) fn path_for_entry(&self, entry: &Entry) -> Result<Option<String>> {
        match &entry.record.file {
            Some(file) => self.path_for_file(file),
            None => Ok(None),
        }
    }
}
