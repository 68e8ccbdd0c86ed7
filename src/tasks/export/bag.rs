//! Writes a BagIt bag: the selected records' files, the text on their pages, and METS.
//!
//! The bag is made in a hidden folder, which gets its declaration last and is then renamed. So a
//! failure never leaves anything that a program would take for a bag.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::bag_layout::paths_in_bag;
use super::context::{ExportContext, ExportPaths, ExportSummary};
use super::mets;
use super::package::package_records;
use crate::error::{Error, Hint, Problem, ProblemKind, Remedy, Result};
use crate::formats::bagit::{self, BagInfo, ManifestEntry, PAYLOAD_FOLDER};
use crate::formats::ocr::alto;
use crate::formats::xml::serialize_document;
use crate::model::file::FileContent;
use crate::model::page_text::TextSource;
use crate::model::record::RecordKey;
use crate::model::text::{format_count, format_number};
use crate::store::{Selection, current_timestamp};
use crate::tasks::progress::Progress;
use crate::views::cards::load_card;
use crate::{atomic_file, file_system, interrupt, scan};

/// More than a record's metadata takes on average.
const METADATA_BYTES_PER_RECORD: u64 = 10_000;

pub fn write(
    context: &ExportContext,
    selection: &Selection,
    folder: &Path,
    progress: &dyn Progress,
) -> Result<ExportSummary> {
    check_is_unused(folder)?;
    let keys = package_records(context.reader, selection)?;
    if keys.is_empty() {
        return Err(Problem::new(
            ProblemKind::NotFound,
            "there are no records to put in a bag",
        )
        .hint("check the search and the collection")
        .into());
    }
    let paths = ExportPaths {
        paths_in_bag: paths_in_bag(context, &keys)?,
        ..context.paths.clone()
    };
    let context = &ExportContext {
        paths: &paths,
        ..*context
    };
    let draft_folder = atomic_file::create_temp_folder_beside(folder)?;
    let mut bag = BagWriter {
        context,
        folder: draft_folder.path(),
        payload: Vec::new(),
        payload_bytes: 0,
    };
    let scan_keys = bag.check_files_and_space(&keys, folder)?;

    progress.start_stage("Copying and checking", scan_keys.len() as u64);
    for &key in &scan_keys {
        bag.add_scan(key)?;
        progress.advance(1);
    }
    progress.start_stage("Writing METS", 0);
    let checked_at = current_timestamp();
    let summary = bag.add_payload(bagit::METS, |out| {
        mets::write_records(context, &keys, Some(&checked_at), out)
    })?;
    let mut description = format!(
        "{}, with {}",
        format_count(keys.len() as u64, "record"),
        format_count(scan_keys.len() as u64, "file")
    );
    if let Some(collection) = selection.within {
        description = format!(
            "{}: {description}",
            load_card(context.reader, collection)?.title
        );
    }
    bag.write_tag_files(&description)?;
    atomic_file::persist_folder(draft_folder, folder)?;
    Ok(summary)
}

fn check_is_unused(folder: &Path) -> Result<()> {
    let is_used = file_system::is_file(folder)? || !file_system::entries(folder)?.is_empty();
    if is_used {
        return Err(Problem::new(
            ProblemKind::Exists,
            "it exists already, and a bag needs a folder of its own",
        )
        .in_file(folder)
        .hint("name a new folder")
        .into());
    }
    Ok(())
}

struct BagWriter<'a> {
    context: &'a ExportContext<'a>,
    folder: &'a Path,
    payload: Vec<ManifestEntry>,
    payload_bytes: u64,
}

