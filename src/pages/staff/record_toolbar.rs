//! Renders the controls that staff get on a record's page.

use maud::{Markup, html};

use super::scans::upload_form;
use crate::model::account::Role;
use crate::model::bulk_action::BulkAction;
use crate::model::record::Kind;
use crate::model::relation::RelationType;
use crate::model::review::ReviewStatus;
use crate::model::text::capitalise;
use crate::pages::site::Site;
use crate::pages::site::page_text::text_path;
use crate::pages::site::selection::open_list_url;
use crate::views::types::RecordView;

/// Returns the toolbar and the section for uploading scans. Both are empty for a visitor.
pub fn record_actions(site: &Site, view: &RecordView, max_upload_bytes: u64) -> (Markup, Markup) {
    if !site.has_role(Role::Viewer) {
        return (html! {}, html! {});
    }
    if !site.has_role(Role::Contributor) {
        return (
            html! { div.tools { (reproduction_button(site, view)) } },
            html! {},
        );
    }
    let upload = upload_section(site, view, max_upload_bytes);
    (
        html! { (toolbar(site, view)) (review_panel(site, view)) },
        upload,
    )
}

fn toolbar(site: &Site, view: &RecordView) -> Markup {
    let kind = view.card.kind;
    let id = view.entry.record.id.as_str();
    let record_url = site.record_url(view.card.uuid);
    html! {
        div.tools {
            a.button.primary href={ (record_url) "/edit" } { "Edit" }
            @if !view.scan_pages.is_empty() {
                a.button href=(open_list_url(&record_url[1..], "review", &view.card.title)) { "Review scans" }
                @let first = &view.scan_pages[0];
                a.button #transcribe href={ "/" (text_path(first.scan, first.page)) "/edit" } { "Transcribe" }
                @if site.has_role(Role::Cataloguer) {
                    a.button href={ "/ocr?record=" (view.card.uuid) } { "Read by OCR" }
                }
            }
            (reproduction_button(site, view))
            @if kind == Kind::Collection {
                (add_button("Add a Work", Kind::Work, "parent", id))
                (add_button("Add a part", Kind::Collection, "parent", id))
                @if site.has_role(Role::Cataloguer) {
                    a.button href={ "/tools?in=" (form_urlencoded::byte_serialize(id.as_bytes()).collect::<String>()) "#bags" } { "Make a bag" }
                }
                @if view.card.is_public { a.button href={ (record_url) "/finding-aid" } data-print { "Print a finding aid" } }
            } @else if kind != Kind::Image {
                (add_button("Add a physical Image", Kind::Image, "of", id))
            }
            @if kind == Kind::Work {
                (add_button("Add an Intermediate Set", Kind::Intermediate, "of", id))
            }
            @if site.has_role(Role::Cataloguer) && view.contents.as_ref().is_some_and(|contents| contents.can_be_ordered) {
                a.button href={ (record_url) "/order-contents" } { "Order the contents" }
            }
            @if has_pages_to_reorder(view) {
                a.button href={ (record_url) "/order" } { "Order the pages" }
            }
            (site.post_button(&format!("{record_url}/delete"), "delete", "", html! { "Delete" }))
        }
    }
}

fn reproduction_button(site: &Site, view: &RecordView) -> Markup {
    html! {
        @if !view.scan_pages.is_empty() {
            a.button href={ (site.record_url(view.card.uuid)) "/reproduce" } { "Copy for a researcher" }
        }
    }
}

/// Shows where the record stands in review, with the buttons for the next step.
fn review_panel(site: &Site, view: &RecordView) -> Markup {
    let review = &view.entry.record.review;
    if review.is_approved() && review.assignee.is_none() && review.note.is_none() {
        return html! {};
    }
    let may_approve = site.has_role(Role::Cataloguer);
    let form = |action: BulkAction, inputs: Markup| {
        html! {
            form.tools method="post" action={ (site.record_url(view.card.uuid)) "/change" } {
                (site.csrf_input())
                input type="hidden" name="back" value=(site.current_url);
                input type="hidden" name="action" value=(action.name());
                (inputs)
                button { (action.label()) }
            }
        }
    };
    html! {
        div.notice.review-panel {
            p {
                b { (capitalise(review.status.name())) "." }
                @if let Some(name) = &review.assignee { " Assigned to " (name) "." }
                @if let Some(note) = &review.note { " Note: " (note) }
            }
            @if review.status == ReviewStatus::Draft { (form(BulkAction::Submit, html! {})) }
            @if may_approve && !review.is_approved() { (form(BulkAction::Approve, html! {})) }
            @if may_approve && review.status == ReviewStatus::Submitted {
                (form(BulkAction::SendBack, html! { input name="text" aria-label="What is to be changed" placeholder="What is to be changed" required; }))
            }
        }
    }
}

/// Links to the form for a new record, with the input `link_input` set to `id`.
fn add_button(label: &str, kind: Kind, link_input: &str, id: &str) -> Markup {
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair("kind", kind.name())
        .append_pair(link_input, id)
        .finish();
    html! { a.button href={ "/new?" (query) } { (label) } }
}

fn has_pages_to_reorder(view: &RecordView) -> bool {
    let image_count = view
        .entry
        .relations
        .iter()
        .filter(|link| link.structural && link.relation == RelationType::IMAGE_OF.reciprocal())
        .count();
    view.scan_pages.len() > 1 && image_count > 1
}

fn upload_section(site: &Site, view: &RecordView, max_upload_bytes: u64) -> Markup {
    if view.entry.record.file.is_some() {
        return rescan_section(site, view, max_upload_bytes);
    }
    let record_input = html! { input type="hidden" name="of" value=(view.card.uuid); };
    let query = form_urlencoded::Serializer::new(String::new())
        .append_pair("of", view.entry.record.id.as_str())
        .finish();
    html! {
        section {
            h2 { "Record scans" }
            (upload_form(site, record_input, "Drop scans of this here", max_upload_bytes))
            p { a href={ "/scans?" (query) } { "Or pick a folder" } }
        }
    }
}

/// A file that is dropped on a scan's own page replaces that scan, unless the user says otherwise.
fn rescan_section(site: &Site, view: &RecordView, max_upload_bytes: u64) -> Markup {
    let uuid = view.card.uuid;
    let inputs = html! {
        input type="hidden" name="of" value=(uuid);
        label {
            "The new file"
            select name="replaces" {
                option value=(uuid) { "Replaces this scan" }
                option value="" { "Is a copy made from this scan" }
            }
        }
    };
    html! {
        section {
            h2 { "Replace this scan" }
            (upload_form(site, inputs, "Drop a rescan or a good copy here", max_upload_bytes))
        }
    }
}
