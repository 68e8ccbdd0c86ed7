//! Importing, in steps: the file, its columns, a dry run, and the import.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use maud::html;

use crate::error::ProblemKind;
use crate::error::{Error, Problem, Result};
use crate::file_system;
use crate::formats::input::ImportFile;
use crate::formats::sheet::mapping::MapFile;
use crate::formats::sheet::table::FormatOverrides;
use crate::model::id::Id;
use crate::pages::staff::import;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::tasks::import::{ImportOptions, import};
use crate::tasks::write::transaction::WriteOptions;
use crate::web::jobs;
use crate::web::params::FormParams;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};
use crate::web::sessions::random_token;
use crate::web::upload::Upload;

/// So many of a user's files wait to be imported; an older one must be sent again.
const MOST_WAITING: usize = 5;

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Names the file as the user knows it, without the folder that it was uploaded to.
fn for_browser(problem: &mut Problem) {
    problem.file = problem.file.as_deref().map(|file| name_of(Path::new(file)));
}

fn refused(visit: &RequestContext, mut problem: Problem) -> Response {
    for_browser(&mut problem);
    let errors = [problem];
    Response::form_with_errors(
        import::upload_page(&visit.site, &errors, visit.app.options.max_upload_bytes),
        &errors,
    )
}

pub fn upload_form(visit: &RequestContext) -> Result<Response> {
    Ok(Response::Page(import::upload_page(
        &visit.site,
        &[],
        visit.app.options.max_upload_bytes,
    )))
}

pub fn upload(visit: &RequestContext) -> Result<Response> {
    let Some(upload) = visit
        .upload
        .clone()
        .filter(|upload| upload.files.len() == 1)
    else {
        return Ok(refused(
            visit,
            Problem::new(ProblemKind::BadUpload, "several files were sent")
                .hint("import one at a time, and record its scans before or after"),
        ));
    };
    let id = random_token()?;
    visit.with_staff_state(|desk| {
        desk.pending_imports.truncate(MOST_WAITING - 1);
        desk.pending_imports.push_front((id.clone(), upload));
    });
    Ok(Response::Redirect(format!("/import/{id}")))
}

fn waiting(visit: &RequestContext) -> Result<Arc<Upload>> {
    let found = visit.with_staff_state(|desk| {
        desk.pending_imports
            .iter()
            .find(|(id, _)| *id == visit.path_params[0])
            .map(|(_, upload)| Arc::clone(upload))
    });
    found.ok_or_else(not_found)
}

/// The encoding that the visitor has chosen, if any.
fn overrides(choices: &FormParams) -> FormatOverrides {
    let encoding = match choices.get("encoding") {
        "" => None,
        name => Some(name.to_owned()),
    };
    FormatOverrides {
        encoding,
        ..FormatOverrides::default()
    }
}

/// The page for choosing where the columns go, or the reason why the file cannot be read.
fn mapping_page(
    visit: &RequestContext,
    action: &str,
    path: &Path,
    choices: &FormParams,
) -> Response {
    let name = name_of(path);
    let mut problem = match ImportFile::open(path, &overrides(choices), None, &[]) {
        Ok(input) => {
            return Response::Page(import::mapping_page(
                &visit.site,
                action,
                &name,
                &input,
                &choices.0,
            ));
        }
        Err(error) => error.into_problem(),
    };
    let encoding_may_help =
        problem.kind == ProblemKind::BadEncoding || !choices.get("encoding").is_empty();
    if !encoding_may_help {
        return refused(visit, problem);
    }
    for_browser(&mut problem);
    let errors = [problem];
    let page =
        import::choose_encoding(&visit.site, action, &name, &errors, choices.get("encoding"));
    Response::form_with_errors(page, &errors)
}

