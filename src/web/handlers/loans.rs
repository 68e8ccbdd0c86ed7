//! Checks out a record's original, a container or a pull list, and reports on loans.

use maud::html;

use super::containers::requested_key;
use super::downloads::csv_download;
use super::pull_list::listed_records;
use crate::error::{Problem, ProblemKind, Result};
use crate::model::account::Role;
use crate::model::change::{BatchInfo, Change};
use crate::model::container::ContainerKey;
use crate::model::custody::{Custody, LossStatus};
use crate::model::parse::optional_day;
use crate::model::record::Material;
use crate::pages::loan_reports;
use crate::pages::reports::ReportHeader;
use crate::pages::staff::loans::{CustodyView, custody_page, loans_page};
use crate::store::Reader;
use crate::tasks::container_selector::ContainerSelector;
use crate::tasks::loans::{CustodyChange, LoanExtent, MaterialSelector, change_custody};
use crate::tasks::report::Report;
use crate::views::custody::containers_of;
use crate::views::custody::{borrowers, custody_notes, items_of, material_name};
use crate::views::printouts::{self};
use crate::views::selection::expand_collections;
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::Response;

pub fn record_form(request: &RequestContext) -> Result<Response> {
    Ok(form_page(request, &record_view(request)?, &[]))
}

pub fn container_form(request: &RequestContext) -> Result<Response> {
    Ok(form_page(request, &container_view(request)?, &[]))
}

fn form_page(request: &RequestContext, view: &CustodyView, errors: &[Problem]) -> Response {
    let page = custody_page(&request.site, view, |name| request.form.get(name), errors);
    Response::form_with_errors(page, errors)
}

fn record_view(request: &RequestContext) -> Result<CustodyView> {
    let reader = request.read()?;
    let key = request.record_key(&reader)?;
    let mut own = Custody::default();
    let mut changes = Vec::new();
    let mut containers = Vec::new();
    for item in items_of(&reader, key)? {
        own.inherit(&reader.custody(Material::Item(item))?);
        changes.extend(reader.record_history(item)?);
        containers.extend(containers_of(&reader, item)?);
    }
    for (_, change) in &mut changes {
        change
            .fields
            .retain(|field| matches!(field.field.as_str(), "place" | "out_to" | "due" | "marked"));
    }
    changes.retain(|(_, change)| !change.fields.is_empty());
    let record = reader.record(key)?;
    Ok(CustodyView {
        name: record.own_title_or_name().to_owned(),
        url: request.site.record_url(record.uuid),
        own,
        notes: custody_notes(&reader, key)?,
        away_with: containers_away(request, &reader, containers)?,
        history: with_batches(&reader, changes)?,
        borrowers: borrowers(&reader)?,
    })
}

fn container_view(request: &RequestContext) -> Result<CustodyView> {
    let key = requested_key(request)?;
    let reader = request.read()?;
    Ok(CustodyView {
        name: material_name(&reader, Material::Container(key))?,
        url: request.site.container_url(key),
        own: reader.custody(Material::Container(key))?,
        away_with: containers_away(
            request,
            &reader,
            Vec::from_iter(reader.container(key)?.parent),
        )?,
        notes: Vec::from_iter(reader.place(key)?.custody().describe()),
        history: with_batches(&reader, reader.container_history(key)?)?,
        borrowers: borrowers(&reader)?,
    })
}

/// Returns the name and address of each of the containers, or those around them, that is not in its place.
fn containers_away(
    request: &RequestContext,
    reader: &Reader,
    innermost: Vec<ContainerKey>,
) -> Result<Vec<(String, String)>> {
    let mut away = Vec::new();
    for container in innermost {
        for key in reader.container_path(container)? {
            let link = (
                material_name(reader, Material::Container(key))?,
                request.site.container_url(key),
            );
            if !reader.container(key)?.custody.is_in_place() && !away.contains(&link) {
                away.push(link);
            }
        }
    }
    Ok(away)
}

/// Pairs each change with its batch, latest first.
fn with_batches(reader: &Reader, changes: Vec<(i64, Change)>) -> Result<Vec<(BatchInfo, Change)>> {
    let mut paired = Vec::new();
    for info in reader.batches()? {
        let in_batch = changes.iter().filter(|(batch, _)| *batch == info.batch);
        paired.extend(in_batch.map(|(_, change)| (info.clone(), change.clone())));
    }
    Ok(paired)
}

pub fn change_record(request: &RequestContext) -> Result<Response> {
    let id = {
        let reader = request.read()?;
        reader.record(request.record_key(&reader)?)?.id.to_string()
    };
    change_and_show(
        request,
        &record_view(request)?,
        &MaterialSelector::Ids(vec![id], LoanExtent::Item),
    )
}

