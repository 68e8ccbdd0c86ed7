//! The steps of an import: upload the file, map its columns, do a dry run, and import.

use std::fs::File;
use std::path::Path;
use std::path::PathBuf;

use maud::{Markup, html};

use crate::error::{Error, Problem, ProblemKind, Result};
use crate::file_system;
use crate::model::account::Role;
use crate::model::text::quoted;
use crate::tasks::saved_maps;
use crate::web::import_choices::ImportChoices;

use crate::model::id::Id;
use crate::pages::site::Site;
use crate::pages::staff::import as pages;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::paths::{BaseFolder, modified_nanos};
use crate::tasks::import::{ImportOptions, import};
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::WriteOptions;
use crate::web::jobs;
use crate::web::params::FormParams;
use crate::web::pending_imports;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Names the problem's file as the user knows it, without the folder that it was uploaded to.
fn strip_upload_folder(problem: &mut Problem) {
    if let Some(file) = &mut problem.file {
        *file = file_name(Path::new(file));
    }
}

fn upload_form_with_error(request: &RequestContext, mut problem: Problem) -> Response {
    strip_upload_folder(&mut problem);
    let errors = [problem];
    upload_page(request, &errors)
}

pub fn upload_form(request: &RequestContext) -> Result<Response> {
    Ok(upload_page(request, &[]))
}

fn upload_page(request: &RequestContext, errors: &[Problem]) -> Response {
    let earlier: Vec<(String, String)> = pending_imports::list(request)
        .into_iter()
        .map(|import| (import.id, import.file_name))
        .collect();
    let page = pages::upload_page(
        &request.site,
        errors,
        request.app.options.max_upload_bytes,
        &earlier,
    );
    Response::form_with_errors(page, errors)
}

pub fn upload(request: &RequestContext) -> Result<Response> {
    let upload = match &request.upload {
        Some(upload) if upload.files.len() == 1 => upload,
        _ => {
            let problem = Problem::new(ProblemKind::BadUpload, "several files were sent")
                .hint("import one at a time, and record its scans before or after");
            return Ok(upload_form_with_error(request, problem));
        }
    };
    let id = pending_imports::add(request, upload)?;
    Ok(Response::Redirect(format!("/import/{id}")))
}

/// Shows the form that maps columns to fields, or the reason why the file cannot be read.
fn mapping_form(
    request: &RequestContext,
    form_url: &str,
    path: &Path,
    notice: Option<&str>,
) -> Result<Response> {
    let site = &request.site;
    let name = file_name(path);
    let choices = ImportChoices {
        form: &request.form,
        settings: &site.settings,
    };
    let mut problem = match choices.open_without_column_choices(path) {
        Ok((file, saved_map)) => {
            let view = pages::MappingView {
                action: form_url,
                file_name: &name,
                file: &file,
                values: &choices.values_for(&file),
                saved_maps: &saved_maps::names(&site.settings),
                saved_map: saved_map.as_deref(),
                notice,
            };
            return Ok(Response::Page(pages::mapping_page(site, &view)));
        }
        Err(error) => error.into_problem(),
    };
    let options_may_help = matches!(
        problem.kind,
        ProblemKind::BadEncoding | ProblemKind::NoHeadings
    ) || request.form.has("step");
    if !options_may_help {
        return Ok(upload_form_with_error(request, problem));
    }
    strip_upload_folder(&mut problem);
    let errors = [problem];
    let page = pages::unreadable_page(site, form_url, &name, &errors, &request.form.0);
    Ok(Response::form_with_errors(page, &errors))
}

/// Saves the mapping that the form describes, or removes the selected one, and shows the form again.
fn save_map(
    request: &RequestContext,
    form_url: &str,
    path: &Path,
    is_removal: bool,
) -> Result<Response> {
    if !request.site.has_role(Role::Cataloguer) {
        return Err(Problem::new(
            ProblemKind::Forbidden,
            "saving a map needs the role of cataloguer",
        )
        .hint("go back; you can import without saving it")
        .into());
    }
    let name = request
        .form
        .get(if is_removal { "saved_map" } else { "map_name" });
    let options = request.write_options(&format!(
        "{} the map {name}",
        if is_removal { "remove" } else { "save" }
    ));
    let choices = ImportChoices {
        form: &request.form,
        settings: &request.site.settings,
    };
    let result = if is_removal {
        saved_maps::save(&options, name, None)
    } else {
        choices
            .map_text(path)
            .and_then(|text| saved_maps::save(&options, name, Some(&text)))
    };
    match report_or_failure(result).errors.first() {
        Some(problem) => mapping_form(
            request,
            form_url,
            path,
            Some(&format!("Nothing was saved: {}.", problem.message)),
        ),
        None if is_removal => Ok(Response::Redirect(form_url.to_owned())),
        None => mapping_form(
            request,
            form_url,
            path,
            Some(&format!(
                "Saved as {}. It will be offered for any sheet with these headings.",
                quoted(name)
            )),
        ),
    }
}

