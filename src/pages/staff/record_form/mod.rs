//! Renders the form that adds or edits a record. Its inputs come from the field table and the
//! profile.

mod buttons;
mod controls;
mod fields;
mod sidebar;
mod view;

use maud::{Markup, html};

pub use self::view::{RecordFormView, SuggestedWording};

use super::queue::{edit_url, filmstrip, key_help, queue_progress};
use super::zoom::zoomable_picture;
use crate::model::account::Role;
use crate::model::change::{Change, ChangeAction};
use crate::model::entry::Entry;
use crate::model::record::Kind;
use crate::model::review::ReviewStatus;
use crate::model::text::capitalise;
use crate::pages::site::components::{aria_current, change_diff};
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};

pub fn record_form_page(site: &Site, view: &RecordFormView) -> HtmlPage {
    let is_new = view.entry.is_none();
    let title = match view.entry {
        Some(entry) => format!("Edit {}", entry.record.own_title_or_name()),
        None => format!("Add {}", view.kind.label_with_article()),
    };
    let heading = html! {
        h1 { (title) }
        @if is_new { (kind_tabs(view.kind)) }
        @if let Some(queue) = &view.queue { (queue_progress(queue, &format!("/lists/{}", queue.list_id))) }
    };
    let notices = html! {
        @if !view.errors.is_empty() { (save_failed_notice(site, view)) }
        @if let Some(entry) = view.entry { (review_notice(site, entry)) }
    };
    let body = if view.scan_pages.is_empty() && view.queue.is_none() {
        let inputs = html! {
            div.columns {
                div { (fields::field_inputs(view)) }
                div.side { (sidebar::sidebar_inputs(site, view)) }
            }
        };
        html! { header.heading { (heading) } (notices) (editor_form(site, view, inputs)) }
    } else {
        // The form comes first, so that it is first for the keyboard. The picture is shown on its left.
        html! {
            div.workbench.describing {
                div { (heading) (notices) (editor_form(site, view, stacked_inputs(site, view))) }
                (picture_column(site, view))
            }
        }
    };
    HtmlPage::new(&title, if is_new { "new" } else { "" }, body)
}

fn editor_form(site: &Site, view: &RecordFormView, inputs: Markup) -> Markup {
    let (action, draft_name) = match (view.entry, &view.queue) {
        (Some(entry), Some(queue)) => (
            edit_url(&queue.list_id, queue.index, entry.record.uuid),
            entry.record.uuid.to_string(),
        ),
        (Some(entry), None) => (
            format!("/records/{}/edit", entry.record.uuid),
            entry.record.uuid.to_string(),
        ),
        (None, _) => ("/new".to_owned(), "new".to_owned()),
    };
    html! {
        // After Back, a browser refills inputs by their order. Lines may have been added since, or
        // the record changed, so a text or a tick could land on another value.
        form.editor method="post" action=(action) autocomplete="off" data-draft=(draft_name)
            data-unsaved[!view.errors.is_empty()]
            data-focus[view.queue.is_some() && view.errors.is_empty()] {
            (site.csrf_input())
            input type="hidden" name="kind" value=(view.kind.name());
            input type="hidden" name="base" value=(serde_json::json!(view.base));
            (inputs)
            (buttons::form_buttons(site, view))
        }
    }
}

/// Renders all the inputs in one column. In a queue, those that are seldom changed are folded away.
fn stacked_inputs(site: &Site, view: &RecordFormView) -> Markup {
    html! {
        (fields::field_inputs(view))
        details.side open[view.queue.is_none() || !view.errors.is_empty()] {
            summary { "Box, series, links and access" }
            (sidebar::sidebar_inputs(site, view))
        }
    }
}

fn picture_column(site: &Site, view: &RecordFormView) -> Markup {
    html! {
        div.picture-column {
            (zoomable_picture(site, &view.scan_pages, "The picture"))
            @if let Some(queue) = &view.queue {
                (filmstrip(site, queue, |index, uuid| edit_url(&queue.list_id, index, uuid)))
                (key_help(&buttons::QUEUE_KEYS))
            }
        }
    }
}

/// Shows a reviewer's note, and tells a contributor before they type if they cannot save.
fn review_notice(site: &Site, entry: &Entry) -> Markup {
    let review = &entry.record.review;
    let may_edit = site.has_role(Role::Cataloguer)
        || review.status == ReviewStatus::Draft
        || entry.record.provisional;
    html! {
        @if let Some(note) = &review.note && !review.is_approved() { p.notice { b { "Note: " } (note) } }
        @if !may_edit {
            p.notice { "This record has been " (review.status.name()) ", so only a cataloguer can change it." }
        }
    }
}

fn kind_tabs(current: Kind) -> Markup {
    html! {
        nav.tabs aria-label="Kind of record" {
            @for kind in Kind::ALL {
                a href={ "/new?kind=" (kind.name()) } data-kind=(kind.name())
                    aria-current=[aria_current(kind == current, "true")]
                {
                    (capitalise(kind.label()))
                }
            }
        }
    }
}

fn save_failed_notice(site: &Site, view: &RecordFormView) -> Markup {
    let concurrent_change = Change {
        id: String::new(),
        name: String::new(),
        action: ChangeAction::Updated,
        fields: view.concurrent_changes.clone(),
    };
    html! {
        div.notice.error role="alert" {
            p { b { "Nothing was saved. What you typed is still below." } }
            (problems(site, &view.errors))
            @if !concurrent_change.fields.is_empty() { (change_diff(&concurrent_change)) }
        }
    }
}
