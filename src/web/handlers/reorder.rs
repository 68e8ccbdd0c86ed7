//! The forms that reorder a record's pages and edit an exhibit.

use crate::web::order_form::{order_conflict, sort_as_submitted, uuids_in, uuids_of};

use crate::error::{Problem, ProblemKind, Result};
use crate::model::exhibit::{Exhibit, SubTheme, slug};
use crate::model::text::normalize;
use crate::pages::staff::reorder::{edit_exhibit_page, reorder_images_page, section_input_name};
use crate::tasks::report::Report;
use crate::tasks::{self};
use crate::views::cards::{load_card, load_cards};
use crate::views::types::{Card, ExhibitView};
use crate::views::{exhibits, record};
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// Returns the requested record, and in order the scans that belong directly to it.
fn record_and_scans(request: &RequestContext) -> Result<(Card, Vec<Card>)> {
    let reader = request.read()?;
    let key = request.record_key(&reader)?;
    let mut scans = record::master_scans(&reader, key)?;
    scans.retain(|scan| reader.record(*scan).is_ok_and(|scan| scan.of == Some(key)));
    Ok((load_card(&reader, key)?, load_cards(&reader, &scans)?))
}

pub fn image_order_form(request: &RequestContext) -> Result<Response> {
    let (record, scans) = record_and_scans(request)?;
    let page = reorder_images_page(&request.site, &record, &scans, &uuids_of(&scans), &[]);
    Ok(Response::Page(page))
}

pub fn save_image_order(request: &RequestContext) -> Result<Response> {
    let (record, mut scans) = record_and_scans(request)?;
    let order = uuids_in(&request.form, "record");
    let stored = uuids_of(&scans);
    sort_as_submitted(&request.form, &mut scans);
    let has_same_scans = scans.iter().map(|scan| &scan.uuid).eq(&order);
    let report = if let Some(conflict) = order_conflict(&request.form, &stored) {
        Report::from_refusal(conflict)
    } else if has_same_scans {
        let options = request.write_options(&format!("order the pages of {}", record.title));
        report_or_failure(tasks::reorder::reorder_images(&options, &order))
    } else {
        let message = "pages have been added or removed since you opened this";
        let problem = Problem::new(ProblemKind::Conflict, message);
        Report::from_refusal(problem.hint("check the order, and save again"))
    };
    if report.refused {
        let page = reorder_images_page(&request.site, &record, &scans, &stored, &report.errors);
        return Ok(Response::form_with_errors(page, &report.errors));
    }
    Ok(request.redirect_with_notice(
        request.site.record_url(record.uuid),
        outcome_view(report, "The pages are in their new order."),
    ))
}

fn requested_theme(request: &RequestContext) -> Result<String> {
    let reader = request.read()?;
    let slug: String = request.parse_path_param()?;
    exhibits::find_theme_by_slug(&reader, &slug)?.ok_or_else(not_found)
}

/// Shows the form with the `submitted` exhibit if there is one, and otherwise the stored one.
fn exhibit_form(
    request: &RequestContext,
    theme: &str,
    submitted: Option<&Exhibit>,
    errors: &[Problem],
) -> Result<Response> {
    let reader = request.read()?;
    let stored = reader.exhibit(&slug(theme))?;
    let view_of = |exhibit| {
        let sections = exhibits::records_by_section(&reader, theme, exhibit)?;
        exhibits::exhibit_view(&reader, theme, exhibit, &sections, None)
    };
    let current = exhibit_as_shown(&view_of(&stored)?);
    let exhibit = match (submitted, serde_json::from_str(request.form.get("base"))) {
        (Some(submitted), Ok(base)) => submitted.merged_with(&base, &current),
        (Some(submitted), Err(_)) => submitted.clone(),
        (None, _) => current.clone(),
    };
    let revision = tasks::exhibits::revision(&stored);
    let page = edit_exhibit_page(
        &request.site,
        &view_of(&exhibit)?,
        &revision,
        &current,
        errors,
    );
    Ok(Response::form_with_errors(page, errors))
}

/// Returns the exhibit with every section and record that its form shows, in that order.
fn exhibit_as_shown(view: &ExhibitView) -> Exhibit {
    let sections = view.sections.items.iter().map(|section| SubTheme {
        name: section.name.clone(),
        introduction: section.introduction.clone(),
        order: uuids_of(&section.cards),
    });
    Exhibit {
        slug: slug(&view.theme),
        introduction: view.introduction.clone(),
        sections: sections.collect(),
    }
}

pub fn edit_exhibit_form(request: &RequestContext) -> Result<Response> {
    exhibit_form(request, &requested_theme(request)?, None, &[])
}

/// A section's records are in the inputs named after it. Inputs named only `record` order every
/// section.
fn submitted_exhibit(request: &RequestContext, theme: &str) -> Exhibit {
    let form = &request.form;
    let named_sections = form.get_all("section").zip(form.get_all("about"));
    let mut sections = Vec::new();
    for (name, introduction) in std::iter::once(("", "")).chain(named_sections) {
        let mut order = uuids_in(form, &section_input_name(name));
        order.extend(uuids_in(form, "record"));
        if !name.is_empty() || !order.is_empty() {
            sections.push(SubTheme {
                name: normalize(name).into_owned(),
                introduction: normalize(introduction).into_owned(),
                order,
            });
        }
    }
    Exhibit {
        slug: slug(theme),
        introduction: normalize(form.get("introduction")).into_owned(),
        sections,
    }
}

pub fn save_exhibit(request: &RequestContext) -> Result<Response> {
    let theme = requested_theme(request)?;
    let exhibit = submitted_exhibit(request, &theme);
    let options = request.write_options(&format!("edit the exhibit {theme}"));
    let revision = request.form.get("revision");
    let result = tasks::exhibits::save(&options, revision, &exhibit);
    let report = report_or_failure(result);
    if report.refused {
        return exhibit_form(request, &theme, Some(&exhibit), &report.errors);
    }
    let url = format!("/exhibits/{}", slug(&theme));
    Ok(request.redirect_with_notice(url, outcome_view(report, "Saved.")))
}
