//! The form that relabels or moves a box or a folder.

use crate::error::{Problem, Result};
use crate::model::container::ContainerKey;
use crate::pages::staff::container_form::{CONTAINER_INPUTS, container_form_page};
use crate::tasks::container_selector::ContainerSelector;
use crate::tasks::rehouse::{MoveDestination, MoveSource, edit_container, rehouse};
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

pub fn requested_key(request: &RequestContext) -> Result<ContainerKey> {
    let key = ContainerKey(request.parse_path_param()?);
    if !request.read()?.is_container_visible(key)? {
        return Err(not_found());
    }
    Ok(key)
}

pub fn edit_form(request: &RequestContext) -> Result<Response> {
    form_page(request, &[])
}

fn form_page(request: &RequestContext, errors: &[Problem]) -> Result<Response> {
    let key = requested_key(request)?;
    let reader = request.read()?;
    let (container, place) = (reader.container(key)?, reader.place(key)?.describe());
    let typed = |name: &str| request.form.get_all(name).next().map(str::to_owned);
    let page = container_form_page(&request.site, key, &container, &place, typed, errors);
    Ok(Response::form_with_errors(page, errors))
}

pub fn save(request: &RequestContext) -> Result<Response> {
    let key = requested_key(request)?;
    let name = request.read()?.place(key)?.describe();
    let form = &request.form;
    let selector = ContainerSelector {
        key: Some(key),
        ..ContainerSelector::default()
    };
    let result = if form.has("to_box") {
        let destination = MoveDestination {
            unit: None,
            box_label: Some(form.get("to_box").to_owned()),
            folder: None,
            shelf: None,
            allow_join: form.has("join"),
        };
        rehouse(
            &request.write_options(&format!("move {name}")),
            &MoveSource::Container(selector),
            &destination,
        )
    } else {
        // Only what the user changed is saved, so that a colleague's change to the rest stays.
        let mut assignments = Vec::new();
        for input in CONTAINER_INPUTS {
            if form.get(input) != form.get(&format!("base.{input}")) {
                assignments.push(format!("{input}={}", form.get(input)));
            }
        }
        edit_container(
            &request.write_options(&format!("edit {name}")),
            &selector,
            &assignments,
        )
    };
    let report = report_or_failure(result);
    if report.refused {
        return form_page(request, &report.errors);
    }
    // A folder that was emptied into another is gone.
    let url = if request.read()?.is_container_visible(key)? {
        request.site.container_url(key)
    } else {
        "/browse".to_owned()
    };
    Ok(request.redirect_with_notice(url, outcome_view(report, "Saved.")))
}
