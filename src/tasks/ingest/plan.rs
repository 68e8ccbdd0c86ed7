//! Lists the files that an ingest must read, in order.

use super::pending_file::PendingFile;
use crate::formats::ocr::TextFormat;
use crate::model::file::has_image_extension;
use crate::model::path_match::is_generic_name;
use crate::tasks::page_text::sidecars::{Sidecar, SidecarFinder, scan_stems};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::model::draft::Origin;
use crate::model::file::{FileStatus, ScanFile, file_name_of, master_rank, stem_of};
use crate::model::page_name;
use crate::model::record::RecordKey;
use crate::model::text::fold_case;
use crate::scan::walk;
use crate::store::paths::{BaseFolder, modified_nanos, to_slash_string};
use crate::store::{Catalog, Reader};
use crate::tasks::ingest::awaited::AwaitedMatcher;
use crate::tasks::report::Report;

pub struct IngestPlanner<'a> {
    pub reader: &'a Reader<'a>,
    pub base: &'a BaseFolder,
    pub catalog: &'a Catalog,
    /// The record that the user sent the scans to.
    pub target_record: Option<RecordKey>,
    pub upload_folder: Option<&'a Path>,
}

impl IngestPlanner<'_> {
    /// Returns the files to read. A file that has not been modified since it was last found intact
    /// is counted as unchanged, and not read again.
    pub fn pending_files(
        &self,
        paths: &[PathBuf],
        report: &mut Report,
    ) -> Result<Vec<PendingFile>> {
        let mut files = Vec::new();
        let found = self.find_files(paths, report)?;
        for mut file in self.attach_sidecars(found)? {
            if let Some(key) = self.reader.find_by_path(&file.stored_path)?
                && let Some(recorded) = &self.reader.record(key)?.file
            {
                if self.is_unmodified(recorded, &file.path)?
                    && !self.has_new_sidecar(recorded, &file)?
                {
                    report.unchanged += 1;
                    continue;
                }
                if let Some(content) = &recorded.content {
                    file.existing_record = Some((key, content.clone()));
                }
            }
            files.push(file);
        }
        let mut files =
            AwaitedMatcher::new(self.reader, self.target_record).assign(files, report)?;
        sort_for_recording(&mut files);
        Ok(files)
    }

    /// Returns the files at or beneath `paths`, once each and in page order, without the catalog's
    /// own files.
    fn find_files(&self, paths: &[PathBuf], report: &mut Report) -> Result<Vec<PendingFile>> {
        let mut files = Vec::new();
        for path in walk::files(paths) {
            match path.and_then(|path| self.pending_file(path)) {
                Ok(file) => {
                    let resolved = self.base.resolve(&file.stored_path);
                    if !self.catalog.owns_path(&resolved) {
                        files.push(file);
                    }
                }
                Err(error) => {
                    report.rows += 1;
                    report.add_error(Origin::default(), error.into_refusal()?);
                }
            }
        }
        files.sort_by_cached_key(|file| {
            let path = &file.stored_path;
            (page_name::page_sort_key(path), path.clone())
        });
        files.dedup_by(|a, b| a.stored_path == b.stored_path);
        report.rows += files.len() as u64;
        Ok(files)
    }

    fn pending_file(&self, path: PathBuf) -> Result<PendingFile> {
        let stored_path = self.base.to_stored_path(&path)?;
        let original_path = match self
            .upload_folder
            .and_then(|folder| path.strip_prefix(folder).ok())
        {
            Some(sent) => sent.to_owned(),
            None => self.base.resolve(&stored_path),
        };
        Ok(PendingFile {
            stored_path,
            original_path: to_slash_string(&original_path).unwrap_or_default(),
            path,
            existing_record: None,
            awaited_by: None,
            sidecars: Vec::new(),
        })
    }

    /// Gives each scan its text files, which are then no longer files to record. A text file that comes
    /// without its scan brings that scan into the list, if it is recorded.
    fn attach_sidecars(&self, mut files: Vec<PendingFile>) -> Result<Vec<PendingFile>> {
        let mut finder = SidecarFinder::default();
        let mut attached = HashSet::default();
        for file in &mut files {
            if master_rank(&file.stored_path).is_some() {
                file.sidecars = finder.find(&file.path);
                for sidecar in &file.sidecars {
                    attached.insert(self.base.to_stored_path(&sidecar.path)?);
                }
            }
        }
        files.retain(|file| !attached.contains(&file.stored_path));

        let mut with_scans: Vec<PendingFile> = Vec::new();
        let mut positions: HashMap<String, usize> = HashMap::default();
        for file in files {
            let file = self
                .recorded_scan_for_text(&mut finder, &file)?
                .unwrap_or(file);
            if let Some(&position) = positions.get(&file.stored_path) {
                with_scans[position].sidecars.extend(file.sidecars);
                with_scans[position].sidecars.sort();
            } else {
                positions.insert(file.stored_path.clone(), with_scans.len());
                with_scans.push(file);
            }
        }
        Ok(with_scans)
    }

    /// Returns the one master that a text file is named after: beside it, of the target record or, for an
    /// upload with a name of its own, anywhere.
    fn recorded_scan_for_text(
        &self,
        finder: &mut SidecarFinder,
        text: &PendingFile,
    ) -> Result<Option<PendingFile>> {
        let Some(format) = TextFormat::of_file(&text.path) else {
            return Ok(None);
        };
        let text_path = self.base.resolve(&text.stored_path);
        let mut scans = Vec::new();
        for stem in scan_stems(&text.path) {
            for key in self.reader.find_by_stem(&stem)? {
                let scan = self.reader.record(key)?;
                let Some(file) = scan
                    .file
                    .as_ref()
                    .filter(|file| file.facts().is_some_and(|facts| facts.viewable_pages() > 0))
                else {
                    continue;
                };
                let path = self.base.resolve(&file.path);
                let is_its_scan = match self.target_record {
                    Some(target) => scan.of == Some(target),
                    None if self.upload_folder.is_some() => !is_generic_name(&stem),
                    None => finder
                        .find(&path)
                        .iter()
                        .any(|sidecar| sidecar.path == text_path),
                };
                if is_its_scan && self.reader.is_master(key)? {
                    scans.push(path);
                }
            }
        }
        let [path] = &scans[..] else {
            return Ok(None);
        };
        let mut scan = self.pending_file(path.clone())?;
        scan.sidecars.push(Sidecar {
            format,
            path: text.path.clone(),
        });
        Ok(Some(scan))
    }

    fn has_new_sidecar(&self, recorded: &ScanFile, file: &PendingFile) -> Result<bool> {
        let (Some(content), Some(sidecar)) = (&recorded.content, file.sidecars.first()) else {
            return Ok(false);
        };
        let Some(stored_at) = self.reader.sidecar_stored_at(&content.sha256)? else {
            return Ok(true);
        };
        let modified = sidecar
            .path
            .metadata()
            .ok()
            .as_ref()
            .and_then(modified_nanos);
        Ok(modified.is_none_or(|modified| i128::from(modified) >= stored_at.as_nanosecond()))
    }

    /// Whether the file has the size and modification time that it had when last found intact.
    fn is_unmodified(&self, recorded: &ScanFile, path: &Path) -> Result<bool> {
        let (Some(fixity), Some(content)) = (self.reader.fixity(recorded)?, &recorded.content)
        else {
            return Ok(false);
        };
        let Ok(metadata) = path.metadata() else {
            return Ok(false);
        };
        Ok(fixity.status == FileStatus::Present
            && fixity.modified == modified_nanos(&metadata)
            && content.facts.bytes == metadata.len())
    }
}

/// Puts awaited files first, and access copies and PDFs last, so that each file is recorded after the one
/// that it belongs with.
fn sort_for_recording(files: &mut [PendingFile]) {
    let folded_stem = |file: &PendingFile| fold_case(stem_of(file_name_of(&file.stored_path)));
    let mut best_rank_by_stem: HashMap<String, usize> = HashMap::default();
    for file in files.iter() {
        if let Some(rank) = master_rank(&file.stored_path) {
            let best = best_rank_by_stem.entry(folded_stem(file)).or_insert(rank);
            *best = rank.min(*best);
        }
    }
    files.sort_by_cached_key(|file| {
        let best_rank = best_rank_by_stem.get(&folded_stem(file)).copied();
        let is_access_copy =
            master_rank(&file.stored_path) > best_rank || !has_image_extension(&file.stored_path);
        (file.awaited_by.is_none(), is_access_copy)
    });
}
