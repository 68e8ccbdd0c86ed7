//! Imports sheets and XML: all of them in one batch, or nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use foldhash::HashMap;

use super::file_locator::{FileIndex, FileLocator};
use super::previews;
use super::progress::Progress;
use super::report::Report;
use super::strict::StrictChecker;
use super::write::apply::{AppliedRecord, Applier, ApplyOptions, InputSource};
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::formats::input::{ImportFile, XmlRecordReader};
use crate::formats::sheet::writer::{CsvWriter, SheetWriter};
use crate::formats::sheet::{ParsedRow, SheetReader};
use crate::formats::vra::{VraReader, VraReference};
use crate::model::draft::{Draft, Origin};
use crate::model::field::Field;
use crate::model::id::Id;
use crate::model::query::{Phrase, Query, QueryCondition};
use crate::model::record::{Audience, RecordKey};
use crate::model::selector::Selector;
use crate::store::paths::BaseFolder;
use crate::store::{Batch, Catalog, Reader, Selection};
use crate::views::profile::ActiveProfile;

/// Rows pass from the thread that parses to the one that writes this many at a time.
const ROWS_AT_ONCE: usize = 128;

#[derive(Debug, Default)]
pub struct ImportOptions {
    /// A folder to look in, by name, for files that are not where the sheet says.
    pub files_folder: Option<PathBuf>,
    /// For a sheet that came from elsewhere: the only folders in which its scans may be. Its paths start from the first.
    pub allowed_folders: Vec<BaseFolder>,
    pub update: bool,
    pub id_prefix: String,
    pub box_scope: Option<String>,
    pub skip_bad: bool,
    pub strict: bool,
    /// The profile to be strict about, if not the catalog's own.
    pub profile: Option<String>,
}

pub fn import(
    writing: &WriteOptions,
    inputs: &mut [ImportFile],
    options: &ImportOptions,
    progress: &dyn Progress,
) -> Result<Report> {
    // An update that cannot tell its rows apart would add every one of them again.
    let sheets = inputs.iter().filter_map(|input| {
        if let ImportFile::Sheet(sheet) = input {
            Some(&**sheet)
        } else {
            None
        }
    });
    for SheetReader { mapping, table, .. } in sheets
        .filter(|sheet| options.update && !sheet.headings_by_native_column().contains_key("id"))
    {
        if let Some(repeat) = mapping
            .warnings
            .iter()
            .find(|warning| warning.kind == ProblemKind::IdNotUnique)
        {
            return Err(repeat
                .clone()
                .in_file(&table.path)
                .hint("an update needs an id for each row; mend the repeat")
                .into());
        }
    }
    let index = options
        .files_folder
        .as_deref()
        .map(FileIndex::from_tree)
        .transpose()?;
    let mut catalog = Catalog::open_or_create(&writing.catalog_path)?;
    tie_loose_ends(&catalog.read(Audience::Staff)?, inputs)?;
    let sources = inputs.iter().map(|input| {
        let (headings, lines) = match input {
            ImportFile::Sheet(sheet) => (sheet.headings_by_native_column(), Vec::new()),
            ImportFile::Xml(xml) => (HashMap::default(), xml.record_lines.clone()),
        };
        InputSource {
            path: input.path().to_owned(),
            headings,
            lines,
        }
    });
    let rules = ApplyOptions {
        update: options.update,
        id_prefix: options.id_prefix.clone(),
        box_scope: options.box_scope.clone(),
        report_dependent_rows: options.skip_bad,
        sources: sources.collect(),
        ..ApplyOptions::default()
    };
    let pass = ImportPass {
        base: BaseFolder::new(&catalog.folder()),
        file_index: index,
        allowed_folders: &options.allowed_folders,
        apply_options: rules,
        progress,
    };
    // A fault may show only at the end, after its row was written. So bad rows are not picked out
    // of a batch: the batch is rolled back, and made again without them.
    let mut left_out = BTreeSet::new();
    let mut errors = Vec::new();
    let house = || {
        ActiveProfile::load(
            &catalog.read(Audience::Staff)?,
            &pass.base,
            options.profile.as_deref(),
        )
    };
    let mut strict = options
        .strict
        .then(house)
        .transpose()?
        .map(StrictChecker::new);
    loop {
        let mut report =
            writing.run_batch(&mut catalog, ListChanges::OnlyInDryRun, |batch, report| {
                let seen = pass.run(batch, report, inputs, &left_out)?;
                strict.iter_mut().try_for_each(|strict| {
                    strict.check_batch(batch, report, &pass.apply_options, &seen)
                })
            })?;
        if let Some(strict) = &mut strict
            && strict.load_baseline(&catalog.read(Audience::Staff)?)?
        {
            continue;
        }
        let can_skip = options.skip_bad && report.refused && !report.bad_rows.is_subset(&left_out);
        errors.append(&mut report.errors);
        left_out.append(&mut report.bad_rows);
        if can_skip {
            continue;
        }
        (report.errors, report.bad_rows) = (errors, left_out);
        report.finalize();
        if !report.refused && !writing.dry_run {
            report.rejects = write_rejects(inputs, &report)?;
            previews::generate_missing(&mut catalog, &mut report, progress);
        }
        return Ok(report);
    }
}

