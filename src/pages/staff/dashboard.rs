//! How the work stands.

use maud::{Markup, html};

use crate::model::account::Role;
use crate::model::finding::{Finding, Severity};
use crate::model::text::{capitalise, format_count, format_number};
use crate::pages::site::components::column_label;
use crate::pages::site::{HtmlPage, Site};
use crate::views::dashboard::{DashboardSummary, FileStatusCounts, FindingGroup};
use crate::views::search_params::SearchParams;

/// With no `survey`, the page fetches it afterwards.
pub fn dashboard_page(
    site: &Site,
    survey: Option<&DashboardSummary>,
    files: &FileStatusCounts,
    batches: Markup,
) -> HtmlPage {
    let states = [
        ("present", "whole"),
        ("missing", "missing"),
        ("changed", "changed"),
        ("awaited", "awaited"),
    ];
    let body = html! {
        header.heading { h1 { "Dashboard" } }
        div.columns {
            @match survey {
                Some(survey) => { div { (summary_sections(survey)) } }
                None => { div data-later="/dashboard/survey" { p.quiet { "Looking through every record…" } } }
            }
            div.side {
                section {
                    h2 { "Files" }
                    ul.figures { @for ((status, word), count) in states.iter().zip(files.counts) { li {
                        a href=(SearchParams { query: format!("status:{status}"), ..SearchParams::default() }.to_url("search")) { b { (format_number(count)) } " " (word) }
                    } } }
                    @if let Some(moment) = &files.oldest_verified_at {
                        p.quiet { "The longest unchecked was last seen whole on " (moment.split('T').next().unwrap_or(moment)) "." }
                        @if site.has_role(Role::Cataloguer) { (site.post_button("/verify", "verify", "", html! { "Check every file now" })) }
                    }
                }
                section { h2 { "Recent changes" } (batches) p { a href="/batches" { "All changes" } } }
            }
        }
    };
    HtmlPage::new("Dashboard", "dashboard", body)
}

pub fn summary_sections(survey: &DashboardSummary) -> Markup {
    html! {
        section {
            h2 { "Digitization by series" }
            @if survey.progress.is_empty() { p { "No physical item is recorded yet." } } @else {
                ul.legend { li.scanned { "Scanned" } li.awaited { "Awaited, or probably scanned" } li.remaining { "To do" } }
                table.chart {
                    thead { tr { th { "Series" } th { "Share" } th { "Items scanned" } } }
                    tbody { @for row in &survey.progress { tr {
                        th scope="row" {
                            @if row.series.is_empty() { "In no collection" } @else { (row.series) }
                            @if !row.series.ends_with(&row.series_title) { " " span.quiet { (row.series_title) } }
                        }
                        td { svg viewBox={ "0 0 " (row.items) " 1" } preserveAspectRatio="none" aria-hidden="true" {
                            rect.remaining width=(row.items) height="1" {}
                            rect.awaited width=(row.items - row.remaining) height="1" {}
                            rect.scanned width=(row.scanned) height="1" {}
                        } }
                        td { (format_number(row.scanned)) " of " (format_number(row.items)) }
                    } } }
                }
            }
        }
        section {
            h2 { "Open findings" }
            @if survey.finding_groups.is_empty() { p { "Nothing falls short of the house rules." } }
            @for findings in &survey.finding_groups { details {
                summary {
                    (heading(findings)) " " span.quiet { (format_count(findings.count, "record")) }
                    @if findings.examples[0].2.severity == Severity::Error { " " span.tag { "Required" } }
                }
                ul.problems {
                    @for (uuid, title, finding) in &findings.examples {
                        li { a href={ "/records/" (uuid) } { (title) } span.quiet { (capitalise(&finding.message)) } }
                    }
                    @if findings.count > findings.examples.len() as u64 { li { "And " (format_number(findings.count - findings.examples.len() as u64)) " more." } }
                }
            } }
        }
    }
}

fn heading(findings: &FindingGroup) -> String {
    let Finding { kind, field, .. } = &findings.examples[0].2;
    format!(
        "{}: {}",
        capitalise(&kind.code().replace('-', " ")),
        column_label(field)
    )
}
