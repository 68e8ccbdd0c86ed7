//! The pull list, the contact sheet and the report of progress.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};

use super::printout::printable_document;
use crate::model::settings::Settings;
use crate::model::text::{format_count, format_number};
use crate::views::printouts::{ContactSheetRow, ProgressRow, PullListRow, total_progress};

/// What stands beneath a report's title.
pub struct ReportHeader {
    repository: Option<String>,
    selection: String,
    date: String,
}

impl ReportHeader {
    /// `selection` is what was asked for, in words.
    pub fn new(settings: &Settings, selection: String) -> Self {
        Self {
            repository: settings.get("repository").map(String::from),
            selection,
            date: jiff::ZonedDateTime::now().date().to_string(),
        }
    }
}

fn report(title: &str, heading: &ReportHeader, summary: String, body: Markup) -> Markup {
    let about = [
        heading.repository.as_ref(),
        Some(&heading.selection),
        Some(&heading.date),
    ];
    let about: Vec<&str> = about
        .into_iter()
        .flatten()
        .map(String::as_str)
        .filter(|text| !text.is_empty())
        .collect();
    let page = html! {
        main {
            header { h1 { (title) } p { (summary) " " span.quiet { "· " (about.join(" · ")) } } }
            (body)
        }
    };
    printable_document(title, "", page)
}

pub fn pull_list(heading: &ReportHeader, rows: &[PullListRow]) -> Markup {
    let (found, lost) = rows.split_at(rows.partition_point(|row| !row.box_label.is_empty()));
    let is_same_box = |a: &PullListRow, b: &PullListRow| {
        (&a.shelf, &a.collection, &a.box_label) == (&b.shelf, &b.collection, &b.box_label)
    };
    let summary = format!(
        "{} in {}",
        format_count(found.len() as u64, "item"),
        format_count(found.chunk_by(is_same_box).count() as u64, "box")
    );
    let body = html! {
        @for shelf in found.chunk_by(|a, b| a.shelf == b.shelf) {
            h2 { @if shelf[0].shelf.is_empty() { "No shelf recorded" } @else { "Shelf " (shelf[0].shelf) } }
            @for items in shelf.chunk_by(is_same_box) { (pull_box(items)) }
        }
        @if !lost.is_empty() {
            h2 { "No box or folder is recorded" }
            table.pull { tbody { @for row in lost { tr { td { (row.title) } td.id { (row.id) } } } } }
        }
    };
    report("Pull list", heading, summary, body)
}

fn pull_box(items: &[PullListRow]) -> Markup {
    let first = &items[0];
    html! {
        table.pull {
            colgroup { col.tick; col.folder; col; col.id; }
            thead { tr.band {
                td.tick { span {} }
                th colspan="3" {
                    span.barcode.quiet { (first.barcode) }
                    @if !first.collection.is_empty() { (first.collection) ", " }
                    (first.box_label) " " span.quiet { (first.collection_title) }
                }
            } }
            tbody { @for item in items { tr {
                td {}
                td { (item.folder) }
                td {
                    (item.title) " " small { (item.kind) } " "
                    @if !item.certain { span.mark { "Probably" } " " }
                    @if item.restricted { span.mark { "Restricted" } }
                }
                td { (item.id) @if !item.asked_for.is_empty() { small.brief { "for " (item.asked_for) } } }
            } } }
        }
    }
}

pub fn contact_sheet(heading: &ReportHeader, rows: &[ContactSheetRow]) -> Markup {
    let body = html! {
        div.contacts { @for scans in rows.chunk_by(|a, b| a.place == b.place) {
            h2 { @if scans[0].place.is_empty() { "No box or folder is recorded" } @else { (scans[0].place) } }
            @for scan in scans { figure {
                div { @match &scan.picture {
                    Some(jpeg) => { img alt=(scan.title) src={ "data:image/jpeg;base64," (STANDARD.encode(jpeg)) }; }
                    None => { span.quiet { @if scan.status == "present" { "no preview" } @else { (scan.status) } } }
                } }
                figcaption {
                    b { @if scan.id.starts_with("_i-") && !scan.file.is_empty() { (scan.file) } @else { (scan.id) } }
                    span.brief { (scan.title) }
                    small.brief { (scan.folder) }
                    small { (scan.pixels) @if !scan.resolution.is_empty() { ", " (scan.resolution) } }
                }
            } }
        } }
    };
    report(
        "Contact sheet",
        heading,
        format_count(rows.len() as u64, "scan"),
        body,
    )
}

pub fn progress(heading: &ReportHeader, rows: &[ProgressRow]) -> Markup {
    let all = total_progress(rows);
    let counts = |row: &ProgressRow| {
        let share = row.scanned * 100 / row.items.max(1);
        let probable = (all.probably_scanned > 0).then_some(row.probably_scanned);
        html! {
            @for count in [Some(row.items), Some(row.scanned), probable, Some(row.awaited), Some(row.remaining)].into_iter().flatten() {
                td.count { (format_number(count)) }
            }
            td.done {
                svg viewBox="0 0 100 10" preserveAspectRatio="none" aria-hidden="true" {
                    rect width="100" height="10" fill="#ccc" {}
                    rect width=(share) height="10" fill="#222" {}
                }
                (share) "%"
            }
        }
    };
    let body = html! {
        table {
            thead { tr {
                th { "Series and box" } th.count { "Items" } th.count { "Scanned" }
                @if all.probably_scanned > 0 { th.count { "Probably" } }
                th.count { "Awaited" } th.count { "To do" } th.done { "Done" }
            } }
            @for boxes in rows.chunk_by(|a, b| a.series == b.series) { tbody {
                tr.band {
                    th {
                        @if boxes[0].series.is_empty() { "In no collection" } @else { (boxes[0].series) }
                        @if !boxes[0].series.ends_with(&boxes[0].series_title) { " " span.quiet { (boxes[0].series_title) } }
                    }
                    (counts(&total_progress(boxes)))
                }
                @for row in boxes { tr { td { @if row.box_label.is_empty() { "No box" } @else { (row.box_label) } } (counts(row)) } }
            } }
            tfoot { tr { th { "In all" } (counts(&all)) } }
        }
    };
    report(
        "Digitization progress",
        heading,
        format!(
            "{} of {} scanned",
            format_number(all.scanned),
            format_count(all.items, "item")
        ),
        body,
    )
}
