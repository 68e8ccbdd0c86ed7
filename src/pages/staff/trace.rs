//! Renders the trace page, which finds an original from an id, a file name, a barcode or a picture.

use maud::{Markup, html};

use super::scans::drop_zone;
use crate::error::Problem;
use crate::model::file::PreviewSize;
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
    pub comparison: Option<PictureComparison>,
}

/// The user's picture, and the part of a scan's page that it shows.
pub struct PictureComparison {
    pub copy_url: String,
    /// Counted from 0.
    pub page: u32,
    /// The left, top, width and height within the preview, from 0 to 1.
    pub region: [f32; 4],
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
                    "Or drop, paste or choose any copy of a picture",
                    "A detail, a screenshot or a photograph of a print will do.",
                    max_upload_bytes,
                ))
                button { "Trace the picture" }
                label.camera hidden {
                    "Or take a photograph"
                    input type="file" accept="image/*" capture="environment";
                }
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
    let tag = html! { span.tag { (trace_match.match_description) } };
    html! {
        article.traced {
            (single_card(site, card, tag))
            (original_location(site, card.uuid, &trace_match.originals))
            @if let Some(comparison) = &trace_match.comparison { (side_by_side(site, card, comparison)) }
        }
    }
}

fn side_by_side(site: &Site, scan: &Card, comparison: &PictureComparison) -> Markup {
    let [x, y, width, height] = comparison.region;
    html! {
        div.side-by-side {
            figure { img src=(comparison.copy_url) alt=""; figcaption.quiet { "Your copy" } }
            figure {
                div.outlined {
                    img src=(site.picture_url(scan.uuid, comparison.page, PreviewSize::Preview)) alt="";
                    svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true" {
                        rect x=(x) y=(y) width=(width) height=(height) {}
                    }
                }
                figcaption.quiet { "The scan, with that part outlined" }
            }
        }
    }
}
