//! Renders the list of loans, and the forms that check material out and in or mark it as lost.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::account::Role;
use crate::model::change::{BatchInfo, Change, ChangeAction};
use crate::model::custody::Custody;
use crate::model::date::today;
use crate::pages::site::components::{change_diff, custody_notice};
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::printouts::LoanRow;

/// One container, or the originals of one record.
pub struct CustodyView {
    pub name: String,
    pub url: String,
    /// What can be changed here, as opposed to on a container around it.
    pub own: Custody,
    pub notes: Vec<String>,
    /// The name and address of each container around it that is itself out or lost.
    pub away_with: Vec<(String, String)>,
    pub history: Vec<(BatchInfo, Change)>,
    pub borrowers: Vec<String>,
}

/// `typed` returns what the user last posted in an input.
pub fn custody_page<'a>(
    site: &Site,
    view: &CustodyView,
    typed: impl Fn(&str) -> &'a str,
    errors: &[Problem],
) -> HtmlPage {
    let action_button =
        |action, label| site.post_button(&site.current_url, "action", action, html! { (label) });
    let body = html! {
        div.narrow {
            h1 { a href=(view.url) { (view.name) } }
            (error_notice(site, errors))
            @if view.notes.is_empty() { p { "It is in its place." } } @else { (custody_notice(&view.notes)) }
            @for (name, url) in &view.away_with {
                p { "It is away with " a href={ (url) "/custody" } { (name) } ". Check that in, or see its history." }
            }
            @if site.has_role(Role::Contributor) {
                @if view.own.out.is_some() {
                    div.tools {
                        (action_button("in", "Check it in"))
                        a.button href={ (site.current_url) "/slip" } data-print { "Print a slip" }
                    }
                }
                form method="post" action=(site.current_url) autocomplete="off" {
                    (site.csrf_input())
                    input type="hidden" name="action" value="out";
                    @if let Some(loan) = &view.own.out {
                        input type="hidden" name="to" value=(loan.to);
                        label { "Due back" input type="date" name="due" value=[loan.due] required; }
                        button { "Change the due date" }
                    } @else {
                        (loan_inputs(&view.borrowers, typed("to"), typed("due")))
                        button.primary { "Check it out" }
                    }
                }
            }
            @if site.has_role(Role::Cataloguer) {
                section {
                    h2 { "Missing or deaccessioned" }
                    @if view.own.loss.is_some() { (action_button("present", "Mark it as present")) }
                    form method="post" action=(site.current_url) autocomplete="off" {
                        (site.csrf_input())
                        p.quiet { "Its records and scans stay in the catalog." }
                        label { "Date" input type="date" name="on" value=(today()) required; }
                        label { "Reason" input name="reason" value=(typed("reason")) required; }
                        label.tick { input type="radio" name="action" value="missing" required; span { "Missing" } }
                        label.tick { input type="radio" name="action" value="deaccessioned"; span { "Deaccessioned" } }
                        button { "Mark it" }
                    }
                }
            }
            @if !view.history.is_empty() { (history_section(&view.history)) }
        }
    };
    HtmlPage::new(&format!("Loans of {}", view.name), "desk", body)
}

pub fn loan_inputs(borrowers: &[String], to: &str, due: &str) -> Markup {
    html! {
        label { "Out to" input name="to" value=(to) list="borrowers" placeholder="A person or a place" required; }
        datalist #borrowers { @for borrower in borrowers { option value=(borrower) {} } }
        label { "Due back (optional)" input type="date" name="due" value=(due); }
    }
}

fn history_section(history: &[(BatchInfo, Change)]) -> Markup {
    html! {
        section {
            h2 { "Moves and loans" }
            @for (batch, change) in history {
                p {
                    a href={ "/batches/" (batch.batch) } { (batch.at.split('T').next().unwrap_or_default()) } ", " (batch.who) ": "
                    @if change.action == ChangeAction::Created { "first recorded" } @else { (batch.what) }
                }
                (change_diff(change))
            }
        }
    }
}

pub fn loan_table(rows: &[LoanRow]) -> Markup {
    html! {
        table.loans {
            thead { tr { th { "What" } th { "Out to" } th { "Since" } th { "Due" } } }
            tbody {
                @for row in rows {
                    tr {
                        td { a href={ (row.page) "/custody" } { (row.describe_material()) } }
                        td { (row.to) }
                        td { (row.since) }
                        td { (row.due.as_deref().unwrap_or_default()) @if row.overdue { " " b { "overdue" } } }
                    }
                }
            }
        }
    }
}

pub fn loans_page(rows: &[LoanRow]) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Loans" } }
        @if rows.is_empty() {
            p { "Nothing is out." }
        } @else {
            div.tools {
                a.button href="/loans/print" data-print { "Print the list" }
                a.button href="/loans/slips" data-print { "Print a slip for each" }
                a.button href="/loans.csv" { "Download as CSV" }
            }
            (loan_table(rows))
        }
        p {
            "See also the records that are " a href="/search?q=is:missing" { "missing" } " or "
            a href="/search?q=is:deaccessioned" { "deaccessioned" } "."
        }
    };
    HtmlPage::new("Loans", "desk", body)
}