/// Starts a dry run or an import, as the `step` input says. Without one, shows the mapping form.
pub fn run_import_step(request: &RequestContext) -> Result<Response> {
    let path = pending_imports::requested_file(request)?;
    let form_url = format!("/import/{}", request.path_params[0]);
    let dry_run = match request.form.get("step") {
        "try" => true,
        "import" => false,
        step @ ("save" | "remove") => {
            return save_map(request, &form_url, &path, step == "remove");
        }
        _ => return mapping_form(request, &form_url, &path, None),
    };
    let name = file_name(&path);
    let title = if dry_run {
        format!("What importing {name} would do")
    } else {
        format!("Import {name}")
    };
    let mut job = ImportJob {
        path,
        form: request.form.clone(),
        form_url,
        write_options: WriteOptions {
            dry_run,
            ..request.write_options(&format!("import {name}"))
        },
        import_options: import_options(request),
        site: request.site.clone(),
    };
    jobs::start_job(request, &title, move |progress| Ok(job.run(progress)))
}

fn import_options(request: &RequestContext) -> ImportOptions {
    let mut allowed_folders = Vec::new();
    if let Some(scan_root) = &request.app.scan_root {
        allowed_folders.push(scan_root.clone());
    }
    allowed_folders.push(request.app.upload_root.clone());
    ImportOptions {
        files_folder: request.app.options.scan_root.clone(),
        allowed_folders,
        update: request.form.has("update"),
        skip_bad: request.form.has("skip_bad"),
        strict: request.form.has("strict"),
        box_scope: pages::BOX_SCOPES
            .iter()
            .find(|(level, _)| *level == request.form.get("box_scope"))
            .map(|(level, _)| (*level).to_owned()),
        ..ImportOptions::default()
    }
}

struct ImportJob {
    path: PathBuf,
    /// The submitted mapping form.
    form: FormParams,
    form_url: String,
    write_options: WriteOptions,
    import_options: ImportOptions,
    site: Site,
}

impl ImportJob {
    fn run(&mut self, progress: &dyn Progress) -> OutcomeView {
        progress.start_stage("Reading the file", 0);
        let mut report = report_or_failure(self.import(progress));
        for problem in report.errors.iter_mut().chain(&mut report.warnings) {
            strip_upload_folder(problem);
        }
        let counts = report.counts_summary();
        let summary = if self.write_options.dry_run {
            format!("Nothing is stored yet. It would be: {counts}.")
        } else {
            format!("Imported: {counts}.")
        };
        OutcomeView {
            next_actions: self.next_actions(&report),
            ..outcome_view(report, &summary)
        }
    }

    fn import(&mut self, progress: &dyn Progress) -> Result<Report> {
        let id_prefix = self.form.get("id_prefix").trim();
        if !id_prefix.is_empty() {
            self.import_options.id_prefix = Id::parse(id_prefix)?.to_string();
        }
        let choices = ImportChoices {
            form: &self.form,
            settings: &self.site.settings,
        };
        let mut inputs = [choices.open(&self.path)?];
        import(
            &self.write_options,
            &mut inputs,
            &self.import_options,
            progress,
        )
    }

    fn next_actions(&self, report: &Report) -> Markup {
        if self.write_options.dry_run || report.refused {
            let can_import = !report.refused;
            return pages::confirm_buttons(&self.site, &self.form_url, &self.form.0, can_import);
        }
        html! {
            @if let Some(batch) = report.batch { a.button.primary href={ "/search?q=batch%3A" (batch) } { "See the records" } }
            @if !report.rejects.is_empty() {
                a.button href={ (self.form_url) "/rejected" } {
                    "Download the rows that were left out"
                }
            }
        }
    }
}

/// Downloads the latest sheet of rejected rows that an import wrote beside the uploaded file.
pub fn download_rejected_rows(request: &RequestContext) -> Result<Response> {
    let path = pending_imports::requested_file(request)?;
    let sheet = &path;
    let mut candidates = Vec::new();
    for path in file_system::entries(BaseFolder::from_parent_of(sheet).folder())? {
        if path.file_name() != sheet.file_name()
            && let Some(metadata) = file_system::metadata(&path)?
        {
            candidates.push((modified_nanos(&metadata), path));
        }
    }
    let Some((_, latest)) = candidates.into_iter().max() else {
        return Err(not_found());
    };
    let file = File::open(&latest).map_err(|cause| Error::reading(&latest, &cause))?;
    Ok(Response::Download {
        file_name: "rejected.csv".to_owned(),
        media_type: "text/csv; charset=utf-8",
        file,
    })
}
