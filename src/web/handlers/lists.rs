//! Turns the ticked records, or all those of a page, into a list, and opens it for some work.

use super::pull_list;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::bulk_action::BulkAction;
use crate::model::text::format_count;
use crate::pages::staff::lists::list_page;
use crate::pages::staff::queue::edit_url;
use crate::pages::staff::write_report::OutcomeView;
use crate::store::Reader;
use crate::views::cards::page_of_cards;
use crate::views::worklist::Worklist;
use crate::web::params::FormParams;
use crate::web::request::RequestContext;
use crate::web::response::Response;
use crate::web::worklists;

/// Follows a link, such as one on the dashboard. It changes nothing in the catalog.
pub fn open_from_link(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let list = chosen_records(request, &reader, &request.query)?;
    open(request, &reader, list, request.query.get("open"))
}

/// Handles the bar above a list of records.
pub fn open_selection(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let form = &request.form;
    let list = chosen_records(request, &reader, form)?;
    let work = form.get("open");
    if matches!(work, "change" | "pull-list") && !form.has("record") && !form.has("all") {
        return Ok(go_back(
            request,
            request.return_url(),
            "no record is ticked",
            "tick some, or tick All",
        ));
    }
    match (work, BulkAction::parse(form.get("action"))) {
        ("pull-list", _) => {
            pull_list::add_records(request, &reader, &list.keys)?;
            let summary = format!(
                "Added {} to the pull list.",
                format_count(list.keys.len() as u64, "record")
            );
            Ok(request.redirect_with_notice(
                request.return_url(),
                OutcomeView {
                    summary,
                    ..OutcomeView::default()
                },
            ))
        }
        ("change", Some(action)) => {
            let list = Worklist {
                origin_url: request.return_url(),
                ..list
            };
            worklists::save(request, &list)?;
            Ok(Response::Redirect(format!(
                "{}/change?action={}",
                list.url(),
                action.name()
            )))
        }
        _ => open(request, &reader, list, work),
    }
}

fn chosen_records(
    request: &RequestContext,
    reader: &Reader,
    params: &FormParams,
) -> Result<Worklist> {
    request.catalog.disable_timeout();
    if params.has("all") || !params.has("record") {
        let mut list = worklists::from_source(request, reader, params.get("from"))?;
        if params.has("title") {
            list.title = params.get("title").to_owned();
        }
        return Ok(list);
    }
    let mut keys = Vec::new();
    for uuid in params.get_all("record").flat_map(str::parse) {
        keys.extend(reader.find_by_uuid(uuid)?);
    }
    Ok(Worklist {
        title: "Ticked records".to_owned(),
        origin_url: request.return_url(),
        keys,
    })
}

fn open(
    request: &RequestContext,
    reader: &Reader,
    chosen: Worklist,
    work: &str,
) -> Result<Response> {
    let list = match work {
        "describe" | "table" => chosen.items(reader)?,
        "review" | "reproduce" => chosen.scans(reader)?,
        _ => chosen,
    };
    let Some((index, first)) = list.first_existing(reader, 0..list.keys.len())? else {
        let message = if matches!(work, "review" | "reproduce") {
            "these records have no scans"
        } else {
            "there are no records here"
        };
        return Ok(go_back(request, list.origin_url, message, "choose others"));
    };
    worklists::save(request, &list)?;
    Ok(Response::Redirect(match work {
        "describe" => edit_url(&list.id(), index, reader.record(first)?.uuid),
        "table" | "review" | "reproduce" => format!("{}/{work}", list.url()),
        _ => list.url(),
    }))
}

fn go_back(request: &RequestContext, url: String, message: &str, hint: &str) -> Response {
    let outcome = OutcomeView {
        summary: "Nothing was changed.".to_owned(),
        errors: vec![Problem::new(ProblemKind::NotFound, message).hint(hint)],
        ..OutcomeView::default()
    };
    request.redirect_with_notice(url, outcome)
}

pub fn show(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let list = worklists::requested(request)?;
    let keys = reader.existing_keys(&list.keys)?;
    let cards = page_of_cards(&reader, &keys, request.page_number())?;
    Ok(Response::Page(list_page(
        &request.site,
        &list,
        keys.len() as u64,
        &cards,
    )))
}
