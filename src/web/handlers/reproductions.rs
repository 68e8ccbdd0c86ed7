//! Shows the form for making copies of scans, and sends the copies when it is submitted.

use std::io::{BufWriter, Write};

use super::downloads::temporary_download;
use crate::error::{Problem, ProblemKind, Result};
use crate::formats::reproduction::ReproductionFormat;
use crate::model::record::RecordKey;
use crate::pages::staff::reproductions::{ReproductionChoice, reproduction_page};
use crate::tasks::previews::PreviewCache;
use crate::tasks::progress::NoProgress;
use crate::tasks::reproduce::{
    ReproductionOptions, ReproductionSource, find_pages, write_reproductions,
};
use crate::web::request::RequestContext;
use crate::web::response::Response;
use crate::web::worklists;

pub fn of_record(request: &RequestContext) -> Result<Response> {
    let key = request.record_key(&request.read()?)?;
    respond(
        request,
        &[key],
        &format!("/records/{}", request.path_params[0]),
    )
}

pub fn of_list(request: &RequestContext) -> Result<Response> {
    let list = worklists::requested(request)?;
    let keys = request.read()?.existing_keys(&list.keys)?;
    respond(request, &keys, &list.origin_url)
}

fn respond(request: &RequestContext, keys: &[RecordKey], back_url: &str) -> Result<Response> {
    request.catalog.disable_timeout();
    let mut sources = find_pages(&request.catalog, keys)?;
    let form = &request.form;
    let Some(format) = ReproductionFormat::from_extension(form.get("format")) else {
        let choices: Vec<ReproductionChoice> = sources.iter().map(choice).collect();
        return Ok(Response::Page(reproduction_page(
            &request.site,
            &choices,
            back_url,
        )));
    };
    let max_side = match form.get("size").trim() {
        "" => None,
        text => Some(text.parse().ok().filter(|side| *side > 0).ok_or_else(|| {
            Problem::new(ProblemKind::Usage, "the size is not a number of pixels")
                .hint("go back, and type a number such as 3000")
        })?),
    };
    let options = ReproductionOptions { format, max_side };
    let ticked: foldhash::HashSet<&str> = form.get_all("page").collect();
    sources.retain(|source| ticked.contains(page_name(source).as_str()));
    let cache = PreviewCache::new(&request.catalog);
    match &sources[..] {
        [] => Err(Problem::new(ProblemKind::Usage, "no page is ticked")
            .hint("go back, and tick the pages to copy")
            .into()),
        [source] => {
            temporary_download(source.file_name(format), format.media_type(), |mut file| {
                Ok(file.write_all(&source.encode(&cache, options)?)?)
            })
        }
        _ => temporary_download("reproductions.zip".to_owned(), "application/zip", |file| {
            write_reproductions(&cache, &sources, options, BufWriter::new(file), &NoProgress)
        }),
    }
}

/// Names a page in the form, so that a tick keeps its meaning if the pages are reordered meanwhile.
fn page_name(source: &ReproductionSource) -> String {
    format!("{}.{}", source.scan.uuid, source.page)
}

fn choice(source: &ReproductionSource) -> ReproductionChoice<'_> {
    ReproductionChoice {
        name: page_name(source),
        scan: &source.scan,
        page: source.page,
        page_number: source.page_number,
        is_public: source.is_public,
        description: &source.description,
    }
}
