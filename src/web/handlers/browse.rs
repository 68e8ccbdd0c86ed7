//! The pages that only show.

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::pages::site as pages;
use crate::pages::staff::editing;
use crate::store::Facet;
use crate::tasks::export::download_links;
use crate::views::search_params::Asked;
use crate::views::{self, browse};
use crate::web::request::Visit;
use crate::web::response::{Reply, not_found};

pub fn home(visit: &Visit) -> Result<Reply> {
    if visit.query.has("q") {
        search(visit)
    } else {
        let view = browse::home(&visit.read()?)?;
        Ok(Reply::Page(pages::browse::home(&visit.site, &view)))
    }
}

pub fn search(visit: &Visit) -> Result<Reply> {
    let found = views::search::find(&visit.read()?, Asked::read(&visit.query.0))?;
    Ok(Reply::Page(pages::search::page(&visit.site, &found)))
}

pub fn facets(visit: &Visit) -> Result<Reply> {
    let (reader, asked) = (visit.read()?, Asked::read(&visit.query.0));
    let facets = views::search::facets(&reader, &views::search::selection(&reader, &asked)?)?;
    Ok(Reply::Piece(pages::search::facets(&asked, &facets)))
}

pub fn record(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let view = views::record::view(
        &reader,
        &visit.house(&reader)?,
        visit.record(&reader)?,
        visit.page_number(),
    )?;
    let (tools, scans) = editing::tools(&visit.site, &view, visit.app.options.upload_limit);
    Ok(Reply::Page(pages::record::page(
        &visit.site,
        &view,
        &download_links(&view.entry.record),
        tools,
        scans,
    )))
}

pub fn arrangement(visit: &Visit) -> Result<Reply> {
    Ok(Reply::Page(pages::browse::arrangement(
        &visit.site,
        &browse::outline(&visit.read()?, None)?,
    )))
}

pub fn container(visit: &Visit) -> Result<Reply> {
    let view = browse::container(
        &visit.read()?,
        ContainerKey(visit.step()?),
        visit.page_number(),
    )?;
    Ok(Reply::Page(pages::browse::container(
        &visit.site,
        &view.ok_or_else(not_found)?,
    )))
}

fn index(visit: &Visit, title: &str, path: &'static str) -> Result<Reply> {
    let facet = Facet::parse(path.trim_end_matches('s')).ok_or_else(not_found)?;
    let headings = browse::page_of_headings(
        &browse::headings(&visit.read()?, &facet)?,
        visit.page_number(),
    )?;
    Ok(Reply::Page(pages::browse::index(
        &visit.site,
        title,
        path,
        &headings,
    )))
}

pub fn subjects(visit: &Visit) -> Result<Reply> {
    index(visit, "Subjects", "subjects")
}

pub fn decades(visit: &Visit) -> Result<Reply> {
    index(visit, "Decades", "decades")
}

pub fn exhibits(visit: &Visit) -> Result<Reply> {
    Ok(Reply::Page(pages::exhibits::all(
        &visit.site,
        &views::exhibits::posters(&visit.read()?, usize::MAX)?,
    )))
}

pub fn exhibit(visit: &Visit) -> Result<Reply> {
    let reader = visit.read()?;
    let theme = views::exhibits::find(&reader, &visit.step::<String>()?)?.ok_or_else(not_found)?;
    let exhibit = visit.site.settings.exhibit(&theme);
    let hung = views::exhibits::hung(&reader, &theme, &exhibit)?;
    let view = views::exhibits::view(&reader, &theme, &exhibit, &hung, Some(visit.page_number()))?;
    Ok(Reply::Page(pages::exhibits::one(&visit.site, &view)))
}
