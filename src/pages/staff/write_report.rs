//! Reports on writes to the catalog: their progress, their outcome, and past batches.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::change::{BatchInfo, Change, ChangeAction};
use crate::model::text::{format_count, format_number};
use crate::pages::site::components::change_diff;
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};
use crate::views::placed_file::{PlacedFile, Placement};

/// The maximum number of changed records that a page lists.
pub const MAX_CHANGES_SHOWN: usize = 100;

const MAX_FILES_SHOWN: usize = 2000;
/// The changes at the top of a list that start out expanded.
const EXPANDED_CHANGES: usize = 2;

/// The result of a write or a dry run.
#[derive(Clone, Default)]
pub struct OutcomeView {
    pub summary: String,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub changes: Vec<Change>,
    pub files: Vec<PlacedFile>,
    /// The result for the files that were dropped just before these.
    pub earlier: Option<Box<OutcomeView>>,
    /// The batch that the Undo button reverses.
    pub undo_batch: Option<i64>,
    /// Links and forms for what the user may do next.
    pub next_actions: Markup,
}

pub fn outcome_notice(site: &Site, outcome: &OutcomeView) -> Markup {
    let has_errors = !outcome.errors.is_empty();
    html! {
        div.notice.error[has_errors] role=(if has_errors { "alert" } else { "status" }) {
            div.tools {
                p { b { (outcome.summary) } }
                (outcome.next_actions)
                @if let Some(batch) = outcome.undo_batch { (undo_button(site, batch)) }
            }
            (problems(site, &outcome.errors))
            (problems(site, &outcome.warnings))
        }
    }
}

pub fn job_result_page(site: &Site, title: &str, outcome: &OutcomeView) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (title) } }
        @for outcome in std::iter::successors(Some(outcome), |later| later.earlier.as_deref()) {
            (outcome_notice(site, outcome))
            (files_section(site, &outcome.files))
            @if outcome.undo_batch.is_none() && outcome.files.is_empty() {
                (new_records_section(&outcome.changes))
            }
            @if outcome.undo_batch.is_some() {
                (changes_section(&outcome.changes, past_action_label))
            } @else {
                (changes_section(&outcome.changes, planned_action_label))
            }
        }
    };
    HtmlPage::new(title, "", body)
}

/// `total` is 0 if it is unknown.
pub fn job_progress_page(site: &Site, title: &str, stage: &str, done: u64, total: u64) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (title) } }
        div #progress data-watch=(site.current_url) {
            label {
                (stage)
                @if total > 0 {
                    ": " (format_number(done)) " of " (format_number(total))
                    progress max=(total) value=(done) {}
                } @else {
                    progress max="1" {}
                }
            }
        }
        p.quiet { "It continues if you leave this page. " a href=(site.current_url) { "Refresh" } }
    };
    HtmlPage::new(title, "", body)
}

/// `may_undo` returns whether the user may undo a batch.
pub fn batch_list(
    site: &Site,
    batches: &[BatchInfo],
    may_undo: impl Fn(&BatchInfo) -> bool,
) -> Markup {
    html! {
        ul.list.batches {
            @for batch in batches {
                li {
                    div {
                        a href={ "/batches/" (batch.batch) } { (batch.what) }
                        p.quiet {
                            "Batch " (batch.batch) " · " (batch.who) " · " (batch.local_time())
                            " · " (format_count(batch.touched as u64, "change"))
                        }
                    }
                    @if batch.undone_by.is_some() {
                        span.tag { "Undone" }
                    } @else if may_undo(batch) {
                        (undo_button(site, batch.batch))
                    }
                }
            }
        }
    }
}

pub fn batch_page(site: &Site, batch: &BatchInfo, may_undo: bool, changes: &[Change]) -> HtmlPage {
    let title = format!("Batch {}", batch.batch);
    let body = html! {
        header.heading { h1 { (title) } }
        (batch_list(site, std::slice::from_ref(batch), |_| may_undo))
        p { a href={ "/search?q=batch%3A" (batch.batch) } { "Work on these records" } }
        (changes_section(changes, past_action_label))
    };
    HtmlPage::new(&title, "dashboard", body)
}

