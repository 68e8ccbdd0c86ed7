//! Publishes, backs up, relinks and rebuilds the catalog, and loads the sample.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use maud::html;

use super::downloads::{folder_download, temporary_download};
use crate::error::{Error, Result};
use crate::model::date::today;
use crate::model::text::{format_count, format_number};
use crate::pages::staff::tools::{ToolsView, tools_page};
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Catalog;
use crate::tasks::backup;
use crate::tasks::export::{FORMATS, FormatWriter};
use crate::tasks::progress::NoProgress;
use crate::tasks::{fixity, maintenance, publish, sample};
use crate::web::jobs;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// A request never names this folder: it is fixed when the server starts.
fn site_folder(request: &RequestContext) -> PathBuf {
    match &request.app.options.site_folder {
        Some(folder) => folder.clone(),
        None => request.catalog.site_folder(),
    }
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let folder = site_folder(request);
    let view = ToolsView {
        formats: FORMATS
            .iter()
            .filter(|format| matches!(format.write, FormatWriter::File(_)))
            .map(|format| (format.name, format.description))
            .collect(),
        profiles: crate::formats::profile::built_in_names().collect(),
        query: request.query.get("q"),
        collection: request.query.get("in"),
        is_published: folder.join("index.html").is_file(),
        site_folder: folder.display().to_string(),
        bags: super::bags::bag_names(&request.catalog)?,
        has_scan_root: request.app.scan_root.is_some(),
    };
    Ok(Response::Page(tools_page(&request.site, &view)))
}

pub fn publish(request: &RequestContext) -> Result<Response> {
    let catalog_path = request.app.options.catalog_path.clone();
    let folder = site_folder(request);
    let base_url = request.form.get("base_url").trim().to_owned();
    jobs::start_job(request, "Publish", move |progress| {
        let catalog = Catalog::open(&catalog_path)?;
        publish::check_is_own_site(&catalog, &folder)?;
        let base_url = (!base_url.is_empty()).then_some(base_url.as_str());
        let report = publish::publish(&catalog, &folder, base_url, false, progress)?;
        let summary = format!(
            "Published {} to {}: {} written, {} removed. To look at the site, open index.html in that folder. \
             To put it online, have its contents copied to the web server of {}",
            format_count(report.records, "record"),
            folder.display(),
            format_count(report.files.written, "file"),
            format_number(report.files.removed),
            report.url
        );
        let next_actions =
            html! { a.button.primary href="/tools/site.zip" { "Download the site" } };
        Ok(OutcomeView {
            summary,
            warnings: report.warnings,
            next_actions,
            ..OutcomeView::default()
        })
    })
}

pub fn download_site(request: &RequestContext) -> Result<Response> {
    let folder = site_folder(request);
    if !folder.join("index.html").is_file() {
        return Err(not_found());
    }
    folder_download("site", &folder, &folder)
}

pub fn download_backup(request: &RequestContext) -> Result<Response> {
    request.catalog.disable_timeout();
    let write_error = |cause| Error::writing(Path::new("a temporary folder"), &cause);
    let folder = tempfile::tempdir().map_err(write_error)?;
    let copy = folder.path().join("backup.db");
    backup::back_up(
        &Catalog::open(&request.app.options.catalog_path)?,
        &copy,
        false,
        false,
    )?;
    let file_name = format!("catalog-{}.db", today());
    // The folder is removed before the download ends, so the backup is sent from an unnamed file.
    temporary_download(file_name, "application/vnd.sqlite3", |mut file| {
        io::copy(&mut File::open(&copy).map_err(write_error)?, &mut file).map_err(write_error)?;
        Ok(())
    })
}

/// Looks for missing files in the scan folder, among the uploads, and beside the catalog.
pub fn relink(request: &RequestContext) -> Result<Response> {
    let mut folders = vec![request.catalog.folder()];
    folders.extend(
        request
            .app
            .scan_root
            .iter()
            .map(|root| root.folder().to_owned()),
    );
    let options = request.write_options("find moved files");
    jobs::start_job(request, "Find moved files", move |progress| {
        let report = fixity::relink(&options, &folders, progress)?;
        let summary = format!(
            "Looked for {}, and found {}.",
            format_count(report.rows, "file"),
            format_number(report.updated)
        );
        Ok(OutcomeView {
            summary,
            ..outcome_view(report, "")
        })
    })
}

pub fn rebuild(request: &RequestContext) -> Result<Response> {
    let catalog_path = request.app.options.catalog_path.clone();
    jobs::start_job(request, "Rebuild", move |progress| {
        let report =
            maintenance::rebuild(&mut Catalog::open(&catalog_path)?, false, false, progress)?;
        let summary = format!(
            "Rebuilt the index of {}, and the previews of {}.",
            format_count(report.records, "record"),
            format_count(report.previews, "scan")
        );
        Ok(OutcomeView {
            summary,
            warnings: report.warnings,
            ..OutcomeView::default()
        })
    })
}

pub fn load_sample(request: &RequestContext) -> Result<Response> {
    let options = request.write_options("load the sample");
    let result = sample::write_files(&options.catalog_path)
        .and_then(|sheet| sample::import_sample(&options, &sheet, &NoProgress));
    let outcome = outcome_view(report_or_failure(result), "Loaded the sample.");
    Ok(request.redirect_with_notice("/".to_owned(), outcome))
}
