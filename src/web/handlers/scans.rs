//! Ingests scans from an upload or a folder on the server, and verifies recorded files.

use crate::error::Remedy;
use crate::views::suggest::find_by_typed_title;
use foldhash::HashSet;

use crate::scan::{AcceptedFiles, walk};
use crate::tasks::ingest::rescan;
use crate::views::cards::load_card;
use crate::web::ingest_job::IngestJob;
use std::fs;
use std::path::{Component, Path, PathBuf};

use maud::html;

use crate::error::{Error, Problem, Result};
use crate::model::file::master_rank;
use crate::model::text::{format_count, natural_sort_key};
use crate::pages::staff::scans::{
    FolderQuestion, ScanFolder, ScanFolderListing, confirm_folder_page, scans_page,
};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::tasks::fixity::VerificationResult;
use crate::tasks::ingest::IngestOptions;
use crate::tasks::maintenance;
use crate::views::search_params::SearchParams;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// The number of a folder's files that are named when it is about to be filed under one record.
const MAX_NAMES_SHOWN: usize = 30;

/// Resolves a folder's path relative to the scan root. A path or symbolic link that leads outside
/// the root is reported as "not found".
fn resolve_scan_folder(request: &RequestContext, relative_path: &str) -> Result<PathBuf> {
    let Some(root) = &request.app.scan_root else {
        return Err(not_found());
    };
    let root = root.folder();
    let has_only_names = Path::new(relative_path)
        .components()
        .all(|component| matches!(component, Component::Normal(_)));
    if !has_only_names {
        return Err(not_found());
    }
    match root.join(relative_path).canonicalize() {
        Ok(folder) if folder.starts_with(root) && folder.is_dir() => Ok(folder),
        _ => Err(not_found()),
    }
}

fn list_scan_folder(request: &RequestContext, relative_path: &str) -> Result<ScanFolderListing> {
    let folder = resolve_scan_folder(request, relative_path)?;
    let entries = fs::read_dir(&folder).map_err(|cause| Error::reading(&folder, &cause))?;
    let mut subfolders = Vec::new();
    let mut image_count = 0;
    for entry in entries.flatten() {
        let Ok(name) = entry.file_name().into_string() else {
            continue;
        };
        let path = entry.path();
        if name.starts_with('.') || request.catalog.owns_path(&path) {
            continue;
        }
        if path.is_dir() {
            subfolders.push(name);
        } else if master_rank(&name).is_some() {
            image_count += 1;
        }
    }
    subfolders.sort_by_cached_key(|name| natural_sort_key(name));
    Ok(ScanFolderListing {
        path: relative_path.to_owned(),
        subfolders,
        image_count,
    })
}

pub fn scans_form(request: &RequestContext) -> Result<Response> {
    let folder = match &request.app.scan_root {
        None => ScanFolder::NotConfigured,
        Some(root) if root.folder().read_dir().is_err() => ScanFolder::Unreachable,
        Some(_) => ScanFolder::Listed(list_scan_folder(request, request.query.get("folder"))?),
    };
    Ok(Response::Page(scans_page(
        &request.site,
        request.query.get("of"),
        &folder,
        request.app.options.max_upload_bytes,
    )))
}

pub fn ingest_folder(request: &RequestContext) -> Result<Response> {
    let relative_path = request.form.get("folder");
    let folder = resolve_scan_folder(request, relative_path)?;
    let name = if relative_path.is_empty() {
        "the scan folder"
    } else {
        relative_path
    };
    let options = ingest_options(request)?;
    if let Some(id) = &options.of
        && request.form.has("ask")
    {
        let reader = request.read()?;
        let card = load_card(&reader, reader.require_record(id)?)?;
        let files: Vec<PathBuf> = walk::files(std::slice::from_ref(&folder))
            .flatten()
            .collect();
        let folders: HashSet<_> = files.iter().map(|file| file.parent()).collect();
        let question = FolderQuestion {
            name,
            file_count: files.len() as u64,
            first_names: files
                .iter()
                .take(MAX_NAMES_SHOWN)
                .map(|file| {
                    file.strip_prefix(&folder)
                        .unwrap_or(file)
                        .display()
                        .to_string()
                })
                .collect(),
            folder_count: folders.len() as u64,
            record: &card,
            inputs: &request.form.0,
        };
        return Ok(Response::Page(confirm_folder_page(
            &request.site,
            &question,
        )));
    }
    start_ingest(
        request,
        folder,
        options,
        &format!("record the scans in {name}"),
    )
}

