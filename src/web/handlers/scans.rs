//! Recording scans, and checking their files.

use std::path::{Component, Path, PathBuf};

use maud::html;

use crate::error::{Error, Problem, Result};
use crate::model::file::has_image_extension;
use crate::model::record::Audience;
use crate::model::text::{format_count, natural_sort_key};
use crate::pages::staff::scans::{self, ScanFolderListing};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::store::paths::BaseFolder;
use crate::tasks::ingest::{IngestOptions, ingest};
use crate::tasks::maintenance;
use crate::views::search_params::SearchParams;
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// A folder beneath the scan root. A link that leads out of it is not one.
fn beneath_root(visit: &RequestContext, path: &str) -> Result<PathBuf> {
    let root = visit.app.scan_root.as_ref().ok_or_else(not_found)?.folder();
    let is_plain = Path::new(path)
        .components()
        .all(|step| matches!(step, Component::Normal(_)));
    let real = is_plain
        .then(|| root.join(path).canonicalize().ok())
        .flatten();
    real.filter(|real| real.starts_with(root) && real.is_dir())
        .ok_or_else(not_found)
}

fn listing(visit: &RequestContext, path: &str) -> Result<ScanFolderListing> {
    let (real, mut folder) = (
        beneath_root(visit, path)?,
        ScanFolderListing {
            path: path.to_owned(),
            subfolders: Vec::new(),
            image_count: 0,
        },
    );
    for entry in real
        .read_dir()
        .map_err(|cause| Error::reading(&real, &cause))?
        .flatten()
    {
        match entry
            .file_name()
            .to_str()
            .filter(|name| !name.starts_with('.') && !visit.catalog.owns_path(&entry.path()))
        {
            Some(name) if entry.path().is_dir() => folder.subfolders.push(name.to_owned()),
            name => folder.image_count += u64::from(name.is_some_and(has_image_extension)),
        }
    }
    folder
        .subfolders
        .sort_by_cached_key(|name| natural_sort_key(name));
    Ok(folder)
}

pub fn scans_form(visit: &RequestContext) -> Result<Response> {
    let folder = visit
        .app
        .scan_root
        .is_some()
        .then(|| listing(visit, visit.query.get("folder")))
        .transpose()?;
    Ok(Response::Page(scans::scans_page(
        &visit.site,
        visit.query.get("of"),
        folder.as_ref(),
        visit.app.options.max_upload_bytes,
    )))
}

pub fn ingest_folder(visit: &RequestContext) -> Result<Response> {
    let path = visit.form.get("folder");
    let what = format!(
        "record the scans in {}",
        if path.is_empty() {
            "the scan folder"
        } else {
            path
        }
    );
    record(visit, beneath_root(visit, path)?, &what, false)
}

pub fn ingest_upload(visit: &RequestContext) -> Result<Response> {
    let upload = visit.upload.as_ref().ok_or_else(not_found)?;
    let what = format!("upload {}", format_count(upload.files.len() as u64, "scan"));
    record(
        visit,
        upload.persist(visit.app.upload_root.folder())?,
        &what,
        true,
    )
}

/// Of a folder that `is_uploaded`, only what has been recorded is kept.
fn record(
    visit: &RequestContext,
    folder: PathBuf,
    what: &str,
    is_uploaded: bool,
) -> Result<Response> {
    let (writing, site) = (visit.write_options(what), visit.site.clone());
    let of = Some(visit.form.get("of").trim().to_owned()).filter(|of| !of.is_empty());
    jobs::start_job(visit, "Record scans", move |progress| {
        let mut report = report_or_failure(ingest(
            &writing,
            std::slice::from_ref(&folder),
            &IngestOptions {
                of: of.clone(),
                ..IngestOptions::default()
            },
            progress,
        ));
        let catalog = Catalog::open(&writing.catalog_path)?;
        let (reader, base) = (
            catalog.read(Audience::Staff)?,
            BaseFolder::new(&catalog.folder()),
        );
        for file in folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .filter(|_| is_uploaded)
        {
            if reader
                .find_by_path(&base.to_stored_path(&file.path())?)?
                .is_none()
            {
                let _ = std::fs::remove_file(file.path());
            }
        }
        if is_uploaded {
            let _ = std::fs::remove_dir(&folder);
        }
        for file in report
            .errors
            .iter_mut()
            .chain(&mut report.warnings)
            .filter_map(|problem| problem.file.as_mut())
        {
            *file = base
                .resolve(file)
                .strip_prefix(&folder)
                .map_or(file.clone(), |within| within.display().to_string());
        }
        let shown = of
            .or(report.id.as_ref().map(ToString::to_string))
            .and_then(|id| reader.require_record(&id).ok());
        let shown = shown.map(|key| reader.record(key)).transpose()?;
        let summary = format!(
            "Read {}: {}.",
            format_count(report.rows, "file"),
            report.counts_summary()
        );
        let next = html! {
            @if let Some(record) = shown { a.button.primary href=(site.record_url(record.uuid)) { "Open the record" } }
            a.button href="/scans" { "Record more" }
        };
        Ok(OutcomeView {
            next_actions: next,
            ..outcome_view(report, &summary)
        })
    })
}

pub fn verify(visit: &RequestContext) -> Result<Response> {
    let path = visit.app.options.catalog_path.clone();
    jobs::start_job(visit, "Check every file", move |progress| {
        let verified = maintenance::verify(&mut Catalog::open(&path)?, None, false, progress)?;
        let summary = format!(
            "Checked the catalog and {}, and found {}.",
            format_count(verified.file_count, "file"),
            format_count(verified.findings.len() as u64, "fault")
        );
        let faulty = SearchParams {
            query: "status:missing OR status:changed".to_owned(),
            ..SearchParams::default()
        };
        let next = html! { @if !verified.findings.is_empty() { a.button href=(faulty.to_url("search")) { "Show their records" } } };
        let errors = verified.findings.into_iter().map(|finding| Problem {
            file: finding.file,
            ..Problem::new(finding.kind, finding.message).hint(finding.hint)
        });
        Ok(OutcomeView {
            summary,
            errors: errors.collect(),
            next_actions: next,
            ..OutcomeView::default()
        })
    })
}
