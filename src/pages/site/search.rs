//! Renders the search page, for the server and for a published site.

use maud::{Markup, html};

use super::components::{self, aria_current, column_label, pager};
use super::layout::{HtmlPage, Site};
use super::page_text::snippets;
use super::problems::problems;
use super::selection::selection_bar;
use crate::model::account::Role;
use crate::model::text::{format_count, format_number};
use crate::views::search::{
    FacetLists, RESULT_TABS, SearchResults, WITHOUT_IMAGES_TAB, tab_counts,
};
use crate::views::search_params::SearchParams;
use crate::views::types::{Card, FieldHeading};

const SORT_OPTIONS: [(&str, &str); 4] = [
    ("", "Best match"),
    ("title", "Title"),
    ("date", "Date"),
    ("shelf", "Shelf order"),
];

/// A published site splits its cards into files. A card's file number is its record's number
/// divided by this.
pub const CARDS_PER_FILE: i64 = 128;

pub fn search_box(query: &str) -> Markup {
    html! {
        input type="search" name="q" value=(query) aria-label="Search the catalog"
            placeholder="A title, a name, a place, a subject" data-suggest="search";
        button.primary { "Search" }
    }
}

pub fn search_page(site: &Site, results: &SearchResults) -> HtmlPage {
    let params = &results.params;
    let total: u64 = results.counts.iter().sum();
    let body = html! {
        h1.unseen { "Search" }
        form #ask .ask action="/search" role="search" {
            (search_box(&params.query))
            @for (name, value) in params.to_pairs() {
                @if matches!(name, "f" | "view") { input type="hidden" name=(name) value=(value); }
            }
        }
        @if !results.warnings.is_empty() { div.notice { (problems(site, &results.warnings)) } }
        div.results {
            (facet_panel(results))
            section {
                h2.unseen { "Results" }
                (active_filters(params))
                @if total == 0 { (no_results()) } @else { (result_list(site, results)) }
            }
        }
    };
    let title = if params.query.is_empty() {
        "Search".to_owned()
    } else {
        format!("{}: {}", params.query, format_count(total, "record"))
    };
    HtmlPage::new(&title, "search", body)
}

fn facet_panel(results: &SearchResults) -> Markup {
    let params = &results.params;
    html! {
        details.facets open {
            summary { "Narrow the search" }
            div {
                fieldset.years {
                    legend { "Date" }
                    (year_input("From", "from", &params.date_from))
                    (year_input("To", "to", &params.date_to))
                    button form="ask" { "Apply" }
                }
                @if let Some(facets) = &results.facets {
                    (facet_lists(params, facets))
                } @else {
                    div data-later=(params.to_url("facets")) { p.quiet { "Counting…" } }
                }
            }
        }
    }
}

fn year_input(label: &str, name: &str, value: &str) -> Markup {
    html! {
        label {
            (label)
            input name=(name) form="ask" value=(value) inputmode="numeric" size="5";
        }
    }
}

/// Renders each selected facet value as a link that removes it.
fn active_filters(params: &SearchParams) -> Markup {
    html! {
        @if !params.facet_filters.is_empty() {
            ul.chips {
                @for (index, FieldHeading { field, text }) in
                    params.facet_filters.iter().enumerate()
                {
                    @let url = params.url_with(|params| {
                        params.facet_filters.remove(index);
                    });
                    li {
                        a href=(url) {
                            span.unseen { "Remove " } (column_label(field)) ": " (text) " ×"
                        }
                    }
                }
            }
        }
    }
}

