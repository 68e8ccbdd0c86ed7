//! Shows, changes and prints a user's pull list, and prints container labels.

use uuid::Uuid;

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::model::record::RecordKey;
use crate::pages::labels::{LabelSheet, label_document};
use crate::pages::reports::{self, ReportHeader};
use crate::pages::staff::pull_list::pull_list_page;
use crate::store::Catalog;
use crate::store::Reader;
use crate::views::cards::load_cards;
use crate::views::custody::{borrowers, custody_notes};
use crate::views::printouts;
use crate::views::selection::expand_collections;
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

/// Returns the records on the user's pull list, skipping any that have since been deleted.
pub fn listed_records(request: &RequestContext, reader: &Reader) -> Result<Vec<RecordKey>> {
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
    let keys = listed_records(request, &reader)?;
    let cards = load_cards(&reader, &keys)?;
    let mut notes = foldhash::HashMap::default();
    for key in keys {
        notes.insert(reader.record(key)?.uuid, custody_notes(&reader, key)?);
    }
    Ok(Response::Page(pull_list_page(
        &request.site,
        &cards,
        &notes,
        &borrowers(&reader)?,
    )))
}

/// Adds records to the user's pull list.
pub fn add_records(request: &RequestContext, reader: &Reader, keys: &[RecordKey]) -> Result<()> {
    let mut added = Vec::new();
    for key in reader.existing_keys(keys)? {
        added.push(reader.record(key)?.uuid);
    }
    change_list(request, |list| list.append(&mut added))
}

fn change_list(request: &RequestContext, change: impl FnOnce(&mut Vec<Uuid>)) -> Result<()> {
    request.catalog.disable_timeout();
    Catalog::open(&request.app.options.catalog_path)?.update_pull_list(request.user_name(), change)
}

pub fn update(request: &RequestContext) -> Result<Response> {
    if request.form.has("clear") {
        change_list(request, Vec::clear)?;
    }
    if let Ok(added) = request.form.get("add").parse() {
        change_list(request, |list| list.push(added))?;
    }
    if let Ok(removed) = request.form.get("remove").parse::<Uuid>() {
        change_list(request, |list| list.retain(|uuid| *uuid != removed))?;
    }
    for container in request.form.get_all("container") {
        let reader = request.read()?;
        add_records(request, &reader, &records_in_container(&reader, container)?)?;
    }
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
