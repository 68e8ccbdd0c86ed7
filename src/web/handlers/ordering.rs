//! The order of a record's pages, and of an exhibit.

use uuid::Uuid;

use crate::error::ProblemKind;
use crate::error::{Problem, Result};
use crate::model::exhibit::{Exhibit, slug};
use crate::model::text::tidy;
use crate::pages::staff::ordering;
use crate::tasks::{self, edit};
use crate::views::cards::{card, cards};
use crate::views::types::Card;
use crate::views::{exhibits, record};
use crate::web::request::{Visit, outcome, settled};
use crate::web::response::{Reply, not_found};

/// The record, and its own pages in their order.
fn pages_of(visit: &Visit) -> Result<(Card, Vec<Card>)> {
    let reader = visit.read()?;
    let key = visit.record(&reader)?;
    let mut pages = record::masters(&reader, key)?;
    pages.retain(|page| reader.record(*page).is_ok_and(|page| page.of == Some(key)));
    Ok((card(&reader, key)?, cards(&reader, &pages)?))
}

fn order(visit: &Visit) -> Vec<Uuid> {
    visit
        .form
        .all("record")
        .filter_map(|uuid| uuid.parse().ok())
        .collect()
}

pub fn pages(visit: &Visit) -> Result<Reply> {
    let (of, pages) = pages_of(visit)?;
    Ok(Reply::Page(ordering::pages(&visit.site, &of, &pages, &[])))
}

pub fn save_pages(visit: &Visit) -> Result<Reply> {
    let ((of, mut pages), order) = (pages_of(visit)?, order(visit));
    pages.sort_by_cached_key(|page| {
        order
            .iter()
            .position(|uuid| *uuid == page.uuid)
            .unwrap_or(usize::MAX)
    });
    let report = settled(
        if pages.iter().map(|page| page.uuid).eq(order.iter().copied()) {
            edit::reorder(
                &visit.writing(&format!("order the pages of {}", of.title)),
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
        return Ok(Reply::form(
            ordering::pages(&visit.site, &of, &pages, &report.errors),
            &report.errors,
        ));
    }
    Ok(visit.then(
        visit.site.record(of.uuid),
        outcome(report, "The pages are in their new order."),
    ))
}

fn theme(visit: &Visit) -> Result<String> {
    exhibits::find(&visit.read()?, &visit.step::<String>()?)?.ok_or_else(not_found)
}

/// With what was `typed`, or else as it is stored.
fn exhibit_form(
    visit: &Visit,
    theme: &str,
    typed: Option<&Exhibit>,
    errors: &[Problem],
) -> Result<Reply> {
    let reader = visit.read()?;
    let stored = reader.settings()?.exhibit(theme);
    let exhibit = typed.unwrap_or(&stored);
    let view = exhibits::view(
        &reader,
        theme,
        exhibit,
        &exhibits::hung(&reader, theme, exhibit)?,
        None,
    )?;
    Ok(Reply::form(
        ordering::exhibit(
            &visit.site,
            &view,
            &tasks::exhibits::revision(&stored),
            errors,
        ),
        errors,
    ))
}

pub fn exhibit(visit: &Visit) -> Result<Reply> {
    exhibit_form(visit, &theme(visit)?, None, &[])
}

pub fn save_exhibit(visit: &Visit) -> Result<Reply> {
    let (theme, text) = (theme(visit)?, |text: &str| tidy(text).into_owned());
    let sections = visit
        .form
        .all("section")
        .map(text)
        .zip(visit.form.all("about").map(text))
        .collect();
    let typed = Exhibit {
        introduction: text(visit.form.get("introduction")),
        sections,
        order: order(visit),
    };
    let writing = visit.writing(&format!("edit the exhibit {theme}"));
    let report = settled(tasks::exhibits::save(
        &writing,
        &theme,
        visit.form.get("revision"),
        typed.clone(),
    ));
    if report.refused {
        return exhibit_form(visit, &theme, Some(&typed), &report.errors);
    }
    Ok(visit.then(
        format!("/exhibits/{}", slug(&theme)),
        outcome(report, "Saved."),
    ))
}
