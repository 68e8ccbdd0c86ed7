//! Shows, changes and prints a user's pull list, and prints container labels.

use foldhash::HashSet;
use uuid::Uuid;

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::RecordKey;
use crate::pages::labels::{LabelSheet, label_document};
use crate::pages::reports::{self, ReportHeader};
use crate::pages::staff::pull_list::pull_list_page;
use crate::store::Reader;
use crate::views::cards::load_cards;
use crate::views::printouts;
use crate::views::selection::expand_collections;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

/// Returns the records on the user's pull list, skipping any that have since been deleted.
fn listed_records(request: &RequestContext, reader: &Reader) -> Result<Vec<RecordKey>> {
    let Some(staff) = &request.site.staff else {
        return Ok(Vec::new());
    };
    let mut keys = Vec::new();
    for uuid in &staff.pull_list {
        if let Some(key) = reader.find_by_uuid(*uuid)? {
            keys.push(key);
        }
    }
    Ok(keys)
}

fn records_in_container(reader: &Reader, container_key: &str) -> Result<Vec<RecordKey>> {
    let key = ContainerKey(container_key.parse().map_err(|_| not_found())?);
    if !reader.is_container_visible(key)? {
        return Err(not_found());
    }
    reader.records_anywhere_in(key)
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let cards = load_cards(&reader, &listed_records(request, &reader)?)?;
    Ok(Response::Page(pull_list_page(&request.site, &cards)))
}

pub fn update(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let mut keys = if request.form.has("clear") {
        Vec::new()
    } else {
        listed_records(request, &reader)?
    };
    if let Ok(uuid) = request.form.get("add").parse()
        && let Some(key) = reader.find_by_uuid(uuid)?
    {
        keys.push(key);
    }
    for container in request.form.get_all("container") {
        keys.extend(records_in_container(&reader, container)?);
    }

    let removed: Option<Uuid> = request.form.get("remove").parse().ok();
    let mut seen = HashSet::default();
    let mut pull_list = Vec::new();
    for key in keys {
        let uuid = reader.record(key)?.uuid;
        if Some(uuid) != removed && seen.insert(uuid) {
            pull_list.push(uuid);
        }
    }
    request.with_staff_state(|state| state.pull_list = pull_list);
    Ok(Response::Redirect(request.return_url()))
}

pub fn print(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let keys = expand_collections(&reader, listed_records(request, &reader)?)?;
    let rows = printouts::pull_list(&reader, &keys)?;
    let scope = format!("for {}", request.user_name());
    let header = ReportHeader::new(&request.site.settings, scope);
    Ok(Response::Printout(reports::pull_list(&header, &rows)))
}

/// Prints labels for the container in the query string, or else for the pull list.
pub fn print_labels(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let keys = match request.query.get("container") {
        "" => expand_collections(&reader, listed_records(request, &reader)?)?,
        container => records_in_container(&reader, container)?,
    };
    let sheet = LabelSheet::find_or_default(request.query.get("sheet"));
    let skip = request.query.get("skip").parse().unwrap_or(0);
    let labels = printouts::container_labels(&reader, &keys)?;
    Ok(Response::Printout(label_document(sheet, skip, &labels)))
}