fn undo_button(site: &Site, batch: i64) -> Markup {
    let label = html! { "Undo" span.unseen { " batch " (batch) } };
    site.post_button(&format!("/batches/{batch}/undo"), "undo", "", label)
}

fn files_section(site: &Site, files: &[PlacedFile]) -> Markup {
    html! {
        @if !files.is_empty() {
            section {
                h2 { "Where each file went" }
                ul.plain.placed {
                    @for file in files.iter().take(MAX_FILES_SHOWN) {
                        li {
                            @if file.placement == Placement::Unmatched {
                                span.tag { "Unmatched" } " "
                            }
                            b { (file.path) } " " (file.placement.describe()) " "
                            a href=(site.record_url(file.of_uuid)) { (file.of_name) }
                        }
                    }
                    @if files.len() > MAX_FILES_SHOWN {
                        li { "And " (format_number((files.len() - MAX_FILES_SHOWN) as u64)) " more." }
                    }
                }
            }
        }
    }
}

/// Shows the first records that a dry run would create, one to a row.
fn new_records_section(changes: &[Change]) -> Markup {
    const MAX_ROWS: usize = 10;
    const COLUMNS: [(&str, &str); 5] = [
        ("title", "Title"),
        ("date", "Date"),
        ("creator", "Creator"),
        ("collection", "Collection"),
        ("place", "Box and folder"),
    ];
    fn text<'a>(change: &'a Change, element: &str) -> Option<&'a str> {
        let field = change
            .fields
            .iter()
            .find(|field| field.field.split('.').next() == Some(element))?;
        field.new.as_deref()
    }
    let is_new_item = |change: &&Change| {
        change.action == ChangeAction::Created
            && matches!(text(change, "kind"), Some("work" | "intermediate"))
    };
    let records: Vec<&Change> = changes.iter().filter(is_new_item).take(MAX_ROWS).collect();
    html! {
        @if !records.is_empty() {
            section {
                h2 { "The first new records" }
                table.new-records {
                    thead { tr { @for (_, label) in COLUMNS { th { (label) } } th { "Access" } } }
                    tbody {
                        @for change in records {
                            tr {
                                @for (element, _) in COLUMNS {
                                    td { (text(change, element).unwrap_or_default()) }
                                }
                                td { @if text(change, "access").is_some() { span.tag { "Staff only" } } @else { "Not restricted" } }
                            }
                        }
                    }
                }
            }
        }
    }
}

fn changes_section(changes: &[Change], action_label: fn(ChangeAction) -> &'static str) -> Markup {
    if changes.is_empty() {
        return html! {};
    }
    html! {
        section {
            @if changes.len() > MAX_CHANGES_SHOWN {
                h2 { "The first " (MAX_CHANGES_SHOWN) " changes" }
            } @else {
                h2 { "Changes" }
            }
            @for (index, change) in changes.iter().take(MAX_CHANGES_SHOWN).enumerate() {
                details open[index < EXPANDED_CHANGES] {
                    summary {
                        (action_label(change.action)) " " b { (change.name) } " "
                        span.quiet { (new_title(change).unwrap_or_default()) }
                    }
                    (change_diff(change))
                }
            }
        }
    }
}

fn new_title(change: &Change) -> Option<&str> {
    let title = change.fields.iter().find(|field| field.field == "title")?;
    title.new.as_deref().filter(|title| *title != change.name)
}

fn past_action_label(action: ChangeAction) -> &'static str {
    match action {
        ChangeAction::Created => "Created",
        ChangeAction::Updated => "Changed",
        ChangeAction::Deleted => "Deleted",
    }
}

fn planned_action_label(action: ChangeAction) -> &'static str {
    match action {
        ChangeAction::Created => "Create",
        ChangeAction::Updated => "Change",
        ChangeAction::Deleted => "Delete",
    }
}
