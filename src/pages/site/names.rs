//! Renders the list of authority records, and the page of each.

use maud::html;

use super::components::{card_grid_or_list, linked_paragraphs, pager};
use super::layout::{HtmlPage, Site};
use super::selection::{search_source, selection_bar};
use crate::model::account::Role;
use crate::model::authority::SCHEMES;
use crate::model::term::Term;
use crate::model::text::capitalise;
use crate::views::authorities::name_path;
use crate::views::cards::join_with_dots;
use crate::views::types::{Card, Paged};

pub fn name_index_page(site: &Site, names: &Paged<String>) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "People, families and organisations" } }
        @if site.has_role(Role::Cataloguer) {
            div.tools {
                a.button href="/authority" { "Add an authority record" }
                a.button href="/clusters" { "Find names that are spelled in several ways" }
                a.button href="/names.csv" { "Download as CSV" }
            }
        }
        @if names.items.is_empty() { p { "There are none yet." } }
        ul.index { @for name in &names.items { li { a href=(site.page_url(&name_path(name))) { (name) } } } }
        (pager(names, |page| site.paged_url("names", page)))
    };
    HtmlPage::new("Names", "names", body)
}

/// `works` has each record after its role.
pub fn name_page(site: &Site, term: &Term, works: Paged<(String, Card)>) -> HtmlPage {
    let authority = term.authority.clone().unwrap_or_default();
    let page_links = pager(&works, |page| site.paged_url(&name_path(&term.label), page));
    let mut by_role: Vec<(String, Vec<Card>)> = Vec::new();
    for (role, card) in works.items {
        match by_role.last_mut() {
            Some((last, cards)) if *last == role => cards.push(card),
            _ => by_role.push((role, vec![card])),
        }
    }
    let body = html! {
        header.heading {
            h1 { (term.label) }
            p.byline { (join_with_dots(&[&capitalise(authority.kind.name()), authority.dates.as_deref().unwrap_or_default()])) }
        }
        @if site.has_role(Role::Cataloguer) { div.tools { a.button href=(authority_form_url(&term.label)) { "Edit" } } }
        @if let Some(biography) = &authority.biography { div.biography { (linked_paragraphs(biography)) } }
        @if !term.variants.is_empty() { p.quiet { "Also written " (term.variants.join("; ")) } }
        div.tools {
            @for scheme in &SCHEMES {
                @if let Some(uri) = authority.identifier(scheme) { a href=(uri) { (scheme.label) } }
            }
        }
        @if by_role.is_empty() { p { "No record has this name yet, so the public cannot see this page." } }
        @if !by_role.is_empty() { (selection_bar(site, &search_source(&format!("\"{}\"", term.label.replace('"', ""))), None)) }
        @for (role, cards) in &by_role { section { h2 { (role) } (card_grid_or_list(site, cards)) } }
        (page_links)
    };
    HtmlPage::new(&term.label, "names", body)
}

pub fn authority_form_url(name: &str) -> String {
    format!(
        "/authority?{}",
        form_urlencoded::Serializer::new(String::new())
            .append_pair("of", name)
            .finish()
    )
}
