//! Renders a list of records that is being worked on.

use maud::html;

use crate::model::text::format_count;
use crate::pages::site::components::{card_grid_or_list, pager};
use crate::pages::site::selection::selection_bar;
use crate::pages::site::{HtmlPage, Site};
use crate::views::types::{Card, Paged};
use crate::views::worklist::Worklist;

pub fn list_page(site: &Site, list: &Worklist, count: u64, cards: &Paged<Card>) -> HtmlPage {
    let path = format!("lists/{}", list.id());
    let body = html! {
        header.heading {
            h1 { (list.title) }
            p.byline {
                (format_count(count, "record")) " · "
                a href=(list.origin_url) { "Back to where they were chosen" }
            }
        }
        (selection_bar(site, &path, Some(count)))
        (card_grid_or_list(site, &cards.items))
        (pager(cards, |page| site.paged_url(&path, page)))
    };
    HtmlPage::new(&list.title, "", body)
}
