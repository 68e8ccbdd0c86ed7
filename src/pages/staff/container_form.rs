//! Renders the form that relabels or moves a box or a folder.

use maud::html;

use crate::error::Problem;
use crate::model::container::{ContainerKey, FOLDER};
use crate::model::location::Container;
use crate::model::text::capitalise;
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};

pub const CONTAINER_INPUTS: [&str; 3] = ["label", "barcode", "shelf"];

/// `typed` returns what the user last posted in an input, if anything.
pub fn container_form_page(
    site: &Site,
    key: ContainerKey,
    container: &Container,
    place: &str,
    typed: impl Fn(&str) -> Option<String>,
    errors: &[Problem],
) -> HtmlPage {
    let title = format!("Edit {place}");
    let stored = [
        Some(&container.name.label),
        container.barcode.as_ref(),
        container.shelf.as_ref(),
    ];
    // A container inside another stands on that one's shelf.
    let input_count = if container.parent.is_some() && container.shelf.is_none() {
        2
    } else {
        3
    };
    let body = html! {
        div.narrow {
            h1 { (title) }
            (error_notice(site, errors))
            form method="post" action=(site.current_url) autocomplete="off" {
                (site.csrf_input())
                @for (name, text) in CONTAINER_INPUTS.into_iter().zip(stored).take(input_count) {
                    input type="hidden" name={ "base." (name) } value=[text];
                    label { (capitalise(name)) input name=(name) value=[typed(name).or(text.cloned())]; }
                }
                div.tools {
                    button.primary { "Save" }
                    a href=(site.container_url(key)) { "Cancel" }
                }
            }
            @if container.name.kind == FOLDER {
                section {
                    h2 { "Move it, with all that is in it" }
                    form method="post" action=(site.current_url) autocomplete="off" {
                        (site.csrf_input())
                        label { "To box" input name="to_box" value=[typed("to_box")] required; }
                        label.tick {
                            input type="checkbox" name="join";
                            span { "If that box has a folder with this label, combine the two" }
                        }
                        button { "Move" }
                    }
                }
            }
        }
    };
    HtmlPage::new(&title, "browse", body)
}