/// As the program reads it by itself, but for the visitor's choice of encoding and columns.
fn open(path: &Path, choices: &FormParams) -> Result<ImportFile> {
    let overrides = overrides(choices);
    let input = ImportFile::open(path, &overrides, None, &[])?;
    let ImportFile::Sheet(sheet) = &input else {
        return Ok(input);
    };
    let sent = sheet
        .mapping
        .column_names
        .iter()
        .enumerate()
        .map(|(at, name)| (name, choices.get(&format!("to.{at}"))));
    let sent: Vec<_> = sent.filter(|(_, target)| !target.is_empty()).collect();
    if sent.is_empty() {
        return Ok(input);
    }
    let mut map = MapFile::parse(
        &sheet.mapping.to_toml(&sheet.table.captions, &[]),
        &name_of(path),
    )?;
    sent.into_iter()
        .for_each(|(name, target)| map.set_column_target(name, target));
    ImportFile::open(path, &overrides, Some(&map), &[])
}

pub fn run_import_step(visit: &RequestContext) -> Result<Response> {
    let (upload, action, choices) = (
        waiting(visit)?,
        format!("/import/{}", visit.path_params[0]),
        visit.form.clone(),
    );
    let name = name_of(&upload.files[0]);
    let dry_run = match choices.get("step") {
        "try" => true,
        "import" => false,
        _ => return Ok(mapping_page(visit, &action, &upload.files[0], &choices)),
    };
    let (writing, site) = (
        WriteOptions {
            dry_run,
            ..visit.write_options(&format!("import {name}"))
        },
        visit.site.clone(),
    );
    let mut options = ImportOptions {
        files_folder: visit.app.options.scan_root.clone(),
        allowed_folders: visit
            .app
            .scan_root
            .iter()
            .chain([&visit.app.upload_root])
            .cloned()
            .collect(),
        update: choices.has("update"),
        skip_bad: choices.has("skip_bad"),
        strict: choices.has("strict"),
        ..ImportOptions::default()
    };
    let title = if dry_run {
        format!("What importing {name} would do")
    } else {
        format!("Import {name}")
    };
    jobs::start_job(visit, &title, move |progress| {
        progress.start_stage("Reading the file", 0);
        let prefix = Some(choices.get("id_prefix").trim())
            .filter(|prefix| !prefix.is_empty())
            .map(Id::parse)
            .transpose();
        let mut report = report_or_failure(prefix.and_then(|prefix| {
            options.id_prefix = prefix.map(|prefix| prefix.to_string()).unwrap_or_default();
            import(
                &writing,
                &mut [open(&upload.files[0], &choices)?],
                &options,
                progress,
            )
        }));
        report
            .errors
            .iter_mut()
            .chain(&mut report.warnings)
            .for_each(for_browser);
        let summary = if dry_run {
            format!(
                "Nothing is stored yet. It would be: {}.",
                report.counts_summary()
            )
        } else {
            format!("Imported: {}.", report.counts_summary())
        };
        let next = html! {
            @if dry_run || report.refused { (import::confirm_buttons(&site, &action, &choices.0, !report.refused)) } @else {
                a.button.primary href="/search" { "See the records" }
                @if !report.rejects.is_empty() { a.button href={ (action) "/rejected" } { "Download the rows that were left out" } }
            }
        };
        Ok(OutcomeView {
            next_actions: next,
            ..outcome_view(report, &summary)
        })
    })
}

/// The latest sheet of bad rows that an import wrote beside the file.
pub fn download_rejected_rows(visit: &RequestContext) -> Result<Response> {
    let upload = waiting(visit)?;
    let sheet = &upload.files[0];
    let mut written = Vec::new();
    for path in file_system::entries(BaseFolder::from_parent_of(sheet).folder())? {
        if path.file_name() != sheet.file_name()
            && let Some(metadata) = file_system::metadata(&path)?
        {
            written.push((modified_nanos(&metadata), path));
        }
    }
    let Some((_, latest)) = written.into_iter().max() else {
        return Err(not_found());
    };
    let file = File::open(&latest).map_err(|cause| Error::reading(&latest, &cause))?;
    Ok(Response::Download(
        "rejected.csv",
        "text/csv; charset=utf-8",
        file,
    ))
}
