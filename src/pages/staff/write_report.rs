//! What came of a change, and work that is still going on.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::change::{BatchInfo, Change, ChangeAction};
use crate::model::text::{format_count, format_number};
use crate::pages::site::components::change_diff;
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};

/// A page lists the changes to this many records.
pub const MAX_CHANGES_SHOWN: usize = 100;

#[derive(Clone, Default)]
pub struct OutcomeView {
    pub summary: String,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub changes: Vec<Change>,
    /// What undoing it would reverse.
    pub undo_batch: Option<i64>,
    /// The links and forms that lead on from it.
    pub next_actions: Markup,
}

fn undo(site: &Site, batch: i64) -> Markup {
    site.post_button(
        &format!("/batches/{batch}/undo"),
        "undo",
        "",
        html! { "Undo" span.unseen { " batch " (batch) } },
    )
}

pub fn outcome_notice(site: &Site, outcome: &OutcomeView) -> Markup {
    let is_bad = !outcome.errors.is_empty();
    html! {
        div.notice.error[is_bad] role=(if is_bad { "alert" } else { "status" }) {
            div.tools { p { b { (outcome.summary) } } (outcome.next_actions) @if let Some(batch) = outcome.undo_batch { (undo(site, batch)) } }
            (problems(site, &outcome.errors))
            (problems(site, &outcome.warnings))
        }
    }
}

fn changes(changes: &[Change], is_future: bool) -> Markup {
    let verb = |action: ChangeAction| {
        [
            ["Created", "Changed", "Deleted"],
            ["Create", "Change", "Delete"],
        ][usize::from(is_future)][action as usize]
    };
    let title = |own: &Change| {
        own.fields
            .iter()
            .find(|difference| difference.field == "title")
            .and_then(|title| title.new.clone())
    };
    html! {
        @if !changes.is_empty() { section {
            h2 { @if changes.len() > MAX_CHANGES_SHOWN { "The first " (MAX_CHANGES_SHOWN) " changes" } @else { "Changes" } }
            @for (at, own) in changes.iter().take(MAX_CHANGES_SHOWN).enumerate() { details open[at < 2] {
                summary { (verb(own.action)) " " b { (own.id) } " " span.quiet { (title(own).unwrap_or_default()) } }
                (change_diff(own))
            } }
        } }
    }
}

pub fn job_result_page(site: &Site, title: &str, outcome: &OutcomeView) -> HtmlPage {
    let body = html! { header.heading { h1 { (title) } } (outcome_notice(site, outcome)) (changes(&outcome.changes, true)) };
    HtmlPage::new(title, "", body)
}

/// A total of 0 is one that is not known.
pub fn job_progress_page(site: &Site, title: &str, stage: &str, done: u64, total: u64) -> HtmlPage {
    let body = html! {
        header.heading { h1 { (title) } }
        div #progress data-watch=(site.current_url) {
            label {
                (stage) @if total > 0 { ": " (format_number(done)) " of " (format_number(total)) }
                progress max=(total.max(1)) value=[(total > 0).then_some(done)] {}
            }
        }
        p.quiet { "It goes on if you leave this page. " a href=(site.current_url) { "Look again" } }
    };
    HtmlPage::new(title, "", body)
}

/// `may_undo` says whether the visitor may reverse a batch.
pub fn batch_list(
    site: &Site,
    batches: &[BatchInfo],
    may_undo: impl Fn(&BatchInfo) -> bool,
) -> Markup {
    html! {
        ul.list.batches { @for batch in batches { li {
            div {
                a href={ "/batches/" (batch.batch) } { (batch.what) }
                p.quiet { "Batch " (batch.batch) " · " (batch.who) " · " (batch.local_time()) " · " (format_count(batch.touched as u64, "change")) }
            }
            @if batch.undone_by.is_some() { span.tag { "Undone" } } @else if may_undo(batch) { (undo(site, batch.batch)) }
        } } }
    }
}

pub fn batch_page(site: &Site, batch: &BatchInfo, may_undo: bool, own: &[Change]) -> HtmlPage {
    let title = format!("Batch {}", batch.batch);
    let body = html! {
        header.heading { h1 { (title) } }
        (batch_list(site, std::slice::from_ref(batch), |_| may_undo))
        (changes(own, false))
    };
    HtmlPage::new(&title, "dashboard", body)
}