/// Looks for what a VRA file's relations name but it does not hold: in the other files, and then in the catalog.
fn tie_loose_ends(reader: &Reader, inputs: &mut [ImportFile]) -> Result<()> {
    let mut files: Vec<&mut VraReader> = Vec::new();
    for input in inputs {
        if let ImportFile::Xml(xml) = input
            && let XmlRecordReader::Vra(vra) = &mut xml.reader
        {
            files.push(vra);
        }
    }
    let mut learnt = Vec::new();
    for (at, file) in files.iter().enumerate() {
        for reference in file.unresolved_references() {
            let others = files.iter().enumerate().filter(|(other, _)| *other != at);
            let mut found: Vec<_> = others
                .flat_map(|(_, other)| other.find_records(&reference))
                .collect();
            for key in if found.is_empty() {
                recorded(reader, &reference)?
            } else {
                Vec::new()
            } {
                found.extend(
                    Some(reader.record(key)?)
                        .filter(|record| !record.provisional)
                        .map(|record| (record.id.clone(), record.kind)),
                );
            }
            learnt.extend(
                found
                    .into_iter()
                    .map(|target| (at, reference.clone(), target)),
            );
        }
    }
    learnt
        .into_iter()
        .for_each(|(at, reference, (id, kind))| files[at].add_external_record(reference, id, kind));
    Ok(())
}

/// The records with this id, or that came from VRA with this number.
fn recorded(reader: &Reader, reference: &VraReference) -> Result<Vec<RecordKey>> {
    const NUMBER: &str = "id_number.former_id";
    let (VraReference::RelId(name) | VraReference::RefId(name)) = reference;
    let mut keys = Vec::new();
    if let Some(phrase) = Phrase::new(name).filter(|_| matches!(reference, VraReference::RefId(_)))
    {
        let query = Query::Is(QueryCondition::Field(
            Selector::Field(Field::from_name(NUMBER)),
            phrase,
        ));
        for key in reader.select_in_export_order(&Selection {
            query,
            ..Selection::default()
        })? {
            keys.extend(
                reader
                    .record(key)?
                    .texts(NUMBER)
                    .any(|number| number == name)
                    .then_some(key),
            );
        }
    }
    keys.extend(reader.find_by_id(name)?);
    Ok(keys)
}

struct ImportPass<'a> {
    base: BaseFolder,
    file_index: Option<FileIndex>,
    allowed_folders: &'a [BaseFolder],
    apply_options: ApplyOptions,
    progress: &'a dyn Progress,
}

impl ImportPass<'_> {
    fn run(
        &self,
        batch: &mut Batch,
        report: &mut Report,
        inputs: &mut [ImportFile],
        left_out: &BTreeSet<Origin>,
    ) -> Result<HashMap<RecordKey, AppliedRecord>> {
        report.rows = inputs.iter().map(ImportFile::row_count).sum();
        for input in inputs.iter() {
            for warning in input.warnings() {
                let file = warning
                    .file
                    .clone()
                    .unwrap_or_else(|| input.path().display().to_string());
                report.warn(Problem {
                    file: Some(file),
                    ..warning.clone()
                });
            }
        }
        if let Some(index) = &self.file_index {
            for warning in &index.unreadable {
                report.warn(warning.clone());
            }
        }
        self.progress.start_stage("Importing", report.rows);
        let mut applier = Applier::new(batch, report, &self.apply_options)?;
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel::<Vec<ParsedRow>>(16);
            // Used rows go back to be freed, which spares the busier thread.
            let (give_back, used) = mpsc::channel();
            let send = move |rows: Vec<ParsedRow>| {
                used.try_iter().for_each(drop::<Vec<ParsedRow>>);
                // The writer hangs up only when it has an error of its own to give.
                sender.send(rows).map_err(|_| Error::Closed)
            };
            let parser = scope.spawn(move || self.parse(inputs, left_out, send));
            for mut rows in receiver {
                self.progress.advance(rows.len() as u64);
                for ParsedRow {
                    origin,
                    drafts,
                    problems: notes,
                } in &mut rows
                {
                    applier.report_input_problems(*origin, std::mem::take(notes));
                    drafts.iter().try_for_each(|draft| applier.apply(draft))?;
                }
                let _ = give_back.send(rows);
            }
            parser
                .join()
                .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })?;
        self.progress.start_stage("Linking and indexing", 0);
        applier.finish()
    }

    fn parse(
        &self,
        inputs: &mut [ImportFile],
        left_out: &BTreeSet<Origin>,
        send: impl Fn(Vec<ParsedRow>) -> Result<()>,
    ) -> Result<()> {
        let mut rows = Vec::new();
        for (input, source) in inputs.iter_mut().zip(0..) {
            let here = self
                .allowed_folders
                .first()
                .cloned()
                .unwrap_or_else(|| BaseFolder::from_parent_of(input.path()));
            let mut locator = FileLocator::new(&self.base, here, self.file_index.as_ref())
                .restricted_to(self.allowed_folders);
            input.for_each_row(
                source,
                |origin| left_out.contains(&origin),
                |mut row| {
                    for draft in &mut row.drafts {
                        locator.resolve_files(draft, &mut row.problems)?;
                        add_prefix(draft, &self.apply_options.id_prefix);
                    }
                    rows.push(row);
                    if rows.len() < ROWS_AT_ONCE {
                        Ok(())
                    } else {
                        send(std::mem::take(&mut rows))
                    }
                },
            )?;
        }
        send(rows)
    }
}

