//! The read-only pages: home, search, records, containers, indexes and exhibits.

use crate::error::Result;
use crate::model::container::ContainerKey;
use crate::pages::site as pages;
use crate::pages::staff::record_toolbar;
use crate::store::Facet;
use crate::tasks::export::download_links;
use crate::views::contents::{catalog_outline, container_view};
use crate::views::search_params::SearchParams;
use crate::views::{self, browse};
use crate::web::request::RequestContext;
use crate::web::response::{Response, not_found};

pub fn home(request: &RequestContext) -> Result<Response> {
    if request.query.has("q") {
        return search(request);
    }
    let view = browse::home_view(&request.read()?)?;
    let page = pages::browse::home_page(&request.site, &view);
    Ok(Response::Page(page))
}

pub fn search(request: &RequestContext) -> Result<Response> {
    let params = SearchParams::from_pairs(&request.query.0);
    let results = views::search::run_search(&request.read()?, params)?;
    let page = pages::search::search_page(&request.site, &results);
    Ok(Response::Page(page))
}

pub fn facets(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let params = SearchParams::from_pairs(&request.query.0);
    let selection = views::search::build_selection(&reader, &params)?;
    let facets = views::search::facet_lists(&reader, &selection)?;
    let markup = pages::search::facet_lists(&params, &facets);
    Ok(Response::Fragment(markup))
}

pub fn record(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let profile = request.active_profile(&reader)?;
    let key = request.record_key(&reader)?;
    let view = views::record::record_view(&reader, &profile, key, request.page_number())?;
    let (actions, scan_actions) =
        record_toolbar::record_actions(&request.site, &view, request.app.options.max_upload_bytes);
    let downloads = download_links(&view);
    let page = pages::record::record_page(&request.site, &view, &downloads, actions, scan_actions);
    Ok(Response::Page(page))
}

pub fn arrangement(request: &RequestContext) -> Result<Response> {
    let outline = catalog_outline(&request.read()?)?;
    let page = pages::browse::arrangement_page(&request.site, &outline);
    Ok(Response::Page(page))
}

pub fn container(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let key = ContainerKey(request.parse_path_param()?);
    let view = container_view(&reader, key, request.page_number())?.ok_or_else(not_found)?;
    let page = pages::browse::container_page(&request.site, &view);
    Ok(Response::Page(page))
}

/// Lists the headings of a facet. `path` is the plural of the facet's name.
fn heading_index(request: &RequestContext, title: &str, path: &'static str) -> Result<Response> {
    let facet = Facet::parse(path.trim_end_matches('s')).ok_or_else(not_found)?;
    let counts = browse::heading_counts(&request.read()?, &facet)?;
    let headings = browse::page_of_headings(&counts, request.page_number())?;
    let page = pages::browse::heading_index_page(&request.site, title, path, &headings);
    Ok(Response::Page(page))
}

pub fn subjects(request: &RequestContext) -> Result<Response> {
    heading_index(request, "Subjects", "subjects")
}

pub fn decades(request: &RequestContext) -> Result<Response> {
    heading_index(request, "Decades", "decades")
}

pub fn exhibits(request: &RequestContext) -> Result<Response> {
    let summaries = views::exhibits::exhibit_summaries(&request.read()?, usize::MAX)?;
    let page = pages::exhibits::exhibit_list_page(&request.site, &summaries);
    Ok(Response::Page(page))
}

pub fn exhibit(request: &RequestContext) -> Result<Response> {
    let reader = request.read()?;
    let slug: String = request.parse_path_param()?;
    let theme = views::exhibits::find_theme_by_slug(&reader, &slug)?.ok_or_else(not_found)?;
    let exhibit = reader.exhibit(&slug)?;
    let sections = views::exhibits::records_by_section(&reader, &theme, &exhibit)?;
    let page_number = Some(request.page_number());
    let view = views::exhibits::exhibit_view(&reader, &theme, &exhibit, &sections, page_number)?;
    let page = pages::exhibits::exhibit_page(&request.site, &view);
    Ok(Response::Page(page))
}