pub fn change_container(request: &RequestContext) -> Result<Response> {
    let selector = ContainerSelector {
        key: Some(requested_key(request)?),
        ..ContainerSelector::default()
    };
    change_and_show(
        request,
        &container_view(request)?,
        &MaterialSelector::Container(selector),
    )
}

fn change_and_show(
    request: &RequestContext,
    view: &CustodyView,
    selector: &MaterialSelector,
) -> Result<Response> {
    let (report, summary) = make_posted_change(request, selector, &view.name);
    if report.refused {
        return Ok(form_page(request, view, &report.errors));
    }
    Ok(request.redirect_with_notice(
        format!("{}/custody", view.url),
        outcome_view(report, summary),
    ))
}

pub fn change_pull_list(request: &RequestContext) -> Result<Response> {
    let keys = {
        let reader = request.read()?;
        expand_collections(&reader, listed_records(request, &reader)?)?
    };
    let extent = match request.form.get("whole") {
        "box" => LoanExtent::Box,
        "folder" => LoanExtent::Folder,
        _ => LoanExtent::Item,
    };
    let (report, summary) = make_posted_change(
        request,
        &MaterialSelector::Listed(keys, extent),
        "a pull list",
    );
    let mut outcome = outcome_view(report, summary);
    if outcome.undo_batch.is_some() && request.form.get("action") == "out" {
        outcome.next_actions =
            html! { a.button href="/pull-list/slips" data-print { "Print the slips" } };
    }
    Ok(request.redirect_with_notice("/pull-list".to_owned(), outcome))
}

/// Returns the report, and a summary for the case that it succeeded.
fn make_posted_change(
    request: &RequestContext,
    selector: &MaterialSelector,
    name: &str,
) -> (Report, &'static str) {
    let (description, summary) = match request.form.get("action") {
        "out" => (format!("check out {name}"), "Checked out."),
        "in" => (format!("check in {name}"), "Checked in."),
        status => (format!("mark {name} as {status}"), "Marked."),
    };
    let result = posted_change(request)
        .and_then(|change| change_custody(&request.write_options(&description), selector, &change));
    (report_or_failure(result), summary)
}

fn posted_change(request: &RequestContext) -> Result<CustodyChange> {
    let form = &request.form;
    match (form.get("action"), LossStatus::parse(form.get("action"))) {
        ("out", _) => CustodyChange::check_out(form.get("to"), optional_day(form.get("due"))?),
        ("in", _) => Ok(CustodyChange::CheckIn),
        (_, Some(_)) | ("present", _) if !request.site.has_role(Role::Cataloguer) => {
            Err(Problem::new(
                ProblemKind::Forbidden,
                "a contributor may only check things out and in",
            )
            .hint("ask a cataloguer")
            .into())
        }
        (_, Some(status)) => {
            CustodyChange::mark(status, optional_day(form.get("on"))?, form.get("reason"))
        }
        ("present", _) => Ok(CustodyChange::Unmark),
        _ => Err(
            Problem::new(ProblemKind::BadLoan, "the form does not say what to do")
                .hint("press one of its buttons")
                .into(),
        ),
    }
}

pub fn record_slip(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let rows = printouts::loans(&reader, Some(&[request.record_key(&reader)?]))?;
    Ok(Response::Printout(loan_reports::slips(&rows)))
}

pub fn container_slip(request: &RequestContext) -> Result<Response> {
    let page = request.site.container_url(requested_key(request)?);
    let mut rows = printouts::loans(&request.read()?, None)?;
    rows.retain(|row| row.page == page);
    Ok(Response::Printout(loan_reports::slips(&rows)))
}

pub fn pull_list_slips(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let keys = expand_collections(&reader, listed_records(request, &reader)?)?;
    Ok(Response::Printout(loan_reports::slips(&printouts::loans(
        &reader,
        Some(&keys),
    )?)))
}

pub fn all_slips(request: &RequestContext) -> Result<Response> {
    Ok(Response::Printout(loan_reports::slips(&printouts::loans(
        &request.read()?,
        None,
    )?)))
}

pub fn list(request: &RequestContext) -> Result<Response> {
    Ok(Response::Page(loans_page(&printouts::loans(
        &request.read()?,
        None,
    )?)))
}

pub fn print(request: &RequestContext) -> Result<Response> {
    let header = ReportHeader::new(&request.site.settings, String::new());
    Ok(Response::Printout(loan_reports::loans(
        &header,
        &printouts::loans(&request.read()?, None)?,
    )))
}

pub fn download(request: &RequestContext) -> Result<Response> {
    csv_download("loans.csv", &printouts::loans(&request.read()?, None)?)
}
