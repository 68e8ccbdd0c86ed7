//! The forms that put the records of a container or a collection in order.

use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::model::record::RecordKey;
use crate::pages::staff::reorder::reorder_contents_page;
use crate::store::Reader;
use crate::tasks::reorder::reorder_records;
use crate::views::cards::{load_card, paginate};
use crate::views::types::{Card, Paged};
use crate::web::order_form::{order_conflict, sort_as_submitted, uuids_of};
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// A longer list is ordered this many records at a time.
const RECORDS_PER_FORM: usize = 500;

/// The records that one form orders.
struct OrderedList {
    name: String,
    url: String,
    keys: Vec<RecordKey>,
}

fn collection_list(request: &RequestContext, reader: &Reader) -> Result<OrderedList> {
    let key = request.record_key(reader)?;
    let card = load_card(reader, key)?;
    Ok(OrderedList {
        name: card.title,
        url: request.site.record_url(card.uuid),
        keys: reader.children(key)?,
    })
}

fn container_list(request: &RequestContext, reader: &Reader) -> Result<OrderedList> {
    let key = ContainerKey(request.parse_path_param()?);
    if !reader.is_container_visible(key)? {
        return Err(not_found());
    }
    Ok(OrderedList {
        name: reader.place(key)?.describe_containers(),
        url: request.site.container_url(key),
        keys: reader.records_directly_in(key)?,
    })
}

type ListLoader = fn(&RequestContext, &Reader) -> Result<OrderedList>;

fn load_page(request: &RequestContext, load: ListLoader) -> Result<(OrderedList, Paged<Card>)> {
    let reader = request.read()?;
    let list = load(request, &reader)?;
    let cards = paginate(&list.keys, request.page_number(), RECORDS_PER_FORM, |key| {
        load_card(&reader, *key)
    })?;
    Ok((list, cards))
}

/// Shows the list, with any records that the user has submitted in their submitted order.
fn show_form(request: &RequestContext, load: ListLoader, errors: &[Problem]) -> Result<Response> {
    let (list, mut cards) = load_page(request, load)?;
    let stored = uuids_of(&cards.items);
    sort_as_submitted(&request.form, &mut cards.items);
    let page = reorder_contents_page(
        &request.site,
        &list.name,
        &list.url,
        &cards,
        &stored,
        errors,
    );
    Ok(Response::form_with_errors(page, errors))
}

fn save(request: &RequestContext, load: ListLoader) -> Result<Response> {
    let (list, cards) = load_page(request, load)?;
    if let Some(conflict) = order_conflict(&request.form, &uuids_of(&cards.items)) {
        return show_form(request, load, &[conflict]);
    }
    let uuids: Vec<String> = request.form.get_all("record").map(String::from).collect();
    let options = request.write_options(&format!("order the contents of {}", list.name));
    let report = report_or_failure(reorder_records(&options, &uuids));
    if report.refused {
        return show_form(request, load, &report.errors);
    }
    Ok(request.redirect_with_notice(
        list.url,
        outcome_view(report, "The records are in their new order."),
    ))
}

pub fn collection_form(request: &RequestContext) -> Result<Response> {
    show_form(request, collection_list, &[])
}

pub fn save_collection(request: &RequestContext) -> Result<Response> {
    save(request, collection_list)
}

pub fn container_form(request: &RequestContext) -> Result<Response> {
    show_form(request, container_list, &[])
}

pub fn save_container(request: &RequestContext) -> Result<Response> {
    save(request, container_list)
}
