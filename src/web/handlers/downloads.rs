//! Exports a record, or the results of a search, as a file to download.

use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::tasks::export::{ExportContext, ExportPaths, downloads_of, find_format};
use crate::views::search::{build_selection, sorted_hits};
use crate::views::search_params::SearchParams;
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
    let bytes = download.bytes(&ExportContext::new(&reader, &profile, &paths), key)?;
    Ok(Response::from_bytes(format.media_type, bytes))
}

pub fn search_csv(request: &RequestContext) -> Result<Response> {
    export_search_results(request, "csv", "records.csv")
}

pub fn search_xlsx(request: &RequestContext) -> Result<Response> {
    export_search_results(request, "xlsx", "records.xlsx")
}

/// Writes the export to a temporary file before sending any of it, so that a failure gives an error
/// page rather than a truncated download.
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

    let write_error = |cause| Error::writing(Path::new("a temporary file"), &cause);
    let mut file = tempfile::tempfile().map_err(write_error)?;
    let mut out = BufWriter::new(&file);
    (format.write)(&context, &selection, &mut out)?;
    out.flush().map_err(write_error)?;
    drop(out);
    file.rewind().map_err(write_error)?;
    Ok(Response::Download {
        file_name,
        media_type: format.media_type,
        file,
    })
}
