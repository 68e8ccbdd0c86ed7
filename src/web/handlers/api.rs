//! What is not a page: JSON, sheets, pictures, and the pages' own style and scripts.

use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use crate::error::{Error, Result};
use crate::formats::json;
use crate::model::file::Size;
use crate::model::id::short_digest;
use crate::pages::site::assets::{FOR_SERVERS, FOR_SITES};
use crate::tasks::export::{ExportContext, Paths, downloads_of, find_format};
use crate::tasks::previews::{Pictures, Previews};
use crate::views;
use crate::views::search_params::Asked;
use crate::web::request::Visit;
use crate::web::response::{JSON, Reply, not_found};

const USUAL_HITS: usize = 100;
const MOST_HITS: usize = 1000;

fn object(object: &impl serde::Serialize) -> Result<Reply> {
    let mut bytes = Vec::new();
    json::write_line(&mut bytes, object).map(|()| Reply::data(JSON, bytes))
}

pub fn asset(visit: &Visit) -> Result<Reply> {
    let asset = FOR_SITES
        .iter()
        .chain(&FOR_SERVERS)
        .find(|asset| asset.name == visit.steps[0])
        .ok_or_else(not_found)?;
    Reply::tagged(
        &short_digest([asset.text]),
        &visit.cached,
        asset.mime,
        || Ok(asset.text.into()),
    )
}

/// Only ever a JPEG that the program has made, found by its record.
pub fn picture(visit: &Visit) -> Result<Reply> {
    let scan = visit
        .read()
        .and_then(|reader| reader.record(visit.record(&reader)?))?;
    let (previews, (size, page)) = (
        Previews::of(&visit.catalog),
        Size::of_file(&visit.steps[1]).ok_or_else(not_found)?,
    );
    jpeg(
        visit,
        &previews.of_scan(&scan).ok_or_else(not_found)?,
        page,
        size,
    )
}

pub fn jpeg(visit: &Visit, pictures: &Pictures, page: u32, size: Size) -> Result<Reply> {
    if page >= pictures.content.facts.pictures() {
        return Err(not_found());
    }
    Reply::tagged(
        &pictures.content.sha256,
        &visit.cached,
        "image/jpeg",
        || pictures.jpeg(page, size.longest()),
    )
}

pub fn download(visit: &Visit) -> Result<Reply> {
    visit.take_time();
    let reader = visit.read()?;
    let key = visit.record(&reader)?;
    let (format, download) = downloads_of(&*reader.record(key)?)
        .into_iter()
        .find(|(_, download)| download.file_name == visit.steps[1])
        .ok_or_else(not_found)?;
    let (house, paths) = (visit.house(&reader)?, Paths::in_full(&visit.catalog));
    let context = ExportContext::new(&reader, &house, &paths);
    Ok(Reply::data(
        format.media_type,
        download.bytes(&context, key)?,
    ))
}

pub fn record(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    object(&json::record(
        &visit
            .house(&reader)?
            .entry(&reader, visit.record(&reader)?)?,
    ))
}

/// A record on each line, as `search --json` prints them.
pub fn search(visit: &Visit) -> Result<Reply> {
    let (reader, asked) = (visit.read()?, Asked::read(&visit.query.0));
    let (house, selection) = (
        visit.house(&reader)?,
        views::search::selection(&reader, &asked)?,
    );
    let limit = visit
        .query
        .get("limit")
        .parse()
        .unwrap_or(USUAL_HITS)
        .min(MOST_HITS);
    let (count, before) = (
        reader.count(&selection)?,
        asked.page.saturating_sub(1).saturating_mul(limit),
    );
    let mut lines = Vec::new();
    for key in views::search::hits(
        &reader,
        &selection,
        &asked.sort,
        count,
        before.saturating_add(limit),
    )?
    .0
    .into_iter()
    .skip(before)
    {
        json::write_line(&mut lines, &json::record(&house.entry(&reader, key)?))?;
    }
    Ok(Reply::data("application/x-ndjson", lines).with("x-total-count", count.to_string()))
}

pub fn suggest(visit: &Visit) -> Result<Reply> {
    let [what, typed, unit] = ["for", "q", "in"].map(|name| visit.query.get(name).trim());
    object(&views::suggest::suggest(&visit.read()?, what, typed, unit)?)
}

pub fn date(visit: &Visit) -> Result<Reply> {
    object(&serde_json::json!({ "reading": views::suggest::reading(visit.query.get("q")) }))
}

pub fn csv(visit: &Visit) -> Result<Reply> {
    search_results(visit, "csv", "records.csv")
}

pub fn xlsx(visit: &Visit) -> Result<Reply> {
    search_results(visit, "xlsx", "records.xlsx")
}

/// The file is written whole first, so that a failure is an error and never a short download.
fn search_results(visit: &Visit, format: &str, file_name: &'static str) -> Result<Reply> {
    let format = find_format(format).ok_or_else(not_found)?;
    visit.take_time();
    let reader = visit.read()?;
    let selection = views::search::selection(&reader, &Asked::read(&visit.query.0))?;
    let (house, paths) = (visit.house(&reader)?, Paths::in_full(&visit.catalog));
    let unwritten = |cause| Error::writing(Path::new("a temporary file"), &cause);
    let mut file = tempfile::tempfile().map_err(unwritten)?;
    let mut out = BufWriter::new(&file);
    (format.write)(
        &ExportContext::new(&reader, &house, &paths),
        &selection,
        &mut out,
    )?;
    out.flush().map_err(unwritten)?;
    drop(out);
    file.rewind().map_err(unwritten)?;
    Ok(Reply::Download(file_name, format.media_type, file))
}
