//! Renders the grid and the full view in which scans are passed, turned, or sent to be made again.

use maud::{Markup, html};

use super::queue::{filmstrip, key_help, queue_progress};
use super::scans::upload_form;
use super::zoom::zoomable_picture;
use crate::model::account::Role;
use crate::model::bulk_action::BulkAction;
use crate::model::display::ScanDisplay;
use crate::model::quality::QualityVerdict;
use crate::model::text::{capitalise, format_count};
use crate::pages::site::components::{pager, thumbnail};
use crate::pages::site::page_text::text_path;
use crate::pages::site::selection::{selection_bar, tick_box};
use crate::pages::site::{HtmlPage, Site};
use crate::views::cards::CARDS_PER_PAGE;
use crate::views::scan_review::ScanReview;
use crate::views::types::Paged;
use crate::views::worklist::{QueuePosition, Worklist};

const SCAN_KEYS: [(&str, &str); 5] = [
    ("P", "pass"),
    ("R", "rescan"),
    ("[ ]", "turn"),
    ("M", "mirror"),
    ("N", "negative"),
];

/// Where a button leads: back to the same scan, or on to the next.
struct ReturnUrls {
    same: String,
    next: String,
}

/// A deleted scan is `None`. `focus` is the index of the scan that has the keyboard's focus.
pub fn review_grid_page(
    site: &Site,
    list: &Worklist,
    scans: &Paged<Option<(usize, ScanReview)>>,
    focus: usize,
) -> HtmlPage {
    let url = format!("{}/review", list.url());
    let title = format!("Review: {}", list.title);
    let count = list.keys.len() as u64;
    let body = html! {
        header.heading {
            h1 { (title) }
            p.byline { (format_count(count, "scan")) }
            (key_help(&[&[("Arrows", "move"), ("Enter", "open"), ("X", "tick")], &SCAN_KEYS[..]].concat()))
        }
        (selection_bar(site, &format!("lists/{}", list.id()), Some(count)))
        ul.grid.review-grid {
            @for (index, scan) in scans.items.iter().flatten() { (tile(site, &url, *index, scan, *index == focus)) }
        }
        (pager(scans, |page| format!("{url}?at={}", (page - 1) * CARDS_PER_PAGE)))
    };
    HtmlPage::new(&title, "", body)
}

fn tile(site: &Site, grid_url: &str, index: usize, scan: &ScanReview, has_focus: bool) -> Markup {
    let urls = ReturnUrls {
        same: format!("{grid_url}?at={index}"),
        next: format!("{grid_url}?at={}", index + 1),
    };
    html! {
        li.tile {
            (tick_box(site, &scan.card))
            a.open href={ (grid_url) "/" (index) } autofocus[has_focus] {
                (thumbnail(site, scan.card.cover_scan, "No picture"))
                span.title { (scan.file_name) }
            }
            p.quiet { (scan.item.title) " " (verdict_badge(scan)) }
            (findings(scan))
            @if site.has_role(Role::Contributor) {
                div.tile-tools {
                    (pass_button(site, scan, &urls))
                    a.button href={ (grid_url) "/" (index) "?note" } aria-keyshortcuts="R" { "Rescan" }
                    (display_buttons(site, scan, &urls))
                }
            }
        }
    }
}

pub fn review_scan_page(
    site: &Site,
    queue: &QueuePosition,
    scan: &ScanReview,
    asks_for_note: bool,
    max_upload_bytes: u64,
) -> HtmlPage {
    let base_url = format!("/lists/{}/review", queue.list_id);
    let scan_url = |index: usize| format!("{base_url}/{index}");
    let grid_url = format!("{base_url}?at={}", queue.index);
    let urls = ReturnUrls {
        same: scan_url(queue.index),
        next: queue
            .next()
            .map_or(grid_url.clone(), |(index, _)| scan_url(*index)),
    };
    let body = html! {
        div.workbench.reviewing {
            div.picture-column {
                div.compared {
                    div {
                        @if !scan.rescans.is_empty() { h2 { "The present scan" } }
                        (zoomable_picture(site, &scan.pages, &scan.file_name))
                    }
                    @if let Some(rescan) = scan.rescans.last() {
                        div {
                            h2 { "The rescan" }
                            (zoomable_picture(site, &rescan.pages, &format!("The rescan {}", rescan.file_name)))
                        }
                    }
                }
                (filmstrip(site, queue, |index, _| scan_url(index)))
            }
            div {
                h1 { (scan.file_name) }
                (queue_progress(queue, &grid_url))
                p {
                    "A scan of " a href=(site.record_url(scan.item.uuid)) { (scan.item.title) } " "
                    (verdict_badge(scan))
                }
                @if let Some(operator) = &scan.operator { p.quiet { "Recorded by " (operator) } }
                (findings(scan))
                @if site.has_role(Role::Contributor) {
                    @if let Some(rescan) = scan.rescans.last() { (rescan_decision(site, scan, rescan, &urls)) }
                    (verdict_controls(site, scan, &urls, asks_for_note, max_upload_bytes))
                }
                div.tools {
                    @if let Some((index, _)) = queue.previous() {
                        a.button href=(scan_url(*index)) aria-keyshortcuts="ArrowLeft" { "Previous" }
                    }
                    a.button href=(urls.next) aria-keyshortcuts="ArrowRight" { "Next" }
                    a.button href=(grid_url) aria-keyshortcuts="G" { "Grid" }
                    @if site.has_role(Role::Contributor) && let Some(page) = scan.pages.first() {
                        a.button href={ "/" (text_path(page.scan, page.page)) "/edit" } { "Transcribe" }
                    }
                }
                (key_help(&[&SCAN_KEYS[..], &[("← →", "previous, next"), ("G", "grid"), ("1", "1:1"), ("0", "fit"), ("+ −", "zoom")]].concat()))
            }
        }
    };
    HtmlPage::new(&format!("Review {}", scan.file_name), "", body)
}