pub fn ingest_upload(request: &RequestContext) -> Result<Response> {
    let upload = request.upload.as_ref().ok_or_else(not_found)?;
    let options = ingest_options(request)?;
    let description = match (&upload.files[..], &options.replaces) {
        ([file], None) => format!("upload {}", file.file_name().unwrap_or_default().display()),
        ([file], Some(_)) => format!(
            "replace a scan with {}",
            file.file_name().unwrap_or_default().display()
        ),
        (files, _) => format!("upload {}", format_count(files.len() as u64, "scan")),
    };
    let folder = upload.persist(request.app.upload_root.folder())?;
    let options = IngestOptions {
        upload_folder: Some(folder.clone()),
        ..options
    };
    start_ingest(request, folder, options, &description)
}

/// Handles the button beside a warning that a new scan has the name of an earlier one.
pub fn replace_scan(request: &RequestContext) -> Result<Response> {
    let id = request.query.get("id");
    let scan = {
        let reader = request.read()?;
        reader.record(reader.require_record(id)?)?
    };
    let options = request.write_options(&format!("replace the scan {}", scan.display_name()));
    let report = report_or_failure(rescan::replace_with_scan(
        &options,
        id,
        request.query.get("new"),
    ));
    let url = if request.form.has("next") {
        request.url_after(&report)
    } else {
        request.site.record_url(scan.uuid)
    };
    Ok(request.redirect_with_notice(
        url,
        outcome_view(report, "The new scan has replaced the old one."),
    ))
}

fn ingest_options(request: &RequestContext) -> Result<IngestOptions> {
    let non_empty = |name: &str| match request.form.get(name).trim() {
        "" => None,
        text => Some(text.to_owned()),
    };
    let reader = request.read()?;
    let mut of = non_empty("of");
    if let Some(typed) = &mut of
        && let Some(key) = find_by_typed_title(&reader, typed)?
    {
        *typed = reader.record(key)?.id.to_string();
    }
    Ok(IngestOptions {
        of,
        replaces: non_empty("replaces"),
        replace: request.form.has("replace"),
        relinks_lost_files: true,
        holds_rescans: true,
        is_rescan: request.form.has("rescan"),
        accepted: if request.form.has("all_files") {
            AcceptedFiles::All
        } else {
            AcceptedFiles::Scans
        },
        ..IngestOptions::default()
    })
}

fn start_ingest(
    request: &RequestContext,
    folder: PathBuf,
    ingest_options: IngestOptions,
    description: &str,
) -> Result<Response> {
    let job = IngestJob {
        folder,
        write_options: request.write_options(description),
        ingest_options,
        site: request.site.clone(),
        review_url: request.form.has("rescan").then(|| request.return_url()),
        earlier_job: request
            .app
            .jobs
            .find(request.form.get("after"), request.user_name()),
    };
    jobs::start_job(request, "Record scans", move |progress| job.run(progress))
}

pub fn verify(request: &RequestContext) -> Result<Response> {
    let catalog_path = request.app.options.catalog_path.clone();
    jobs::start_job(request, "Check every file", move |progress| {
        let mut catalog = Catalog::open(&catalog_path)?;
        let result = maintenance::verify(&mut catalog, None, false, progress)?;
        Ok(verification_outcome(result))
    })
}

fn verification_outcome(result: VerificationResult) -> OutcomeView {
    let summary = format!(
        "Checked the catalog and {}, and found {}.",
        format_count(result.file_count, "file"),
        format_count(result.findings.len() as u64, "problem")
    );
    let affected_records = SearchParams {
        query: "status:missing OR status:changed".to_owned(),
        ..SearchParams::default()
    };
    let next_actions = html! {
        @if !result.findings.is_empty() {
            a.button href=(affected_records.to_url("search")) { "Show their records" }
        }
    };
    let errors = result.findings.into_iter().map(|finding| {
        let open_record = Remedy::Show {
            id: Some(finding.id.to_string()),
        };
        let hint = match finding.file {
            Some(_) => finding.hint.or("see what it shows", open_record),
            None => finding.hint,
        };
        Problem::new(finding.kind, finding.message).hint(hint)
    });
    OutcomeView {
        summary,
        errors: errors.collect(),
        next_actions,
        ..OutcomeView::default()
    }
}
