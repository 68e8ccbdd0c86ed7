//! Renders the trace page, which finds an original from an id, a file name, a barcode or a picture.

use maud::{Markup, html};

use super::scans::drop_zone;
use crate::error::Problem;
use crate::model::text::format_count;
use crate::pages::site::components::{original_location, single_card};
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, OriginalLocations};

pub struct TraceMatchView {
    pub card: Card,
    /// How the record was matched, in words.
    pub match_description: String,
    pub originals: OriginalLocations,
}

pub fn trace_page(
    site: &Site,
    query: &str,
    matches: &[TraceMatchView],
    match_count: usize,
    errors: &[Problem],
    max_upload_bytes: u64,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Where is the original?" } }
        div.pair {
            form action="/trace" {
                label for="wanted" { "An id, a file name or a barcode" }
                div.ask {
                    input #wanted name="q" value=(query) required autofocus data-select
                        data-suggest="record";
                    button.primary { "Trace" }
                }
            }
            form method="post" action="/trace" enctype="multipart/form-data" {
                (site.csrf_input())
                (drop_zone(
                    "Or drop any copy of a picture here",
                    "It may be small, grey or turned.",
                    max_upload_bytes,
                ))
                button { "Trace the picture" }
            }
        }
        (error_notice(site, errors))
        @if !matches.is_empty() {
            section {
                h2 { (format_count(match_count as u64, "match")) }
                @if match_count > matches.len() {
                    p { "The first " (matches.len()) " are shown. The box’s own page lists them all." }
                }
                @for trace_match in matches { (match_article(site, trace_match)) }
            }
        }
    };
    HtmlPage::new("Trace", "trace", body)
}

fn match_article(site: &Site, trace_match: &TraceMatchView) -> Markup {
    let card = &trace_match.card;
    let tag = |_: &Card| html! { span.tag { (trace_match.match_description) } };
    html! {
        article.traced {
            (single_card(site, card, tag(card)))
            (original_location(site, card.uuid, &trace_match.originals))
        }
    }
}
