//! Renders the buttons at the foot of the record form.

use maud::{Markup, html};

use super::view::RecordFormView;
use crate::model::account::Role;
use crate::model::property::Property;
use crate::model::review::ReviewStatus;
use crate::pages::site::Site;

pub const QUEUE_KEYS: [(&str, &str); 6] = [
    ("Ctrl+Enter", "save and next"),
    ("Ctrl+Shift+Enter", "save and previous"),
    ("Ctrl+Alt+Enter", "submit or approve"),
    ("Ctrl+D", "copy this field from the previous"),
    ("Ctrl+Shift+D", "copy the whole record"),
    ("F2", "to the picture and back"),
];

/// The first button is the one that Enter presses.
pub fn form_buttons(site: &Site, view: &RecordFormView) -> Markup {
    let cancel_url = match (view.entry, &view.queue) {
        (_, Some(queue)) => format!("/lists/{}", queue.list_id),
        (Some(entry), None) => site.record_url(entry.record.uuid),
        (None, None) => "/".to_owned(),
    };
    html! {
        div.tools.foot {
            @if let Some(queue) = &view.queue {
                button.primary aria-keyshortcuts="Control+Enter" {
                    @if queue.next().is_some() { "Save and next" } @else { "Save and finish" }
                }
                @if queue.previous().is_some() {
                    button name="then" value="previous" aria-keyshortcuts="Control+Shift+Enter" { "Previous" }
                    button name="copy" value="record" aria-keyshortcuts="Control+Shift+D" { "Copy previous" }
                }
            } @else {
                button.primary aria-keyshortcuts="Control+Enter" { "Save" }
            }
            @if view.entry.is_none() { button name="then" value="next" { "Save and add next" } }
            (review_buttons(site, view))
            a href=(cancel_url) { "Cancel" }
        }
    }
}

/// Each saves the form too.
fn review_buttons(site: &Site, view: &RecordFormView) -> Markup {
    let may_approve = site.has_role(Role::Cataloguer);
    let creates_drafts = site.settings.is_review_on() || !may_approve;
    let status = match view.entry {
        Some(entry) if !entry.record.provisional => entry.record.review.status,
        _ if creates_drafts => ReviewStatus::Draft,
        _ => ReviewStatus::Approved,
    };
    let button = |status: ReviewStatus, label: &str, keys: Option<&str>| {
        html! {
            button name=(Property::ReviewStatus.name()) value=(status.name()) aria-keyshortcuts=[keys] { (label) }
        }
    };
    let keys = Some("Control+Alt+Enter");
    html! {
        @if may_approve && status != ReviewStatus::Approved {
            (button(ReviewStatus::Approved, "Approve", keys))
        } @else if status == ReviewStatus::Draft {
            (button(ReviewStatus::Submitted, "Submit", keys))
        }
        @if may_approve && status == ReviewStatus::Submitted {
            input.send-back name=(Property::ReviewNote.name()) value=(view.form.property(Property::ReviewNote))
                aria-label="What is to be changed" placeholder="What is to be changed"
                data-enter="button[value=draft]";
            (button(ReviewStatus::Draft, "Send back", None))
        }
    }
}
