//! Exports a record, the results of a search, or any selection in any format, as a file to download.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use serde::Serialize;

use crate::error::Problem;
use crate::error::{Error, Result};
use crate::formats::profile;
use crate::formats::sheet::writer::write_objects_as_csv;
use crate::formats::zip_archive;
use crate::model::exhibit::slug;
use crate::model::record::Audience;
use crate::pages::reports::ReportHeader;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Selection;
use crate::tasks::export::ExportFormat;
use crate::tasks::export::{ExportContext, ExportPaths, FormatWriter, downloads_of, find_format};
use crate::views::printouts;
use crate::views::profile::ActiveProfile;
use crate::views::search::{build_selection, sorted_hits};
use crate::views::search_params::SearchParams;
use crate::views::selection::SearchRequest;
use crate::web::params::FormParams;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

pub fn record(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let reader = request.read()?;
    let key = request.record_key(&reader)?;
    let record = reader.record(key)?;
    let (format, download) = downloads_of(&record)
        .into_iter()
        .find(|(_, download)| download.file_name == request.path_params[1])
        .ok_or_else(not_found)?;
    let profile = request.active_profile(&reader)?;
    let paths = ExportPaths::absolute(&request.catalog);
    // Drawing pages takes time, but no slow query.
    if download.needs_pages {
        request.catalog.disable_timeout();
    }
    let bytes = download.bytes(&ExportContext::new(&reader, &profile, &paths), key)?;
    let response = Response::from_bytes(format.media_type, bytes);
    if download.needs_pages {
        // A slug has only ASCII letters, digits and hyphens.
        let name = slug(record.own_title_or_name());
        return Ok(response.with_header(
            "content-disposition",
            format!("attachment; filename=\"{name}.pdf\""),
        ));
    }
    Ok(response)
}

pub fn search_csv(request: &RequestContext) -> Result<Response> {
    export_search_results(request, "csv", "records.csv")
}

pub fn search_xlsx(request: &RequestContext) -> Result<Response> {
    export_search_results(request, "xlsx", "records.xlsx")
}

fn export_search_results(
    request: &RequestContext,
    format_name: &str,
    file_name: &'static str,
) -> Result<Response> {
    let format = find_format(format_name).ok_or_else(not_found)?;
    request.disable_timeout_for_staff();
    let reader = request.read()?;
    let params = SearchParams::from_pairs(&request.query.0);
    let selection = build_selection(&reader, &params)?;
    let hit_count = reader.count(&selection)?;
    let (keys, _) = sorted_hits(&reader, &selection, &params.sort, hit_count, usize::MAX)?;
    let profile = request.active_profile(&reader)?;
    let paths = ExportPaths::absolute(&request.catalog);
    let context = ExportContext {
        search_results: Some(&keys),
        ..ExportContext::new(&reader, &profile, &paths)
    };

    let (response, _) = export_download(format, &context, &selection, file_name)?;
    Ok(response)
}

/// Handles the form on the Tools page, which offers every format.
pub fn export(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let query = &request.query;
    let format = find_format(query.get("format")).ok_or_else(not_found)?;
    let (audience, search) = export_selection(query);
    let reader = request.catalog.read(audience)?;
    let selection = search.to_strict_selection(&reader)?;
    // A custom profile is a path on the server, which a request must never name.
    let chosen_profile = Some(query.get("profile")).filter(|name| profile::is_built_in(name));
    let paths = ExportPaths::absolute(&request.catalog);
    let profile = match chosen_profile {
        Some(name) => ActiveProfile::load(&reader, &paths.catalog_folder, Some(name))?,
        None => request.active_profile(&reader)?,
    };
    let context = ExportContext {
        profile_columns: chosen_profile.is_some(),
        dtd: query.has("dtd"),
        ..ExportContext::new(&reader, &profile, &paths)
    };
    let file_name = if format.media_type.contains("/xml") {
        format!("records.{}.xml", format.name)
    } else {
        format!("records.{}", format.name)
    };
    let (response, warnings) = export_download(format, &context, &selection, &file_name)?;
    if !warnings.is_empty() {
        let notice = OutcomeView {
            summary: format!("About {file_name}, which you downloaded:"),
            warnings,
            ..OutcomeView::default()
        };
        request.with_staff_state(|state| state.notice = Some(notice));
    }
    Ok(response)
}

/// Reads which records a form on the Tools page asks for.
pub fn export_selection(params: &FormParams) -> (Audience, SearchRequest) {
    let audience = if params.has("public") {
        Audience::Public
    } else {
        Audience::Staff
    };
    let unit = params.get("in").trim();
    let search = SearchRequest {
        query: params.get("q").to_owned(),
        unit: (!unit.is_empty()).then(|| unit.to_owned()),
        include_narrower: false,
    };
    (audience, search)
}

fn export_download(
    format: &ExportFormat,
    context: &ExportContext,
    selection: &Selection,
    file_name: &str,
) -> Result<(Response, Vec<Problem>)> {
    let FormatWriter::File(write) = format.write else {
        return Err(not_found());
    };
    let mut warnings = Vec::new();
    let response = temporary_download(file_name.to_owned(), format.media_type, |file| {
        let mut out = BufWriter::new(file);
        warnings = write(context, selection, &mut out)?.warnings;
        out.flush().map_err(temporary_file_error)
    })?;
    Ok((response, warnings))
}

/// Writes a download to a temporary file before sending any of it, so that a failure gives an error
/// page rather than a truncated file.
pub fn temporary_download(
    file_name: String,
    media_type: &'static str,
    write: impl FnOnce(&File) -> Result<()>,
) -> Result<Response> {
    let mut file = tempfile::tempfile().map_err(temporary_file_error)?;
    write(&file)?;
    file.rewind().map_err(temporary_file_error)?;
    Ok(Response::Download {
        file_name,
        media_type,
        file,
    })
}

/// Sends a folder as `NAME.zip`, with paths that are relative to `base`.
pub fn folder_download(name: &str, folder: &Path, base: &Path) -> Result<Response> {
    temporary_download(format!("{name}.zip"), "application/zip", |file| {
        zip_archive::write_folder(folder, base, file)
            .map_err(|cause| Error::reading(folder, &cause))
    })
}

fn temporary_file_error(cause: std::io::Error) -> Error {
    Error::writing(Path::new("a temporary file"), &cause)
}

pub fn csv_download<T: Serialize + Default>(
    file_name: &'static str,
    rows: &[T],
) -> Result<Response> {
    let mut bytes = Vec::new();
    write_objects_as_csv(rows, &mut bytes)?;
    let disposition = format!("attachment; filename=\"{file_name}\"");
    Ok(Response::from_bytes("text/csv; charset=utf-8", bytes)
        .with_header("content-disposition", disposition))
}

/// Shows only what is public, since a printout is for researchers.
pub fn finding_aid(request: &RequestContext) -> Result<Response> {
    request.disable_timeout_for_staff();
    let reader = request.read_as_public()?;
    let rows = printouts::finding_aid(&reader, request.record_key(&reader)?)?;
    let header = ReportHeader::new(&request.site.settings, String::new());
    Ok(Response::Printout(crate::pages::finding_aid::finding_aid(
        &header, &rows,
    )))
}
