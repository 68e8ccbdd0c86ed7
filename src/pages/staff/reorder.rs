//! Renders the forms for reordering pages and records, and for editing an exhibit.

use crate::model::exhibit::Exhibit;
use maud::{Markup, html};
use uuid::Uuid;

use crate::error::Problem;
use crate::model::exhibit::slug;
use crate::pages::site::components;
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, ExhibitSection, ExhibitView, Paged};

pub fn reorder_images_page(
    site: &Site,
    work: &Card,
    images: &[Card],
    stored_order: &[Uuid],
    errors: &[Problem],
) -> HtmlPage {
    let title = format!("Order the pages of {}", work.title);
    let cancel_url = site.record_url(work.uuid);
    let inputs = html! {
        input type="hidden" name="base" value=(serde_json::json!(stored_order));
        (sortable_list(site, "record", images))
    };
    reorder_form(site, &title, &cancel_url, errors, inputs)
}

pub fn reorder_contents_page(
    site: &Site,
    name: &str,
    cancel_url: &str,
    cards: &Paged<Card>,
    stored_order: &[Uuid],
    errors: &[Problem],
) -> HtmlPage {
    let inputs = html! {
        input type="hidden" name="base" value=(serde_json::json!(stored_order));
        (sortable_list(site, "record", &cards.items))
        (components::pager(cards, |page| format!("?page={page}")))
    };
    reorder_form(
        site,
        &format!("Order the contents of {name}"),
        cancel_url,
        errors,
        inputs,
    )
}

/// `revision` identifies the version of the exhibit that the user started from, and `base` is that
/// version.
pub fn edit_exhibit_page(
    site: &Site,
    view: &ExhibitView,
    revision: &str,
    base: &Exhibit,
    errors: &[Problem],
) -> HtmlPage {
    let title = format!("Edit {}", view.theme);
    let cancel_url = format!("/exhibits/{}", slug(&view.theme));
    let inputs = html! {
        input type="hidden" name="revision" value=(revision);
        input type="hidden" name="base" value=(serde_json::json!(base));
        label {
            "Introduction"
            textarea name="introduction" rows="6" { "\n" (view.introduction) }
        }
        div {
            @for section in &view.sections.items { (section_inputs(site, section)) }
        }
    };
    reorder_form(site, &title, &cancel_url, errors, inputs)
}

/// Returns the name of the inputs that hold the order of a section's records.
pub fn section_input_name(section: &str) -> String {
    format!("record.{}", slug(section))
}

fn section_inputs(site: &Site, section: &ExhibitSection) -> Markup {
    let list = sortable_list(site, &section_input_name(&section.name), &section.cards);
    html! {
        @if section.name.is_empty() {
            div { (list) }
        } @else {
            section.movable {
                div.tools {
                    h2 { (section.name) }
                    (move_buttons(&section.name))
                }
                input type="hidden" name="section" value=(section.name);
                label {
                    "Its introduction"
                    textarea name="about" rows="3" { "\n" (section.introduction) }
                }
                (list)
            }
        }
    }
}

fn reorder_form(
    site: &Site,
    title: &str,
    cancel_url: &str,
    errors: &[Problem],
    inputs: Markup,
) -> HtmlPage {
    let body = html! {
        form.narrow.wider method="post" action=(site.current_url) {
            h1 { (title) }
            p.quiet { "Drag a line, or use its buttons." }
            (error_notice(site, errors))
            (site.csrf_input())
            (inputs)
            div.tools.foot {
                button.primary { "Save" }
                a href=(cancel_url) { "Cancel" }
            }
        }
    };
    HtmlPage::new(title, "", body)
}

/// A form submits its inputs in document order, so the script only has to move the list items.
fn sortable_list(site: &Site, input_name: &str, cards: &[Card]) -> Markup {
    html! {
        ol.list.sortable {
            @for card in cards {
                li draggable="true" {
                    input type="hidden" name=(input_name) value=(card.uuid);
                    (components::card_row(site, card))
                    (move_buttons(if card.id.is_empty() { &card.title } else { &card.id }))
                }
            }
        }
    }
}

/// `item_name` tells users of screen readers what the buttons move.
fn move_buttons(item_name: &str) -> Markup {
    html! {
        div.movers {
            button type="button" data-move="up" { "Up" span.unseen { ": " (item_name) } }
            button type="button" data-move="down" { "Down" span.unseen { ": " (item_name) } }
        }
    }
}
