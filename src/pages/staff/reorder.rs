//! Putting things in order: a record's pages, and an exhibit.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::exhibit::slug;
use crate::pages::site::components;
use crate::pages::site::problems::problems;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, ExhibitView};

fn movers(name: &str) -> Markup {
    html! {
        div.movers {
            button type="button" data-move="up" { "Up" span.unseen { ": " (name) } }
            button type="button" data-move="down" { "Down" span.unseen { ": " (name) } }
        }
    }
}

/// A form sends its inputs in the order in which they stand, so moving a line is all that is needed.
fn sortable(site: &Site, cards: &[Card]) -> Markup {
    html! {
        ol.list.sortable { @for card in cards { li draggable="true" {
            input type="hidden" name="record" value=(card.uuid);
            (components::card_row(site, card))
            (movers(if card.id.is_empty() { &card.title } else { &card.id }))
        } } }
    }
}

fn form(site: &Site, title: &str, back: &str, errors: &[Problem], inputs: Markup) -> HtmlPage {
    let body = html! {
        form.narrow.wider method="post" action=(site.current_url) {
            h1 { (title) }
            p.quiet { "Drag a line, or use its buttons." }
            @if !errors.is_empty() { div.notice.error role="alert" { (problems(site, errors)) } }
            (site.csrf_input())
            (inputs)
            div.tools.foot { button.primary { "Save" } a href=(back) { "Cancel" } }
        }
    };
    HtmlPage::new(title, "", body)
}

pub fn reorder_images_page(
    site: &Site,
    of: &Card,
    images: &[Card],
    errors: &[Problem],
) -> HtmlPage {
    form(
        site,
        &format!("Order the pages of {}", of.title),
        &site.record_url(of.uuid),
        errors,
        sortable(site, images),
    )
}

/// `revision` is that of the exhibit which the visitor began from.
pub fn edit_exhibit_page(
    site: &Site,
    view: &ExhibitView,
    revision: &str,
    errors: &[Problem],
) -> HtmlPage {
    let inputs = html! {
        input type="hidden" name="revision" value=(revision);
        label { "Introduction" textarea name="introduction" rows="6" { "\n" (view.introduction) } }
        div { @for section in &view.sections.items {
            @if section.name.is_empty() { div { (sortable(site, &section.cards)) } } @else { section.movable {
                div.tools { h2 { (section.name) } (movers(&section.name)) }
                input type="hidden" name="section" value=(section.name);
                label { "Its introduction" textarea name="about" rows="3" { "\n" (section.introduction) } }
                (sortable(site, &section.cards))
            } }
        } }
    };
    form(
        site,
        &format!("Edit {}", view.theme),
        &format!("/exhibits/{}", slug(&view.theme)),
        errors,
        inputs,
    )
}
