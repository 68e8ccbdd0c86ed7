//! What every export writer is given, and what it returns.

use std::io::Write;

use crate::error::{Problem, Result};
use crate::model::entry::Entry;
use crate::model::file::File;
use crate::store::paths::{Base, with_slashes};
use crate::store::{Catalog, Reader};
use crate::views::profile::House;

pub type Output<'a> = dyn Write + Send + 'a;

pub struct ExportContext<'a> {
    pub reader: &'a Reader<'a>,
    pub house: &'a House,
    pub paths: &'a Paths,
    /// A sheet has the profile's columns, if it defines any, instead of the native ones.
    pub profile_columns: bool,
    /// EAD is written for the DTD instead of the schema.
    pub dtd: bool,
}

impl<'a> ExportContext<'a> {
    pub fn new(reader: &'a Reader<'a>, house: &'a House, paths: &'a Paths) -> Self {
        Self {
            reader,
            house,
            paths,
            profile_columns: false,
            dtd: false,
        }
    }
}

pub struct Exported {
    pub count: u64,
    pub warnings: Vec<Problem>,
}

impl Exported {
    pub fn without_warnings(count: usize) -> Self {
        Self {
            count: count as u64,
            warnings: Vec::new(),
        }
    }
}

/// Where a sheet's file paths start from.
pub struct Paths {
    pub catalog: Base,
    /// The sheet's folder. Where that is not known, paths are written in full.
    pub sheet: Option<Base>,
}

impl Paths {
    pub fn in_full(catalog: &Catalog) -> Self {
        Self {
            catalog: Base::new(&catalog.folder()),
            sheet: None,
        }
    }

    /// A file's path as the export gives it. The public is given none.
    pub(super) fn written(&self, file: &File) -> Result<Option<String>> {
        let path = self.catalog.resolve(&file.path);
        match &self.sheet {
            _ if file.path.is_empty() => Ok(None),
            Some(sheet) => sheet.store_real(&path).map(Some),
            None => Ok(with_slashes(&path)),
        }
    }

    pub(super) fn of(&self, entry: &Entry) -> Result<Option<String>> {
        Ok(entry
            .record
            .file
            .as_ref()
            .map(|file| self.written(file))
            .transpose()?
            .flatten())
    }
}