fn result_list(site: &Site, results: &SearchResults) -> Markup {
    let SearchResults { params, cards, .. } = results;
    let is_list = match params.view.as_str() {
        "" => {
            !results.page_matches.is_empty()
                || cards.items.iter().all(|card| card.cover_scan.is_none())
        }
        view => view == "list",
    };
    let page_snippets = |card: &Card| match results.page_matches.get(&card.uuid) {
        Some(matches) => snippets(site, matches, &params.query),
        None => html! {},
    };
    let grid_url = params.url_with(|params| params.view = "grid".into());
    let source = params.url_with(|_| {}).split_off(1);
    let shown_tab = RESULT_TABS.iter().position(|(name, _)| *name == params.tab);
    let shown_count = shown_tab.map(|tab| tab_counts(results.counts)[tab]);
    let list_url = params.url_with(|params| params.view = "list".into());
    html! {
        div.toolbar {
            (kind_tabs(results))
            (sort_control(params))
            nav.tabs aria-label="Layout" {
                a href=(grid_url) aria-current=[aria_current(!is_list, "true")] { "Grid" }
                a href=(list_url) aria-current=[aria_current(is_list, "true")] { "List" }
            }
        }
        (selection_bar(site, &source, shown_count))
        @if is_list {
            (components::card_list(site, &cards.items, page_snippets))
        } @else {
            (components::card_grid(site, &cards.items))
        }
        (pager(cards, |page| params.url_with(|params| params.page = page)))
        p.quiet {
            "Download these results as "
            a href=(params.to_url("search.xlsx")) { "Excel" } " or "
            a href=(params.to_url("search.csv")) { "CSV" } "."
            @if site.has_role(Role::Cataloguer) { " You can edit that sheet and import it again." }
        }
    }
}

/// Renders a tab for each kind of record that has hits.
fn kind_tabs(results: &SearchResults) -> Markup {
    let params = &results.params;
    let tab_counts = tab_counts(results.counts);
    html! {
        nav.tabs aria-label="Kinds of record" {
            @for ((name, label), count) in RESULT_TABS.into_iter().zip(tab_counts) {
                @if count > 0 && (name != WITHOUT_IMAGES_TAB || params.tab == name) {
                    @let url = params.url_with(|params| params.tab = name.into());
                    a href=(url) aria-current=[aria_current(params.tab == name, "true")] {
                        (label) " " span.quiet { (format_number(count)) }
                    }
                }
            }
        }
    }
}

fn sort_control(params: &SearchParams) -> Markup {
    html! {
        div {
            select name="sort" form="ask" aria-label="Order" {
                @for (name, label) in SORT_OPTIONS {
                    option value=(name) selected[params.sort == name] { (label) }
                }
            }
            button form="ask" name="show" value=(params.tab) { "Sort" }
        }
    }
}

/// Renders the search page of a published site, where `finder.js` searches an index that is split
/// into `shard_count` files.
pub fn static_search_page(site: &Site, shard_count: usize) -> HtmlPage {
    let body = html! {
        h1.unseen { "Search" }
        form.ask action=(site.page_url("search")) role="search" { (search_box("")) }
        noscript {
            p {
                "Searching needs JavaScript. You can also "
                a href=(site.page_url("browse")) { "browse the collections" } "."
            }
        }
        section #found data-shards=(shard_count) data-cards=(CARDS_PER_FILE) {
            h2.unseen { "Results" }
            p.byline role="status" {}
            ul.list {}
            p { button hidden { "Show more" } }
            p.quiet {
                "Every word must be there. "
                code { "librar*" } " finds how a word starts, and "
                code { "-postcard" } " leaves one out."
            }
        }
    };
    HtmlPage {
        head: html! { script src=(site.file_url("assets/finder.js")) defer {} },
        ..HtmlPage::new("Search", "search", body)
    }
}

fn no_results() -> Markup {
    html! {
        p.byline { "Nothing was found." }
        p { "Try fewer words, or the start of a word and a star, as in " code { "librar*" } "." }
    }
}

pub fn facet_lists(params: &SearchParams, facets: &FacetLists) -> Markup {
    html! {
        @for (field, values) in facets {
            @if !values.is_empty() {
                h2 { (column_label(field)) }
                ul {
                    @for (text, count) in values { (facet_value(params, field, text, *count)) }
                }
            }
        }
    }
}

fn facet_value(params: &SearchParams, field: &str, text: &str, count: u64) -> Markup {
    let is_selected = params
        .facet_filters
        .iter()
        .any(|filter| filter.field == field && filter.text == text);
    html! {
        li {
            @if is_selected {
                b { (text) }
            } @else {
                a href=(params.with_facet_filter(field, text).to_url("search")) { (text) }
            }
            span.quiet { (format_number(count)) }
        }
    }
}
