//! The search page.

use maud::{Markup, html};

use super::components::{self, column_label, pager};
use super::layout::{HtmlPage, Site};
use super::problems::problems;
use crate::model::account::Role;
use crate::model::text::{format_count, format_number};
use crate::views::search::{FacetLists, RESULT_TABS, SearchResults};
use crate::views::search_params::SearchParams;
use crate::views::types::FieldHeading;

const SORTS: [(&str, &str); 4] = [
    ("", "Best match"),
    ("title", "Title"),
    ("date", "Date"),
    ("shelf", "Shelf order"),
];

/// A published site keeps a card in the file whose number is its record's divided by this.
pub const CARDS_PER_FILE: i64 = 128;

pub fn search_box(typed: &str) -> Markup {
    html! {
        input type="search" name="q" value=(typed) aria-label="Search the catalog" placeholder="A title, a name, a place, a subject" data-suggest="search";
        button.primary { "Search" }
    }
}

pub fn search_page(site: &Site, found: &SearchResults) -> HtmlPage {
    let SearchResults {
        params: asked,
        counts,
        cards,
        ..
    } = found;
    let all: u64 = counts.iter().sum();
    let is_list = asked.view == "list"
        || (asked.view.is_empty() && cards.items.iter().all(|card| card.cover_scan.is_none()));
    let current = |is: bool| is.then_some("true");
    let body = html! {
        h1.unseen { "Search" }
        form #ask .ask action="/search" role="search" {
            (search_box(&asked.query))
            @for (name, text) in asked.to_pairs() { @if matches!(name, "f" | "view") { input type="hidden" name=(name) value=(text); } }
        }
        @if !found.warnings.is_empty() { div.notice { (problems(site, &found.warnings)) } }
        div.results {
            details.facets open {
                summary { "Narrow the search" }
                div {
                    fieldset.years {
                        legend { "Date" }
                        label { "From" input name="from" form="ask" value=(asked.date_from) inputmode="numeric" size="5"; }
                        label { "To" input name="to" form="ask" value=(asked.date_to) inputmode="numeric" size="5"; }
                        button form="ask" { "Apply" }
                    }
                    @match &found.facets {
                        Some(counted) => (facet_lists(asked, counted)),
                        None => { div data-later=(asked.to_url("facets")) { p.quiet { "Counting…" } } }
                    }
                }
            }
            section {
                h2.unseen { "Results" }
                @if !asked.facet_filters.is_empty() { ul.chips { @for (at, FieldHeading { field, text }) in asked.facet_filters.iter().enumerate() {
                    li { a href=(asked.url_with(|other| _ = other.facet_filters.remove(at))) { span.unseen { "Remove " } (column_label(field)) ": " (text) " ×" } }
                } } }
                @if all == 0 { (nothing()) } @else {
                    div.toolbar {
                        nav.tabs aria-label="Kinds of record" {
                            @for ((name, label), count) in RESULT_TABS.iter().zip(counts.iter().chain([&all])).filter(|(_, count)| **count > 0) {
                                a href=(asked.url_with(|other| other.tab = (*name).into())) aria-current=[current(asked.tab == *name)] {
                                    (label) " " span.quiet { (format_number(*count)) }
                                }
                            }
                        }
                        div {
                            select name="sort" form="ask" aria-label="Order" {
                                @for (name, label) in SORTS { option value=(name) selected[asked.sort == name] { (label) } }
                            }
                            button form="ask" name="show" value=(asked.tab) { "Sort" }
                        }
                        nav.tabs aria-label="Layout" {
                            a href=(asked.url_with(|other| other.view = "grid".into())) aria-current=[current(!is_list)] { "Grid" }
                            a href=(asked.url_with(|other| other.view = "list".into())) aria-current=[current(is_list)] { "List" }
                        }
                    }
                    @if is_list { (components::card_list(site, &cards.items, |_| html! {})) } @else { (components::card_grid(site, &cards.items)) }
                    (pager(cards, |page| asked.url_with(|other| other.page = page)))
                    p.quiet {
                        "Download these results as " a href=(asked.to_url("search.xlsx")) { "Excel" } " or "
                        a href=(asked.to_url("search.csv")) { "CSV" } "."
                        @if site.has_role(Role::Cataloguer) { " You can edit that sheet and import it again." }
                    }
                }
            }
        }
    };
    let title = if asked.query.is_empty() {
        "Search".to_owned()
    } else {
        format!("{}: {}", asked.query, format_count(all, "record"))
    };
    HtmlPage::new(&title, "search", body)
}

/// For a published site, in which `finder.js` looks through an index of so many files.
pub fn static_search_page(site: &Site, shards: usize) -> HtmlPage {
    let body = html! {
        h1.unseen { "Search" }
        form.ask action=(site.page_url("search")) role="search" { (search_box("")) }
        noscript { p { "Searching needs JavaScript. You can also " a href=(site.page_url("browse")) { "browse the collections" } "." } }
        section #found data-shards=(shards) data-cards=(CARDS_PER_FILE) {
            h2.unseen { "Results" }
            p.byline role="status" {}
            ul.list {}
            p { button hidden { "Show more" } }
            p.quiet { "Every word must be there. " code { "librar*" } " finds how a word starts, and " code { "-postcard" } " leaves one out." }
        }
    };
    HtmlPage {
        head: html! { script src=(site.file_url("assets/finder.js")) defer {} },
        ..HtmlPage::new("Search", "search", body)
    }
}

fn nothing() -> Markup {
    html! {
        p.byline { "Nothing was found." }
        p { "Try fewer words, or the start of a word and a star, as in " code { "librar*" } "." }
    }
}

pub fn facet_lists(asked: &SearchParams, facets: &FacetLists) -> Markup {
    html! {
        @for (field, values) in facets.iter().filter(|(_, values)| !values.is_empty()) {
            h2 { (column_label(field)) }
            ul { @for (text, count) in values {
                @let is_chosen = asked.facet_filters.iter().any(|own| own.field == *field && own.text == *text);
                li {
                    @if is_chosen { b { (text) } } @else { a href=(asked.with_facet_filter(field, text).to_url("search")) { (text) } }
                    span.quiet { (format_number(*count)) }
                }
            } }
        }
    }
}
