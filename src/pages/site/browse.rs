//! Renders the pages for browsing: the home page, collections, containers and lists of headings.

use maud::{Markup, html};

use super::components::custody_notice;
use super::components::{self, breadcrumbs, pager, staff_only_badge};
use super::first_run::empty_catalog;
use super::layout::{HtmlPage, Site};
use super::selection::selection_bar;
use super::{exhibits, search};
use crate::model::account::Role;

use crate::model::record::Kind;
use crate::model::text::{format_count, format_number};
use crate::views::cards::join_with_dots;
use crate::views::types::{
    Card, CollectionNode, ContainerView, ContentsList, ContentsView, FieldHeading, HomeView, Paged,
};

pub fn home_page(site: &Site, view: &HomeView) -> HtmlPage {
    let mut counts = Vec::new();
    for (count, noun) in view.counts.into_iter().zip(["work", "image", "collection"]) {
        if count > 0 {
            counts.push(format_count(count, noun));
        }
    }
    if counts.is_empty() {
        return HtmlPage::new(site.name(), "", empty_catalog(site));
    }
    let body = html! {
        header.hero {
            h1 { (site.name()) }
            p.byline { (counts.join(" · ")) }
            form.ask action=(site.page_url("search")) role="search" { (search::search_box("")) }
        }
        @if !view.exhibits.is_empty() {
            section {
                h2 { "Exhibits" }
                (exhibits::exhibit_grid(site, &view.exhibits))
            }
        }
        @if let Some(first) = view.recent.first() {
            section {
                h2 {
                    @if first.cover_scan.is_some() { "Recently scanned" }
                    @else { "From the catalog" }
                }
                (selection_bar(site, "search", None))
                (components::card_grid_or_list(site, &view.recent))
            }
        }
    };
    HtmlPage::new(site.name(), "", body)
}

pub fn arrangement_page(site: &Site, collections: &[CollectionNode]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Collections" } }
        @if collections.is_empty() {
            p { "There are none yet." }
        } @else {
            (outline(site, collections))
        }
        @if site.has_role(Role::Contributor) {
            p { a.button href="/new?kind=collection" { "Add a collection" } }
        }
    };
    HtmlPage::new("Collections", "browse", body)
}

fn outline(site: &Site, collections: &[CollectionNode]) -> Markup {
    html! {
        ul.outline {
            @for collection in collections {
                li {
                    (outline_line(site, collection))
                    @if !collection.children.is_empty() { (outline(site, &collection.children)) }
                }
            }
        }
    }
}

fn outline_line(site: &Site, collection: &CollectionNode) -> Markup {
    let card = &collection.card;
    let mut code_label = match &collection.code {
        Some(code) => format!("{} {code}", card.type_label),
        None => String::new(),
    };
    // An untitled collection already uses this label as its title.
    if code_label == card.title {
        code_label.clear();
    }
    let scan_label = if card.cover_scan.is_some() {
        "Scanned"
    } else {
        ""
    };
    html! {
        div {
            span {
                @if card.kind != Kind::Collection && card.cover_scan.is_some() {
                    (components::thumbnail(site, card.cover_scan, ""))
                }
                a.title href=(site.record_url(card.uuid)) { (card.title) }
                (staff_only_badge(card.is_public)) " "
                span.quiet { (join_with_dots(&[&code_label, &card.date, scan_label])) }
            }
            span.quiet {
                @if !card.place.is_empty() {
                    (card.place)
                } @else if collection.record_count > 0 {
                    (format_count(collection.record_count, "record"))
                }
            }
        }
    }
}

/// Renders the contents of a collection or container. `path` is the path of the enclosing page.
pub fn contents_sections(site: &Site, contents: &ContentsView, path: &str) -> Markup {
    let ContentsView {
        containers, list, ..
    } = contents;
    html! {
        @if let ContentsList::Outline(lines) = list {
            section {
                h2 #items { "Arrangement" }
                (selection_bar(site, path, None))
                (outline(site, &lines.items))
                (pager(lines, |page| site.paged_url(path, page) + "#items"))
            }
        }
        @if !containers.is_empty() {
            section {
                h2 { "Containers" }
                ul.chips {
                    @for container in containers {
                        li {
                            a href=(site.container_url(container.key)) {
                                (container.name) " "
                                span.quiet { (format_count(container.record_count, "record")) }
                            }
                        }
                    }
                }
            }
        }
        @if let ContentsList::Items(items) = list && !items.items.is_empty() {
            section {
                h2 #items { "Items" }
                (selection_bar(site, path, None))
                (components::card_grid_or_list(site, &items.items))
                (pager(items, |page| site.paged_url(path, page) + "#items"))
            }
        }
    }
}

pub fn container_page(site: &Site, view: &ContainerView) -> HtmlPage {
    let key = view.key.0.to_string();
    let body = html! {
        header.heading {
            (breadcrumbs(site, &view.collections, &view.outer_containers))
            h1 { (view.name) }
            @if !view.shelf_and_barcode.is_empty() {
                p.byline { (view.shelf_and_barcode.join(" · ")) }
            }
        }
        (custody_notice(&view.custody_notes))
        @if site.has_role(Role::Viewer) {
            div.tools {
                @let label = html! { "Add all to pull list" };
                (site.post_button("/pull-list", "container", &key, label))
                a.button href={ "/labels?container=" (key) } data-print { "Print labels" }
                a.button href={ "/containers/" (key) "/custody" } { "Loans and history" }
                @if site.has_role(Role::Cataloguer) {
                    a.button href={ "/containers/" (key) "/edit" } { "Edit or move" }
                }
                @if view.contents.can_be_ordered && site.has_role(Role::Cataloguer) {
                    a.button href={ "/containers/" (key) "/order" } { "Order the contents" }
                }
            }
        }
        (contents_sections(site, &view.contents, &format!("containers/{key}")))
    };
    HtmlPage::new(&view.name, "browse", body)
}

/// Renders the list of all subjects or all decades, each with its number of records.
pub fn heading_index_page(
    site: &Site,
    title: &str,
    path: &'static str,
    headings: &Paged<(FieldHeading, u64)>,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (title) } }
        @if headings.items.is_empty() {
            p { "There are none yet." }
        } @else {
            ul.index {
                @for (heading, count) in &headings.items {
                    li {
                        a href=[site.heading_url(heading)] { (heading.text) } " "
                        span.quiet { (format_number(*count)) }
                    }
                }
            }
        }
        (pager(headings, |page| site.paged_url(path, page)))
    };
    HtmlPage::new(title, path, body)
}

/// Renders the records under one subject or decade, for a static site, which cannot run a search.
pub fn heading_records_page(
    site: &Site,
    heading: &str,
    nav_section: &'static str,
    path: &str,
    record_count: usize,
    cards: &Paged<Card>,
) -> HtmlPage {
    let body = html! {
        header.heading {
            h1 { (heading) }
            p.byline { (format_count(record_count as u64, "record")) }
        }
        section {
            h2.unseen { "Records" }
            (components::card_grid_or_list(site, &cards.items))
        }
        (pager(cards, |page| site.paged_url(path, page)))
    };
    HtmlPage::new(heading, nav_section, body)
}
