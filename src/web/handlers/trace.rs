//! Traces an id, a file name, a barcode or an uploaded picture to its original.

use std::borrow::Cow;
use std::path::Path;

use crate::error::Result;
use crate::pages::staff::trace::{TraceMatchView, trace_page};
use crate::store::Reader;
use crate::tasks::trace::{MatchedBy, TraceResult, trace_with_file};
use crate::views::cards::{load_card, original_locations};
use crate::web::request::RequestContext;
use crate::web::response::Response;

const MAX_INPUTS: usize = 100;
const MAX_MATCHES: usize = 500;

pub fn trace(request: &RequestContext) -> Result<Response> {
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
        match trace_with_file(&reader, &text, file) {
            Ok(traces) => results.extend(traces),
            Err(error) => errors.push(error.into_refusal()?),
        }
    }
    let mut matches = Vec::new();
    for result in results.iter().take(MAX_MATCHES) {
        matches.push(match_view(&reader, result)?);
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

fn match_view(reader: &Reader, result: &TraceResult) -> Result<TraceMatchView> {
    let key = result.chain[0].key;
    Ok(TraceMatchView {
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
