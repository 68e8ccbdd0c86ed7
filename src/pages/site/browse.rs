//! The ways in: the home page, the arrangement, containers, and lists of headings.

use maud::{Markup, html};

use super::components::{self, crumbs, pager, privacy};
use super::layout::{Page, Site};
use super::{exhibits, search};
use crate::model::account::Role;
use crate::model::text::{counted, grouped};
use crate::views::cards::dotted;
use crate::views::types::{Card, ContainerView, Contents, Heading, HomeView, Paged, Part};

pub fn home(site: &Site, view: &HomeView) -> Page {
    let HomeView {
        counts,
        recent,
        posters,
    } = view;
    let counted: Vec<String> = counts
        .iter()
        .zip(["work", "image", "collection"])
        .filter(|(count, _)| **count > 0)
        .map(|(count, noun)| counted(*count, noun))
        .collect();
    let body = html! {
        @if counted.is_empty() { (first_step(site)) } @else {
            header.hero {
                h1 { (site.name()) }
                p.byline { (counted.join(" · ")) }
                form.ask action=(site.link("search")) role="search" { (search::words("")) }
            }
            @if !posters.is_empty() { section { h2 { "Exhibits" } (exhibits::posters(site, posters)) } }
            @if !recent.is_empty() { section {
                h2 { @if recent[0].cover.is_some() { "Lately scanned" } @else { "From the catalog" } }
                (components::cards(site, recent))
            } }
        }
    };
    Page::new(site.name(), "", body)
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
            @if site.may(Role::Cataloguer) {
                h1 { "This catalog is empty" }
                p.byline { "Take any of these as the first step. Every change can be undone." }
            } @else {
                h1 { (site.name()) }
                p.byline { "There is nothing to show yet." }
            }
        }
        @if site.may(Role::Cataloguer) {
            ul.steps { @for (address, name, about) in steps { li { h2 { a href=(address) { (name) } } p { (about) } } } }
        }
    }
}

pub fn arrangement(site: &Site, parts: &[Part]) -> Page {
    let body = html! {
        header.heading { h1 { "Collections" } }
        @if parts.is_empty() { p { "There are none yet." } } @else { (outline(site, parts)) }
        @if site.may(Role::Cataloguer) { p { a.button href="/new?kind=collection" { "Add a collection" } } }
    };
    Page::new("Collections", "browse", body)
}

fn outline(site: &Site, parts: &[Part]) -> Markup {
    html! {
        ul.outline { @for Part { card, code, count, within } in parts { li {
            div {
                span {
                    a.title href=(site.record(card.uuid)) { (card.title) } (privacy(card.is_public)) " "
                    @let code = code.as_ref().map(|code| format!("{} {code}", card.nature)).filter(|code| *code != card.title);
                    span.quiet { (dotted(&[&code.unwrap_or_default(), &card.date, if card.cover.is_some() { "Scanned" } else { "" }])) }
                }
                span.quiet { @if !card.place.is_empty() { (card.place) } @else if *count > 0 { (counted(*count, "record")) } }
            }
            @if !within.is_empty() { (outline(site, within)) }
        } } }
    }
}

/// `path` is that of the page which it stands on.
pub fn contents(
    site: &Site,
    Contents {
        parts,
        holders,
        items,
    }: &Contents,
    path: &str,
) -> Markup {
    html! {
        @if !parts.is_empty() { section { h2 { "Arrangement" } (outline(site, parts)) } }
        @if !holders.is_empty() { section {
            h2 { "Containers" }
            ul.chips { @for holder in holders {
                li { a href=(site.container(holder.key)) { (holder.name) " " span.quiet { (counted(holder.count, "record")) } } }
            } }
        } }
        @if !items.items.is_empty() { section {
            h2 #items { "Items" }
            (components::cards(site, &items.items))
            (pager(items, |page| site.paged(path, page) + "#items"))
        } }
    }
}

pub fn container(site: &Site, view: &ContainerView) -> Page {
    let key = view.key.0.to_string();
    let body = html! {
        header.heading {
            (crumbs(site, &view.above, &view.around))
            h1 { (view.name) }
            @if !view.marks.is_empty() { p.byline { (view.marks.join(" · ")) } }
        }
        @if site.may(Role::Viewer) { div.tools {
            (site.button("/pull-list", "container", &key, html! { "Add all to pull list" }))
            a.button href={ "/labels?container=" (key) } data-print { "Print labels" }
        } }
        (contents(site, &view.contents, &format!("containers/{key}")))
    };
    Page::new(&view.name, "browse", body)
}

/// Every subject, or every decade, with how many records it has.
pub fn index(
    site: &Site,
    title: &str,
    path: &'static str,
    headings: &Paged<(Heading, u64)>,
) -> Page {
    let body = html! {
        header.heading { h1 { (title) } }
        @if headings.items.is_empty() { p { "There are none yet." } } @else {
            ul.index { @for (heading, count) in &headings.items {
                li { a href=[site.heading(heading)] { (heading.text) } " " span.quiet { (grouped(*count)) } }
            } }
        }
        (pager(headings, |page| site.paged(path, page)))
    };
    Page::new(title, path, body)
}

/// The records under one of those, where there is no server to search for them.
pub fn under(
    site: &Site,
    heading: &str,
    section: &'static str,
    path: &str,
    count: usize,
    cards: &Paged<Card>,
) -> Page {
    let body = html! {
        header.heading { h1 { (heading) } p.byline { (counted(count as u64, "record")) } }
        section { h2.unseen { "Records" } (components::cards(site, &cards.items)) }
        (pager(cards, |page| site.paged(path, page)))
    };
    Page::new(heading, section, body)
}