fn verdict_controls(
    site: &Site,
    scan: &ScanReview,
    urls: &ReturnUrls,
    asks_for_note: bool,
    max_upload_bytes: u64,
) -> Markup {
    let note_input = html! {
        label {
            "What is wrong with it"
            input name="text" value=[&scan.note] autofocus[asks_for_note] aria-keyshortcuts="R"
                autocomplete="off" data-keep;
        }
        button { "Ask for a rescan" }
    };
    let rescan_inputs = html! {
        input type="hidden" name="of" value=(scan.card.uuid);
        input type="hidden" name="rescan" value="yes";
        input type="hidden" name="back" value=(urls.same);
    };
    html! {
        div.tools { (pass_button(site, scan, urls)) (display_buttons(site, scan, urls)) }
        div.verdict-note { (action_form(site, scan, BulkAction::Rescan, urls, &urls.next, note_input)) }
        @if scan.verdict == Some(QualityVerdict::Rescan) && scan.rescans.is_empty() {
            (upload_form(site, rescan_inputs, "Drop the rescan here", max_upload_bytes))
        }
        p { a href={ (site.record_url(scan.item.uuid)) "/order" } { "Order this item’s pages" } }
    }
}

fn rescan_decision(
    site: &Site,
    scan: &ScanReview,
    rescan: &ScanReview,
    urls: &ReturnUrls,
) -> Markup {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs([("id", scan.id.as_str()), ("new", rescan.id.as_str())])
        .finish();
    let decline = html! { button aria-keyshortcuts="D" { "Decline the rescan " kbd { "D" } } };
    html! {
        div.notice {
            p {
                "A rescan is waiting: " (rescan.file_name)
                @if let Some(operator) = &rescan.operator { ", recorded by " (operator) } "."
            }
            (findings(rescan))
            div.tools {
                form.inline method="post" action={ "/scans/replace?" (query) } {
                    (return_inputs(site, urls, &urls.same))
                    button.primary aria-keyshortcuts="A" { "Accept the rescan " kbd { "A" } }
                }
                (action_form(site, rescan, BulkAction::Delete, urls, &urls.same, decline))
            }
        }
    }
}

fn verdict_badge(scan: &ScanReview) -> Markup {
    html! {
        @if !scan.rescans.is_empty() {
            span.tag.wanted { "Rescan waiting" }
        } @else if scan.verdict == Some(QualityVerdict::Passed) {
            span.tag.passed { "Passed" }
        } @else if scan.verdict == Some(QualityVerdict::Rescan) {
            span.tag.wanted { "Rescan wanted" }
        }
    }
}

fn findings(scan: &ScanReview) -> Markup {
    html! {
        @if scan.note.is_some() || !scan.findings.is_empty() {
            ul.findings {
                @if let Some(note) = &scan.note { li { b { "Note: " } (note) } }
                @for message in &scan.findings { li { (capitalise(message)) } }
            }
        }
    }
}

fn return_inputs(site: &Site, urls: &ReturnUrls, after_success: &str) -> Markup {
    html! {
        (site.csrf_input())
        input type="hidden" name="back" value=(urls.same);
        input type="hidden" name="next" value=(after_success);
    }
}

fn action_form(
    site: &Site,
    scan: &ScanReview,
    action: BulkAction,
    urls: &ReturnUrls,
    after_success: &str,
    controls: Markup,
) -> Markup {
    html! {
        form.inline method="post" action={ "/records/" (scan.card.uuid) "/change" } {
            (return_inputs(site, urls, after_success))
            input type="hidden" name="action" value=(action.name());
            (controls)
        }
    }
}

fn pass_button(site: &Site, scan: &ScanReview, urls: &ReturnUrls) -> Markup {
    let button = html! { button.primary aria-keyshortcuts="P" { "Pass" } };
    action_form(site, scan, BulkAction::Pass, urls, &urls.next, button)
}

/// Each button posts the whole display that it leads to, so a double click turns the scan once.
fn display_buttons(site: &Site, scan: &ScanReview, urls: &ReturnUrls) -> Markup {
    let now = scan.display;
    let yes_or_no = |flag| if flag { "yes" } else { "no" };
    let buttons = [
        ("↺", "Turn left", "[", now.rotated(270), None),
        ("↻", "Turn right", "]", now.rotated(90), None),
        ("⇄", "Mirror", "M", now.flipped(), Some(now.mirror)),
        (
            "◐",
            "Negative",
            "N",
            ScanDisplay {
                negative: !now.negative,
                ..now
            },
            Some(now.negative),
        ),
    ];
    html! {
        @for (symbol, label, key, display, is_on) in buttons {
            @let controls = html! {
                input type="hidden" name="rotation" value=(display.rotation);
                input type="hidden" name="mirror" value=(yes_or_no(display.mirror));
                input type="hidden" name="negative" value=(yes_or_no(display.negative));
                button.symbol aria-label=(label) title=(label) aria-keyshortcuts=(key) aria-pressed=[is_on] { (symbol) }
            };
            (action_form(site, scan, BulkAction::SetDisplay, urls, &urls.same, controls))
        }
    }
}
