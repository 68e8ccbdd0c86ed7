//! Traces an id, a file name, a barcode or an uploaded picture to its original.

use std::borrow::Cow;
use std::path::Path;

use crate::error::Result;
use crate::model::entry::Entry;
use crate::pages::staff::trace::PictureComparison;
use crate::pages::staff::trace::{TraceMatchView, trace_page};
use crate::store::Reader;
use crate::tasks::trace::decode_copy;
use crate::tasks::trace::{MatchedBy, TraceResult, trace_with_file};
use crate::views::cards::{load_card, original_locations};
use crate::web::request::RequestContext;
use crate::web::response::Response;
use crate::web::response::not_found;
use crate::web::sessions::random_token;

const MAX_INPUTS: usize = 100;
const SHOWN_COPY_SIDE: u32 = 800;
const MAX_MATCHES: usize = 500;

pub fn trace(request: &RequestContext) -> Result<Response> {
    if request.upload.is_some() {
        request.catalog.disable_timeout();
    }
    let reader = request.read()?;
    let query = request.query.get("q").trim();

    // Each input is a text to look up, with the uploaded file of that name if there is one.
    let mut inputs: Vec<(Cow<str>, Option<&Path>)> = Vec::new();
    if let Some(upload) = &request.upload {
        for path in &upload.files {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            inputs.push((name, Some(path)));
        }
    }
    if !query.is_empty() {
        inputs.push((query.into(), None));
    }
    inputs.truncate(MAX_INPUTS);

    let mut results = Vec::new();
    let mut errors = Vec::new();
    for (text, file) in inputs {
        match trace_with_file(&request.catalog, &reader, &text, file) {
            Ok(traces) => {
                let copy_url = match file {
                    Some(path) if traces.iter().any(|trace| trace.picture_match.is_some()) => {
                        keep_copy(request, path)?
                    }
                    _ => None,
                };
                results.extend(traces.into_iter().map(|trace| (trace, copy_url.clone())));
            }
            Err(error) => errors.push(error.into_refusal()?),
        }
    }
    let mut matches = Vec::new();
    for (result, copy_url) in results.iter().take(MAX_MATCHES) {
        matches.push(match_view(&reader, result, copy_url.as_deref())?);
    }

    let mut site = request.site.clone();
    // The results of an upload have no URL to return to, so forms return to the pull list.
    if request.upload.is_some() {
        site.current_url = "/pull-list".to_owned();
    }
    let max_upload_bytes = request.app.options.max_upload_bytes;
    let page = trace_page(
        &site,
        query,
        &matches,
        results.len(),
        &errors,
        max_upload_bytes,
    );
    Ok(Response::Page(page))
}

/// Keeps a small JPEG of the user's picture for the page to show, and returns its URL.
fn keep_copy(request: &RequestContext, path: &Path) -> Result<Option<String>> {
    let Some(jpeg) = decode_copy(path).and_then(|picture| {
        picture
            .resized_to_fit(SHOWN_COPY_SIDE)
            .and_then(|small| small.encode_jpeg())
            .ok()
    }) else {
        return Ok(None);
    };
    let id = random_token()?;
    let url = format!("/trace/copies/{id}");
    request.with_staff_state(|state| {
        state.traced_copies.truncate(MAX_INPUTS - 1);
        state.traced_copies.push_front((id, jpeg));
    });
    Ok(Some(url))
}

pub fn copy(request: &RequestContext) -> Result<Response> {
    request.with_staff_state(|state| {
        let (_, jpeg) = state
            .traced_copies
            .iter()
            .find(|(id, _)| *id == request.path_params[0])
            .ok_or_else(not_found)?;
        Ok(Response::from_bytes("image/jpeg", jpeg.clone()))
    })
}

fn match_view(
    reader: &Reader,
    result: &TraceResult,
    copy_url: Option<&str>,
) -> Result<TraceMatchView> {
    let Entry {
        key, ref record, ..
    } = result.chain[0];
    let mut comparison = None;
    if let (Some(found), Some(copy_url)) = (result.picture_match, copy_url) {
        comparison = Some(PictureComparison {
            copy_url: copy_url.to_owned(),
            page: found.page - 1,
            region: record.display.shown_region(found.region),
        });
    }
    Ok(TraceMatchView {
        comparison,
        card: load_card(reader, key)?,
        match_description: describe_match(result),
        originals: original_locations(reader, key)?,
    })
}

fn describe_match(result: &TraceResult) -> String {
    if let Some(picture) = result.picture_match {
        let percent = picture.score * 100.0;
        return if picture.page > 1 {
            format!("Page {} looks {percent:.0}% alike", picture.page)
        } else {
            format!("Looks {percent:.0}% alike")
        };
    }
    let description = match result.matched_by {
        MatchedBy::Checksum => "The very same file",
        MatchedBy::Name => "By its file name",
        MatchedBy::Barcode => "In that container",
        MatchedBy::Id | MatchedBy::Picture => "By its id",
    };
    description.to_owned()
}
