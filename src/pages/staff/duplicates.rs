//! Renders the "Also appears as" section of a record's page.

use maud::{Markup, html};
use uuid::Uuid;

use crate::model::account::Role;
use crate::pages::site::Site;
use crate::pages::site::components::single_card;
use crate::views::types::{Card, OriginalLocations};

pub struct DuplicateView {
    /// The record's own scan.
    pub scan: Uuid,
    pub other: Card,
    /// Where the other scan's original is.
    pub originals: OriginalLocations,
}

/// Renders nothing if there are none.
pub fn duplicates_section(site: &Site, duplicates: &[DuplicateView]) -> Markup {
    html! {
        @if !duplicates.is_empty() {
            section {
                h2 { "Also appears as" }
                @for duplicate in duplicates {
                    @let action = format!("/records/{}/duplicates", duplicate.scan);
                    @let other = duplicate.other.uuid.to_string();
                    (single_card(site, &duplicate.other, html! {}))
                    @for (_, place) in &duplicate.originals.places { p.quiet { (place) } }
                    @if site.has_role(Role::Cataloguer) {
                        div.tools {
                            (site.post_button(&action, "link", &other, html! { "Link the two" }))
                            (site.post_button(&action, "dismiss", &other, html! { "Dismiss" }))
                        }
                    }
                }
            }
        }
    }
}
