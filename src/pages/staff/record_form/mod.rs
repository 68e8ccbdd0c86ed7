//! Renders the form that adds or edits a record. Its inputs come from the field table and the
//! profile.

mod controls;
mod fields;
mod sidebar;
mod view;

use maud::{Markup, html};

pub use self::view::{RecordFormView, SuggestedWording};

use crate::model::change::{Change, ChangeAction};
use crate::model::record::Kind;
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
    let action = match view.entry {
        Some(entry) => format!("/records/{}/edit", entry.record.uuid),
        None => "/new".to_owned(),
    };
    let cancel_url = match view.entry {
        Some(entry) => site.record_url(entry.record.uuid),
        None => "/".to_owned(),
    };

    let body = html! {
        header.heading {
            h1 { (title) }
            @if is_new { (kind_tabs(view.kind)) }
        }
        @if !view.errors.is_empty() { (save_failed_notice(site, view)) }
        // After Back, a browser refills inputs by their order. Lines may have been added since, or
        // the record changed, so a text or a tick could land on another value.
        form.editor method="post" action=(action) autocomplete="off" {
            (site.csrf_input())
            input type="hidden" name="kind" value=(view.kind.name());
            input type="hidden" name="base" value=(serde_json::json!(view.base));
            div.columns {
                div { (fields::field_inputs(view)) }
                div.side { (sidebar::sidebar_inputs(view)) }
            }
            div.tools.foot {
                button.primary { "Save" }
                @if is_new { button name="then" value="next" { "Save and add next" } }
                a href=(cancel_url) { "Cancel" }
            }
        }
    };
    HtmlPage::new(&title, if is_new { "new" } else { "" }, body)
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
