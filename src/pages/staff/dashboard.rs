//! How the work stands.

use maud::{Markup, html};

use crate::model::account::Role;
use crate::model::finding::{Finding, Severity};
use crate::model::text::{capitalised, counted, grouped};
use crate::pages::site::components::column_label;
use crate::pages::site::{Page, Site};
use crate::views::dashboard::{Files, Findings, Survey};
use crate::views::search_params::Asked;

/// With no `survey`, the page fetches it afterwards.
pub fn page(site: &Site, survey: Option<&Survey>, files: &Files, batches: Markup) -> Page {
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
                Some(survey) => { div { (surveyed(survey)) } }
                None => { div data-later="/dashboard/survey" { p.quiet { "Looking through every record…" } } }
            }
            div.side {
                section {
                    h2 { "Files" }
                    ul.figures { @for ((status, word), count) in states.iter().zip(files.counts) { li {
                        a href=(Asked { q: format!("status:{status}"), ..Asked::default() }.address("search")) { b { (grouped(count)) } " " (word) }
                    } } }
                    @if let Some(moment) = &files.oldest {
                        p.quiet { "The longest unchecked was last seen whole on " (moment.split('T').next().unwrap_or(moment)) "." }
                        @if site.may(Role::Cataloguer) { (site.button("/verify", "verify", "", html! { "Check every file now" })) }
                    }
                }
                section { h2 { "Recent changes" } (batches) p { a href="/batches" { "All changes" } } }
            }
        }
    };
    Page::new("Dashboard", "dashboard", body)
}

pub fn surveyed(survey: &Survey) -> Markup {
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
                        td { (grouped(row.scanned)) " of " (grouped(row.items)) }
                    } } }
                }
            }
        }
        section {
            h2 { "Open findings" }
            @if survey.findings.is_empty() { p { "Nothing falls short of the house rules." } }
            @for findings in &survey.findings { details {
                summary {
                    (heading(findings)) " " span.quiet { (counted(findings.count, "record")) }
                    @if findings.first[0].2.severity == Severity::Error { " " span.tag { "Required" } }
                }
                ul.problems {
                    @for (uuid, title, finding) in &findings.first {
                        li { a href={ "/records/" (uuid) } { (title) } span.quiet { (capitalised(&finding.message)) } }
                    }
                    @if findings.count > findings.first.len() as u64 { li { "And " (grouped(findings.count - findings.first.len() as u64)) " more." } }
                }
            } }
        }
    }
}

fn heading(findings: &Findings) -> String {
    let Finding { kind, field, .. } = &findings.first[0].2;
    format!(
        "{}: {}",
        capitalised(&kind.code().replace('-', " ")),
        column_label(field)
    )
}
