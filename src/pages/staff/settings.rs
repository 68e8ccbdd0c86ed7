//! Renders the form for the catalog's settings.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::settings::{PROFILE, REVIEW, SETTINGS, Settings};
use crate::pages::site::components::column_label;
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};

/// `values` fills the inputs. After an error, it holds what the user submitted.
pub fn settings_page(
    site: &Site,
    values: &Settings,
    profiles: &[String],
    errors: &[Problem],
) -> HtmlPage {
    let body = html! {
        form.narrow method="post" action="/settings" autocomplete="off" {
            h1 { "Settings" }
            p.quiet { "Pages, citations, labels and exports name your institution from these." }
            (error_notice(site, errors))
            (site.csrf_input())
            input type="hidden" name="base" value=(serde_json::json!(site.settings));
            @for (name, description) in SETTINGS {
                @if name == PROFILE {
                    (profile_select(profiles, values.get(name)))
                } @else if name == REVIEW {
                    (review_select(values))
                } @else {
                    label {
                        (column_label(name)) " " span.quiet { (description) }
                        input name=(name) value=[values.get(name)];
                    }
                }
            }
            button.primary { "Save" }
        }
    };
    HtmlPage::new("Settings", "settings", body)
}

fn profile_select(profiles: &[String], selected: Option<&str>) -> Markup {
    html! {
        label {
            "Profile"
            select name=(PROFILE) {
                @for profile in profiles {
                    option selected[selected == Some(profile)] { (profile) }
                }
            }
        }
    }
}

fn review_select(values: &Settings) -> Markup {
    let off = if values.get(REVIEW) == Some("off") {
        "off"
    } else {
        ""
    };
    html! {
        label {
            "Review"
            select name=(REVIEW) {
                option value=(off) { "Off: a record is public as soon as it is described" }
                option value="on" selected[values.is_review_on()] {
                    "On: new records are drafts until they are approved"
                }
            }
        }
    }
}
