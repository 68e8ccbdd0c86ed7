//! The order of a record's pages, and of an exhibit.

use uuid::Uuid;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::text::normalize;
use crate::pages::staff::reorder;
use crate::tasks::{self, edit};
use crate::views::cards::{load_card, load_cards};
use crate::views::types::Card;
use crate::views::{exhibits, record};
use crate::web::request::{RequestContext, outcome_view, report_or_failure};
use crate::web::response::{Response, not_found};

/// The record, and its own pages in their order.
fn pages_of(visit: &RequestContext) -> Result<(Card, Vec<Card>)> {
    let reader = visit.read()?;
    let key = visit.record_key(&reader)?;
    let mut pages = record::master_scans(&reader, key)?;
    pages.retain(|page| reader.record(*page).is_ok_and(|page| page.of == Some(key)));
    Ok((load_card(&reader, key)?, load_cards(&reader, &pages)?))
}

fn order(visit: &RequestContext) -> Vec<Uuid> {
    visit
        .form
        .get_all("record")
        .filter_map(|uuid| uuid.parse().ok())
        .collect()
}

pub fn image_order_form(visit: &RequestContext) -> Result<Response> {
    let (of, pages) = pages_of(visit)?;
    Ok(Response::Page(reorder::reorder_images_page(
        &visit.site,
        &of,
        &pages,
        &[],
    )))
}

pub fn save_image_order(visit: &RequestContext) -> Result<Response> {
    let ((of, mut pages), order) = (pages_of(visit)?, order(visit));
    pages.sort_by_cached_key(|page| {
        order
            .iter()
            .position(|uuid| *uuid == page.uuid)
            .unwrap_or(usize::MAX)
    });
    let report = report_or_failure(
        if pages.iter().map(|page| page.uuid).eq(order.iter().copied()) {
            edit::reorder_images(
                &visit.write_options(&format!("order the pages of {}", of.title)),
                &order,
            )
        } else {
            Err(Problem::new(
                ProblemKind::Conflict,
                "pages have been added or removed since you opened this",
            )
            .hint("look the order over, and save again")
            .into())
        },
    );
    if report.refused {
        return Ok(Response::form_with_errors(
            reorder::reorder_images_page(&visit.site, &of, &pages, &report.errors),
            &report.errors,
        ));
    }
    Ok(visit.redirect_with_notice(
        visit.site.record_url(of.uuid),
        outcome_view(report, "The pages are in their new order."),
    ))
}

fn theme(visit: &RequestContext) -> Result<String> {
    exhibits::find_theme_by_slug(&visit.read()?, &visit.parse_path_param::<String>()?)?
        .ok_or_else(not_found)
}

/// With what was `typed`, or else as it is stored.
fn exhibit_form(
    visit: &RequestContext,
    theme: &str,
    typed: Option<&Exhibit>,
    errors: &[Problem],
) -> Result<Response> {
    let reader = visit.read()?;
    let stored = reader.settings()?.exhibit(theme);
    let exhibit = typed.unwrap_or(&stored);
    let view = exhibits::exhibit_view(
        &reader,
        theme,
        exhibit,
        &exhibits::records_by_section(&reader, theme, exhibit)?,
        None,
    )?;
    Ok(Response::form_with_errors(
        reorder::edit_exhibit_page(
            &visit.site,
            &view,
            &tasks::exhibits::revision(&stored),
            errors,
        ),
        errors,
    ))
}

pub fn edit_exhibit_form(visit: &RequestContext) -> Result<Response> {
    exhibit_form(visit, &theme(visit)?, None, &[])
}

pub fn save_exhibit(visit: &RequestContext) -> Result<Response> {
    let (theme, text) = (theme(visit)?, |text: &str| normalize(text).into_owned());
    let sections = visit
        .form
        .get_all("section")
        .map(text)
        .zip(visit.form.get_all("about").map(text))
        .collect();
    let typed = Exhibit {
        introduction: text(visit.form.get("introduction")),
        sections,
        order: order(visit),
    };
    let writing = visit.write_options(&format!("edit the exhibit {theme}"));
    let report = report_or_failure(tasks::exhibits::save(
        &writing,
        &theme,
        visit.form.get("revision"),
        typed.clone(),
    ));
    if report.refused {
        return exhibit_form(visit, &theme, Some(&typed), &report.errors);
    }
    Ok(visit.redirect_with_notice(
        format!("/exhibits/{}", slug(&theme)),
        outcome_view(report, "Saved."),
    ))
}
