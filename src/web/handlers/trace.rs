//! Tracing, the pull list and labels.

use uuid::Uuid;

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::RecordKey;
use crate::pages::labels::{self, LabelSheet};
use crate::pages::reports::{self, ReportHeader};
use crate::pages::staff::trace::{self, TraceMatchView};
use crate::store::Reader;
use crate::tasks::trace::{MatchedBy, TraceResult, trace_with_file};
use crate::views::cards::{load_card, load_cards, original_locations};
use crate::views::printouts;
use crate::views::selection::expand_collections;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

const MOST_MATCHES: usize = 100;

fn traced(reader: &Reader, found: &TraceResult) -> Result<TraceMatchView> {
    let key = found.chain[0].key;
    let how = match (found.matched_by, found.picture_match) {
        (_, Some(likeness)) if likeness.page > 1 => {
            format!(
                "Page {} looks {:.0}% alike",
                likeness.page,
                likeness.score * 100.0
            )
        }
        (_, Some(likeness)) => format!("Looks {:.0}% alike", likeness.score * 100.0),
        (MatchedBy::Checksum, _) => "The very same file".to_owned(),
        (MatchedBy::Name, _) => "By its file name".to_owned(),
        (MatchedBy::Barcode, _) => "In that container".to_owned(),
        _ => "By its id".to_owned(),
    };
    Ok(TraceMatchView {
        card: load_card(reader, key)?,
        match_description: how,
        originals: original_locations(reader, key)?,
    })
}

pub fn trace(visit: &RequestContext) -> Result<Response> {
    let (reader, typed) = (visit.read()?, visit.query.get("q").trim());
    let copies = visit.upload.iter().flat_map(|upload| &upload.files);
    let copies = copies.map(|path| {
        (
            path.file_name().unwrap_or_default().to_string_lossy(),
            Some(path.as_path()),
        )
    });
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for (text, copy) in copies
        .chain((!typed.is_empty()).then_some((typed.into(), None)))
        .take(MOST_MATCHES)
    {
        match trace_with_file(&reader, &text, copy) {
            Ok(traces) => found.extend(traces),
            Err(error) => errors.push(error.into_refusal()?),
        }
    }
    let found: Vec<TraceMatchView> = found
        .iter()
        .take(MOST_MATCHES)
        .map(|found| traced(&reader, found))
        .collect::<Result<_>>()?;
    let mut site = visit.site.clone();
    // A page that answered a picture cannot be asked for again.
    if visit.upload.is_some() {
        "/pull-list".clone_into(&mut site.current_url);
    }
    Ok(Response::Page(trace::trace_page(
        &site,
        typed,
        &found,
        &errors,
        visit.app.options.max_upload_bytes,
    )))
}

/// What is on the visitor's list and has not been deleted since.
fn listed(visit: &RequestContext, reader: &Reader) -> Result<Vec<RecordKey>> {
    visit
        .site
        .staff
        .iter()
        .flat_map(|staff| &staff.pull_list)
        .filter_map(|uuid| reader.find_by_uuid(*uuid).transpose())
        .collect()
}

fn housed(reader: &Reader, container: &str) -> Result<Vec<RecordKey>> {
    let key = ContainerKey(container.parse().map_err(|_| not_found())?);
    if reader.is_container_visible(key)? {
        reader.records_anywhere_in(key)
    } else {
        Err(not_found())
    }
}

pub fn pull_list(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    Ok(Response::Page(trace::pull_list_page(
        &visit.site,
        &load_cards(&reader, &listed(visit, &reader)?)?,
    )))
}

pub fn update_pull_list(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let mut keys = if visit.form.has("clear") {
        Vec::new()
    } else {
        listed(visit, &reader)?
    };
    keys.extend(
        visit
            .form
            .get("add")
            .parse()
            .ok()
            .map(|uuid| reader.find_by_uuid(uuid))
            .transpose()?
            .flatten(),
    );
    for container in visit.form.get_all("container") {
        keys.extend(housed(&reader, container)?);
    }
    let mut seen = foldhash::HashSet::from_iter(visit.form.get("remove").parse::<Uuid>());
    let mut uuids: Vec<Uuid> = keys
        .into_iter()
        .map(|key| Ok(reader.record(key)?.uuid))
        .collect::<Result<_>>()?;
    uuids.retain(|uuid| seen.insert(*uuid));
    visit.with_staff_state(|desk| desk.pull_list = uuids);
    Ok(Response::Redirect(visit.return_url()))
}

pub fn print_pull_list(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let rows = printouts::pull_list(
        &reader,
        &expand_collections(&reader, listed(visit, &reader)?)?,
    )?;
    Ok(Response::Printout(reports::pull_list(
        &ReportHeader::new(&visit.site.settings, format!("for {}", visit.user_name())),
        &rows,
    )))
}

pub fn print_labels(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let keys = match visit.query.get("container") {
        "" => expand_collections(&reader, listed(visit, &reader)?)?,
        container => housed(&reader, container)?,
    };
    let skip = visit.query.get("skip").parse().unwrap_or(0);
    Ok(Response::Printout(labels::label_document(
        LabelSheet::find_or_default(visit.query.get("sheet")),
        skip,
        &printouts::container_labels(&reader, &keys)?,
    )))
}
