//! The input and the result that all export writers share.

use std::io::Write;

use foldhash::HashMap;
use uuid::Uuid;

use crate::error::{Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::xml::{XmlElement, XmlWriter, serialize_fragment};
use crate::model::digital_object::DigitalObject;
use crate::model::entry::Entry;

use crate::model::record::{Record, RecordKey};
use crate::store::paths::{BaseFolder, to_slash_string};
use crate::store::{Catalog, Reader};
use crate::tasks::previews::PreviewCache;
use crate::views::digital_object::digital_object;
use crate::views::profile::ActiveProfile;

pub type Output<'a> = dyn Write + Send + 'a;

#[derive(Clone, Copy)]
pub struct ExportContext<'a> {
    pub reader: &'a Reader<'a>,
    pub active_profile: &'a ActiveProfile,
    pub paths: &'a ExportPaths,
    /// Whether a sheet uses the profile's columns, if it defines any, instead of the native ones.
    pub profile_columns: bool,
    /// The address of the site, if it has one.
    pub base_url: Option<&'a str>,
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
            base_url: active_profile.settings.get("base_url"),
            dtd: false,
            search_results: None,
        }
    }

    /// Calls `work` for each record, on any thread, and then `consume` with each result, in order.
    pub(super) fn map_records<T: Send>(
        &self,
        keys: &[RecordKey],
        work: impl Fn(&ExportContext, RecordKey) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        self.map_items(keys, |context, key| work(context, *key), consume)
    }

    /// Like [`Self::map_records`], for items of any kind.
    pub(super) fn map_items<I: Sync, T: Send>(
        &self,
        items: &[I],
        work: impl Fn(&ExportContext, &I) -> Result<T> + Sync,
        consume: impl FnMut(T) -> Result<()>,
    ) -> Result<()> {
        // A reader cannot be shared between threads, so `work` must not capture `self`.
        let Self {
            reader,
            active_profile,
            paths,
            profile_columns,
            base_url,
            dtd,
            search_results,
        } = *self;
        let work = |reader: &Reader, item: &I| {
            work(
                &ExportContext {
                    reader,
                    active_profile,
                    paths,
                    profile_columns,
                    base_url,
                    dtd,
                    search_results,
                },
                item,
            )
        };
        reader.map_in_parallel(items, work, consume)
    }

    /// Writes `root` with one element for each record.
    pub(super) fn write_xml_records(
        &self,
        root: &XmlElement,
        keys: &[RecordKey],
        out: &mut Output,
        build: impl Fn(&ExportContext, RecordKey) -> Result<XmlElement> + Sync,
    ) -> Result<()> {
        let mut writer = XmlWriter::new(out, "");
        writer.open(root)?;
        self.map_records(
            keys,
            |context, key| Ok(serialize_fragment(&build(context, key)?, 1)),
            |fragment| writer.write_fragment(&fragment),
        )?;
        writer.close()
    }

    /// Returns a warning if the catalog has no web address. `consequence` says what that means here.
    pub(super) fn missing_address_warning(&self, consequence: &str) -> Option<Problem> {
        if self.base_url.is_some() {
            return None;
        }
        let message = format!("{consequence}, since the catalog has no web address");
        let hint = Hint::new(
            "set the address of your site",
            Remedy::Settings {
                arguments: &["base_url=URL"],
            },
        );
        Some(Problem::new(ProblemKind::NoBaseUrl, message).hint(hint))
    }

    pub(super) fn digital_object(&self, entry: &Entry) -> Result<DigitalObject> {
        digital_object(
            self.reader,
            entry,
            &self.active_profile.settings,
            self.base_url,
        )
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
#[derive(Clone)]
pub struct ExportPaths {
    pub catalog_folder: BaseFolder,
    /// The folder of the output file. If it is not known, paths are absolute.
    pub sheet_folder: Option<BaseFolder>,
    pub previews: PreviewCache,
    /// For an export inside a bag, the path of each record's copy of its file.
    pub paths_in_bag: HashMap<Uuid, String>,
}

impl ExportPaths {
    pub fn absolute(catalog: &Catalog) -> Self {
        Self {
            catalog_folder: BaseFolder::new(&catalog.folder()),
            sheet_folder: None,
            previews: PreviewCache::new(catalog),
            paths_in_bag: HashMap::default(),
        }
    }

    /// Returns the path of a record's file as it is exported. A public reader's files have no path
    /// outside a bag.
    pub(super) fn path_for_record(&self, record: &Record) -> Result<Option<String>> {
        if let Some(path) = self.paths_in_bag.get(&record.uuid) {
            return Ok(Some(path.clone()));
        }
        let Some(file) = record.file.as_ref().filter(|file| !file.path.is_empty()) else {
            return Ok(None);
        };
        let path = self.catalog_folder.resolve(&file.path);
        match &self.sheet_folder {
            Some(sheet) => sheet.canonical_to_stored_path(&path).map(Some),
            None => Ok(to_slash_string(&path)),
        }
    }
}
