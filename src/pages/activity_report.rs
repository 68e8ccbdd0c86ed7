//! Renders the printable report of the work done in a period.

use std::collections::BTreeMap;

use jiff::ToSpan;
use maud::{Markup, html};

use super::reports::{ReportHeader, report_document};
use crate::model::custody::describe_day;
use crate::model::text::{format_count, format_number, natural_sort_key};
use crate::views::printouts::{ActivityRow, Period};

pub fn activity(
    header: &ReportHeader,
    period: Period,
    rows: &[ActivityRow],
    stored_bytes: u64,
) -> Markup {
    let mut total = ActivityRow::default();
    for row in rows {
        total.add(row);
    }
    let body = html! {
        p {
            (format_count(total.scans, "scan")) " made, of " (format_bytes(total.bytes)) ". All recorded files now come to " (format_bytes(stored_bytes)) ". "
            (format_count(total.files_verified, "fixity check")) ", of which " (format_number(total.files_failed)) " failed."
        }
        (scan_chart(period, rows))
        (grouped_table("Operator", rows, &total, |row| &row.operator))
        (grouped_table("Series", rows, &total, |row| &row.series))
    };
    report_document(
        "Activity",
        header,
        format!(
            "From {} to {}",
            describe_day(period.since),
            describe_day(period.until)
        ),
        body,
    )
}

fn format_bytes(bytes: u64) -> String {
    let (unit, size) = [("TB", 1e12), ("GB", 1e9)]
        .into_iter()
        .find(|(_, size)| bytes as f64 >= *size)
        .unwrap_or(("MB", 1e6));
    format!("{:.1} {unit}", bytes as f64 / size)
}

/// Returns the scans of each day, month or year, whichever suits the length of the period.
fn scans_by_interval(
    period: Period,
    rows: &[ActivityRow],
) -> (&'static str, BTreeMap<String, u64>) {
    let days = period.until.duration_since(period.since).as_hours() / 24;
    let (interval, start, step, label_length) = match days {
        0..=31 => ("day", period.since, 1.day(), "YYYY-MM-DD".len()),
        32..=1100 => (
            "month",
            period.since.first_of_month(),
            1.month(),
            "YYYY-MM".len(),
        ),
        _ => ("year", period.since.first_of_year(), 1.year(), "YYYY".len()),
    };
    let label = |day: &str| day.chars().take(label_length).collect::<String>();
    let starts = start.series(step).take_while(|day| *day <= period.until);
    let mut counts: BTreeMap<String, u64> =
        starts.map(|day| (label(&day.to_string()), 0)).collect();
    for row in rows {
        *counts.entry(label(&row.day)).or_default() += row.scans;
    }
    (interval, counts)
}

fn scan_chart(period: Period, rows: &[ActivityRow]) -> Markup {
    let (interval, counts) = scans_by_interval(period, rows);
    let highest = counts.values().copied().max().unwrap_or(0).max(1);
    html! {
        h2 { "Scans by " (interval) }
        table.chart {
            @for (label, count) in &counts {
                tr {
                    th.count scope="row" { (label) }
                    td.count { (format_number(*count)) }
                    td {
                        svg viewBox={ "0 0 " (highest) " 1" } preserveAspectRatio="none" aria-hidden="true" {
                            rect width=(count) height="1" fill="#444" {}
                        }
                    }
                }
            }
        }
    }
}

fn grouped_table(
    heading: &str,
    rows: &[ActivityRow],
    total: &ActivityRow,
    group_of: fn(&ActivityRow) -> &String,
) -> Markup {
    let mut groups: BTreeMap<(String, &String), ActivityRow> = BTreeMap::new();
    for row in rows.iter().filter(|row| row.files_verified == 0) {
        let name = group_of(row);
        groups
            .entry((natural_sort_key(name), name))
            .or_default()
            .add(row);
    }
    html! {
        h2 { "By " (heading.to_lowercase()) }
        table {
            thead {
                tr {
                    th { (heading) }
                    @for column in ["Scans", "Size", "Described", "Approved", "Checked out", "Checked in"] { th.count.wide { (column) } }
                }
            }
            tbody {
                @for ((_, name), counts) in &groups { (counts_row(if name.is_empty() { "None" } else { name }, counts)) }
            }
            tfoot { (counts_row("In all", total)) }
        }
    }
}

fn counts_row(name: &str, row: &ActivityRow) -> Markup {
    html! {
        tr {
            td { (name) }
            td.count { (format_number(row.scans)) }
            td.count { (format_bytes(row.bytes)) }
            @for count in [row.described, row.approved, row.checked_out, row.checked_in] { td.count { (format_number(count)) } }
        }
    }
}
