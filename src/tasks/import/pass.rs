//! Runs one pass over an import's inputs. One thread parses rows while another applies them.

use std::collections::BTreeSet;
use std::sync::mpsc;

use foldhash::{HashMap, HashSet};

use crate::error::{Error, Result};
use crate::formats::input::ImportFile;
use crate::formats::sheet::ParsedRow;
use crate::model::draft::{Draft, Origin};
use crate::model::id::Id;
use crate::model::record::RecordKey;
use crate::store::Batch;
use crate::store::paths::BaseFolder;
use crate::tasks::file_locator::{FileIndex, FileLocator};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::apply::{AppliedRecord, Applier, ApplyOptions};

/// The parsing thread sends rows to the writing thread in chunks of this size.
const ROWS_PER_CHUNK: usize = 128;
/// How far the parsing thread may get ahead of the writing thread.
const MAX_QUEUED_CHUNKS: usize = 16;

pub struct ImportPass<'a> {
    pub base: BaseFolder,
    pub file_index: Option<FileIndex>,
    pub recorded_documents: HashSet<String>,
    pub allowed_folders: &'a [BaseFolder],
    pub apply_options: ApplyOptions,
    pub progress: &'a dyn Progress,
}

impl ImportPass<'_> {
    /// Applies every row except `skipped_rows`, and returns the records that the rows were about.
    pub fn run(
        &self,
        batch: &mut Batch,
        report: &mut Report,
        inputs: &mut [ImportFile],
        skipped_rows: &BTreeSet<Origin>,
    ) -> Result<HashMap<RecordKey, AppliedRecord>> {
        report.rows = inputs.iter().map(ImportFile::row_count).sum();
        self.report_input_warnings(report, inputs);
        self.progress.start_stage("Importing", report.rows);
        let mut applier = Applier::new(batch, report, &self.apply_options)?;
        self.parse_and_apply(&mut applier, inputs, skipped_rows)?;
        self.progress.start_stage("Linking and indexing", 0);
        applier.finish()
    }

    fn report_input_warnings(&self, report: &mut Report, inputs: &[ImportFile]) {
        for input in inputs {
            for warning in input.warnings() {
                let mut warning = warning.clone();
                if warning.file.is_none() {
                    warning.file = Some(input.path().display().to_string());
                }
                report.warn(warning);
            }
        }
        if let Some(index) = &self.file_index {
            for warning in &index.unreadable {
                report.warn(warning.clone());
            }
        }
    }

    fn parse_and_apply(
        &self,
        applier: &mut Applier,
        inputs: &mut [ImportFile],
        skipped_rows: &BTreeSet<Origin>,
    ) -> Result<()> {
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel::<Vec<ParsedRow>>(MAX_QUEUED_CHUNKS);
            // Applied rows go back to the parsing thread to be freed, as it is the less busy one.
            let (used_sender, used_receiver) = mpsc::channel::<Vec<ParsedRow>>();
            let send = move |rows: Vec<ParsedRow>| {
                for used_rows in used_receiver.try_iter() {
                    drop(used_rows);
                }
                // The writing thread disconnects only when it has an error of its own to return.
                sender.send(rows).map_err(|_| Error::Closed)
            };
            let parser = scope.spawn(move || self.parse(inputs, skipped_rows, send));
            for mut rows in receiver {
                self.progress.advance(rows.len() as u64);
                for row in &mut rows {
                    applier.report_input_problems(row.origin, std::mem::take(&mut row.problems));
                    for draft in &row.drafts {
                        applier.apply(draft)?;
                    }
                }
                let _ = used_sender.send(rows);
            }
            parser
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }

    fn parse(
        &self,
        inputs: &mut [ImportFile],
        skipped_rows: &BTreeSet<Origin>,
        send: impl Fn(Vec<ParsedRow>) -> Result<()>,
    ) -> Result<()> {
        let mut chunk = Vec::new();
        for (input, source) in inputs.iter_mut().zip(0..) {
            let input_folder = match self.allowed_folders.first() {
                Some(folder) => folder.clone(),
                None => BaseFolder::from_parent_of(input.path()),
            };
            let mut locator = FileLocator::new(&self.base, input_folder, self.file_index.as_ref())
                .restricted_to(self.allowed_folders)
                .with_recorded_documents(&self.recorded_documents);
            locator.is_in_bag = input.bag().is_some();
            let is_skipped = |origin| skipped_rows.contains(&origin);
            input.for_each_row(source, is_skipped, |mut row| {
                for draft in &mut row.drafts {
                    locator.resolve_files(draft, &mut row.problems)?;
                    add_id_prefix(draft, &self.apply_options.id_prefix);
                }
                chunk.push(row);
                if chunk.len() >= ROWS_PER_CHUNK {
                    send(std::mem::take(&mut chunk))?;
                }
                Ok(())
            })?;
        }
        send(chunk)
    }
}

fn add_id_prefix(draft: &mut Draft, prefix: &str) {
    if prefix.is_empty() {
        return;
    }
    let mut former_ids = std::mem::take(&mut draft.former_ids);
    for id in draft.ids_mut().chain(&mut former_ids) {
        if !id.is_generated() {
            *id = Id::from_stored(format!("{prefix}{id}"));
        }
    }
    draft.former_ids = former_ids;
}
