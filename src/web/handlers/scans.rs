//! Ingests scans from an upload or a folder on the server, and verifies recorded files.

use std::fs;
use std::path::{Component, Path, PathBuf};

use maud::{Markup, html};

use crate::error::{Error, Problem, Result};
use crate::model::file::has_image_extension;
use crate::model::record::Audience;
use crate::model::text::{format_count, natural_sort_key};
use crate::pages::site::Site;
use crate::pages::staff::scans::{ScanFolderListing, scans_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::paths::BaseFolder;
use crate::store::{Catalog, Reader};
use crate::tasks::fixity::VerificationResult;
use crate::tasks::ingest::{IngestOptions, ingest};
use crate::tasks::maintenance;
use crate::tasks::progress::Progress;
use crate::tasks::report::Report;
use crate::tasks::write::transaction::WriteOptions;
use crate::views::search_params::SearchParams;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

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
        } else if has_image_extension(&name) {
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
    let listing = if request.app.scan_root.is_some() {
        Some(list_scan_folder(request, request.query.get("folder"))?)
    } else {
        None
    };
    Ok(Response::Page(scans_page(
        &request.site,
        request.query.get("of"),
        listing.as_ref(),
        request.app.options.max_upload_bytes,
    )))
}

pub fn ingest_folder(request: &RequestContext) -> Result<Response> {
    let relative_path = request.form.get("folder");
    let description = if relative_path.is_empty() {
        "record the scans in the scan folder".to_owned()
    } else {
        format!("record the scans in {relative_path}")
    };
    let folder = resolve_scan_folder(request, relative_path)?;
    start_ingest(request, folder, FolderOrigin::ScanRoot, &description)
}

pub fn ingest_upload(request: &RequestContext) -> Result<Response> {
    let upload = request.upload.as_ref().ok_or_else(not_found)?;
    let description = format!("upload {}", format_count(upload.files.len() as u64, "scan"));
    let folder = upload.persist(request.app.upload_root.folder())?;
    start_ingest(request, folder, FolderOrigin::Upload, &description)
}

#[derive(PartialEq)]
enum FolderOrigin {
    ScanRoot,
    /// Uploaded files are deleted unless they get recorded.
    Upload,
}

struct IngestJob {
    folder: PathBuf,
    origin: FolderOrigin,
    write_options: WriteOptions,
    ingest_options: IngestOptions,
    site: Site,
}

fn start_ingest(
    request: &RequestContext,
    folder: PathBuf,
    origin: FolderOrigin,
    description: &str,
) -> Result<Response> {
    let of = match request.form.get("of").trim() {
        "" => None,
        id => Some(id.to_owned()),
    };
    let job = IngestJob {
        folder,
        origin,
        write_options: request.write_options(description),
        ingest_options: IngestOptions {
            of,
            ..IngestOptions::default()
        },
        site: request.site.clone(),
    };
    jobs::start_job(request, "Record scans", move |progress| job.run(progress))
}

impl IngestJob {
    fn run(&self, progress: &dyn Progress) -> Result<OutcomeView> {
        let paths = std::slice::from_ref(&self.folder);
        let result = ingest(&self.write_options, paths, &self.ingest_options, progress);
        let mut report = report_or_failure(result);

        let catalog = Catalog::open(&self.write_options.catalog_path)?;
        let reader = catalog.read(Audience::Staff)?;
        let catalog_folder = BaseFolder::new(&catalog.folder());
        if self.origin == FolderOrigin::Upload {
            self.remove_unrecorded_files(&reader, &catalog_folder)?;
        }
        self.shorten_problem_paths(&mut report, &catalog_folder);

        let summary = format!(
            "Read {}: {}.",
            format_count(report.rows, "file"),
            report.counts_summary()
        );
        Ok(OutcomeView {
            next_actions: self.next_actions(&reader, &report)?,
            ..outcome_view(report, &summary)
        })
    }

    /// Also removes the folder, if that leaves it empty.
    fn remove_unrecorded_files(&self, reader: &Reader, catalog_folder: &BaseFolder) -> Result<()> {
        if let Ok(entries) = self.folder.read_dir() {
            for entry in entries.flatten() {
                let stored_path = catalog_folder.to_stored_path(&entry.path())?;
                if reader.find_by_path(&stored_path)?.is_none() {
                    let _ = fs::remove_file(entry.path());
                }
            }
        }
        let _ = fs::remove_dir(&self.folder);
        Ok(())
    }

    /// Makes the paths in errors and warnings relative to the ingested folder.
    fn shorten_problem_paths(&self, report: &mut Report, catalog_folder: &BaseFolder) {
        for problem in report.errors.iter_mut().chain(&mut report.warnings) {
            if let Some(file) = &mut problem.file
                && let Ok(relative) = catalog_folder.resolve(file).strip_prefix(&self.folder)
            {
                *file = relative.display().to_string();
            }
        }
    }

    fn next_actions(&self, reader: &Reader, report: &Report) -> Result<Markup> {
        let chosen_id = self.ingest_options.of.as_deref();
        let reported_id = report.id.as_ref().map(|id| id.as_str());
        let mut record_url = None;
        if let Some(id) = chosen_id.or(reported_id)
            && let Ok(key) = reader.require_record(id)
        {
            record_url = Some(self.site.record_url(reader.record(key)?.uuid));
        }
        Ok(html! {
            @if let Some(url) = record_url {
                a.button.primary href=(url) { "Open the record" }
            }
            a.button href="/scans" { "Record more" }
        })
    }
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
    let errors = result.findings.into_iter().map(|finding| Problem {
        file: finding.file,
        ..Problem::new(finding.kind, finding.message).hint(finding.hint)
    });
    OutcomeView {
        summary,
        errors: errors.collect(),
        next_actions,
        ..OutcomeView::default()
    }
}
