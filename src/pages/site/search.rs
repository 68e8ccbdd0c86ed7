//! The search page.

use maud::{Markup, html};

use super::components::{self, column_label, pager};
use super::layout::{Page, Site};
use super::problems::problems;
use crate::model::account::Role;
use crate::model::text::{counted, grouped};
use crate::views::search::{Facets, Found, KINDS};
use crate::views::search_params::Asked;
use crate::views::types::Heading;

const SORTS: [(&str, &str); 4] = [
    ("", "Best match"),
    ("title", "Title"),
    ("date", "Date"),
    ("shelf", "Shelf order"),
];

/// A published site keeps a card in the file whose number is its record's divided by this.
pub const CARDS_IN_A_FILE: i64 = 128;

pub fn words(typed: &str) -> Markup {
    html! {
        input type="search" name="q" value=(typed) aria-label="Search the catalog" placeholder="A title, a name, a place, a subject" data-suggest="search";
        button.primary { "Search" }
    }
}

pub fn page(site: &Site, found: &Found) -> Page {
    let Found {
        asked,
        counts,
        cards,
        ..
    } = found;
    let all: u64 = counts.iter().sum();
    let is_list = asked.view == "list"
        || (asked.view.is_empty() && cards.items.iter().all(|card| card.cover.is_none()));
    let current = |is: bool| is.then_some("true");
    let body = html! {
        h1.unseen { "Search" }
        form #ask .ask action="/search" role="search" {
            (words(&asked.q))
            @for (name, text) in asked.pairs() { @if matches!(name, "f" | "view") { input type="hidden" name=(name) value=(text); } }
        }
        @if !found.notes.is_empty() { div.notice { (problems(site, &found.notes)) } }
        div.results {
            details.facets open {
                summary { "Narrow the search" }
                div {
                    fieldset.years {
                        legend { "Date" }
                        label { "From" input name="from" form="ask" value=(asked.from) inputmode="numeric" size="5"; }
                        label { "To" input name="to" form="ask" value=(asked.to) inputmode="numeric" size="5"; }
                        button form="ask" { "Apply" }
                    }
                    @match &found.facets {
                        Some(counted) => (facets(asked, counted)),
                        None => { div data-later=(asked.address("facets")) { p.quiet { "Counting…" } } }
                    }
                }
            }
            section {
                h2.unseen { "Results" }
                @if !asked.chosen.is_empty() { ul.chips { @for (at, Heading { field, text }) in asked.chosen.iter().enumerate() {
                    li { a href=(asked.but(|other| _ = other.chosen.remove(at))) { span.unseen { "Remove " } (column_label(field)) ": " (text) " ×" } }
                } } }
                @if all == 0 { (nothing()) } @else {
                    div.toolbar {
                        nav.tabs aria-label="Kinds of record" {
                            @for ((name, label), count) in KINDS.iter().zip(counts.iter().chain([&all])).filter(|(_, count)| **count > 0) {
                                a href=(asked.but(|other| other.show = (*name).into())) aria-current=[current(asked.show == *name)] {
                                    (label) " " span.quiet { (grouped(*count)) }
                                }
                            }
                        }
                        div {
                            select name="sort" form="ask" aria-label="Order" {
                                @for (name, label) in SORTS { option value=(name) selected[asked.sort == name] { (label) } }
                            }
                            button form="ask" name="show" value=(asked.show) { "Sort" }
                        }
                        nav.tabs aria-label="Layout" {
                            a href=(asked.but(|other| other.view = "grid".into())) aria-current=[current(!is_list)] { "Grid" }
                            a href=(asked.but(|other| other.view = "list".into())) aria-current=[current(is_list)] { "List" }
                        }
                    }
                    @if is_list { (components::list(site, &cards.items, |_| html! {})) } @else { (components::grid(site, &cards.items)) }
                    (pager(cards, |page| asked.but(|other| other.page = page)))
                    p.quiet {
                        "Download these results as " a href=(asked.address("search.xlsx")) { "Excel" } " or "
                        a href=(asked.address("search.csv")) { "CSV" } "."
                        @if site.may(Role::Cataloguer) { " You can edit that sheet and import it again." }
                    }
                }
            }
        }
    };
    let title = if asked.q.is_empty() {
        "Search".to_owned()
    } else {
        format!("{}: {}", asked.q, counted(all, "record"))
    };
    Page::new(&title, "search", body)
}

/// For a published site, in which `finder.js` looks through an index of so many files.
pub fn without_server(site: &Site, shards: usize) -> Page {
    let body = html! {
        h1.unseen { "Search" }
        form.ask action=(site.link("search")) role="search" { (words("")) }
        noscript { p { "Searching needs JavaScript. You can also " a href=(site.link("browse")) { "browse the collections" } "." } }
        section #found data-shards=(shards) data-cards=(CARDS_IN_A_FILE) {
            h2.unseen { "Results" }
            p.byline role="status" {}
            ul.list {}
            p { button hidden { "Show more" } }
            p.quiet { "Every word must be there. " code { "librar*" } " finds how a word starts, and " code { "-postcard" } " leaves one out." }
        }
    };
    Page {
        head: html! { script src=(site.file("assets/finder.js")) defer {} },
        ..Page::new("Search", "search", body)
    }
}

fn nothing() -> Markup {
    html! {
        p.byline { "Nothing was found." }
        p { "Try fewer words, or the start of a word and a star, as in " code { "librar*" } "." }
    }
}

pub fn facets(asked: &Asked, facets: &Facets) -> Markup {
    html! {
        @for (field, values) in facets.iter().filter(|(_, values)| !values.is_empty()) {
            h2 { (column_label(field)) }
            ul { @for (text, count) in values {
                @let is_chosen = asked.chosen.iter().any(|own| own.field == *field && own.text == *text);
                li {
                    @if is_chosen { b { (text) } } @else { a href=(asked.narrowed(field, text).address("search")) { (text) } }
                    span.quiet { (grouped(*count)) }
                }
            } }
        }
    }
}