impl BagWriter<'_> {
    /// Returns the records whose files have arrived, having checked that all are there and will fit.
    fn check_files_and_space(
        &self,
        keys: &[RecordKey],
        destination: &Path,
    ) -> Result<Vec<RecordKey>> {
        let mut scan_keys = Vec::new();
        let mut needed = keys.len() as u64 * METADATA_BYTES_PER_RECORD;
        for &key in keys {
            let record = self.context.reader.record(key)?;
            let (Some(file), Some(content)) = (record.file_to_open(), record.file_content()) else {
                continue;
            };
            let path = self.context.paths.catalog_folder.resolve(&file.path);
            if !file_system::is_file(&path)? {
                let problem = Problem::new(
                    ProblemKind::FileMissing,
                    "the scan is not where it was recorded, so no bag was made",
                );
                return Err(problem
                    .in_file(&path)
                    .hint(Hint::new("if it has moved, relink it", Remedy::Relink))
                    .into());
            }
            needed += content.facts.bytes;
            scan_keys.push(key);
        }
        let available = fs4::available_space(self.folder)
            .map_err(|cause| Error::writing(destination, &cause))?;
        if needed > available {
            let megabytes = |bytes: u64| format_number(bytes.div_ceil(1_000_000));
            let message = format!(
                "the bag needs {} MB, but its disk has {} MB free",
                megabytes(needed),
                megabytes(available)
            );
            return Err(Error::failed(
                Problem::new(ProblemKind::DiskFull, message)
                    .in_file(destination)
                    .hint("use another disk, or make a bag of each series"),
            ));
        }
        Ok(scan_keys)
    }

    fn add_scan(&mut self, key: RecordKey) -> Result<()> {
        interrupt::check()?;
        let record = self.context.reader.record(key)?;
        let (Some(file), Some(content)) = (record.file_to_open(), record.file_content()) else {
            return Ok(());
        };
        let source_path = self.context.paths.catalog_folder.resolve(&file.path);
        let mut source =
            File::open(&source_path).map_err(|cause| Error::reading(&source_path, &cause))?;
        let path = format!(
            "{PAYLOAD_FOLDER}/{}",
            self.context.paths.paths_in_bag[&record.uuid]
        );
        self.add_payload(&path, |out| Ok(io::copy(&mut source, out)?))?;
        if self
            .payload
            .last()
            .is_none_or(|copy| copy.sha256 != content.sha256)
        {
            let hint = Hint::from("restore it from a copy").or(
                "if it was scanned again, record the new file",
                Remedy::IngestAndReplace,
            );
            let problem = Problem::new(
                ProblemKind::FileChanged,
                "the scan has changed since it was recorded, so no bag was made",
            );
            return Err(problem.in_file(&source_path).hint(hint).into());
        }
        self.add_page_text(key, content, &path)
    }

    /// Writes ALTO beside a scan, unless its text is all in the file itself.
    fn add_page_text(
        &mut self,
        key: RecordKey,
        content: &FileContent,
        scan_path: &str,
    ) -> Result<()> {
        let reader = self.context.reader;
        if reader
            .text_pages(key)?
            .iter()
            .all(|page| page.source == TextSource::Pdf)
        {
            return Ok(());
        }
        let mut pages = Vec::new();
        for page in 0..content.facts.viewable_pages() {
            pages.push(
                reader
                    .page_text(key, page)?
                    .map(|text| text.words)
                    .unwrap_or_default(),
            );
        }
        let xml = serialize_document(&alto::to_xml(&pages))?;
        self.add_payload(&format!("{scan_path}.alto.xml"), |out| {
            Ok(out.write_all(&xml)?)
        })
    }

    fn add_payload<T>(
        &mut self,
        path: &str,
        write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
    ) -> Result<T> {
        let (entry, bytes, output) = self.write_file(path, write)?;
        self.payload.push(entry);
        self.payload_bytes += bytes;
        Ok(output)
    }

    /// Writes a file to the disk, and reads it back for its checksum and size.
    fn write_file<T>(
        &self,
        path: &str,
        write: impl FnOnce(&mut BufWriter<&File>) -> Result<T>,
    ) -> Result<(ManifestEntry, u64, T)> {
        let full_path = self.folder.join(path);
        let to_error = |cause| Error::writing(Path::new(path), &cause);
        fs::create_dir_all(atomic_file::parent_folder(&full_path)).map_err(to_error)?;
        let file = File::create_new(&full_path).map_err(to_error)?;
        let mut out = BufWriter::new(&file);
        let output = write(&mut out)?;
        out.flush()
            .and_then(|()| file.sync_all())
            .map_err(to_error)?;
        let entry = ManifestEntry {
            sha256: scan::sha256(&full_path)?,
            path: path.to_owned(),
        };
        Ok((entry, file.metadata().map_err(to_error)?.len(), output))
    }

    fn write_text(&self, path: &str, text: &str) -> Result<ManifestEntry> {
        let (entry, ..) = self.write_file(path, |out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(entry)
    }

    fn write_tag_files(&self, description: &str) -> Result<()> {
        let info = BagInfo {
            organization: self.context.active_profile.settings.get("repository"),
            description,
            payload_bytes: self.payload_bytes,
            payload_files: self.payload.len(),
        };
        let tag_files = [
            self.write_text(bagit::MANIFEST, &bagit::manifest_text(&self.payload))?,
            self.write_text(bagit::BAG_INFO, &info.text())?,
            self.write_text(bagit::DECLARATION, bagit::DECLARATION_TEXT)?,
        ];
        self.write_text(bagit::TAG_MANIFEST, &bagit::manifest_text(&tag_files))?;
        Ok(())
    }
}
