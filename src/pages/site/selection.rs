//! Renders the tick boxes of a list of records, and the bar that acts on the ticked ones. Only staff
//! get them.

use maud::{Markup, html};

use super::layout::Site;
use crate::model::account::Role;
use crate::model::bulk_action::BulkAction;
use crate::model::text::format_number;
use crate::views::search_params::SearchParams;
use crate::views::types::Card;

/// The box belongs to the form of [`selection_bar`], wherever that is on the page.
pub fn tick_box(site: &Site, card: &Card) -> Markup {
    html! {
        @if site.staff.is_some() {
            input.select type="checkbox" form="selection" name="record" value=(card.uuid)
                aria-label={ "Tick " (card.title) };
        }
    }
}

/// Returns the source that stands for all the hits of a query.
pub fn search_source(query: &str) -> String {
    let params = SearchParams {
        query: query.to_owned(),
        ..SearchParams::default()
    };
    params.to_url("search").split_off(1)
}

/// Returns the URL that opens a page's records to `describe`, to `review` or as a `table`.
pub fn open_list_url(source: &str, work: &str, title: &str) -> String {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs([("from", source), ("open", work), ("title", title)])
        .finish();
    format!("/lists?{query}")
}

/// `source` is the page's URL without the leading slash, and `count` is the number of records on all
/// its pages, if that is known.
pub fn selection_bar(site: &Site, source: &str, count: Option<u64>) -> Markup {
    if site.staff.is_none() {
        return html! {};
    }
    let is_offered = |action: &BulkAction| {
        site.has_role(action.role())
            && (!action.needs_review_on()
                || site.settings.is_review_on()
                || !site.has_role(Role::Cataloguer))
    };
    let actions = BulkAction::ALL
        .into_iter()
        .map(|(action, ..)| action)
        .filter(is_offered);
    html! {
        form #selection .selection method="post" action="/lists" aria-label="Act on these records" {
            (site.csrf_input())
            input type="hidden" name="from" value=(source);
            input type="hidden" name="back" value=(site.current_url);
            label.tick {
                input type="checkbox" name="all";
                span { "All" @if let Some(count) = count { " " (format_number(count)) } }
            }
            output.quiet {}
            @if site.has_role(Role::Contributor) {
                button name="open" value="describe" { "Describe" }
                button name="open" value="table" { "Table" }
            }
            button name="open" value="review" { "Review scans" }
            button name="open" value="reproduce" { "Copies" }
            @if source != "pull-list" { button name="open" value="pull-list" { "To the pull list" } }
            @if site.has_role(Role::Contributor) {
                div {
                    select name="action" aria-label="The change to make" {
                        @for action in actions { option value=(action.name()) { (action.label()) } }
                    }
                    button name="open" value="change" { "Change…" }
                }
            }
        }
    }
}
