//! What came of a change, and work that is still going on.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::change::{Action, BatchInfo, Change};
use crate::model::text::{counted, grouped};
use crate::pages::site::components::change;
use crate::pages::site::problems::problems;
use crate::pages::site::{Page, Site};

/// A page lists the changes to this many records.
pub const MOST_CHANGES: usize = 100;

#[derive(Clone, Default)]
pub struct Outcome {
    pub summary: String,
    pub errors: Vec<Problem>,
    pub warnings: Vec<Problem>,
    pub changes: Vec<Change>,
    /// What undoing it would reverse.
    pub batch: Option<i64>,
    /// The links and forms that lead on from it.
    pub next: Markup,
}

fn undo(site: &Site, batch: i64) -> Markup {
    site.button(
        &format!("/batches/{batch}/undo"),
        "undo",
        "",
        html! { "Undo" span.unseen { " batch " (batch) } },
    )
}

pub fn notice(site: &Site, outcome: &Outcome) -> Markup {
    let is_bad = !outcome.errors.is_empty();
    html! {
        div.notice.error[is_bad] role=(if is_bad { "alert" } else { "status" }) {
            div.tools { p { b { (outcome.summary) } } (outcome.next) @if let Some(batch) = outcome.batch { (undo(site, batch)) } }
            (problems(site, &outcome.errors))
            (problems(site, &outcome.warnings))
        }
    }
}

fn changes(changes: &[Change], is_future: bool) -> Markup {
    let verb = |action: Action| {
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
            h2 { @if changes.len() > MOST_CHANGES { "The first " (MOST_CHANGES) " changes" } @else { "Changes" } }
            @for (at, own) in changes.iter().take(MOST_CHANGES).enumerate() { details open[at < 2] {
                summary { (verb(own.action)) " " b { (own.id) } " " span.quiet { (title(own).unwrap_or_default()) } }
                (change(own))
            } }
        } }
    }
}

pub fn finished(site: &Site, title: &str, outcome: &Outcome) -> Page {
    let body = html! { header.heading { h1 { (title) } } (notice(site, outcome)) (changes(&outcome.changes, true)) };
    Page::new(title, "", body)
}

/// A total of 0 is one that is not known.
pub fn under_way(site: &Site, title: &str, stage: &str, done: u64, total: u64) -> Page {
    let body = html! {
        header.heading { h1 { (title) } }
        div #progress data-watch=(site.here) {
            label {
                (stage) @if total > 0 { ": " (grouped(done)) " of " (grouped(total)) }
                progress max=(total.max(1)) value=[(total > 0).then_some(done)] {}
            }
        }
        p.quiet { "It goes on if you leave this page. " a href=(site.here) { "Look again" } }
    };
    Page::new(title, "", body)
}

/// `may_undo` says whether the visitor may reverse a batch.
pub fn batches(
    site: &Site,
    batches: &[BatchInfo],
    may_undo: impl Fn(&BatchInfo) -> bool,
) -> Markup {
    html! {
        ul.list.batches { @for batch in batches { li {
            div {
                a href={ "/batches/" (batch.batch) } { (batch.what) }
                p.quiet { "Batch " (batch.batch) " · " (batch.who) " · " (batch.local_time()) " · " (counted(batch.touched as u64, "change")) }
            }
            @if batch.undone_by.is_some() { span.tag { "Undone" } } @else if may_undo(batch) { (undo(site, batch.batch)) }
        } } }
    }
}

pub fn batch(site: &Site, batch: &BatchInfo, may_undo: bool, own: &[Change]) -> Page {
    let title = format!("Batch {}", batch.batch);
    let body = html! {
        header.heading { h1 { (title) } }
        (batches(site, std::slice::from_ref(batch), |_| may_undo))
        (changes(own, false))
    };
    Page::new(&title, "dashboard", body)
}
