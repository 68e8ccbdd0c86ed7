//! The pages that only show.

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::pages::site as pages;
use crate::pages::staff::record_form;
use crate::store::Facet;
use crate::tasks::export::download_links;
use crate::views::search_params::SearchParams;
use crate::views::{self, browse};
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

pub fn home(visit: &RequestContext) -> Result<Response> {
    if visit.query.has("q") {
        search(visit)
    } else {
        let view = browse::home_view(&visit.read()?)?;
        Ok(Response::Page(pages::browse::home_page(&visit.site, &view)))
    }
}

pub fn search(visit: &RequestContext) -> Result<Response> {
    let found =
        views::search::run_search(&visit.read()?, SearchParams::from_pairs(&visit.query.0))?;
    Ok(Response::Page(pages::search::search_page(
        &visit.site,
        &found,
    )))
}

pub fn facets(visit: &RequestContext) -> Result<Response> {
    let (reader, asked) = (visit.read()?, SearchParams::from_pairs(&visit.query.0));
    let facets =
        views::search::facet_lists(&reader, &views::search::build_selection(&reader, &asked)?)?;
    Ok(Response::Fragment(pages::search::facet_lists(
        &asked, &facets,
    )))
}

pub fn record(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let view = views::record::record_view(
        &reader,
        &visit.active_profile(&reader)?,
        visit.record_key(&reader)?,
        visit.page_number(),
    )?;
    let (tools, scans) =
        record_form::record_actions(&visit.site, &view, visit.app.options.max_upload_bytes);
    Ok(Response::Page(pages::record::record_page(
        &visit.site,
        &view,
        &download_links(&view.entry.record),
        tools,
        scans,
    )))
}

pub fn arrangement(visit: &RequestContext) -> Result<Response> {
    Ok(Response::Page(pages::browse::arrangement_page(
        &visit.site,
        &browse::collection_outline(&visit.read()?, None)?,
    )))
}

pub fn container(visit: &RequestContext) -> Result<Response> {
    let view = browse::container_view(
        &visit.read()?,
        ContainerKey(visit.parse_path_param()?),
        visit.page_number(),
    )?;
    Ok(Response::Page(pages::browse::container_page(
        &visit.site,
        &view.ok_or_else(not_found)?,
    )))
}

fn index(visit: &RequestContext, title: &str, path: &'static str) -> Result<Response> {
    let facet = Facet::parse(path.trim_end_matches('s')).ok_or_else(not_found)?;
    let headings = browse::page_of_headings(
        &browse::heading_counts(&visit.read()?, &facet)?,
        visit.page_number(),
    )?;
    Ok(Response::Page(pages::browse::heading_index_page(
        &visit.site,
        title,
        path,
        &headings,
    )))
}

pub fn subjects(visit: &RequestContext) -> Result<Response> {
    index(visit, "Subjects", "subjects")
}

pub fn decades(visit: &RequestContext) -> Result<Response> {
    index(visit, "Decades", "decades")
}

pub fn exhibits(visit: &RequestContext) -> Result<Response> {
    Ok(Response::Page(pages::exhibits::exhibit_list_page(
        &visit.site,
        &views::exhibits::exhibit_summaries(&visit.read()?, usize::MAX)?,
    )))
}

pub fn exhibit(visit: &RequestContext) -> Result<Response> {
    let reader = visit.read()?;
    let theme = views::exhibits::find_theme_by_slug(&reader, &visit.parse_path_param::<String>()?)?
        .ok_or_else(not_found)?;
    let exhibit = visit.site.settings.exhibit(&theme);
    let hung = views::exhibits::records_by_section(&reader, &theme, &exhibit)?;
    let view =
        views::exhibits::exhibit_view(&reader, &theme, &exhibit, &hung, Some(visit.page_number()))?;
    Ok(Response::Page(pages::exhibits::exhibit_page(
        &visit.site,
        &view,
    )))
}
