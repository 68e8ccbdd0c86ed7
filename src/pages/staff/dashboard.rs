//! Renders the dashboard: digitization progress, open findings, file status and recent changes.

use maud::{Markup, html};

use crate::model::account::Role;
use crate::model::finding::Severity;
use crate::model::text::{capitalise, format_count, format_number};
use crate::pages::site::components::{column_label, file_problem_notice};
use crate::pages::site::{HtmlPage, Site};
use crate::views::dashboard::{DashboardSummary, FileStatusCounts, FindingGroup};
use crate::views::printouts::ProgressRow;
use crate::views::search_params::SearchParams;

/// The search term and label of each file status, in the order of [`FileStatusCounts::counts`].
const FILE_STATUSES: [(&str, &str); 4] = [
    ("present", "intact"),
    ("missing", "missing"),
    ("changed", "changed"),
    ("awaited", "awaited"),
];

/// If `summary` is `None`, the page fetches it after loading.
pub fn dashboard_page(
    site: &Site,
    summary: Option<&DashboardSummary>,
    files: &FileStatusCounts,
    recent_batches: Markup,
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Dashboard" } }
        div.columns {
            @if let Some(summary) = summary {
                div { (summary_sections(summary)) }
            } @else {
                div data-later="/dashboard/survey" { p.quiet { "Looking through every record…" } }
            }
            div.side {
                (files_section(site, files))
                section {
                    h2 { "Recent changes" }
                    (recent_batches)
                    p { a href="/batches" { "All changes" } }
                }
            }
        }
    };
    HtmlPage::new("Dashboard", "dashboard", body)
}

fn files_section(site: &Site, files: &FileStatusCounts) -> Markup {
    html! {
        section {
            h2 { "Files" }
            ul.figures {
                @for ((status, label), count) in FILE_STATUSES.iter().zip(files.counts) {
                    li {
                        a href=(status_search_url(status)) {
                            b { (format_number(count)) } " " (label)
                        }
                    }
                }
            }
            (file_problem_notice(site, &files.problems))
            @if let Some(timestamp) = &files.oldest_verified_at {
                @let date = timestamp.split('T').next().unwrap_or(timestamp);
                p.quiet { "The least recently checked file was last verified on " (date) "." }
                @if site.has_role(Role::Cataloguer) {
                    (site.post_button("/verify", "verify", "", html! { "Check every file now" }))
                }
            }
        }
    }
}

fn status_search_url(status: &str) -> String {
    let search = SearchParams {
        query: format!("status:{status}"),
        ..SearchParams::default()
    };
    search.to_url("search")
}

pub fn summary_sections(summary: &DashboardSummary) -> Markup {
    html! {
        section {
            h2 { "Digitization by series" }
            @if summary.progress.is_empty() {
                p { "No physical item is recorded yet." }
            } @else {
                (progress_chart(&summary.progress))
            }
        }
        section {
            h2 { "Open findings" }
            @if summary.finding_groups.is_empty() { p { "Every record meets the profile." } }
            @for group in &summary.finding_groups { (finding_group(group)) }
        }
    }
}

fn progress_chart(rows: &[ProgressRow]) -> Markup {
    html! {
        ul.legend {
            li.scanned { "Scanned" }
            li.awaited { "Awaited, or probably scanned" }
            li.remaining { "To do" }
        }
        table.chart {
            thead { tr { th { "Series" } th { "Share" } th { "Items scanned" } } }
            tbody {
                @for row in rows { (progress_row(row)) }
            }
        }
    }
}

fn progress_row(row: &ProgressRow) -> Markup {
    html! {
        tr {
            th scope="row" {
                @if row.series.is_empty() { "In no collection" } @else { (row.series) }
                @if !row.series.ends_with(&row.series_title) {
                    " " span.quiet { (row.series_title) }
                }
            }
            td {
                svg viewBox={ "0 0 " (row.items) " 1" } preserveAspectRatio="none"
                    aria-hidden="true"
                {
                    rect.remaining width=(row.items) height="1" {}
                    rect.awaited width=(row.items - row.remaining) height="1" {}
                    rect.scanned width=(row.scanned) height="1" {}
                }
            }
            td { (format_number(row.scanned)) " of " (format_number(row.items)) }
        }
    }
}

fn finding_group(group: &FindingGroup) -> Markup {
    let first = group.first_finding();
    let kind_label = capitalise(&first.kind.code().replace('-', " "));
    let omitted_count = group.count - group.examples.len() as u64;
    html! {
        details {
            summary {
                (kind_label) ": " (column_label(&first.field)) " "
                span.quiet { (format_count(group.count, "record")) }
                @if first.severity == Severity::Error { " " span.tag { "Required" } }
            }
            ul.problems {
                @for example in &group.examples {
                    li {
                        a href={ "/records/" (example.uuid) } { (example.title) }
                        span.quiet { (capitalise(&example.finding.message)) }
                    }
                }
                @if omitted_count > 0 { li { "And " (format_number(omitted_count)) " more." } }
            }
        }
    }
}
