//! Renders the printable pull list, contact sheet and progress report.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{Markup, html};

use super::printout::printable_document;
use crate::model::date::today;
use crate::model::settings::Settings;
use crate::model::text::{format_count, format_number};
use crate::views::cards::join_with_dots;
use crate::views::printouts::{ContactSheetRow, ProgressRow, PullListRow, total_progress};

/// The details shown under a report's title.
pub struct ReportHeader {
    repository: Option<String>,
    selection: String,
    date: String,
}

impl ReportHeader {
    /// `selection` describes in words which records the report covers.
    pub fn new(settings: &Settings, selection: String) -> Self {
        Self {
            repository: settings.get("repository").map(String::from),
            selection,
            date: today().to_string(),
        }
    }
}

pub fn report_document(
    title: &str,
    header: &ReportHeader,
    summary: String,
    body: Markup,
) -> Markup {
    let repository = header.repository.as_deref().unwrap_or_default();
    let details = join_with_dots(&[repository, &header.selection, &header.date]);
    let page = html! {
        main {
            header {
                h1 { (title) }
                p { (summary) " " span.quiet { "· " (details) } }
            }
            (body)
        }
    };
    printable_document(title, "", page)
}

pub fn pull_list(header: &ReportHeader, rows: &[PullListRow]) -> Markup {
    let located_count = rows.partition_point(|row| !row.box_label.is_empty());
    let (located, unlocated) = rows.split_at(located_count);
    let summary = format!(
        "{} in {}",
        format_count(located.len() as u64, "item"),
        format_count(located.chunk_by(is_same_box).count() as u64, "box")
    );
    let body = html! {
        @for shelf_rows in located.chunk_by(|a, b| a.shelf == b.shelf) {
            @let shelf = &shelf_rows[0].shelf;
            h2 { @if shelf.is_empty() { "No shelf recorded" } @else { "Shelf " (shelf) } }
            @for box_rows in shelf_rows.chunk_by(is_same_box) { (box_table(box_rows)) }
        }
        @if !unlocated.is_empty() {
            h2 { "No box or folder is recorded" }
            table.pull {
                tbody {
                    @for row in unlocated {
                        tr { td { (row.title) " " b { (row.custody) } } td.id { (row.id) } }
                    }
                }
            }
        }
    };
    report_document("Pull list", header, summary, body)
}

fn is_same_box(a: &PullListRow, b: &PullListRow) -> bool {
    a.shelf == b.shelf && a.collection == b.collection && a.box_label == b.box_label
}

/// Renders the items to pull from one box.
fn box_table(items: &[PullListRow]) -> Markup {
    let first = &items[0];
    html! {
        table.pull {
            colgroup { col.tick; col.folder; col; col.id; }
            thead {
                tr.band {
                    td.tick { span {} }
                    th colspan="3" {
                        span.barcode.quiet { (first.barcode) }
                        @if !first.collection.is_empty() { (first.collection) ", " }
                        (first.box_label) " " span.quiet { (first.collection_title) }
                    }
                }
            }
            tbody {
                @for item in items { (pull_item(item)) }
            }
        }
    }
}

fn pull_item(item: &PullListRow) -> Markup {
    html! {
        tr {
            td {}
            td { (item.folder) }
            td {
                (item.title) " " small { (item.kind) } " "
                @if !item.certain { span.mark { "Probably" } " " }
                @if item.restricted { span.mark { "Restricted" } }
                @if !item.custody.is_empty() { div { b { (item.custody) } } }
            }
            td {
                (item.id)
                @if !item.asked_for.is_empty() { small.brief { "for " (item.asked_for) } }
            }
        }
    }
}

pub fn contact_sheet(header: &ReportHeader, rows: &[ContactSheetRow]) -> Markup {
    let body = html! {
        div.contacts {
            @for scans in rows.chunk_by(|a, b| a.place == b.place) {
                @let place = &scans[0].place;
                h2 { @if place.is_empty() { "No box or folder is recorded" } @else { (place) } }
                @for scan in scans { (scan_figure(scan)) }
            }
        }
    };
    let summary = format_count(rows.len() as u64, "scan");
    report_document("Contact sheet", header, summary, body)
}

fn scan_figure(scan: &ContactSheetRow) -> Markup {
    let has_generated_id = scan.id.starts_with("_i-");
    html! {
        figure {
            div {
                @if let Some(jpeg) = &scan.picture {
                    img alt=(scan.title) src={ "data:image/jpeg;base64," (STANDARD.encode(jpeg)) };
                } @else if scan.status == "present" {
                    span.quiet { "no preview" }
                } @else {
                    span.quiet { (scan.status) }
                }
            }
            figcaption {
                b {
                    @if has_generated_id && !scan.file.is_empty() { (scan.file) }
                    @else { (scan.id) }
                }
                span.brief { (scan.title) }
                small.brief { (scan.folder) }
                small {
                    (scan.pixels)
                    @if !scan.resolution.is_empty() { ", " (scan.resolution) }
                }
            }
        }
    }
}

pub fn progress(header: &ReportHeader, rows: &[ProgressRow]) -> Markup {
    let total = total_progress(rows);
    let has_probable_column = total.probably_scanned > 0;
    let body = html! {
        table {
            thead {
                tr {
                    th { "Series and box" }
                    th.count { "Items" }
                    th.count { "Scanned" }
                    @if has_probable_column { th.count { "Probably" } }
                    th.count { "Awaited" }
                    th.count { "To do" }
                    th.done { "Done" }
                }
            }
            @for boxes in rows.chunk_by(|a, b| a.series == b.series) {
                (series_rows(boxes, has_probable_column))
            }
            tfoot {
                tr { th { "In all" } (count_cells(&total, has_probable_column)) }
            }
        }
    };
    let summary = format!(
        "{} of {} scanned",
        format_number(total.scanned),
        format_count(total.items, "item")
    );
    report_document("Digitization progress", header, summary, body)
}

/// Renders a row with the totals of one series, followed by a row for each of its boxes.
fn series_rows(boxes: &[ProgressRow], has_probable_column: bool) -> Markup {
    let series = &boxes[0].series;
    let title = &boxes[0].series_title;
    html! {
        tbody {
            tr.band {
                th {
                    @if series.is_empty() { "In no collection" } @else { (series) }
                    @if !series.ends_with(title) { " " span.quiet { (title) } }
                }
                (count_cells(&total_progress(boxes), has_probable_column))
            }
            @for row in boxes {
                tr {
                    td { @if row.box_label.is_empty() { "No box" } @else { (row.box_label) } }
                    (count_cells(row, has_probable_column))
                }
            }
        }
    }
}

fn count_cells(row: &ProgressRow, has_probable_column: bool) -> Markup {
    let percent_done = row.scanned * 100 / row.items.max(1);
    html! {
        td.count { (format_number(row.items)) }
        td.count { (format_number(row.scanned)) }
        @if has_probable_column { td.count { (format_number(row.probably_scanned)) } }
        td.count { (format_number(row.awaited)) }
        td.count { (format_number(row.remaining)) }
        td.done {
            svg viewBox="0 0 100 10" preserveAspectRatio="none" aria-hidden="true" {
                rect width="100" height="10" fill="#ccc" {}
                rect width=(percent_done) height="10" fill="#222" {}
            }
            (percent_done) "%"
        }
    }
}
