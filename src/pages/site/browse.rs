//! The ways in: the home page, the arrangement, containers, and lists of headings.

use maud::{Markup, html};

use super::components::{self, breadcrumbs, pager, staff_only_badge};
use super::layout::{HtmlPage, Site};
use super::{exhibits, search};
use crate::model::account::Role;
use crate::model::text::{format_count, format_number};
use crate::views::cards::join_with_dots;
use crate::views::types::{
    Card, CollectionNode, ContainerView, ContentsView, FieldHeading, HomeView, Paged,
};

pub fn home_page(site: &Site, view: &HomeView) -> HtmlPage {
    let HomeView {
        counts,
        recent,
        exhibits: posters,
    } = view;
    let counted: Vec<String> = counts
        .iter()
        .zip(["work", "image", "collection"])
        .filter(|(count, _)| **count > 0)
        .map(|(count, noun)| format_count(*count, noun))
        .collect();
    let body = html! {
        @if counted.is_empty() { (first_step(site)) } @else {
            header.hero {
                h1 { (site.name()) }
                p.byline { (counted.join(" · ")) }
                form.ask action=(site.page_url("search")) role="search" { (search::search_box("")) }
            }
            @if !posters.is_empty() { section { h2 { "Exhibits" } (exhibits::exhibit_grid(site, posters)) } }
            @if !recent.is_empty() { section {
                h2 { @if recent[0].cover_scan.is_some() { "Lately scanned" } @else { "From the catalog" } }
                (components::card_grid_or_list(site, recent))
            } }
        }
    };
    HtmlPage::new(site.name(), "", body)
}

fn first_step(site: &Site) -> Markup {
    let steps = [
        (
            "/import",
            "Import a spreadsheet",
            "Start here if you have a list already, with whatever headings it has, or an EAD finding aid. You see what will happen before anything is stored.",
        ),
        (
            "/scans",
            "Record scans",
            "Drop image files. Each is measured and gets a record, which you can describe later.",
        ),
        (
            "/new",
            "Add a record",
            "Describe one building, letter or photograph, and say which box it is in.",
        ),
    ];
    html! {
        header.hero {
            @if site.has_role(Role::Cataloguer) {
                h1 { "This catalog is empty" }
                p.byline { "Take any of these as the first step. Every change can be undone." }
            } @else {
                h1 { (site.name()) }
                p.byline { "There is nothing to show yet." }
            }
        }
        @if site.has_role(Role::Cataloguer) {
            ul.steps { @for (address, name, about) in steps { li { h2 { a href=(address) { (name) } } p { (about) } } } }
        }
    }
}

pub fn arrangement_page(site: &Site, parts: &[CollectionNode]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Collections" } }
        @if parts.is_empty() { p { "There are none yet." } } @else { (outline(site, parts)) }
        @if site.has_role(Role::Cataloguer) { p { a.button href="/new?kind=collection" { "Add a collection" } } }
    };
    HtmlPage::new("Collections", "browse", body)
}

fn outline(site: &Site, parts: &[CollectionNode]) -> Markup {
    html! {
        ul.outline { @for CollectionNode { card, code, record_count, children } in parts { li {
            div {
                span {
                    a.title href=(site.record_url(card.uuid)) { (card.title) } (staff_only_badge(card.is_public)) " "
                    @let code = code.as_ref().map(|code| format!("{} {code}", card.type_label)).filter(|code| *code != card.title);
                    span.quiet { (join_with_dots(&[&code.unwrap_or_default(), &card.date, if card.cover_scan.is_some() { "Scanned" } else { "" }])) }
                }
                span.quiet { @if !card.place.is_empty() { (card.place) } @else if *record_count > 0 { (format_count(*record_count, "record")) } }
            }
            @if !children.is_empty() { (outline(site, children)) }
        } } }
    }
}

/// `path` is that of the page which it stands on.
pub fn contents_sections(
    site: &Site,
    ContentsView {
        collections: parts,
        containers: holders,
        items,
    }: &ContentsView,
    path: &str,
) -> Markup {
    html! {
        @if !parts.is_empty() { section { h2 { "Arrangement" } (outline(site, parts)) } }
        @if !holders.is_empty() { section {
            h2 { "Containers" }
            ul.chips { @for holder in holders {
                li { a href=(site.container_url(holder.key)) { (holder.name) " " span.quiet { (format_count(holder.record_count, "record")) } } }
            } }
        } }
        @if !items.items.is_empty() { section {
            h2 #items { "Items" }
            (components::card_grid_or_list(site, &items.items))
            (pager(items, |page| site.paged_url(path, page) + "#items"))
        } }
    }
}

pub fn container_page(site: &Site, view: &ContainerView) -> HtmlPage {
    let key = view.key.0.to_string();
    let body = html! {
        header.heading {
            (breadcrumbs(site, &view.collections, &view.outer_containers))
            h1 { (view.name) }
            @if !view.shelf_and_barcode.is_empty() { p.byline { (view.shelf_and_barcode.join(" · ")) } }
        }
        @if site.has_role(Role::Viewer) { div.tools {
            (site.post_button("/pull-list", "container", &key, html! { "Add all to pull list" }))
            a.button href={ "/labels?container=" (key) } data-print { "Print labels" }
        } }
        (contents_sections(site, &view.contents, &format!("containers/{key}")))
    };
    HtmlPage::new(&view.name, "browse", body)
}

/// Every subject, or every decade, with how many records it has.
pub fn heading_index_page(
    site: &Site,
    title: &str,
    path: &'static str,
    headings: &Paged<(FieldHeading, u64)>,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (title) } }
        @if headings.items.is_empty() { p { "There are none yet." } } @else {
            ul.index { @for (heading, count) in &headings.items {
                li { a href=[site.heading_url(heading)] { (heading.text) } " " span.quiet { (format_number(*count)) } }
            } }
        }
        (pager(headings, |page| site.paged_url(path, page)))
    };
    HtmlPage::new(title, path, body)
}

/// The records under one of those, where there is no server to search for them.
pub fn heading_records_page(
    site: &Site,
    heading: &str,
    section: &'static str,
    path: &str,
    count: usize,
    cards: &Paged<Card>,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (heading) } p.byline { (format_count(count as u64, "record")) } }
        section { h2.unseen { "Records" } (components::card_grid_or_list(site, &cards.items)) }
        (pager(cards, |page| site.paged_url(path, page)))
    };
    HtmlPage::new(heading, section, body)
}
