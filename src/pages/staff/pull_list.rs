//! Renders the page where staff manage their pull list and print labels for it.

use maud::{Markup, html};

use super::loans::loan_inputs;
use crate::model::account::Role;
use crate::pages::labels::LABEL_SHEETS;
use crate::pages::site::components::card_list;
use crate::pages::site::selection::selection_bar;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::Card;
use foldhash::HashMap;
use uuid::Uuid;

pub fn pull_list_page(
    site: &Site,
    cards: &[Card],
    notes: &HashMap<Uuid, Vec<String>>,
    borrowers: &[String],
) -> HtmlPage {
    let body = html! {
        header.heading { h1 { "Pull list" } }
        @if cards.is_empty() {
            p {
                "It is empty. Add to it from a record, from a box or a folder, or from "
                a href="/trace" { "a trace" } "."
            }
        } @else {
            div.tools {
                a.button.primary href="/pull-list/print" data-print { "Print the pull list" }
                (site.post_button("/pull-list", "clear", "", html! { "Empty it" }))
            }
            (selection_bar(site, "pull-list", Some(cards.len() as u64)))
            (card_list(site, cards, |card| html! {
                @for note in notes.get(&card.uuid).into_iter().flatten() { b.custody-note { (note) } }
                (remove_button(site, card))
            }))
            @if site.has_role(Role::Contributor) { (loan_section(site, borrowers)) }
            (labels_section())
        }
    };
    HtmlPage::new("Pull list", "pull-list", body)
}

fn remove_button(site: &Site, card: &Card) -> Markup {
    let label = html! { "Remove" span.unseen { " " (card.title) } };
    site.post_button("/pull-list", "remove", &card.uuid.to_string(), label)
}

fn loan_section(site: &Site, borrowers: &[String]) -> Markup {
    html! {
        section {
            h2 { "Check it all out" }
            form.tools method="post" action="/pull-list/custody" autocomplete="off" {
                (site.csrf_input())
                label {
                    "What is taken"
                    select name="whole" {
                        option value="box" { "The whole boxes" }
                        option value="folder" { "The whole folders" }
                        option value="" { "Only the items" }
                    }
                }
                (loan_inputs(borrowers, "", ""))
                button name="action" value="out" { "Check out" }
                button name="action" value="in" formnovalidate { "Check in" }
            }
            p { a href="/pull-list/slips" data-print { "Print a slip for each gap on the shelves" } }
        }
    }
}

fn labels_section() -> Markup {
    html! {
        section {
            h2 { "Labels for these boxes and folders" }
            form.tools action="/labels" data-print {
                label {
                    "Sheet"
                    select name="sheet" {
                        @for sheet in &LABEL_SHEETS {
                            option value=(sheet.name) { (sheet.describe()) }
                        }
                    }
                }
                label {
                    "Labels already used"
                    input type="number" name="skip" value="0" min="0" max="29";
                }
                button { "Print labels" }
            }
        }
    }
}
