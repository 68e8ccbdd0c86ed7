//! Imports sheets and XML files. All the inputs are stored in one batch, or none is.

mod bag_check;
mod pass;
mod rejects;
mod vra_references;

use std::collections::BTreeSet;
use std::path::PathBuf;

use foldhash::HashMap;
use pass::ImportPass;

use super::file_locator::FileIndex;
use super::page_text::supplied;
use super::previews;
use super::progress::Progress;
use super::report::Report;
use super::strict::StrictChecker;
use super::write::apply::{ApplyOptions, InputSource};
use super::write::transaction::{ListChanges, WriteOptions};
use crate::error::{ProblemKind, Result};
use crate::formats::input::ImportFile;
use crate::formats::sheet::table::RowNumbering;
use crate::model::record::Audience;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::views::profile::ActiveProfile;

#[derive(Debug, Default)]
pub struct ImportOptions {
    /// A folder to search, by name, for files that are not where the sheet says.
    pub files_folder: Option<PathBuf>,
    /// For an uploaded sheet, the only folders that its scans may be in. Its paths are relative to
    /// the first.
    pub allowed_folders: Vec<BaseFolder>,
    pub update: bool,
    pub id_prefix: String,
    pub box_scope: Option<String>,
    pub skip_bad: bool,
    pub strict: bool,
    /// The profile that a strict import checks against, if not the catalog's own.
    pub profile: Option<String>,
}

pub fn import(
    write_options: &WriteOptions,
    inputs: &mut [ImportFile],
    options: &ImportOptions,
    progress: &dyn Progress,
) -> Result<Report> {
    if options.update {
        check_rows_have_unique_ids(inputs)?;
    }
    for bag in inputs.iter().filter_map(ImportFile::bag) {
        bag_check::check_bag(bag, progress)?;
    }
    let file_index = match &options.files_folder {
        Some(folder) => Some(FileIndex::from_tree(folder)?),
        None => None,
    };
    let mut catalog = Catalog::open_or_create(&write_options.catalog_path)?;
    vra_references::resolve(&catalog.read(Audience::Staff)?, inputs)?;
    let recorded_documents = catalog
        .read(Audience::Staff)?
        .document_paths()?
        .into_iter()
        .collect();
    let pass = ImportPass {
        base: BaseFolder::new(&catalog.folder()),
        file_index,
        recorded_documents,
        allowed_folders: &options.allowed_folders,
        apply_options: apply_options(inputs, options),
        progress,
    };

    let mut report = run_passes(write_options, &mut catalog, &pass, inputs, options)?;
    if !report.refused && !write_options.dry_run {
        report.rejects = rejects::write_all(inputs, &report)?;
        previews::generate_missing(&mut catalog, &mut report, progress);
    }
    Ok(report)
}

/// Refuses a sheet whose id column has repeats. An update that cannot tell its rows apart would add
/// every one of them again.
fn check_rows_have_unique_ids(inputs: &[ImportFile]) -> Result<()> {
    for input in inputs {
        let ImportFile::Sheet(sheet) = input else {
            continue;
        };
        if sheet.headings_by_native_column().contains_key("id") {
            continue;
        }
        for warning in &sheet.mapping.warnings {
            if warning.kind == ProblemKind::IdNotUnique {
                let problem = warning
                    .clone()
                    .in_file(&sheet.table.path)
                    .hint("an update needs an id for each row; fix the repeated id");
                return Err(problem.into());
            }
        }
    }
    Ok(())
}

fn apply_options(inputs: &[ImportFile], options: &ImportOptions) -> ApplyOptions {
    ApplyOptions {
        update: options.update,
        id_prefix: options.id_prefix.clone(),
        box_scope: options.box_scope.clone(),
        report_dependent_rows: options.skip_bad,
        sources: inputs.iter().map(input_source).collect(),
        ..ApplyOptions::default()
    }
}

fn input_source(input: &ImportFile) -> InputSource {
    let (headings, lines, numbering) = match input {
        ImportFile::Sheet(sheet) => (
            sheet.headings_by_native_column(),
            Vec::new(),
            sheet.table.numbering.clone(),
        ),
        ImportFile::Xml(xml) => (
            HashMap::default(),
            xml.record_lines.clone(),
            RowNumbering::default(),
        ),
    };
    InputSource {
        path: input.path().to_owned(),
        headings,
        lines,
        numbering,
    }
}

/// Runs the import, and repeats it as often as `--skip-bad` and `--strict` require.
///
/// An error may show only at the end, after its row was written. So bad rows are not removed from a
/// batch: the batch is rolled back, and run again without them.
fn run_passes(
    write_options: &WriteOptions,
    catalog: &mut Catalog,
    pass: &ImportPass,
    inputs: &mut [ImportFile],
    options: &ImportOptions,
) -> Result<Report> {
    let mut strict_checker = None;
    if options.strict {
        let reader = catalog.read(Audience::Staff)?;
        let profile = ActiveProfile::load(&reader, &pass.base, options.profile.as_deref())?;
        strict_checker = Some(StrictChecker::new(profile));
    }
    let mut skipped_rows = BTreeSet::new();
    let mut errors = Vec::new();
    loop {
        let list_changes = ListChanges::OnlyInDryRun;
        let mut report = write_options.run_batch(catalog, list_changes, |batch, report| {
            let applied = pass.run(batch, report, inputs, &skipped_rows)?;
            if !report.refused {
                supplied::save_for_attached_files(batch, report, &pass.base)?;
            }
            if let Some(checker) = &mut strict_checker {
                checker.check_batch(batch, report, &pass.apply_options, &applied)?;
            }
            Ok(())
        })?;
        if let Some(checker) = &mut strict_checker
            && checker.load_baseline(&catalog.read(Audience::Staff)?)?
        {
            continue;
        }

        let has_new_bad_rows = report.refused && !report.bad_rows.is_subset(&skipped_rows);
        errors.append(&mut report.errors);
        skipped_rows.append(&mut report.bad_rows);
        if options.skip_bad && has_new_bad_rows {
            continue;
        }
        report.errors = errors;
        report.bad_rows = skipped_rows;
        report.finalize();
        return Ok(report);
    }
}
