//! Renders the printable list of loans, and the slips that mark the gaps on the shelves.

use maud::{Markup, html};

use super::printout::printable_document;
use super::reports::{ReportHeader, report_document};
use crate::model::text::{format_count, format_number};
use crate::views::printouts::LoanRow;

pub fn loans(header: &ReportHeader, rows: &[LoanRow]) -> Markup {
    let overdue = rows.iter().filter(|row| row.overdue).count();
    let summary = format!(
        "{}, {} overdue",
        format_count(rows.len() as u64, "loan"),
        format_number(overdue as u64)
    );
    let body = html! {
        table {
            thead { tr { th colspan="3" { "What" } th { "Shelf" } th colspan="2" { "Out to" } th { "Since" } th { "Due" } } }
            tbody {
                @for row in rows {
                    tr {
                        td colspan="3" { (row.describe_material()) " " small { (row.barcode) } }
                        td { (row.shelf) }
                        td colspan="2" { (row.to) }
                        td { (row.since) }
                        td { (row.due.as_deref().unwrap_or_default()) @if row.overdue { " " span.mark { "Overdue" } } }
                    }
                }
            }
        }
    };
    report_document("Loans", header, summary, body)
}

pub fn slips(rows: &[LoanRow]) -> Markup {
    let body = html! {
        main {
            h1.unseen { "Slips" }
            @if rows.is_empty() { p { "None of this is checked out, so there are no slips." } }
            @for row in rows {
                section.slip {
                    h2 { "Out to " (row.to) }
                    p { b { (row.describe_material()) } " " (row.id) }
                    p {
                        @if !row.shelf.is_empty() { "Shelf " (row.shelf) " · " }
                        @if !row.barcode.is_empty() { "Barcode of the box " (row.barcode) " · " }
                        "Taken " (row.since)
                        @if let Some(due) = &row.due { " · Due " (due) }
                    }
                    small { "Leave this slip in its place until it is back." }
                }
            }
        }
    };
    printable_document("Slips", "", body)
}
