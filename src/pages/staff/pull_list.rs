//! Renders the page where staff manage their pull list and print labels for it.

use maud::{Markup, html};

use crate::pages::labels::LABEL_SHEETS;
use crate::pages::site::components::card_list;
use crate::pages::site::selection::selection_bar;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::Card;

pub fn pull_list_page(site: &Site, cards: &[Card]) -> HtmlPage {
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
            (card_list(site, cards, |card| remove_button(site, card)))
            (labels_section())
        }
    };
    HtmlPage::new("Pull list", "pull-list", body)
}

fn remove_button(site: &Site, card: &Card) -> Markup {
    let label = html! { "Remove" span.unseen { " " (card.title) } };
    site.post_button("/pull-list", "remove", &card.uuid.to_string(), label)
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
