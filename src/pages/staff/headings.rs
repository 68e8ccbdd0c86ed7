//! Renders the review of clusters of spellings, and the form for an authority record.

use maud::{Markup, html};

use crate::error::Problem;
use crate::model::authority::{AgentKind, SCHEMES};
use crate::model::text::{capitalise, format_count};
use crate::pages::site::components::{pager, thumbnail};
use crate::pages::site::problems::error_notice;
use crate::pages::site::{HtmlPage, Site};
use crate::views::search_params::SearchParams;
use crate::views::types::{Card, Paged};

const CLUSTER_FIELDS: [&str; 8] = [
    "creator",
    "contributor",
    "subject",
    "publisher",
    "coverage",
    "type",
    "material",
    "technique",
];

pub struct SpellingView {
    pub text: String,
    pub record_count: u64,
    pub examples: Vec<Card>,
}

pub fn clusters_page(
    site: &Site,
    field: &str,
    total: u64,
    clusters: &Paged<Vec<SpellingView>>,
) -> HtmlPage {
    let body = html! {
        header.heading {
            h1 { "Headings that are spelled in several ways" }
            p.byline { (format_count(total, "cluster")) " in " (field) }
        }
        form.tools action="/clusters" {
            label { "Field" input name="field" value=(field) list="cluster-fields" required; }
            datalist #cluster-fields { @for name in CLUSTER_FIELDS { option value=(name) {} } }
            button { "Look" }
            @for name in &CLUSTER_FIELDS[..3] { a href={ "/clusters?field=" (name) } { (capitalise(name)) } }
        }
        @if total > 0 {
            p.quiet { "Merging gives every record the chosen form. The other spellings become its variants, which anyone can search for." }
        }
        @for cluster in &clusters.items { (cluster_form(site, field, cluster)) }
        (pager(clusters, |page| format!("/clusters?field={field}&page={page}")))
    };
    HtmlPage::new("Spellings", "tools", body)
}

fn cluster_form(site: &Site, field: &str, members: &[SpellingView]) -> Markup {
    html! {
        form.cluster method="post" action="/clusters" aria-label=(members[0].text) {
            (site.csrf_input())
            input type="hidden" name="back" value=(site.current_url);
            input type="hidden" name="field" value=(field);
            @for (index, member) in members.iter().enumerate() {
                div.spelling {
                    label.tick { input type="checkbox" name="spelling" value=(member.text) checked; span { b { (member.text) } } }
                    label.tick {
                        input type="radio" name="preferred" value=(member.text) checked[index == 0];
                        span { "Use this form" span.unseen { ": " (member.text) } }
                    }
                    a href=(SearchParams::default().with_facet_filter(field, &member.text).to_url("search")) { (format_count(member.record_count, "record")) }
                    div.examples {
                        @for card in &member.examples {
                            a href=(site.record_url(card.uuid)) title=(card.title) {
                                @if card.cover_scan.is_some() { (thumbnail(site, card.cover_scan, "")) span.unseen { (card.title) } } @else { (card.title) }
                            }
                        }
                    }
                }
            }
            div.tools {
                button.primary name="action" value="merge" { "Merge the ticked spellings" }
                button name="action" value="dismiss" { "They are different: do not ask again" }
            }
        }
    }
}

/// `stored` and `shown` return an input's text when the form was opened, and now.
pub fn authority_form_page(
    site: &Site,
    exists: bool,
    stored: impl Fn(&str) -> String,
    shown: impl Fn(&str) -> String,
    errors: &[Problem],
) -> HtmlPage {
    let title = if exists {
        format!("Edit {}", stored("name"))
    } else {
        "Add an authority record".to_owned()
    };
    let base =
        |name: &str| html! { input type="hidden" name={ "base." (name) } value=(stored(name)); };
    let body = html! {
        div.narrow {
            h1 { (title) }
            (error_notice(site, errors))
            p.quiet { "All of this is public as soon as a public record has the name." }
            form method="post" action=(site.current_url) autocomplete="off" data-warn-unsaved=(!errors.is_empty()) {
                (site.csrf_input())
                label { "Preferred name" input name="name" value=(shown("name")) required data-suggest="creator"; }
                label {
                    "Kind"
                    select name="kind" {
                        @for kind in AgentKind::ALL { option value=(kind.name()) selected[kind.name() == shown("kind")] { (capitalise(kind.name())) } }
                    }
                }
                label { "Variants, one on each line" textarea name="variants" rows="3" { (shown("variants")) } }
                label { "Dates" input name="dates" value=(shown("dates")); }
                label { "Biography or history" textarea name="biography" rows="6" { (shown("biography")) } }
                @for scheme in &SCHEMES {
                    label { (scheme.label) input name=(scheme.name) value=(shown(scheme.name)) placeholder={ "Such as " (scheme.example) }; }
                    (base(scheme.name))
                }
                @for name in ["name", "kind", "variants", "dates", "biography"] { (base(name)) }
                div.tools {
                    button.primary { "Save" }
                    a href="/names" { "Cancel" }
                    @if exists { button name="remove" formnovalidate { "Remove the authority record" } }
                }
            }
        }
    };
    HtmlPage::new(&title, "names", body)
}
