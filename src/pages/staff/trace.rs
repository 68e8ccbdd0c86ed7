//! Tracing, and the pull list.

use maud::{Markup, html};

use super::scans::drop_zone;
use crate::error::Problem;
use crate::model::text::format_count;
use crate::pages::labels::LABEL_SHEETS;
use crate::pages::site::components::{self};
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, OriginalLocations};

pub struct TraceMatchView {
    pub card: Card,
    /// In words, how it was found.
    pub match_description: String,
    pub originals: OriginalLocations,
}

pub fn trace_page(
    site: &Site,
    typed: &str,
    found: &[TraceMatchView],
    errors: &[Problem],
    most_bytes: u64,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Where is the original?" } }
        div.pair {
            form action="/trace" {
                label for="wanted" { "An id, a file name or a barcode" }
                div.ask { input #wanted name="q" value=(typed) required autofocus[found.is_empty()] data-suggest="record"; button.primary { "Trace" } }
            }
            form method="post" action="/trace" enctype="multipart/form-data" {
                (site.csrf_input())
                (drop_zone("Or drop any copy of a picture here", "It may be small, grey or turned.", most_bytes))
                button { "Trace the picture" }
            }
        }
        @if !errors.is_empty() { div.notice.error role="alert" { (problems(site, errors)) } }
        @if !found.is_empty() { section {
            h2 { (format_count(found.len() as u64, "match")) }
            @for traced in found { article.traced {
                (components::card_list(site, std::slice::from_ref(&traced.card), |_| html! { span.tag { (traced.match_description) } }))
                (components::original_location(site, traced.card.uuid, &traced.originals))
            } }
        } }
    };
    HtmlPage::new("Trace", "trace", body)
}

pub fn pull_list_page(site: &Site, cards: &[Card]) -> HtmlPage {
    let remove = |card: &Card| -> Markup {
        site.post_button(
            "/pull-list",
            "remove",
            &card.uuid.to_string(),
            html! { "Remove" span.unseen { " " (card.title) } },
        )
    };
    let body = html! {
        header.heading { h1 { "Pull list" } }
        @if cards.is_empty() {
            p { "It is empty. Add to it from a record, from a box or a folder, or from " a href="/trace" { "a trace" } "." }
        } @else {
            div.tools {
                a.button.primary href="/pull-list/print" data-print { "Print the pull list" }
                (site.post_button("/pull-list", "clear", "", html! { "Empty it" }))
            }
            (components::card_list(site, cards, remove))
            section {
                h2 { "Labels for these boxes and folders" }
                form.tools action="/labels" data-print {
                    label { "Sheet" select name="sheet" { @for stock in &LABEL_SHEETS { option value=(stock.name) { (stock.describe()) } } } }
                    label { "Labels already used" input type="number" name="skip" value="0" min="0" max="29"; }
                    button { "Print labels" }
                }
            }
        }
    };
    HtmlPage::new("Pull list", "pull-list", body)
}
