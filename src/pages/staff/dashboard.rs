//! Renders the dashboard: what needs doing, digitization progress,
//! open findings, file status and recent changes.

use maud::{Markup, html};

use super::loans::loan_table;
use crate::model::account::Role;
use crate::model::finding::Severity;
use crate::model::text::{capitalise, format_count, format_number};
use crate::pages::site::components::{column_label, file_problem_notice};
use crate::pages::site::selection::{open_list_url, search_source};
use crate::pages::site::{HtmlPage, Site};
use crate::views::dashboard::ToDo;
use crate::views::dashboard::{DashboardSummary, FileStatusCounts, FindingGroup};
use crate::views::printouts::LoanRow;
use crate::views::printouts::ProgressRow;
use crate::views::search::WITHOUT_IMAGES_TAB;
use crate::views::search_params::SearchParams;

/// The search term and label of each file status, in the order of [`FileStatusCounts::counts`].
const FILE_STATUSES: [(&str, &str); 4] = [
    ("present", "intact"),
    ("missing", "missing"),
    ("changed", "changed"),
    ("awaited", "awaited"),
];

pub struct BackupStatus {
    pub latest: Option<jiff::civil::Date>,
    pub kept_count: usize,
    pub folder: String,
    /// Why the last attempt failed, if it did.
    pub failure: Option<String>,
}

/// If `summary` is `None`, the page fetches it after loading.
pub fn dashboard_page(
    site: &Site,
    to_do: &[ToDo],
    summary: Option<&DashboardSummary>,
    files: &FileStatusCounts,
    mut loans: Vec<LoanRow>,
    recent_batches: Markup,
    backups: Option<&BackupStatus>,
) -> HtmlPage {
    let loan_count = loans.len() as u64;
    loans.retain(|loan| loan.overdue);
    let body = html! {
        header.heading { h1 { "Dashboard" } }
        ul.to-do aria-label="What needs doing" { @for item in to_do { (to_do_item(site, item)) } }
        @if !loans.is_empty() { section { h2 { "Overdue" } (loan_table(&loans)) } }
        div.columns {
            @if let Some(summary) = summary {
                div { (summary_sections(summary)) }
            } @else {
                div data-later="/dashboard/survey" { p.quiet { "Looking through every record…" } }
            }
            div.side {
                (files_section(site, files))
                (backup_section(site, backups))
                section {
                    h2 { "Loans and activity" }
                    p { a href="/loans" { (format_count(loan_count, "loan")) } " · " a href="/tools#activity" { "Report for a period" } }
                }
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

fn to_do_item(site: &Site, item: &ToDo) -> Markup {
    let [works, images, collections] = item.counts;
    let described = works + collections;
    let (count, tab) = if described > 0 {
        (described, WITHOUT_IMAGES_TAB)
    } else {
        (images, "images")
    };
    let search = SearchParams {
        query: item.query.clone(),
        tab: tab.to_owned(),
        ..SearchParams::default()
    };
    let (work, label) = if item.is_about_scans {
        ("review", "Review")
    } else {
        ("describe", "Work through")
    };
    html! {
        li.done[count == 0] {
            a.count href=(search.to_url("search")) { b { (format_number(count)) } " " (item.label) }
            @if described > 0 && images > 0 { span.quiet { "and " (format_count(images, "Image")) } }
            @if count > 0 && (item.is_about_scans || site.has_role(Role::Contributor)) {
                a.button href=(open_list_url(&search_source(&item.query), work, item.label)) {
                    (label) span.unseen { ": " (item.label) }
                }
            }
        }
    }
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

/// `status` is `None` if the server makes no backups.
fn backup_section(site: &Site, status: Option<&BackupStatus>) -> Markup {
    html! {
        section #backups {
            h2 { "Backups" }
            @if let Some(status) = status {
                @if let Some(failure) = &status.failure {
                    p.notice.error role="alert" { "Today’s backup failed: " (failure) }
                }
                @match status.latest {
                    Some(day) => p { "The latest was made on " b { (day) } "." },
                    None => p { "There is none yet." },
                }
                p.quiet {
                    "One is made each day, and " (status.kept_count) " are kept, in " code { (status.folder) } ". "
                    "Your scans are not in them."
                }
            } @else {
                p { "This server makes no daily backups." }
            }
            @if site.has_role(Role::Admin) { p { a href="/tools/backup" { "Download a backup now" } } }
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
    let (missing_fields, faults): (Vec<&FindingGroup>, Vec<&FindingGroup>) = summary
        .finding_groups
        .iter()
        .partition(|group| group.is_missing_field());
    html! {
        section {
            h2 { "Open findings" }
            @if summary.finding_groups.is_empty() {
                p { "Every record meets the profile." }
            } @else if faults.is_empty() {
                p { "None, apart from empty fields." }
            }
            @for group in faults { (finding_group(group, "")) }
        }
        section {
            h2 { "Digitization by series" }
            @if summary.progress.is_empty() {
                p { "No physical item is recorded yet." }
            } @else {
                (progress_chart(&summary.progress))
            }
        }
        @if !missing_fields.is_empty() {
            section {
                details {
                    summary { "Empty fields that the profile asks for" }
                    @for group in missing_fields { (finding_group(group, "")) }
                }
            }
        }
    }
}

/// `profile` is empty for the catalog's own.
pub fn check_page(profile: &str, summary: &DashboardSummary) -> HtmlPage {
    let title = format!(
        "Findings under {}",
        if profile.is_empty() {
            "the catalog’s profile"
        } else {
            profile
        }
    );
    let mut groups: Vec<&FindingGroup> = summary.finding_groups.iter().collect();
    groups.sort_by_key(|group| group.first_finding().severity);
    let body = html! {
        header.heading { h1 { (title) } }
        @if groups.is_empty() { p { "Every record meets the profile." } }
        section { @for group in groups { (finding_group(group, profile)) } }
    };
    HtmlPage::new(&title, "tools", body)
}

/// Names a group of findings, on the page and in the link to its records.
pub fn group_label(group: &FindingGroup) -> String {
    let first = group.first_finding();
    format!(
        "{}: {}",
        capitalise(&first.kind.code().replace('-', " ")),
        column_label(&first.field)
    )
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

/// `profile` is empty for the catalog's own.
fn finding_group(group: &FindingGroup, profile: &str) -> Markup {
    let first = group.first_finding();
    let label = group_label(group);
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair("group", &label)
        .extend_pairs(Some(("profile", profile)).filter(|_| !profile.is_empty()))
        .finish();
    let omitted_count = group.count - group.examples.len() as u64;
    html! {
        details {
            summary {
                (label) " "
                span.quiet { (format_count(group.count, "record")) }
                @if first.severity == Severity::Error { " " span.tag { "Required" } }
            }
            p { a href={ "/dashboard/findings?" (query) } { "Work on these records" } }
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