fn add_prefix(draft: &mut Draft, prefix: &str) {
    if !prefix.is_empty() {
        draft
            .ids_mut()
            .filter(|id| !id.is_generated())
            .for_each(|id| *id = Id::from_stored(format!("{prefix}{id}")));
    }
}

/// Writes each sheet's bad rows beside it, where their file names still lead to the scans.
fn write_rejects(inputs: &mut [ImportFile], report: &Report) -> Result<Vec<PathBuf>> {
    let mut written = Vec::new();
    for (input, source) in inputs.iter_mut().zip(0..) {
        let ImportFile::Sheet(sheet) = input else {
            continue;
        };
        let bad_rows = report
            .bad_rows
            .iter()
            .filter(|origin| origin.source == source);
        let mut reasons: BTreeMap<u32, Vec<String>> =
            bad_rows.map(|origin| (origin.row, Vec::new())).collect();
        if reasons.is_empty() {
            continue;
        }
        let name = sheet.table.path.display().to_string();
        for error in report
            .errors
            .iter()
            .filter(|error| error.file.as_ref() == Some(&name))
        {
            let hint = error
                .hint
                .as_ref()
                .map(|hint| format!(" ({hint})"))
                .unwrap_or_default();
            let reason = format!(
                "{}{hint}",
                Problem {
                    file: None,
                    row: None,
                    ..error.clone()
                }
            );
            error
                .row
                .and_then(|row| reasons.get_mut(&row))
                .into_iter()
                .for_each(|row| row.push(reason.clone()));
        }
        let (path, file) = new_rejects_file(&sheet.table.path)?;
        let mut csv = Box::new(CsvWriter::new(file)?);
        // The reasons go first, so that a row with too many cells cannot run into them.
        let kept: Vec<usize> = (0..sheet.table.headings.len())
            .filter(|at| sheet.table.headings[*at] != REASONS)
            .collect();
        let headings = sheet.table.headings.clone();
        csv.write_row(
            &[REASONS]
                .into_iter()
                .chain(kept.iter().map(|at| headings[*at].as_str()))
                .collect::<Vec<_>>(),
        )?;
        sheet.table.for_each_row(|row| {
            let Some(reasons) = reasons
                .get(&row.number)
                .map(|reasons| format!("row {}: {}", row.number, reasons.join("; ")))
            else {
                return Ok(());
            };
            let cells = kept
                .iter()
                .copied()
                .chain(headings.len()..row.cells.len())
                .map(|at| row.cell(at));
            csv.write_row(
                &[reasons.as_str()]
                    .into_iter()
                    .chain(cells)
                    .collect::<Vec<_>>(),
            )
        })?;
        csv.finish()?;
        written.push(path);
    }
    Ok(written)
}

/// The heading of the column of reasons, which an import passes over.
const REASONS: &str = "import_errors";

/// A file that does not exist yet, beside the sheet or failing that in the current folder.
fn new_rejects_file(sheet: &Path) -> Result<(PathBuf, File)> {
    let stem = sheet.file_stem().unwrap_or_default().to_string_lossy();
    let create = |folder: &Path| {
        let mut path = folder.join(format!("{stem}.rejected.csv"));
        let mut count = 1;
        loop {
            match File::create_new(&path) {
                Ok(file) => return Ok((path, file)),
                Err(cause) if cause.kind() == ErrorKind::AlreadyExists => {
                    count += 1;
                    path = folder.join(format!("{stem}.rejected-{count}.csv"));
                }
                Err(cause) => return Err(Error::writing(&path, &cause)),
            }
        }
    };
    create(sheet.parent().unwrap_or(Path::new(""))).or_else(|_| create(Path::new("")))
}
