//! Renders a record's place in a queue, and the keys that move through it.

use maud::{Markup, html};
use uuid::Uuid;

use crate::model::file::PreviewSize;
use crate::model::text::format_number;
use crate::pages::site::Site;
use crate::pages::site::components::{aria_current, thumbnail};
use crate::views::worklist::QueuePosition;

pub fn edit_url(list_id: &str, index: usize, record: Uuid) -> String {
    format!("/records/{record}/edit?list={list_id}&at={index}")
}

/// Renders a line such as "3 of 20 in Box 4".
pub fn queue_progress(queue: &QueuePosition, list_url: &str) -> Markup {
    html! {
        p.quiet.progress {
            (format_number(queue.index as u64 + 1)) " of " (format_number(queue.length as u64))
            " in " a href=(list_url) { (queue.title) }
        }
    }
}

/// `url` returns the address of a record with its index.
pub fn filmstrip(
    site: &Site,
    queue: &QueuePosition,
    url: impl Fn(usize, Uuid) -> String,
) -> Markup {
    let next_scan = queue.next().and_then(|(_, card)| card.cover_scan);
    html! {
        nav.filmstrip aria-label="The queue" {
            ol {
                @for (index, card) in &queue.filmstrip {
                    li {
                        a href=(url(*index, card.uuid)) title=(card.title)
                            aria-current=[aria_current(*index == queue.index, "page")] {
                            (thumbnail(site, card.cover_scan, ""))
                            span { (card.title) }
                        }
                    }
                }
            }
        }
        // Fetching the next picture now makes it ready when it is needed.
        @if let Some(scan) = next_scan {
            img hidden alt="" src=(site.picture_url(scan, 0, PreviewSize::Preview));
        }
    }
}

/// Renders a line that lists keys, each with what it does.
pub fn key_help(keys: &[(&str, &str)]) -> Markup {
    html! {
        ul.keys aria-label="Keys" {
            @for (key, action) in keys { li { kbd { (key) } " " (action) } }
        }
    }
}
